"""How good the cuts and the bounds of `opt` are, within its time limit."""

import statistics
from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import suppress
from threading import Event, Timer

import symrect
from benchmarks.measuring import Setup, print_table
from benchmarks.peer import SYMMETRIC, Peer
from benchmarks.real_graphs import rows_of
from symrect.exports.entries import as_pattern
from symrect.runtime.progress import Cancelled, monitored

HEADER = ["Rows", "Limit", "Proven", "Load: mean", "Load: worst", "Proven gap: mean", "Gap: worst", "Slowest"]
_CASES: list[tuple[str, Container[int], float, str]] = [
    ("p ≤ 8, against the optimum", range(9), 2, "optimum"),
    ("p = 16, against SARMA's best", [16], 2, "peer_best"),
    ("p = 32, against SARMA's best", [32], 2, "peer_best"),
]
_MOST_PARTS = 4000, 8192


def run(setup: Setup) -> None:
    if setup.datasets and not setup.quick:
        print_table("`opt` on real graphs", HEADER, real_rows(setup, _CASES))
        against = ("the reference", "the other algorithms", "SARMA's best")
        header = ["p", *(title for other in against for title in (f"Against {other}: mean", "Worst")), "Slowest"]
        print_table("`opt` with many parts", header, _many_rows(setup))
    header = ["p", "`uni`", "`pal`", "`opt`", "Proven bound", "Gap", "Seconds"]
    print_table(f"`opt` on R-MAT scale {setup.scale(20)}, `upper` view", header, _rmat_rows(setup))


def real_rows(setup: Setup, cases: list[tuple[str, Container[int], float, str]]) -> Iterator[list[str]]:
    for title, sizes, limit, column in cases:
        loads, gaps, seconds = [], [], []
        for row, matrix in (pair for pair in rows_of(setup, "expected.tsv") if pair[0]["p"] in sizes):
            result = symrect.partition(matrix, row["p"], algorithm="opt", time_limit=limit)
            loads.append(result.max_load / row[column])
            gaps.append(result.max_load / result.lower_bound)
            seconds.append(result.seconds)
        figures = [*_mean_and_worst(loads), *_mean_and_worst(gaps)]
        yield [title, f"{limit} s", f"{gaps.count(1)} of {len(gaps)}", *figures, f"{max(seconds):.2f} s"]


def _mean_and_worst(ratios: list[float]) -> list[str]:
    return [f"{summary(ratios) - 1:+.1%}" if ratios else "" for summary in (statistics.geometric_mean, max)]


def _many_rows(setup: Setup) -> Iterator[list[str]]:
    found: dict[int, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row, matrix in rows_of(setup, "many_parts.tsv"):
        for wanted in (row["p"], *(_MOST_PARTS if row["p"] == 1000 else ())):
            result = symrect.partition(matrix, p := min(wanted, matrix.shape[0]), algorithm="opt")
            columns = found[wanted]
            columns["ours"].append(result.max_load / min(_loads_in_time(matrix, p)))
            columns["seconds"].append(result.seconds)
            if p == row["p"]:
                columns["known"].append(result.max_load / min(row["released_opt"], row["reweighted"]))
            if setup.peer and p <= 128:
                symrect.export(as_pattern(result), file := setup.folder / "many.mtx")
                peer = Peer(setup.peer, file)
                all_cuts = (sorted(set(peer.cuts(name, p, setup.folder))) for name in SYMMETRIC)
                best = min(symrect.evaluate(matrix, cuts).max_load for cuts in all_cuts)
                columns["theirs"].append(result.max_load / best)
    for p, columns in found.items():
        ratios = [cell for name in ("known", "ours", "theirs") for cell in _mean_and_worst(columns[name])]
        yield [str(p), *ratios, f"{max(columns['seconds']):.2f} s"]


def _loads_in_time(matrix: symrect.Matrix, p: int) -> list[float]:
    """Run the other symmetric algorithms that keep the order, each for as long as `opt` has."""
    loads = []
    for name in ("uni", "pbd", "pbi", "ptc", "pal"):
        timer = Timer(2, (cancel := Event()).set)
        timer.start()
        with suppress(Cancelled), monitored(cancel):
            loads.append(symrect.partition(matrix, p, algorithm=name).max_load)
        timer.cancel()
    return loads


def _rmat_rows(setup: Setup) -> Iterator[list[str]]:
    matrix = symrect.rmat(setup.scale(20)).arrange(view="upper")
    for p in (8, 32, 128):
        limit = 0.1 if setup.quick else 2
        *others, best = (
            symrect.partition(matrix, p, algorithm=name, time_limit=limit) for name in ("uni", "pal", "opt")
        )
        loads = [f"{load:,}" for load in (*(other.max_load for other in others), best.max_load, best.lower_bound)]
        yield [str(p), *loads, f"{best.max_load / best.lower_bound - 1:.2%}", f"{best.seconds:.2f}"]
