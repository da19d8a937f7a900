"""Rule 3: which number a cell is. One parser reads a whole column under one convention for the decimal mark.

Integers stay integers, floats are exact to the last bit, a blank or a null counts 1, and anything else is refused.

A column comes in pieces. Compiled code collects a block's fields and Arrow converts the floats, so that a file with
values is parsed 1.3 to 1.8 times as fast as by Arrow's `read_csv`. Unless a piece holds only integers, its meaning
depends on the other rows, so it stays text until all are there.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.notes import Notes
from symrect.readers.tables.characters import HASH, NEWLINE, PERCENT, QUOTE, SPACE, TAB, past_blanks
from symrect.runtime.compiling import compiled
from symrect.runtime.threads import each

TRUTH = {"true": True, "false": False}
NULLS = {"", "na", "nan", "<na>", "null", "none", "\\n"}

_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])(?:d|(?=[+-][0-9]+$))")
_GROUPED = {  # For each decimal mark, this matches a number with thousands separators.
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}'’ \xa0\u202f])(\d{{2,3}}\1)*\d{{3}}([{mark}]\d*)?", re.ASCII)
    for mark, other in (".,", ",.")
}
_PLUS, _COMMA, _MINUS, _POINT, _ZERO, _ONE = b"+,-.01"
# `_decimal_mark_in` counts cells such as 1,250 and 1.250, cells without a mark, and signs that thousands are meant.
_OPEN_COMMAS, _OPEN_POINTS, _UNMARKED, _LIKE_THOUSANDS = range(4)


class Texts(NamedTuple):
    """Fields end to end, as Arrow keeps strings."""

    letters: np.ndarray
    ends: np.ndarray
    mark: int  # the decimal mark that they prove, or 0
    counts: np.ndarray

    @property
    def size(self) -> int:
        return len(self.ends) - 1

    @classmethod
    def of(cls, letters: np.ndarray, ends: np.ndarray) -> "Texts":
        counts = np.zeros(4, np.int64)
        return cls(letters, ends, _decimal_mark_in(letters, ends, counts), counts)


Piece = np.ndarray | Texts | list[Any]  # A list may mix numbers, text and None.


def is_null(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in NULLS)


def as_number(value: Any, mark: str = ".") -> Any:
    """Return a number as it is, or the one that text spells with the decimal `mark`; else None."""
    if not isinstance(value, str):
        return value if isinstance(value, Number | np.bool_) else None
    text = value.strip().lower().replace("\N{MINUS SIGN}", "-")
    if grouped := _GROUPED[mark].fullmatch(text):
        text = text.replace(grouped[1], "")
    if _INTEGER.fullmatch(text):
        return int(text)
    if not text.isascii() or "_" in text or (mark == "," and "." in text):
        return None
    text = text.replace(mark, ".")
    try:
        return float(text)
    except ValueError:
        for kind, spelt in ((float, _FORTRAN_EXPONENT.sub("e", text, 1)), (complex, text.replace("i", "j"))):
            with suppress(ValueError):
                if kind is float or re.search(r"\d.*j", spelt):
                    return kind(spelt)
    return None


def spells_number(text: str) -> bool:
    """Tell whether text is a number under either convention."""
    return as_number(text) is not None or as_number(text, ",") is not None


def number_column(
    pieces: Sequence[Piece], notes: Notes, place: Callable[[int], str] | str = "Row", of_matrix: bool = False
) -> np.ndarray:
    """Convert a column. `place` names a row from its position, or is the word for one.

    NaN is a null among edges, because pandas has no other. In a format for matrices, it is a value.
    """
    mark = notes.options.decimal or _decimal_mark(pieces, notes, of_matrix)
    converted = iter(each(lambda x: _converted(x, mark), [x for x in pieces if not isinstance(x, np.ndarray)]))
    found = [piece if isinstance(piece, np.ndarray) else next(converted) for piece in pieces]
    for k, piece in enumerate(found):
        if isinstance(piece, tuple):
            row, text = sum(map(len, found[:k])) + piece[0], piece[1]
            where = f"{place} {row + 1:,}" if isinstance(place, str) else place(row)
            other = isinstance(text, str) and spells_number(text)
            if other:
                option = Option("decimal", "point" if mark == "," else "comma")
                advice = Message(f" with the column's decimal mark, {mark!r}. Mend it, or use ", option, ".")
            else:
                option = Option("values", choices=tuple(notes.value_names))
                advice = Message(
                    ". Mend it, name another column with ", option, ", or use ", Option("values", False), "."
                )
            fault = Message(f"{where}: the value {quoted(text)} is not a number", advice)
            if not notes.options.only_if_present:
                raise SymrectError(fault)
            notes.doubt_values(fault)
            return np.ones(sum(x.size if isinstance(x, Texts) else len(x) for x in pieces), np.int64)
    values = _joined(found)
    if not of_matrix and values.dtype.kind in "fc" and (nulls := np.isnan(values)).any():
        notes.append(f"Values that are null or NaN count 1, as a blank does: {np.count_nonzero(nulls):,} of them.")
        return np.where(nulls, 1, values)
    return values


def _decimal_mark(pieces: Sequence[Piece], notes: Notes, of_matrix: bool) -> str:
    """The first cell that can be read in only one way decides. If there is none, the marks may be in doubt."""
    counts = np.zeros(4, np.int64)
    for piece in pieces:
        if isinstance(piece, list):
            fields = [cell.strip().encode(errors="replace") for cell in piece if isinstance(cell, str)]
            if not fields:
                continue
            piece = Texts.of(np.frombuffer(bytearray().join(fields), np.uint8), np.cumsum([0, *map(len, fields)]))
        if isinstance(piece, np.ndarray):
            if piece.dtype.kind == "f":
                return "."
        elif piece.mark:
            return chr(piece.mark)
        else:
            counts += piece.counts
    commas, points, unmarked, like_thousands = counts.tolist()
    continental = notes.delimiter == ";"
    mark = "," if commas and (continental or of_matrix) else "."
    # A program writes decimals at a fixed length, or as short as it can. 12.400 beside 980 is neither.
    if commas or (points and not of_matrix and (continental or (unmarked and (like_thousands or points > 3)))):
        sign, role = "," if commas else ".", "thousands separator" if commas and mark == "." else "decimal mark"
        doubt = f"In values such as 1{sign}250, the {sign!r} may separate thousands or be a decimal mark."
        choice = Message("Say which with ", Option("decimal", "point"), " or ", Option("decimal", "comma"), ".")
        notes.doubt_values(Message(f"{doubt} It was read as a {role}. ", choice))
    return mark


def _converted(piece: Texts | list[Any], mark: str) -> Any:
    """Return a piece's numbers, or else the position and content of its first cell that is none."""
    if isinstance(piece, Texts):
        if (floats := _floats(piece, mark)) is not None:
            return floats
        text, ends = piece.letters.tobytes(), piece.ends
        piece = [text[a:b].decode(errors="replace") for a, b in zip(ends.tolist(), ends[1:].tolist(), strict=False)]
    numbers = [cell if type(cell) is float else as_number(cell, mark) for cell in piece]
    for k in [k for k, number in enumerate(numbers) if number is None]:
        if not is_null(piece[k]):
            return k, piece[k]
        numbers[k] = 1
    return _narrowest(numbers)


