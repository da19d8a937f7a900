"""A square adjacency matrix as text, with or without labels, and how to tell one from an edge list."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.arrays import is_adjacency
from symrect.readers.entries import label_array, sized_graph
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, whole_numbers
from symrect.readers.tables.columns import named_ends
from symrect.readers.tables.evidence import WIDEST_EDGE_LIST
from symrect.readers.tables.fields import as_integer, is_number, sample_fields
from symrect.readers.tables.layout import Row, sample_rows
from symrect.readers.tables.numbers import as_number, narrowest
from symrect.runtime import limits

_WIDEST_MATRIX_MARKET = 4
_NO_ENTRY = ("", "false", "na", "nan", "-")
_ADVICE = "Say which with --format dense or --format edges."


def recognises(source: Source) -> bool:
    if source.options.describes_table:
        return False
    delimiter, sample = _sample(source)
    rows = [row.fields for row in sample]
    if len(rows) < 2 or named_ends(rows[0]):
        return False
    if source.hints("mtx") and len(rows[-1]) <= _WIDEST_MATRIX_MARKET:
        return False
    if len(rows[0]) > 2 and all(all(row[:2]) and not any(row[2:]) for row in rows):
        return False  # two columns, and a spreadsheet's empty cells beside them
    header, index = _label_rows_and_columns(rows)
    cells = [row[index:] for row in rows[header:]]
    size = len(cells[0])
    if any(len(row) != size or not all(map(_is_cell, row)) for row in cells):
        return False
    whole = source.text.complete and len(rows) >= sum(1 for _ in source.text.rows()) - 2
    if not whole or size != len(cells) or size < 2:
        return _looks_like_matrix(cells, header and index) or (not whole and size > WIDEST_EDGE_LIST)
    if header and index and [row[0] for row in rows[1:]] == rows[0][-size:]:
        return True
    if size == 2 and (delimiter in " \t" or index):
        return False
    return is_adjacency(np.array([[_value(cell) for cell in row] for row in cells], float), _ADVICE)


def _sample(source: Source) -> tuple[str, list[Row]]:
    """Return the delimiter and the first rows, without a first line that only gives the matrix's size."""
    delimiter, rows = sample_rows(source)
    size = whole_numbers(rows[0].line.replace(delimiter, " ")) if len(rows) > 3 else None
    sized = size and len(size) <= 2 and size[-1] == len(rows[1].fields) > 3
    if size and len(size) == 1 and size[0] == len(rows[1].fields) == len(rows) - 1:
        sized = True
    return delimiter, rows[1:] if sized else rows


def _looks_like_matrix(cells: list[list[str]], labelled: int) -> bool:
    """Tell a rectangular matrix from edges by its first two columns: ids are seldom mostly 0, or only 0 and 1."""
    if len(cells[0]) < (3 if labelled else 4) or len(cells) < 3:
        return False
    values = np.array([[_value(cell) for cell in row[:2]] for row in cells], float)
    return bool(np.isin(values, (0, 1)).all() or (2 * (values == 0).sum(axis=0) >= len(values)).all())


def read(source: Source) -> Graph:
    notes, (delimiter, sample) = source.notes, _sample(source)
    if not sample:
        raise SymrectError("The file holds only comments.")
    header, index = _label_rows_and_columns([row.fields for row in sample]) if len(sample) > 1 else (0, 0)
    size = len(sample[header].fields) - index
    labels = sample[0].fields[-size:] if header else []
    rows, cols, row_labels, values = array("i"), array("i"), list[str](), list[Any]()
    weighted = False
    for number, line in source.text.lines(sample[header].number - 1):
        fields = sample_fields(line, delimiter)
        if is_comment(line) or not any(fields):
            continue
        if len(fields) - index != size or not all(map(_is_cell, set(fields[index:]))):
            raise SymrectError(f"Line {number:,} is not a row of {size:,} numbers: {quoted(line)}.")
        nonzero = {cell: _value(cell) for cell in set(fields[index:]) if _value(cell)}
        weighted = weighted or any(value != 1 for value in nonzero.values())
        if source.options.values is not False:
            values += [nonzero[cell] for cell in fields[index:] if cell in nonzero]
        cols.extend(k for k, cell in enumerate(fields[index:]) if cell in nonzero)
        rows.extend([len(row_labels)] * (len(cols) - len(rows)))
        row_labels.append(fields[0])
        limits.check_size(entries=len(rows))
    cells = [row.fields[index:] for row in sample[header:] if len(row.fields) == size + index]
    like_matrix = _looks_like_matrix(cells or [[]], header and index)
    if len(row_labels) != size and source.options.format is None and not like_matrix:
        raise SymrectError(f"This table of {len(row_labels):,} × {size:,} numbers may be a matrix or edges. {_ADVICE}")
    one_set = len(row_labels) == size and not source.options.bipartite
    if one_set and header and index and row_labels != labels and sorted(row_labels) == sorted(labels):
        raise SymrectError("The rows and columns of the adjacency matrix name their vertices in different orders.")
    notes.append("The table was read as an adjacency matrix, in which a zero or a blank is no entry.")
    names = row_labels if index else labels if one_set else None
    shape = len(row_labels), size
    kept = narrowest(values) if weighted and notes.wants_values() else None
    col_labels = _labels(labels) if header and not one_set else None
    ids = _labels(names) if names else None
    return sized_graph(shape, np.array(rows), np.array(cols), notes, values=kept, labels=ids, col_labels=col_labels)


def _label_rows_and_columns(rows: Sequence[list[str]]) -> tuple[int, int]:
    """Return how many rows on top, and columns on the left, hold labels."""
    top, second = rows[0], rows[1]
    if len(top) == len(second) - 1:
        return 1, 1
    has_corner = len(top) > 1 and not is_number(top[0]) and (top[1] == second[0] or not top[0])
    if has_corner and (top[1] or not all(map(_is_cell, top[2:]))):
        return 1, 1
    # Without its index, pandas writes a header of 0, 1, 2, ... above the square matrix.
    counting = top == [str(k) for k in range(len(top))] and (len(rows) == len(top) + 1 or len(top) > WIDEST_EDGE_LIST)
    return int(counting or not all(map(_is_cell, top[1:]))), int(not _is_cell(second[0]))


def _is_cell(field: str) -> bool:
    return is_number(field) or field.lower() in (*_NO_ENTRY, "true")


def _value(field: str) -> Any:
    return as_number(field) if is_number(field) else int(field.lower() == "true")


def _labels(names: list[str]) -> np.ndarray:
    integers = [as_integer(name) for name in names]
    return label_array(names if None in integers else integers)
