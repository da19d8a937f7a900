"""`chk`: its volume on real graphs, a kernel's time on a mesh, and its own time and memory on large graphs."""

import json
import statistics
import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial

import scipy.sparse

import symrect
from benchmarks.afresh import without_index
from benchmarks.measuring import Setup, in_turns, milliseconds, print_table, run_command
from benchmarks.real_graphs import rows_of
from symrect.analysis.measurement import measure_in_turns

_TIME_LIMITS = 2, 10
_SIZES = (20, 13), (23, 16)  # These scales and edge factors make ten times the entries.


def run(setup: Setup) -> None:
    if setup.datasets and not setup.quick:
        header = ["Graph", "Tiles", "Shuffle", "METIS", "Refined METIS", "`chk`, 2 s", "`chk`, 10 s", "Imbalance"]
        print_table("Volumes on real graphs", header, _real_rows(setup))
    side = 96 if setup.quick else 768
    header = ["Algorithm", "Imbalance", "Volume", "Slowest tile (ms)", "All tiles (ms)"]
    print_table(f"`spmm` on a nine-point mesh of {side}² at p = 8", header, _mesh_rows(side))
    header = [
        "View",
        "p",
        "Imbalance",
        "Volume over a shuffle's",
        "Seconds",
        "Times `bal`'s",
        "More bytes for each entry",
    ]
    print_table(f"`chk` on R-MAT {setup.scale(20)}", header, _rmat_rows(setup))
    header = ["p", "Entries", "Time to the first result", "Imbalance", "More bytes for each entry"]
    print_table(f"`chk` on R-MAT {setup.scale(23)} against {setup.scale(20)}", header, _growth_rows(setup))


def _real_rows(setup: Setup) -> Iterator[list[object]]:
    ratios = []
    for row, matrix in rows_of(setup, "checkerboard.tsv"):
        results = [_cut(matrix, row["p"], "chk", q=row["q"], time_limit=limit) for limit in _TIME_LIMITS]
        volumes = [row["shuffled_volume"], row["metis_volume"], row["volume"], *(found.volume for found in results)]
        ratios.append([volume / row["volume"] for volume in volumes])
        imbalance = f"{max(result.imbalance for result in results):.3f}"
        name = row["file"].removeprefix("sample:").partition(".")[0]
        yield [name, f"{row['p']} × {row['q']}", *(f"{volume:,}" for volume in volumes), imbalance]
    means = (f"{statistics.geometric_mean(column):.2f}" for column in zip(*ratios, strict=True))
    yield ["Over refined METIS, geometric mean", "", *means, ""]


def _mesh_rows(side: int) -> Iterator[list[object]]:
    line = scipy.sparse.diags_array([1.0, 1, 1], offsets=[-1, 0, 1], shape=(side, side))
    matrix = symrect.load(scipy.sparse.kron(line, line, format="csr")).arrange()
    for timing in measure_in_turns([_cut(matrix, 8, name) for name in ("ptc", "bal", "chk")], "spmm", side / 50):
        result, times = timing.result, map(milliseconds, (timing.slowest, timing.total))
        yield [f"`{result.algorithm}`", f"{result.imbalance:.2f}", f"{result.volume:,}", *times]


def _rmat_rows(setup: Setup) -> Iterator[list[object]]:
    graph = symrect.rmat(setup.scale(20))
    for view in ("stored", "symmetric"):
        matrix, shuffled = graph.arrange(view=view), graph.arrange("random", view)
        for p in (8, 32):
            ours, theirs = in_turns(partial(_cut, matrix, p, "chk"), partial(_cut, matrix, p, "bal"), runs=3)
            result, memory = _with_memory(matrix, p, 2)
            share = (result.volume or 0) / (_cut(shuffled, p, "uni").volume or 1)
            yield [
                view,
                p,
                f"{result.imbalance:.3f}",
                f"{share:.2f}",
                f"{ours:.1f}",
                f"{ours / theirs:.1f}",
                f"{memory:.0f}",
            ]


def _growth_rows(setup: Setup) -> Iterator[list[object]]:
    for p in (8, 32):
        commands = (
            (sys.executable, "-m", "benchmarks.checkerboard", setup.scale(scale), factor, p) for scale, factor in _SIZES
        )
        small, large = (json.loads(run_command(*command).output) for command in commands)
        yield [p, *(f"{large[k] / small[k]:.1f}×" for k in (0, 1)), f"{large[2]:.3f}", f"{large[3]:.0f}"]


def _cut(
    matrix: symrect.Matrix, p: int, algorithm: str, q: int | None = None, time_limit: float = 2
) -> symrect.Partition:
    return symrect.partition(without_index(matrix), p, q=q, algorithm=algorithm, time_limit=time_limit)


def _with_memory(matrix: symrect.Matrix, p: int, time_limit: float) -> tuple[symrect.Partition, float]:
    tracemalloc.start()  # It sees NumPy's arrays, and no compiled function of `chk` allocates.
    try:
        return _cut(matrix, p, "chk", time_limit=time_limit), tracemalloc.get_traced_memory()[1] / matrix.nnz
    finally:
        tracemalloc.stop()


if __name__ == "__main__":
    scale, edge_factor, p = map(int, sys.argv[1:])
    result, memory = _with_memory(symrect.rmat(scale, edge_factor=edge_factor).arrange(), p, 0)
    print(json.dumps([result.matrix.nnz, result.seconds, result.imbalance, memory]))
