"""The index that counts the entries in any rectangle without a pass over all entries.

Vertices are split into bins of similar weight, whose boundaries are called *edges*. The *grid* is a dense prefix sum
over pairs of bins. What it leaves out of a rectangle lies in thin strips along the sides. Column indices are kept
twice, in row order and stably bucketed by column bin, so that each strip is one contiguous slice.

With weights, the grid sums those, and they are kept beside both copies of the column indices.

A matrix that is not square is indexed as the top left of a square one.
"""

from typing import Any, NamedTuple

import numpy as np

from symrect.engine.bins import (
    PagedTable,
    bin_at,
    bin_edges,
    bin_table,
    default_bins,
    estimated_weight_before,
    paged_table,
)
from symrect.engine.pattern import Pattern, weight_at
from symrect.engine.prefetch import prefetch
from symrect.runtime.compiling import compiled, compiled_inline
from symrect.runtime.threads import each, weighted_shares

MOST_SWEEPS = 16  # up to so many parts, a `strip_count` for each beats a look-up for each entry


class TileIndex(NamedTuple):
    edges: np.ndarray  # bin b holds the vertices from edges[b] up to edges[b + 1]
    bin_of: np.ndarray  # for each position 0..n, the last edge at or before it
    grid: np.ndarray  # entries above edges[a] and left of edges[b]
    indptr: np.ndarray
    by_row: np.ndarray
    by_col: np.ndarray
    # If this is false, only the grid is read, and a position counts as the edge at or before it.
    reads_entries: bool
    count_grid: np.ndarray  # like `grid`, but never weighted. It locates the strips in `by_col`
    # These are None without weights, so that the compiled code has no trace of them.
    row_weights: np.ndarray | None = None
    col_weights: np.ndarray | None = None


def build_index(pattern: Pattern, bins: int | None = None) -> TileIndex:
    n = max(pattern.shape)
    indptr = np.pad(pattern.indptr, (0, n - pattern.shape[0]), "edge") if n > pattern.shape[0] else pattern.indptr
    bins = bins or default_bins(n, pattern.nnz)
    edges = bin_edges(estimated_weight_before(pattern, bins), bins)
    table = paged_table(edges)

    grid = np.zeros((len(edges), len(edges)), count_type(pattern.nnz))
    by_col = np.empty(pattern.nnz, np.int32)
    starts = indptr[edges]
    shares = weighted_shares(starts)
    weights = pattern.weights
    sums, by_col_weights = (None, None) if weights is None else (np.zeros(grid.shape, np.int64), np.empty_like(weights))
    each(lambda share: _count_cells(starts, pattern.indices, weights, table, *share, grid, sums), shares)
    accumulate(grid)

    def bucket(share: tuple[int, int]) -> None:
        first, last = share
        cursor, own = grid[-1, :-1].astype(np.int64) + np.diff(grid[first]), slice(starts[first], starts[last])
        _bucket(pattern.indices[own], None if weights is None else weights[own], table, cursor, by_col, by_col_weights)

    each(bucket, shares)
    index = TileIndex(edges, bin_table(edges), grid, indptr, pattern.indices, by_col, True, grid)
    if sums is None:
        return index
    accumulate(sums)
    return index._replace(grid=sums, row_weights=weights, col_weights=by_col_weights)


def grid_index(edges: np.ndarray, cells: np.ndarray) -> TileIndex:
    """Index a matrix that is known only by its entry counts between `edges`."""
    grid = np.zeros((len(edges), len(edges)), count_type(int(cells.sum())))
    grid[1:, 1:] = cells
    accumulate(grid)
    nothing = np.empty(0, np.int32)
    return TileIndex(edges, bin_table(edges), grid, np.empty(0, np.int64), nothing, nothing, False, grid)


def count_type(nnz: int) -> type[np.integer]:
    return np.int32 if nnz < 2**31 else np.int64


