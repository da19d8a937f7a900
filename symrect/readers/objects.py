"""Graphs that are already in memory. Their data is copied, and never changed."""

import sys
from numbers import Number
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.core.graph_data import Labels
from symrect.errors import SymrectError
from symrect.readers.arrays import from_sparse, is_adjacency, looks_like_matrix
from symrect.readers.edge_arrays import from_array
from symrect.readers.entries import Edges, build_graph, label_array, refuse_bipartite
from symrect.readers.notes import Notes
from symrect.readers.options import ReadOptions
from symrect.readers.own_attributes import OwnAttributes
from symrect.readers.tables.fields import SAMPLE_ROWS, WIDEST_EDGE_LIST
from symrect.readers.tables.frames import from_arrow, from_frame
from symrect.readers.tables.typed import from_ends, from_table
from symrect.readers.tables.values import attribute_values, columns_of


def is_instance(value: object, module: str, name: str) -> bool:
    """Test for a library's class without importing the library."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def read_object(value: Any, options: ReadOptions) -> Graph:
    notes = Notes(options)
    if is_instance(value, "scipy.sparse", "sparray") or is_instance(value, "scipy.sparse", "spmatrix"):
        kind, graph = "scipy", from_sparse(value, notes)
    elif is_instance(value, "pandas", "DataFrame"):
        kind, graph = "dataframe", from_frame(value, notes)
    elif is_instance(value, "pandas", "Series") and value.index.nlevels == 2:
        kind, graph = "dataframe", from_frame(value.to_frame("value" if value.name is None else value.name), notes)
    elif is_instance(value, "networkx", "Graph"):
        kind, graph = "networkx", _from_networkx(value, notes)
    elif is_instance(value, "igraph", "Graph"):
        kind, graph = "igraph", _from_igraph(value, notes)
    elif hasattr(value, "__arrow_c_stream__") and hasattr(value, "columns"):
        import pyarrow

        kind, graph = "arrow", from_arrow(pyarrow.table(value), notes)
    elif isinstance(value, list | tuple | set):
        kind, graph = "list", from_sequence(value, notes)
    elif hasattr(value, "__array__"):
        kind, graph = "numpy", from_array(_as_array(value), notes)
    else:
        raise SymrectError(
            f"Cannot load a {type(value).__name__}. Give a path, a file object, a sparse matrix, an array, "
            "a table or list of edges, or a NetworkX or igraph graph."
        )
    graph.name = graph.format = kind
    graph._data.corrections = options.corrections
    return graph


def _as_array(value: Any) -> np.ndarray:
    try:
        return np.asanyarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise SymrectError(f"This {type(value).__name__} cannot be made into an array: {error}") from None


def from_sequence(value: Any, notes: Notes) -> Graph:
    """Read a tuple of sources, targets and perhaps values, or a list of edges or of a matrix's rows."""
    items = list(value)
    if not items:
        raise SymrectError("There are no edges.")
    kinds = set(map(type, items))
    if not all(hasattr(kind, "__len__") and not issubclass(kind, str | bytes | dict) for kind in kinds):
        raise SymrectError("A list of edges holds pairs, such as [(0, 1), (1, 2)].")
    widths, as_tuples = set(map(len, items)), all(issubclass(kind, tuple) for kind in kinds)
    are_edges = as_tuples and (widths == {2} or (len(items[0]) > 2 and _is_no_id(items[0][-1])))
    if isinstance(value, tuple) and len(items) in (2, 3) and not are_edges:
        first, second, *third = map(_column, items)
        return from_ends(first, second, third[0] if third and notes.wants_values() else None, notes)
    if notes.options.format == "dense" or (len(widths) == 1 and _is_matrix(items, as_tuples, notes)):
        return from_array(_as_array(items), notes, detect_edges=len(items) > 2)
    if min(widths) < 2:
        raise SymrectError("Each edge of a list has a source, a target, and perhaps a value.")
    if not all(hasattr(kind, "__getitem__") for kind in kinds):
        items = list(map(tuple, items))
    columns = [
        [item[k] if k < len(item) else None for item in items] for k in range(min(max(widths), WIDEST_EDGE_LIST))
    ]
    names = list(getattr(items[0], "_fields", ()))
    if len(columns) > 2 and dict in map(type, columns[-1]):  # NetworkX lists edges with a key and a dict of attributes.
        attributes = columns_of(columns.pop())
        names = ["source", "target", *["key"] * (len(columns) - 2), *attributes]
        columns += attributes.values()
    return from_table(list(map(label_array, columns)), names, notes)


def _is_no_id(cell: Any) -> bool:
    return isinstance(cell, dict) or (isinstance(cell, float) and not cell.is_integer())


def _is_matrix(rows: list[Any], as_tuples: bool, notes: Notes) -> bool:
    """Tell whether rows of one length are those of a matrix. Edges are more often tuples, and a matrix lists."""
    width = len(rows[0])
    if notes.options.format == "edges" or (width <= 3 and (as_tuples or width != len(rows))):
        return False
    if not all(isinstance(cell, Number | np.bool_) for cell in rows[0]):
        return False
    if width > WIDEST_EDGE_LIST or (width > 3 and not as_tuples):
        return True
    first = _as_array(rows[:SAMPLE_ROWS])
    if first.dtype.kind not in "biuf":
        return first.dtype.kind == "c" and width > 3
    if width == len(rows):
        return is_adjacency(first)
    return bool((first[:, :2] % 1 != 0).any()) or looks_like_matrix(first, False)


def _column(items: Any) -> np.ndarray:
    return label_array(items) if isinstance(items, list | tuple | range) else _as_array(items)


def _from_networkx(graph: Any, notes: Notes) -> Graph:
    position = {node: k for k, node in enumerate(graph)}
    ends, records = list[int](), []
    for source, target, attributes in graph.edges(data=True):
        ends += position[source], position[target]
        records.append(attributes)
    own = OwnAttributes({k: dict(record) for k, record in enumerate(graph.nodes.values()) if record})
    return own.attached_to(_from_library(graph, label_array(list(position)), ends, columns_of(records), notes))


def _from_igraph(graph: Any, notes: Notes) -> Graph:
    labels = label_array(graph.vs["name"]) if "name" in graph.vs.attributes() else range(graph.vcount())
    own = OwnAttributes({}, columns={key: graph.vs[key] for key in graph.vs.attributes() if key != "name"})
    of_edges = {key: graph.es[key] for key in graph.es.attributes()}
    return own.attached_to(_from_library(graph, labels, graph.get_edgelist(), of_edges, notes))


def _from_library(graph: Any, labels: Labels, ends: list[Any], attributes: dict[str, list[Any]], notes: Notes) -> Graph:
    refuse_bipartite(notes)
    rows, cols = np.array(ends, np.int64).reshape(-1, 2).T.copy()
    return build_graph(
        Edges(rows, cols, attribute_values(attributes, notes, "Edge"), not graph.is_directed()), notes, labels
    )
