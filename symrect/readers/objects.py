"""Graphs that are already in memory. Their data is copied, and never changed."""

import sys
from typing import Any

import numpy as np

from symrect.errors import SymrectError
from symrect.graph import Graph, Labels
from symrect.readers.entries import check_shape, integer_graph, label_array, labelled_graph, sized_graph
from symrect.readers.formats.dense import is_adjacency
from symrect.readers.options import ReadOptions
from symrect.readers.tables.columns import choose_ends, named_ends
from symrect.readers.tables.fields import as_integer


def is_instance(value: object, module: str, name: str) -> bool:
    """Test for a library's class without importing the library."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def read_object(value: Any, options: ReadOptions) -> Graph:
    if is_instance(value, "scipy.sparse", "sparray") or is_instance(value, "scipy.sparse", "spmatrix"):
        kind, graph = "scipy", from_sparse(value, [])
    elif isinstance(value, np.ndarray):
        kind, graph = "numpy", from_dense(value, [])
    elif is_instance(value, "pandas", "DataFrame"):
        kind, graph = "dataframe", _from_frame(value, options)
    elif is_instance(value, "networkx", "Graph"):
        kind, graph = "networkx", _from_networkx(value)
    else:
        raise SymrectError(
            f"Cannot load a {type(value).__name__}. Give a path, a file object, a SciPy sparse matrix, "
            "a NumPy array, a DataFrame of edges or a NetworkX graph."
        )
    graph.name = graph.format = kind
    return graph


def from_sparse(matrix: Any, notes: list[str]) -> Graph:
    if matrix.ndim != 2:
        raise SymrectError(f"A matrix has two dimensions, and this array has {matrix.ndim}.")
    check_shape(*matrix.shape)
    if matrix.format == "dia":  # its conversion would drop stored zeros
        matrix = type(matrix)((np.ones(matrix.data.shape, np.bool_), matrix.offsets), shape=matrix.shape)
    entries = matrix.tocoo(copy=False)
    return sized_graph(matrix.shape, entries.row, entries.col, notes)


def from_dense(values: np.ndarray, notes: list[str], labels: Labels | None = None) -> Graph:
    if values.ndim != 2 or values.dtype.kind not in "biufc":
        raise SymrectError(f"A matrix needs two dimensions of numbers, not {values.ndim} of {values.dtype}.")
    if min(values.shape) == 2 < max(values.shape) and values.dtype.kind in "iu":
        notes.append("The array was read as a dense matrix. If it lists edges, pass them as a DataFrame.")
    rows, cols = np.nonzero(values)
    return sized_graph((values.shape[0], values.shape[1]), rows, cols, notes, labels=labels)


def _from_networkx(graph: Any) -> Graph:
    position = {node: k for k, node in enumerate(graph)}
    ends = np.array([(position[u], position[v]) for u, v in graph.edges()], np.int64).reshape(-1, 2)
    n, labels = len(position), label_array(list(position))
    return sized_graph((n, n), ends[:, 0], ends[:, 1], [], undirected=not graph.is_directed(), labels=labels)


def _from_frame(frame: Any, options: ReadOptions) -> Graph:
    names, notes = list(frame.columns), list[str]()
    numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    if options.columns is None and numeric and len(frame) == len(names) > 1 and not named_ends(names):
        values = frame.to_numpy(float, na_value=0)
        labelled = names == list(frame.index) and names != list(range(len(names)))
        choice = "Pass frame.to_numpy() for a matrix, or name the columns for edges."
        if labelled or (names == list(frame.index) and is_adjacency(values, choice)):
            return from_dense(values, ["The table was read as an adjacency matrix."], label_array(names))
    first, second = choose_ends(names, options.columns, notes)
    return from_columns(frame.iloc[:, first], frame.iloc[:, second], options.ids, notes)


def from_columns(first: Any, second: Any, ids: str, notes: list[str]) -> Graph:
    """Build a graph from two pandas Series of ids."""
    import pandas as pd

    for column in (first, second):
        for row in np.flatnonzero(column.isna().to_numpy())[:1]:
            raise SymrectError(f"Row {row + 1:,} has a missing id in column {column.name!r}.")
    columns = [_plain_ids(column.to_numpy(), ids) for column in (first, second)]
    if ids != "labels" and all(column.dtype == np.int64 for column in columns):
        return integer_graph(columns[0], columns[1], ids, notes)
    try:
        codes, found = pd.factorize(np.column_stack([column.astype(object) for column in columns]).ravel())
    except TypeError:
        raise SymrectError("Ids must be numbers or text, not lists or records.") from None
    labels = list(found)
    integers = [as_integer(str(label).strip()) for label in labels] if ids != "labels" else [None]
    return labelled_graph(codes[::2], codes[1::2], labels if None in integers else integers, ids, notes)


def _plain_ids(values: np.ndarray, ids: str) -> np.ndarray:
    """Copy whole numbers into 64-bit integers where that loses nothing."""
    if values.dtype.kind == "f" and ids != "labels":
        exact = 2.0 ** (np.finfo(values.dtype).nmant + 1)
        for row in np.flatnonzero((values != np.floor(values)) | (np.abs(values) > exact))[:1]:
            raise SymrectError(
                f"Row {row + 1:,}: the id {values[row]} is not an exact integer. "
                "Name the columns that hold the ids, or take ids as labels."
            )
        return values.astype(np.int64)
    fits = values.dtype.kind == "i" or (values.dtype.kind == "u" and values.max(initial=0) < 2**63)
    return values.astype(np.int64) if fits else values