def _floats(texts: Texts, mark: str) -> np.ndarray | None:
    import pyarrow as pa

    letters, ends = texts.letters, texts.ends
    if mark == ",":
        if b"." in (text := letters.tobytes()):
            return None
        letters = np.frombuffer(text.replace(b",", b"."), np.uint8)
    # Fields of digits alone are long integers, which floats would round. The first field usually decides.
    if any(((part > ord("9")) | (part == _POINT)).any() for part in (letters[: ends[1]], letters)):
        with suppress(pa.ArrowInvalid):
            fields = pa.LargeStringArray.from_buffers(len(ends) - 1, pa.py_buffer(ends), pa.py_buffer(letters))
            return fields.cast(pa.float64()).to_numpy()
    return None


def _narrowest(numbers: Sequence[Any]) -> np.ndarray:
    """Make an array of the first type that holds all the numbers: 64-bit integers, floats, or complex numbers."""
    kinds = set(map(type, numbers))
    if all(issubclass(kind, int | np.integer) for kind in kinds):
        for kind in (np.int64, np.uint64):
            with suppress(OverflowError):
                return np.array([int(number) for number in numbers], kind)
        raise SymrectError("A value is an integer beyond 64 bits.")
    return np.array(numbers, complex if any(issubclass(k, complex | np.complexfloating) for k in kinds) else float)


