"""The words that tiles send to each other in one product y = A x, with a worker for each tile.

Each row and each column has a *home*, the tile that holds its y[v] or x[v]. Every other tile with an entry in column v
receives x[v] from its home, and every other tile with an entry in row v sends one partial sum to its home.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from symrect.engine.bins import PagedTable, bin_at, paged_table
from symrect.engine.hashing import mix
from symrect.engine.pattern import Pattern
from symrect.runtime.compiling import as_int64, compiled, compiled_inline
from symrect.runtime.progress import checkpoint
from symrect.runtime.threads import each, share_count

_ENTRIES_PER_SLICE = 2**20  # The count can be cancelled between two slices.


class Traffic(NamedTuple):
    """The words that each tile sends, and those that it receives. Both add up to the volume."""

    sent: np.ndarray
    received: np.ndarray


class _Tally(NamedTuple):
    """The counts for the rows, or for the columns with the tiles transposed."""

    home: np.ndarray  # For each row, this is the column part of its home.
    away: np.ndarray  # These are the words that each tile exchanges with homes elsewhere.
    at_home: np.ndarray  # These are the words that it exchanges as a home.


def traffic(
    pattern: Pattern, row_cuts: np.ndarray, col_cuts: np.ndarray, homes: tuple[np.ndarray, np.ndarray] | None
) -> Traffic:
    """Count the words. `homes` holds a column part for each row, and a row part for each column.

    Without them, a first pass makes each home one of the tiles that use it, chosen by a hash so that they take turns.
    """
    p, q, part_of = len(row_cuts) - 1, len(col_cuts) - 1, paged_table(col_cuts)
    ends = np.searchsorted(pattern.indptr[row_cuts], np.arange(_ENTRIES_PER_SLICE, pattern.nnz, _ENTRIES_PER_SLICE))
    slices = np.union1d(ends, [0, p]).tolist()  # These are runs of row parts.

    def count(side: int) -> _Tally:
        home = np.full(pattern.shape[side], -1, np.int32) if homes is None else homes[side]
        tally = _Tally(home, *np.zeros((2, q, p) if side else (2, p, q), np.int64))
        visit, size = (_visit_columns, pattern.shape[1]) if side else (_visit_rows, q)
        for choosing in (True, False) if homes is None else (False,):
            last, listed = np.full(size, -1, np.int32), np.empty(size + 1, np.int32)
            for first, stop in pairwise(slices):
                checkpoint()
                visit(pattern.indptr, pattern.indices, row_cuts, first, stop, part_of, last, listed, tally, choosing)
        return tally

    rows, cols = each(count, (0, 1)) if share_count(pattern.nnz) > 1 else map(count, (0, 1))
    return Traffic(rows.away + cols.at_home.T, rows.at_home + cols.away.T)


@compiled_inline
def _use(tally: _Tally, vertex: int, own_part: int, part: int, choosing: bool) -> None:
    """Note that a row in `own_part` has entries in the column part `part`, or the same for a column."""
    home = tally.home[vertex]
    if choosing:
        if home < 0 or mix((as_int64(vertex) << 32) + part) > mix((as_int64(vertex) << 32) + home):
            tally.home[vertex] = part
    else:
        tally.away[own_part, part] += part != home
        tally.at_home[own_part, np.uint32(home)] += part != home


@compiled
def _visit_rows(
    indptr: np.ndarray,
    indices: np.ndarray,
    row_cuts: np.ndarray,
    first: int,
    stop: int,
    part_of: PagedTable,
    last_row: np.ndarray,
    listed: np.ndarray,
    tally: _Tally,
    choosing: bool,
) -> None:
    for i in range(np.uint64(first), np.uint64(stop)):
        for row in range(np.uint64(row_cuts[i]), np.uint64(row_cuts[i + np.uint64(1)])):
            count = 0
            for k in range(np.uint64(indptr[row]), np.uint64(indptr[row + np.uint64(1)])):
                listed[np.uint64(count)] = j = bin_at(part_of, indices[k])
                count += last_row[j] != np.int32(row)
                last_row[j] = row
            for j in listed[:count]:
                _use(tally, row, i, np.uint32(j), choosing)  # type: ignore[arg-type]


@compiled
def _visit_columns(
    indptr: np.ndarray,
    indices: np.ndarray,
    row_cuts: np.ndarray,
    first: int,
    stop: int,
    part_of: PagedTable,
    last_part: np.ndarray,
    listed: np.ndarray,
    tally: _Tally,
    choosing: bool,
) -> None:
    for i in range(first, stop):
        count = 0
        for k in range(np.uint64(indptr[row_cuts[i]]), np.uint64(indptr[row_cuts[i + 1]])):
            listed[np.uint64(count)] = col = np.uint32(indices[k])
            count += last_part[col] != i
            last_part[col] = i
        for col in listed[:count]:
            _use(tally, np.uint32(col), bin_at(part_of, col), np.uint32(i), choosing)  # type: ignore[arg-type]
