"""Edge lists whose columns have types. Every table that is not text ends here, as NumPy or pandas arrays."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.declarations import is_undirected
from symrect.readers.entries import Edges, listed_graph
from symrect.readers.notes import Notes
from symrect.readers.tables.columns import Choice, choose_columns
from symrect.readers.tables.fields import SAMPLE_ROWS
from symrect.readers.tables.ids import interpret_ids
from symrect.readers.tables.numbers import number_column, with_imaginary
from symrect.readers.tables.values import first_filled
from symrect.runtime import limits

ColumnAt = Callable[[int], Any]  # Returns the whole column at a position.


def from_table(columns: Sequence[Any], names: Sequence[str], notes: Notes, column_at: ColumnAt | None = None) -> Graph:
    """Choose the columns, and build the graph. With `column_at`, `columns` need only hold the first rows."""
    column_at = column_at or columns.__getitem__
    choice = choose_in(columns, names, notes, column_at)
    return _from_columns(choice, column_at, notes, names or range(len(columns)))


def from_ends(first: np.ndarray, second: np.ndarray, values: np.ndarray | None, notes: Notes) -> Graph:
    """Build a graph from arrays that are known to be the edges' sources, targets and wanted values."""
    if first.ndim != 1 or any(other.shape != first.shape for other in (second, values) if other is not None):
        raise SymrectError("The sources, targets and values must be lists of one length.")
    choice = Choice((0, 1), -1 if values is None else 2)
    return _from_columns(choice, [first, second, values].__getitem__, notes, ("source", "target"))


def choose_in(columns: Sequence[Any], names: Sequence[str], notes: Notes, column_at: ColumnAt | None = None) -> Choice:
    """Choose the columns by their first rows, spelt as in a text file."""
    rows = list(zip(*(as_texts(as_array(column[:SAMPLE_ROWS]).tolist()) for column in columns), strict=True))
    later_cells = column_at and (lambda k: first_filled(as_texts(as_array(column_at(k)).tolist())))
    return choose_columns(names, rows, len(columns), notes, later_cells)


def as_texts(cells: Iterable[Any]) -> Iterator[str]:
    for cell in cells:
        if isinstance(cell, float):
            yield "" if math.isnan(cell) else str(int(cell) if cell.is_integer() else cell)
        else:
            yield "" if cell is None else cell.decode(errors="replace") if type(cell) is bytes else str(cell)


def as_array(column: Any) -> np.ndarray:
    """Convert a pandas array. A null becomes NaN among floats, is masked among integers, and is None elsewhere."""
    if isinstance(column, np.ndarray):
        return column
    kind = getattr(column.dtype, "categories", column).dtype.kind
    if kind in "biu" and hasattr(column.dtype, "numpy_dtype") and (missing := column.isna()).any():
        return np.ma.array(column.to_numpy(column.dtype.numpy_dtype, na_value=True if kind == "b" else 1), mask=missing)
    return column.to_numpy() if kind in "biufc" else column.to_numpy(object, na_value=None)


def _from_columns(choice: Choice, column_at: ColumnAt, notes: Notes, names: Sequence[Any]) -> Graph:
    def check_present(missing: np.ndarray, k: int) -> None:
        if missing.any():
            raise SymrectError(f"Row {missing.argmax() + 1:,} has a missing id in column {names[k]!r}.")

    def numbers(k: int) -> np.ndarray:
        cells = np.ma.filled(as_array(column_at(k)), 1)
        return number_column([cells if cells.dtype.kind in "biufc" else cells.tolist()], notes)

    ends = [column_at(k) for k in choice.ends]
    as_objects = any(column.dtype.kind not in "iuf" for column in ends)
    if as_objects or choice.value >= 0:
        limits.check_memory(len(ends[0]) * (limits.BYTES_PER_VALUED_ENTRY + as_objects * limits.BYTES_PER_LABEL))
    ends = list(map(as_array, ends))
    for k, ids in zip(choice.ends, ends, strict=True):
        check_present(np.isnan(ids) if ids.dtype.kind == "f" else np.ma.getmask(ids), k)
    edges = Edges(*(_plain_ids(np.asarray(ids), notes.options.ids) for ids in ends))
    if notes.options.ids == "labels" or not edges.first.dtype == edges.second.dtype == np.int64:
        codes, edges.labels = _factorized(
            np.column_stack([edges.first.astype(object), edges.second.astype(object)]).ravel()
        )
        edges.first, edges.second = codes[::2], codes[1::2]
        check_present(edges.first < 0, choice.ends[0])
        check_present(edges.second < 0, choice.ends[1])
        interpret_ids(edges, notes, lambda row: f"Row {row + 1:,}", from_text=False)
    if choice.value >= 0:
        real = numbers(choice.value)
        edges.values = with_imaginary(real, numbers(choice.value + 1)) if choice.imaginary else real
    if choice.direction >= 0:
        words = as_texts(as_array(column_at(choice.direction)).tolist())
        edges.undirected = np.array([is_undirected(choice.direction_name, word) for word in words], bool)
    return listed_graph(edges, notes)


def _factorized(ids: np.ndarray) -> tuple[np.ndarray, list[Any]]:
    """Return each id's position among the labels, or -1 for a null, and the labels in order of first appearance."""
    import pandas as pd

    try:
        codes, labels = pd.factorize(ids)
    except TypeError:
        raise SymrectError("Ids must be numbers or text, not lists or records.") from None
    if {bytes, str} <= set(map(type, labels)):  # A label is the same, whether it is stored as text or as bytes.
        same, labels = pd.factorize(np.fromiter(as_texts(labels), object))
        codes = np.append(same, -1)[codes]
    return codes, list(labels)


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
