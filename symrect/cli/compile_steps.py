"""Small runs that together call every compiled function with every type of argument that it gets in practice."""

import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np

from symrect.algorithms import ALGORITHMS, algorithms_for
from symrect.algorithms.optimal.bounding.diagonal import Diagonal
from symrect.algorithms.optimal.bounding.stabbing import Stabbing
from symrect.algorithms.optimal.bounding.staircase import Staircase
from symrect.algorithms.optimal.bounding.strategies import decide
from symrect.analysis.kernels import KERNELS
from symrect.analysis.measurement import measure
from symrect.analysis.reordering_gain import reordering_gain
from symrect.core.choices import ORDERS, VIEWS
from symrect.core.generators import rmat
from symrect.core.graph import Graph, Matrix
from symrect.core.graph_data import GraphData
from symrect.core.partition import Partition
from symrect.engine.pattern import Pattern
from symrect.exports.saved_results import to_json
from symrect.figures.raster import clipped, rasterise
from symrect.loading import load
from symrect.readers.sources.sheet_extents import extents_in_part, extents_in_xls
from symrect.sample_data import SAMPLES
from symrect.solve import checked_goal, partition, solve

_WORK = 30_000_000  # This is enough for a search to try each of its methods once.
_VALUE_TEXTS = "1", "0.5", "1e-3"
_ID_TEXTS = "{}", "{}000000", "{}000000000000", "v{}"


def _graph(values: type | None = None, scale: int = 11) -> Graph:
    graph = rmat(scale)
    if values is None:
        return graph
    entries = graph.arrange().to_scipy()
    entries.data = (1 + np.arange(graph.nnz) % 7 / 3).astype(values)
    return load(entries, values=True)


def _partition_once(matrix: Matrix, name: str, p: int | None = None, objective: str = "tile") -> Partition:
    name, goal = checked_goal(p, None, None if p else matrix._data.total_load / 20, name, objective=objective)
    result = solve(matrix, name, replace(goal, work_limit=_WORK))
    to_json(result)
    return result


def _first_picture() -> Partition:
    """Build the matrix by hand, because the server compiles the readers at the same time."""
    pattern = Pattern((64, 64), np.arange(65), np.arange(64, dtype=np.int32))
    return partition(Graph(GraphData(pattern, range(64))), 8)


def _search(values: type | None) -> None:
    matrix = _graph(values).arrange("deg", weighted=bool(values))
    for p in (8, 24, 64, 300, None):
        _partition_once(matrix, "opt", p)
    _partition_once(matrix, "opt", 4, "triangles")
    counts = matrix._data.counts
    relaxation: Any
    for relaxation in (Diagonal, Staircase, Stabbing):  # A search reaches these only late, and on some matrices.
        test = relaxation(counts, 8)
        test.restart()
        list(decide(test, counts.load_bound(8), _WORK))


def _balance(values: type | None) -> None:
    for view, p in product(VIEWS, (8, 64)):
        matrix = _graph(values).arrange(view=view, weighted=bool(values))
        _partition_once(matrix, "bal", p)
        reordering_gain(_partition_once(matrix, "uni", p), 0)


def _checkerboard() -> None:
    for values in (None, float):
        _partition_once(_graph(values, scale=8).arrange(weighted=bool(values)), "chk", 4)
    _partition_once(load(np.eye(4, 6)).arrange(), "chk", 2)


def _heuristics(values: type | None) -> None:
    if values is float:  # Whole weights differ from fractional ones only in how a result's loads are counted.
        _partition_once(_graph(int).arrange(weighted=True), "uni", 4)
    graph = _graph(values)
    # The last vertex alone overfills a tile against the first part, which `ptl` then has to split.
    star = load((np.zeros(8, int), np.arange(8), np.ones(8)), values=True).arrange(
        "deg", "upper", weighted=bool(values)
    )
    partition(star, max_load=2)
    for order, view in product(ORDERS, VIEWS):
        matrix = graph.arrange(order, view, weighted=bool(values))
        for name, p in [
            *product(algorithms_for(by_load=False), (4, 100)),
            *product(algorithms_for(by_load=True), [None]),
        ]:
            if not ALGORITHMS[name].has_time_limit and (order == "deg" or name == "uni"):
                _partition_once(matrix, name, p).find(0)
    if values is None:
        _partition_once(_graph(scale=16).arrange("deg"), "pbd", 8)  # On a large matrix, this has a path of its own.


def _tiles() -> None:
    for values in (None, float, complex):
        result = _partition_once(_graph(values, scale=8).arrange(view="upper"), "uni", 4)
        list(result.tiles())
        rasterise(result.matrix, clipped(None, result.matrix.shape), 16, wait=False)
        for kernel in KERNELS:
            measure(result, kernel, budget=0)


def _readers() -> None:
    for name in SAMPLES:
        load(f"sample:{name}")
    for ids, value, values in product(_ID_TEXTS, _VALUE_TEXTS, (False, True)):
        rows = (f"{ids.format(k * k % 11)},{ids.format(k)},{value}\r\n" for k in range(3000, 0, -1))
        load(io.StringIO("source,target,weight\n" + "".join(rows)), values=values)
    for kind, step in product((np.int32, np.int64), (1, 10**6)):
        load((step * np.arange(20, dtype=kind), step * np.arange(20, dtype=kind)[::-1]))
    for values in (False, True):
        load(io.StringIO("3 2 1\n2 5\n1 5 3 7\n2 7\n"), format="metis", values=values)
    for name in ("sheets/a.xml", "sheets/a.bin"):
        extents_in_part(name, b"sheetData")
    extents_in_xls(b"")


def _dask() -> None:
    if not (find_spec("dask") and find_spec("distributed")):
        return
    from symrect.out_of_core.compile_step import compile_passes

    compile_passes()


# The steps are in the order in which the dashboard needs them.
STEPS: dict[str, Callable[[], object]] = {
    "ptc": _first_picture,
    "the volume": lambda: _first_picture().volume,
    "opt": lambda: _partition_once(_graph().arrange("deg"), "opt", 8),
    "bal": partial(_balance, None),
    "chk": _checkerboard,
    "the heuristics": partial(_heuristics, None),
    "opt with many parts": partial(_search, None),
    "tiles and kernels": _tiles,
    "the readers": _readers,
    "the heuristics with weights": partial(_heuristics, float),
    "opt with weights": partial(_search, float),
    "bal with weights": partial(_balance, float),
    "the passes on Dask": _dask,
}
