"""Patterns that carry values. Few uses need values, and SciPy defines how they add up, so SciPy sorts them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from symrect.engine.pattern import Pattern
from symrect.errors import SymrectError

_LARGEST_TOTAL = 0.999 * 2**62  # of whole weights, since compiled code adds a row's load to a column's
_ROUNDED_BITS = 50  # rounded weights are scaled to add up to about 2⁵⁰, which a float still holds exactly


def from_triples(shape: tuple[int, int], rows: np.ndarray, cols: np.ndarray, values: np.ndarray) -> Pattern:
    """Add up repeats. Stored zeros stay, and integers keep their type unless a sum outgrows it."""
    from scipy.sparse import coo_array

    if values.dtype.kind == "f" and values.itemsize == 2:
        values = values.astype(np.float32)
    values = values.astype(values.dtype.newbyteorder("="), copy=False)
    places = rows.astype(np.int32, copy=False), cols.astype(np.int32, copy=False)
    matrix = coo_array((values, places), shape=shape).tocsr()
    if matrix.nnz < len(values) and values.dtype.kind in "iu":
        most = max(int(values.max()), -int(values.min())) * (len(values) - matrix.nnz + 1)
        if most > np.iinfo(values.dtype).max:
            cells_only = coo_array((values.astype(float), places), shape=shape).tocsr().data
            if (np.abs(cells_only - matrix.data) > 0.25 * np.iinfo(values.dtype).max).any():
                if values.itemsize == 8:
                    raise SymrectError("The values of a repeated entry add up to more than 64 bits hold.")
                return from_triples(shape, rows, cols, values.astype(np.int64))
    return _pattern(matrix)


def renumbered(pattern: Pattern, position: np.ndarray, fold: bool) -> Pattern:
    """Move each entry to its vertices' new positions; with `fold`, above the diagonal."""
    assert pattern.values is not None
    rows, cols = np.repeat(position, np.diff(pattern.indptr)), position[pattern.indices]
    if fold:
        below = rows > cols
        rows[below], cols[below] = cols[below], rows[below]
    return from_triples(pattern.shape, rows, cols, pattern.values)


def renumbered_apart(pattern: Pattern, position: np.ndarray, col_position: np.ndarray) -> Pattern:
    """Move the rows and the columns to positions of their own."""
    assert pattern.values is not None
    rows = np.repeat(position, np.diff(pattern.indptr))
    return from_triples(pattern.shape, rows, col_position[pattern.indices], pattern.values)


def merged(pattern: Pattern) -> tuple[Pattern, int]:
    """Return each edge once, above the diagonal, and the number of edges whose two directions differed.

    The value of larger magnitude wins, and on a tie the greater.
    """
    assert pattern.values is not None
    rows, cols = pattern.rows(0, pattern.shape[0]), pattern.indices
    proper = np.flatnonzero(rows != cols)
    keys = np.minimum(rows, cols)[proper].astype(np.int64) << 32 | np.maximum(rows, cols)[proper]
    order = np.argsort(keys, kind="stable")
    keys, values = keys[order], pattern.values[proper[order]]
    twice = np.flatnonzero(keys[1:] == keys[:-1])
    first, second = values[twice], values[twice + 1]
    with np.errstate(invalid="ignore"):
        sizes = magnitudes(first), magnitudes(second)
        values[twice] = np.where(
            (sizes[1] > sizes[0]) | ((sizes[1] == sizes[0]) & (second > first)) | (second != second), second, first
        )
    keys, values = np.delete(keys, twice + 1), np.delete(values, twice + 1)
    indptr = np.searchsorted(keys, np.arange(pattern.shape[0] + 1) << 32)
    differed = np.count_nonzero((first != second) & ((first == first) | (second == second)))
    return Pattern(pattern.shape, indptr, keys.astype(np.int32), values=values), int(differed)


def unfolded(upper: Pattern, stored: Pattern, position: np.ndarray) -> Pattern:
    """Return both triangles of `upper` with the diagonal of `stored`, at the new positions."""
    assert upper.values is not None and stored.values is not None
    loops = np.flatnonzero(stored.rows(0, stored.shape[0]) == stored.indices)
    rows, cols = np.repeat(position, np.diff(upper.indptr)), position[upper.indices]
    diagonal, values = (
        position[stored.indices[loops]],
        np.concatenate([upper.values, upper.values, stored.values[loops]]),
    )
    return from_triples(
        upper.shape, np.concatenate([rows, cols, diagonal]), np.concatenate([cols, rows, diagonal]), values
    )


def magnitudes(values: np.ndarray) -> np.ndarray:
    """Return |value|, which for the lowest integer only an unsigned type can hold."""
    sizes = np.abs(values)
    return sizes.view(f"u{sizes.itemsize}") if sizes.dtype.kind in "ib" else sizes


def _pattern(matrix: Any) -> Pattern:
    indices = matrix.indices.astype(np.int32, copy=False)
    return Pattern(matrix.shape, matrix.indptr.astype(np.int64), indices, values=matrix.data)


def weighted(pattern: Pattern) -> tuple[Pattern, float | None]:
    """Give each entry a whole weight. Where the magnitudes are not whole, also return the weight that stands for 1.

    They are then rounded down, so that a bound on the weights is a bound on the magnitudes.
    """
    assert pattern.values is not None
    sizes = magnitudes(pattern.values)
    with np.errstate(over="ignore"):
        total = float(sizes.sum(dtype=float))
    if not math.isfinite(total):
        raise SymrectError("A value is NaN or infinite, or their sum is, so the values cannot serve as weights.")
    if total < _LARGEST_TOTAL and (sizes.dtype.kind == "u" or (sizes == np.floor(sizes)).all()):
        return replace(pattern, weights=sizes.astype(np.int64)), None
    scale = math.ldexp(1.0, min(_ROUNDED_BITS - math.frexp(total)[1], 1023))
    return replace(pattern, weights=(sizes.astype(float) * scale).astype(np.int64)), scale
