"""The refinement heuristics: `pbd`, "pick best direction", and `pbi`, "pick best iteration".

A refinement weighs each row by its most entries in any one part of the current cuts, then splits those weights
optimally in one dimension. It costs one pass over the entries. The iterations often fall into a cycle, so each answer
is remembered.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from symrect.algorithms.goal import Goal, Solution
from symrect.algorithms.incremental_weights import IncrementalWeights
from symrect.engine.bins import PagedTable, bin_at, paged_table
from symrect.engine.counts import EntryCounts
from symrect.engine.cuts import padded
from symrect.engine.index import MOST_SWEEPS, strip_count
from symrect.engine.pattern import Pattern, weight_at
from symrect.runtime.compiling import compiled
from symrect.runtime.progress import checkpoint, wait_for_timing
from symrect.runtime.threads import each, weighted_shares

Cuts = tuple[int, ...]

_ENTRIES_PER_SWEEP = 4  # a shorter row is not worth sweeping


class _Refiner:
    def __init__(self, counts: EntryCounts, p: int, incremental: bool = False) -> None:
        self.counts, self.p, self._may_be_incremental = counts, p, incremental
        self._incremental: IncrementalWeights | None = None
        self._earlier, self._weight_before = np.empty(0), np.zeros(counts.shape[0] + 1, np.int64)
        self.whole: Cuts = (0, *[counts.shape[0]] * p)
        self._known: dict[tuple[Cuts, bool], Cuts] = {}

    def refine(self, cuts: Cuts, by_rows: bool) -> Cuts:
        checkpoint("Refining")
        wait_for_timing()
        key = cuts, by_rows or self.counts.view == "symmetric"
        if key not in self._known:
            distinct = np.unique(cuts)
            weights = self._row_weights(distinct) if key[1] else col_weights(self.counts.pattern, distinct)
            _split_chain(weights, self._weight_before, found := np.zeros(self.p + 1, np.int64))
            self._known[key] = tuple(found.tolist())
        return self._known[key]

    def _row_weights(self, cuts: np.ndarray) -> np.ndarray:
        if self._incremental and not self._incremental.covers(cuts):
            # Cuts that have left their windows once are likely to do so again.
            self._incremental, self._may_be_incremental = None, False
        elif self._may_be_incremental and not self._incremental:
            self._incremental = IncrementalWeights.after(self.counts.pattern, self._earlier, cuts)
        self._earlier = cuts
        return self._incremental.row_weights(cuts) if self._incremental else row_weights(self.counts.pattern, cuts)

    def load(self, cuts: Cuts) -> int:
        distinct = np.unique(cuts)
        return self.counts.max_load(distinct, distinct)

    def solution(self, cuts: Cuts) -> Solution:
        found = np.unique(cuts)
        return Solution.symmetric(found if len(found) > self.p else padded(self.counts.index, found, self.p))


def pick_best_direction(counts: EntryCounts, goal: Goal) -> Solution:
    refiner = _Refiner(counts, goal.p, incremental=True)
    row_cuts, col_cuts = refiner.refine(refiner.whole, True), refiner.refine(refiner.whole, False)
    by_rows = refiner.load(row_cuts) < refiner.load(col_cuts)
    cuts = row_cuts if by_rows else col_cuts
    for _ in range(goal.iterations):
        previous, cuts = cuts, refiner.refine(cuts, by_rows)
        if math.dist(cuts, previous) <= goal.tolerance:
            break
    return refiner.solution(cuts)


def pick_best_iteration(counts: EntryCounts, goal: Goal) -> Solution:
    refiner = _Refiner(counts, goal.p)
    load = cache(refiner.load)
    cuts = best = refiner.whole
    for _ in range(goal.iterations):
        row_cuts = refiner.refine(cuts, True)
        col_cuts = refiner.refine(row_cuts, False)
        cuts = min(row_cuts, col_cuts, key=load)
        best = min(best, cuts, key=load)
    return refiner.solution(best)


def row_weights(pattern: Pattern, col_cuts: np.ndarray) -> np.ndarray:
    """Return each row's most entries in any one column part."""
    if len(col_cuts) == 2:
        return pattern.row_loads.astype(_load_type(pattern))
    weights, part_of = np.empty(pattern.shape[0], _load_type(pattern)), paged_table(col_cuts)

    def weigh(share: tuple[int, int]) -> None:
        # The spare cells keep the tallies of two threads off one cache line.
        tally = np.zeros(len(col_cuts) + 16, np.int64)
        matrix = pattern.indptr, pattern.indices, pattern.weights, pattern.load_before
        _weigh_rows(*matrix, col_cuts, part_of, *share, tally, weights)

    each(weigh, weighted_shares(pattern.indptr))
    return weights


