"""From a path, a name or a file object to a graph: find the file, detect its format, and call its reader."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from symrect.core.graph import Graph
from symrect.errors import SymrectError, legible
from symrect.readers import FORMATS, unsupported
from symrect.readers.errors import Damaged, with_file_name
from symrect.readers.multi_file import read_parts
from symrect.readers.notes import Notes
from symrect.readers.options import ReadOptions
from symrect.readers.sources import by_name
from symrect.readers.sources.choosing import files_in, hive_keys
from symrect.readers.sources.source import Source, opened
from symrect.runtime.input_files import origins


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
        if isinstance(file, Path) and file.is_dir():
            graph = _read_folder(file, name, options)
        else:
            graph = _read_one(file, name, options)
    except Damaged as error:
        if isinstance(file, Path) and by_name.remove_download(file):
            raise Damaged(f"{error} The download was removed from the cache, so try again.") from None
        raise
    graph.name, graph._data.corrections = legible(name), options.corrections
    graph._data.origins.extend(origins(file))
    return graph


def _read_one(file: Path | IO[Any], name: str, options: ReadOptions) -> Graph:
    with opened(file, name, options) as source:
        if source.parts:
            return read_parts(source.parts, source.members(), source.notes, detect_format)
        format = detect_format(source)
        graph: Graph = FORMATS[format].reader.read(source)
    if graph.format not in FORMATS:
        graph.format = format
    return graph


def _read_folder(folder: Path, name: str, options: ReadOptions) -> Graph:
    try:
        files = files_in(folder, options.member)
        if len(files) > 1 or hive_keys(files[0]):
            return read_parts(files, ((file, folder / file) for file in files), Notes(options), detect_format)
        graph = _read_one(folder / files[0], files[0], replace(options, member=None))
    except (SymrectError, OSError) as error:
        raise with_file_name(error, name) from None
    graph.notes.insert(0, f"Read {files[0]} from the folder.")
    return graph


def detect_format(source: Source) -> str:
    """Return the name of the format. Containers come first, because `edges` and `dense` also apply inside one."""
    asked = source.options.format
    if asked not in (None, "edges", "dense"):
        return str(asked)
    for name, row in FORMATS.items():
        if row.container and row.reader.recognises(source):
            return name
    unsupported.refuse_binary(source)
    if asked is not None:
        return asked
    is_json = any(FORMATS[name].reader.recognises(source) for name in ("jsonl", "json"))
    if not (is_json or source.options.describes_table):
        unsupported.refuse_text(source)
    return next(name for name, row in FORMATS.items() if not row.container and row.reader.recognises(source))
