"""Run several algorithms on several graphs and orders, as in the paper's evaluation."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from symrect.algorithms import ALGORITHMS, DEFAULT_TIME_LIMIT, algorithms_for
from symrect.analysis.kernels import DEFAULT_BUDGET, DEFAULT_WORKERS
from symrect.analysis.measurement import check_request, measure_in_turns
from symrect.analysis.timing import figures_of
from symrect.core.choices import ORDERS, VIEWS
from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition
from symrect.errors import SymrectError, check_amount, check_choice, check_integer, legible
from symrect.loading import load
from symrect.runtime.compiling import clock
from symrect.runtime.input_files import Origin, origins
from symrect.runtime.progress import checkpoint, without_progress
from symrect.solve import checked_goal, partition

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_ORDERS = ["nat", "deg", "rcm"]
DEFAULT_FOR_PARTS = ["nic", "uni", "pbd", "pbi", "ptc"]
DEFAULT_FOR_LOAD = ["uni", "btl", "ptl"]
DEFAULT_LIMIT = "nnz/8"

_COLUMN_TYPES = {
    "graph": object,
    "order": object,
    "view": object,
    "algorithm": object,
    "goal": object,
    "p": "Int64",
    "load_limit": "Int64",
    "nnz": "Int64",
    "max_load": "Int64",
    "imbalance": float,
    "lower_bound": "Int64",
    "optimal": "boolean",
    "seconds": float,
    "index_seconds": float,
    "error": object,
}


@dataclass(frozen=True)
class Cell:
    record: dict[str, Any]
    result: Partition | None


class Study:
    """A checked plan. Iterating runs it, with one graph and one matrix in memory at a time."""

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
        for_parts = [name for name in names if name in algorithms_for(False) or max_load is None]
        for_load = [name for name in names if name in algorithms_for(True) or not sizes]
        self.runs: list[tuple[str, int | None]] = [
            (name, size) for size in sizes for name in (DEFAULT_FOR_PARTS if algorithms is None else for_parts)
        ]
        if max_load is not None:
            _limit(max_load, 1)
            self.runs += [(name, None) for name in (DEFAULT_FOR_LOAD if algorithms is None else for_load)]
        if kernel is not None:
            check_request(self.view, max(sizes, default=1), max(sizes, default=1), kernel)
        self.inputs: list[Origin] = []  # the files that have been read so far
        if not len(self):
            raise SymrectError("There is nothing to compare. Choose at least one graph, order and algorithm.")

    def __len__(self) -> int:
        return len(self.sources) * len(self.orders) * len(self.runs)

    def __iter__(self) -> Iterator[Cell]:
        for name, source in self.sources.items():
            graph = _attempt(self.loader, source)
            self.inputs += origins(source) if isinstance(graph, str) else graph._data.origins
            for order in self.orders:
                checkpoint()
                matrix = (
                    graph
                    if isinstance(graph, str)
                    else _attempt(partial(graph.arrange, weighted=self.weighted), order, self.view)
                )
                index_seconds = matrix if isinstance(matrix, str) else _attempt(_time_index, matrix)
                for algorithm, p in self.runs:
                    checkpoint()
                    record = {"graph": name, "order": order, "view": self.view, "algorithm": algorithm, "p": p}
                    record["goal"] = "parts" if p else "load"
                    failed = isinstance(index_seconds, str)
                    result = index_seconds if failed else _attempt(self._run, matrix, algorithm, p)
                    if isinstance(result, str):
                        yield Cell({**record, "error": result}, None)
                    else:
                        record |= {**figures_of_run(result), "index_seconds": index_seconds, **self._timed(result)}
                        yield Cell(record, result)

    def _timed(self, result: Partition) -> dict[str, Any]:
        if self.kernel is None:
            return {}
        with without_progress():
            timings = _attempt(measure_in_turns, [result], self.kernel, self.budget)
        return {"error": timings} if isinstance(timings, str) else figures_of(timings[0], self.workers)

    def _run(self, matrix: Matrix, algorithm: str, p: int | None) -> Partition:
        limit = None if p or self.max_load is None else _limit(self.max_load, matrix._data.total_load)
        return partition(matrix, p, max_load=limit, algorithm=algorithm, time_limit=self.time_limit)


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
    """Run each algorithm on each graph and order, and return one row for each run.

    A run that fails has its message in the `error` column, and does not stop the rest.

    Args:
        sources: One thing that `load` takes, a list of them, or a dict of them by name.
        p: One or several numbers of parts.
        max_load: A load limit, or a share of each matrix's entries such as `"nnz/8"`. With neither
            this nor `p`, both are studied, at p = 8 and nnz/8.
        algorithms: By default, those of the paper's tables.
        orders: By default `nat`, `deg` and `rcm`.
        view: The view of every graph.
        time_limit: Seconds for each run of `opt` and `bal`.
        weighted: Make a load the sum of the values' magnitudes. Files are then read with their values.
        kernel: Time this on each result, as `measure` does. That adds the columns `slowest`, `total` and
            `makespan`, in seconds, and `makespan_1`, `makespan_2`, `makespan_4` and so on for other numbers of workers.
        workers: The number of workers for `makespan`.
        budget: The most seconds to repeat each timing.
    """
    study = Study(
        sources,
        p,
        max_load,
        algorithms,
        orders,
        view,
        time_limit,
        partial(load, values=weighted),
        weighted,
        kernel,
        workers,
        budget,
    )
    frame = as_frame([cell.record for cell in study])
    frame.attrs["inputs"] = [tuple(found) for found in study.inputs]  # which an export must not replace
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


def _attempt(work: Callable[..., Any], *arguments: Any) -> Any:
    """Return the work's result, or its error as text."""
    try:
        return work(*arguments)
    except (SymrectError, MemoryError) as error:
        return legible(str(error)) or "Out of memory."


def figures_of_run(result: Partition) -> dict[str, Any]:
    names = ("p", "load_limit", "max_load", "imbalance", "lower_bound", "optimal", "seconds")
    return {"nnz": result.matrix.nnz, **{name: getattr(result, name) for name in names}}


def _time_index(matrix: Matrix) -> float:
    """Build the index first, so that its cost does not fall on whichever algorithm comes first."""
    began = clock()
    _ = matrix._data.counts.index
    return clock() - began


def _limit(max_load: float | str, total: float) -> float:
    if isinstance(max_load, str):
        found = re.fullmatch(r"\s*(nnz\s*/\s*)?([1-9][0-9]{0,18}|(?<!/)[0-9]{1,18}\.[0-9]+)\s*", max_load.lower())
        if not found:
            raise SymrectError(f"A load limit is a number, or a share of the whole load such as {DEFAULT_LIMIT}.")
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
