"""Graphs from sparse and dense matrices."""

from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.core.graph_data import Labels
from symrect.errors import SymrectError
from symrect.readers.entries import check_shape, sized_graph
from symrect.readers.notes import Notes


def from_sparse(matrix: Any, notes: Notes) -> Graph:
    """A stored zero is an entry, except in the DIA format, where zeros only fill out the diagonals."""
    if matrix.ndim != 2:
        raise SymrectError(f"A matrix has two dimensions, and this array has {matrix.ndim}.")
    check_shape(*matrix.shape)
    entries = matrix.tocoo(copy=False)
    return sized_graph(matrix.shape, entries.row, entries.col, notes, values=kept_values(entries.data, notes))


def kept_values(values: np.ndarray, notes: Notes) -> np.ndarray | None:
    """Return a copy of the values if the user wants them. A matrix that holds only ones counts as having none."""
    if values.dtype.kind not in "biufc":
        raise SymrectError(f"A matrix holds numbers, not {values.dtype}.")
    if not notes.counts_repeats and (values[:1000] == 1).all() and (values == 1).all():
        return None
    return values.copy() if notes.wants_values() else None


def from_dense(
    values: np.ndarray, notes: Notes, labels: Labels | None = None, col_labels: Labels | None = None
) -> Graph:
    if values.ndim != 2 or values.dtype.kind not in "biufc":
        raise SymrectError(f"A matrix needs two dimensions of numbers, not {values.ndim} of {values.dtype}.")
    values = np.ma.filled(values, 0)
    rows, cols = np.nonzero(values)
    kept = kept_values(np.asarray(values)[rows, cols], notes)
    shape = values.shape[0], values.shape[1]
    return sized_graph(shape, rows, cols, notes, values=kept, labels=labels, col_labels=col_labels)


def is_adjacency(values: np.ndarray, advice: str) -> bool:
    """Tell whether a square table is an adjacency matrix or a few edges, and refuse where it may be either."""
    size = len(values)
    binary = np.isin(values, (0, 1)).all()
    zero_diagonal = not values.diagonal().any()
    if size == 2:
        ambiguous = (binary or zero_diagonal) and not np.array_equal(values, [[0, 1], [1, 0]])
    elif binary or (values[:, :2] % 1 != 0).any() or (size > 4 and (values == 0).any()):
        return True
    else:
        many_zeros = 3 * (values == 0).sum() >= values.size
        ambiguous = zero_diagonal or many_zeros or size > 4 or np.array_equal(values, values.T)
    if ambiguous:
        raise SymrectError(f"This {size} × {size} table is ambiguous: an adjacency matrix, or {size} edges? {advice}")
    return False
