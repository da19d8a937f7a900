"""Parquet and text edge lists, or a folder of them, as a Dask graph."""

import os
from dataclasses import replace
from pathlib import Path

import dask.dataframe
import numpy as np
import pandas as pd

from symrect.errors import SymrectError, legible, quoted
from symrect.graph import Graph, origins_of
from symrect.origin import origins
from symrect.out_of_core.graph import DistributedGraph, from_dask_frame
from symrect.readers import FORMATS
from symrect.readers.formats.edge_list import declares_undirected
from symrect.readers.loading import detect_format, locate
from symrect.readers.options import ReadOptions
from symrect.readers.sources.source import opened
from symrect.readers.sources.text import whole_numbers
from symrect.readers.tables.integer_pairs import BadRow, RowShape, parse_block, read_pairs
from symrect.readers.tables.layout import guess_layout

BLOCK_BYTES = 2**26
_LARGEST_UNSPLIT = 2**28
_SIZE_LINE = "The first row looks like a size line, which Dask does not read. If it is an edge, use --format edges."
_INTEGERS = "On Dask, ids must be integers."

# A file, its rows' shape, and a range of its bytes; or None for all of it.
Piece = tuple[Path, RowShape, tuple[int, int] | None]


def load_distributed(source: str, options: ReadOptions, assume_unique: bool) -> Graph:
    path, name = locate(source)
    if not isinstance(path, Path):
        raise SymrectError("Dask reads its input several times, so it cannot take standard input.")
    files = _files_in(path) if path.is_dir() else [path]
    pieces: list[Piece] = []
    notes: dict[str, None] = {}
    kinds = set()
    for file in files:
        with opened(file, file.name, options) as found:
            format, undirected = detect_format(found), False
            if format == "edges":
                layout = guess_layout(found)
                first_row = None if options.format or layout.has_header else whole_numbers(layout.first.line)
                if first_row and found.hints("mtx"):
                    raise SymrectError(_SIZE_LINE)
                undirected = declares_undirected(found, layout)
                pieces += _pieces(
                    file.resolve(), layout.shape, splittable=not found.packed and b"\0" not in found.magic
                )
                notes.update(dict.fromkeys(found.notes))
            elif format != "parquet" or found.packed:
                raise SymrectError(f"Dask reads Parquet and text edge lists, and this is {FORMATS[format].title}.")
            kinds.add((format, undirected))
    if len(kinds) > 1:
        raise SymrectError(f"{name}: The folder mixes files of different kinds.")
    if pieces:
        meta = pd.DataFrame({"source": np.empty(0, np.int64), "target": np.empty(0, np.int64)})
        edges = dask.dataframe.from_map(_Reader(options, pieces), range(len(pieces)), meta=meta)
        graph = DistributedGraph(edges, options.ids, assume_unique, undirected, list(notes))
        if len(files) == 1 and first_row and first_row[-1] == graph.listed - 1 >= 20:
            raise SymrectError(f"{name}: {_SIZE_LINE}")
    else:
        frame = dask.dataframe.read_parquet([str(file.resolve()) for file in files], index=False, blocksize=BLOCK_BYTES)
        graph = from_dask_frame(frame, options, assume_unique)
    graph.name, graph.format = legible(name), format
    origins_of(graph).extend(origins(path))
    return graph


def _files_in(folder: Path) -> list[Path]:
    """Spark and Hadoop start the names of their side files with `_` or `.`."""
    files = sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and path.stat().st_size
        and not any(part.lower().startswith((".", "_", "readme")) for part in path.relative_to(folder).parts)
    )
    if not files:
        raise SymrectError(f"{folder}: The folder holds no edge list.")
    return files


def _pieces(file: Path, shape: RowShape, splittable: bool) -> list[Piece]:
    size = file.stat().st_size
    if splittable and size > BLOCK_BYTES:
        with file.open("rb") as stream:
            header = [stream.readline(BLOCK_BYTES) for _ in range(shape.skip + 1)]
        if not any(b"\r" in line.rstrip() for line in header):
            start = sum(map(len, header[:-1]))
            return [(file, shape, (at, at + BLOCK_BYTES)) for at in range(start, size, BLOCK_BYTES)]
    if size > _LARGEST_UNSPLIT:
        raise SymrectError(
            "A large compressed or UTF-16 file cannot be read in pieces. Unpack it, or split it into several."
        )
    return [(file, shape, None)]


class _Reader:
    def __init__(self, options: ReadOptions, pieces: list[Piece]) -> None:
        self.options, self.pieces = options, pieces

    def __call__(self, number: int) -> pd.DataFrame:
        file, shape, span = self.pieces[number]
        if span is None:
            with opened(file, file.name, self.options) as source:
                try:
                    pairs = read_pairs(source, shape)
                except BadRow as error:
                    raise SymrectError(f"{error} {_INTEGERS}") from None
        else:
            block = _lines_starting_in(file, *span)
            pairs, (_, offset) = parse_block(block, replace(shape, skip=0))
            if offset < len(block) or b"\0" in block:
                line = quoted(block[offset : block.find(b"\n", offset)])
                raise SymrectError(f"{file.name}: A line after byte {span[0]:,} lacks two ids: {line}. {_INTEGERS}")
        return pd.DataFrame(
            {"source": pairs.first.astype(np.int64), "target": pairs.second.astype(np.int64)}, copy=False
        )


def _lines_starting_in(file: Path, start: int, stop: int) -> bytes:
    with file.open("rb") as stream:
        if start:
            stream.seek(start - 1, os.SEEK_SET)
            stream.readline()
        block = stream.read(max(stop - stream.tell(), 0))
        if block and not block.endswith(b"\n"):
            block += stream.readline() + b"\n"
    return block.removeprefix(b"\xef\xbb\xbf").replace(b"\r", b"\n")
