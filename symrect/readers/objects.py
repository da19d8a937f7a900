"""Graphs that are already in memory. Their data is copied, and never changed."""

import sys
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.arrays import from_sparse, is_adjacency
from symrect.readers.edge_arrays import from_array, from_ends
from symrect.readers.entries import label_array
from symrect.readers.named_edges import NamedEdges, mixed_graph
from symrect.readers.notes import Notes
from symrect.readers.options import ReadOptions
from symrect.readers.tables.frames import from_arrow, from_frame
from symrect.readers.tables.numbers import as_number, number_column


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
    if not all(hasattr(item, "__len__") and not isinstance(item, str | bytes | dict) for item in items):
        raise SymrectError("A list of edges holds pairs, such as [(0, 1), (1, 2)].")
    widths, as_tuples = set(map(len, items)), all(isinstance(item, tuple) for item in items)
    if isinstance(value, tuple) and len(items) in (2, 3) and not (as_tuples and widths == {2}):
        return from_ends(*(_column(item) for item in items), notes=notes)
    if notes.options.format == "dense" or (len(widths) == 1 and max(widths) > 3):
        return from_array(_as_array(items), notes)
    if not widths <= {2, 3}:
        raise SymrectError("Each edge of a list has a source, a target, and perhaps a value.")
    if widths == {len(items)} and not as_tuples and notes.options.format != "edges":
        square = _as_array(items)
        if square.dtype.kind in "biuf" and is_adjacency(square, "Say which with format='dense' or format='edges'."):
            return from_array(square, notes)
    first, second = (_column([item[k] for item in items]) for k in (0, 1))
    thirds = [item[2] if len(item) == 3 else None for item in items] if 3 in widths else None
    if thirds:  # NetworkX lists edges with a dict of attributes
        thirds = [third.get("weight") if isinstance(third, dict) else third for third in thirds]
    return from_ends(first, second, _column(thirds) if thirds else None, notes=notes)


def _column(items: Any) -> np.ndarray:
    return label_array(items) if isinstance(items, list | tuple | range) else _as_array(items)


def _from_networkx(graph: Any, notes: Notes) -> Graph:
    edges = NamedEdges(notes, "Edge")
    for node in graph:
        edges.add_vertex(node, None, 0)
    for number, (source, target, attributes) in enumerate(graph.edges(data=True), 1):
        edges.add_edge(source, target, False, number, attributes)
    return edges.graph(all_undirected=not graph.is_directed(), labels_as_given=True)


def _from_igraph(graph: Any, notes: Notes) -> Graph:
    n, names = graph.vcount(), graph.es.attributes()
    rows, cols = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    numeric = [name for name in names if len(rows) and (name == "weight" or as_number(graph.es[0][name]) is not None)]
    chosen = notes.choose_values(numeric, names)
    values = None if chosen is None else number_column(graph.es[chosen], "Edge")
    labels = label_array(graph.vs["name"]) if "name" in graph.vs.attributes() else range(n)
    return mixed_graph(n, rows, cols, values, np.full(len(rows), not graph.is_directed()), labels, notes)
