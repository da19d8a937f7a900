"""How long kernels take on the tiles of each algorithm, and how well `opt` balances triangle tasks."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

import symrect
from benchmarks.measuring import Setup, median_seconds, print_table
from benchmarks.peer import Peer
from benchmarks.real_graphs import rows_of
from symrect.analysis.kernels import KERNELS
from symrect.analysis.measurement import measure_in_turns

_PARTS, _LEAST_ENTRIES = 8, 300_000
_CHOICES = ["Uniform", "Shuffled", "`ptc`", "`opt`", "`bal`", "`chk`"]


def run(setup: Setup) -> None:
    header = ["Graph", "Kernel", *_CHOICES, "Total over SciPy's"]
    print_table(f"Slowest tile or task / total, in ms, at p = {_PARTS}", header, _kernel_rows(setup))
    if setup.datasets and setup.peer and not setup.quick:
        print_table("Heaviest triangle task", ["Graph", "p", "`opt`", "Bound", "`sgo_3ds`"], _task_rows(setup))


def graphs(setup: Setup) -> Iterator[tuple[str, symrect.Graph]]:
    for file in sorted((setup.datasets / "graphs").iterdir()) if setup.datasets and not setup.quick else []:
        # The `_adj` copy of a graph is the same graph.
        twin = file.with_name(file.name.replace("_adj.tsv", ".txt"))
        if (twin == file or not twin.exists()) and (graph := symrect.load(file)).nnz >= _LEAST_ENTRIES:
            yield file.name.split(".")[0].removesuffix("_adj"), graph
    yield f"R-MAT {setup.scale(20)}", symrect.rmat(setup.scale(20))
    side = 2 ** (setup.scale(20) // 2) * 3 // 4
    line = sparse.diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(side, side))
    yield f"Mesh, {side}²", symrect.load(sparse.kron(line, line, "csr"))


def _kernel_rows(setup: Setup) -> Iterator[list[str]]:
    limit = 0.05 if setup.quick else 2
    for name, graph in graphs(setup):
        known: dict[bool, list[symrect.Partition]] = {}
        for kernel, row in KERNELS.items():
            results = known[row.by_triples] = known.get(row.by_triples) or _results(graph, row.by_triples, limit)
            timings = measure_in_turns(results, kernel, limit * (5 if graph.nnz > 3_000_000 else 1))
            cells = [f"{_rounded(timing.slowest)} / {_rounded(timing.total)}" for timing in timings]
            cells += [""] * (len(_CHOICES) - len(cells))
            against = f"{max(map(_over_scipy, results)):.2f}×" if kernel == "spmv" else ""
            yield [name if kernel == "spmv" else "", f"`{kernel}`", *cells, against]


def _rounded(seconds: float) -> str:
    return f"{float(f'{1000 * seconds:.3g}'):g}"


def _results(graph: symrect.Graph, triangles: bool, limit: float) -> list[symrect.Partition]:
    order, view, objective = ("deg", "upper", "triangles") if triangles else ("nat", "symmetric", "tile")
    matrix = graph.arrange(order, view)
    return [
        symrect.partition(matrix, _PARTS, algorithm="uni"),
        symrect.partition(graph.arrange("random", view), _PARTS, algorithm="uni"),
        symrect.partition(matrix, _PARTS),
        symrect.partition(matrix, _PARTS, algorithm="opt", objective=objective, time_limit=limit),
        symrect.partition(matrix, _PARTS, algorithm="bal", time_limit=limit),
        *([] if triangles else [symrect.partition(matrix, _PARTS, algorithm="chk", time_limit=limit)]),
    ]


def _over_scipy(result: symrect.Partition) -> float:
    matrix, ones = result.matrix.to_scipy(), np.ones(result.matrix.shape[1])
    turns = [symrect.measure(result, budget=0.2).total / median_seconds(lambda: matrix @ ones) for _ in range(3)]
    return float(np.median(turns))


def _task_rows(setup: Setup) -> Iterator[list[object]]:
    assert setup.peer is not None
    for row, matrix in rows_of(setup, "expected.tsv"):
        if row["p"] in (8, 16):
            ours = symrect.partition(matrix, row["p"], algorithm="opt", objective="triangles")
            symrect.export(ours, file := setup.folder / "tasks.mtx")
            cuts = np.unique(Peer(setup.peer, file).cuts("sgo_3ds", row["p"], setup.folder))
            theirs = symrect.evaluate(matrix, cuts).task_load
            yield [f"{row['file']}, {row['view']}, {row['order']}", row["p"], ours.task_load, ours.lower_bound, theirs]
