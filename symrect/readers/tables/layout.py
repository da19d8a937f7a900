"""Guess the layout of a text table from its first lines: delimiter, title, header and id columns."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

from symrect.errors import SymrectError, quoted
from symrect.readers.options import DELIMITERS
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment
from symrect.readers.tables.columns import choose_ends, named_ends, requested_ends
from symrect.readers.tables.fields import as_integer, is_number, sample_fields, split_header
from symrect.readers.tables.integer_pairs import RowShape

_SAMPLE_ROWS = 200
_TITLE_ROWS = 8
_SEP_LINE = re.compile(r'\s*"?sep=([\t ;|,])', re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    number: int
    line: str
    fields: list[str]

    @property
    def width(self) -> int:
        return sum(map(bool, self.fields))


@dataclass(frozen=True)
class Layout:
    shape: RowShape
    first: Row  # the first row of data
    has_header: bool


def sample_rows(source: Source) -> tuple[str, list[Row]]:
    """Return the delimiter, and the first rows split by it."""
    lines = list(islice(source.text.rows(), _SAMPLE_ROWS))
    delimiter = source.options.delimiter
    if lines and (declared := _SEP_LINE.match(lines[0][1])):
        delimiter, lines = delimiter or declared[1], lines[1:]
    lines = [(number, line) for number, line in lines if line.strip(' \t;|,"')]
    delimiter = delimiter or _guess_delimiter([line for _, line in lines])
    return delimiter, [Row(number, line, sample_fields(line, delimiter)) for number, line in lines]


def _guess_delimiter(lines: list[str]) -> str:
    lines = lines[min(3, len(lines) // 2) :] if len(lines) > 2 else lines  # past a title and a header
    splits = {delimiter: [sample_fields(line, delimiter) for line in lines] for delimiter in DELIMITERS.values()}

    def integer_rows(delimiter: str) -> int:
        return sum(len(row) > 1 and None not in map(as_integer, row[:2]) for row in splits[delimiter])

    for delimiter, rows in splits.items():
        if delimiter == " " or 2 * sum(len(row) > 1 for row in rows) < len(rows):
            continue
        # Tabs that only line up columns leave empty fields in some rows, but always as many words.
        aligned = delimiter == "\t" and len({len(row) for row in splits[" "]}) == 1
        decimal_commas = delimiter == "," and all(
            all(k >= 2 and is_number(word) for k, word in enumerate(row) if "," in word) for row in splits[" "]
        )
        if decimal_commas or (integer_rows(" ") > integer_rows(delimiter) and (aligned or delimiter != "\t")):
            continue
        if not (aligned and len({len(row) for row in rows}) > 1 and len(splits[" "][0]) == 2):
            return delimiter
    return " "


def guess_layout(source: Source) -> Layout:
    options, notes = source.options, source.notes
    delimiter, rows = sample_rows(source)
    start = _first_data_row(source, rows, delimiter)
    if start >= len(rows):
        raise SymrectError("There are no edges: the file holds only comments or a header.")
    body = rows[start:]
    width = _usual_width(body)
    names = split_header(rows[start - 1].line, delimiter) if start and options.header is not False else []
    has_header = len(names) > 1 and (sum(map(bool, names)) > 1)
    for row in rows[: start - has_header]:
        notes.append(f"Line {row.number} was skipped as a title: {quoted(row.line.strip())}.")
    if has_header:
        notes.append(f"Line {rows[start - 1].number} was read as a header.")
    else:
        names = _commented_header(source, body[0], delimiter, width)
    if len(names) == width - 1 and _has_row_numbers(body):
        names = ["", *names]  # R, and pandas with spaces, give the index column no field in the header
    elif len(names) > width and delimiter == " " and not named_ends(names[:width]):
        names = []  # names with spaces in them do not line up with the columns

    if names and (options.columns is None or len(names) >= width):
        columns = choose_ends(names, options.columns, notes)
    elif options.columns is not None:
        columns = requested_ends(names, options.columns, width)
    else:
        filled = [k for k in range(width) if any(row.fields[k : k + 1] != [""] for row in body)]
        columns = (filled[0], filled[1]) if len(filled) > 1 and len(body) > 1 else (0, 1)
        if len(filled) > 2:
            notes.append("Edges run from the first column to the second. Further columns were ignored.")
    return Layout(RowShape(body[0].number - 1, delimiter, columns), body[0], has_header)


def _usual_width(rows: list[Row]) -> int:
    return Counter(len(row.fields) for row in reversed(rows)).most_common(1)[0][0]


def _has_row_numbers(rows: list[Row]) -> bool:
    numbers = [as_integer(row.fields[0]) for row in rows]
    return None not in numbers and len(set(numbers)) == len(numbers)


def _commented_header(source: Source, first: Row, delimiter: str, width: int) -> list[str]:
    """SNAP and NumPy put the header in a comment. It matters only where it moves the id columns."""
    line = source.text.head[first.number - 2] if first.number > 1 else ""
    names = split_header(line.lstrip(" \t#%"), delimiter) if is_comment(line) else []
    telling = source.options.columns is not None or named_ends(names, strict=True) not in (None, (0, 1))
    return names if telling and len(names) == width else []


def _first_data_row(source: Source, rows: list[Row], delimiter: str) -> int:
    """Count the rows of title and header."""
    options = source.options
    if options.header is False or not rows:
        return 0
    wanted = {str(column).lower() for column in options.columns or () if not str(column).isdigit()}
    for k, row in enumerate(rows[:_TITLE_ROWS]):
        names, body = split_header(row.line, delimiter), rows[k + 1 :]
        if wanted and wanted <= {name.lower() for name in names}:
            return k + 1
        fits = len(names) <= max(_usual_width(body or rows), 3) + 1  # a title may hold "from" and "to" too
        if fits and named_ends(names, strict=True) and _is_title(rows[:k], body):
            below = body and named_ends(split_header(body[0].line, delimiter), strict=True)
            return k + 1 + bool(below and len(names) > len(body[0].fields))
    if options.header:
        return next((k + 1 for k, row in enumerate(rows) if row.width > 1), 1)
    for k in reversed(range(min(_TITLE_ROWS, len(rows) - 1))):
        if _stands_apart(rows[k], rows[k + 1 :], delimiter) and _is_title(rows[:k], rows[k:]):
            return k + 1
    return 0


def _is_title(rows: list[Row], below: list[Row]) -> bool:
    """Rows are a title if they hold words, and none could be an edge between the labels below."""
    labels = {field for row in below for field in row.fields if field and not is_number(field)}
    width = _usual_width(below) if below else 0
    edge_like = [row for row in rows if row.width == width]
    return (
        all(any(field and not is_number(field) for field in row.fields) for row in rows)
        and len(edge_like) < 2
        and not any(labels.intersection(row.fields) for row in edge_like)
    )


def _stands_apart(row: Row, body: list[Row], delimiter: str) -> bool:
    """Tell whether a row without telling names is still unlike the rows below it."""
    names = split_header(row.line, delimiter)
    if names == ["", *map(str, range(len(names) - 1))] and len(names) > 2:
        return True  # pandas' default names, after its index column
    width = _usual_width(body)
    numeric = [
        k
        for k in range(width)
        if 10 * sum(is_number("".join(other.fields[k : k + 1])) for other in body) > 9 * len(body)
    ]
    if {0, 1} <= set(numeric):
        words = [name for name in names if name and not is_number(name)]
        return bool(words) and (not any(map(is_number, names)) or (row.width != width and not is_number(names[0])))
    if any(map(is_number, names)) or {field for other in body for field in other.fields if field} & set(names):
        return False
    if any(names[k : k + 1] not in ([], [""]) for k in numeric):
        return True
    # Such as `node1,node2`, unless the labels below look the same.
    twins = re.fullmatch(r"(\w{3,}?)[_ ]?[1a] \1[_ ]?[2b]", " ".join(names[:2]).lower())
    if twins:
        return not any(other.fields[0].lower().startswith(twins[1]) for other in body)
    return named_ends(names) is not None
