"""Guess the layout of a text table from its first lines: delimiter, title, header and id columns."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from weakref import WeakKeyDictionary

from symrect.errors import NoRows, SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.options import DELIMITERS
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, is_count
from symrect.readers.tables.columns import Choice, choose_columns
from symrect.readers.tables.fields import SAMPLE_ROWS, as_integer, is_number, sample_fields, split_header
from symrect.readers.tables.integer_pairs import RowShape
from symrect.readers.tables.labels import filled_cells
from symrect.readers.tables.names import may_be_end, name_two_kinds, named_ends, names_a_key, similarly_named_ends
from symrect.readers.tables.numbers import is_null
from symrect.readers.tables.values import first_filled, resembles_number, says_value

TITLE_ROWS = _MOST_BREAKS = 8
_OPENS_FIELD = re.compile(r'(^|[,;|\t]) *"')
_IMAGINARY = re.compile(r"[-+]([0-9.]+e[-+]?[0-9]+|nan|inf)")
SEP_LINE = re.compile(r'\s*"?sep=([\t ;|,])', re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    number: int
    line: str
    fields: list[str]

    @property
    def width(self) -> int:
        return sum(map(bool, self.fields))


_SAMPLES = WeakKeyDictionary[Source, tuple[str, list[Row]]]()


@dataclass(frozen=True)
class Layout:
    shape: RowShape
    first: Row  # the first row of data
    header: list[str]  # as written; empty if there is none
    width: int  # of most rows
    choice: Choice
    columns_seen: int  # in the rows that the choice was made from
    count: int | None = None  # a single number above the rows, which may count the edges or the vertices

    @property
    def has_header(self) -> bool:
        return bool(self.header)

    @property
    def row_width(self) -> int:
        """How many fields make a line that starts with `#` a row. Without a header it is 0: all are comments."""
        return self.width if self.header else 0


def is_row(line: str, delimiter: str, width: int) -> bool:
    """Tell whether a line that starts like a comment is a row, whose first label starts with `#` or `%`."""
    text = line.lstrip(" \t")
    return len(text) > 1 and text[1] > " " and text[1] != text[0] and len(sample_fields(line, delimiter)) == width


def sample_rows(source: Source) -> tuple[str, list[Row]]:
    """Return the delimiter, and the first rows split by it. Several formats look at them, so they are kept."""
    if source not in _SAMPLES:
        _SAMPLES[source] = _split_first_rows(source)
    source.notes.delimiter = _SAMPLES[source][0]
    return _SAMPLES[source]


def _split_first_rows(source: Source) -> tuple[str, list[Row]]:
    lines = list(islice(_with_line_breaks(source.text.rows()), SAMPLE_ROWS))
    delimiter = source.options.delimiter
    if lines and (declared := SEP_LINE.match(lines[0][1])):
        delimiter, lines = delimiter or declared[1], lines[1:]
    lines = [(number, line) for number, line in lines if line.strip(' \t;|,"')]
    delimiter = delimiter or _guess_delimiter([line for _, line in lines])
    return delimiter, [Row(number, line, sample_fields(line, delimiter)) for number, line in lines]


def _with_line_breaks(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Join the lines of a row whose quoted field holds line breaks. A quote that is not closed soon joins nothing."""
    ahead = list(islice(lines, 4 * SAMPLE_ROWS))
    while ahead:
        (number, line), span = ahead[0], 1
        if line.count('"') % 2 and _OPENS_FIELD.search(line):
            span = next((k + 1 for k in range(1, min(len(ahead), _MOST_BREAKS)) if ahead[k][1].count('"') % 2), 1)
        yield number, "\n".join(text for _, text in ahead[:span])
        del ahead[:span]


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


