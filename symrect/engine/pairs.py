"""From pairs of row and column to a pattern.

A single counting sort would write all over memory, and cost more per entry the larger the graph.
So pairs are first distributed into bands of rows, and then each band is sorted within the processor's cache.
"""

import numpy as np

from symrect.engine.pattern import Pattern
from symrect.engine.prefetch import prefetch
from symrect.runtime.compiling import compiled
from symrect.runtime.threads import each, even_shares, weighted_shares

_BAND_BITS = 9  # there are up to 2⁹ bands, unless one would then have more rows than 16 bits can count


def from_pairs(
    shape: tuple[int, int], rows: np.ndarray, cols: np.ndarray, distinct: bool = False, reuse: bool = False
) -> Pattern:
    """Build a pattern, dropping pairs whose row is -1. `distinct` promises that no pair occurs twice.

    With `reuse`, the pattern may take over the memory of `cols`.
    The caller has checked that all other indices lie within `shape`; compiled code does not check.
    """
    rows, cols = (np.require(ids, np.int32, ["C", "W", "A"]) for ids in (rows, cols))
    if (indptr := _row_starts(shape[0], rows)) is not None:
        shared = cols.base is not None and cols.base is rows.base  # that would keep the rows alive too
        pattern = Pattern(shape, indptr, cols if reuse and not shared else cols.copy())
    else:
        pattern = Pattern(shape, *_sorted_by_row(shape[0], rows, cols))
    return pattern if distinct else _without_repeats(pattern)


def _row_starts(n: int, rows: np.ndarray) -> np.ndarray | None:
    """Return where each row starts, if the pairs are listed row by row, and none is dropped.

    Skipping the sort makes loading such pairs 1.4 times as fast.
    """
    indptr = np.zeros(n + 1, np.int64)
    if not all(each(lambda share: _mark_ends(rows, share.start, share.stop, indptr), even_shares(len(rows)))):
        return None
    return np.maximum.accumulate(indptr, out=indptr)


def _sorted_by_row(n: int, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    shift = min(max((n - 1).bit_length() - _BAND_BITS, 0), 16)
    shares, bands = even_shares(len(rows)), ((n - 1) >> shift) + 1
    counts = [np.zeros(bands, np.int64) for _ in shares]
    each(lambda k: _count_bands(rows[shares[k]], shift, counts[k]), range(len(shares)))
    starts = np.concatenate([[0], np.cumsum(sum(counts))])
    cursors = starts[:-1] + np.cumsum(counts, axis=0) - counts
    indptr, indices, within = np.zeros(n + 1, np.int64), np.empty(starts[-1], np.int32), np.empty(starts[-1], np.uint16)
    each(
        lambda k: _fill_bands(rows[shares[k]], cols[shares[k]], shift, cursors[k].copy(), indices, within),
        range(len(shares)),
    )

    def sort(share: tuple[int, int]) -> None:
        first, last = share
        scratch = np.empty(np.diff(starts[first : last + 1]).max(initial=0), np.int32)
        _sort_bands(starts, first, last, shift, within, scratch, indptr, indices)

    each(sort, weighted_shares(starts))
    return indptr, indices


def _without_repeats(pattern: Pattern) -> Pattern:
    """Drop repeated positions, reusing the pattern's memory."""
    indptr, indices, words = pattern.indptr, pattern.indices, pattern.shape[1] // 8 + 1
    kept = np.zeros_like(indptr)
    shares = weighted_shares(indptr, words)
    each(lambda share: _pack_distinct(indptr, indices, *share, np.zeros(words, np.uint8), kept), shares)
    np.cumsum(kept, out=kept)
    for first, last in shares:
        if kept[first] != indptr[first]:
            indices[kept[first] : kept[last]] = indices[indptr[first] :][: kept[last] - kept[first]]
    return Pattern(pattern.shape, kept, indices[: kept[-1]])


@compiled
def _mark_ends(rows: np.ndarray, start: int, stop: int, indptr: np.ndarray) -> bool:
    """Note the end of each row that ends within a slice. Return False if the rows are out of order."""
    for k in range(start, stop):
        row = rows[np.uint64(k)]
        if k + 1 == len(rows) or rows[np.uint64(k + 1)] != row:
            if row < 0 or (k + 1 < len(rows) and rows[np.uint64(k + 1)] < row):
                return False
            indptr[np.uint64(row + 1)] = k + 1
    return True


@compiled
def _count_bands(rows: np.ndarray, shift: int, counts: np.ndarray) -> None:
    for row in rows:
        if row >= 0:
            counts[np.uint64(row >> shift)] += 1


@compiled
def _fill_bands(
    rows: np.ndarray, cols: np.ndarray, shift: int, cursor: np.ndarray, indices: np.ndarray, within: np.ndarray
) -> None:
    """Append each pair to its band: the column to `indices`, and the row's place in the band to `within`."""
    for k in range(len(rows)):
        row, col = rows[k], cols[k]
        if row >= 0:
            band = np.uint64(row >> shift)
            slot = cursor[band]
            indices[np.uint64(slot)], within[np.uint64(slot)], cursor[band] = col, row & (1 << shift) - 1, slot + 1
            prefetch(indices, slot + 16)
            prefetch(within, slot + 32)


@compiled
def _sort_bands(
    starts: np.ndarray,
    first: int,
    last: int,
    shift: int,
    within: np.ndarray,
    scratch: np.ndarray,
    indptr: np.ndarray,
    indices: np.ndarray,
) -> None:
    for band in range(first, last):
        start, stop = starts[band], starts[band + 1]
        rows, cols = within[start:stop], indices[start:stop]
        ends = indptr[(band << shift) + 1 :][: 1 << shift]  # first counts, then cursors, which stop at the ends
        for k in range(len(rows)):
            ends[rows[k]] += 1
            scratch[k] = cols[k]
        for row in range(len(ends)):
            ends[row], start = start, start + ends[row]
        for k in range(len(rows)):
            slot = ends[rows[k]]
            ends[rows[k]], indices[np.uint64(slot)] = slot + 1, scratch[k]


@compiled
def _pack_distinct(
    indptr: np.ndarray, indices: np.ndarray, first: int, last: int, seen: np.ndarray, kept: np.ndarray
) -> None:
    """Move the distinct columns of a range of rows to the front of the range, and count them."""
    end = indptr[first]
    for row in range(first, last):
        start = end
        for k in range(indptr[row], indptr[row + 1]):
            col = indices[np.uint64(k)]
            word, bit = np.uint64(col >> 3), 1 << (col & 7)
            indices[np.uint64(end)] = col
            end += seen[word] & bit == 0
            seen[word] |= bit
        for k in range(start, end):
            seen[np.uint64(indices[np.uint64(k)] >> 3)] = 0
        kept[row + 1] = end - start
