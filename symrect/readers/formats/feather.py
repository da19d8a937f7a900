"""Arrow's own files and streams, also called Feather."""

from symrect.core.graph import Graph
from symrect.readers.formats.parquet import refusing_damage
from symrect.readers.sources.source import Source
from symrect.readers.tables.frames import from_arrow


def recognises(source: Source) -> bool:
    magic = source.magic
    return magic.startswith((b"ARROW1\0\0", b"FEA1\0")) or (magic[:4] == b"\xff" * 4 and magic[7:12] == b"\0\x10\0\0\0")


def read(source: Source) -> Graph:
    import pyarrow
    import pyarrow.feather

    content = pyarrow.BufferReader(source.to_read_whole().read())
    with refusing_damage("Arrow file"):
        streamed = source.magic.startswith(b"\xff")
        table = pyarrow.ipc.open_stream(content).read_all() if streamed else pyarrow.feather.read_table(content)
        return from_arrow(table, source.notes)
