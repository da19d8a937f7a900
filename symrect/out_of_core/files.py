"""Parquet and text edge lists, or a folder of them, as a Dask graph."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import dask.dataframe
import numpy as np
import pandas as pd
import pyarrow.parquet

from symrect.core.graph import Graph
from symrect.errors import NoRows, SymrectError, legible, quoted
from symrect.messages import Message, Option
from symrect.out_of_core.graph import INTEGER_IDS, DaskGraphData, dask_graph, refuse_unsupported
from symrect.readers import FORMATS
from symrect.readers.declarations import declared_in_metadata
from symrect.readers.files import detect_format, locate
from symrect.readers.formats import parquet
from symrect.readers.formats.edge_list import declared
from symrect.readers.multi_file import header_line, lines_to_skip, note_parts, with_hive_keys
from symrect.readers.notes import Notes
from symrect.readers.options import ReadOptions
from symrect.readers.sources import by_name
from symrect.readers.sources.choosing import files_in, hive_keys
from symrect.readers.sources.source import opened
from symrect.readers.sources.text import whole_numbers
from symrect.readers.tables.fields import SAMPLE_ROWS
from symrect.readers.tables.frames import as_frame, columns_and_names
from symrect.readers.tables.integer_pairs import BadRow, RowShape, parse_block, read_pairs
from symrect.readers.tables.layout import guess_layout
from symrect.readers.tables.typed import choose_in
from symrect.runtime.input_files import origins

BLOCK_BYTES = 2**26
_LARGEST_UNSPLIT = 2**28
_SIZE_LINE = Message(
    "The first row looks like a size line, which Dask does not read. If it is an edge, use ",
    Option("format", "edges"),
    ".",
)
_INTEGERS = "On Dask, ids must be integers."

# A file, the layout of its rows, and the range of bytes to read, which is None for the whole file.
FilePiece = tuple[Path, RowShape, tuple[int, int] | None]


def load_distributed(source: str, options: ReadOptions, assume_unique: bool) -> Graph:
    refuse_unsupported(options)
    (path, name), corrections = locate(source), options.corrections
    if not isinstance(path, Path):
        raise SymrectError("Dask reads its input several times, so it cannot take standard input.")
    if source.lower().startswith("snap:") and path.stat().st_size > _LARGEST_UNSPLIT:
        path = by_name.unpacked(path)
    notes, options = Notes(replace(options, values=False)), replace(options, values=False)
    files = {path.name: path.resolve()}
    if path.is_dir():
        try:
            files = {file: (path / file).resolve() for file in files_in(path, options.member)}
        except SymrectError as error:
            raise SymrectError(Message(name, ": ", error)) from None
        options = replace(options, member=None)
    if len(files) > 1:
        note_parts(list(files), notes)
    with opened(next(iter(files.values())), next(iter(files)), options) as found:
        is_parquet = parquet.recognises(found) and not found.packed
    graph = (_parquet_graph if is_parquet else _text_graph)(files, options, notes, assume_unique)
    graph.name, graph.format = legible(name), "parquet" if is_parquet else "edges"
    graph._data.origins.extend(origins(path))
    graph._data.corrections = corrections
    return graph


def _edges(reader: Callable[[int], pd.DataFrame], count: int) -> Any:
    meta = pd.DataFrame({"source": np.empty(0, np.int64), "target": np.empty(0, np.int64)})
    return dask.dataframe.from_map(reader, range(count), meta=meta, enforce_metadata=False)


def _text_graph(files: dict[str, Path], options: ReadOptions, notes: Notes, assume_unique: bool) -> Graph:
    """The first file with a row decides the layout. Later files may differ only in how many lines to skip."""
    pieces: list[FilePiece] = []
    layout, header, declarations, size_line = None, "", None, None
    for name, file in files.items():
        with suppress(NoRows), opened(file, name, options) as found:
            if found.parts:
                raise SymrectError("Dask cannot read the parts inside an archive. Unpack it, and name the folder.")
            if layout is None:
                found.notes = notes
                if (format := detect_format(found)) != "edges":
                    raise SymrectError(f"Dask reads Parquet and text edge lists, and this is {FORMATS[format].title}.")
                header, layout = header_line(found), guess_layout(found)
                shape, declarations = layout.shape, partial(declared, found, layout)
                size_line = None if options.format or layout.has_header else whole_numbers(layout.first.line)
                if size_line and found.hints("mtx"):
                    raise SymrectError(_SIZE_LINE)
            elif parquet.recognises(found):
                raise SymrectError("The folder mixes files of different kinds.")
            else:
                shape = replace(layout.shape, skip=lines_to_skip(found, header))
            is_plain = not (found.packed or b"\0" in found.magic or found.text.has_double_colons)
            pieces += _pieces(file, shape, splittable=is_plain)
    if not pieces or layout is None:
        raise SymrectError("There are no edges.")
    edges = _edges(partial(_read_text, options, pieces), len(pieces))
    graph = dask_graph(edges, assume_unique, layout.choice, notes, declarations)
    if len(files) == 1 and size_line and size_line[-1] == cast(DaskGraphData, graph._data).survey.rows - 1 >= 20:
        raise SymrectError(Message(next(iter(files)), ": ", _SIZE_LINE))
    return graph


def _parquet_graph(files: dict[str, Path], options: ReadOptions, notes: Notes, assume_unique: bool) -> Graph:
    groups: list[tuple[str, Path, list[int]]] = []
    ends: list[str] = []
    for name, path in files.items():
        with parquet.refusing_damage(f"Parquet file {name}"), path.open("rb") as stream:
            file, size = pyarrow.parquet.ParquetFile(stream), BLOCK_BYTES
            if file.metadata.num_rows and not ends:
                head = pyarrow.Table.from_batches([next(file.iter_batches(SAMPLE_ROWS))]).replace_schema_metadata()
                sample = as_frame(with_hive_keys(head, name))
                choice = choose_in(*columns_and_names(sample), notes)
                notes.declared = declared_in_metadata(file.metadata.metadata)
                ends = [sample.columns[k] for k in choice.ends]
                if options.ids == "labels" or any(sample.dtypes[end].kind not in "iuf" for end in ends):
                    raise SymrectError(INTEGER_IDS)
            if file.metadata.num_rows and not set(ends) <= {*file.schema_arrow.names, *hive_keys(name)}:
                raise SymrectError(f"{name} lacks the columns {ends[0]} and {ends[1]}, which the other parts have.")
            for number in range(file.num_row_groups if file.metadata.num_rows else 0):
                if size >= BLOCK_BYTES:
                    groups.append((name, path, []))
                    size = 0
                groups[-1][2].append(number)
                size += file.metadata.row_group(number).total_byte_size
    if not groups:
        raise SymrectError("There are no edges.")
    return dask_graph(_edges(partial(_read_parquet, groups, ends), len(groups)), assume_unique, choice, notes)


def _read_parquet(pieces: list[tuple[str, Path, list[int]]], ends: list[str], number: int) -> pd.DataFrame:
    name, path, groups = pieces[number]
    with (
        parquet.refusing_damage(f"Parquet file {name}"),
        pyarrow.parquet.ParquetFile(pyarrow.OSFile(str(path))) as file,
    ):
        stored = [end for end in ends if end in file.schema_arrow.names] or file.schema_arrow.names[:1]
        table = with_hive_keys(file.read_row_groups(groups, stored, use_threads=False), name)
    return pd.DataFrame({"source": table[ends[0]].to_numpy(), "target": table[ends[1]].to_numpy()}, copy=False)


def _pieces(file: Path, shape: RowShape, splittable: bool) -> list[FilePiece]:
    size = file.stat().st_size
    if splittable and size > BLOCK_BYTES:
        with file.open("rb") as stream:
            header = [stream.readline(BLOCK_BYTES) for _ in range(shape.skip + 1)]
        if not any(b"\r" in line.rstrip() for line in header):
            start = sum(map(len, header[:-1]))
            return [(file, shape, (offset, offset + BLOCK_BYTES)) for offset in range(start, size, BLOCK_BYTES)]
    if size > _LARGEST_UNSPLIT:
        raise SymrectError(
            "A large compressed or UTF-16 file cannot be read in pieces. Unpack it, or split it into several."
        )
    return [(file, shape, None)]


def _read_text(options: ReadOptions, pieces: list[FilePiece], number: int) -> pd.DataFrame:
    file, shape, span = pieces[number]
    if span is None:
        with opened(file, file.name, options) as source:
            try:
                pairs = read_pairs(source, shape)
            except BadRow as error:
                raise SymrectError(Message(error, " ", _INTEGERS)) from None
    else:
        block = _lines_starting_in(file, *span)
        pairs, (_, offset) = parse_block(block, replace(shape, skip=0))
        if offset < len(block) or b"\0" in block:
            line = quoted(block[offset : block.find(b"\n", offset)])
            raise SymrectError(f"{file.name}: A line after byte {span[0]:,} lacks two ids: {line}. {_INTEGERS}")
    return pd.DataFrame({"source": pairs.first.astype(np.int64), "target": pairs.second.astype(np.int64)}, copy=False)


def _lines_starting_in(file: Path, start: int, stop: int) -> bytes:
    with file.open("rb") as stream:
        if start:
            stream.seek(start - 1, os.SEEK_SET)
            stream.readline()
        block = stream.read(max(stop - stream.tell(), 0))
        if block and not block.endswith(b"\n"):
            block += stream.readline() + b"\n"
    return block.removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"\n")
