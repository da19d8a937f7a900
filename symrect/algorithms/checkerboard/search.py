"""The entry point of `chk`. It runs rounds of doubling effort, keeps the best outcome, and puts it in order."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from symrect.algorithms.checkerboard.board import Board, Outcome
from symrect.algorithms.checkerboard.budget import Budget, TimeIsUp
from symrect.algorithms.checkerboard.shares import heaviest_parts, shares_of
from symrect.algorithms.goal import Goal, Solution
from symrect.engine.arrange import reordered, stable_order, transposed
from symrect.engine.counts import Counts, EntryCounts
from symrect.engine.cuts import cuts_of_parts, fill_empty_parts
from symrect.engine.pattern import Pattern
from symrect.runtime.progress import checkpoint

# The first round ignores the clock. It sweeps about so many pins on each level, within these bounds on the sweeps.
_FIRST_SWEPT_PINS, _FEWEST_SWEEPS, _MOST_FIRST_SWEEPS = 4_000_000, 2, 4
# It samples so many pins for each side, or so many for each net if that is more. Each round doubles that.
_FIRST_PINS, _PINS_PER_NET = 2_000_000, 3
_MOST_PINS = 2**31  # A net's slots are numbered in 32 bits.
_PROGRESS = 0.005  # A round must gain this share of the load or the volume, to count as progress.
_IDLE_ROUNDS, _MOST_ROUNDS = 2, 8


def least_volume(counts: Counts, goal: Goal) -> Solution:
    budget, pattern = Budget(goal), counts.entries()
    checkpoint("Clustering vertices")
    patterns = [pattern, pattern if counts.view == "symmetric" else transposed(pattern)]
    limit = max(goal.tile_limit, counts.load_bound(goal.p, goal.q))
    search, reported = _Search(patterns, goal, limit, budget), None
    with suppress(TimeIsUp):
        for best in search.rounds():
            if goal.on_improvement and not (reported and reported[0].parts is best.parts):
                reported = best, _solution(patterns, best, goal)
                goal.on_improvement(reported[1])
    best = search.best
    del search  # This frees its memory before the matrix is reordered.
    if reported and reported[0].parts is best.parts:
        return reported[1]
    found = _solution(patterns, best, goal)
    if goal.on_improvement:
        goal.on_improvement(found)
    return found


class _Search:
    best: Outcome

    def __init__(self, patterns: list[Pattern], goal: Goal, limit: int, budget: Budget) -> None:
        self._board = Board(patterns, (goal.p, goal.q), goal.same_vertices, budget)
        self._pattern, self._limit, self._budget = patterns[0], limit, budget

    def rounds(self) -> Iterator[Outcome]:
        """Yield the best outcome after each round. A round starts afresh, and then improves the best of all."""
        board, limit, (rows, cols) = self._board, self._limit, self._pattern.shape
        all_pins = min(self._pattern.nnz + max(rows, cols), _MOST_PINS)
        pins = min(max(_FIRST_PINS, _PINS_PER_NET * max(rows, cols)), all_pins)
        sweeps, idle = min(max(_FIRST_SWEPT_PINS // pins, _FEWEST_SWEEPS), _MOST_FIRST_SWEEPS), 0
        board.sample_nets(pins)
        board.start(0, limit, sweeps)
        for self.best in board.balance(limit):
            pass
        self._budget.may_end = True
        for number in range(1, _MOST_ROUNDS):
            yield self.best
            self._budget.spend(0)
            if idle >= _IDLE_ROUNDS or self._rank(self.best) == (limit, 0):
                return
            if pins < all_pins:
                board.sample_nets(pins := min(2 * pins, all_pins))
            before = self.best = board.resume(self.best)
            for side in (0, 1):
                board.improve(side, limit, sweeps)
            self._keep_if_best()
            board.start(number % 2, limit, sweeps := 2 * sweeps)
            self._keep_if_best()
            gains = (
                new < (1 - _PROGRESS) * old for new, old in zip(*map(self._rank, (self.best, before)), strict=True)
            )
            idle = 0 if any(gains) else idle + 1

    def _keep_if_best(self) -> None:
        for outcome in self._board.balance(self._limit):
            self.best = min(self.best, outcome, key=self._rank)

    def _rank(self, outcome: Outcome) -> tuple[int, int]:
        return max(outcome.load, self._limit), outcome.volume


def _solution(patterns: list[Pattern], outcome: Outcome, goal: Goal) -> Solution:
    """Order each side by its parts, and within those by the other side's, which keeps a cluster together."""
    sizes = goal.p, goal.q
    parts = [fill_empty_parts(part.copy(), size) for part, size in zip(outcome.parts, sizes, strict=True)]
    orders = []
    for side, other in ((0, 1), (1, 0)):
        within = parts[other]
        if not goal.same_vertices:
            within = heaviest_parts(shares_of(patterns[side], parts[other], sizes[other]))
        orders.append(stable_order(parts[side].astype(np.int64) * sizes[other] + within))
    return Solution(
        *map(cuts_of_parts, parts),
        old_positions=orders[0],
        old_col_positions=orders[1],
        counts=EntryCounts(reordered(patterns[0], orders[0], col_order=orders[1]), "stored"),
    )
