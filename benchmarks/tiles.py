"""Weights against SARMA, and handing the tiles over: in Python and as files."""

import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil

import symrect
from benchmarks.afresh import without_index
from benchmarks.measuring import Setup, in_turns, median_seconds, milliseconds, print_table, run_command
from benchmarks.peer import SYMMETRIC, Peer

_HEAVIEST = 100  # so that the sum fits SARMA's 32 bits


def run(setup: Setup) -> None:
    print_table(
        f"Weights and tiles on R-MAT {setup.scale(20)}", ["What", "Ours", "Yardstick", "Theirs", "Ratio"], _rows(setup)
    )


def _rows(setup: Setup) -> Iterator[list[str]]:
    pattern = symrect.rmat(setup.scale(20)).arrange()
    whole = pattern.to_scipy()
    whole.data = np.random.default_rng(0).zipf(2, whole.nnz).clip(1, _HEAVIEST)
    weighted = symrect.load(whole, values=True).arrange(weighted=True)
    if setup.peer:
        symrect.export(symrect.partition(weighted, 1), file := setup.folder / "weighted.mtx")
        peer = Peer(setup.peer, file, "--use-data")
        ours, opal = peer.against(lambda: symrect.partition(without_index(weighted), 8), ["opal"], "--p", 8)
        yield _timed("Weighted `ptc`, p = 8", ours, "SARMA's `opal --use-data`", opal.seconds)
        best = min(
            symrect.evaluate(weighted, sorted(set(peer.cuts(name, 8, setup.folder)))).max_load for name in SYMMETRIC
        )
        load = symrect.partition(weighted, 8, algorithm="opt").max_load
        yield ["Weighted `opt`, p = 8: load", f"{load:,}", "SARMA's best", f"{best:,}", f"{load / best - 1:+.2%}"]
    for title, matrix in (("pattern", pattern), ("with values", weighted)):
        result, copy = symrect.partition(matrix, 32), matrix.to_scipy()
        spans = list(pairwise(result.row_cuts))
        ours, theirs = in_turns(
            lambda: sum(block.nnz for _, _, block in result.tiles()),  # noqa: B023
            lambda: sum(copy[a:b, c:d].nnz for a, b in spans for c, d in spans),  # noqa: B023
            runs=3,
        )
        yield _timed(f"All tiles, p = 32, {title}", ours, "Slicing in SciPy", theirs)
    for name, what in (("tiles.parquet", "tiles"), ("graph", "biggraph")):
        done = run_command(sys.executable, "-m", "benchmarks.tiles", setup.scale(20), setup.folder / name, what)
        seconds, more, graph = map(float, done.output.split())
        ours_text = f"{seconds:.1f} s, {more / 2**20:,.0f} MiB more"
        yield [
            f"`{what}` export, p = 32",
            ours_text,
            "The graph's arrays",
            f"{graph / 2**20:,.0f} MiB",
            f"{more / graph:.2f}",
        ]


def _timed(title: str, ours: float, yardstick: str, theirs: float) -> list[str]:
    return [title, f"{milliseconds(ours)} ms", yardstick, f"{milliseconds(theirs)} ms", f"{theirs / ours:.1f}× faster"]


def _export(scale: int, path: Path, what: str) -> tuple[float, int, int]:
    """Return the seconds, the peak of resident memory above that before, and the graph's bytes. This needs Linux."""
    symrect.export(symrect.partition(symrect.rmat(10), 2), path, what)  # loads the libraries and the compiled code
    graph = symrect.rmat(scale)
    result = symrect.partition(graph, 32)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = psutil.Process().memory_info().rss
    seconds = median_seconds(lambda: symrect.export(result, path, what), 1)
    peak = 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return seconds, peak - before, 4 * graph.nnz + 8 * graph.shape[0]


if __name__ == "__main__":
    print(*_export(int(sys.argv[1]), Path(sys.argv[2]), sys.argv[3]))
