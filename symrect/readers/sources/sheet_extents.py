"""How far each sheet of a workbook reaches, found by scanning its cells without keeping them."""

import re
import struct
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from symrect.runtime.compiling import compiled, compiled_inline

_SPACE, _QUOTE, _APOSTROPHE, _SLASH, _ZERO, _NINE, _COLON, _OPEN, _EQUALS, _CLOSE, _C, _R, _W = b" \"'/09:<=>crw"
_REPEATED = rb"""%b-repeated\s*=\s*["']([0-9]{1,18})"""
_XLS_FORMULA, _XLS_END, _XLS_PASSWORD, _XLS_NUMBERS, _XLS_SIZE, _XLS_BOOL_OR_ERROR = 0x6, 0xA, 0x2F, 0xBD, 0x200, 0x205
_XLS_CELLS = _XLS_FORMULA, _XLS_NUMBERS, _XLS_BOOL_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E
_XLSB_ROW, _XLSB_CELLS, _XLSB_ERRORS = 0, (*range(2, 12), 62), (3, 11)


class Extent(NamedTuple):
    height: int
    width: int
    errors: Iterable[np.ndarray] = ()  # the row and column, from 0, of each cell such as #DIV/0! in a binary sheet


def extents_in_part(name: str, part: bytes) -> list[Extent]:
    """Return the extents of the sheets in one file of a zipped workbook: `.xlsb`, `.xlsx` or `.ods`."""
    if name.endswith(".bin") and "sheets/" in name:
        return _binary_extents(_scan_xlsb, part)
    if b"sheetData" in part:
        return [Extent(*_scan_xlsx(np.frombuffer(part, np.uint8)))]
    return list(map(_scan_ods, part.split(b"</table:table>"))) if b"table-row" in part else []


def extents_in_xls(file: bytes) -> list[Extent]:
    return _binary_extents(_scan_xls, _workbook_in(file))


