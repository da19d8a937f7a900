"""A vertex table from a file, through the readers that edges use."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from symrect.errors import NoRows, SymrectError, warn
from symrect.messages import Message
from symrect.readers import FORMATS, unsupported
from symrect.readers.formats import feather, json_lines, matlab, node_link, npy, npz, parquet, spreadsheet
from symrect.readers.options import ReadOptions
from symrect.readers.sources.source import Source, opened
from symrect.readers.tables.names import names_a_vertex
from symrect.readers.vertices.lookup import Vertices
from symrect.readers.vertices.objects import table_of
from symrect.readers.vertices.table import Table, matched
from symrect.readers.vertices.text import from_text

_JSON_VECTOR = re.compile(r'\s*\[\s*[-"0-9].*,')


@dataclass(frozen=True)
class Given:
    """A file or an object in memory, and what the user has said of its columns."""

    source: Any
    vertex_column: int | str | None = None
    value_column: int | str | None = None  # This holds the parts or the positions.
    name: str = ""  # A file goes by this name, if its own is not the user's.
    on_doubt: Callable[[str], object] = warn


@contextmanager
def vertex_table(given: Given, vertices: Vertices) -> Iterator[Table]:
    """A file's name is put before any error within the block, and before the doubts that have come up by its end."""
    source = given.source
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        file = source if hasattr(source, "read") else Path(source).expanduser()
        name = given.name or os.path.basename(str(getattr(file, "name", "file")))
        with opened(file, name, ReadOptions()) as found:
            table = _read(found, vertices)
            table.notes, table.name = found.notes, found.name
            yield table
    else:
        name, table = "", table_of(source, vertices)
        yield table
    while table.notes.warnings:
        given.on_doubt(Message(name and f"{name}: ", table.notes.warnings.pop(0)))


def _read(source: Source, vertices: Vertices) -> Table:
    if source.parts:
        raise SymrectError(f"The archive holds several tables: {', '.join(source.parts[:12])}. Unpack the one to use.")
    if spreadsheet.recognises(source):
        return _best_sheet(spreadsheet.sheets_as_text(source), vertices)
    for reader in (parquet, feather, npy):
        if reader.recognises(source):
            return table_of(reader.contents(source), vertices)
    for reader in (npz, matlab):
        if reader.recognises(source):
            return _from_arrays(reader.arrays_with(source, vertices.count), vertices)
    unsupported.refuse_binary(source)
    if json_lines.recognises(source):
        return table_of(json_lines.contents(source), vertices)
    if node_link.recognises(source) or _JSON_VECTOR.match("".join(source.text.head[:3])[:1000]):
        return table_of(node_link.contents(source), vertices)
    if source.magic.startswith(b"%%MatrixMarket") or any(
        FORMATS[name].reader.recognises(source) for name in ("graphml", "gml")
    ):
        raise SymrectError("This is a graph, and no table of vertices.")
    return from_text(source, vertices)


def _from_arrays(arrays: dict[str, np.ndarray], vertices: Vertices) -> Table:
    if not arrays:
        raise SymrectError(f"None of its arrays has {vertices.count:,} rows: one for each {vertices.noun}.")
    vectors = {name: array.ravel() for name, array in arrays.items() if array.size == vertices.count}
    return (
        Table.of(list(vectors.values()), list(vectors)) if vectors else table_of(next(iter(arrays.values())), vertices)
    )


def _best_sheet(sheets: dict[str, Source], vertices: Vertices) -> Table:
    tables, errors = {}, []
    for name, sheet in sheets.items():
        try:
            matched(table := from_text(sheet, vertices), vertices)
            tables[name] = table
        except SymrectError as error:
            errors.append(error)
    if not tables:
        raise errors[0] if errors else NoRows("The spreadsheet is empty.")
    names = [name for name in tables if names_a_vertex(name)] or list(tables)
    if len(names) > 1:
        raise SymrectError(f"The sheets {', '.join(names[:12])} all fit the graph. Save the one to use by itself.")
    return tables[names[0]]