def densest_column(index: TileIndex) -> int:
    """Return the highest load of any column."""
    starts, widths = index.grid[-1], np.diff(index.edges)
    alone = int(np.diff(starts)[widths == 1].max(initial=0))

    def densest(share: tuple[int, int]) -> int:
        return _densest_column(index, index.col_weights, *share, alone, np.empty(widths.max(), index.grid.dtype))

    return max(each(densest, weighted_shares(index.count_grid[-1])))


@compiled
def _count_cells(
    starts: np.ndarray,
    indices: np.ndarray,
    weights: Any,
    table: PagedTable,
    first: int,
    last: int,
    grid: np.ndarray,
    sums: Any,
) -> None:
    for row_bin in range(first, last):
        cells = grid[row_bin + 1, 1:]
        for k in range(np.uint64(starts[row_bin]), np.uint64(starts[row_bin + 1])):
            col_bin = bin_at(table, indices[k])
            cells[col_bin] += 1
            if weights is not None:
                sums[row_bin + 1, np.uint64(col_bin + 1)] += weights[k]


@compiled
def accumulate(grid: np.ndarray) -> None:
    """Turn counts with a zero first row and column into their 2-D prefix sum."""
    for a in range(1, grid.shape[0]):
        running = 0
        for b in range(grid.shape[1]):
            running += grid[a, b]
            grid[a, b] = running + grid[a - 1, b]


@compiled
def _bucket(
    cols: np.ndarray, weights: Any, table: PagedTable, cursor: np.ndarray, by_col: np.ndarray, by_col_weights: Any
) -> None:
    for k, col in enumerate(cols):
        col_bin = bin_at(table, col)
        at = cursor[col_bin]
        by_col[np.uint64(at)], cursor[col_bin] = col, at + 1
        if weights is not None:
            by_col_weights[np.uint64(at)] = weights[k]
            prefetch(by_col_weights, at + 8)
        prefetch(by_col, at + 16)  # the bucket's next cache line


@compiled
def _densest_column(index: TileIndex, weights: Any, first: int, last: int, most: int, scratch: np.ndarray) -> int:
    for b in range(first, last):
        left = index.edges[b]
        if index.grid[-1, b + 1] - index.grid[-1, b] > most:
            tally = scratch[: index.edges[b + 1] - left]
            tally[:] = 0
            for k in range(np.uint64(index.count_grid[-1, b]), np.uint64(index.count_grid[-1, b + 1])):
                tally[np.uint64(index.by_col[k] - left)] += weight_at(weights, k)
            for count in tally:
                most = max(most, count)
    return most


@compiled
def strip_count(cols: np.ndarray, start: int, stop: int, left: int, right: int) -> int:
    """Count the values from `left` up to `right` in a slice.

    Unsigned 32-bit arithmetic throughout lets the compiler fill whole vector registers.
    """
    low, width, found = np.uint32(left), np.uint32(right - left), np.uint32(0)
    for k in range(np.uint64(start), np.uint64(stop)):
        found = np.uint32(found + np.uint32(np.uint32(np.uint32(cols[k]) - low) < width))
    return np.int64(found)  # type: ignore[return-value]


@compiled_inline
def _strip_load(cols: np.ndarray, weights: Any, start: int, stop: int, left: int, right: int) -> int:
    if weights is None:
        return strip_count(cols, start, stop, left, right)
    low, width, total = np.uint32(left), np.uint32(right - left), 0
    for k in range(np.uint64(start), np.uint64(stop)):
        total += weights[k] * (np.uint32(np.uint32(cols[k]) - low) < width)
    return total


@compiled_inline
def cells_load(grid: np.ndarray, top: int, bottom: int, left: int, right: int) -> int:
    a, b, c, d = np.uint64(top), np.uint64(bottom), np.uint64(left), np.uint64(right)
    return grid[b, d] - grid[a, d] - grid[b, c] + grid[a, c]


@compiled_inline
def edge_below(index: TileIndex, position: int) -> int:
    return np.int64(index.bin_of[np.uint64(position)])  # type: ignore[return-value]


