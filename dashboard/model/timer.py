"""Timing a kernel on the shown result, and the ranking that answers "what should I use?"."""

from functools import partial

import param

from symrect.analysis.measurement import measure, reads_triples
from symrect.analysis.recommendation import recommend
from symrect.dashboard.model.observables import BY_TIME, Observables
from symrect.dashboard.runtime.jobs import Jobs

_DELAY = 0.4  # seconds, so that a run of quick changes starts only one timing


class KernelTimer(param.Parameterized):
    timing = param.Parameter(doc="The times of the chosen kernel on the shown result, or None.")
    ranking = param.Parameter(doc="What `recommend` returned for the shown graph, or None.")
    chooses_p = param.Boolean(doc="Whether the ranking tries several values of p, and not the one that is shown.")

    def __init__(self, state: Observables, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._jobs = state, jobs

    def start(self) -> None:
        self._state.param.watch(lambda *_: self._forget_timing(), ["drawn", "kernel"])
        self._state.param.watch(lambda _: self.timing or self._measure_if_colored_by_time(), "color")
        self._state.param.watch(lambda event: event.old is event.new or self._forget_ranking(), "graph")

    def _forget_timing(self) -> None:
        self._jobs.cancel("timing")
        self.timing = None
        self._measure_if_colored_by_time()

    def _forget_ranking(self) -> None:
        self._jobs.cancel("ranking")
        self.ranking = None

    def _measure_if_colored_by_time(self) -> None:
        if self._state.color == BY_TIME:
            self.measure(_DELAY)

    def measure(self, delay: float = 0) -> None:
        state = self._state
        result, kernel = state.result, state.kernel
        done = partial(setattr, self, "timing")

        def failed(error: str) -> None:
            state.add_message(error)
            if state.color == BY_TIME:
                state.color = "relative"

        if result is not None:
            self._jobs.start("timing", "Timing", lambda _: measure(result, kernel), done, failed, delay)

    def rank(self) -> None:
        state = self._state
        if state.result is None:
            return
        asked = state.result.matrix, None if self.chooses_p else state.result.p, state.kernel, state.workers
        options = {"view": "upper" if reads_triples(state.kernel) else None, "time_limit": state.time_limit}
        state.param.update(message="", panel="timing")
        done = partial(setattr, self, "ranking")
        self._jobs.start("ranking", "Trying each choice", lambda _: recommend(*asked, **options), done)
