"""Values from text. Integers stay integers, floats are exact to the last bit, and an empty field counts 1.

Compiled code collects the fields and Arrow converts the floats, so that a file with values is parsed 1.3 to 1.8 times
as fast as by Arrow's `read_csv`.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from numbers import Number
from typing import Any

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.readers.tables.characters import HASH, NEWLINE, PERCENT, QUOTE, SPACE, TAB, past_blanks
from symrect.runtime.compiling import compiled

_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])(?:d|(?=[+-][0-9]+$))")
_PLUS, _COMMA, _MINUS, _POINT, _ZERO, _ONE = b"+,-.01"


class NotANumber(SymrectError):
    """A bad value in a block of text. The caller knows the row's line, and words the error with `at`."""

    def __init__(self, row: int, text: str) -> None:
        super().__init__(row, text)
        self.row, self.text = row, text

    def at(self, place: str) -> SymrectError:
        return SymrectError(
            f"{place}: the value {quoted(self.text)} is not a number. "
            "Name the column that holds the values (--value-column), or read the pattern alone."
        )


def as_number(value: Any) -> Any:
    """Return a number as it is, or the one that text spells, with a decimal point or comma; else None."""
    if isinstance(value, Number | np.bool_):
        return value
    if not isinstance(value, str) or not value.isascii() or "_" in value:
        return None
    text = value.strip().lower().replace(",", ".", 1)
    if _INTEGER.fullmatch(text):
        return int(text)
    for kind, spelt in ((float, text), (float, _FORTRAN_EXPONENT.sub("e", text, 1)), (complex, text.replace("i", "j"))):
        with suppress(ValueError):
            if kind is float or any(map(str.isdigit, spelt)):
                return kind(spelt)
    return None


def number_array(found: Iterable[tuple[Any, int]], place: Callable[[int], str]) -> np.ndarray:
    """Convert values one by one, each given with its line."""
    numbers = []
    for value, line in found:
        number = 1 if value is None or (isinstance(value, str) and not value.strip()) else as_number(value)
        if number is None:
            raise NotANumber(line, value).at(place(line))
        numbers.append(number)
    return narrowest(numbers)


def number_column(values: Iterable[Any], item: str = "Row") -> np.ndarray:
    """Convert values that have no lines. An error counts them from 1, and calls each an `item`."""
    return number_array(((value, k) for k, value in enumerate(values, 1)), lambda k: f"{item} {k:,}")


def narrowest(numbers: Sequence[Any]) -> np.ndarray:
    """Make an array of the first type that holds all the numbers: 64-bit integers, floats, or complex numbers."""
    if all(isinstance(number, int | np.integer) for number in numbers):
        for kind in (np.int64, np.uint64):
            with suppress(OverflowError):
                return np.array([int(number) for number in numbers], kind)
        raise SymrectError("A value is an integer beyond 64 bits.")
    is_complex = any(isinstance(number, complex | np.complexfloating) for number in numbers)
    return np.array(numbers, complex if is_complex else float)


def joined(pieces: Sequence[np.ndarray]) -> np.ndarray:
    if {piece.dtype for piece in pieces} == {np.dtype(np.int64), np.dtype(np.uint64)}:  # NumPy would make floats
        return narrowest([number for piece in pieces for number in piece.tolist()])
    return np.concatenate(pieces) if pieces else np.empty(0, np.int64)


def numbers_at(text: np.ndarray, starts: np.ndarray, delimiter: int) -> tuple[np.ndarray, np.ndarray]:
    """Parse the field at each start, or count 1 where that is -1. Also return where the fields after them start."""
    letters, ends = np.empty(len(text) + len(starts), np.uint8), np.zeros(len(starts) + 1, np.int64)
    integers, following = np.empty(len(starts), np.int64), np.empty_like(starts)
    if _copy_fields(text, starts, delimiter, letters, ends, integers, following):
        return integers, following
    import pyarrow as pa

    fields = pa.LargeStringArray.from_buffers(len(starts), pa.py_buffer(ends), pa.py_buffer(letters))
    with suppress(pa.ArrowInvalid):
        floats = fields.cast(pa.float64()).to_numpy()
        # Fields of digits alone are long integers, which floats would round. The first field usually decides.
        if any(((part > ord("9")) | (part == _POINT)).any() for part in (letters[: ends[1]], letters[: ends[-1]])):
            return floats, following
    words = [letters[ends[k] : ends[k + 1]].tobytes().decode(errors="replace") for k in range(len(starts))]
    numbers = list(map(as_number, words))
    if None in numbers:
        raise NotANumber(numbers.index(None), words[numbers.index(None)])
    return narrowest(numbers), following


@compiled
def _copy_fields(
    text: np.ndarray,
    starts: np.ndarray,
    delimiter: int,
    letters: np.ndarray,
    ends: np.ndarray,
    integers: np.ndarray,
    following: np.ndarray,
) -> bool:
    """Copy the fields end to end, as Arrow reads numbers. Tell whether all are integers of up to 18 digits."""
    size, whole = 0, True
    for row in range(len(starts)):
        k, begin, value, digits = starts[row], size, 0, 0
        in_quotes = k >= 0 and text[k] == QUOTE
        k += in_quotes
        while k >= 0:
            letter = text[np.uint64(k)]
            if np.uint64(letter - _ZERO) < np.uint64(10):
                value, digits = value * 10 + (letter - _ZERO), digits + 1
                letters[np.uint64(size)], size, k = letter, size + 1, k + 1
                continue
            if letter == NEWLINE or letter == (QUOTE if in_quotes else delimiter):
                break
            if letter == SPACE or letter == TAB:  # noqa: SIM109
                after = text[past_blanks(text, k, delimiter)]
                if delimiter == SPACE or after == delimiter or after in (NEWLINE, HASH, PERCENT):
                    break
            letters[np.uint64(size)] = _POINT if letter == _COMMA else letter
            size += size > begin or letter != _PLUS
            k += 1
        if size == begin:
            letters[size], size, value, digits = _ONE, size + 1, 1, 1
        negative = letters[begin] == _MINUS
        whole &= 0 < digits == size - begin - negative and digits < 19
        integers[row], ends[row + 1] = -value if negative else value, size
        k = past_blanks(text, k, SPACE) if k >= 0 else k
        following[row] = k if k >= 0 and text[k] != NEWLINE else -1
    return whole
