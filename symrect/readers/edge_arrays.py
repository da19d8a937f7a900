"""Arrays that list edges, and how to tell one from a dense matrix."""

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.arrays import from_dense
from symrect.readers.entries import integer_graph
from symrect.readers.notes import Notes
from symrect.readers.tables.evidence import Choice
from symrect.readers.tables.frames import from_columns
from symrect.readers.tables.numbers import number_column


def from_array(values: np.ndarray, notes: Notes, detect_edges: bool = False) -> Graph:
    """Read an array as edges or as a dense matrix. With no format, `detect_edges` lets its content decide."""
    format = notes.options.format
    detected = detect_edges and format != "dense" and (values.dtype.kind == "U" or _may_list_edges(values))
    if format == "edges" or detected:
        return from_edge_array(values, notes)
    if format != "dense" and _may_list_edges(values):
        notes.warn(
            f"The array of {values.shape[0]:,} × {values.shape[1]:,} was read as a dense matrix, but may list edges. "
            "Say which with format='edges' or format='dense' (--format)."
        )
    return from_dense(values, notes)


def _may_list_edges(values: np.ndarray) -> bool:
    if values.ndim != 2 or values.dtype.kind not in "iuf" or max(values.shape) <= min(values.shape):
        return False
    ends = values if len(values) == 2 else values[:, :2] if values.shape[1] in (2, 3) else np.empty(0)
    return bool(ends.size and np.isfinite(ends).all() and (ends % 1 == 0).all() and ends.min() >= 0 and ends.max() > 1)


def from_edge_array(values: np.ndarray, notes: Notes) -> Graph:
    if values.ndim != 2 or not (values.shape[1] in (2, 3) or len(values) == 2):
        raise SymrectError(f"An array of edges is E × 2, E × 3 or 2 × E, not {' × '.join(map(str, values.shape))}.")
    sides = values if len(values) == 2 and values.shape[1] != 2 else values.T
    notes.append(f"The array of {values.shape[0]:,} × {values.shape[1]:,} was read as {sides.shape[1]:,} edges.")
    return from_ends(*np.asarray(sides), notes=notes)


def from_ends(first: np.ndarray, second: np.ndarray, values: np.ndarray | None = None, *, notes: Notes) -> Graph:
    """Build a graph from the edges' sources and targets, as an edge list would have them."""
    if first.ndim != 1 or any(other.shape != first.shape for other in (second, values) if other is not None):
        raise SymrectError("The sources, targets and values must be lists of one length.")
    if all(ids.dtype.kind == "i" for ids in (first, second)) and notes.options.ids != "labels":
        kept = None if values is None or not notes.wants_values() else _numbers(values)
        return integer_graph(first.astype(np.int64), second.astype(np.int64), notes, values=kept)
    import pandas as pd

    choice = Choice((0, 1), 2 if values is not None and notes.wants_values() else -1)
    columns = {"source": first, "target": second, "value": values}
    return from_columns(choice, lambda k: pd.Series(list(columns.values())[k], name=list(columns)[k]), notes)


def _numbers(values: np.ndarray) -> np.ndarray:
    return values.copy() if values.dtype.kind in "biufc" else number_column(values.tolist())
