"""The runs of the Compare page. They start by themselves, keep their results, and the quick ones come first."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import param

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import DEFAULT_LIMIT, Study
from symrect.core.graph import Graph, Matrix
from symrect.dashboard.model.answer import Kept
from symrect.dashboard.model.batch import Batch
from symrect.dashboard.model.runs import Plan, Run, Runs
from symrect.dashboard.model.state import TabState
from symrect.dashboard.model.timer import KernelTimer
from symrect.errors import SymrectError

_MOST_PANELS = 60


class Place(NamedTuple):
    """A panel of the grid."""

    graph: str
    order: str
    algorithm: str


def place_of(run: Run) -> Place:
    return Place(*(run.record[name] for name in Place._fields))


def places_of(plan: Plan) -> list[Place]:
    return [Place(*place) for place in product(dict(plan.graphs), plan.orders, plan.algorithms)]


class Comparison(Batch):
    page, runs_by_itself = "compare", True

    # The searches take up to their time limit in each row, so there is only one row at first.
    orders = param.List(["nat"], item_type=str)
    algorithms = param.List(["nic", "uni", "ptc", "ptl", "opt", "bal", "chk"], item_type=str)

    def __init__(self, state: TabState, timer: KernelTimer) -> None:
        self._tried: Plan | None = None
        self._reuses = True
        super().__init__(state, timer)
        state.look.param.watch(lambda _: self._update_plan(), "page")

    def run_again(self) -> None:
        """After a cancelled comparison, only the missing runs are made."""
        self._reuses = self.runs is None or self.is_out_of_date or len(self.runs.made) < self.runs.total
        self.run()
        self._reuses = True

    def _goal(self) -> tuple[tuple[int, ...], float | str | None]:
        request = self._state.request
        return ((request.p,), None) if request.goal == "parts" else ((), request.max_load or DEFAULT_LIMIT)

    def _update_plan(self) -> None:
        """While the page is in view, run each new plan. The request goes first, since it may have to be adapted."""
        super()._update_plan()
        state = self._state
        settled = state.is_answered or (state.failure and not state.failure.cancelled)
        if state.look.page == self.page and settled and self.plan != self._tried:
            self._tried = self.plan
            self.run()

    def _checked(self, plan: Plan) -> Study:
        study = super()._checked(plan)
        if len(study) > _MOST_PANELS:
            raise SymrectError(f"That makes {len(study)} panels, and {_MOST_PANELS} fit. Use the Study page for more.")
        return study

    def _stages(self, study: Study, runs: Runs) -> Iterator[Runs]:
        """A result stays if nothing that decides it has changed. All runs of a row share one matrix."""
        plan, places = runs.plan, places_of(runs.plan)
        earlier = self.runs.made if self.runs and self._reuses else ()
        made = {
            at: run
            for run in earlier
            if run.result and (at := place_of(run)) in places and _inputs(self.runs.plan, at) == _inputs(plan, at)
        }
        del earlier  # Their matrices can go now.
        results = {place: run.result for place, run in made.items() if run.result}
        graphs = {study.sources[place.graph]: result.matrix.graph for place, result in results.items()}
        matrices: dict[tuple[Graph, str], tuple[Matrix, float]] = {
            (result.matrix.graph, place.order): (result.matrix, made[place].record["index_seconds"])
            for place, result in results.items()
            if not result.matrix._data.moved
        }
        step = copy(study)
        step.loader = cache(lambda source: graphs.get(source) or study.loader(source))
        step.indexed = cache(lambda graph, order: matrices.get((graph, order)) or study.indexed(graph, order))  # type: ignore[method-assign]
        yield replace(runs, made=tuple(made[at] for at in places if at in made))
        for place in sorted(places, key=lambda place: ALGORITHMS[place.algorithm].has_time_limit):
            if place not in made:
                step.sources, step.orders = {place.graph: study.sources[place.graph]}, [place.order]
                step.runs = [run for run in study.runs if run[0] == place.algorithm]
                (run,) = step
                made[place] = Run(run.record, run.result and Kept.of(run.result), run.result)
                yield replace(runs, made=tuple(made[at] for at in places if at in made))


def _inputs(plan: Plan, place: Place) -> Any:
    """Return all that decides the run at one place."""
    seconds = plan.time_limit if ALGORITHMS[place.algorithm].has_time_limit else 0
    return dict(plan.graphs)[place.graph], replace(plan, graphs=(), orders=(), algorithms=(), time_limit=seconds)