def _binary_extents(scan: Callable[..., tuple[int, int, int, int]], records: bytes) -> list[Extent]:
    """`scan` goes through one sheet. It fills in the errors, and returns its height, width, errors and bytes."""
    rest, extents = np.frombuffer(records, np.uint8), list[Extent]()
    errors = np.empty((len(records) // 2 + 1, 2), np.uint32)  # Pages that no error reaches are never touched.
    while len(rest) or not extents:
        height, width, count, used = scan(rest, errors)
        extents.append(Extent(height, width, errors[:count].copy()))
        rest = rest[used:]
    return extents


def _workbook_in(file: bytes) -> bytes:
    """Take the workbook out of its compound file, a small file system in which a table chains each file's sectors."""

    def word(offset: int, data: bytes = file) -> int:
        return int.from_bytes(data[offset : offset + 4], "little")

    def chain(k: int, table: bytes, data: memoryview, size: int) -> bytes:
        sectors: list[memoryview] = []
        while 4 * k < len(table) and len(sectors) * size < len(data):  # A damaged chain may run in a circle.
            sectors.append(data[k * size : (k + 1) * size])
            k = word(4 * k, table)
        return b"".join(sectors)

    size = 4096 if file[30:31] == b"\x0c" else 512
    body, of_table, k = memoryview(file)[size:], bytearray(file[76:512].ljust(436, b"\xff")), word(68)
    while (k + 1) * size <= len(body) and len(of_table) * size < len(file):
        of_table += body[k * size : (k + 1) * size - 4]
        k = word((k + 2) * size - 4)
    table = b"".join(body[k * size : (k + 1) * size] for (k,) in struct.iter_unpack("<I", of_table))
    directory = chain(word(48), table, body, size)
    for at in range(0, len(directory), 128):
        if directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0].lower() in ("workbook", "book"):
            if word(at + 120, directory) >= word(56):
                return chain(word(at + 116, directory), table, body, size)
            # Short files share the sectors of the root entry, and have a table of their own.
            shared, table = (chain(start, table, body, size) for start in (word(116, directory), word(60)))
            return chain(word(at + 116, directory), table, memoryview(shared), 64)
    return b""


def _scan_ods(table: bytes) -> Extent:
    """OpenDocument repeats rows and cells. Blank ones after the last value take no memory."""
    height = width = 0
    for row in table[: table.find(b">", table.rfind(b"value-type")) + 1].split(b"<table:table-row")[1:]:
        height += max(map(int, re.findall(_REPEATED % b"rows", row)), default=1)
        filled = row[: row.find(b">", row.rfind(b"value-type")) + 1]
        repeats = sum(map(int, re.findall(_REPEATED % b"columns", filled)))
        width = max(width, len(re.findall(rb"<table:[a-z-]*cell", filled)) + repeats)
    return Extent(height, width)


@compiled
def _scan_xlsx(xml: np.ndarray) -> tuple[int, int]:
    """A `row` or a cell `c` names its place in the attribute `r`, or else follows the one before it."""
    height = width = row = col = k = 0
    while k < len(xml):
        k += 1
        if xml[k - 1] != _OPEN:
            continue
        name = k
        while k < len(xml) and xml[k] > _SLASH and xml[k] != _CLOSE:
            name, k = k + 1 if xml[k] == _COLON else name, k + 1
        is_cell, is_row = k - name == 1 and xml[name] == _C, k - name == 3 and xml[name] == _R and xml[k - 1] == _W
        if not (is_cell or is_row):
            continue
        digits = letters = attribute = quote = 0  # `attribute` is the sum of the letters in the attribute's name.
        while k < len(xml) and (quote or xml[k] != _CLOSE):
            letter, k = np.int64(xml[k]), k + 1
            if letter == quote:
                attribute = quote = 0
            elif not quote and letter in (_QUOTE, _APOSTROPHE):
                quote = int(letter)
            elif not quote and letter > _SPACE and letter != _EQUALS:
                attribute += int(letter)
            elif quote and attribute == _R and _ZERO <= letter <= _NINE:
                digits = min(10 * digits + int(letter) - _ZERO, 2**40)
            elif quote and attribute == _R:
                letters = min(26 * letters + int(letter) % 32, 2**40)
        row, col = (digits or row + 1, 0) if is_row else (row, letters or col + 1)
        if is_cell and xml[k - 1] != _SLASH:  # An empty cell takes no memory.
            height, width = max(height, digits or row), max(width, col)
    return height, width


@compiled_inline
def _integer(data: np.ndarray, k: int, size: int) -> int:
    value = 0
    for place in range(min(size, len(data) - k)):
        value |= np.int64(data[k + place]) << 8 * place  # type: ignore[assignment]
    return value


@compiled
def _scan_xls(data: np.ndarray, errors: np.ndarray) -> tuple[int, int, int, int]:
    """Each record has a kind and a size, and a cell's record starts with its row and its column."""
    height = width = k = kind = count = 0
    while k < len(data) and kind != _XLS_END:
        kind, size = _integer(data, k, 2), _integer(data, k + 2, 2)
        row, col = _integer(data, k + 4, 2), _integer(data, k + 6, 2)
        if kind in _XLS_CELLS:
            height, width = max(height, row + 1), max(width, col + (size // 6 - 1 if kind == _XLS_NUMBERS else 1))
            failed = kind == _XLS_FORMULA and _integer(data, k + 10, 1) == 2 and _integer(data, k + 16, 2) == 0xFFFF
            if failed or (kind == _XLS_BOOL_OR_ERROR and _integer(data, k + 11, 1)):
                errors[count, 0], errors[count, 1], count = row, col, count + 1
        elif kind == _XLS_SIZE and size == 14 and _integer(data, k + 8, 4) * _integer(data, k + 14, 2) > 2**24:
            height, width = _integer(data, k + 8, 4), _integer(data, k + 14, 2)  # Calamine would reserve this.
        k = len(data) if kind == _XLS_PASSWORD else k + 4 + size
    return height, width, count, k


@compiled_inline
def _seven_bit_integer(data: np.ndarray, k: int) -> tuple[int, int]:
    """Return an integer of which each byte holds seven bits and says if another follows, and where it ends."""
    value = 0
    for place in range(4):
        value, k = value | (_integer(data, k, 1) & 127) << 7 * place, k + 1
        if _integer(data, k - 1, 1) < 128:
            break
    return value, k


@compiled
def _scan_xlsb(data: np.ndarray, errors: np.ndarray) -> tuple[int, int, int, int]:
    """Each record has a kind and a size. A row's record starts with the row's number, and a cell's with its column."""
    height = width = row = k = count = 0
    while k < len(data):
        kind, k = _seven_bit_integer(data, k)
        size, k = _seven_bit_integer(data, k)
        number, k = _integer(data, k, 4), k + size
        if kind == _XLSB_ROW:
            row = number
        elif kind in _XLSB_CELLS:
            height, width = max(height, row + 1), max(width, number + 1)
            if kind in _XLSB_ERRORS:
                errors[count, 0], errors[count, 1], count = row, number, count + 1
    return height, width, count, k
