"""A vertex table from what is in memory, or from parsed JSON."""

import sys
from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from typing import Any

import numpy as np

from symrect.errors import SymrectError
from symrect.readers.objects import is_instance
from symrect.readers.tables.frames import as_frame
from symrect.readers.tables.typed import as_array
from symrect.readers.tables.values import columns_of
from symrect.readers.vertices.lookup import UNKNOWN, Vertices, distinct_vertices
from symrect.readers.vertices.table import ROWS, Table


def table_of(given: Any, vertices: Vertices) -> Table:
    if is_instance(given, "pandas", "Series"):
        return _from_series(given, vertices)
    if is_instance(given, "pandas", "DataFrame"):
        levels = map(given.index.get_level_values, range(given.index.nlevels))
        columns = [*levels, *(column for _, column in given.items())]
        return Table.of(
            [_cells(own.array) for own in columns], ["" if own.name is None else own.name for own in columns]
        )
    if is_instance(given, "igraph", "VertexClustering") and "name" in given.graph.vs.attributes():
        return Table.of([given.graph.vs["name"], given.membership], vertex_column=0)
    if hasattr(given, "membership"):
        return Table.of([given.membership])
    if hasattr(given, "__arrow_c_stream__") and hasattr(given, "columns"):
        import pyarrow

        return table_of(as_frame(pyarrow.table(given)), vertices)
    if isinstance(given, Mapping):
        return _from_mapping(given, vertices)
    if hasattr(given, "detach"):  # PyTorch converts a tensor only from the processor, and without its gradient.
        given = given.detach().cpu()
    if hasattr(given, "__array__"):
        return _from_array(np.asarray(given), vertices)
    if isinstance(given, Set | bytes) or not isinstance(given, Iterable):
        raise SymrectError(
            f"A {type(given).__name__} says nothing about each vertex. Give a list, a dict, a table or a file."
        )
    return _from_items(list(given), vertices)


def _cells(column: Any) -> np.ndarray:
    cells = as_array(column)
    return np.fromiter(cells.tolist(), object) if np.ma.isMaskedArray(cells) else cells


def _from_series(series: Any, vertices: Vertices) -> Table:
    """A Series is read by its index, unless that holds no labels, or only counts the rows and misses some label."""
    index, cells = np.fromiter(series.index, object, len(series)), _cells(series.array)
    table = Table.of([index, cells], ["", "value" if series.name is None else series.name], vertex_column=0)
    known = distinct_vertices(vertices.named_by(index))
    only_counts = table.columns[0].numbers_the_rows or is_instance(series.index, "pandas", "RangeIndex")
    if len(series) != vertices.count or known == vertices.count or (known and not only_counts):
        return table
    plain = Table.of([cells], [table.columns[1].name], vertex_column=ROWS)
    if not only_counts and _reach(cells.tolist(), vertices) < len(cells):
        plain.notes.warn("The Series' index holds no labels, so it was read by position. Confirm with to_numpy().")
    return plain


def _from_mapping(given: Mapping[Any, Any], vertices: Vertices) -> Table:
    keys, values = list(given), list(given.values())
    if isinstance(given.get("nodes"), list):  # This is node-link data.
        return _from_items(given["nodes"], vertices)
    if isinstance(given.get("data"), list) and given.keys() & {"columns", "schema"}:  # pandas writes these two forms.
        names = given.get("columns")
        rows = [
            dict(zip(names, row, strict=False)) if isinstance(names, list) and isinstance(row, list) else row
            for row in given["data"]
        ]
        index = given["index"] if isinstance(given.get("index"), list) and len(given["index"]) == len(rows) else None
        return _from_items(
            [{"": at} | row for at, row in zip(index, rows, strict=True) if isinstance(row, dict)] if index else rows,
            vertices,
        )
    if values and all(isinstance(value, Mapping) for value in values):
        inner = columns_of(map(dict, values))
        if (_reach(keys, vertices), len(keys)) >= (_reach(list(values[0]), vertices), len(inner)):
            return Table.of([keys, *inner.values()], ["", *inner])
        index = list(dict.fromkeys(key for value in values for key in value))  # pandas writes column by column.
        return Table.of([index, *([value.get(key) for key in index] for value in values)], ["", *keys])
    if values and all(map(_is_collection, values)) and _reach(keys, vertices) < vertices.count:
        if table := as_groups(values, vertices, keys):
            return table
        if len(set(map(len, values))) == 1:
            return Table.of([list(value) for value in values], keys)
    return Table.of([keys, values], ["key", "value"], vertex_column=0)


def _from_array(array: np.ndarray, vertices: Vertices) -> Table:
    if array.dtype.names:
        return Table.of([array[name].ravel() for name in array.dtype.names], array.dtype.names)
    array = array.reshape(-1) if max(array.shape, default=1) == array.size else array
    if array.dtype.kind == "U" and (np.frombuffer(array.tobytes(), array.dtype.str[0] + "u4") > sys.maxunicode).any():
        raise SymrectError("The array is damaged: its text is no Unicode.")
    array = array if array.dtype.kind in "biuf" else array.astype(str if array.dtype.kind == "S" else object)
    if array.ndim == 1:
        return _from_items(array.tolist(), vertices) if array.dtype == object else Table.of([array])
    if array.ndim > 2:
        raise SymrectError(f"Expected a flat list or a table, but this array has {array.ndim} dimensions.")
    groups = array.size == vertices.count and as_groups(array.tolist(), vertices)
    return groups or Table.of(list(array if array.shape[1] == vertices.count != len(array) else array.T))


def _from_items(items: list[Any], vertices: Vertices) -> Table:
    if items and all(isinstance(item, Mapping) for item in items):
        columns = columns_of(map(dict, items))
        return Table.of(list(columns.values()), list(columns))
    if not items or not all(map(_is_collection, items)) or _reach(items, vertices) == vertices.count:
        return Table.of([items])
    if table := as_groups(items, vertices):
        return table
    rows = [list(item) for item in items]
    if len(set(map(len, rows))) > 1:
        raise SymrectError("The lists differ in length, so they are no table, and they do not hold the graph's labels.")
    return Table.of(rows if len(rows[0]) == vertices.count != len(rows) else list(zip(*rows, strict=True)))


def as_groups(groups: Sequence[Any], vertices: Vertices, names: Sequence[Any] | None = None) -> Table | None:
    """Read collections as groups of vertices. Those of one length could be rows, so they must hold each vertex once."""
    members = np.fromiter((member for group in groups for member in group), object)
    named, sizes = vertices.named_by(members), list(map(len, groups))
    exact = len(members) == distinct_vertices(named) == vertices.count and max(sizes) > 1
    ragged = (
        len(set(sizes)) > 1
        and 10 * np.count_nonzero(named == UNKNOWN) <= len(members)
        and len(groups) < vertices.count / 1.5
    )
    if not (exact or ragged or all(isinstance(group, Set) for group in groups)):
        return None
    called = np.arange(len(groups)) if names is None else np.fromiter(names, object)
    return Table.of([members, np.repeat(called, sizes)], ["", "group"], vertex_column=0, lists_groups=names is None)


def _is_collection(value: Any) -> bool:
    return isinstance(value, Sized) and isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _reach(cells: list[Any], vertices: Vertices) -> int:
    return distinct_vertices(vertices.named_by(np.fromiter(cells, object, len(cells))))
