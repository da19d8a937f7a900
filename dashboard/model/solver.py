"""Compute a tab's result from its graph and settings. After a failure, the last working settings come back."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import share_of
from symrect.core.choices import CUSTOM
from symrect.core.graph import Graph, Matrix
from symrect.core.matrix_data import MatrixData
from symrect.core.partition import Partition
from symrect.dashboard.model.choices import Choices, volume_delay
from symrect.dashboard.model.curve import Curve
from symrect.dashboard.model.cut_settings import Settings
from symrect.dashboard.model.history import OwnOrder
from symrect.dashboard.model.moved_results import MovedResults
from symrect.dashboard.model.observables import SETTINGS, Observables, in_memory
from symrect.dashboard.model.search import Problem, Search
from symrect.dashboard.runtime.jobs import Job, Jobs
from symrect.evaluation import evaluate
from symrect.figures.wording import parsed_cuts
from symrect.runtime.compiling import NotCompiled, without_compiling
from symrect.solve import solve_within

_REMEMBERED_MATRICES = 2
# A change to one of these discards the user's own cuts.
_DISCARD_OWN_CUTS = {"goal", "p", "q", "max_load", "algorithm", "part_sizes", "max_imbalance", "objective"}


class _Solved(NamedTuple):
    settings: Settings
    given: Matrix  # This is the matrix before an algorithm moved any vertices.
    result: Partition | None  # It is None for `opt`, whose results come from the search.


class Solver:
    def __init__(self, state: Observables, jobs: Jobs, search: Search) -> None:
        self._state, self._jobs, self._search, self._moved = state, jobs, search, MovedResults()
        self.choices, self.curve = Choices(jobs, self._computed), Curve(jobs)
        self._arrange: Callable[[str, str, bool, int], Matrix] | None = None
        self._given: Matrix | None = None  # the one that the settings describe, once it is arranged
        self._shown: tuple[Settings, Matrix | None] = Settings(), None
        self._overridden: dict[str, Any] = {}  # the user's settings that the present graph cannot take

    def start(self) -> None:
        self._state.param.watch(self._settings_changed, [*SETTINGS, "time_limit"])
        self._state.param.watch(lambda _: self._page_changed(), "page")
        self._search.param.watch(self._search_changed, ["best", "running"])
        self._search.param.watch(lambda _: self._search_failed(), "failure")

    def close(self) -> None:
        self._arrange, self._given, self._shown = None, None, (Settings(), None)
        self._moved.close()

    def set_graph(self, graph: Graph, own: OwnOrder | None, known: Matrix | None) -> None:
        """Switch to a graph. `own` is its custom order, and `known` is a matrix of it that can be reused."""
        ready = {}
        if known:
            order = known.order if own is None else CUSTOM
            ready[order, known.view, known.weighted, known._data.seed if order == "random" else 0] = known

        def arrange(order: str, view: str, weighted: bool, seed: int) -> Matrix:
            orders = (own.rows, own.cols) if own and order == CUSTOM else (order, None)
            found = ready.pop((order, view, weighted, seed), None)
            return found or Matrix(graph, MatrixData.in_orders(graph._data, orders, view, seed, weighted))

        self._arrange = lru_cache(_REMEMBERED_MATRICES)(arrange)

    def request_weights(self, wanted: bool) -> None:
        """Switch weights on once the graph has been read again with its values, or withdraw that request."""
        self._overridden.pop("weighted", None)
        if wanted:
            self._overridden["weighted"] = True

    def fit_and_solve(self, exactly: bool = False) -> None:
        """Solve for a new graph. Settings that an earlier graph ruled out come back, unless `exactly` is set."""
        state, self._overridden = self._state, {} if exactly else self._overridden
        requested = replace(state.settings, **self._overridden).with_usable_algorithm()
        settings, remarks = requested.adapted_to(state.graph)
        adapted = asdict(settings)
        self._overridden = {name: value for name, value in asdict(requested).items() if value != adapted[name]}
        state.set_quietly(**adapted)
        state.add_message(remarks)
        self._solve()

    def show_known_result(self, result: Partition) -> None:
        """Show a result that is already known for the current settings."""
        self._overridden, settings, arrange = {}, self._state.settings.with_usable_algorithm(), self._arrange
        self._search.remember(result)
        if settings.cuts or not result.matrix._data.moved or arrange is None:
            self._jobs.cancel("result")
            self._solved(_Solved(settings, result.matrix, result))
            return

        def work(_: Job) -> _Solved:
            given = _arranged(arrange, settings)
            self._moved.keep(given, (settings.search_key, self._state.time_limit), result)
            return _Solved(settings, given, result)

        self._jobs.start("result", "Arranging", work, self._solved, self._failed)

    def revert_settings(self) -> bool:
        """Return to the settings of the shown result, if there is one for this graph."""
        state = self._state
        if possible := state.result is not None and state.result.matrix.graph is state.graph:
            settings, self._given = self._shown
            state.set_quietly(**asdict(settings))
            state.unrefined = state.unrefined and not in_memory(state.result)
            self._search.follow(self._problem(state.result))
            self._search.param.trigger("running")  # it may have paused quietly
            self._fill_choices()
        return possible

    def pause(self) -> None:
        """Leave the processor to more urgent work."""
        self.choices.pause()
        self.curve.pause()

    def search_in_background(self) -> None:
        """Start the background work. On Dask it would take passes over all edges, so it waits to be asked."""
        if (result := self._state.result) is None or self._state.page != "explore":
            return
        self._fill_choices()
        comparable = Problem.of(result) is not None
        if self._jobs.in_background and in_memory(result) and (comparable or self.choices.filling):
            self._search.run(self._state.time_limit, asked_for=False)

    def _page_changed(self) -> None:
        self.pause()
        if self._given is not None:  # Otherwise a result is on its way, and that will start the work.
            self.search_in_background()

    def _fill_choices(self) -> None:
        state, (settings, given) = self._state, self._shown
        if given is not None and state.page == "explore":  # On another page, this would disturb that page's runs.
            self.choices.follow(given, settings, state.result.loads.size)  # A notebook's loop may have started by now.
            self.choices.fill(given, state.time_limit, state.drawn)
            self.curve.follow(given)
            self._offer_best()

    def _offer_best(self) -> None:
        """Give the card of `opt` the search's best result, if the search is for that card's problem."""
        search, shown = self._search, (self._state.settings, self._given)
        if search.best is not None and self._shown == shown and search.problem == self._problem(None):
            self.choices.offer(search.best)

    def _problem(self, result: Partition | None) -> Problem | None:
        """Return what `opt` should solve: the shown result's own problem, or else the one for its card."""
        settings, given = self._state.settings.choosing("opt"), self._given
        if result is not None and (own := Problem.of(result)):
            return own
        if given is None or settings.obstacle("opt", given.graph):
            return None
        goal = (settings.p, None) if settings.goal == "parts" else (None, settings.max_load)
        return Problem(given, *goal, settings.partition_options["objective"])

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
        self._given = None

        def work(job: Job) -> _Solved:
            matrix = _arranged(arrange, asked)
            by_load, eighth = asked.goal == "load", share_of(matrix._data.total_load, 8)
            settings = replace(asked, max_load=asked.max_load or eighth) if by_load else asked
            if settings.max_load and not matrix._data.scale:
                settings = replace(settings, max_load=int(settings.max_load) or settings.max_load)

            def interim(result: Partition) -> None:
                job.report("result", partial(self._show, _Solved(settings, matrix, result), unrefined=True))

            if asked.cuts:
                result = evaluate(matrix, *parsed_cuts(asked.cuts, matrix.shape))
                settings = settings if by_load else replace(settings, p=result.p)
            elif asked.algorithm == "opt":
                return _Solved(settings, matrix, None)
            else:
                result = self._computed(matrix, settings, seconds, interim)
            with suppress(NotCompiled), without_compiling():  # The views will ask for these.
                _ = matrix._data.identity
                if not volume_delay(result):
                    self.choices.count(result)
            return _Solved(settings, matrix, result)

        self.pause()
        if asked.algorithm != "opt":
            self._search.pause(quietly=True)  # one more redraw would delay the result
        self._jobs.start("result", "Partitioning", work, self._solved, self._failed)

    def _computed(
        self, matrix: Matrix, settings: Settings, seconds: float, interim: Callable[[Partition], None] | None = None
    ) -> Partition:
        """Run the algorithm of `settings`, unless it has moved the vertices for them before."""
        moves, key = ALGORITHMS[settings.algorithm].moves, (settings.search_key, seconds)
        if moves and (known := self._moved.recall(matrix, key)):
            return known
        p, max_load = (None, settings.max_load) if settings.goal == "load" else (settings.p, None)
        options = settings.partition_options
        result = solve_within(seconds, matrix, settings.algorithm, p, max_load, on_progress=interim, **options)
        if moves:
            self._moved.keep(matrix, key, result)
        return result

    def _show(self, solved: _Solved, unrefined: bool = False) -> None:
        assert solved.result is not None
        self._state.set_quietly(**asdict(solved.settings))
        self._shown = solved.settings, solved.given
        self._state.show(solved.result, unrefined)
        self.choices.follow(solved.given, solved.settings, solved.result.loads.size)

    def _solved(self, solved: _Solved) -> None:
        self._state.set_quietly(**asdict(solved.settings))
        self._given = solved.given
        if solved.result is not None:
            self._show(solved)
        self._search.follow(self._problem(solved.result))
        self._search_changed()
        if solved.result is None:
            self._search.run(self._state.time_limit)
        else:
            self.search_in_background()

    @property
    def _shows_search(self) -> bool:
        return self._state.algorithm == "opt" and not self._state.cuts

    def _search_changed(self, *_: Any) -> None:
        state, best, problem = self._state, self._search.best, self._search.problem
        if best is None or problem is None:
            return
        if self._shows_search:
            if problem == self._problem(None):
                is_new = self._shown != (state.settings, problem.matrix)
                self._show(_Solved(state.settings, problem.matrix, best), self._search.running and not in_memory(best))
                if is_new or not self._search.running:
                    self._fill_choices()
        elif state.result and Problem.of(state.result) == problem and best.lower_bound > state.result.lower_bound:
            state.show(replace(state.result, lower_bound=best.lower_bound), state.unrefined)
        self._offer_best()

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


def _arranged(arrange: Callable[[str, str, bool, int], Matrix], settings: Settings) -> Matrix:
    return arrange(settings.order, settings.view, settings.weighted, settings.seed if settings.order == "random" else 0)
