"""Entries sorted by tile, a piece at a time, in about one pass whatever the number of parts."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from symrect.engine.bins import PagedTable, bin_at, paged_table
from symrect.engine.index import strip_count
from symrect.engine.pattern import Pattern
from symrect.runtime.compiling import as_int64, compiled, compiled_inline
from symrect.runtime.progress import checkpoint

_PIECE = 2**19  # entries
_SHORT_ROW = 128


class Piece(NamedTuple):
    rows: np.ndarray
    cols: np.ndarray
    values: np.ndarray | None = None

    def part(self, start: int, stop: int) -> "Piece":
        return Piece(
            self.rows[start:stop], self.cols[start:stop], None if self.values is None else self.values[start:stop]
        )


def band(pattern: Pattern, first: int, last: int) -> Piece:
    """Return the entries of some rows, by rising row and column."""
    rows, cols = pattern.rows(first, last), pattern.cols(first, last)
    if pattern.values is not None:
        return Piece(rows, cols, pattern.values[pattern.indptr[first] : pattern.indptr[last]])
    fine, middle, coarse = (np.zeros((pattern.shape[1] >> 6 * level) + 1, np.uint64) for level in (1, 2, 3))
    rising = np.empty_like(cols)
    _sort_rows(pattern.indptr[first : last + 1], cols, fine, middle, coarse, rising)
    return Piece(rows, rising)


def pieces_of(pattern: Pattern, row_cuts: np.ndarray) -> Iterator[Piece]:
    ends = np.searchsorted(pattern.indptr, np.arange(_PIECE, pattern.nnz, _PIECE))
    for first, last in pairwise(np.union1d(row_cuts, ends.clip(row_cuts[0], row_cuts[-1])).tolist()):
        checkpoint("Writing", pattern.indptr[first] / max(pattern.nnz, 1))
        if pattern.indptr[last] > pattern.indptr[first]:
            yield band(pattern, first, last)


class Tiler:
    def __init__(self, row_cuts: np.ndarray, col_cuts: np.ndarray) -> None:
        self.row_cuts, self.col_cuts, self.q = row_cuts, col_cuts, len(col_cuts) - 1
        self._row_part, self._col_part = paged_table(row_cuts), paged_table(col_cuts)

    def sorted(self, piece: Piece, local: bool) -> tuple[Piece, np.ndarray, np.ndarray]:
        """Sort stably by tile. Return the entries, the numbers of the tiles that hold some, and where each starts."""
        if not len(piece.rows):
            return piece, np.empty(0, np.int64), np.zeros(1, np.int64)
        top, bottom = np.searchsorted(self.row_cuts, [piece.rows.min(), piece.rows.max()], "right") - 1
        ends, keys = np.zeros((bottom + 1 - top) * self.q + 1, np.int64), np.empty(len(piece.rows), np.uint32)
        _count(piece.rows, piece.cols, self._row_part, self._col_part, top, self.q, keys, ends)
        filled = np.flatnonzero(ends[1:])
        starts = np.cumsum(ends, out=ends)[[*filled, -1]]
        found = _scattered(piece, keys, ends)
        tiles = filled + top * self.q
        if local:
            _make_local(found.rows, found.cols, starts, self.row_cuts[tiles // self.q], self.col_cuts[tiles % self.q])
        return found, tiles, starts

    def tiles(self, piece: Piece) -> Iterator[tuple[int, int, Piece]]:
        """Yield each tile's place and its entries, with indices local to it."""
        found, tiles, starts = self.sorted(piece, local=True)
        for tile, (start, stop) in zip(tiles.tolist(), pairwise(starts.tolist()), strict=True):
            yield tile // self.q, tile % self.q, found.part(start, stop)


