"""Arrow's own files and streams, also called Feather."""

from symrect.core.graph import Graph
from symrect.readers.formats.parquet import refusing_damage
from symrect.readers.sources.source import Source
from symrect.readers.tables.frames import from_arrow
from symrect.runtime import limits


def recognises(source: Source) -> bool:
    magic = source.magic
    return magic.startswith((b"ARROW1\0\0", b"FEA1\0")) or (magic[:4] == b"\xff" * 4 and magic[7:12] == b"\0\x10\0\0\0")


def read(source: Source) -> Graph:
    import pyarrow
    import pyarrow.feather

    content = pyarrow.BufferReader(source.to_read_whole().read())
    with refusing_damage("Arrow file"):
        if source.magic.startswith(b"FEA1"):  # The first version is never compressed.
            return from_arrow(pyarrow.feather.read_table(content), source.notes)
        streamed, batches, size = source.magic.startswith(b"\xff"), [], 0
        reader = (pyarrow.ipc.open_stream if streamed else pyarrow.ipc.open_file)(content)
        for batch in reader if streamed else map(reader.get_batch, range(reader.num_record_batches)):
            batches.append(batch)
            limits.check_memory(4 * (size := size + batch.nbytes))
        return from_arrow(pyarrow.Table.from_batches(batches, reader.schema), source.notes)
