"""A square adjacency matrix as text, with or without labels, and how to tell one from an edge list."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.messages import Message
from symrect.readers.arrays import DENSE_OR_EDGES, from_cells, is_adjacency, looks_like_matrix
from symrect.readers.entries import Edges
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, whole_numbers
from symrect.readers.tables.fields import WIDEST_EDGE_LIST, as_integer, is_number, sample_fields
from symrect.readers.tables.layout import complex_edges_names, sample_rows
from symrect.readers.tables.names import named_ends
from symrect.readers.tables.numbers import NULLS, TRUTH, as_number, number_column
from symrect.runtime import limits

_WIDEST_MATRIX_MARKET = 4
_WORDS = dict.fromkeys((*NULLS, "-"), 0) | {word: int(truth) for word, truth in TRUTH.items()}


@dataclass(frozen=True)
class _Table:
    """The first rows, without a title or a size above them, and without blank columns beside them."""

    delimiter: str
    numbers: list[int]  # of the rows' lines
    rows: list[list[str]]
    left: int  # blank columns
    whole: bool


def recognises(source: Source) -> bool:
    if source.options.describes_table:
        return False
    table = _first_rows(source)
    rows = table.rows
    if len(rows) < 2 or named_ends(rows[0]) or complex_edges_names(rows):
        return False
    if source.hints("mtx") and len(rows[-1]) <= _WIDEST_MATRIX_MARKET:
        return False
    if len(rows[0]) > 2 and all(all(row[:2]) and not any(row[2:]) for row in rows):
        return False  # two columns, and a spreadsheet's empty cells beside them
    header, index = _label_rows_and_columns(rows)
    cells = [row[index:] for row in rows[header:]]
    size = len(cells[0])
    if any(len(row) != size for row in cells):
        return False
    faults = sum(not _is_cell(cell) for row in cells for cell in row)
    shared = {row[0] for row in rows[1:] if not _is_cell(row[0])} & set(rows[0][-size:]) if header and index else set()
    if 2 * len(shared) > size > 2 and 2 * faults < size * len(cells):
        return True  # The rows and the columns have the same names. If a cell is no number, `read` will say so.
    if faults:
        return 4 * faults < len(cells) and _like_matrix(cells, False)
    if not table.whole or size != len(cells) or size < 2:
        return _like_matrix(cells, bool(header and index)) or (not table.whole and size > WIDEST_EDGE_LIST)
    if header and index and {row[0] for row in rows[1:]} == set(rows[0][-size:]):
        return True
    if size == 2 and (table.delimiter in " \t" or index):
        return False
    return is_adjacency(np.array([list(map(_size_of, row)) for row in cells], float))


def _first_rows(source: Source) -> _Table:
    delimiter, sample = sample_rows(source)
    whole = source.text.complete and len(sample) >= sum(1 for _ in source.text.rows()) - 2
    while (
        len(sample) > 3
        and len(sample[-1].fields) > 3
        and _is_title(sample[0].fields, sample[1].fields, len(sample[-1].fields))
    ):
        sample = sample[1:]
    size = whole_numbers(sample[0].line.replace(delimiter, " ")) if len(sample) > 3 else None
    if size and len(size) <= 2 and size[-1] == len(sample[1].fields) and (size[-1] > 3 or size == [len(sample) - 1]):
        sample = sample[1:]
    rows, left = [row.fields for row in sample], 0
    filled = (
        [k for row in rows for k in range(len(row)) if row[k]]
        if any(not row[0] or not row[-1] for row in rows if row)
        else []
    )
    if filled and len(rows) != len(rows[-1]):  # In a square table, a blank column is a vertex without entries.
        left, right = min(filled), max(filled) + 1
        right = max(right, left + len(rows)) if whole and left + len(rows) <= len(rows[-1]) else right
        rows = [row[left:right] for row in rows]
    return _Table(delimiter, [row.number for row in sample], rows, left, whole)


def _is_title(fields: list[str], below: list[str], width: int) -> bool:
    """A title has words, and far fewer cells than the rows. A sheet pads it with blanks, like a row without entries."""
    filled = [field for field in fields if field]
    is_no_row = len(fields) < width or _is_cell("".join(below[:1])) or not all(map(_is_cell, below[1:]))
    return 2 * len(filled) <= width and is_no_row and not all(map(_is_cell, filled))


def _like_matrix(cells: list[list[str]], labelled: bool) -> bool:
    values = np.zeros((len(cells), len(cells[0])))
    values[:, :2] = [[_size_of(cell) if _is_cell(cell) else -1 for cell in row[:2]] for row in cells]
    return looks_like_matrix(values, labelled)


def read(source: Source) -> Graph:
    notes, table = source.notes, _first_rows(source)
    if not table.rows:
        raise SymrectError("The file holds only comments.")
    header, index = _label_rows_and_columns(table.rows) if len(table.rows) > 1 else (0, 0)
    size, start = len(table.rows[header]) - index, table.left + index
    rows, cols, codes, row_labels = array("i"), array("i"), array("i"), list[str]()
    code_of, lines = dict[str, int](), list[int]()  # each distinct cell that is not zero, and its first line
    widest = size  # Blank columns at the right may turn out to belong to a square matrix.
    for number, line in source.text.lines(table.numbers[header] - 1):
        fields = sample_fields(line, table.delimiter)
        if is_comment(line) or not any(fields):
            continue
        cells, distinct = fields[start:], dict.fromkeys(fields[start:])
        if len(cells) < size or (any(cells[size:]) and (header or table.whole)) or not all(map(_is_cell, distinct)):
            fault = next((cell for cell in distinct if not _is_cell(cell)), line)
            raise SymrectError(f"Line {number:,} of the matrix is not a row of {size:,} numbers: {quoted(fault)}.")
        nonzero = {cell: code_of.setdefault(cell, len(code_of)) for cell in distinct if _size_of(cell)}
        lines += [number] * (len(code_of) - len(lines))
        places = [k for k, cell in enumerate(cells) if cell in nonzero]
        cols.extend(places)
        codes.extend([nonzero[cells[k]] for k in places])
        rows.extend([len(row_labels)] * len(places))
        row_labels.append(fields[table.left])
        widest = max(widest, len(cells))
        limits.check_size(entries=2 * len(rows) + 16 * len(code_of))
    size = max(size, max(cols, default=0) + 1, len(row_labels) if len(row_labels) <= widest and not header else 0)
    if header and len(table.rows[0]) < size:
        raise SymrectError(f"Line {table.numbers[0]:,} names {len(table.rows[0]):,} columns, but a row has {size:,}.")
    sample = [row[index:] for row in table.rows[header:] if len(row) == len(table.rows[header])]
    if len(row_labels) != size and source.options.format is None and not _like_matrix(sample, bool(header and index)):
        raise SymrectError(
            Message(f"This table of {len(row_labels):,} × {size:,} numbers may be a matrix or edges. ", DENSE_OR_EDGES)
        )
    notes.append("The table was read as an adjacency matrix, in which a zero or a blank is no entry.")
    if source.options.values is False:
        values = np.array(list(map(_size_of, code_of)))
    else:
        texts = [_WORDS.get(cell.lower(), cell) for cell in code_of]
        values = number_column([texts], notes, lambda k: notes.line(lines[k]))
        values = values.astype(np.int64) if (values == 1).all() else values
    labels = _labels(row_labels if index else []), _labels(table.rows[0][-size:] if header else [])
    entries = Edges(np.array(rows), np.array(cols), values[np.array(codes)])
    return from_cells((len(row_labels), size), entries, notes, *labels)


def _label_rows_and_columns(rows: Sequence[list[str]]) -> tuple[int, int]:
    """Return how many rows on top, and columns on the left, hold labels."""
    top, second = rows[0], rows[1]
    if len(top) == len(second) - 1:
        return 1, 1
    if not top or not second:
        return 0, 0
    has_corner = len(top) > 1 and not is_number(top[0]) and (top[1] == second[0] or not top[0])
    if has_corner and (top[1] or not all(map(_is_cell, top[2:]))):
        return 1, 1
    # A pivot table names its index in the corner. Integer ids below that rise, as no column of a sparse matrix does.
    ids = [as_integer(row[0]) if row else None for row in rows[1:]]
    rising = len(ids) > 3 and None not in ids and all(a < b for a, b in pairwise(ids))  # type: ignore[operator]
    regular = rising and all(len(row) == len(top) and all(map(_is_cell, row[1:3])) for row in rows[1:])
    if regular and not _is_cell(top[0]) and _like_matrix([row[1:] for row in rows[1:]], True):
        return 1, 1
    # Without its index, pandas writes a header of 0, 1, 2, ... above the square matrix.
    counting = top == [str(k) for k in range(len(top))] and (len(rows) == len(top) + 1 or len(top) > WIDEST_EDGE_LIST)
    return int(counting or not all(map(_is_cell, top[1:]))), int(not _is_cell(second[0]))


@lru_cache(2**12)
def _size_of(field: str) -> Any:
    """Return a cell's magnitude under either decimal mark, which is enough to tell an entry. None is for a label."""
    if field.lower() in _WORDS:
        return _WORDS[field.lower()]
    number = as_number(field)
    number = as_number(field, ",") if number is None else number
    return None if number is None or isinstance(number, complex) else abs(float(number))


def _is_cell(field: str) -> bool:
    return _size_of(field) is not None


def _labels(names: list[str]) -> list[Any]:
    integers = [as_integer(name) for name in names]
    return names if None in integers else integers
