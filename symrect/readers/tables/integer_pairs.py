"""The fast path of the text formats: two integers from each line, parsed on all cores.

It is about 3 times as fast as Arrow's `read_csv`, and `parse_lists` 2.5 times as fast as NumPy's `fromstring`.

The compiled parser stops at the first line that it does not understand. The caller then reports that line, or starts
over on a slower, more lenient path.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from symrect.errors import SymrectError, quoted
from symrect.readers.entries import Edges
from symrect.readers.sources.source import Source
from symrect.readers.tables.characters import (
    BRACE,
    HASH,
    NEWLINE,
    PERCENT,
    QUOTE,
    SPACE,
    TAB,
    at,
    may_be_error_cell,
    past_blanks,
)
from symrect.readers.tables.numbers import number_column, numbers_at, with_imaginary
from symrect.runtime import limits
from symrect.runtime.compiling import compiled, compiled_inline
from symrect.runtime.threads import streamed

MAX_COUNTED_FIELDS = 15  # rows with more fields are counted as this wide
_LONGEST_SIMPLE_ROW = 18  # bytes at most: twice eight digits, a separator and a line feed
_EARLY_FRACTION = 0.2  # In this first part of a file, the arrays grow early, because copying is still cheap.

_PLUS, _MINUS, _POINT, _ZERO, _EXPONENT = b"+-.0e"


@dataclass(frozen=True)
class RowShape:
    """Which lines are rows, and which of their fields hold the ids and the value."""

    skip: int = 0  # lines before the first row
    delimiter: str = " "  # a space stands for any run of spaces and tabs
    columns: tuple[int, int] = (0, 1)
    comments: str = "#%"  # the characters that start a comment
    value: int = -1  # the column of the values, if they are wanted
    imaginary: bool = False  # the next column holds their imaginary parts
    of_matrix: bool = False  # `number_column` explains this


@dataclass(kw_only=True)
class Pairs(Edges):
    """While the rows are being parsed, `values` is a list of pieces for `number_column`."""

    widths: np.ndarray  # how many rows have each number of fields; at 0, the number of comments

    def without_first_row(self, width: int) -> "Pairs":
        widths = self.widths.copy()
        widths[min(width, MAX_COUNTED_FIELDS)] -= 1
        return Pairs(self.first[1:], self.second[1:], None if self.values is None else self.values[1:], widths=widths)


class BadRow(SymrectError):
    """A line without two integers where they belong."""

    @classmethod
    def at(cls, place: str, line: bytes | str) -> "BadRow":
        return cls(f"{place} has a missing id, or one that is not an integer: {quoted(line.strip())}.")


def read_pairs(source: Source, shape: RowShape) -> Pairs:
    found = Pairs(np.empty(0, np.int32), np.empty(0, np.int32), widths=np.zeros(MAX_COUNTED_FIELDS + 1, np.int64))
    size, lines, values, blocks = 0, shape.skip, [], source.text.blocks(shape.skip)
    for block, pairs, (line, offset) in streamed(lambda block: (block, *parse_block(block, shape)), blocks):
        if offset < len(block):
            raise BadRow.at(source.notes.line(lines + line + 1), block[offset : block.index(b"\n", offset)])
        end = size + len(pairs)
        expected = source.extrapolated(end)
        limits.check_size(entries=expected, subject="The file has at least")
        limits.check_memory(expected * limits.BYTES_PER_VALUED_ENTRY if shape.value >= 0 else 0)
        wanted = 2 * expected if size < _EARLY_FRACTION * expected else expected
        if wanted > len(found) or pairs.first.itemsize > found.first.itemsize:
            found.first = _grown(found.first[:size], 3 * expected, pairs.first.dtype)
            found.second = _grown(found.second[:size], 3 * expected, pairs.first.dtype)
        found.first[size:end], found.second[size:end] = pairs.first, pairs.second
        found.widths += pairs.widths
        values.append(pairs.values)
        size, lines = end, lines + line
    limits.check_size(entries=size, subject="The file has")
    pairs = Pairs(found.first[:size], found.second[:size], widths=found.widths)
    if shape.value >= 0:
        parts = ([own[k] for own in values] for k in range(1 + shape.imaginary))
        real, *imaginary = (
            number_column(pieces, source.notes, row_places(source, shape), shape.of_matrix) for pieces in parts
        )
        pairs.values = with_imaginary(real, *imaginary) if imaginary else real
    return pairs


def with_any_values(source: Source, shape: RowShape, first_width: int) -> Pairs:
    """Read a format whose values follow the ids. They may start below a first row that has only the ids."""
    value = max(shape.columns) + 1
    if first_width <= value and not (pairs := read_pairs(source, shape)).widths[value + 1 :].any():
        return pairs
    if source.notes.wants_values():
        return read_pairs(source, replace(shape, value=value))
    return pairs if first_width <= value else read_pairs(source, shape)


def _grown(ids: np.ndarray, capacity: int, kind: np.dtype) -> np.ndarray:
    """Copy into a larger array. Spare capacity costs no memory, because its pages are never touched."""
    larger = np.empty(capacity, np.promote_types(ids.dtype, kind))
    larger[: len(ids)] = ids
    return larger


def parse_block(block: bytes, shape: RowShape) -> tuple[Pairs, tuple[int, int]]:
    """Parse lines that end in a line feed. Also return the line and offset at which parsing stopped."""
    ids = np.empty((3, len(block) // 2 + 1), np.int64)  # pages that no row reaches are never touched
    widths, comments = np.zeros(MAX_COUNTED_FIELDS + 1, np.int64), np.zeros(256, np.bool_)
    text, delimiter = np.frombuffer(block, np.uint8), ord(shape.delimiter)
    comments[list(shape.comments.encode())] = True
    count, line, offset, small = _parse(text, delimiter, *shape.columns, shape.value, comments, ids, widths)
    first, second = ids[:2, :count].astype(np.int32 if small else np.int64)
    values = []
    if shape.value >= 0:
        real, following = numbers_at(text, ids[2, :count], delimiter)
        values.append(real)
        if shape.imaginary:  # A part that is missing is read from a 0 behind the text.
            starts = np.where(following < 0, len(block), following)
            values.append(numbers_at(np.frombuffer(block + b"0\n", np.uint8), starts, delimiter)[0])
    return Pairs(first, second, values, widths=widths), (line, offset)


def parse_lists(block: bytes) -> tuple[np.ndarray, np.ndarray] | None:
    """Return a block's integers and how many each line has (-1 for a comment), or None if it holds other text."""
    numbers, counts = np.empty(len(block) // 2 + 1, np.int64), np.empty(len(block), np.int32)
    count, lines = _parse_lists(np.frombuffer(block, np.uint8), numbers, counts)
    return None if count < 0 else (numbers[:count], counts[:lines])


def data_lines(source: Source, shape: RowShape) -> Iterator[tuple[int, str]]:
    """Yield the lines that `read_pairs` takes rows from. This is slow, and serves error messages."""
    for number, line in source.text.lines(shape.skip):
        if line.strip(" \t" + shape.delimiter) and line.lstrip(" \t")[0] not in shape.comments:
            yield number, line


def row_places(source: Source, shape: RowShape) -> Callable[[int], str]:
    """Return a function that names the line of the row at a position."""
    return lambda row: source.notes.line(next(islice(data_lines(source, shape), row, None), (0, ""))[0])


@compiled_inline
def _leading_digits(text: np.ndarray, k: int) -> tuple[int, int]:
    """Return the value of up to eight digits at `k`, and where they end.

    They are handled as one word, because the processor mispredicts where a loop over digits ends.
    """
    u = np.uint64
    word = u(0)
    for place in range(8):
        word |= u(text[u(k) + u(place)]) << u(8 * place)
    word ^= u(0x3030303030303030)
    above_nine = ((word + u(0x7676767676767676)) | word) & u(0x8080808080808080)
    count = int(np.int64(trailing_zeros(above_nine))) >> 3  # type: ignore[call-arg]
    word = word << u(64 - 8 * count) if count else u(0)
    word = (word * u(10) + (word >> u(8))) & u(0x00FF00FF00FF00FF)  # pairs of digits, then fours, then all
    word = (word * u(100) + (word >> u(16))) & u(0x0000FFFF0000FFFF)
    return np.int64((word * u(10_000) + (word >> u(32))) & u(0xFFFFFFFF)), k + count


@compiled
def _whole_float(text: np.ndarray, k: int, value: int) -> tuple[int, int]:
    """Finish an integer written as `3.0`, `1e+05` or `1.2e1`. A capital E fails: it marks an id that was rounded."""
    power = zeros = 0
    if at(text, k) == _POINT:
        k += 1
        while _ZERO <= at(text, k) <= _ZERO + 9:
            zeros += 1
            if at(text, k) != _ZERO:
                if zeros > 15 or value >= 10 ** (16 - zeros):
                    return 0, -1
                value, power, zeros = value * 10**zeros + at(text, k) - _ZERO, power - zeros, 0
            k += 1
    if at(text, k) == _EXPONENT:
        k += 1 + (at(text, k + 1) == _PLUS)
        start, exponent = k, 0
        while _ZERO <= at(text, k) <= _ZERO + 9 and k < start + 3:
            exponent, k = 10 * exponent + at(text, k) - _ZERO, k + 1
        power += exponent
        if k == start or not 0 <= power <= 15 or value >= 10 ** (16 - power):
            return 0, -1
    return (value * 10**power, k) if power >= 0 else (0, -1)


@compiled_inline
def _integer(text: np.ndarray, k: int) -> tuple[int, int]:
    """Return the integer at `k` and where it ends, or an end of -1. It may be spelt as a float."""
    negative = at(text, k) == _MINUS
    if negative or at(text, k) == _PLUS:
        k += 1
    start, value = k, 0
    if k + 8 <= len(text):
        value, k = _leading_digits(text, k)
    while np.uint64(at(text, k) - _ZERO) < np.uint64(10):
        value = np.int64(np.uint64(value) * np.uint64(10) + np.uint64(at(text, k) - _ZERO))  # type: ignore[assignment]
        k += 1
    if k == start or k - start > 19 or value < 0:
        return 0, -1
    if at(text, k) == _POINT or at(text, k) == _EXPONENT:
        value, k = _whole_float(text, k, value)
    return -value if negative else value, k


@compiled_inline
def _row(
    text: np.ndarray, k: int, delimiter: int, first: int, second: int, value_column: int
) -> tuple[int, int, int, int, int]:
    """Return a row's two integers, where its value starts, its number of fields, and where they end, or -1."""
    a = b = field = 0
    start = -1
    last = max(first, second)
    while True:
        if field == first or field == second:  # noqa: SIM109
            value, k = _integer(text, k)
            if k < 0:
                return 0, 0, 0, 0, -1
            a, b = value if field == first else a, value if field == second else b
        else:
            start = k if field == value_column else start
            if at(text, k) == QUOTE:
                return 0, 0, 0, 0, -1
            while at(text, k) != delimiter and at(text, k) != NEWLINE:
                if delimiter == SPACE and at(text, k) == TAB:
                    break
                k += 1
        field += 1
        end, k = k, past_blanks(text, k, delimiter)
        letter = at(text, k)
        comment = k > end and (letter == HASH or letter == PERCENT or letter == BRACE)  # noqa: SIM109
        if letter == NEWLINE or (comment and not (field == value_column and may_be_error_cell(text, k))):
            return a, b, start, field, k if field > last else -1
        if letter == delimiter:
            k = past_blanks(text, k + 1, delimiter)
        elif delimiter != SPACE or k == end:
            return 0, 0, 0, 0, -1


@compiled_inline
def _simple_rows(text: np.ndarray, start: int, delimiter: int, ids: np.ndarray, count: int) -> tuple[int, int]:
    """Parse plain rows of two short numbers, 2.5 times as fast as `_row`. Return the new start and count."""
    while start + _LONGEST_SIMPLE_ROW <= len(text):
        a, middle = _leading_digits(text, start)
        b, end = _leading_digits(text, middle + 1)
        separated = (at(text, middle) == delimiter) | ((at(text, middle) == TAB) & (delimiter == SPACE))
        if not (separated & (middle > start) & (end > middle + 1) & (at(text, end) == NEWLINE)):
            break
        ids[0, np.uint64(count)], ids[1, np.uint64(count)] = a, b
        start, count = end + 1, count + 1
    return start, count


@compiled
def _parse(
    text: np.ndarray,
    delimiter: int,
    first: int,
    second: int,
    value_column: int,
    comments: np.ndarray,
    ids: np.ndarray,
    widths: np.ndarray,
) -> tuple[int, int, int, bool]:
    """Return the rows, lines and bytes parsed, and whether all ids fit in 32 bits.

    The text ends in a line feed, at which every loop stops, so no index needs a check.
    """
    start = count = line = bits = 0
    while start < len(text):
        k, width = past_blanks(text, start, SPACE), 0
        if comments[np.uint64(at(text, k))]:
            widths[0] += 1
        else:
            while at(text, k) == SPACE or at(text, k) == TAB or at(text, k) == delimiter:
                k += 1
            if at(text, k) != NEWLINE:
                k = past_blanks(text, start, delimiter)
                a, b, value, width, k = _row(text, k, delimiter, first, second, value_column)
                if k < 0:
                    break
                ids[0, np.uint64(count)], ids[1, np.uint64(count)] = a, b
                if value_column >= 0:
                    ids[2, np.uint64(count)] = value
                widths[np.uint64(min(width, MAX_COUNTED_FIELDS))] += 1
                bits |= a | b
                count += 1
        while at(text, k) != NEWLINE:
            k += 1
        start, line = k + 1, line + 1
        if width == 2 and first == 0 and second == 1 and value_column < 0:
            start, reached = _simple_rows(text, start, delimiter, ids, count)
            widths[2] += reached - count
            count, line = reached, line + reached - count
    return count, line, start, 0 <= bits < 2**31


@compiled
def _parse_lists(text: np.ndarray, numbers: np.ndarray, counts: np.ndarray) -> tuple[int, int]:
    k = count = line = 0
    while k < len(text):
        k, before = past_blanks(text, k, SPACE), count
        comment = at(text, k) == PERCENT or at(text, k) == HASH
        while at(text, k) != NEWLINE:
            if comment:
                k += 1
                continue
            value, end = _integer(text, k)
            if end < 0 or at(text, end) > SPACE:
                return -1, 0
            numbers[np.uint64(count)], count, k = value, count + 1, past_blanks(text, end, SPACE)
        counts[line], line, k = -1 if comment else count - before, line + 1, k + 1
    return count, line