def guess_layout(source: Source, widest: int = 0) -> Layout:
    """`widest` is the most fields that a row has, if that is known from reading them all."""
    options, notes = source.options, source.notes
    delimiter, rows = sample_rows(source)
    start = _first_data_row(source, rows, delimiter)
    count = None
    if start == 0 and len(rows) > 2 and rows[0].width == 1 < rows[1].width and is_count(rows[0].line.strip()):
        count, rows = int(rows[0].line), rows[1:]
    has_top = 0 < start <= len(rows) and options.header is not False
    names = split_header(rows[start - 1].line, delimiter) if has_top else []
    header = names if sum(map(bool, names)) > 1 else []
    body = rows[start:]
    width = _usual_width(body) if body else len(names)
    if header:
        body = _rows_below(source, rows[start - 1].number, delimiter, width) or body
    if not body:
        raise NoRows("There are no edges: the file holds only comments or a header.")
    if all(len(row.fields) == 1 for row in rows) and len(rows) > 2:
        raise SymrectError(
            Message(
                "Each row has one field, where an edge needs two ids. A list with a number for each vertex, such as a "
                "partition file of METIS, is no graph: load the graph itself, and give this file with ",
                Option("parts"),
                ". If another character separates the ids, replace it by a comma.",
            )
        )
    if header and len(body) > 2 and _holds_units(body[0], body[1:]):
        notes.append(f"{notes.line(body[0].number)} was skipped as a row of units: {quoted(body[0].line.strip())}.")
        body = body[1:]
    for row in rows[: start - bool(header)]:
        notes.append(f"{notes.line(row.number)} was skipped as a title: {quoted(row.line.strip())}.")
    if header:
        notes.append(f"{notes.line(rows[start - 1].number)} was read as a header.")
    else:
        names = _commented_header(source, body[0], delimiter, width) or complex_edges_names(
            [row.fields for row in body]
        )
    if len(names) == width - 1 and _has_row_numbers(body):
        names = ["", *names]  # R, and pandas with spaces, give the index column no field in the header
    elif len(names) > width and delimiter == " " and not named_ends(names[:width]):
        names = []  # names with spaces in them do not line up with the columns
    elif options.columns is not None and len(names) < width and all(str(name).isdigit() for name in options.columns):
        names = []
    widest = max(widest, width, *(len(row.fields) for row in body)) if options.values is not False else width
    shape = RowShape(body[0].number - 1, delimiter)

    def later_cells(column: int) -> list[str]:
        filled = [k for k, field in enumerate(body[0].fields) if field]  # Any two filled columns can pass for the ids.
        return filled_cells(source, replace(shape, columns=(filled[0], filled[:2][-1]), value=column), SAMPLE_ROWS)

    sample, goes_on = [row.fields for row in body if row.fields != header], len(rows) >= SAMPLE_ROWS - 1
    choice = choose_columns(names, sample, widest, notes, later_cells if goes_on and body[0].width > 1 else None)
    shape = replace(shape, columns=choice.ends, value=choice.value, imaginary=choice.imaginary)
    return Layout(shape, body[0], header, width, choice, max(widest, len(names)), count)


def _holds_units(row: Row, below: list[Row]) -> bool:
    """Tell whether a row has a word above a column of numbers, and nothing that could be an id of the rows below."""
    columns = [
        [other.fields[k] for other in below if other.fields[k : k + 1] not in ([], [""])]
        for k in range(len(row.fields))
    ]
    numeric = [bool(cells) and all(map(is_number, cells)) for cells in columns]
    words = [field for field, above in zip(row.fields, numeric, strict=True) if above and not is_null(field)]
    labels = [field for field, above in zip(row.fields, numeric, strict=True) if not above and field[:1].isalnum()]
    is_new = len(set(labels)) < 2 and not any(label in cells for label in labels for cells in columns)
    return is_new and bool(words) and not any(re.match(r"\W?\d|#", word) for word in words)


def _rows_below(source: Source, header: int, delimiter: str, width: int) -> list[Row]:
    lines = (
        (number, line)
        for number, line in enumerate(source.text.head[header:], header + 1)
        if line.strip(' \t;|,"') and (not is_comment(line) or is_row(line, delimiter, width))
    )
    sample = islice(_with_line_breaks(lines), SAMPLE_ROWS)
    return [Row(number, line, sample_fields(line, delimiter)) for number, line in sample]


def _usual_width(rows: list[Row]) -> int:
    return Counter(len(row.fields) for row in reversed(rows)).most_common(1)[0][0]


def _has_row_numbers(rows: list[Row]) -> bool:
    numbers = [as_integer(row.fields[0]) for row in rows]
    return None not in numbers and len(set(numbers)) == len(numbers)


