"""Run an algorithm on the grid, then again on grids whose lines are packed around its cuts."""

from dataclasses import replace

import numpy as np

from symrect.algorithms import ALGORITHMS, Algorithm
from symrect.algorithms.goal import Goal, Solution
from symrect.engine.counts import Counts
from symrect.engine.cuts import even_cuts, padded
from symrect.errors import SymrectError
from symrect.out_of_core.counts import GRID_BINS, GridCounts

_REFINING_PASSES = 2
# A window reaches up to `_WINDOW` lines of the last grid to each side of a cut, and gets up to `_MOST_LINES` new ones.
_WINDOW, _MOST_LINES = 8, 96


def solve_by_passes(counts: Counts, algorithm: Algorithm, goal: Goal) -> Solution:
    assert isinstance(counts, GridCounts)
    if algorithm.unsupported_on_dask:
        usable = ", ".join(name for name, row in ALGORITHMS.items() if not row.unsupported_on_dask)
        raise SymrectError(f"{algorithm.unsupported_on_dask} Choose from: {usable}.")
    grid, solve = counts, algorithm.solve

    def report(solution: Solution) -> None:
        grid.loads(solution.row_cuts, solution.col_cuts)  # this remembers the loads, so that showing them takes no pass
        if goal.on_improvement:
            goal.on_improvement(solution)

    if algorithm is ALGORITHMS["uni"]:  # its cuts do not depend on the grid, so only its loads need a pass
        solution = solve(grid, goal)
        if goal.on_improvement and goal.p:
            rows, cols = (
                padded(grid.index, grid.as_tested(cuts), len(cuts) - 1)
                for cuts in (solution.row_cuts, solution.col_cuts)
            )
            report(Solution(rows, cols))
        return solution

    share = replace(
        goal,
        time_limit=goal.time_limit / (1 + _REFINING_PASSES),
        work_limit=goal.work_limit / (1 + _REFINING_PASSES),
        on_improvement=goal.on_improvement and report,
    )
    solution = solve(grid, share)
    for number in range(1, _REFINING_PASSES + 1):
        if len(grid.index.edges) > counts.shape[0] or (goal.stop and goal.stop.is_set()):
            break
        report(solution)
        edges = _packed_edges(counts, grid, solution)
        grid = counts.on_edges(f"Refining, pass {number}", edges)
        solution = solve(grid, replace(share, start=solution))
    grid.loads(solution.row_cuts, solution.col_cuts)
    return solution


def _packed_edges(first: GridCounts, last: GridCounts, solution: Solution) -> np.ndarray:
    """Add lines around the cuts. Some of the first grid stays, since a search may now prefer other cuts."""
    cuts, edges = np.union1d(solution.row_cuts, solution.col_cuts), last.index.edges
    cut_lines = last.index.bin_of[cuts[1:-1]].astype(np.int64)
    lines = min(GRID_BINS // max(len(cut_lines), 1), _MOST_LINES)
    window = min(max(lines // _WINDOW, 1), _WINDOW)
    near = edges[(cut_lines + np.arange(-window, window + 1)[:, None]).clip(0, len(edges) - 1)]
    packed = np.linspace(near[0], near[-1], lines).astype(np.int64)
    uniform = even_cuts(first.shape[0], len(solution.row_cuts) - 1)  # one of the starts of `opt`
    return np.unique(np.concatenate([first.index.edges[::4], cuts, uniform, near.ravel(), packed.ravel()]))
