"""Matrix Market, in coordinate and array form, and its common damaged forms."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.entries import Edges, check_count, check_shape, sized_graph
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, whole_numbers
from symrect.readers.tables.fields import ENOUGH_ROWS
from symrect.readers.tables.integer_pairs import BadRow, Pairs, RowShape, data_lines, read_pairs, row_places
from symrect.readers.tables.numbers import as_number, number_column
from symrect.runtime import limits

_BANNER = re.compile(r"\s*%*\s*matrix\s?market\s+(?:matrix|vector)\b(.*)", re.IGNORECASE)
_FIELDS = ("real", "double", "integer", "unsigned-integer", "complex", "pattern")
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_ZERO_ADVICE = Message(
    " Matrix Market counts from 1. If this file is zero-based, use ", Option("zero_based", True), "."
)


@dataclass(frozen=True)
class _Banner:
    line: int = 0
    array: bool = False
    field: str = ""
    symmetry: str = "general"

    def entries(self, rows: np.ndarray, cols: np.ndarray, values: np.ndarray | None) -> Edges:
        """Values that are written as integers become floats, if the banner declares them real."""
        if self.field in ("real", "double") and values is not None and values.dtype.kind in "iu":
            values = values.astype(float)
        return Edges(rows, cols, values, "" if self.symmetry == "general" else self.symmetry)


def recognises(source: Source) -> bool:
    return _find_banner(source) is not None


def read(source: Source) -> Graph:
    banner = _banner(source)
    number, line = next(((number, line) for number, line in source.text.rows() if number > banner.line), (0, ""))
    if not number:
        raise SymrectError("The file ends before its size line.")
    size = whole_numbers(re.split("[%#]", line)[0]) or []
    if banner.array:
        if len(size) != 2:
            raise SymrectError(f"Line {number} should give the array's rows and columns: {quoted(line)}.")
        return _read_array(source, banner, number, size[0], size[1])
    if len(size) == 3:
        check_shape(size[0], size[1])
    if len(size) == 2 and re.search(r"market\s+vector", source.text.head[banner.line - 1], re.IGNORECASE):
        raise SymrectError("This is a Matrix Market vector, not a matrix. Write it as a matrix of one column.")
    shape = RowShape(number - 1, of_matrix=True)
    second = next((text for later, text in source.text.rows() if later > number), "")
    if banner.field != "pattern" and (banner.field or len(second.split()) > 2) and source.notes.wants_values():
        shape = replace(shape, value=2, imaginary=banner.field == "complex")
    pairs = read_pairs(source, shape)
    rest = pairs.without_first_row(len(re.split(r"\s[%#{]", line)[0].split()))
    if declared := _size_after_banner(size, rest, banner):
        return declared_graph(source, RowShape(number), rest, declared, banner)
    n = int(max(pairs.first.max(), pairs.second.max())) + source.options.zero_based
    source.notes.append(f"The size line is missing, so the size was taken from the largest index: {n:,} × {n:,}.")
    return declared_graph(source, shape, pairs, (n, n, len(pairs)), banner)


def _find_banner(source: Source) -> tuple[int, str] | None:
    for number, line in enumerate(source.text.head, 1):
        if found := _BANNER.match(line):
            return number, found[1]
        if line.strip() and not is_comment(line):
            break
    return None


def _banner(source: Source) -> _Banner:
    found = _find_banner(source)
    if found is None:
        source.notes.append("There is no Matrix Market banner, so the entries were taken as written.")
        return _Banner()
    words = found[1].lower().split()
    for word, known in zip(words, (("coordinate", "array"), _FIELDS, _SYMMETRIES), strict=False):
        if word not in known:
            choices = ", ".join(known)
            raise SymrectError(f"Line {found[0]}: the banner has {quoted(word)} where it needs one of: {choices}.")
    if len(words) < 3:
        source.notes.append("The banner names no symmetry, so the entries were taken as written.")
    layout, field, symmetry = [*words, *["coordinate", "", "general"][len(words) :]][:3]
    return _Banner(found[0], layout == "array", field, symmetry)


def _within(rest: Pairs, rows: int, cols: int) -> bool:
    return not len(rest) or (int(rest.first.max()) <= rows and int(rest.second.max()) <= cols)


def _size_after_banner(first: list[int], rest: Pairs, banner: _Banner) -> tuple[int, int, int] | None:
    """Return the declared size. Three integers are the size line, unless they only make sense as an entry."""
    if len(first) != 3:
        return size_line(first, rest, likely=True)
    rows, cols, count = first
    if count != len(rest) and banner.field != "pattern" and rest.widths[3:].any():
        mirrored = banner.symmetry != "general"
        if (mirrored and rows != cols) or not _within(rest, rows, cols):
            return None
    return rows, cols, count


def size_line(first: list[int], rest: Pairs, likely: bool) -> tuple[int, int, int] | None:
    """Return the rows, columns and entries that a first row declares, if it is a size line and not an edge.

    `likely` says that the file is meant to be Matrix Market, so that less evidence is needed.
    """
    found = len(rest)
    if len(first) == 2 and first[1] == found > 0 and _within(rest, first[0], first[0]):
        n = first[0]
        if likely or (found > n and (found >= ENOUGH_ROWS or not _within(rest, n - 1, n - 1))) or found >= 20:
            return n, n, found
    if len(first) == 3 and (found or likely):
        rows, cols, count = first
        within = _within(rest, rows, cols)
        narrower = found > 1 and not rest.widths[3:].any()
        truncated = within and rows == cols and (likely or count > found > 1)
        if narrower or truncated or (count == found and (within or likely)):
            return rows, cols, count
    return None


def declared_graph(
    source: Source, shape: RowShape, pairs: Pairs, size: tuple[int, int, int], banner: _Banner | None = None
) -> Graph:
    """Check coordinate entries against their declared size, and build the graph."""
    banner = banner or _Banner()
    check_shape(size[0], size[1])
    check_count(size[2], len(pairs))
    if banner.field != "pattern" and pairs.widths[2] and pairs.widths[3:].sum() >= pairs.widths[2]:
        for number, line in data_lines(source, shape):  # a short row may have lost an index, not its value
            if len(line.split()) == 2:
                raise BadRow.at(source.notes.line(number), line)
    base, entries = int(not source.options.zero_based), banner.entries(pairs.first, pairs.second, pairs.values)
    return sized_graph(size[:2], entries, source.notes, base, row_places(source, shape), _ZERO_ADVICE)


def _read_array(source: Source, banner: _Banner, skip: int, rows: int, cols: int) -> Graph:
    """Values come column by column. A symmetric array lists only its lower triangle."""
    mirrored = banner.symmetry != "general"
    below = int(banner.symmetry == "skew-symmetric")
    width = 2 if banner.field == "complex" else 1
    check_shape(rows, cols)
    keep, nonzero, found = source.notes.wants_values(), bytearray(), list[Any]()
    for number, line in source.text.lines(skip):
        numbers = [] if is_comment(line) else [as_number(word.replace(",", ".")) for word in line.split()]
        if None in numbers:
            raise SymrectError(f"Line {number:,} holds something that is not a number: {quoted(line)}.")
        nonzero.extend(value != 0 for value in numbers)
        found += [value for value in numbers if value or width == 2] if keep else []
        if number % 2**14 == 0 or len(numbers) > 2**10:
            limits.check_memory(2 * len(nonzero) + len(found) * 2 * limits.BYTES_PER_VALUED_ENTRY)
    check_count(width * (rows * (rows + 1 - 2 * below) // 2 if mirrored else rows * cols), len(nonzero), "values")
    places = np.flatnonzero(np.frombuffer(nonzero, np.bool_).reshape(-1, width).any(axis=1))
    values = number_column([found], source.notes, of_matrix=True) if keep else None
    if values is not None and width == 2:
        values = values.real.astype(float).view(complex)[places]
    tops = np.arange(cols) + below if mirrored else np.zeros(cols, np.int64)
    ends = np.cumsum((rows - tops).clip(0))
    col = np.searchsorted(ends, places, side="right")
    row = rows - (ends[col] - places)
    return sized_graph((rows, cols), banner.entries(row + 1, col + 1, values), source.notes, base=1)
