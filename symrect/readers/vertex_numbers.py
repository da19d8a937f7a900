"""Read a number for each vertex: its part, as a graph partitioner writes it, or its position in an order.

A file holds one number on each line, or rows of a label and a number, or a NumPy array, or symrect's `parts` export.
"""

import csv
import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from symrect.core.graph_data import GraphData
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.objects import is_instance
from symrect.readers.options import ReadOptions
from symrect.readers.sources.source import opened

_SIDES = "row", "column"  # These are the words in the export's column `side`.
_NUMBER = re.compile(r"[-+]?[0-9.]+(e[-+]?[0-9]+)?", re.IGNORECASE)
Columns = dict[str, Any]  # A table by the names of its columns. Without a header, they are "vertex" and "number".


def parts_from(given: Any, graph: GraphData, axis: int, name: str | None = None) -> np.ndarray:
    """Return the part of each original row (axis 0) or column. `given` is a file, a list, or a dict by label."""
    with _table(given, name) as columns:
        return _parts(columns, graph, axis)


def both_parts_from(given: Any, graph: GraphData, name: str | None = None) -> tuple[np.ndarray, np.ndarray | None]:
    """Return the rows' parts, and the columns' if `given` holds those too."""
    with _table(given, name) as columns:
        return _parts(columns, graph, 0), _parts(columns, graph, 1) if {"side", "col_part"} & set(columns) else None


def permutation_from(file: Any, graph: GraphData, name: str | None = None) -> np.ndarray:
    """Return the original vertex at each position.

    A single column lists the vertices in their new order: by number from 0, or else by label. A table with labels
    gives each vertex's position.
    """
    n = graph.shape[0]
    with _table(file, name) as columns:
        if {"side", "col_position"} & set(columns):
            raise SymrectError(
                Message("It orders rows and columns differently, so give it with ", Option("parts"), ".")
            )
        if "vertex" in columns:
            positions = _by_vertex(columns, graph, 0, "position")
            return np.argsort(_each_once(positions, n, "position"))
        listed = _counted(columns["number"], graph, 0, "vertices")
        with suppress(SymrectError):
            return _each_once(_whole(listed, "vertex"), n, "vertex")
        if np.asarray(listed).dtype.kind in "iuf" and not np.isin(listed, graph.labels).all():
            return _each_once(_whole(listed, "vertex"), n, "vertex")  # This refuses, in terms of numbers.
        return _vertices(listed, graph, 0)


def _parts(columns: Columns, graph: GraphData, axis: int) -> np.ndarray:
    parts = _by_vertex(columns, graph, axis, ("row_part", "col_part")[axis], "part")
    used = np.unique(parts)
    if used[0] < 0:
        raise SymrectError(f"Parts are numbered from 0, but {_described(graph, axis, parts.argmin())} has {used[0]}.")
    if used[-1] >= len(used):
        empty = int(np.argmax(used != np.arange(len(used))))
        advice = " Parts are numbered from 0, so subtract 1 if yours start at 1." if empty == 0 else ""
        raise SymrectError(f"Part {empty} is empty: no {_noun(graph, axis)} has it, though one has {used[-1]}.{advice}")
    return parts.astype(np.int32)


def _by_vertex(columns: Columns, graph: GraphData, axis: int, *names: str) -> np.ndarray:
    """Return the first of the named columns that there is, in the order of the original vertices."""
    if "side" in columns:
        own = np.asarray(columns["side"]) == _SIDES[axis]
        columns = {name: np.asarray(cells)[own] for name, cells in columns.items()}
    what, name = names[-1], next((name for name in (*names, "number") if name in columns), None)
    if name is None:
        raise SymrectError(f"No column is named {what}. The columns are: {', '.join(columns)}.")
    if "vertex" not in columns:
        return _whole(_counted(columns[name], graph, axis, f"{what}s"), what)
    vertices, found = _vertices(columns["vertex"], graph, axis), np.empty(graph.shape[axis], np.int64)
    found[vertices] = _whole(columns[name], what)
    return found


def _counted(cells: Any, graph: GraphData, axis: int, what: str) -> Any:
    if len(cells) != (n := graph.shape[axis]):
        each = _noun(graph, axis)
        raise SymrectError(f"There are {len(cells):,} {what}, but the graph needs {n:,}: one for each {each}.")
    return cells


def _whole(cells: Any, what: str) -> np.ndarray:
    numbers = np.asarray(cells)
    if numbers.dtype.kind not in "biuf":
        numbers = np.array([float(cell) if _is_number(str(cell)) else np.nan for cell in cells])
    if (wrong := ~((np.abs(numbers) < 2**53) & (numbers == np.floor(numbers.astype(float))))).any():
        k = int(wrong.argmax())
        cell = np.asarray(cells, object)[k]
        raise SymrectError(f"A {what} must be a whole number, but item {k + 1:,} is {quoted(cell)}.")
    return numbers.astype(np.int64)


