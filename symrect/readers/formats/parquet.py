"""Tables in Parquet. Of an edge list, only the chosen columns are read."""

from contextlib import AbstractContextManager
from typing import Any

from symrect.core.graph import Graph
from symrect.readers.declarations import declared_in_metadata
from symrect.readers.errors import raising_damaged
from symrect.readers.sources.source import Source
from symrect.readers.tables.fields import SAMPLE_ROWS, WIDEST_EDGE_LIST
from symrect.readers.tables.frames import as_frame, columns_and_names, from_arrow
from symrect.readers.tables.names import named_ends
from symrect.readers.tables.typed import from_table
from symrect.runtime import limits


def recognises(source: Source) -> bool:
    return source.magic.startswith(b"PAR1\x15")


def read(source: Source) -> Graph:
    import pyarrow

    with refusing_damage("Parquet file"):
        file = _opened(source)
        names, source.notes.declared = file.schema_arrow.names, declared_in_metadata(file.metadata.metadata)
        indexed = b'"index_columns": ["' in (file.schema_arrow.metadata or {}).get(b"pandas", b"")
        rows, nested = file.metadata.num_rows, any(map(pyarrow.types.is_struct, file.schema_arrow.types))
        may_be_matrix = not named_ends(names) and (rows <= SAMPLE_ROWS or len(names) > WIDEST_EDGE_LIST)
        if indexed or may_be_matrix or nested or not rows:
            return from_arrow(file.read(use_threads=False), source.notes)
        head = pyarrow.Table.from_batches([next(file.iter_batches(SAMPLE_ROWS, use_threads=False))])

        def column_at(k: int) -> object:
            return as_frame(file.read([names[k]], use_threads=False).replace_schema_metadata()).iloc[:, 0].array

        return from_table(*columns_and_names(as_frame(head.replace_schema_metadata())), source.notes, column_at)


def contents(source: Source) -> Any:
    with refusing_damage("Parquet file"):
        return as_frame(_opened(source).read(use_threads=False))


def _opened(source: Source) -> Any:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(source.seekable())
    limits.check_size(entries=file.metadata.num_rows, subject="The file declares")
    limits.check_memory(file.metadata.num_rows * limits.BYTES_PER_VALUED_ENTRY)
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    limits.UNPACKED.check(sum(group.total_byte_size for group in groups), "The file unpacks to")
    return file


def refusing_damage(what: str) -> AbstractContextManager[None]:
    import pyarrow

    return raising_damaged(what, pyarrow.ArrowException, LookupError, StopIteration, OSError, OverflowError, EOFError)
