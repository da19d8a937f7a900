"""The runs of the Compare page. They keep their results, and the quick ones come first."""

from collections.abc import Iterator
from copy import copy
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import param

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import Study, StudyRun
from symrect.core.graph import Graph, Matrix
from symrect.dashboard.model.batch import Batch


class Place(NamedTuple):
    """A panel of the grid."""

    graph: str
    order: str
    algorithm: str


def place_of(cell: StudyRun) -> Place:
    return Place(*(cell.record[name] for name in Place._fields))


class Comparison(Batch):
    # The searches take up to their time limit in each row, so there is only one row at first.
    orders = param.List(["nat"], item_type=str)
    algorithms = param.List(["nic", "uni", "ptc", "ptl", "opt", "bal", "chk"], item_type=str)
    places = param.List(doc="The panels of the latest run, finished or not.")

    _inputs: dict[str, Any] | None = None  # For each graph's name, all else that decided its results.

    def run(self, study: Study) -> None:
        """A result stays if nothing that decides it has changed."""
        places = [Place(*place) for place in product(study.sources, study.orders, dict(study.runs))]
        timing = study.kernel and (study.kernel, study.workers)
        goal = study.runs[0][1], study.max_load, study.view, study.weighted, study.time_limit, timing
        earlier, inputs = (
            self._inputs or {},
            {name: (key, self._library.options(key), goal) for name, key in study.sources.items()},
        )
        finished = {place_of(cell): cell for cell in self.cells if cell.result}
        known = {at: finished[at] for at in places if at in finished and earlier.get(at.graph) == inputs[at.graph]}
        self._inputs = inputs
        self._start(study, _stages(study, places, known), cells=list(known.values()), places=places)

    def forget(self) -> None:
        """Make the next run compute every result anew."""
        self._inputs = None


def _stages(study: Study, places: list[Place], cells: dict[Place, StudyRun]) -> Iterator[list[StudyRun]]:
    """Run the places that `cells` lacks, one at a time. All runs of a row share one matrix."""
    results = {place: cell.result for place, cell in cells.items() if cell.result}
    graphs = {study.sources[place.graph]: result.matrix.graph for place, result in results.items()}
    matrices: dict[tuple[Graph, str], tuple[Matrix, float]] = {
        (result.matrix.graph, place.order): (result.matrix, cells[place].record["index_seconds"])
        for place, result in results.items()
        if not result.matrix._data.moved
    }
    step = copy(study)
    step.loader = cache(lambda key: graphs.get(key) or study.loader(key))
    step.indexed = cache(lambda graph, order: matrices.get((graph, order)) or study.indexed(graph, order))  # type: ignore[method-assign]
    if cells:
        yield list(cells.values())
    for place in sorted(places, key=lambda place: ALGORITHMS[place.algorithm].has_time_limit):
        if place not in cells:
            step.sources, step.orders = {place.graph: study.sources[place.graph]}, [place.order]
            step.runs = [run for run in study.runs if run[0] == place.algorithm]
            (cells[place],) = step
            yield [cells[at] for at in places if at in cells]
