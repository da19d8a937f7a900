"""Edge lists as text: SNAP, GraphChallenge, Network Repository, CSV and TSV."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from symrect import limits
from symrect.errors import SymrectError, quoted
from symrect.graph import Graph
from symrect.readers.entries import integer_graph, labelled_graph
from symrect.readers.formats import matrix_market
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, whole_numbers
from symrect.readers.tables.fields import OpenQuote, as_integer, is_number, split_fields
from symrect.readers.tables.integer_pairs import WIDEST, BadRow, Pairs, RowShape, read_pairs
from symrect.readers.tables.layout import Layout, guess_layout

_LONGEST_QUOTED_FIELD = 100  # lines
_ROUNDED_ID = re.compile(r"-?\d\.\d{1,5}E\+(1[1-9]|[2-9]\d)")
_AS_LABELS = "To keep ids as they are written, use --ids labels."


def recognises(source: Source) -> bool:
    return True


def read(source: Source) -> Graph:
    layout = guess_layout(source)
    undirected = declares_undirected(source, layout)
    try:
        pairs = read_pairs(source, layout.shape) if source.options.ids != "labels" else None
    except BadRow:
        pairs = None
    if pairs is None:
        return _read_slowly(source, layout, undirected)
    if graph := _as_matrix_market(source, layout, pairs):
        return graph
    _check_widths(source, layout, pairs.widths, integers=True)
    _compare_with_snap_header(source, layout, len(pairs))
    return integer_graph(pairs.first, pairs.second, source.options.ids, source.notes, undirected)


def declares_undirected(source: Source, layout: Layout) -> bool:
    """SNAP opens such files with this comment, and lists each edge once."""
    return any(line.startswith("# Undirected graph") for line in source.text.head[: layout.shape.skip])


def _compare_with_snap_header(source: Source, layout: Layout, found: int) -> None:
    for line in source.text.head[: layout.shape.skip]:
        stated = re.match(r"# Nodes: \d+ Edges: (\d{1,19})\b", line)
        if stated and int(stated[1]) != found:
            source.notes.append(f"A comment speaks of {int(stated[1]):,} edges, but the file lists {found:,}.")


def _as_matrix_market(source: Source, layout: Layout, pairs: Pairs) -> Graph | None:
    """Read a file whose first row turns out to be a size line."""
    first = whole_numbers(layout.first.line)
    if not first or layout.has_header or source.options.format or source.options.describes_table:
        return None
    rest = pairs.without_first_row(len(first))
    size = matrix_market.size_line(first, rest, likely=source.hints("mtx"))
    if size is None:
        return None
    reading = f"Line {layout.first.number} was read as a size line, not as an edge"
    source.notes.append(f"{reading}. With no Matrix Market banner, the entries were taken as written.")
    try:
        graph = matrix_market.declared_graph(source, replace(layout.shape, skip=layout.first.number), rest, size)
    except SymrectError as error:
        raise SymrectError(f"{error} ({reading}. If it is one, use --format edges.)") from None
    graph.format = "mtx"
    return graph


def _rows(source: Source, shape: RowShape) -> Iterator[tuple[int, str, list[str]]]:
    needed = max(shape.columns) + 1
    lines = source.text.lines(shape.skip)
    for number, line in lines:
        if is_comment(line):
            continue
        for _ in range(_LONGEST_QUOTED_FIELD):
            try:
                fields = split_fields(line, shape.delimiter, needed)
                break
            except OpenQuote:
                line += "\n" + next(lines, (0, ""))[1]
        else:
            raise SymrectError(f"Line {number:,} opens a quote that is never closed.")
        if len(fields) == 1 and len(whole_numbers(line) or ()) > 1:
            fields = line.split()  # a row typed with spaces, in a file of tabs or commas
        if any(fields):
            yield number, line, fields


def _read_slowly(source: Source, layout: Layout, undirected: bool) -> Graph:
    """Read quoted fields and labels, and report what is wrong with a row."""
    columns, rule = layout.shape.columns, source.options.ids
    position: dict[str, int] = {}
    first_lines, ends = array("q"), array("i")
    widths = [0] * (WIDEST + 1)
    for number, line, fields in _rows(source, layout.shape):
        for column in columns:
            if column >= len(fields) or not fields[column]:
                raise SymrectError(f"Line {number:,} has a missing id: {quoted(line)}.")
            vertex = position.setdefault(fields[column], len(position))
            if vertex == len(first_lines):
                first_lines.append(number)
            ends.append(vertex)
        widths[min(len(fields), WIDEST)] += 1
        if len(ends) % 2**16 == 0:
            limits.check_size(len(position), source.projected(len(ends) // 2), "The file has at least")
    labels = list(position)
    integers = None if rule == "labels" else _as_integers(labels, first_lines, source.notes)
    _check_widths(source, layout, np.array(widths), integers is not None)
    if integers is None and not layout.has_header and source.options.header is None:
        source.notes.append(f"Line {layout.first.number} was read as an edge, not as a header.")
    first, second = np.array(ends).reshape(-1, 2).T
    return labelled_graph(first, second, integers or labels, rule, source.notes, undirected)


def _as_integers(labels: list[str], first_lines: array, notes: list[str]) -> list[int] | None:
    values = [as_integer(label) for label in labels]
    for label, line in zip(labels, first_lines, strict=True):
        if _ROUNDED_ID.fullmatch(label):
            raise SymrectError(f"Line {line:,}: a spreadsheet has rounded the id {label}, so vertices may have merged.")
    integers = [value for value in values if value is not None]
    if len(integers) == len(values):
        return integers
    odd = values.index(None)
    finding = f"Line {first_lines[odd]:,}: the id {quoted(labels[odd])} is not an integer"
    if integers and all(map(is_number, labels)):
        raise SymrectError(f"{finding}. An id may be missing, or other columns hold the ids (--columns). {_AS_LABELS}")
    notes.append(f"{finding}, so all ids are labels, in order of first appearance.")
    return None


def _check_widths(source: Source, layout: Layout, widths: np.ndarray, integers: bool) -> None:
    """Rows of differing width may be adjacency lists, labels split at their spaces, or rows that lost an id."""
    shape, present = layout.shape, np.flatnonzero(widths)
    if source.options.columns is not None or not len(present):
        return
    spaced = shape.delimiter == " "
    if len(present) == 1:
        if spaced and not integers and not layout.has_header and not all(map(_is_datum, layout.first.fields[2:])):
            source.notes.append("Spaces separate the fields, so a label that holds one must be in quotes.")
        return
    usual = int(widths.argmax())
    odd = ((number, fields) for number, _, fields in _rows(source, shape) if min(len(fields), WIDEST) != usual)
    number, fields = next(odd, (layout.first.number, layout.first.fields))
    finding = f"Line {number:,} has {len(fields)} fields where most have {usual}"
    harmless = layout.has_header or present[-1] <= 4
    if max(shape.columns) > 1 or not harmless or (spaced and not integers):
        raise SymrectError(
            f"{finding}, so it is unclear which are the ids. Quote labels that hold a delimiter, "
            "or name the two columns (--columns)."
        )
    source.notes.append(f"{finding}. The first two fields of every row were taken as its ids.")


def _is_datum(field: str) -> bool:
    return any(letter.isdigit() for letter in field)
