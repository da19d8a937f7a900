"""Harwell-Boeing and Rutherford-Boeing: compressed columns in Fortran's fixed-width fields."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.entries import check_count, check_shape, sized_graph
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_count, whole_numbers
from symrect.readers.tables.numbers import number_array

_SIZES = re.compile(r"\s*[rcpiq]([suhzr])([ae])" + r"\s+([0-9]{1,18})" * 3, re.IGNORECASE)
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}
_VALUE_FORMAT = re.compile(r"[DEFGI]\s*([1-9][0-9]?)", re.IGNORECASE)
_INTEGER_FORMAT = re.compile(r"\(\s*[0-9]*\s*I\s*([1-9][0-9]?)[^)]*\)", re.IGNORECASE)


def recognises(source: Source) -> bool:
    head = source.text.head
    return len(head) > 3 and bool(_SIZES.match(head[2])) and head[3].lstrip().startswith("(")


def read(source: Source) -> Graph:
    head = [*source.text.head[:4], "", "", "", ""]
    cards, sizes, widths = whole_numbers(head[1]), _SIZES.match(head[2]), _INTEGER_FORMAT.findall(head[3])
    if not cards or len(cards) < 3 or not sizes or len(widths) < 2:
        raise SymrectError("Lines 2 to 4 are not a Harwell-Boeing header: line counts, type and sizes, formats.")
    if sizes[2].lower() == "e":
        raise SymrectError("The matrix is stored as unassembled finite elements. Assemble it first.")
    rows, cols, count = map(int, sizes.groups()[2:])
    check_shape(rows, cols, count)
    has_right_hand_sides = len(cards) > 4 and cards[4] > 0
    lines = (pair for pair in source.text.lines(4 + has_right_hand_sides) if pair[1].strip())
    starts = _integers(lines, cols + 1, int(widths[0]), "column pointers")
    indices = _integers(lines, count, int(widths[1]), "entries")
    if starts[0] != 1 or starts[-1] != count + 1 or (np.diff(starts) < 0).any():
        raise SymrectError(f"The column pointers do not rise from 1 to {count + 1:,}, as the declared entries need.")
    values = sum(cards[3:4])
    kind, value_lines = head[2].strip()[0].lower(), islice(lines, min(values, 2**62))
    kept = list(value_lines) if values and kind in "rci" and source.notes.wants_values() else None
    check_count(values, sum(1 for _ in kept or value_lines), "lines of values")
    for _ in lines:  # a compressed file checks itself only at its end
        pass
    col = np.repeat(np.arange(1, cols + 1), np.diff(starts))
    numbers = None if kept is None else _values(source, kept, kind, count)
    symmetry = _SYMMETRIES.get(sizes[1].lower(), "")
    return sized_graph((rows, cols), indices, col, source.notes, base=1, undirected=symmetry, values=numbers)


def _fields(line: str, width: int) -> list[str]:
    """Split at spaces, or else by position, because numbers that fill their fields touch each other."""
    words = line.split()
    if max(map(len, words)) <= width:
        return words
    return [line[k : k + width].strip() for k in range(0, len(line.rstrip()), width)]


def _values(source: Source, lines: list[tuple[int, str]], kind: str, count: int) -> np.ndarray:
    found = _VALUE_FORMAT.search(source.text.head[3].split(")", 2)[-1])
    if not found:
        raise SymrectError("Line 4 gives no format for the values.")
    fields = [(field, number) for number, line in lines for field in _fields(line, int(found[1]))]
    check_count(count * (2 if kind == "c" else 1), len(fields), "values")
    values = number_array(fields, source.notes.line)
    return values if kind == "i" else values.real.astype(float).view(complex if kind == "c" else float)


def _integers(lines: Iterator[tuple[int, str]], count: int, width: int, what: str) -> np.ndarray:
    values: list[int] = []
    while len(values) < count and (found := next(lines, None)):
        number, line = found
        fields = _fields(line, width)
        if not all(is_count(field) and len(field) < 19 for field in fields):
            raise SymrectError(f"Line {number:,} should hold {what}, as integers: {quoted(line)}.")
        values += map(int, fields)
    check_count(count, len(values), what)
    return np.array(values, np.int64)
