"""Edge lists in Parquet. Only the two id columns are read."""

from symrect import limits
from symrect.errors import SymrectError
from symrect.graph import Graph
from symrect.readers.objects import from_columns
from symrect.readers.sources.source import Source
from symrect.readers.tables.columns import choose_ends


def recognises(source: Source) -> bool:
    return source.magic.startswith(b"PAR1\x15")


def read(source: Source) -> Graph:
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(source.seekable())
        limits.check_size(entries=file.metadata.num_rows, subject="The file declares")
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        limits.UNPACKED.check(sum(group.total_byte_size for group in groups), "The file unpacks to")
        names = file.schema_arrow.names
        wanted = [names[k] for k in choose_ends(names, source.options.columns, source.notes)]
        table = file.read(wanted, use_threads=False, use_pandas_metadata=False)
        table.validate(full=True)
        first, second = (table[name].to_pandas().rename(name) for name in wanted)
    except (pyarrow.ArrowException, KeyError) as error:
        raise SymrectError(f"The Parquet file is truncated or damaged ({error}).") from None
    return from_columns(first, second, source.options.ids, source.notes)
