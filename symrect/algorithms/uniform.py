"""Uniform cuts, and the paper's bisection on p that turns any method for p into one for a load."""

import math
from collections.abc import Callable

from symrect.algorithms.goal import Goal, Solution
from symrect.engine.counts import Counts
from symrect.engine.cuts import even_cuts
from symrect.runtime import limits
from symrect.runtime.progress import checkpoint


def uniform(counts: Counts, goal: Goal) -> Solution:
    return Solution(even_cuts(counts.shape[0], goal.p), even_cuts(counts.shape[1], goal.q))


def uniform_for_load(counts: Counts, goal: Goal) -> Solution:
    rows, cols = counts.shape

    def cut(p: int) -> Solution:
        return uniform(counts, Goal(min(p, rows), min(p, cols)))

    # A part no wider than the square root of the limit meets it even where the matrix is full.
    surely_enough = -(-max(rows, cols) // math.isqrt(max(goal.max_load // max(counts.heaviest, 1), 1)))
    return bisect_parts(counts, goal.max_load, surely_enough, cut(min(surely_enough, limits.PARTS.value + 1)), cut)


def bisect_parts(counts: Counts, limit: int, high: int, best: Solution, cut: Callable[[int], Solution]) -> Solution:
    """Return the fewest parts seen to meet `limit`, given that `best` meets it with `high` parts.

    No p above `limits.PARTS` is tried. If no smaller p meets the limit, `best` is returned, and `solve` refuses it.
    """
    low, fewest = 1, counts.parts_bound(limit)
    while low < high:
        p = (low + high) // 2
        if p > limits.PARTS.value:
            high = p
            continue
        checkpoint(f"Trying {p:,} parts")
        trial = cut(p) if p >= fewest else None
        if trial and counts.fits(trial.row_cuts, trial.col_cuts, limit):
            high, best = p, trial
        else:
            low = p + 1
    return best
