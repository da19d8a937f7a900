"""`recommend`: time a short list of choices in turns, and rank them."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from symrect.algorithms import DEFAULT_TIME_LIMIT
from symrect.analysis.kernels import DEFAULT_BUDGET, DEFAULT_WORKERS, KERNELS
from symrect.analysis.measurement import check_timeable, measure_in_turns
from symrect.analysis.study import as_frame, figures_of_run
from symrect.analysis.timing import figures_of
from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.errors import check_amount, check_choice, check_integer
from symrect.loading import load
from symrect.runtime.progress import checkpoint, without_progress
from symrect.solve import partition

if TYPE_CHECKING:
    import pandas as pd

_SHORT_LIST = [("nat", "uni"), ("random", "uni"), ("nat", "ptc"), ("nat", "opt"), ("deg", "ptc"), ("deg", "opt")]
_FOR_ANY_SHAPE = [("nat", "uni"), ("nat", "nic")]
_NEAR_TIE = 0.05


def recommend(
    source: Any,
    p: int,
    kernel: str | Callable[[Any], Any] = "spmv",
    workers: int = DEFAULT_WORKERS,
    *,
    view: str | None = None,
    weighted: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    budget: float = DEFAULT_BUDGET,
) -> "pd.DataFrame":
    """Find the fastest way to cut a graph, by timing a kernel on uniform cuts, a shuffle, `ptc`, `opt` and `bal`.

    Args:
        source: A `Graph`, or anything that `load` takes. A `Matrix` also sets `view` and `weighted`.
        p: The number of parts.
        kernel: The kernel to time, as in `measure`.
        workers: How many tiles your program runs at once.
        view: The view to cut. The default is `stored`, or `upper` for `triangles`.
        weighted: Make a load the sum of the values' magnitudes, and not the number of entries.
        time_limit: The most seconds for each run of `opt` and `bal`.
        budget: The most seconds to spend on repeating the timings, for all choices together.

    Returns:
        A pandas DataFrame with one row for each choice, sorted by `makespan` from the fastest on. It has the columns
        of `compare`, and three more: the `rank`, which near ties share; the `choice`, which names the row; and the
        `result`, which is its `Partition`.

    Raises:
        SymrectError: The source cannot be loaded or is on Dask, or the kernel is unknown or does not suit the view.

    Examples:
        >>> import symrect
        >>> ranking = symrect.recommend("sample:toy", p=2, workers=4, budget=0.1)
        >>> len(ranking), ranking["result"][0].p
        (7, 2)
    """
    p, workers = check_integer(p, "p"), check_integer(workers, "The number of workers")
    budget, time_limit = check_amount(budget, "budget"), check_amount(time_limit, "time_limit")
    by_triples = not callable(kernel) and KERNELS[check_choice(kernel, KERNELS, "kernel")].by_triples
    if isinstance(source, Matrix):
        source, view, weighted = source.graph, view or source.view, weighted or source.weighted
    graph, view = load(source, values=True) if weighted else load(source), view or ("upper" if by_triples else "stored")
    matrices = {"nat": graph.arrange(view=view, weighted=weighted)}
    check_timeable(matrices["nat"], p, p, kernel)
    # Within a part, rising degree keeps some of the orientation that makes triangles cheap to count.
    choices = [*_SHORT_LIST, ("deg" if by_triples else "nat", "bal")]
    results: list[Partition] = []
    for order, algorithm in choices if graph.shape[0] == graph.shape[1] else _FOR_ANY_SHAPE:
        checkpoint(f"Cutting by {algorithm} in {order} order", len(results) / len(choices))
        with without_progress():
            matrices[order] = matrices.get(order) or graph.arrange(order, view, weighted=weighted)
            objective = "triangles" if by_triples and algorithm == "opt" else "tile"
            results += [partition(matrices[order], p, algorithm=algorithm, time_limit=time_limit, objective=objective)]
    records: list[dict[str, Any]] = []
    for timing in measure_in_turns(results, kernel, budget):
        result, order = timing.result, timing.result.matrix._data.given_order
        settings = {"graph": graph.name, "order": order, "view": view, "algorithm": result.algorithm, "goal": "parts"}
        name = "shuffle" if order == "random" else f"{result.algorithm} ({order})"
        records += [
            settings | figures_of_run(result) | figures_of(timing, workers) | {"choice": name, "result": result}
        ]
    records.sort(key=lambda record: record["makespan"])
    frame = as_frame(records)
    frame.insert(0, "choice", frame.pop("choice"))
    frame.insert(0, "rank", ranks(frame["makespan"].tolist(), frame["spread"].fillna(0).tolist()))
    frame.attrs["inputs"] = [tuple(found) for found in graph._data.origins]
    return frame


def ranks(makespans: Sequence[float], spreads: Sequence[float]) -> list[int]:
    """Rank rising times. One that is within 5% of its group's fastest, or within half their spread, ties with it."""
    found, leader = [], 0
    for k, makespan in enumerate(makespans):
        if makespan > makespans[leader] * (1 + max(_NEAR_TIE, (spreads[k] + spreads[leader]) / 4)):
            leader = k
        found.append(leader + 1)
    return found
