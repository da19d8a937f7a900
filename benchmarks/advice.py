"""Whether `recommend`, whose choices take turns, gives the times that `measure` gives for each choice alone."""

import statistics
from collections.abc import Iterator

import numpy as np

import symrect
from benchmarks.measuring import Setup, print_table
from benchmarks.timing import graphs

_PARTS, _WORKERS, _ROUNDS, _MOST_ENTRIES = 8, 16, 5, 3_000_000


def run(setup: Setup) -> None:
    header = ["Graph", "Kernel", "Slowest tile", "Makespan", "Spread", "`measure` against itself", "Within the spread"]
    print_table("`recommend` over `measure`: the median and the range of its choices", header, _rows(setup))


def _rows(setup: Setup) -> Iterator[list[str]]:
    for name, graph in graphs(setup):
        for kernel in ("spmv", "spmm") if graph.nnz <= _MOST_ENTRIES else ():
            rounds = np.array([_round(graph, kernel, 0.05 if setup.quick else 2) for _ in range(_ROUNDS)])
            slowest, makespan, again, spread = np.median(rounds, axis=0).T
            within = np.abs(slowest - 1) <= spread
            ranges = [
                f"{np.median(own):.2f} ({own.min():.2f} to {own.max():.2f})" for own in (slowest, makespan, again)
            ]
            spread_text = f"{statistics.median(spread):.0%}"
            yield [name, f"`{kernel}`", *ranges[:2], spread_text, ranges[2], f"{within.sum()} of {len(within)}"]


def _round(graph: symrect.Graph, kernel: str, budget: float) -> list[list[float]]:
    """Return four figures for each choice. The third compares two runs of `measure`, to show the machine's noise."""
    ranking = symrect.recommend(graph, _PARTS, kernel, _WORKERS, time_limit=budget / 10, budget=budget)
    rows = list(ranking.sort_values("choice").itertuples())
    first, second = ([symrect.measure(row.result, kernel, budget=budget / 7) for row in rows] for _ in range(2))
    figures = []
    for row, alone, again in zip(rows, first, second, strict=True):
        ratios = row.slowest / alone.slowest, row.makespan / alone.makespan(_WORKERS), again.slowest / alone.slowest
        figures.append([*ratios, float(np.nanmax([row.spread, alone.spread, 0]))])
    return figures