def _scattered(piece: Piece, keys: np.ndarray, cursor: np.ndarray) -> Piece:
    """Compiled code moves 8-byte integers only. Values of that size pass as such, and for others it moves indices."""
    rows, cols, values = np.empty_like(piece.rows), np.empty_like(piece.cols), piece.values
    if values is None:
        _scatter(keys, cursor, *piece, rows, cols, None)
        return Piece(rows, cols)
    words = values.view(np.int64) if values.itemsize == 8 else np.arange(len(values))
    _scatter(keys, cursor, piece.rows, piece.cols, words, rows, cols, moved := np.empty_like(words))
    return Piece(rows, cols, moved.view(values.dtype) if values.itemsize == 8 else values[moved])


def row_pointers(rows: np.ndarray, height: int) -> np.ndarray:
    """Return CSR's pointers for rising rows."""
    indptr = np.zeros(height + 1, np.int32 if len(rows) < 2**31 else np.int64)
    np.cumsum(np.bincount(rows, minlength=height), out=indptr[1:])
    return indptr


@compiled_inline
def _mark(bits: np.ndarray, place: int) -> None:
    bits[np.uint64(place >> 6)] |= np.uint64(1) << np.uint64(place & 63)


@compiled_inline
def _take_lowest(bits: np.ndarray, word: int) -> int:
    found = bits[np.uint64(word)]
    bits[np.uint64(word)] = found & (found - np.uint64(1))
    return word << 6 | as_int64(trailing_zeros(found))  # type: ignore[call-arg]


@compiled
def _sort_rows(
    indptr: np.ndarray, cols: np.ndarray, fine: np.ndarray, middle: np.ndarray, coarse: np.ndarray, rising: np.ndarray
) -> None:
    """A row's columns differ, so a short row is sorted by counting the lower ones, and a long one by a bitmap.

    Each bit of a coarser bitmap stands for a word of the finer, so that empty stretches are skipped. This makes
    `Partition.tiles` twice as fast as with SciPy's `sort_indices`.
    """
    for row in range(len(indptr) - 1):
        slot = indptr[row] - indptr[0]
        own = cols[slot : indptr[row + 1] - indptr[0]]
        if len(own) <= _SHORT_ROW:
            for col in own:
                rising[np.uint64(slot + strip_count(own, 0, len(own), 0, col))] = col
            continue
        for col in own:
            _mark(fine, col)
            _mark(middle, col >> 6)
            _mark(coarse, col >> 12)
        for top in range(len(coarse)):
            while coarse[top]:
                upper = _take_lowest(coarse, top)
                while middle[np.uint64(upper)]:
                    lower = _take_lowest(middle, upper)
                    while fine[np.uint64(lower)]:
                        rising[np.uint64(slot)] = _take_lowest(fine, lower)
                        slot += 1


@compiled
def _count(
    rows: np.ndarray,
    cols: np.ndarray,
    row_part: PagedTable,
    col_part: PagedTable,
    top: int,
    q: int,
    keys: np.ndarray,
    counts: np.ndarray,
) -> None:
    one_band = len(counts) == q + 1
    for k in range(len(rows)):
        key = (0 if one_band else (np.int64(bin_at(row_part, rows[k])) - top) * q) + np.int64(bin_at(col_part, cols[k]))
        keys[k] = key
        counts[np.uint64(key + 1)] += 1


@compiled
def _scatter(
    keys: np.ndarray,
    cursor: np.ndarray,
    rows: np.ndarray,
    cols: np.ndarray,
    values: Any,
    new_rows: np.ndarray,
    new_cols: np.ndarray,
    new_values: Any,
) -> None:
    for k in range(len(keys)):
        slot = np.uint64(cursor[keys[k]])
        cursor[keys[k]] += 1
        new_rows[slot], new_cols[slot] = rows[k], cols[k]
        if values is not None:
            new_values[slot] = values[k]


@compiled
def _make_local(rows: np.ndarray, cols: np.ndarray, starts: np.ndarray, tops: np.ndarray, lefts: np.ndarray) -> None:
    """Count from each tile's corner. This makes `Partition.tiles` 1.3 times as fast as NumPy's way."""
    for tile in range(len(tops)):
        top, left = np.int32(tops[tile]), np.int32(lefts[tile])
        for k in range(np.uint64(starts[tile]), np.uint64(starts[tile + 1])):
            rows[k] -= top
            cols[k] -= left