def _each_once(numbers: np.ndarray, n: int, what: str) -> np.ndarray:
    if len(missing := np.setdiff1d(np.arange(n), numbers)):
        raise SymrectError(f"An order must hold each {what} from 0 to {n - 1:,} once, but {missing[0]:,} is missing.")
    return numbers


def _vertices(labels: Sequence[Any], graph: GraphData, axis: int) -> np.ndarray:
    """Look up labels, which must name each vertex once. A label in a file is text, so all are compared as text."""
    known = {str(label): k for k, label in enumerate((graph.col_labels if axis else graph.labels).tolist())}
    # The export puts an apostrophe before a label that a spreadsheet would run as a formula.
    texts = [str(label) for label in np.asarray(labels, object)]
    vertices = np.array([known.get(text, known.get(text.strip().removeprefix("'"), -1)) for text in texts], np.int64)
    if (vertices < 0).any():
        raise SymrectError(f"No {_noun(graph, axis)} has the label {quoted(texts[vertices.argmin()])}.")
    uses = np.bincount(vertices, minlength=graph.shape[axis])
    if uses.max() > 1:
        raise SymrectError(f"The list has {_described(graph, axis, uses.argmax())} more than once.")
    if not uses.all():
        missing = _described(graph, axis, uses.argmin())
        raise SymrectError(
            f"The list has {len(texts):,} labels, but the graph needs {len(uses):,}. It lacks {missing}."
        )
    return vertices


def _noun(graph: GraphData, axis: int) -> str:
    return _SIDES[axis] if graph.has_separate_sides else "vertex"


def _described(graph: GraphData, axis: int, vertex: Any) -> str:
    return f"the {_noun(graph, axis)} {quoted(graph.labels_of(np.array([vertex]), axis).tolist()[0])}"


def _is_number(text: str) -> bool:
    with suppress(ValueError):
        return bool(_NUMBER.fullmatch(text.strip())) and np.isfinite(float(text))
    return False


@contextmanager
def _table(given: Any, name: str | None) -> Iterator[Columns]:
    """Read `given`. If it is a file, its name is put before any error within the block."""
    if isinstance(given, str | os.PathLike) or hasattr(given, "read"):
        file = given if hasattr(given, "read") else Path(given).expanduser()
        with opened(file, name or os.path.basename(str(getattr(file, "name", "file"))), ReadOptions()) as source:
            yield _file_columns(source.to_read_whole().read())
    elif isinstance(given, Mapping) or (
        is_instance(given, "pandas", "Series") and not is_instance(given.index, "pandas", "RangeIndex")
    ):
        labels = np.fromiter(given.keys(), object)
        yield {"vertex": labels, "number": [value for _, value in given.items()]}
    else:
        yield _array_columns(given)


def _array_columns(given: Any) -> Columns:
    with suppress(ValueError):
        if (numbers := np.squeeze(given) if np.size(given) > 1 else np.asarray(given).reshape(-1)).ndim == 1:
            return {"number": numbers}
    raise SymrectError("Expected a flat list with one number for each vertex.")


def _file_columns(data: bytes) -> Columns:
    if data.startswith(b"\x93NUMPY"):
        try:
            array = np.load(io.BytesIO(data), allow_pickle=False)
        except (ValueError, EOFError, MemoryError) as error:
            raise SymrectError(f"This .npy file cannot be read as an array of numbers: {error}") from None
        return _array_columns(array)
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    with suppress(ValueError, OverflowError):  # Plain numbers are the usual case, and can be many.
        return {"number": np.array([line for line in text.splitlines() if line], np.int64)}
    first = next((line for line in text.splitlines() if line.strip() and line[0] not in "%#"), "")
    delimiter = next((letter for letter in "\t,; " if letter in first.strip()), ",")
    try:
        records = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=delimiter == " ")
        rows = [row for row in ([cell for cell in row if cell or delimiter != " "] for row in records) if any(row)]
    except csv.Error as error:
        raise SymrectError(f"This is not a list of numbers, nor a table of labels and numbers: {error}.") from None
    while rows and rows[0][0].startswith(("%", "#")) and not (len(rows[0]) == 2 and _is_number(rows[0][1])):
        del rows[0]
    if not rows:
        raise SymrectError("The file is empty.")
    names = {1: ["number"], 2: ["vertex", "number"]}.get(len(rows[0]))
    # A single column of labels has no header, but one of numbers may have.
    if not _is_number(rows[0][-1]) and (len(rows[0]) > 1 or all(_is_number(row[0]) for row in rows[1:])):
        header = [cell.strip().lower() for cell in rows.pop(0)]
        names = names or (header if "vertex" in header else ["vertex", *header[1:]])
    if names is None:
        raise SymrectError(f"Expected one number on each line, or a label and a number, but found {quoted(first)}.")
    if odd := next((row for row in rows if len(row) != len(names)), None):
        raise SymrectError(
            f"The row {quoted(delimiter.join(odd))} has {len(odd)} cells, and the first has {len(names)}."
        )
    return {name: [row[k] for row in rows] for k, name in enumerate(names)}
