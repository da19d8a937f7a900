"""Tables whose columns have types: DataFrames, and through them Arrow, Parquet and JSON records."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.arrays import from_cells, from_dense, is_adjacency, looks_like_matrix
from symrect.readers.declarations import declared_in_metadata
from symrect.readers.entries import integer_graph, labelled_graph, mirror_undirected_edges
from symrect.readers.notes import Notes
from symrect.readers.tables.columns import named_ends, similarly_named_ends
from symrect.readers.tables.evidence import (
    MAY_BE_MATRIX,
    SAMPLE_ROWS,
    TWO_WAY,
    WIDEST_EDGE_LIST,
    Choice,
    choose_columns,
)
from symrect.readers.tables.ids import interpret_ids
from symrect.readers.tables.numbers import number_column, with_imaginary
from symrect.runtime import limits


def choose_in(sample: Any, notes: Notes, column_at: Callable[[int], Any] | None = None) -> Choice:
    """Choose the columns of a DataFrame by its first rows. `column_at` returns a whole column."""
    head = sample.iloc[:SAMPLE_ROWS]
    rows = np.where(head.isna().to_numpy(bool), "", head.to_numpy(object)).tolist()

    def later_cells(k: int) -> list[str]:
        return [] if column_at is None else list(filter(None, as_texts(column_at(k).dropna().iloc[:SAMPLE_ROWS])))

    return choose_columns([str(name) for name in sample.columns], list(map(as_texts, rows)), 0, notes, later_cells)


def as_texts(cells: Any) -> list[str]:
    """Spell cells as a text file would."""
    whole = (int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in cells)
    return [
        "" if cell is None else cell.decode(errors="replace") if type(cell) is bytes else str(cell) for cell in whole
    ]


def from_frame(frame: Any, notes: Notes) -> Graph:
    frame = with_ends_as_columns(frame, notes)
    if graph := _as_matrix(frame, notes):
        return graph
    frame = _with_records_as_columns(frame)
    return from_columns(choose_in(frame, notes, lambda k: frame.iloc[:, k]), lambda k: frame.iloc[:, k], notes)


def _with_records_as_columns(frame: Any) -> Any:
    """Replace each column of dicts, such as `properties`, by a column for each of their keys."""
    import pandas as pd

    first = (frame.iloc[:SAMPLE_ROWS, k] if kind == np.dtype(object) else () for k, kind in enumerate(frame.dtypes))
    nested = [
        k for k, cells in enumerate(first) if dict in map(type, cells) and k not in (named_ends(frame.columns) or ())
    ]
    if not nested:
        return frame
    records = ([cell if isinstance(cell, dict) else {} for cell in frame.iloc[:, k]] for k in nested)
    flat = frame.iloc[:, [k for k in range(frame.shape[1]) if k not in nested]].reset_index(drop=True)
    return pd.concat([flat, *(pd.DataFrame(found, dtype=object) for found in records)], axis=1)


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


def with_ends_as_columns(frame: Any, notes: Notes) -> Any:
    """Move the index into the columns if it holds the sources or the targets."""
    levels, wanted = list(frame.index.names), notes.options.columns
    if wanted is not None:
        in_index = any(name in levels and name not in frame.columns for name in wanted)
    else:
        both = [*(name for name in levels if name is not None), *frame.columns]
        in_columns = named_ends(frame.columns) or similarly_named_ends(frame.columns)
        unnamed_pair = len(levels) == 2 and (len(frame.columns) < 2 or None not in levels)
        named = bool(named_ends(both)) or (levels[0] is not None and frame.shape[1] == 1)
        in_index = not in_columns and (unnamed_pair or named)
    return frame.reset_index(allow_duplicates=True) if in_index else frame


def _as_matrix(frame: Any, notes: Notes) -> Graph | None:
    options = notes.options
    if options.columns is not None or options.format == "edges" or min(frame.shape) < 2 or named_ends(frame.columns):
        return None
    names, width = [str(name) for name in frame.columns], frame.shape[1]
    is_sparse = all(hasattr(kind, "fill_value") for kind in frame.dtypes)
    if not all(kind.kind in "biufc" for kind in frame.dtypes.iloc[1:]):
        return None
    # `crosstab` and `pivot` name both the index and the columns.
    certain = options.format == "dense" or None not in (frame.index.name, frame.columns.name)
    if frame.dtypes.iloc[0].kind not in "biufc" or names[1:] == [str(label) for label in frame.iloc[: len(names), 0]]:
        frame, names = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0]), names[1:]
    # A default index is no label, and a matrix that has no others keeps the plain positions.
    sides = [
        () if type(side).__name__ == "RangeIndex" and side.equals(type(side)(len(side))) else side
        for side in frame.axes
    ]
    square, labelled = len(frame) == len(names), len(sides[0]) > 0 and frame.index.dtype.kind not in "iu"
    if len(sides[1]) and (square or labelled):
        shared = len(set(names) & set(map(str, frame.index[: len(names) + SAMPLE_ROWS])))
        certain |= 2 * shared > len(names) > 2 if labelled and shared < len(frame) else shared == len(names)
    if not certain and square and not is_sparse:
        advice = "Say which with format='dense' or format='edges' (--format)."
        numbered = not len(sides[1]) and not len(sides[0])
        certain = (numbered or len(names) > 4) and is_adjacency(np.abs(_numbers_in(frame)), advice)
    if not certain and len(names) > 2:
        start = np.abs(_numbers_in(frame.iloc[: None if len(names) > WIDEST_EDGE_LIST else SAMPLE_ROWS, :4]))
        wide = len(names) > WIDEST_EDGE_LIST and int(np.count_nonzero(start[:, :2])) <= len(start)
        certain = wide or (is_sparse and (square or not len(sides[1]))) or looks_like_matrix(start, labelled)
    if not certain:
        if labelled and len(names) > 2 and len(names) == width and not similarly_named_ends(names):
            notes.warn(f"The rows were read as edges, but they have labels, so {MAY_BE_MATRIX}")
        return None
    notes.append("The table was read as an adjacency matrix, in which a zero is no entry.")
    if not is_sparse or any(kind.fill_value == kind.fill_value != 0 for kind in frame.dtypes):
        return from_dense(_numbers_in(frame), notes, *map(list, sides))
    columns = [column.array for _, column in frame.items()]
    rows, values = (
        np.concatenate(part) for part in zip(*((x.sp_index.indices, x.sp_values) for x in columns), strict=True)
    )
    cols, kept = np.repeat(np.arange(len(names)), [column.npoints for column in columns]), values != 0
    return from_cells(frame.shape, rows[kept], cols[kept], values[kept], notes, *map(list, sides))


def _numbers_in(frame: Any) -> np.ndarray:
    kinds = {getattr(kind, "numpy_dtype", getattr(kind, "subtype", kind)) for kind in frame.dtypes}
    return frame.fillna(0).to_numpy(np.result_type(*kinds))


def from_columns(choice: Choice, column_at: Callable[[int], Any], notes: Notes) -> Graph:
    """Build a graph from the chosen columns, which `column_at` gives as pandas Series."""
    import pandas as pd

    ids, series = notes.options.ids, [column_at(k) for k in choice.ends]
    as_objects = any(column.dtype.kind not in "iuf" for column in series)
    limits.check_memory(len(series[0]) * (limits.BYTES_PER_VALUED_ENTRY + as_objects * limits.BYTES_PER_LABEL))
    for column in series:
        if (missing := column.isna().to_numpy()).any():
            raise SymrectError(f"Row {missing.argmax() + 1:,} has a missing id in column {column.name!r}.")
    ends = [_plain_ids(column.to_numpy(), ids) for column in series]
    labels: Any = None
    if ids == "labels" or any(column.dtype != np.int64 for column in ends):
        try:
            codes, found = pd.factorize(np.column_stack([column.astype(object) for column in ends]).ravel())
        except TypeError:
            raise SymrectError("Ids must be numbers or text, not lists or records.") from None
        if {bytes, str} <= set(map(type, found)):  # A label is the same, whether it is stored as text or as bytes.
            same, found = pd.factorize(np.array(as_texts(found), object))
            codes = same[codes]
        labels, ends = list(found), [codes[::2], codes[1::2]]

        def place_of(label: Any, sides: tuple[int, ...]) -> str:
            hits = codes.reshape(-1, 2)[:, sides] == list(found).index(label)
            return f"Row {int(hits.any(axis=1).argmax()) + 1:,}"

        labels = interpret_ids(labels, ends, notes, place_of, from_text=False)
    (first, second), undirected = ends, False
    values = None if choice.value < 0 else _values_of(column_at(choice.value), notes)
    if values is not None and choice.imaginary:
        values = with_imaginary(values, _values_of(column_at(choice.value + 1), notes))
    if choice.direction >= 0:
        two_way = column_at(choice.direction).astype(str).str.lower().isin(TWO_WAY).to_numpy(bool)
        first, second, values, undirected = mirror_undirected_edges(first, second, values, two_way, notes)
    if labels is None:
        return integer_graph(first, second, notes, undirected, values)
    return labelled_graph(first, second, labels, notes, undirected, values)


def _values_of(column: Any, notes: Notes) -> np.ndarray:
    if column.dtype.kind in "biuf" and hasattr(column.dtype, "numpy_dtype"):
        return number_column([column.fillna(1).to_numpy(column.dtype.numpy_dtype)], notes)
    if column.dtype.kind in "biufc":
        return number_column([column.to_numpy()], notes)
    return number_column([column.astype(object).where(column.notna(), None).tolist()], notes)


def _plain_ids(values: np.ndarray, ids: str) -> np.ndarray:
    """Copy whole numbers into 64-bit integers where that loses nothing."""
    if values.dtype.kind == "f" and ids != "labels":
        exact = 2.0 ** (np.finfo(values.dtype).nmant + 1)
        if (inexact := (values != np.floor(values)) | (np.abs(values) > exact)).any():
            row = inexact.argmax()
            raise SymrectError(
                f"Row {row + 1:,}: the id {values[row]} is not an exact integer. "
                "Name the columns that hold the ids, or take ids as labels."
            )
        return values.astype(np.int64)
    fits = values.dtype.kind == "i" or (values.dtype.kind == "u" and values.max(initial=0) < 2**63)
    return values.astype(np.int64) if fits else values
