"""DataFrames, and through them Arrow, Parquet and JSON records. Each is an edge list or an adjacency matrix."""

from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.messages import Message
from symrect.readers.arrays import from_cells, from_dense, is_adjacency, looks_like_matrix
from symrect.readers.declarations import declared_in_metadata
from symrect.readers.entries import Edges
from symrect.readers.notes import Notes
from symrect.readers.tables.ends import MAY_BE_MATRIX
from symrect.readers.tables.fields import SAMPLE_ROWS, WIDEST_EDGE_LIST
from symrect.readers.tables.names import may_be_end, named_ends, names_an_id, similarly_named_ends
from symrect.readers.tables.typed import from_table
from symrect.readers.tables.values import columns_of
from symrect.runtime import limits


def from_frame(frame: Any, notes: Notes) -> Graph:
    frame = _with_ends_as_columns(frame, notes)
    if graph := _as_matrix(frame, notes):
        return graph
    columns, names = columns_and_names(frame)
    ends = named_ends(names) or ()
    for k in reversed(range(len(columns))):  # A column of dicts, such as `properties`, stands for one for each key.
        if k not in ends and columns[k].dtype.name == "object" and dict in map(type, columns[k][:SAMPLE_ROWS]):
            del names[k]
            for name, cells in columns_of(columns.pop(k)).items():
                names.append(name)
                columns.append(np.fromiter(cells, object))
    return from_table(columns, names, notes)


def columns_and_names(frame: Any) -> tuple[list[Any], list[str]]:
    return [column.array for _, column in frame.items()], [str(name) for name in frame.columns]


def from_arrow(table: Any, notes: Notes) -> Graph:
    if not notes.declared.shape:
        notes.declared = declared_in_metadata(table.schema.metadata)
    return from_frame(as_frame(table), notes)


def as_frame(table: Any) -> Any:
    """Convert an Arrow table to pandas. Integers with nulls stay integers, and a saved index is restored."""
    import pandas as pd
    import pyarrow as pa

    limits.check_memory(4 * table.nbytes)
    table.validate(full=True)
    with_nulls = {column.type for column in table.columns if column.null_count and pa.types.is_integer(column.type)}
    kinds = {kind: pd.ArrowDtype(kind) for kind in with_nulls}
    try:
        return table.to_pandas(types_mapper=kinds.get)
    except (ValueError, LookupError, TypeError, AttributeError, SyntaxError):  # pandas' metadata is damaged
        return table.replace_schema_metadata().to_pandas(types_mapper=kinds.get)


def _with_ends_as_columns(frame: Any, notes: Notes) -> Any:
    """Move the index into the columns if it holds the sources or the targets."""
    levels, wanted = list(frame.index.names), notes.options.columns
    if wanted is not None:
        in_index = any(name in levels and name not in frame.columns for name in wanted)
    else:
        both = [*(name for name in levels if name is not None), *frame.columns]
        in_columns = named_ends(frame.columns) or similarly_named_ends(frame.columns)
        unnamed_pair = len(levels) == 2 and (len(frame.columns) < 2 or None not in levels)
        named = bool(named_ends(both)) or (levels[0] is not None and frame.shape[1] == 1)
        if levels[0] is not None and (notes.options.bipartite or names_an_id(levels[0])):
            lacks_an_end = sum(map(may_be_end, frame.columns)) < 2
            named |= lacks_an_end or (notes.options.bipartite and not frame.index.is_unique)
        in_index = not in_columns and (unnamed_pair or named)
    return frame.reset_index(allow_duplicates=True) if in_index else frame


def _as_matrix(frame: Any, notes: Notes) -> Graph | None:
    options = notes.options
    if options.columns is not None or options.format == "edges" or min(frame.shape) < 2 or named_ends(frame.columns):
        return None
    if len(frame) == frame.shape[1] and set(frame.index) == set(frame.columns):  # Its numbers may be kept as objects.
        frame = frame.infer_objects()
    names, width = [str(name) for name in frame.columns], frame.shape[1]
    is_sparse = all(hasattr(kind, "fill_value") for kind in frame.dtypes)
    if not all(kind.kind in "biufc" for kind in frame.dtypes.iloc[1:]):
        return None
    # `crosstab` and `pivot` name both the index and the columns.
    certain = options.format == "dense" or None not in (frame.index.name, frame.columns.name)
    if frame.dtypes.iloc[0].kind not in "biufc" or sorted(names[1:]) == sorted(map(str, frame.iloc[: len(names), 0])):
        frame, names = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0]), names[1:]
    # A default index is no label, and a matrix that has no others keeps the plain positions.
    sides = [
        () if type(side).__name__ == "RangeIndex" and side.equals(type(side)(len(side))) else side
        for side in frame.axes
    ]
    if not len(sides[0]) and set(names) == set(map(str, frame.index[: len(names) + 1])):
        sides[0] = frame.index if names != list(map(str, frame.index)) else ()  # The columns are in another order.
    square, labelled = len(frame) == len(names), len(sides[0]) > 0 and frame.index.dtype.kind not in "iu"
    if len(sides[1]) and (square or labelled):
        shared = len(set(names) & set(map(str, frame.index[: len(names) + SAMPLE_ROWS])))
        certain |= 2 * shared > len(names) > 2 if labelled and shared < len(frame) else shared == len(names)
    if not certain and square and not is_sparse:
        numbered = not len(sides[1]) and not len(sides[0])
        certain = (numbered or len(names) > 4) and is_adjacency(np.abs(_numbers_in(frame)))
    if not certain and len(names) > 2:
        start = np.abs(_numbers_in(frame.iloc[: None if len(names) > WIDEST_EDGE_LIST else SAMPLE_ROWS, :4]))
        wide = len(names) > WIDEST_EDGE_LIST and int(np.count_nonzero(start[:, :2])) <= len(start)
        certain = wide or (is_sparse and (square or not len(sides[1]))) or looks_like_matrix(start, labelled)
    if not certain:
        if labelled and len(names) > 2 and len(names) == width and not similarly_named_ends(names):
            notes.warn(Message("The rows were read as edges, but they have labels, so ", MAY_BE_MATRIX))
        return None
    notes.append("The table was read as an adjacency matrix, in which a zero is no entry.")
    if not is_sparse or any(kind.fill_value == kind.fill_value != 0 for kind in frame.dtypes):
        return from_dense(_numbers_in(frame), notes, *map(list, sides))
    columns = columns_and_names(frame)[0]
    rows, values = (
        np.concatenate(part) for part in zip(*((x.sp_index.indices, x.sp_values) for x in columns), strict=True)
    )
    cols, kept = np.repeat(np.arange(len(names)), [column.npoints for column in columns]), values != 0
    return from_cells(frame.shape, Edges(rows[kept], cols[kept], values[kept]), notes, *map(list, sides))


def _numbers_in(frame: Any) -> np.ndarray:
    kinds = {getattr(kind, "numpy_dtype", getattr(kind, "subtype", kind)) for kind in frame.dtypes}
    return frame.fillna(0).to_numpy(np.result_type(*kinds))
