"""Nicol's rectilinear partitioning, in which rows and columns get separate cuts.

With one direction's cuts fixed, a greedy probe decides exactly whether the other's can meet a
load, so bisection finds the best ones. The directions alternate until nothing changes.
"""

import numpy as np

from symrect.algorithms.goal import Goal, Solution
from symrect.engine.counts import Counts
from symrect.engine.cuts import padded
from symrect.engine.index import TileIndex
from symrect.engine.stretch import COLS, ROWS, stretch
from symrect.runtime.compiling import compiled
from symrect.runtime.progress import checkpoint


def nicol(counts: Counts, goal: Goal) -> Solution:
    row_cuts, load = best_cuts(counts, np.array([0, counts.shape[1]]), ROWS, goal.p, counts.total)
    seen = set()
    while (key := row_cuts.tobytes()) not in seen:
        seen.add(key)
        col_cuts, load = best_cuts(counts, row_cuts, COLS, goal.q, load)
        row_cuts, load = best_cuts(counts, col_cuts, ROWS, goal.p, load)
    return Solution(padded(counts.index, row_cuts, goal.p), padded(counts.index, col_cuts, goal.q))


def best_cuts(counts: Counts, fixed: np.ndarray, side: int, parts: int, load: int) -> tuple[np.ndarray, int]:
    """Return the best cuts for one side and their load, given a `load` that is known to be reachable.

    Greedy cuts only move right as the limit grows, so those of a failed probe (`left`) and of a successful one
    (`right`) bracket all later probes. The limit falls by a small step at first, since late rounds gain little.
    """
    index, n = counts.index, counts.shape[side]
    left, right = np.zeros(parts + 1, np.int64), np.zeros(parts + 1, np.int64)
    low, step = -(-counts.total // (parts * (len(fixed) - 1))), 1
    _probe(index, fixed, side, load, left, np.full(parts + 1, n), right)
    while low < load:
        checkpoint()
        limit = max(load - step, (low + load) // 2)
        _probe(index, fixed, side, limit, left, right, cuts := np.zeros_like(left))
        if cuts[-1] == n:
            right, load, step = cuts, limit, step * 8
        else:
            left, low = cuts, limit + 1
    return counts.as_tested(right), load


@compiled
def _probe(
    index: TileIndex, fixed: np.ndarray, side: int, limit: int, left: np.ndarray, right: np.ndarray, cuts: np.ndarray
) -> None:
    for i in range(1, len(cuts)):
        start, end = cuts[i - 1], right[i]
        near = max(start, left[i])
        for cells_only in (True, False):
            for j in range(len(fixed) - 1):
                if end > near:
                    end = stretch(index, start, near, end, fixed[j], fixed[j + 1], side, limit, cells_only)
        cuts[i] = end
