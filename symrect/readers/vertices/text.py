"""A vertex table as text. The graph's labels tell which delimiter it has, and which rows are a title or a header."""

import re
from collections import Counter
from contextlib import suppress
from itertools import zip_longest

import numpy as np

from symrect.errors import NoRows, SymrectError, quoted
from symrect.readers.options import DELIMITERS
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment
from symrect.readers.tables.fields import SAMPLE_ROWS, is_number, sample_fields, split_header
from symrect.readers.tables.layout import SEP_LINE, TITLE_ROWS, is_row, sample_rows
from symrect.readers.tables.names import names_a_vertex
from symrect.readers.tables.rows import split_lines
from symrect.readers.vertices.lookup import Vertices, distinct_vertices
from symrect.readers.vertices.objects import as_groups
from symrect.readers.vertices.table import Table
from symrect.runtime import limits

Rows = list[list[str]]

_BYTES_PER_CELL = 100
_COUNT_LINE = re.compile(r"(\*vertices\s+)?([0-9]{1,18})", re.IGNORECASE)  # Pajek, Scotch and KaHIP start with this.
_WHOLE_LINE = "\0"  # No text holds this delimiter.


def from_text(source: Source, vertices: Vertices) -> Table:
    if (numbers := _plain_numbers(source)) is not None and len(numbers) == vertices.count:
        return Table.of([numbers])
    delimiter = _delimiter(source, vertices)
    rows, comment = _split(source, delimiter, vertices)
    counted = _COUNT_LINE.fullmatch(" ".join(rows[0]).strip())
    has_count = bool(counted and (counted[1] or (int(counted[2]) == len(rows) - 1 and len(rows) != vertices.count)))
    del rows[:has_count]
    if 0 < len(rows) < vertices.count and (table := _as_lists(rows, vertices)):
        return table
    names, start = _header(rows, vertices, delimiter)
    body = [row for row in rows[start:] if row != names] if len(names) > 1 else rows[start:]
    if not start and is_comment(comment):  # NumPy writes its header as a comment.
        names = split_header(comment.lstrip(" \t#%"), delimiter)
        names = names if len(names) == _usual_width(body) > 1 and any(map(names_a_vertex, names)) else []
    if len(names) == _usual_width(body) - 1 > 0:
        names = ["", *names]  # R gives its row names no field in the header.
    width = max(_usual_width(body), len(names))
    if odd := next((row for row in body if len(row) > width and any(row[width:])), None):
        raise SymrectError(f"The row {quoted(delimiter.join(odd))} has {len(odd)} cells, and the others have {width}.")
    columns = list(zip_longest(*body, fillvalue=""))[:width] if width > 1 else [[row[0] for row in body]]
    table = Table.of(columns, names, vertex_column=0 if has_count and width == 2 else None, from_text=True)
    table.columns = [own for own in table.columns if any(own.cells) or own.claim > 0]
    if not len(table) or (len(rows) == 1 and any(map(names_a_vertex, rows[0]))):
        raise NoRows("The table is empty: it holds only a header.")
    return table


def _plain_numbers(source: Source) -> np.ndarray | None:
    """One whole number on each line is the usual case, and there can be many."""
    if all(line.isascii() and line.isdigit() and str(int(line[:19])) == line for line in source.text.head):
        with suppress(ValueError, OverflowError):
            return np.array([line for line in source.text.whole().splitlines() if line], np.int64)
    return None


def _split(source: Source, delimiter: str, vertices: Vertices) -> tuple[Rows, str]:
    """Return the rows, and the line above the first."""

    def starts_with_label(line: str) -> bool:
        is_like_the_last = bool(rows) and len(rows[-1]) > 1 and is_row(line, delimiter, len(rows[-1]))
        return is_like_the_last or vertices.has(sample_fields(line, delimiter)[0])

    rows, above, cells = list[list[str]](), "", 0
    for number, line, fields in split_lines(source, 0, delimiter, starts_with_label):
        if fields and (rows or not SEP_LINE.match(line)):
            rows.append(fields)
            cells += len(fields)
        above = above if rows else line
        if number % 2**14 == 0:
            limits.check_memory(_BYTES_PER_CELL * (cells + len(rows)), "The table of vertices is too large.")
    if not rows:
        raise NoRows("The file is empty: it holds only comments.")
    return rows, above


