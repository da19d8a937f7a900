"""Weigh the rows for cuts that hardly move any more, without a pass over all entries. Only `pbd` uses this.

Only columns in a window around a cut can still change part. One pass sets their entries aside, and counts the others by
row and part. Later refinements then read little more than what was set aside. That makes `pbd` 1.5 to 1.7 times as fast
on an R-MAT graph in the degree order, and no slower in the natural order.
"""

from typing import NamedTuple

import numpy as np

from symrect.engine.bins import PagedTable, bin_at, paged_table
from symrect.engine.pattern import Pattern
from symrect.runtime.compiling import as_int64, compiled
from symrect.runtime.threads import each, weighted_shares

_MOST_PARTS_TALLIED = 32
_MOST_SET_ASIDE = 0.1  # as a share of all entries
_LEAST_ENTRIES = 500_000  # a pass over fewer costs less than preparing for this


class _SetAside(NamedTuple):
    """The rows of one thread's share that have an entry in a window, and the columns of those entries."""

    rows: np.ndarray
    ends: np.ndarray  # where each row ends in `cols`
    cols: np.ndarray
    outside: np.ndarray  # for each of those rows and each part, the entries outside the windows


class IncrementalWeights:
    def __init__(self, pattern: Pattern, low: np.ndarray, high: np.ndarray, room: int) -> None:
        self._low, self._high, p = low, high, len(low) + 1
        self._weights = np.empty(pattern.shape[0], np.int32)
        # Even bins lie wholly in one part, and odd ones are windows.
        bins = paged_table(np.array([0, *np.column_stack([low, high]).ravel(), pattern.shape[1]]))

        def set_aside(share: tuple[int, int]) -> _SetAside:
            most = min(share[1] - share[0], room) + 1
            rows, ends, cols = np.empty(most, np.int32), np.empty(most, np.int64), np.empty(room + 1, np.int32)
            aside = _SetAside(rows, ends, cols, np.empty((most, p), np.int32))
            count = _set_aside(
                pattern.indptr, pattern.indices, bins, *share, np.zeros(2 * p + 32, np.int32), aside, self._weights
            )
            return aside._replace(rows=rows[:count])

        self._aside = each(set_aside, weighted_shares(pattern.indptr))

    @classmethod
    def after(cls, pattern: Pattern, earlier: np.ndarray, cuts: np.ndarray) -> "IncrementalWeights | None":
        """Give each cut a window as wide as its last step. Return None if that would set too many entries aside."""
        if (
            pattern.weights is not None
            or pattern.nnz < _LEAST_ENTRIES
            or not 2 < len(earlier) == len(cuts) <= _MOST_PARTS_TALLIED + 1
        ):
            return None
        reach = np.abs(cuts - earlier)[1:-1] + np.diff(cuts).min() // 500 + 1
        low, high = cuts[1:-1] - reach, cuts[1:-1] + reach
        if (np.append(low, cuts[-1]) <= np.append(0, high)).any():
            return None
        room = sum(int(pattern.col_counts[start:stop].sum()) for start, stop in zip(low, high, strict=True))
        return cls(pattern, low, high, room) if room <= _MOST_SET_ASIDE * pattern.nnz else None

    def covers(self, cuts: np.ndarray) -> bool:
        return len(cuts) == len(self._low) + 2 and bool(((self._low <= cuts[1:-1]) & (cuts[1:-1] <= self._high)).all())

    def row_weights(self, cuts: np.ndarray) -> np.ndarray:
        part_of = paged_table(cuts)
        each(lambda aside: _weigh(aside, part_of, np.zeros(len(cuts) + 32, np.int32), self._weights), self._aside)
        return self._weights


@compiled
def _set_aside(
    indptr: np.ndarray,
    indices: np.ndarray,
    bins: PagedTable,
    first: int,
    last: int,
    tally: np.ndarray,
    aside: _SetAside,
    weights: np.ndarray,
) -> int:
    count = filled = 0
    for row in range(first, last):
        before, most = filled, 0
        for k in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            found = as_int64(bin_at(bins, indices[k]))
            tally[np.uint64(found)] += 1
            aside.cols[np.uint64(filled)] = indices[k]
            filled += found & 1
        for part in range(aside.outside.shape[1] if indptr[row + 1] > indptr[row] else 0):
            aside.outside[count, part], most = tally[2 * part], max(most, tally[2 * part])
            tally[2 * part] = 0
        aside.rows[count], aside.ends[count], weights[row] = row, filled, most
        count += filled > before
    return count


@compiled
def _weigh(aside: _SetAside, part_of: PagedTable, tally: np.ndarray, weights: np.ndarray) -> None:
    start = 0
    for number in range(len(aside.rows)):
        for k in range(np.uint64(start), np.uint64(aside.ends[number])):
            tally[bin_at(part_of, aside.cols[k])] += 1
        most, start = 0, aside.ends[number]
        for part in range(aside.outside.shape[1]):
            most, tally[part] = max(most, aside.outside[number, part] + tally[part]), 0
        weights[aside.rows[number]] = most
