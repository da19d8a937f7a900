"""Timing a kernel on the shown result, and the ranking that answers "what should I use?"."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import param

from symrect.analysis.kernels import DEFAULT_WORKERS, KERNELS
from symrect.analysis.measurement import measure, reads_triples
from symrect.analysis.recommendation import recommend
from symrect.analysis.timing import Timing
from symrect.core.partition import Partition
from symrect.dashboard.model.answer import Kept, request_for, same_result
from symrect.dashboard.model.history import KeptAnswer
from symrect.dashboard.model.look import BY_TIME
from symrect.dashboard.model.request import Source
from symrect.dashboard.model.state import TabState

_DELAY = 0.4  # seconds, so that a run of quick changes starts only one timing


class RankingInputs(NamedTuple):
    graph: Source
    view: str
    weighted: bool
    p: int | None  # It is None if the ranking chooses p.
    kernel: str
    workers: int
    time_limit: float


@dataclass(frozen=True, eq=False)
class Ranking:
    inputs: RankingInputs
    frame: Any  # This is what `recommend` returned, without its results.
    rows: list[KeptAnswer]


class KernelTimer(param.Parameterized):
    kernel = param.Selector(objects=list(KERNELS))
    workers = param.Integer(DEFAULT_WORKERS, bounds=(1, None))
    chooses_p = param.Boolean(doc="Whether the ranking tries several values of p, and not the one that is shown.")
    last_timing = param.Parameter(doc="The latest `Timing`, which holds its result and its kernel.")
    last_ranking = param.Parameter(doc="The latest `Ranking`.")
    last_error = param.Parameter(doc="The cuts and the kernel of the latest timing that failed, and why it did.")

    def __init__(self, state: TabState) -> None:
        super().__init__()
        self._state = state
        self._whole_results: list[Partition] = []  # While these of the ranking are held, its rows open at once.
        state.param.watch(self._free_other_graphs, "drawn")
        for owner, name in ((state, "drawn"), (self, "kernel")):
            owner.param.watch(lambda _: state.jobs.cancel("timing"), name)
        for owner, name in ((state, "drawn"), (self, "kernel"), (state.look, "color"), (state.look, "page")):
            owner.param.watch(lambda _: self._measure_for_the_colours(), name)

    @property
    def timing(self) -> Timing | None:
        """The times of the chosen kernel on the shown result, if they have been measured."""
        last, drawn = self.last_timing, self._state.drawn
        return last if last and last.kernel == self.kernel and same_result(last.result, drawn) else None

    @property
    def error(self) -> str:
        """Why the chosen kernel cannot be timed on the shown result, if it has been tried."""
        cuts, kernel, error = self.last_error or (None, "", "")
        return error if kernel == self.kernel and cuts is self._state.drawn.row_cuts else ""

    @property
    def ranking(self) -> Ranking | None:
        """The latest ranking, if it is current."""
        last = self.last_ranking
        return last if last and last.inputs == self.ranking_inputs else None

    @property
    def ranking_inputs(self) -> RankingInputs:
        request, p = self._state.answer.request, None if self.chooses_p else self._state.answer.result.p
        view = "upper" if reads_triples(self.kernel) else request.view
        return RankingInputs(
            request.entries_key, view, request.weighted, p, self.kernel, self.workers, request.time_limit
        )

    def close(self) -> None:
        self._whole_results = []

    def _free_other_graphs(self, event: Any) -> None:
        """A timing and whole results would keep an earlier graph in memory."""
        graph = event.new.matrix.graph
        self._whole_results = [result for result in self._whole_results if result.matrix.graph is graph]
        if self.last_timing and not self.timing and self.last_timing.result.matrix.graph is not graph:
            self.last_timing = None

    def _measure_for_the_colours(self) -> None:
        look = self._state.look
        if look.color == BY_TIME and look.page == "explore" and not (self.timing or self.error):
            self.measure(_DELAY)

    def measure(self, delay: float = 0) -> None:
        result, kernel = self._state.result, self.kernel

        def failed(error: str) -> None:
            self.last_error = result.row_cuts, kernel, error
            self._state.look.panel = "timing"

        if result is not None:
            done = partial(setattr, self, "last_timing")
            self._state.jobs.start("timing", "Timing", lambda _: measure(result, kernel), done, failed, delay)

    def rank(self) -> None:
        state = self._state
        if state.answer is None:
            return
        answer, inputs = state.answer, self.ranking_inputs

        def work(_: object) -> Any:
            asked = inputs.p, inputs.kernel, inputs.workers
            return recommend(answer.given, *asked, view=inputs.view, time_limit=inputs.time_limit)

        def done(frame: Any) -> None:
            self._whole_results = list(frame["result"])
            rows = [KeptAnswer(request_for(answer.request, own), Kept.of(own)) for own in self._whole_results]
            self.last_ranking = Ranking(inputs, frame.drop(columns="result"), rows)

        state.notices, state.look.panel = [], "timing"
        state.jobs.start("ranking", "Trying each choice", work, done)
