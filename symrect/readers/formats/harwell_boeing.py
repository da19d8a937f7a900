"""Harwell-Boeing and Rutherford-Boeing: compressed columns in Fortran's fixed-width fields."""

import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.entries import Edges, check_count, check_shape, sized_graph
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import whole_numbers
from symrect.readers.tables.numbers import number_column
from symrect.runtime import limits

_SIZES = re.compile(r"\s*[rcpiq]([suhzr])([ae])" + r"\s+([0-9]{1,18})" * 3, re.IGNORECASE)
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}
# A format such as (16I5) or (1P,2ES25.16E3) gives the number of fields on a line, and their width.
_FORMAT = re.compile(r"\((?:[^()]*?P)?[\s,]*([0-9]{0,3})[\s(]*(?:E[SN]|[DEFGI])\s*([1-9][0-9]?)[^)]*\)", re.IGNORECASE)
_BLANK_SIGN = re.compile(r"(?<=[0-9.][DEde]) (?=[0-9])")  # Old Fortran writes 0.15E 01.


def recognises(source: Source) -> bool:
    head = source.text.head
    return len(head) > 3 and bool(_SIZES.match(head[2])) and head[3].lstrip().startswith("(")


def read(source: Source) -> Graph:
    head = [*source.text.head[:4], "", "", "", ""]
    cards, sizes = whole_numbers(head[1]), _SIZES.match(head[2])
    formats = [(int(repeats or 1), int(width)) for repeats, width in _FORMAT.findall(head[3])]
    if not cards or len(cards) < 3 or not sizes or len(formats) < 2:
        raise SymrectError("Lines 2 to 4 are not a Harwell-Boeing header: line counts, type and sizes, formats.")
    if sizes[2].lower() == "e":
        raise SymrectError("The matrix is stored as unassembled finite elements. Assemble it first.")
    rows, cols, count = map(int, sizes.groups()[2:])
    check_shape(rows, cols, count)
    has_right_hand_sides = len(cards) > 4 and cards[4] > 0
    lines = (pair for pair in source.text.lines(4 + has_right_hand_sides) if pair[1].strip())
    starts = _integers(lines, cols + 1, formats[0], "column pointers")
    indices = _integers(lines, count, formats[1], "entries")
    if starts[0] != 1 or starts[-1] != count + 1 or (np.diff(starts) < 0).any():
        raise SymrectError(f"The column pointers do not rise from 1 to {count + 1:,}, as the declared entries need.")
    values = sum(cards[3:4])
    kind, value_lines = head[2].strip()[0].lower(), islice(lines, min(values, 2**62))
    limits.check_memory(count * limits.BYTES_PER_LABEL if values and source.options.values is not False else 0)
    kept = list(value_lines) if values and kind in "rci" and source.notes.wants_values() else None
    check_count(values, sum(1 for _ in kept or value_lines), "lines of values")
    for _ in lines:  # a compressed file checks itself only at its end
        pass
    col = np.repeat(np.arange(1, cols + 1), np.diff(starts))
    numbers = None if kept is None else _values(source, kept, formats[2:], kind, count)
    symmetry = _SYMMETRIES.get(sizes[1].lower(), "")
    return sized_graph((rows, cols), Edges(indices, col, numbers, symmetry), source.notes, base=1)


def _fields(line: str, repeats: int, width: int) -> list[str]:
    """Split at spaces, or else by position, because numbers that fill their fields touch each other.

    Fortran never reads past a line's last field, or past the last number that it needs, so cards have leftovers there.
    """
    aligned = len(line) > repeats * width > width and line[width - 1 : repeats * width : width].isdigit()
    card = line[: repeats * width] if aligned else line
    words = card.split()
    if max(map(len, words), default=0) <= width:
        return words
    return [card[k : k + width].strip() for k in range(0, len(card.rstrip()), width)]


def _values(
    source: Source, lines: list[tuple[int, str]], formats: list[tuple[int, int]], kind: str, count: int
) -> np.ndarray:
    if not formats:
        raise SymrectError("Line 4 gives no format for the values.")
    count *= 2 if kind == "c" else 1
    fields = [field for _, line in lines for field in _fields(_BLANK_SIGN.sub("+", line), *formats[0]) if field][:count]
    check_count(count, len(fields), "values")
    values = number_column([fields], source.notes, lambda k: f"Line {lines[0][0] + k // formats[0][0]:,}", True)
    return values if kind == "i" else values.real.astype(float).view(complex if kind == "c" else float)


def _integers(lines: Iterator[tuple[int, str]], count: int, format: tuple[int, int], what: str) -> np.ndarray:
    values = array("q")
    while len(values) < count and (found := next(lines, None)):
        number, line = found
        fields = _fields(line, *format)[: count - len(values)]
        digits = "".join(fields)
        if not (digits.isascii() and digits.isdigit() and all(fields) and max(map(len, fields)) < 19):
            raise SymrectError(f"Line {number:,} should hold {what}, as integers: {quoted(line)}.")
        values.fromlist(list(map(int, fields)))
    check_count(count, len(values), what)
    return np.array(values, np.int64)
