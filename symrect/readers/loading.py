"""`load`: tell what kind of source this is, and hand it to its reader."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

from symrect.errors import SymrectError, legible
from symrect.graph import Graph, origins_of
from symrect.origin import origins
from symrect.readers import FORMATS
from symrect.readers.objects import is_instance, read_object
from symrect.readers.options import ReadOptions
from symrect.readers.sources import by_name
from symrect.readers.sources.source import Source, opened


def load(
    source: Any,
    *,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    ids: str = "auto",
    zero_based: bool = False,
    member: str | None = None,
    assume_unique: bool = False,
) -> Graph:
    """Load a graph or sparse matrix. Whatever had to be guessed is in the graph's `notes`.

    Args:
        source: A path, `-` for standard input, a file object, a name such as `sample:wordnet` or
            `snap:cit-HepTh`, a SciPy sparse matrix, a dense NumPy array, a pandas or Dask DataFrame
            of edges, or a NetworkX graph.
        format: The file's format, where its content misleads.
        columns: An edge list's source and target columns, by name or by position from 0.
        header: Whether an edge list's first row names its columns.
        delimiter: `comma`, `semicolon`, `bar`, `tab` or `space`.
        ids: `auto`; `labels` to take all ids as text; `indices` to take them as positions, gaps included.
        zero_based: A Matrix Market file counts from 0.
        member: The file to read from an archive, or the variable from a MATLAB file.
        assume_unique: No row of a Dask DataFrame repeats, so the costly search for repeats is skipped.
    """
    options = ReadOptions(format, columns, header, delimiter, ids, zero_based, member)
    if isinstance(source, Graph):
        return source
    if isinstance(source, str | os.PathLike):
        return read_file(*locate(source), options)
    if is_instance(source, "dask.dataframe", "DataFrame"):
        from symrect.out_of_core.graph import from_dask_frame

        return from_dask_frame(source, options, assume_unique)
    if hasattr(source, "read"):
        name = getattr(source, "name", None)
        return read_file(source, Path(name).name if isinstance(name, str) else "stream", options)
    return read_object(source, options)


def locate(source: str | os.PathLike[str]) -> tuple[Path | IO[bytes], str]:
    """Return the file that a path or name stands for, and what to call it."""
    if source == "-":
        return sys.stdin.buffer, "stdin"
    if isinstance(source, str) and by_name.is_name(source):
        return by_name.path_of(source), source.partition(":")[2].rpartition("/")[2]
    if isinstance(source, str) and "://" in source:
        raise SymrectError("Addresses are not loaded. Download the file, or use a name such as snap:cit-HepTh.")
    path = Path(os.path.expanduser(source))
    return path, path.name or str(path)


def read_file(file: Path | IO[Any], name: str, options: ReadOptions) -> Graph:
    with opened(file, name, options) as source:
        format = detect_format(source)
        graph: Graph = FORMATS[format].reader.read(source)
    graph.name = legible(name)
    origins_of(graph).extend(origins(file))
    if graph.format not in FORMATS:
        graph.format = format
    return graph


def detect_format(source: Source) -> str:
    return source.options.format or next(name for name, row in FORMATS.items() if row.reader.recognises(source))