def _commented_header(source: Source, first: Row, delimiter: str, width: int) -> list[str]:
    """Return the names in a comment above the rows, as SNAP and NumPy write."""
    line = source.text.head[first.number - 2] if first.number > 1 else ""
    names = split_header(line.lstrip(" \t#%"), delimiter) if is_comment(line) else []
    # Prose may have as many words as a row has fields, so a name must tell which columns to choose.
    tells = len(names) > 1 and (
        named_ends(names, strict=True)
        or similarly_named_ends(names)
        or name_two_kinds(names[0], names[1])
        or (all(map(may_be_end, names[:2])) and any(map(says_value, names[2:])))
    )
    asked_by_name = source.options.columns is not None or source.options.values not in (True, False)
    return names if (tells or asked_by_name) and len(names) == width else []


def complex_edges_names(rows: list[list[str]]) -> list[str]:
    """Name the columns of symrect's own complex `edges`, where only the imaginary part has a sign and an exponent."""
    if all(len(row) == 4 and _IMAGINARY.fullmatch(row[3]) and row[2][:1] != "+" for row in rows):
        is_ours = any(row[3].startswith("+") or row[3].endswith("e0") for row in rows)
        return ["source", "target", "value", "value_imag"] * is_ours
    return []


def _first_data_row(source: Source, rows: list[Row], delimiter: str) -> int:
    """Count the rows of title and header."""
    options = source.options
    if options.header is False or not rows:
        return 0
    wanted = {str(column).lower() for column in options.columns or () if not str(column).isdigit()}
    for k, row in enumerate(rows[:TITLE_ROWS]):
        names, body = split_header(row.line, delimiter), rows[k + 1 :]
        if wanted and wanted <= {name.lower() for name in names}:
            return k + 1
        fits = len(names) <= max(_usual_width(body or rows), 3) + 1  # a title may hold "from" and "to" too
        if fits and named_ends(names, strict=True) and _is_title(rows[:k], body):
            below = body and named_ends(split_header(body[0].line, delimiter), strict=True)
            return k + 1 + bool(below and len(names) > len(body[0].fields))
    if options.header:
        return next((k + 1 for k, row in enumerate(rows) if row.width > 1), 1)
    for k in reversed(range(min(TITLE_ROWS, len(rows) - 1))):
        if _differs_from_rows_below(rows[k], rows[k + 1 :], delimiter) and _is_title(rows[:k], rows[k:]):
            above, own = (len({x for x in rows[j].fields if x[:1].isalpha()}) for j in (max(k - 1, 0), k))
            above_units = above == len(rows[k].fields) > own and _holds_units(rows[k], rows[k + 1 :])
            return k + 1 - above_units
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


def _differs_from_rows_below(row: Row, body: list[Row], delimiter: str) -> bool:
    """Tell whether a row is a header because it is unlike the rows below, although no name says `source`."""
    names = split_header(row.line, delimiter)
    if names == ["", *map(str, range(len(names) - 1))] and len(names) > 2:
        return True  # pandas' default names, after its index column
    if names == list(map(str, range(len(names)))) and not any(is_number(x) for other in body for x in other.fields[:2]):
        return len(names) > 1  # the same without the index column, above labels
    body = [other for other in body if other.fields != row.fields] or body  # joined parts repeat their header
    width = _usual_width(body)
    counts = [sum(is_number(other.fields[k]) for other in body if k < len(other.fields)) for k in range(width)]
    numeric = [k for k, count in enumerate(counts) if 10 * count > 9 * len(body)]
    if {0, 1} <= set(numeric):
        words = [name for name in names if name and not is_number(name)]
        return bool(words) and (not any(map(is_number, names)) or (row.width != width and not is_number(names[0])))
    if any(map(is_number, names)) or {field for other in body for field in other.fields if field} & set(names):
        return False
    for k, name in enumerate(names[:width]):  # Beyond the ids, values may be missing or have units.
        cells = first_filled(other.fields[k] for other in body if 2 <= k < len(other.fields))
        above_values = 4 * sum(map(resembles_number, cells)) > 3 * len(cells) and not (
            is_null(name) or resembles_number(name)
        )
        if name and (above_values or (k in numeric and not is_null(name))):
            return True
    # Names such as `node1,node2` or R's `V1,V2` are a header, unless the labels below look the same.
    if pair := similarly_named_ends(names):
        start = re.sub(r"[_ ]?.$", "", names[pair[0]]).lower()
        alike = re.compile(rf"{re.escape(start)}[_ ]?(\d+|.)" if len(start) < 3 else f"{re.escape(start)}.*")
        return not any(alike.fullmatch(field.lower()) for other in body for field in other.fields)
    return named_ends(names) is not None or sum(names_a_key(name) and name[-1].isalpha() for name in names) > 1
