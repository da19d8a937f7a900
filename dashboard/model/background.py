"""The work beside the shown answer: the cards, the curve, and the search for better cuts."""

from symrect.dashboard.model.answer import Answer
from symrect.dashboard.model.cards import Cards
from symrect.dashboard.model.curve import Curve
from symrect.dashboard.model.search import Problem
from symrect.dashboard.model.state import TabState


class Background:
    """It leaves the processor to a request that has no answer yet, and to the runs of the other pages."""

    def __init__(self, state: TabState) -> None:
        self._state, self.cards, self.curve = state, Cards(state.jobs, state.solver), Curve(state.jobs)
        self._filled_for: object = None
        state.param.watch(lambda _: self._pause(), "began")
        state.param.watch(lambda *_: self.resume(), ["answer", "failure", "cancelled"])
        state.look.param.watch(lambda _: self.resume(), "page")
        state.search.param.watch(lambda *_: self._offer_best(), ["best", "running"])

    def _pause(self) -> None:
        self._filled_for = None
        self.cards.pause()
        self.curve.pause()

    def resume(self) -> None:
        """On Dask a search would take passes over all edges, so there it waits to be asked."""
        state = self._state
        answer: Answer | None = state.answer
        if answer is None or not (state.is_answered or state.failure):
            return
        self.cards.follow(answer)
        if state.look.page != "explore":
            self._pause()
            return
        # The cards start beside a run of `opt`, which has a card of its own, and after that of any other algorithm.
        improving = answer.stage == "improving"
        if improving and (answer.request.algorithm != "opt" or self._filled_for is answer.request):
            return
        self._filled_for = answer.request
        self.cards.fill(answer, state.drawn)
        self.curve.follow(answer.given)
        self._offer_best()
        wanted = Problem.of(answer.result) or self.cards.filling
        if not improving and wanted and state.jobs.in_background and answer.given._data.counts.in_memory:
            state.search.run(answer.request.time_limit, asked_for=False)

    def _offer_best(self) -> None:
        """Give the card of `opt` the search's best result, if the search is for that card's problem."""
        state, search = self._state, self._state.search
        settled = state.answer and (state.is_answered or state.failure)
        if (
            settled
            and search.best is not None
            and search.problem == Problem.asked(state.answer.request, state.answer.given)
        ):
            self.cards.follow(state.answer)
            self.cards.offer(search.best)