@compiled_inline
def edge_above(index: TileIndex, position: int) -> int:
    below = edge_below(index, position)
    return below + (index.edges[np.uint64(below)] != position)


@compiled_inline
def _nearest(index: TileIndex, row: int) -> int:
    """Return the edge with the fewest entries between it and `row`."""
    below, above = edge_below(index, row), edge_above(index, row)
    here = index.indptr[row]
    nearer_below = here - index.indptr[index.edges[below]] <= index.indptr[index.edges[above]] - here
    return below if nearer_below else above


@compiled
def _band(index: TileIndex, top: int, bottom: int, col: int) -> int:
    """Count the entries left of `col`, between two row edges."""
    grid, b = index.grid, edge_below(index, col)
    total = grid[bottom, b] - grid[top, b]
    if col > index.edges[b]:
        count_grid = index.count_grid
        bucket = count_grid[-1, b]
        start, stop = (
            bucket + count_grid[top, b + 1] - count_grid[top, b],
            bucket + count_grid[bottom, b + 1] - count_grid[bottom, b],
        )
        total += _strip_load(index.by_col, index.col_weights, start, stop, 0, col)
    return total


@compiled_inline
def _overhang(index: TileIndex, edge: int, row: int, left: int, right: int) -> int:
    """Count the entries from a row edge down to `row`; negative if `row` lies above the edge."""
    start, stop = index.indptr[index.edges[edge]], index.indptr[row]
    found = _strip_load(index.by_row, index.row_weights, min(start, stop), max(start, stop), left, right)
    return found if start <= stop else -found


@compiled
def _scanned_load(index: TileIndex, top: int, bottom: int, left: int, right: int) -> int:
    a, b = _nearest(index, top), _nearest(index, bottom)
    between_edges = _band(index, a, b, right) - _band(index, a, b, left)
    return between_edges + _overhang(index, b, bottom, left, right) - _overhang(index, a, top, left, right)


@compiled_inline
def corner_load(index: TileIndex, row: int, col: int) -> int:
    """Count the entries above `row` and left of `col`."""
    if index.reads_entries:
        return _scanned_load(index, np.int64(0), row, np.int64(0), col)  # type: ignore[arg-type]
    return index.grid[index.bin_of[np.uint64(row)], index.bin_of[np.uint64(col)]]


@compiled_inline
def tile_load(index: TileIndex, top: int, bottom: int, left: int, right: int) -> int:
    """Count the entries in the rows from `top` up to `bottom`, and the columns from `left` up to `right`."""
    if index.reads_entries:
        return _scanned_load(index, top, bottom, left, right)
    a, b, c, d = edge_below(index, top), edge_below(index, bottom), edge_below(index, left), edge_below(index, right)
    return cells_load(index.grid, a, b, c, d)


@compiled_inline
def inner_load(index: TileIndex, top: int, bottom: int, left: int, right: int) -> int:
    """Count the grid cells that lie wholly inside a tile. This never overstates its load."""
    a, b, c, d = edge_above(index, top), edge_below(index, bottom), edge_above(index, left), edge_below(index, right)
    return cells_load(index.grid, a, b, c, d) if a < b and c < d else 0


@compiled_inline
def outer_load(index: TileIndex, top: int, bottom: int, left: int, right: int) -> int:
    """Count the grid cells that a tile touches. This never understates its load."""
    a, b, c, d = edge_below(index, top), edge_above(index, bottom), edge_below(index, left), edge_above(index, right)
    return cells_load(index.grid, a, b, c, d)


@compiled_inline
def tile_fits(index: TileIndex, top: int, bottom: int, left: int, right: int, limit: int) -> bool:
    """Tell whether a tile's load is within `limit`. The grid alone settles most cases."""
    if outer_load(index, top, bottom, left, right) <= limit:
        return True
    if inner_load(index, top, bottom, left, right) > limit:
        return False
    return tile_load(index, top, bottom, left, right) <= limit
