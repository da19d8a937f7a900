"""The positions of a matrix's entries, as compressed rows.

A position occurs once. Columns are in no particular order within a row: nothing needs them sorted.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symrect.engine.prefetch import AHEAD, prefetch
from symrect.runtime.compiling import compiled, compiled_inline
from symrect.runtime.threads import each, even_shares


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
        return min(self.nnz, 1) if self.weights is None else int(self.weights.max(initial=0))

    @property
    def row_loads(self) -> np.ndarray:
        return np.diff(self.load_before)

    @cached_property
    def load_before(self) -> np.ndarray:
        """The load above each row."""
        if self.weights is None:
            return self.indptr
        before, nonempty = np.zeros_like(self.indptr), np.flatnonzero(np.diff(self.indptr))
        before[nonempty + 1] = np.add.reduceat(self.weights, self.indptr[nonempty])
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
        loops, loads = np.flatnonzero(self.rows(0, self.shape[0]) == self.indices), np.zeros(self.shape[0], np.int64)
        loads[self.indices[loops]] = 1 if self.weights is None else self.weights[loops]
        return loads

    def rows(self, first: int, last: int) -> np.ndarray:
        """Return the row of each entry in the rows from `first` up to `last`."""
        return np.repeat(np.arange(first, last, dtype=np.int32), np.diff(self.indptr[first : last + 1]))

    def cols(self, first: int, last: int) -> np.ndarray:
        """Return the column of each of those entries."""
        return self.indices[self.indptr[first] : self.indptr[last]]


@compiled
def _sum_columns(cols: np.ndarray, weights: Any, sums: np.ndarray) -> None:
    for k in range(len(cols)):
        if k + AHEAD < len(cols):
            prefetch(sums, cols[np.uint64(k + AHEAD)])
        sums[np.uint32(cols[k])] += weight_at(weights, k)


@compiled_inline
def weight_at(weights: Any, entry: Any) -> Any:
    """Return an entry's weight. If `weights` is None, Numba compiles this to the constant 1."""
    if weights is None:
        return 1
    return weights[entry]
