"""The slow path: split a table's rows in Python. It accepts irregular rows, and says what is wrong with a bad one."""

import re
from array import array
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.readers.declarations import is_undirected
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, whole_numbers
from symrect.readers.tables.fields import OpenQuote, split_fields
from symrect.readers.tables.integer_pairs import MAX_COUNTED_FIELDS, Pairs
from symrect.readers.tables.layout import Layout, is_row
from symrect.runtime import limits

_LONGEST_QUOTED_FIELD = 100  # lines
_LAST_ROW = " It is the last row, so it may be a total or a footnote, or the file may be truncated."
_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]+\s*:\s*(?:[\w.]+\((?=[^)]*\)))?('[^']*'|"[^"]*"|\([^)]*\)|[^,})]*)""")


def split_rows(source: Source, layout: Layout) -> Iterator[tuple[int, str, list[str]]]:
    """Yield each row's line number, text and fields. A comment has no fields."""
    shape = layout.shape
    is_labelled_row = partial(is_row, delimiter=shape.delimiter, width=layout.row_width)
    return split_lines(source, shape.skip, shape.delimiter, is_labelled_row, max(shape.columns) + 1)


def split_lines(
    source: Source, skip: int, delimiter: str, is_labelled_row: Callable[[str], bool], needed: int = 2
) -> Iterator[tuple[int, str, list[str]]]:
    """`is_labelled_row` tells whether a line that starts like a comment is a row."""
    lines = source.text.lines(skip)
    for number, line in lines:
        if is_comment(line) and not is_labelled_row(line):
            yield number, line, []
            continue
        for _ in range(_LONGEST_QUOTED_FIELD):
            try:
                fields = split_fields(line, delimiter, needed)
                break
            except OpenQuote:
                line += "\n" + next(lines, (0, ""))[1]
        else:
            raise SymrectError(f"{source.notes.line(number)} opens a quote that is never closed.")
        if len(fields) == 1 and len(whole_numbers(line) or ()) > 1:
            fields = line.split()  # a row typed with spaces, in a file of tabs or commas
        if any(fields):
            yield number, line, fields


def read_slowly(source: Source, layout: Layout, attribute: str | None = None) -> Pairs:
    """`attribute` is the value's key in the dict that NetworkX appends."""
    shape, direction, position = layout.shape, layout.choice.direction, dict[str, int]()
    ends, two_way, values = array("i"), bytearray(), list[str | None]()
    widths = [0] * (MAX_COUNTED_FIELDS + 1)
    for number, line, fields in (rows := split_rows(source, layout)):
        widths[min(len(fields), MAX_COUNTED_FIELDS)] += 1
        if not fields:
            continue
        for column in shape.columns:
            if column >= len(fields) or not fields[column]:
                advice = "" if any(later for *_, later in rows) else _LAST_ROW
                raise SymrectError(f"{source.notes.line(number)} has a missing id: {quoted(line)}.{advice}")
            ends.append(position.setdefault(fields[column], len(position)))
        two_way.append(
            0 <= direction < len(fields) and bool(is_undirected(layout.choice.direction_name, fields[direction]))
        )
        if fields == layout.header:  # The caller drops a repeated header, so its value does not matter.
            values.append(None)
        elif attribute is not None:
            values.append(attributes_of(line).get(attribute))
        elif shape.value >= 0:
            values.append(fields[shape.value] if shape.value < len(fields) else None)
        if len(ends) % 2**16 == 0:
            limits.check_size(len(position), source.extrapolated(len(ends) // 2), "The file has at least")
            limits.check_memory((len(position) + len(values)) * limits.BYTES_PER_LABEL)
    first, second = np.array(ends).reshape(-1, 2).T
    return Pairs(first, second, [values], np.frombuffer(two_way, np.bool_), list(position), widths=np.array(widths))


def attributes_of(line: str) -> dict[str, str]:
    """Return the dict with which NetworkX ends a row. Under NumPy 2, it writes a number as `np.float64(2.5)`."""
    return {name: value.strip("'\" ") for name, value in _ATTRIBUTE.findall(line[line.find("{") :][:10_000])}
