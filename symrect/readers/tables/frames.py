"""Tables whose columns have types: DataFrames, and through them Arrow, Parquet and JSON records."""

from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.arrays import from_dense, is_adjacency
from symrect.readers.entries import integer_graph, label_array, labelled_graph, mirror_undirected_edges
from symrect.readers.notes import Notes
from symrect.readers.tables.columns import named_ends, similarly_named_ends
from symrect.readers.tables.evidence import SAMPLE_ROWS, WIDEST_EDGE_LIST, Choice, choose_columns
from symrect.readers.tables.ids import interpret_ids
from symrect.readers.tables.numbers import number_column


def choose_in(sample: Any, notes: Notes) -> Choice:
    """Choose the columns of a DataFrame by its first rows."""
    head = sample.iloc[:SAMPLE_ROWS]
    rows = head.astype(object).where(head.notna(), "").to_numpy().tolist()
    cells = [
        [str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) for cell in row] for row in rows
    ]
    return choose_columns([str(name) for name in sample.columns], cells, 0, notes)


def from_frame(frame: Any, notes: Notes) -> Graph:
    frame = with_ends_as_columns(frame, notes)
    if graph := _as_matrix(frame, notes):
        return graph
    return from_columns(choose_in(frame, notes), lambda k: frame.iloc[:, k], notes)


def from_arrow(table: Any, notes: Notes) -> Graph:
    return from_frame(as_frame(table), notes)


def as_frame(table: Any) -> Any:
    """Convert an Arrow table to pandas. Integers with nulls stay integers, and a saved index is restored."""
    import pandas as pd
    import pyarrow as pa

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
    names = [str(name) for name in frame.columns]
    likely_matrix = len(names) > WIDEST_EDGE_LIST or options.format == "dense"
    starts_with_text = frame.dtypes.iloc[0].kind not in "biufc"
    if (likely_matrix and starts_with_text) or names[1:] == [str(label) for label in frame.iloc[: len(names), 0]]:
        frame, names = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0]), names[1:]
    if not all(kind.kind in "biufc" for kind in frame.dtypes):
        return None
    square, counting = len(frame) == len(names), list(map(str, range(len(names))))
    rows = [str(label) for label in frame.index] if square else []
    if not (square or options.format == "dense" or len(names) > WIDEST_EDGE_LIST):
        return None
    labelled = square and names != counting and sorted(names) == sorted(rows) and len(set(names)) == len(names)
    if labelled and not options.bipartite:
        frame = frame.iloc[:, [names.index(label) for label in rows]]
    values = frame.fillna(0).to_numpy(np.result_type(*(getattr(kind, "numpy_dtype", kind) for kind in frame.dtypes)))
    advice = "Say which with format='dense' or format='edges' (--format)."
    if square:
        matrix = labelled or ((rows == names or len(names) > 4) and is_adjacency(np.abs(values), advice))
    else:
        matrix = int(np.count_nonzero(values[:, :2])) <= len(values)
    if not (matrix or options.format == "dense"):
        return None
    notes.append("The table was read as an adjacency matrix, in which a zero is no entry.")
    if options.bipartite:
        return from_dense(values, notes, label_array(list(frame.index)), label_array(list(frame.columns)))
    return from_dense(values, notes, label_array(list(frame.columns if square else frame.index)))


def from_columns(choice: Choice, column_at: Any, notes: Notes) -> Graph:
    """Build a graph from the chosen columns, which `column_at` gives as pandas Series."""
    import pandas as pd

    ids, series = notes.options.ids, [column_at(k) for k in choice.ends]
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
        labels, ends = list(found), [codes[::2], codes[1::2]]

        def place_of(label: Any, sides: tuple[int, ...]) -> str:
            hits = codes.reshape(-1, 2)[:, sides] == list(found).index(label)
            return f"Row {int(hits.any(axis=1).argmax()) + 1:,}"

        labels = interpret_ids(labels, ends, notes, place_of, from_text=False)
    (first, second), undirected = ends, False
    values = None if choice.value < 0 else values_of(column_at(choice.value))
    if choice.direction >= 0:
        two_way = (column_at(choice.direction).astype(str).str.lower() == "undirected").to_numpy(bool)
        first, second, values, undirected = mirror_undirected_edges(first, second, values, two_way, notes)
    if labels is None:
        return integer_graph(first, second, notes, undirected, values)
    return labelled_graph(first, second, labels, notes, undirected, values)


def values_of(column: Any) -> np.ndarray:
    """Return a column's values. A missing cell counts 1, except in a NumPy column of floats, where NaN is kept."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biufc":
        return column.to_numpy(copy=True)
    if column.dtype.kind in "biuf" and hasattr(column.dtype, "numpy_dtype"):
        return column.fillna(1).to_numpy(column.dtype.numpy_dtype)
    return number_column(column.astype(object).where(column.notna(), None))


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
