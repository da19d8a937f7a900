"""`recommend`: time a short list of choices in turns, and rank them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

from symrect.algorithms import ALGORITHMS, DEFAULT_TIME_LIMIT
from symrect.analysis.kernels import DEFAULT_BUDGET, DEFAULT_WORKERS
from symrect.analysis.measurement import check_timeable, measure_in_turns, reads_triples
from symrect.analysis.study import as_frame, result_columns
from symrect.analysis.timing import Timing, timing_columns
from symrect.core.choices import PAIRING_ORDERS
from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.errors import check_amount, check_integer
from symrect.loading import load
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint, without_progress
from symrect.solve import solve_within

if TYPE_CHECKING:
    import pandas as pd

_SHORT_LIST = [("nat", "uni"), ("random", "uni"), ("nat", "ptc"), ("nat", "opt"), ("deg", "ptc"), ("deg", "opt")]
_FOR_ANY_SHAPE = [("nat", "uni"), ("nat", "nic")]
_NEAR_TIE = 0.05
_BYTES_PER_ENTRY, _BYTES_PER_VERTEX = 48, 512  # This is twice what the largest workload, `spmm`, takes with its answer.


def recommend(
    source: Any,
    p: int | None = None,
    kernel: str | Callable[[Any], Any] = "spmv",
    workers: int = DEFAULT_WORKERS,
    *,
    view: str | None = None,
    weighted: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    budget: float = DEFAULT_BUDGET,
) -> "pd.DataFrame":
    """Find the fastest way to cut a graph, by timing a kernel on uniform cuts, a shuffle, and the best algorithms.

    Those are `ptc`, `opt`, `bal` and, outside the `upper` view, `chk`. If the matrix is not square, only `uni`, `nic`
    and `chk` can be tried.

    Args:
        source: A `Graph`, or anything that `load` takes. A `Matrix` sets `view` and `weighted`, but not the order.
        p: The number of parts. Without it, the smallest p that gives every worker a task is tried, and twice and
            four times that.
        kernel: The kernel to time, as in `measure`.
        workers: How many tiles your program runs at once.
        view: The view to cut. The default is `stored`, or `upper` for `triangles`.
        weighted: Make a load the sum of the values' magnitudes, and not the number of entries.
        time_limit: The most seconds for each run of `opt`, `bal` and `chk`.
        budget: The most seconds to spend on repeating the timings, for all choices of one p together.

    Returns:
        A pandas DataFrame with one row for each choice, from the best on. It has the columns of `compare`, and three
        more: the `rank` by `makespan`, which near ties share; the `choice`, which names the row; and the `result`,
        which is its `Partition`. Within a rank, the lower `volume` comes first.

    Raises:
        SymrectError: The source cannot be loaded or is on Dask, or the kernel is unknown or does not suit the view.

    Examples:
        >>> import symrect
        >>> ranking = symrect.recommend("sample:toy", workers=4, budget=0.1)
        >>> len(ranking), sorted(set(ranking["p"].tolist())), ranking["result"][0].loads.sum().item()
        (24, [2, 4, 8], 61)
    """
    p, workers = None if p is None else check_integer(p, "p"), check_integer(workers, "The number of workers")
    budget, time_limit = check_amount(budget, "budget"), check_amount(time_limit, "time_limit")
    if isinstance(source, Matrix):
        source, view, weighted = source.graph, view or source.view, weighted or source.weighted
    graph, view = load(source, values=weighted), view or ("upper" if reads_triples(kernel) else "stored")
    matrix = graph.arrange(view=view, weighted=weighted)
    sizes = [p] if p else suitable_parts(matrix, kernel, workers)
    check_timeable(matrix, sizes[-1], sizes[-1], kernel)
    results = _cut_each_way(matrix, sizes, reads_triples(kernel), time_limit)
    # Choices that take turns are compared most fairly, but all their tiles and vectors are in memory at once.
    needed = len(results) * (_BYTES_PER_ENTRY * matrix.nnz + _BYTES_PER_VERTEX * max(matrix.shape))
    groups = [results] if needed < limits.MEMORY.value else [[r for r in results if r.p == size] for size in sizes]
    seconds = budget * len(sizes) / len(groups)
    records = [_record(timing, workers) for group in groups for timing in measure_in_turns(group, kernel, seconds)]
    records.sort(key=lambda record: record["makespan"])
    frame = as_frame(records)
    frame.insert(0, "choice", frame.pop("choice"))
    frame.insert(0, "rank", ranks(frame["makespan"].tolist(), frame["spread"].fillna(0).tolist()))
    frame = frame.sort_values(["rank", "volume"], kind="stable", ignore_index=True)
    frame.attrs["inputs"] = [tuple(found) for found in graph._data.origins]
    return frame


def suitable_parts(matrix: Matrix, kernel: Any, workers: int) -> list[int]:
    """Return the smallest p that gives every worker a task, and twice and four times that, as far as limits allow."""

    def tasks(p: int) -> int:
        return (
            math.comb(p + 2, 3) if reads_triples(kernel) else math.comb(p + 1, 2) if matrix.view == "upper" else p * p
        )

    sizes = range(1, min(*matrix.shape, limits.PARTS.value) + 1)
    most = max(bisect_right(sizes, limits.TASKS.value, key=lambda p: max(tasks(p), p * p)), 1)
    least = 1 + bisect_left(sizes, workers, key=tasks)
    return sorted({min(factor * least, most) for factor in (1, 2, 4)})


def _cut_each_way(natural: Matrix, sizes: list[int], triangles: bool, time_limit: float) -> list[Partition]:
    # Within a part, rising degree keeps some of the orientation that makes triangles cheap to count.
    choices = [*_SHORT_LIST, ("deg" if triangles else "nat", "bal")]
    if natural.graph._data.read_as_bipartite:
        choices = [(order, name) for order, name in choices if order not in PAIRING_ORDERS]
    choices = choices if natural.shape[0] == natural.shape[1] else _FOR_ANY_SHAPE
    runs = list(product(sizes, [*choices, ("nat", "chk")] if ALGORITHMS["chk"].takes_view(natural.view) else choices))
    matrices, results = {"nat": natural}, list[Partition]()
    for p, (order, name) in runs:
        checkpoint(f"Cutting into {p} parts by {name} in {order} order", len(results) / len(runs))
        with without_progress():
            if order not in matrices:
                matrices[order] = natural.graph.arrange(order, natural.view, weighted=natural.weighted)
            objective = "triangles" if triangles and name == "opt" else "tile"
            results.append(solve_within(time_limit, matrices[order], name, p, objective=objective))
    return results


def _record(timing: Timing, workers: int) -> dict[str, Any]:
    result, matrix, order = timing.result, timing.result.matrix, timing.result.matrix._data.given_order
    settings = {"graph": matrix.graph.name, "order": order, "view": matrix.view, "algorithm": result.algorithm}
    choice = {"goal": "parts", "choice": "shuffle" if order == "random" else f"{result.algorithm} ({order})"}
    return settings | result_columns(result) | timing_columns(timing, workers) | choice | {"result": result}


def ranks(makespans: Sequence[float], spreads: Sequence[float]) -> list[int]:
    """Rank rising times. A time shares a rank if it is within 5% of that rank's fastest, or half their mean spread."""
    found, leader = [], 0
    for k, makespan in enumerate(makespans):
        if makespan > makespans[leader] * (1 + max(_NEAR_TIE, (spreads[k] + spreads[leader]) / 4)):
            leader = k
        found.append(leader + 1)
    return found
