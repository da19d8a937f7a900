"""The positions of a matrix's entries, as compressed rows.

A position occurs once. Columns are in no particular order within a row: nothing needs them sorted.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symrect.engine.prefetch import AHEAD, prefetch
from symrect.runtime.compiling import compiled, compiled_inline
from symrect.runtime.threads import each, even_shares, weighted_shares


@dataclass(frozen=True, eq=False)
class Pattern:
    shape: tuple[int, int]
    indptr: np.ndarray  # int64, so that entry counts may pass 2³¹
    indices: np.ndarray  # int32
    weights: np.ndarray | None = None  # int64. Without them, each entry counts one
    values: np.ndarray | None = None  # as they were read. With them, columns rise within each row

    @property
    def nnz(self) -> int:
        return len(self.indices)

    @cached_property
    def col_counts(self) -> np.ndarray:
        def count(share: slice) -> np.ndarray:
            counts = np.zeros(self.shape[1], np.int32)
            _sum_columns(self.indices[share], None, counts)
            return counts

        first, *others = each(count, even_shares(self.nnz, self.shape[1]))
        for other in others:
            first += other
        return first

    @cached_property
    def total(self) -> int:
        """The load of the whole matrix."""
        return self.nnz if self.weights is None else int(self.load_before[-1])

    @cached_property
    def heaviest(self) -> int:
        weights = self.weights
        if weights is None:
            return min(self.nnz, 1)
        return int(max(each(lambda share: weights[share].max(initial=0), even_shares(self.nnz))))

    @property
    def row_loads(self) -> np.ndarray:
        return np.diff(self.load_before)

    @cached_property
    def load_before(self) -> np.ndarray:
        """The load above each row."""
        if self.weights is None:
            return self.indptr
        before = np.zeros_like(self.indptr)
        each(lambda share: _sum_rows(self.indptr, self.weights, *share, before), weighted_shares(self.indptr))
        return np.cumsum(before, out=before)

    @cached_property
    def col_loads(self) -> np.ndarray:
        if self.weights is None:
            return self.col_counts
        loads = np.zeros(self.shape[1], np.int64)
        _sum_columns(self.indices, self.weights, loads)
        return loads

    def diagonal(self) -> np.ndarray:
        """Return the load of each vertex's self-loop."""
        loop_entry = np.full(self.shape[0], -1)
        each(lambda share: _find_loops(self.indptr, self.indices, *share, loop_entry), weighted_shares(self.indptr))
        if self.weights is None or not self.nnz:
            return (loop_entry >= 0).astype(np.int64)
        return np.where(loop_entry >= 0, self.weights[loop_entry], 0)

    def rows(self, first: int, last: int) -> np.ndarray:
        """Return the row of each entry in the rows from `first` up to `last`."""
        rows = np.empty(self.indptr[last] - self.indptr[first], np.int32)
        _expand_rows(self.indptr, first, last, rows)
        return rows

    def cols(self, first: int, last: int) -> np.ndarray:
        """Return the column of each of those entries."""
        return self.indices[self.indptr[first] : self.indptr[last]]


@compiled
def _sum_columns(cols: np.ndarray, weights: Any, sums: np.ndarray) -> None:
    for k in range(len(cols)):
        if k + AHEAD < len(cols):
            prefetch(sums, cols[np.uint64(k + AHEAD)])
        sums[np.uint32(cols[k])] += weight_at(weights, k)


@compiled
def _expand_rows(indptr: np.ndarray, first: int, last: int, rows: np.ndarray) -> None:
    for row in range(first, last):
        for k in range(indptr[row] - indptr[first], indptr[row + 1] - indptr[first]):
            rows[np.uint64(k)] = row


@compiled
def _sum_rows(indptr: np.ndarray, weights: Any, first: int, last: int, sums: np.ndarray) -> None:
    for row in range(first, last):
        total = 0
        for k in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            total += weights[k]
        sums[row + 1] = total


@compiled
def _find_loops(indptr: np.ndarray, indices: np.ndarray, first: int, last: int, loop_entry: np.ndarray) -> None:
    for row in range(first, last):
        for k in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            if indices[k] == row:
                loop_entry[row] = k


@compiled_inline
def weight_at(weights: Any, entry: Any) -> Any:
    """Return an entry's weight. If `weights` is None, Numba compiles this to the constant 1."""
    if weights is None:
        return 1
    return weights[entry]