def _joined(pieces: Sequence[Any]) -> np.ndarray:
    if {piece.dtype for piece in pieces} == {np.dtype(np.int64), np.dtype(np.uint64)}:  # NumPy would make floats
        return _narrowest([number for piece in pieces for number in piece.tolist()])
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces or [np.empty(0, np.int64)])


def with_imaginary(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    values = real.astype(np.result_type(real, imaginary, np.complex64))
    values.imag = imaginary
    return values


def numbers_at(text: np.ndarray, starts: np.ndarray, delimiter: int) -> tuple[Piece, np.ndarray]:
    """Take the field at each start, or 1 where that is -1. Also return where the fields after them start."""
    letters, ends = np.empty(len(text) + len(starts), np.uint8), np.zeros(len(starts) + 1, np.int64)
    integers, following = np.empty(len(starts), np.int64), np.empty_like(starts)
    if _copy_fields(text, starts, delimiter, letters, ends, integers, following):
        return integers, following
    return Texts.of(letters[: ends[-1]].copy(), ends), following


@compiled
def _decimal_mark_in(letters: np.ndarray, ends: np.ndarray, counts: np.ndarray) -> int:
    """Return the decimal mark that the first telling field proves. If none does, return 0, and add to `counts`."""
    for row in range(len(ends) - 1):
        start, end, first, last = ends[row], ends[row + 1], -1, -1
        has_three = 5 <= end - start <= 7 and letters[end - 4] == _POINT and letters[end - 2] <= _ZERO + 9
        if has_three and _ONE <= letters[start] <= _ZERO + 9:
            counts[_OPEN_POINTS] += 1  # This is the common case of three decimals, which must not be slow.
            counts[_LIKE_THOUSANDS] += letters[end - 1] == _ZERO
            continue
        for k in range(start, end - 1):
            if (letters[k] == _POINT or letters[k] == _COMMA) and _ZERO <= letters[k + 1] <= _ZERO + 9:
                first, last = k if first < 0 else first, k
            elif first >= 0 and not _ZERO <= letters[k] <= _ZERO + 9:  # An exponent or an imaginary part follows.
                break
        if first < 0:
            may_be_null = end == start or letters[start] > _ZERO + 9 or (end == start + 1 and letters[start] == _ONE)
            counts[_UNMARKED] += not may_be_null
            counts[_LIKE_THOUSANDS] += end == start + 3 and not may_be_null
            continue
        mark = int(letters[last])
        if first < last:
            return _POINT + _COMMA - mark if letters[first] == mark and end - last == 4 else mark
        start += letters[start] == _MINUS or letters[start] == _PLUS
        if end - last != 4 or not 1 <= last - start <= 3 or letters[start] == _ZERO or letters[end - 2] > _ZERO + 9:
            return mark
        counts[_OPEN_COMMAS if mark == _COMMA else _OPEN_POINTS] += 1
        counts[_LIKE_THOUSANDS] += letters[end - 1] == _ZERO
    return 0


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
            letters[np.uint64(size)] = letter
            size += size > begin or letter != _PLUS
            k += 1
        if size == begin:
            letters[size], size, value, digits = _ONE, size + 1, 1, 1
        negative = letters[begin] == _MINUS
        whole &= 0 < digits == size - begin - negative and digits < 19
        integers[row], ends[row + 1] = -value if negative else value, size
        k = past_blanks(text, k, delimiter) if k >= 0 else k
        k = past_blanks(text, k + 1, delimiter) if k >= 0 and text[k] == delimiter else k
        following[row] = k if k >= 0 and text[k] != NEWLINE else -1
    return whole
