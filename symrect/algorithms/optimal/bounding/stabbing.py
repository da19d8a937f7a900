"""Refute a load limit by packing overloaded rectangles. This is strong where the entries lie on thin curves.

A rectangle above the limit needs a cut through its rows or its columns. Give the rectangles weights, so that
those that any one cut can stab weigh at most 1 together. If all of them weigh more than p - 1, then p - 1 cuts are
too few. Any rectangles and any weights make a sound proof, so both are found by heuristics: positions that are
covered too often get a high price, dear rectangles lose weight, and the cheapest new ones are added.
"""

import numpy as np

from symrect.algorithms.optimal.bounding.branch_and_bound import REFUTED, RUNNING, UNDECIDED
from symrect.algorithms.optimal.powers import clamped_power
from symrect.algorithms.optimal.strategy import Steps
from symrect.engine.counts import Counts
from symrect.runtime.compiling import compiled, compiled_inline

_SQUARINGS = (3, 3, 4, 4, 5, 5, 6, 6)  # for each round: how often a slot's cover is squared to give its price
_HEIGHT_RATIO = 1.5  # between the heights that are tried for a rectangle
_ROWS_AT_ONCE, _STEPS_AT_ONCE, _BATCHES = 32, 20, 5
# The first round packs at least this share of what the last one does. The test gives up when a round packs too little
# for the last to reach p - 1.
_FIRST_ROUND_SHARE = 0.6


class Stabbing:
    def __init__(self, counts: Counts, p: int) -> None:
        self.index, self.p, self.spent = counts.index, p, 0
        # Slot k holds the positions after edge k, up to edge k + 1. A slot of one position is only that edge, where a
        # cut does not stab a range that ends there.
        self._last_slot = np.arange(len(self.index.edges)) - (np.diff(self.index.edges, prepend=0) == 1)
        self.restart()

    def restart(self) -> None:
        self._steps: Steps[int] | None = None

    def run(self, limit: int, work: int) -> int:
        self._steps = self._steps or self._packing(limit)
        try:
            self.spent = next(self._steps)
        except StopIteration as end:
            self.spent = 0
            return int(end.value)
        return RUNNING

    def _packing(self, limit: int) -> Steps[int]:
        grid, slots = self.index.grid, len(self.index.edges) - 1
        price_before, cover = np.arange(slots + 1.0), np.empty(slots + 1)
        spans, weights = np.empty((0, 4), np.int64), np.empty(0)
        for number, squarings in enumerate(_SQUARINGS):
            found = np.full((slots, 4), -1)
            for first in range(0, slots, _ROWS_AT_ONCE):
                last = min(first + _ROWS_AT_ONCE, slots)
                yield _cheapest(grid, self._last_slot, price_before, limit, number, first, last, found)
            found = np.unique(found[found[:, 0] >= 0], axis=0)
            kept = weights > 1e-3 * weights.mean() if len(weights) else weights > 0
            fresh = np.full(len(found), 0.1 * weights.mean() if len(weights) else 1.0)
            spans, weights = np.concatenate([spans[kept], found]), np.concatenate([weights[kept], fresh])
            if not len(spans):
                return UNDECIDED
            if (spans[:, 1] - spans[:, 0] + spans[:, 3] - spans[:, 2] == 0).any():  # one entry is above the limit
                return REFUTED
            for _ in range(_BATCHES):
                packed = _reweigh(spans, weights, squarings, _STEPS_AT_ONCE, cover, price_before, np.empty(len(spans)))
                yield _STEPS_AT_ONCE * 5 * (len(spans) + slots)
                if packed > (self.p - 1) * (1 + 1e-6):
                    return REFUTED
            if packed < (self.p - 1) * (1 - (1 - _FIRST_ROUND_SHARE) / (1 + number)):
                break
        return UNDECIDED


@compiled_inline
def _union(a: int, b: int, c: int, d: int) -> tuple[int, int, int, int]:
    """Return two ranges of slots as two that do not overlap."""
    return (min(a, c), max(b, d), 0 * a, 0 * a) if a < d and c < b else (a, b, c, d)


@compiled_inline
def _price(before: np.ndarray, a: int, b: int, c: int, d: int) -> float:
    return before[np.uint64(b)] - before[np.uint64(a)] + before[np.uint64(d)] - before[np.uint64(c)]


@compiled
def _cheapest(
    grid: np.ndarray,
    last_slot: np.ndarray,
    price_before: np.ndarray,
    limit: int,
    turn: int,
    first: int,
    last: int,
    found: np.ndarray,
) -> int:
    """For each top edge, find a cheap overloaded rectangle, as the slots that stab it. Return the work done."""
    end, work = len(grid) - 1, 0
    for top in range(first, last):
        least, height, bottom = np.inf, _HEIGHT_RATIO ** ((0.618 * (top + 7 * turn)) % 1), top
        while bottom < end and price_before[last_slot[bottom]] - price_before[top] < least:
            bottom, height = min(max(top + int(height), bottom + 1), end), height * _HEIGHT_RATIO
            upper, lower, left = grid[top], grid[bottom], 0
            if lower[end] - upper[end] <= limit:
                continue
            work += end
            for right in range(1, end + 1):
                reached = lower[right] - upper[right]
                if reached - (lower[left] - upper[left]) <= limit:
                    continue
                while reached - (lower[left + 1] - upper[left + 1]) > limit:
                    left += 1
                a, b, c, d = _union(top, last_slot[bottom], left, last_slot[right])
                if _price(price_before, a, b, c, d) < least:
                    low = bottom
                    while grid[low - 1, right] - grid[low - 1, left] - upper[right] + upper[left] > limit:
                        low -= 1
                    a, b, c, d = _union(top, last_slot[low], left, last_slot[right])
                    least, work = _price(price_before, a, b, c, d), work + 10
                    found[top, 0], found[top, 1], found[top, 2], found[top, 3] = a, b, c, d
                left += 1
    return work


@compiled
def _reweigh(
    spans: np.ndarray,
    weights: np.ndarray,
    squarings: int,
    steps: int,
    cover: np.ndarray,
    price_before: np.ndarray,
    prices: np.ndarray,
) -> float:
    """Shift weight from dear rectangles to cheap ones. Return the most cuts that a step proved to be needed."""
    needed = 0.0
    for _ in range(steps):
        cover[:] = 0
        total = most = paid = 0.0
        for k in range(len(spans)):
            total += weights[k]
            for side in range(4):
                cover[spans[k, side]] += -weights[k] if side & 1 else weights[k]
        for slot in range(len(cover) - 1):
            most = max(most, cover[slot])
            cover[slot + 1] += cover[slot]
        needed = max(needed, total / most)
        for slot in range(len(cover) - 1):
            price = clamped_power(cover[slot] / most, 100.0, squarings)
            price_before[slot + 1] = price_before[slot] + price + 1e-6
        for k in range(len(spans)):
            prices[k] = _price(price_before, spans[k, 0], spans[k, 1], spans[k, 2], spans[k, 3])
            paid += weights[k] * prices[k]
        for k in range(len(spans)):
            weights[k] *= (paid / total / prices[k]) ** (1.5 / 2**squarings) / most
    return needed
