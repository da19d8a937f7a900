"""`bal`: its loads against a shuffle and the bound, and its time and memory on large graphs."""

import json
import statistics
import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial

import symrect
from benchmarks.afresh import without_index
from benchmarks.measuring import Setup, median_seconds, print_table, run_command
from benchmarks.peer import Peer
from benchmarks.real_graphs import rows_of

_SHUFFLES = 5


def run(setup: Setup) -> None:
    if setup.datasets and not setup.quick:
        header = ["Graph", "p", "Bound", "Shuffle", "`bal`", "Seconds", "Equal sizes", "Seconds", "Above the reference"]
        print_table("`bal` on real graphs", header, _real_rows(setup))
    header = ["View", "p", "Above the bound", "Seconds", "SARMA's `opal` (s)"]
    print_table(f"`bal` on R-MAT {setup.scale(20)}", header, _rmat_rows(setup))
    header = ["View", "p", "Time", "More bytes for each entry"]
    print_table(f"`bal` on R-MAT {setup.scale(22)} against {setup.scale(20)}", header, _growth_rows(setup))


def _real_rows(setup: Setup) -> Iterator[list[object]]:
    ratios = []
    for row, matrix in rows_of(setup, "balanced.tsv"):
        p = row["p"]
        shuffles = (matrix.graph.arrange("random", matrix.view, seed=seed) for seed in range(_SHUFFLES))
        shuffle = statistics.median(symrect.partition(other, p, algorithm="uni").max_load for other in shuffles)
        free, equal = (symrect.partition(matrix, p, algorithm="bal", part_sizes=sizes) for sizes in (None, "equal"))
        ratios.append([load / free.lower_bound for load in (shuffle, free.max_load, equal.max_load)])
        above = [name for name, result in (("free", free), ("equal", equal)) if result.max_load > row[name]]
        figures = [figure for result in (free, equal) for figure in (result.max_load, f"{result.seconds:.2f}")]
        yield [row["file"], p, free.lower_bound, shuffle, *figures, ", ".join(above)]
    shuffled, moved, sized = (f"{statistics.geometric_mean(column) - 1:+.1%}" for column in zip(*ratios, strict=True))
    yield ["Above the bound, geometric mean", "", "", shuffled, moved, "", sized, "", ""]


def _rmat_rows(setup: Setup) -> Iterator[list[object]]:
    graph, file = symrect.rmat(setup.scale(20)), setup.folder / "balanced.mtx"
    for view in ("symmetric", "upper"):
        matrix, peer = graph.arrange(view=view), None
        if setup.peer:
            symrect.export(symrect.partition(matrix, 1), file)
            peer = Peer(setup.peer, file)
        for p in (8, 32, 128):
            work = partial(_balanced, matrix, p)
            seconds, theirs = peer.against(work, ["opal"], "--p", p) if peer else (median_seconds(work, 3), None)
            result, shown = work(), f"{'>' * theirs.stopped}{theirs.seconds:.2f}" if theirs else ""
            yield [view, p, f"{result.max_load / result.lower_bound - 1:.3%}", f"{seconds:.2f}", shown]


def _balanced(matrix: symrect.Matrix, p: int) -> symrect.Partition:
    return symrect.partition(without_index(matrix), p, algorithm="bal")


def _growth_rows(setup: Setup) -> Iterator[list[object]]:
    for view in ("symmetric", "upper"):
        command = sys.executable, "-m", "benchmarks.balanced", view
        small, large = (json.loads(run_command(*command, setup.scale(scale)).output) for scale in (20, 22))
        yield [view, 32, f"{large[0] / small[0]:.1f}×", f"{large[1]:.1f}"]


def _measure(view: str, scale: int) -> tuple[float, float]:
    matrix = symrect.rmat(scale).arrange(view=view)
    seconds = median_seconds(partial(_balanced, matrix, 32), 3)
    tracemalloc.start()  # it sees NumPy's arrays, and no compiled function of `bal` allocates
    _balanced(matrix, 32)
    return seconds, tracemalloc.get_traced_memory()[1] / matrix.nnz


if __name__ == "__main__":
    print(json.dumps(_measure(sys.argv[1], int(sys.argv[2]))))
