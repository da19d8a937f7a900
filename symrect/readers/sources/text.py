"""Text in any common encoding and line ending, as blocks of whole lines or as single lines.

Line endings are converted by compiled code, which is twice as fast as `bytes.replace`.
"""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from symrect.errors import NoRows, SymrectError
from symrect.messages import Message, Option
from symrect.readers.errors import Damaged
from symrect.runtime import limits
from symrect.runtime.compiling import compiled

COMMENT = ("#", "%")

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)}
# This matches a row of MovieLens, but no edge between names of C++ or addresses of IPv6.
_DOUBLE_COLONS = re.compile(r"[^\s:,;]+(::[^\s:,;]+){2,}\s*$|\d+::(\d+\s*$|(?![\da-f]{1,4}[\s,;])[^\t]+::)")
_NOT_UTF8 = "Text that is not UTF-8 was read as Windows-1252."
_RETURN, _LINE_FEED = b"\r\n"
_LONGEST_LINE = 2**28
_COPIES = 10  # Text that is held in one piece takes this many times its size, as it is decoded and split.
_HEAD_BYTES = 2**16
_HEAD_ROWS = 20


class Text:
    """`head` holds the first lines, which tell the format and layout, and `complete` says if those are all."""

    def __init__(self, chunks: Callable[[], Iterator[bytes]], magic: bytes, notes: list[str]) -> None:
        self._chunks, self._notes = chunks, notes
        self._encoding = _utf16_or_utf32(magic)
        if not self._encoding and len(_CONTROL.findall(magic)) > 2:
            raise SymrectError(
                Message(
                    "This is a binary file, in no graph format that symrect knows. If it holds only pairs of ids, use ",
                    Option("format", "int32"),
                    " or ",
                    Option("format", "int64"),
                    ".",
                )
            )
        self.has_double_colons = False
        self.head, self.complete = self._read_head()
        if (rows := self.first_rows(3)) and all(map(_DOUBLE_COLONS.match, rows)):
            self.has_double_colons = True  # MovieLens has these between its fields. They are read as tabs.
            self.head = [line.replace("::", "\t") for line in self.head]
        if self.complete and not any(line.strip() for line in self.head):
            raise NoRows("The file is empty: it holds only blank lines.")

    def _read_head(self) -> tuple[list[str], bool]:
        lines: list[str] = []
        size = rows = 0
        for block in self.blocks():
            start = 0
            while start < len(block):
                if size > _HEAD_BYTES and (rows >= _HEAD_ROWS or size > _LONGEST_LINE // 16):
                    return lines, False
                stop = block.find(b"\n", min(start + _HEAD_BYTES, len(block) - 1)) + 1
                found = _decoded(block[start : stop - 1]).split("\n")
                rows += sum(line.lstrip()[:2].rstrip() not in ("", "c") and not is_comment(line) for line in found)
                lines += found
                size, start = size + stop - start, stop
        return lines, True

    def rows(self) -> Iterator[tuple[int, str]]:
        """Yield the head's lines that are neither blank nor comments, with their numbers from 1."""
        return ((number, line) for number, line in enumerate(self.head, 1) if line.strip() and not is_comment(line))

    def first_rows(self, count: int) -> list[str]:
        return [line for _, line in islice(self.rows(), count)]

    def _utf8_chunks(self) -> Iterator[bytes]:
        if self._encoding is None:
            yield from self._chunks()
            return
        try:
            for piece in codecs.iterdecode(self._chunks(), self._encoding):
                yield piece.encode()
        except UnicodeError:
            raise Damaged(f"The file starts as {self._encoding.upper()} text, but is truncated or damaged.") from None

    def _all_blocks(self) -> Iterator[bytes]:
        pending: list[bytes | memoryview] = []
        after_return = False
        for number, chunk in enumerate(self._utf8_chunks()):
            if number == 0:
                chunk = chunk.removeprefix(codecs.BOM_UTF8)
            if after_return:
                chunk = chunk.removeprefix(b"\n")
            after_return = chunk.endswith(b"\r")
            if b"\r" in chunk:
                chunk = _with_line_feeds(chunk)
            end = chunk.rfind(b"\n") + 1
            if end:
                yield b"".join([*pending, memoryview(chunk)[:end]])
                pending = []
            pending.append(chunk[end:])
            limits.check_memory(_COPIES * (length := sum(map(len, pending))))
            if length > _LONGEST_LINE:
                raise SymrectError(f"A line is longer than {_LONGEST_LINE:,} bytes, so this is no graph file.")
        if last := b"".join(pending).rstrip(b"\x1a"):  # DOS ends files with Ctrl-Z
            yield last + b"\n"

    def blocks(self, skip: int = 0) -> Iterator[bytes]:
        """Yield whole lines from after the first `skip`. Each ends in a line feed, and none holds a NUL."""
        for number, block in enumerate(self._all_blocks()):
            if b"\0" in block:
                before = sum(earlier.count(b"\n") for earlier in islice(self._all_blocks(), number))
                line = before + block.count(b"\n", 0, block.index(b"\0")) + 1
                raise SymrectError(f"Line {line:,} holds a NUL byte, so the file is binary or damaged.")
            start = 0
            while skip and start < len(block):
                start, skip = block.index(b"\n", start) + 1, skip - 1
            if start < len(block):
                yield block[start:].replace(b"::", b"\t") if self.has_double_colons else block[start:]

    def decoded(self, data: bytes) -> str:
        try:
            return data.decode()
        except UnicodeDecodeError:
            if _NOT_UTF8 not in self._notes:
                self._notes.append(_NOT_UTF8)
            return _decoded(data)

    def pieces(self, skip: int = 0) -> Iterator[str]:
        return map(self.decoded, self.blocks(skip))

    def lines(self, skip: int = 0) -> Iterator[tuple[int, str]]:
        """Yield each line after the first `skip`, with its number from 1."""
        return enumerate((line for text in self.pieces(skip) for line in text[:-1].split("\n")), skip + 1)

    def whole(self) -> str:
        pieces, size = [], 0
        for piece in self.pieces():
            size += len(piece)
            limits.check_memory(_COPIES * size)
            pieces.append(piece)
        return "".join(pieces)


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(COMMENT)


def whole_numbers(line: str) -> list[int] | None:
    """Return a line's fields as numbers, if all are integers from 0 up."""
    fields = line.split()
    return list(map(int, fields)) if all(is_count(field) for field in fields) else None


def is_count(field: str) -> bool:
    return field.isascii() and field.isdigit() and len(field) < 40


def _with_line_feeds(chunk: bytes) -> bytes:
    """Turn CRLF and CR into LF."""
    text = np.empty(len(chunk), np.uint8)
    return text[: _copy_with_line_feeds(np.frombuffer(chunk, np.uint8), text)].tobytes()


@compiled
def _copy_with_line_feeds(chunk: np.ndarray, text: np.ndarray) -> int:
    size, after_return = 0, False
    for letter in chunk:
        text[np.uint64(size)] = _LINE_FEED if letter == _RETURN else letter
        size += 1 - (after_return & (letter == _LINE_FEED))
        after_return = letter == _RETURN
    return size


def _utf16_or_utf32(magic: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if magic.startswith(mark):
            return encoding
    for zeros, letters, encoding in ((magic[1::2], magic[::2], "utf-16-le"), (magic[::2], magic[1::2], "utf-16-be")):
        if len(zeros) >= 2 and zeros.count(0) > 0.8 * len(zeros) and not _CONTROL.search(letters):
            return encoding
    return None


def _decoded(data: bytes) -> str:
    """Decode as UTF-8, and stray bytes as Windows-1252, so that a label reads the same in a file that mixes both."""
    return data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
