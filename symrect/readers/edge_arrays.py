"""Arrays that list edges, and how to tell one from a dense matrix."""

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.arrays import from_dense, looks_like_matrix
from symrect.readers.notes import Notes
from symrect.readers.tables.evidence import WIDEST_EDGE_LIST
from symrect.readers.tables.typed import from_table

_WHICH = "Say which with format='edges' or format='dense' (--format)."


def from_array(values: np.ndarray, notes: Notes, detect_edges: bool = False) -> Graph:
    """Read an array as edges or as a dense matrix. With no format, `detect_edges` lets its content decide."""
    format, size = notes.options.format, " × ".join(f"{n:,}" for n in values.shape)
    if (names := values.dtype.names) and values.ndim == 1:
        return from_table([values[name] for name in names], names, notes)
    if format == "edges" or (detect_edges and format != "dense" and values.dtype.kind == "U"):
        return from_edge_array(values, notes)
    if format != "dense" and _may_list_edges(values):
        if not detect_edges:
            notes.warn(f"The array of {size} was read as a dense matrix, but may list edges. {_WHICH}")
            return from_dense(values, notes)
        if len(values) != 2 and values.shape[1] > 3:
            notes.warn(f"The array of {size} was read as edges, but may be a dense matrix. {_WHICH}")
        return from_edge_array(values, notes)
    return from_dense(values, notes)


def _may_list_edges(values: np.ndarray) -> bool:
    if values.ndim != 2 or values.dtype.kind not in "iuf" or values.shape[0] == values.shape[1]:
        return False
    edges = values if values.shape[0] > values.shape[1] else values.T
    ends = edges[:, :2]
    if not 2 <= edges.shape[1] <= WIDEST_EDGE_LIST or not _are_whole(ends) or ends.min() < 0 or ends.max() <= 1:
        return False
    if len(values) == 2 or values.shape[1] <= 3:
        return True
    # A wider array must have more to show for it than two columns of integers.
    unlike_ends = not _are_whole(edges[:, 2:]) or edges.max() > 2 * ends.max()
    return (edges.shape[1] == 3 or unlike_ends) and not looks_like_matrix(edges, True)


def _are_whole(values: np.ndarray) -> bool:
    return values.dtype.kind != "f" or bool(np.isfinite(values).all() and (values % 1 == 0).all())


def from_edge_array(values: np.ndarray, notes: Notes) -> Graph:
    size = " × ".join(f"{n:,}" for n in values.shape)
    if values.ndim != 2 or not any(2 <= n <= WIDEST_EDGE_LIST for n in values.shape):
        raise SymrectError(
            f"An array of edges has two dimensions, with a few columns or a few rows, and this is {size}."
        )
    by_rows = (len(values) == 2 and values.shape[1] != 2) or 2 < len(values) < values.shape[1]
    sides = np.asarray(values if by_rows else values.T)
    notes.append(f"The array of {size} was read as {sides.shape[1]:,} edges.")
    return from_table(list(sides), (), notes)