def col_weights(pattern: Pattern, row_cuts: np.ndarray) -> np.ndarray:
    """Return each column's most entries in any one row part, without transposing."""
    if len(row_cuts) == 2:
        return pattern.col_loads.astype(_load_type(pattern))
    starts, n = pattern.indptr[row_cuts], pattern.shape[1]

    def weigh(share: tuple[int, int]) -> np.ndarray:
        weights = np.zeros(n, _load_type(pattern))
        _weigh_cols(starts, pattern.indices, pattern.weights, *share, np.zeros(n, _load_type(pattern)), weights)
        return weights

    first, *others = each(weigh, weighted_shares(starts, n))
    for other in others:
        np.maximum(first, other, out=first)
    return first


def _load_type(pattern: Pattern) -> type[np.integer]:
    return np.int32 if pattern.weights is None else np.int64


@compiled
def _weigh_rows(
    indptr: np.ndarray,
    indices: np.ndarray,
    entry_weights: Any,
    load_before: np.ndarray,
    cuts: np.ndarray,
    part_of: PagedTable,
    first: int,
    last: int,
    tally: np.ndarray,
    weights: np.ndarray,
) -> None:
    """A row's tallies start from the load above it, which no earlier tally exceeds, so none needs clearing."""
    parts = len(cuts) - 1
    for row in range(first, last):
        start, base = indptr[row], load_before[row]
        most = base
        if entry_weights is None and parts <= MOST_SWEEPS and indptr[row + 1] - start >= _ENTRIES_PER_SWEEP * parts:
            # One vectorised sweep for each part makes `pbd` and `pbi` up to 1.9 times as fast as the loop below.
            # Start at the right, where the upper view has its entries, and stop when the rest is too light to matter.
            part, rest, most = parts - 1, indptr[row + 1] - start, 0
            while rest > most:
                count = strip_count(indices, start, indptr[row + 1], cuts[part], cuts[part + 1]) if part else rest
                part, rest, most = part - 1, rest - count, max(most, count)
            weights[row] = most
            continue
        for k in range(np.uint64(start), np.uint64(indptr[row + 1])):
            part = bin_at(part_of, indices[k])
            count = max(tally[part], base) + weight_at(entry_weights, k)
            tally[part] = count
            most = max(most, count)
        weights[row] = most - base


@compiled
def _weigh_cols(
    starts: np.ndarray,
    indices: np.ndarray,
    entry_weights: Any,
    first: int,
    last: int,
    tally: np.ndarray,
    weights: np.ndarray,
) -> None:
    for part in range(first, last):
        cols = indices[starts[part] : starts[part + 1]]
        for k in range(np.uint64(starts[part]), np.uint64(starts[part + 1])):
            tally[np.uint32(indices[k])] += weight_at(entry_weights, k)
        # A sweep over all columns vectorises, so it wins unless the part touches few of them.
        if len(tally) < 8 * len(cols):
            for col in range(len(tally)):
                weights[col], tally[col] = max(weights[col], tally[col]), 0
        else:
            for col in cols:
                weights[col], tally[col] = max(weights[col], tally[col]), 0


@compiled
def _greedy_chain(before: np.ndarray, limit: int, cuts: np.ndarray) -> bool:
    """Take each cut as far as `limit` allows, and tell whether the last one reaches the end."""
    for i in range(1, len(cuts)):
        cuts[i] = np.searchsorted(before, before[cuts[i - 1]] + limit, side="right") - 1
    return cuts[-1] == len(before) - 1


@compiled
def _split_chain(weights: np.ndarray, before: np.ndarray, cuts: np.ndarray) -> None:
    """Split weights into ranges with the least bottleneck, each cut as far right as it allows."""
    total = heaviest = 0
    for k in range(len(weights)):
        total, heaviest = total + weights[k], max(heaviest, weights[k])
        before[k + 1] = total
    low = total // (len(cuts) - 1)
    high = low + heaviest + 1
    while low < high:
        middle = (low + high) >> 1
        if _greedy_chain(before, middle, cuts):
            high = middle
        else:
            low = middle + 1
    _greedy_chain(before, high, cuts)
