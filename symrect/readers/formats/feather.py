"""Arrow's own files and streams, also called Feather."""

from typing import Any

from symrect.core.graph import Graph
from symrect.readers.formats.parquet import refusing_damage
from symrect.readers.sources.source import Source
from symrect.readers.sources.unpack import check_unpacked_size
from symrect.readers.tables.frames import as_frame, from_arrow


def recognises(source: Source) -> bool:
    is_stream = source.magic[:4] == b"\xff" * 4 and source.magic[7:8] == b"\0"
    return is_stream or source.magic.startswith((b"ARROW1\0\0", b"FEA1\0"))


def read(source: Source) -> Graph:
    with refusing_damage("Arrow file"):
        return from_arrow(_table(source), source.notes)


def contents(source: Source) -> Any:
    with refusing_damage("Arrow file"):
        return as_frame(_table(source))


def _table(source: Source) -> Any:
    import pyarrow
    import pyarrow.feather

    content = source.to_read_whole().read()
    if source.magic.startswith(b"FEA1"):  # The first version is never compressed.
        return pyarrow.feather.read_table(pyarrow.BufferReader(content))
    streamed, buffer = source.magic.startswith(b"\xff"), pyarrow.py_buffer(content)
    if streamed:
        messages = pyarrow.ipc.MessageReader.open_stream(buffer)
    else:
        messages = (pyarrow.ipc.read_message(buffer[start:]) for start in _message_starts(content))
    check_unpacked_size(sum(map(_unpacked_size, messages)), copies=4)
    return (pyarrow.ipc.open_stream if streamed else pyarrow.ipc.open_file)(buffer).read_all()


def _message_starts(file: bytes) -> list[int]:
    """A file's footer lists where its dictionaries and its batches start."""
    footer = file[-10 - _integer(file, len(file) - 10) : -10]
    return [
        start for field in (2, 3) for start in _first_of_each(footer, _child(footer, _integer(footer, 0), field), 24)
    ]


def _unpacked_size(message: Any) -> int:
    """PyArrow tells a batch's size only by unpacking it, but each compressed buffer starts with its own."""
    if message.type not in ("record batch", "dictionary") or message.body is None:
        return 0
    header, body = message.metadata.to_pybytes(), memoryview(message.body)
    batch = _child(header, _integer(header, 0), 2)
    batch = _child(header, batch, 1) if message.type == "dictionary" else batch
    starts = set(_first_of_each(header, _child(header, batch, 2), 16)) if _child(header, batch, 3) else set()
    return len(body) + sum(max(_integer(body, start, 8), 0) for start in starts)


def _child(data: bytes, table: int, field: int) -> int:
    """Arrow's headers are FlatBuffers. Return where the table or vector in a table's field starts, or 0 for none."""
    fields = table - _integer(data, table)
    offset = _integer(data, fields + 4 + 2 * field, 2) if 4 + 2 * field < _integer(data, fields, 2) else 0
    return offset and table + offset + _integer(data, table + offset)


def _first_of_each(data: bytes, vector: int, size: int) -> list[int]:
    """Return the integer that starts each item of a vector, whose items have `size` bytes."""
    end = min(vector + 4 + size * _integer(data, vector), len(data)) if vector else 0
    return [_integer(data, start, 8) for start in range(vector + 4, end, size)]


def _integer(data: bytes | memoryview, start: int, size: int = 4) -> int:
    return int.from_bytes(data[start : start + size], "little", signed=True)
