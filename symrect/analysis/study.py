"""Run several algorithms on several graphs and orders, as in the paper's evaluation."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from symrect.algorithms import ALGORITHMS, DEFAULT_TIME_LIMIT, algorithms_for
from symrect.analysis.kernels import DEFAULT_BUDGET, DEFAULT_WORKERS
from symrect.analysis.measurement import check_request, measure
from symrect.analysis.timing import timing_columns
from symrect.core.choices import ORDERS, VIEWS
from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition
from symrect.errors import SymrectError, check_amount, check_choice, check_integer, legible
from symrect.loading import load
from symrect.messages import Message
from symrect.runtime.compiling import clock
from symrect.runtime.input_files import Origin, origins
from symrect.runtime.progress import checkpoint, without_progress
from symrect.solve import checked_goal, solve_within

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_ORDERS = ["nat", "deg", "rcm"]
DEFAULT_FOR_PARTS = ["nic", "uni", "pbd", "pbi", "ptc"]
DEFAULT_FOR_LOAD = ["uni", "btl", "ptl"]
DEFAULT_LIMIT = "nnz/8"

_FAILURES = SymrectError, MemoryError  # These end one run, and not the whole study.
_COLUMN_TYPES = {
    **dict.fromkeys(("graph", "order", "view", "algorithm", "goal"), object),
    **dict.fromkeys(("p", "load_limit", "nnz", "max_load"), "Int64"),
    "imbalance": float,
    "volume": "Int64",
    "lower_bound": "Int64",
    "optimal": "boolean",
    "seconds": float,
    "index_seconds": float,
    "error": object,
}


@dataclass(frozen=True)
class StudyRun:
    """One run of a study: its row in the table, and its result unless it failed."""

    record: dict[str, Any]
    result: Partition | None


class Study:
    """A plan whose arguments have been checked. Iterating runs it, with one matrix in memory at a time."""

    def __init__(
        self,
        sources: Any,
        p: Any = None,
        max_load: float | str | None = None,
        algorithms: Any = None,
        orders: Any = None,
        view: str = "stored",
        time_limit: float = DEFAULT_TIME_LIMIT,
        loader: Callable[[Any], Graph] = load,
        weighted: bool = False,
        kernel: Any = None,
        workers: int = DEFAULT_WORKERS,
        budget: float = DEFAULT_BUDGET,
    ) -> None:
        self.weighted, self.kernel = weighted, kernel
        self.workers, self.budget = check_integer(workers, "The number of workers"), check_amount(budget, "budget")
        if p is None and max_load is None:
            p, max_load = 8, DEFAULT_LIMIT
        self.sources, self.max_load, self.loader = named(sources), max_load, loader
        self.orders = _distinct(check_choice(order, ORDERS, "order") for order in _listed(orders, DEFAULT_ORDERS))
        self.view, self.time_limit = check_choice(view, VIEWS, "view"), check_amount(time_limit, "time_limit")
        sizes = _distinct(check_integer(size, "p") for size in _listed(p, []))
        names = _distinct(check_choice(name, ALGORITHMS, "algorithm") for name in _listed(algorithms, []))
        for_parts = [name for name in names if name in algorithms_for(by_load=False) or max_load is None]
        for_load = [name for name in names if name in algorithms_for(by_load=True) or not sizes]
        self.runs: list[tuple[str, int | None]] = [
            (name, size) for size in sizes for name in (DEFAULT_FOR_PARTS if algorithms is None else for_parts)
        ]
        if max_load is not None:
            limit_for(max_load, 1)
            self.runs += [(name, None) for name in (DEFAULT_FOR_LOAD if algorithms is None else for_load)]
        if kernel is not None:
            check_request(self.view, max(sizes, default=1), max(sizes, default=1), kernel)
        self.inputs: list[Origin] = []  # These files have been read so far.
        if not len(self):
            raise SymrectError("There is nothing to compare. Choose at least one graph, order and algorithm.")

    def __len__(self) -> int:
        return len(self.sources) * len(self.orders) * len(self.runs)

    def __iter__(self) -> Iterator[StudyRun]:
        for name, source in self.sources.items():
            try:
                graph = self.loader(source)
            except _FAILURES as error:
                self.inputs += origins(source)
                yield from self._failed(name, self.orders, error)
                continue
            self.inputs += graph._data.origins
            for order in self.orders:
                yield from self._cells(name, graph, order)

    def _cells(self, name: str, graph: Graph, order: str) -> Iterator[StudyRun]:
        checkpoint()
        try:
            matrix, index_seconds = self.indexed(graph, order)
        except _FAILURES as error:
            yield from self._failed(name, [order], error)
            return
        for algorithm, p in self.runs:
            checkpoint()
            record, result = self._settings(name, order, algorithm, p), None
            try:
                result = self._run(matrix, algorithm, p)
                record |= {**result_columns(result), "index_seconds": index_seconds}
                if self.kernel is not None:
                    with without_progress():
                        record |= timing_columns(measure(result, self.kernel, budget=self.budget), self.workers)
            except _FAILURES as error:
                record["error"] = _message(error)
            yield StudyRun(record, result)

    def indexed(self, graph: Graph, order: str) -> tuple[Matrix, float]:
        """Build the index first, so that its cost does not fall on whichever algorithm comes first."""
        matrix = graph.arrange(order, self.view, weighted=self.weighted)
        began = clock()
        _ = matrix._data.counts.index
        return matrix, clock() - began

    def _failed(self, name: str, orders: list[str], error: Exception) -> list[StudyRun]:
        records = (self._settings(name, order, *run) for order in orders for run in self.runs)
        return [StudyRun(record | {"error": _message(error)}, None) for record in records]

    def _settings(self, name: str, order: str, algorithm: str, p: int | None) -> dict[str, Any]:
        goal = "parts" if p else "load"
        return {"graph": name, "order": order, "view": self.view, "algorithm": algorithm, "p": p, "goal": goal}

    def _run(self, matrix: Matrix, algorithm: str, p: int | None) -> Partition:
        limit = None if p or self.max_load is None else limit_for(self.max_load, matrix._data.total_load)
        return solve_within(self.time_limit, matrix, algorithm, p, limit)


def compare(
    sources: Any,
    p: int | Iterable[int] | None = None,
    *,
    max_load: float | str | None = None,
    algorithms: str | Iterable[str] | None = None,
    orders: str | Iterable[str] | None = None,
    view: str = "stored",
    time_limit: float = DEFAULT_TIME_LIMIT,
    weighted: bool = False,
    kernel: str | Callable[[Any], Any] | None = None,
    workers: int = DEFAULT_WORKERS,
    budget: float = DEFAULT_BUDGET,
) -> "pd.DataFrame":
    """Run each algorithm on each graph in each order. A run that fails does not stop the others.

    Args:
        sources: One graph, a list or tuple of graphs, or a dict of them by name. Each is anything that `load` takes,
            but edges in a list must go through `load` first.
        p: One or several numbers of parts.
        max_load: A load limit, or a share of each matrix's load such as `"nnz/8"`. If neither this nor `p` is
            given, both goals are studied, with p = 8 and nnz/8.
        algorithms: One or several names. The default is the algorithms in the paper's tables.
        orders: One or several names. The default is `nat`, `deg` and `rcm`.
        view: The view of every graph.
        time_limit: The most seconds for each run of `opt`, `bal` and `chk`.
        weighted: Make a load the sum of the values' magnitudes. Files are then read with their values.
        kernel: A kernel to time on each result, as `measure` does.
        workers: How many tiles your program runs at once.
        budget: The most seconds to spend on repeating each timing.

    Returns:
        A pandas DataFrame with one row for each run, and these columns.

        | Columns | Meaning |
        | --- | --- |
        | `graph`, `order`, `view`, `algorithm` | What was run. |
        | `goal` | `parts` if `p` was given, and `load` if a load limit was. |
        | `nnz` | The number of entries in this view. |
        | `p`, `load_limit`, `max_load`, `imbalance`, `volume`, `lower_bound`, `optimal` | As in `Partition`. |
        | `seconds`, `index_seconds` | The time of the algorithm, and of the index that a matrix's runs share. |
        | `error` | Why the run failed, or None. |
        | `kernel`, `slowest`, `total`, `spread`, `warnings` | With a `kernel` only, and as in `Timing`. |
        | `workers`, `makespan` | With a `kernel` only: the seconds that this many workers need. |
        | `makespan_1`, `makespan_2`, `makespan_4`, ... | The same for other numbers of workers. |

    Raises:
        SymrectError: An algorithm, order, view or kernel is unknown, a number is invalid, or nothing is left to run.

    Examples:
        >>> import symrect
        >>> runs = symrect.compare("sample:toy", p=2, algorithms=["uni", "ptc"], orders="nat")
        >>> runs[["algorithm", "max_load"]].values.tolist()
        [['uni', 28], ['ptc', 24]]
    """
    loader = partial(load, values=weighted)
    study = Study(sources, p, max_load, algorithms, orders, view, time_limit, loader, weighted, kernel, workers, budget)
    frame = as_frame([cell.record for cell in study])
    frame.attrs["inputs"] = [tuple(found) for found in study.inputs]  # An export must not replace these files.
    return frame


def as_frame(records: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    names = dict.fromkeys([*_COLUMN_TYPES, *(name for record in records for name in record)])
    columns = {name: [record.get(name) for record in records] for name in names}
    fractional = {name for name, cells in columns.items() if any(isinstance(cell, float) for cell in cells)}
    kinds = {
        name: "Float64" if kind == "Int64" and name in fractional else kind for name, kind in _COLUMN_TYPES.items()
    }
    return pd.DataFrame({name: pd.Series(cells, dtype=kinds.get(name)) for name, cells in columns.items()})


def _message(error: Exception) -> str:
    text = Message(error)
    return text if text and legible(text) == text else legible(text) or "Out of memory."


def result_columns(result: Partition) -> dict[str, Any]:
    names = ("p", "load_limit", "max_load", "imbalance", "volume", "lower_bound", "optimal", "seconds")
    return {"nnz": result.matrix.nnz, **{name: getattr(result, name) for name in names}}


def limit_for(max_load: float | str, total: float) -> float:
    if isinstance(max_load, str):
        found = re.fullmatch(r"\s*(nnz\s*/\s*)?([1-9][0-9]{0,18}|(?<!/)[0-9]{1,18}\.[0-9]+)\s*", max_load.lower())
        if not found or not float(found[2]):
            raise SymrectError(
                f"A load limit is a number above 0, or a share of the whole load such as {DEFAULT_LIMIT}."
            )
        number = float(found[2]) if "." in found[2] else int(found[2])
        return share_of(total, number) if found[1] else number
    return checked_goal(None, None, max_load, None)[1].load_limit


def share_of(total: float, divisor: float) -> float:
    return max(int(total // divisor), 1) if isinstance(total, int) else total / divisor


def _listed(value: Any, default: list[Any]) -> list[Any]:
    if value is None:
        return default
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _distinct(values: Iterable[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


def named(sources: Any) -> dict[str, Any]:
    """Give each source a name that no other has."""
    if isinstance(sources, Mapping) and not hasattr(sources, "shape"):
        return {legible(str(name)): source for name, source in sources.items()}
    found: dict[str, Any] = {}
    for source in (
        sources if isinstance(sources, list | tuple | Iterator) and not hasattr(sources, "read") else [sources]
    ):
        if isinstance(source, str | os.PathLike):
            name = os.path.basename(os.path.normpath(source)).removeprefix("sample:")
        else:
            name = source.name if isinstance(source, Graph) else "graph"
        found[unused_name(legible(name), found)] = source
    return found


def unused_name(name: str, taken: Mapping[str, Any]) -> str:
    return next(found for k in range(1, len(taken) + 2) if (found := name if k == 1 else f"{name} ({k})") not in taken)
