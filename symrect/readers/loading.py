"""`load`: tell what kind of source this is, and hand it to its reader."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from symrect.errors import SymrectError, legible, warn
from symrect.graph import Graph, has_values, origins_of
from symrect.origin import origins
from symrect.readers import FORMATS, foreign
from symrect.readers.notes import Notes
from symrect.readers.objects import is_instance, read_object
from symrect.readers.options import ReadOptions
from symrect.readers.sources import by_name
from symrect.readers.sources.choosing import files_in, hive_keys
from symrect.readers.sources.source import Source, Unreadable, opened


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
    values: bool | str | int = False,
) -> Graph:
    """Load a graph or sparse matrix. Whatever had to be guessed is in the graph's `notes`.

    Doubts about the reading are in its `warnings`, and are issued as warnings too.

    Args:
        source: A path of a file or a folder, `-` for standard input, a file object, a name such as
            `sample:wordnet` or `snap:cit-HepTh`, a SciPy sparse matrix, an array, a pandas, Dask, Arrow or
            Polars table, a list of pairs, a tuple of sources and targets, or a NetworkX or igraph graph.
        format: The file's format, where its content misleads. For an array or a table: `edges` or `dense`.
        columns: An edge list's source and target columns, by name or by position from 0.
        header: Whether an edge list's first row names its columns.
        delimiter: `comma`, `semicolon`, `bar`, `tab` or `space`.
        ids: `auto`; `labels` to take all ids as text; `indices` to take them as positions, gaps included.
        zero_based: A Matrix Market file counts from 0.
        member: The file to read from an archive or a folder, or the variable, array or sheet from a file.
        assume_unique: No row of a Dask DataFrame repeats, so the costly search for repeats is skipped.
        values: True keeps the entries' values. A name keeps those of that column or attribute.
    """
    options = ReadOptions(format, columns, header, delimiter, ids, zero_based, member, values)
    if isinstance(source, Graph):
        if values and not has_values(source):
            raise SymrectError("This graph was loaded without its values. Load its source again, with values=True.")
        return source
    graph = _read(source, options, assume_unique)
    for doubt in graph.warnings:
        warn(f"{graph.name}: {doubt}")
    return graph


def _read(source: Any, options: ReadOptions, assume_unique: bool) -> Graph:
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
    try:
        graph = (
            _read_folder(file, name, options)
            if isinstance(file, Path) and file.is_dir()
            else _read_one(file, name, options)
        )
    except SymrectError as error:
        if isinstance(file, Path) and "truncated or damaged" in str(error) and by_name.forget(file):
            raise SymrectError(f"{error} The download was removed from the cache, so try again.") from None
        raise
    graph.name = legible(name)
    origins_of(graph).extend(origins(file))
    return graph


def _read_one(file: Path | IO[Any], name: str, options: ReadOptions) -> Graph:
    with opened(file, name, options) as source:
        if source.parts:
            from symrect.readers.parts import read_parts

            return read_parts(source.parts, source.members(), source.notes, detect_format)
        format = detect_format(source)
        graph: Graph = FORMATS[format].reader.read(source)
    if graph.format not in FORMATS:
        graph.format = format
    return graph


def _read_folder(folder: Path, name: str, options: ReadOptions) -> Graph:
    from symrect.readers.parts import read_parts

    try:
        files = files_in(folder, options.member)
        if len(files) > 1 or hive_keys(files[0]):
            return read_parts(files, ((file, folder / file) for file in files), Notes(options), detect_format)
        graph = _read_one(folder / files[0], files[0], replace(options, member=None))
    except (SymrectError, OSError) as error:
        raise Unreadable(f"{name}: {error}", getattr(error, "preview", None)) from None
    graph.notes.insert(0, f"Read {files[0]} from the folder.")
    return graph


def detect_format(source: Source) -> str:
    """Containers come first, since `edges` and `dense` also say how to take the table or array in one."""
    asked = source.options.format
    if asked not in (None, "edges", "dense"):
        return str(asked)
    for name, row in FORMATS.items():
        if row.container and row.reader.recognises(source):
            return name
    foreign.refuse_binary(source)
    if asked is not None:
        return asked
    if not source.options.describes_table:
        foreign.refuse_text(source)
    return next(name for name, row in FORMATS.items() if not row.container and row.reader.recognises(source))
