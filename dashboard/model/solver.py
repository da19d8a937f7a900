"""Compute a tab's result from its graph and settings. After a failure, the last working settings come back."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import lru_cache, partial
from typing import Any

from symrect.analysis.study import share_of
from symrect.core.choices import CUSTOM
from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition
from symrect.dashboard.model.cut_settings import Settings
from symrect.dashboard.model.hint import ReorderingHint
from symrect.dashboard.model.observables import SETTINGS, Observables, in_memory
from symrect.dashboard.model.search import Problem, Search
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.figures.wording import parsed_cuts
from symrect.solve import evaluate, partition

_REMEMBERED_MATRICES = 2
_DISCARD_OWN_CUTS = {"goal", "p", "q", "max_load", "algorithm", "part_sizes", "objective"}  # when one of them changes


class Solver:
    def __init__(self, state: Observables, jobs: Jobs, search: Search, hint: ReorderingHint) -> None:
        self._state, self._jobs, self._search, self._hint = state, jobs, search, hint
        self._arrange: Callable[[str, str, bool, int], Matrix] | None = None
        self._asked_matrix: Matrix | None = None  # the one that `opt` is wanted for, once it is arranged
        self._shown = Settings()
        self._overridden: dict[str, Any] = {}  # the user's settings that the present graph cannot take

    def start(self) -> None:
        self._state.param.watch(self._settings_changed, [*SETTINGS, "time_limit"])
        self._state.param.watch(lambda _: self._state.unrefined or self._hint.follow(self._state.result), "drawn")
        self._search.param.watch(self._search_changed, ["best", "running"])
        self._search.param.watch(lambda _: self._search_failed(), "failure")

    def close(self) -> None:
        self._arrange = self._asked_matrix = None

    def set_graph(self, graph: Graph, permutation: Any, known: Matrix | None) -> None:
        """Switch to a graph. `permutation` is its custom order, and `known` is a matrix of it that can be reused."""
        ready = {}
        if known:
            order = known.order if permutation is None else CUSTOM
            ready[order, known.view, known.weighted, known._data.seed if order == "random" else 0] = known

        def arrange(order: str, view: str, weighted: bool, seed: int) -> Matrix:
            found = ready.pop((order, view, weighted, seed), None)
            return found or graph.arrange(permutation if order == CUSTOM else order, view, seed=seed, weighted=weighted)

        self._arrange = lru_cache(_REMEMBERED_MATRICES)(arrange)

    def request_weights(self, wanted: bool) -> None:
        """Switch weights on once the graph has been read again with its values, or withdraw that request."""
        self._overridden.pop("weighted", None)
        if wanted:
            self._overridden["weighted"] = True

    def fit_and_solve(self) -> None:
        state = self._state
        requested = replace(state.settings, **self._overridden).with_usable_algorithm()
        settings, remarks = requested.adapted_to(state.graph)
        adapted = asdict(settings)
        self._overridden = {name: value for name, value in asdict(requested).items() if value != adapted[name]}
        state.set_quietly(**adapted)
        state.add_message(remarks)
        self._solve()

    def show_known_result(self, result: Partition) -> None:
        """Show a result that is already known for the current settings."""
        self._jobs.cancel("result")
        self._overridden = {}
        self._search.remember(result)
        self._solved((self._state.settings.with_usable_algorithm(), result))

    def revert_settings(self) -> bool:
        """Return to the settings of the shown result, if there is one for this graph."""
        state = self._state
        if possible := state.result is not None and state.result.matrix.graph is state.graph:
            state.set_quietly(**asdict(self._shown))
            state.unrefined = state.unrefined and not in_memory(state.result)
            self._asked_matrix = state.result.matrix
            self._search.follow(Problem.of(state.result))
            self._search.param.trigger("running")  # it may have paused quietly
        return possible

    def search_in_background(self) -> None:
        """Start the background search. On Dask that takes passes over all edges, so it waits to be asked."""
        if (result := self._state.result) is None:
            return
        self._hint.follow(result)
        if self._jobs.in_background and in_memory(result) and not result.optimal:
            self._search.run(self._state.time_limit, asked_for=False)

    def _settings_changed(self, *events: Any) -> None:
        state = self._state
        if state.quiet:
            return
        changed = {event.name for event in events}
        self._overridden = {name: value for name, value in self._overridden.items() if name not in changed}
        outdated = "cuts" not in changed and changed & _DISCARD_OWN_CUTS
        settings = replace(state.settings, cuts="") if outdated else state.settings
        if "weighted" in changed:
            settings = replace(settings, max_load=None)  # it was in another unit
        if changed & {"goal", "p"} and "part_sizes" not in changed and settings.part_sizes != "equal":
            settings = replace(settings, part_sizes="")  # a list holds for one number of parts
        state.set_quietly(message="", **asdict(settings.with_usable_algorithm()))
        self._solve()

    def _solve(self) -> None:
        arrange, asked, seconds = self._arrange, self._state.settings, self._state.time_limit
        if arrange is None:
            return
        self._asked_matrix = None

        def work(job: Job) -> tuple[Settings, Partition | Problem]:
            matrix = arrange(asked.order, asked.view, asked.weighted, asked.seed if asked.order == "random" else 0)
            by_load, eighth = asked.goal == "load", share_of(matrix._data.total_load, 8)
            settings = replace(asked, max_load=asked.max_load or eighth) if by_load else asked
            if settings.max_load and not matrix._data.scale:
                settings = replace(settings, max_load=int(settings.max_load) or settings.max_load)
            p, max_load = (None, settings.max_load) if by_load else (asked.p, None)
            objective = asked.partition_options["objective"]
            if asked.cuts:
                own = evaluate(matrix, *parsed_cuts(asked.cuts, matrix.shape))
                return settings if by_load else replace(settings, p=own.p), own
            if asked.algorithm == "opt":
                return settings, Problem(matrix, p, max_load, objective)

            def interim(result: Partition) -> None:
                job.report("result", partial(self._state.show, result, unrefined=True))

            options: dict[str, Any] = {"algorithm": asked.algorithm, "time_limit": seconds, **asked.partition_options}
            return settings, partition(matrix, p, max_load=max_load, on_progress=interim, **options)

        self._hint.pause()
        if asked.algorithm != "opt":
            self._search.pause(quietly=True)  # one more redraw would delay the result
        self._jobs.start("result", "Partitioning", work, self._solved, self._failed)

    def _solved(self, outcome: tuple[Settings, Partition | Problem]) -> None:
        settings, found = outcome
        self._state.set_quietly(**asdict(settings))
        if isinstance(found, Problem):
            self._asked_matrix = found.matrix
            self._search.follow(found)
            self._search_changed()
            self._search.run(self._state.time_limit)
            return
        self._shown = settings
        self._state.show(found)
        self._search.follow(Problem.of(found))
        self._search_changed()
        self.search_in_background()

    @property
    def _shows_search(self) -> bool:
        return self._state.algorithm == "opt" and not self._state.cuts

    def _search_changed(self, *_: Any) -> None:
        state, best, problem = self._state, self._search.best, self._search.problem
        if best is None or problem is None:
            return
        if self._shows_search:
            asked = (state.p, None) if state.goal == "parts" else (None, state.max_load)
            objective = state.settings.partition_options["objective"]
            if problem[1:] == (*asked, objective) and problem.matrix is self._asked_matrix:
                self._shown = state.settings
                state.show(best, unrefined=self._search.running and not in_memory(best))
        elif state.result and Problem.of(state.result) == problem and best.lower_bound > state.result.lower_bound:
            state.show(replace(state.result, lower_bound=best.lower_bound), state.unrefined)

    def _search_failed(self) -> None:
        if self._shows_search:
            self._failed(self._search.error)

    def _failed(self, error: str) -> None:
        state = self._state
        state.add_message(error)
        if not state.unrefined and self.revert_settings():
            return
        if state.settings != (defaults := Settings().adapted_to(state.graph)[0]):
            state.set_quietly(**asdict(defaults))
            self._solve()
