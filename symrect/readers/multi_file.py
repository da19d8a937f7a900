"""One table that comes as several files, in a folder or an archive. The first file decides the layout."""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO, Any

from symrect.core.graph import Graph
from symrect.errors import NoRows, SymrectError
from symrect.messages import Message, Option
from symrect.readers import FORMATS
from symrect.readers.errors import Unreadable
from symrect.readers.formats import parquet
from symrect.readers.notes import JoinedPart, Notes
from symrect.readers.sources.choosing import are_parts, hive_keys
from symrect.readers.sources.source import Source, opened
from symrect.readers.sources.text import is_comment
from symrect.readers.tables.fields import split_header
from symrect.readers.tables.frames import from_arrow
from symrect.readers.tables.layout import guess_layout
from symrect.readers.tables.names import named_ends
from symrect.runtime import limits

Parts = Iterable[tuple[str, Path | IO[bytes]]]

_JOINABLE = ("edges", "jsonl", "adjlist", "sif")  # Their readers must name lines through `Notes.line`.


def note_parts(names: list[str], notes: Notes) -> None:
    joined = f"Joined {len(names):,} files into one table: {', '.join(names[:3])}{', ...' if len(names) > 3 else ''}."
    advice = Message(
        "If each is a graph of its own, name one with ",
        Option("member", choices=tuple(names)),
        ". Or confirm with ",
        Option("format", "edges"),
        ".",
    )
    notes.warn_unless(are_parts(names) or bool(notes.options.format), joined, advice)


def read_parts(names: list[str], parts: Parts, notes: Notes, detect: Callable[[Source], str]) -> Graph:
    note_parts(names, notes)
    sources = _sources(parts, notes)
    first = next(sources, None)
    if first is None:
        raise SymrectError("There are no edges: every part is empty.")
    if parquet.recognises(first[1]):
        import pyarrow

        notes.folder_keys = list(hive_keys(first[0]))
        with parquet.refusing_damage("Parquet file"):
            tables = [_table(name, source) for name, source in chain([first], sources)]
            graph = from_arrow(pyarrow.concat_tables(tables, promote_options="permissive"), notes)
        graph.format = "parquet"
        return graph
    with tempfile.TemporaryFile() as whole:
        notes.joined_parts = _join(chain([first], sources), whole)
        source = Source(whole, first[0], replace(notes.options, member=None), notes)
        format = detect(source)
        if format not in _JOINABLE:
            title = FORMATS[format].title
            raise SymrectError(
                Message(f"Only edge lists can be joined, and this is {title}. Name a file with ", Option("member"), ".")
            )
        try:
            graph = FORMATS[format].reader.read(source)
        except SymrectError as error:
            raise Unreadable(Message(error), notes.preview) from None
    graph.format = format
    return graph


def _sources(parts: Parts, notes: Notes) -> Iterator[tuple[str, Source]]:
    for name, file in parts:
        with suppress(NoRows), opened(file, name, replace(notes.options, member=None)) as source:
            if not parquet.recognises(source):
                _ = source.text  # This raises NoRows if the part is blank.
            yield name, source
            notes += [note for note in source.notes if note not in notes]


def _table(name: str, source: Source) -> Any:
    import pyarrow.parquet

    if not parquet.recognises(source):
        raise SymrectError(f"The parts are of different kinds: {name} is not Parquet.")
    table = pyarrow.parquet.ParquetFile(source.seekable()).read(use_threads=False).replace_schema_metadata()
    limits.check_memory(2 * table.nbytes)
    return with_hive_keys(table, name)


def with_hive_keys(table: Any, name: str) -> Any:
    """Add the columns that a part's folders stand for, as in `day=3/part-0.parquet`."""
    import pyarrow

    for key, value in hive_keys(name).items():
        if key not in table.column_names:
            table = table.append_column(key, pyarrow.repeat(value, len(table)))
    return table


def lines_to_skip(source: Source, header: str) -> int:
    """Count the lines that a later part shares with the first: comments, and the header if it has one."""
    number, line = next(source.text.rows(), (0, ""))
    if not number:
        return len(source.text.head) if source.text.complete else 0
    if header and line.strip() == header.strip():
        return number
    if header and named_ends(split_header(line, " "), strict=True):
        raise SymrectError(f"The parts have different headers: {header.strip()!r} and {line.strip()!r}.")
    return next((k for k, text in enumerate(source.text.head) if not is_comment(text) or text[1:2].strip()), 0)


def header_line(source: Source) -> str:
    """Return the line that names a first part's columns, if there is one."""
    # The guess is made again on all parts, so the notes of this one are dropped.
    notes, source.notes = source.notes, Notes(replace(source.options, values=False))
    try:
        layout = guess_layout(source)
        above = [line for number, line in source.text.rows() if number <= layout.shape.skip]
        return above[-1] if layout.has_header and above else ""
    except NoRows:
        return "".join(source.text.first_rows(1))
    except SymrectError:
        return ""
    finally:
        source.notes = notes


def _join(sources: Iterable[tuple[str, Source]], whole: IO[bytes]) -> list[JoinedPart]:
    """Write the parts one after another into `whole`, and return where each begins."""
    parts, lines, header = list[JoinedPart](), 0, None
    for name, source in sources:
        skip = 0 if header is None else lines_to_skip(source, header)
        if header is None and next(source.text.rows(), None):
            header = header_line(source)
        parts.append(JoinedPart(name, lines, skip))
        for block in source.text.blocks(skip):
            whole.write(block)
            lines += block.count(b"\n")
            limits.UNPACKED.check(whole.tell(), "The parts hold at least")
    whole.seek(0)
    return parts