def _delimiter(source: Source, vertices: Vertices) -> str:
    """Take the one that edges would get, unless another leaves more labels whole, or the lines are single names."""
    guess, sample = sample_rows(source)
    lines = [row.line for row in sample]
    splits = {own: [sample_fields(line, own) for line in lines] for own in (guess, *DELIMITERS.values(), _WHOLE_LINE)}
    reach = {own: max(_reach_by_column(rows, vertices), default=0) for own, rows in splits.items()}
    best = max(reach, key=reach.__getitem__)
    if 2 * reach[best] > len(lines):
        return best if best == guess or _usual_width(splits[best]) > 1 else _WHOLE_LINE
    has_words = any(not is_number(field) for row in splits[guess][1:] for field in row)
    is_ragged = len(set(map(len, splits[guess][1:]))) > 1
    are_names = guess == " " and has_words and (is_ragged or not reach[guess]) and len(lines) > 1
    return _WHOLE_LINE if are_names and not _as_lists(splits[guess], vertices) else guess


def _as_lists(rows: Rows, vertices: Vertices) -> Table | None:
    """Read a vector on one line, or a group of vertices on each."""
    filled = [[field for field in row if field] for row in rows if any(row)]
    if len(filled) == 1 and len(filled[0]) > 2:
        return Table.of(filled, from_text=True)
    if filled and all(row[0].endswith(":") for row in filled):
        return as_groups([row[1:] for row in filled], vertices, [row[0][:-1] for row in filled])
    return as_groups(filled, vertices)


def _header(rows: Rows, vertices: Vertices, delimiter: str) -> tuple[list[str], int]:
    """Return the columns' names, and the number of rows that are titles or the header."""
    sample, start = rows[:SAMPLE_ROWS], 0
    width, reach = _usual_width(sample), _reach_by_column(sample, vertices)
    has_labels = width > 1 and 2 * max(reach) >= min(len(sample) - 1, vertices.count) and max(reach) > 0
    label_column = int(np.argmax(reach)) if has_labels else None

    def is_full(row: list[str]) -> bool:
        return len(row) == width > 1 and bool(row[-1])

    for k, row in enumerate(rows[: min(TITLE_ROWS, len(rows) - 1)]):
        if start and is_full(rows[start - 1]) and not any(map(names_a_vertex, row)):
            break  # Only titles come before a header, so this is a vertex, although the graph may lack it.
        if _is_no_vertex(row, rows[k + 1 :], label_column, vertices):
            start = k + 1
        elif is_full(row) or label_column is None or any(map(vertices.has, row[label_column : label_column + 1])):
            break  # Any other row may still be a title that holds a number.
    if not start:
        return [], 0
    names = rows[start - 1]
    names = split_header(names[0], delimiter) if len(names) == 1 < width else names
    is_prose = len(names) > width if delimiter == " " else len(names) == 1 < width and " " in names[0]
    is_short = len(names) < width - 1 or (len(names) > 1 and not any(names[1:]))
    return [] if is_prose or is_short else names, start


def _is_no_vertex(row: list[str], below: Rows, label_column: int | None, vertices: Vertices) -> bool:
    """Tell whether a row is a title or a header."""
    columns = [[cell for cell in cells if cell] for cells in zip_longest(*below[:SAMPLE_ROWS], fillvalue="")]
    columns += [[]] * (len(row) - len(columns))
    numeric = [bool(cells) and all(map(is_number, cells[min(TITLE_ROWS, len(cells) // 2) :])) for cells in columns]
    words = [k for k, field in enumerate(row) if field and not is_number(field)]
    counting = list(map(str, range(len(row))))
    is_pandas_default = len(row) > 1 and row in (counting, ["", *counting[:-1]])
    is_unlike = is_pandas_default or any(numeric[k] for k in words)
    if label_column is None:  # The rows follow the graph's order, so a header makes one too many.
        if len(below) >= vertices.count and (is_pandas_default or (words and not vertices.has(row[0]))):
            return True
        return any(numeric[k] or (names_a_vertex(row[k]) and not vertices.has(row[k])) for k in words)
    label = row[label_column] if label_column < len(row) else ""
    if label and vertices.has(label):
        return is_unlike and any(other[label_column : label_column + 1] == [label] for other in below)
    is_like = any(field in columns[k] or (is_number(field) and numeric[k]) for k, field in enumerate(row) if field)
    return is_unlike or not (label and is_like)


def _reach_by_column(rows: Rows, vertices: Vertices) -> list[int]:
    columns = list(zip_longest(*rows, fillvalue=""))[: _usual_width(rows)]
    return [distinct_vertices(vertices.named_by(np.array(cells, object))) for cells in columns[:50]]


def _usual_width(rows: Rows) -> int:
    return Counter(map(len, rows[:SAMPLE_ROWS][::-1])).most_common(1)[0][0] if rows else 0
