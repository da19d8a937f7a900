"""Graphs from sparse and dense matrices."""

from collections.abc import Sequence
from typing import Any
from unicodedata import normalize

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.entries import Edges, build_graph, check_shape, label_array, sized_graph
from symrect.readers.notes import Notes
from symrect.runtime import limits

DENSE_OR_EDGES = Message("Say which with ", Option("format", "dense"), " or ", Option("format", "edges"), ".")
_CONFIRM_DENSE = Message("Confirm that with ", Option("format", "dense"), ".")


def from_sparse(matrix: Any, notes: Notes) -> Graph:
    """A stored zero is an entry, except in the DIA format, where zeros only fill out the diagonals."""
    if matrix.ndim != 2:
        raise SymrectError(f"A matrix has two dimensions, and this array has {matrix.ndim}.")
    check_shape(*matrix.shape)
    entries = matrix.tocoo(copy=False)
    return sized_graph(matrix.shape, Edges(entries.row, entries.col, kept_values(entries.data, notes)), notes)


def kept_values(values: np.ndarray, notes: Notes) -> np.ndarray | None:
    """Return a copy of the values if the user wants them. A matrix that holds only ones counts as having none."""
    if values.dtype.kind not in "biufc":
        raise SymrectError(f"A matrix holds numbers, not {values.dtype}.")
    if not notes.counts_repeats and (values[:1000] == 1).all() and (values == 1).all():
        return None
    return values.copy() if notes.wants_values() else None


def from_dense(values: np.ndarray, notes: Notes, labels: Sequence[Any] = (), col_labels: Sequence[Any] = ()) -> Graph:
    if values.ndim != 2 or values.dtype.kind not in "biufc":
        raise SymrectError(f"A matrix needs two dimensions of numbers, not {values.ndim} of {values.dtype}.")
    values = np.asarray(np.ma.filled(values, 0))
    limits.check_size(entries=2 * int(np.count_nonzero(values)))
    rows, cols = np.nonzero(values)
    return from_cells(values.shape, Edges(rows, cols, values[rows, cols]), notes, labels, col_labels)


def from_cells(
    shape: Sequence[int], cells: Edges, notes: Notes, labels: Sequence[Any], col_labels: Sequence[Any]
) -> Graph:
    """Build a graph from the nonzero cells of a dense matrix. If rows and columns have labels, those match them.

    NaN is no entry, and neither is infinity, which tables of distances have where there is no edge.
    """
    check_shape(*shape)
    rows, cols, values = cells.first, cells.second, cells.values
    if values.dtype.kind in "fc" and not (finite := np.isfinite(values)).all():
        certain = notes.options.format == "dense" or not np.isinf(values).any()
        notes.warn_unless(certain, "Cells that are NaN or infinite were read as no entry.", _CONFIRM_DENSE)
        rows, cols, values = rows[finite], cols[finite], values[finite]
    if labels and col_labels and notes.options.format != "dense" and _ends_in_totals(shape, rows, cols, values):
        finding = (
            f"The last row and column, {quoted(labels[-1])}, are the sums of the others, but were read as a vertex."
        )
        notes.warn(
            Message(finding, " Delete them if they are totals, or confirm with ", Option("format", "dense"), ".")
        )
    one_set = shape[0] == shape[1] and not notes.options.bipartite
    names, col_names = ([normalize("NFC", str(label)) for label in side] for side in (labels, col_labels))
    if names and col_names and names != col_names and not notes.options.bipartite:
        shared = len(set(names) & set(col_names))
        one_set = one_set and shared > 0 and len(set(names)) == len(set(col_names)) == len(names)
        if one_set:
            merged = dict(zip([*names, *col_names], [*labels, *col_labels], strict=True))
            position = {name: k for k, name in enumerate(merged)}
            cols = np.array([position[name] for name in col_names])[cols]
            labels = list(merged.values())
        only_count = all(side == list(map(str, range(len(side)))) for side in (names, col_names))
        if shared < len(names) or not one_set:
            how = "were matched by label, as one set of vertices" if one_set else "are two sets of vertices"
            finding = f"The rows and the columns have different labels, of which they share {shared:,}. They {how}."
            advice = Message(
                "Settle that with ", Option("bipartite", True), ", or give every vertex a row and a column."
            )
            notes.warn_unless(not shared or only_count, finding, advice)
    labels = (labels or col_labels) if one_set else labels
    own, col_own = (label_array(x) if x else range(n) for x, n in zip((labels, col_labels), shape, strict=True))
    return build_graph(Edges(rows, cols, kept_values(values, notes)), notes, own, None if one_set else col_own)


def _ends_in_totals(shape: Sequence[int], rows: np.ndarray, cols: np.ndarray, values: np.ndarray) -> bool:
    """Tell whether the last row and the last column hold the sums of the others, as a pivot table's margins do."""
    if min(shape) < 4 or not len(values) or np.count_nonzero(rows == shape[0] - 1) < 3:
        return False
    sides = (rows, cols, shape[0]), (cols, rows, shape[1])
    sums = (np.bincount(other, np.where(own == n - 1, -1, 1) * values.real) for own, other, n in sides)
    return all(np.allclose(rest, 0, atol=1e-9 * float(np.abs(values).max())) for rest in sums)


def looks_like_matrix(values: np.ndarray, labelled: bool) -> bool:
    """Tell a rectangular matrix from edges by its first two columns: ids are seldom mostly 0, or only 0 and 1."""
    if values.shape[1] < (3 if labelled else 4) or len(values) < 3:
        return False
    ends = np.nan_to_num(values[:, :2], posinf=0)
    return bool(np.isin(ends, (0, 1)).all() or (2 * (ends == 0).sum(axis=0) >= len(ends)).all())


def is_adjacency(values: np.ndarray) -> bool:
    """Tell whether a square table is an adjacency matrix or a few edges, and refuse where it may be either."""
    size, values = len(values), np.nan_to_num(values, posinf=0)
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
        doubt = f"This {size} × {size} table is ambiguous: an adjacency matrix, or {size} edges?"
        raise SymrectError(Message(doubt, " ", DENSE_OR_EDGES))
    return False
