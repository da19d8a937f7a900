"""Arrays that list edges, and how to tell one from a dense matrix."""

from enum import Enum, auto

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.messages import Message
from symrect.readers.arrays import DENSE_OR_EDGES, from_dense, looks_like_matrix
from symrect.readers.notes import Notes
from symrect.readers.tables.fields import SAMPLE_ROWS, WIDEST_EDGE_LIST
from symrect.readers.tables.typed import from_table


class _Edges(Enum):
    UNLIKELY = auto()
    POSSIBLE = auto()
    CERTAIN = auto()


def from_array(values: np.ndarray, notes: Notes, detect_edges: bool = False) -> Graph:
    """Read an array as edges or as a dense matrix. One that may be either is edges only with `detect_edges`."""
    format, size = notes.options.format, " × ".join(f"{n:,}" for n in values.shape)
    if (names := values.dtype.names) and values.ndim == 1:
        return from_table([values[name] for name in names], names, notes)
    if format == "edges" or (detect_edges and format != "dense" and values.dtype.kind == "U"):
        return from_edge_array(values, notes)
    likelihood = _Edges.UNLIKELY if format == "dense" else _lists_edges(values)
    as_edges = likelihood == _Edges.CERTAIN or (likelihood == _Edges.POSSIBLE and detect_edges)
    if likelihood == _Edges.POSSIBLE and not (as_edges and (len(values) == 2 or values.shape[1] <= 3)):
        reading = "edges, but may be a dense matrix" if as_edges else "a dense matrix, but may list edges"
        notes.warn(Message(f"The array of {size} was read as {reading}. ", DENSE_OR_EDGES))
    return (from_edge_array if as_edges else from_dense)(values, notes)


def _lists_edges(values: np.ndarray) -> _Edges:
    """A matrix has cells of one kind. Edges have two lines of ids, which are small and seldom repeat a pair."""
    if values.ndim != 2 or values.dtype.kind not in "iuf" or values.shape[0] == values.shape[1]:
        return _Edges.UNLIKELY
    edges = np.asarray(values if values.shape[0] > values.shape[1] else values.T)
    (count, width), ends = edges.shape, edges[:, :2]
    if not 2 <= width <= WIDEST_EDGE_LIST or not _are_whole(ends) or ends.min() < 0 or (highest := ends.max()) <= 1:
        return _Edges.UNLIKELY
    has_fractions = edges.dtype.kind == "f" and np.nan_to_num(np.modf(edges[:, 2:])[0]).any()
    like_matrix, pairs = looks_like_matrix(edges[:: count // 1000 + 1], True), ends[:SAMPLE_ROWS].tolist()
    like_ids = highest < 2 * count and len(set(map(tuple, pairs))) == len(pairs)
    if width == 3 and not like_matrix and ((has_fractions and count >= 10) or (like_ids and count >= 20)):
        return _Edges.CERTAIN  # A shorter array may look like edges by chance.
    if len(values) == 2 or values.shape[1] <= 3:
        return _Edges.POSSIBLE
    unlike_ends = has_fractions or edges.max() > 2 * highest or (like_ids and count >= 2 * width)
    return _Edges.POSSIBLE if (width == 3 or unlike_ends) and not like_matrix else _Edges.UNLIKELY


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
