"""Edge lists as text: SNAP, GraphChallenge, Network Repository, CSV and TSV."""

import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.messages import Message, Option
from symrect.readers.declarations import declared_in_comments
from symrect.readers.entries import Edges, label_array, listed_graph
from symrect.readers.formats import matrix_market
from symrect.readers.notes import Declared
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import whole_numbers
from symrect.readers.tables import sanity_checks
from symrect.readers.tables.fields import SAMPLE_ROWS, as_integer, ends_in_dict
from symrect.readers.tables.ids import interpret_ids
from symrect.readers.tables.integer_pairs import BadRow, Pairs, read_pairs
from symrect.readers.tables.labels import read_labelled
from symrect.readers.tables.layout import Layout, guess_layout
from symrect.readers.tables.numbers import number_column, with_imaginary
from symrect.readers.tables.rows import attributes_of, read_slowly, split_rows
from symrect.readers.tables.values import choose_values

_SHORTEST_TWO_ROWS = 6  # with fewer columns, two rows are two edges with their weights and times


def recognises(source: Source) -> bool:
    return True


def read(source: Source, widest: int = 0) -> Graph:
    if graph := _as_two_rows(source):
        return graph
    notes, attribute, earlier = source.notes, None, len(source.notes)
    if attributes := _first_attributes(source):
        notes.options = replace(source.options, values=False)
        layout = guess_layout(source)
        notes.options = source.options
        attribute = choose_values(attributes, notes)
    else:
        layout = guess_layout(source, widest)
    row_by_row = attribute is not None or layout.choice.direction >= 0
    pairs = None if row_by_row or source.options.ids == "labels" else _integer_pairs(source, layout)
    rows = _labelled_rows(source, layout, attribute, row_by_row) if pairs is None else pairs
    most = int(np.flatnonzero(rows.widths).max(initial=0))
    if source.options.values is True and not (attributes or notes.value_names or widest) and most > layout.columns_seen:
        del notes[earlier:]  # A further column starts below the rows that the layout was guessed from.
        return read(source, most)
    if pairs is None:
        _interpret_texts(source, layout, rows, has_values=attribute is not None or layout.shape.value >= 0)
    elif graph := _as_matrix_market(source, layout, rows):
        return graph
    sanity_checks.check_rows(source, layout, rows)
    notes.declared = declared(source, layout, len(rows))
    return listed_graph(rows, notes)


def _first_attributes(source: Source) -> dict[str, list[str]]:
    """Return the first values of each key in the dicts with which NetworkX ends the rows."""
    lines, found = source.text.first_rows(SAMPLE_ROWS), dict[str, list[str]]()
    if not any(map(ends_in_dict, lines[:2])):
        return {}
    if source.options.values is not False and not any(map(attributes_of, lines)):
        later = (match[0] for text in source.text.pieces() for match in re.finditer(r"\{[^}].*", text))
        lines = list(islice(later, SAMPLE_ROWS))
    for name, value in (item for line in lines for item in attributes_of(line).items()):
        found.setdefault(name, []).append(value)
    return found


def _integer_pairs(source: Source, layout: Layout) -> Pairs | None:
    """Read the ids as integers. Return None if some are labels, which may also start like a comment."""
    try:
        pairs = read_pairs(source, layout.shape)
    except BadRow:
        return None
    return None if pairs.widths[0] and layout.has_header and sanity_checks.commented_row(source, layout) else pairs


def _labelled_rows(source: Source, layout: Layout, attribute: str | None, row_by_row: bool) -> Pairs:
    rows = None if row_by_row else read_labelled(source, layout.shape, layout.row_width)
    names = {layout.header[k] for k in layout.shape.columns if k < len(layout.header) and layout.shape.value >= 0}
    repeats_header = rows is not None and bool(names) and all(name in rows.labels for name in names)
    return read_slowly(source, layout, attribute) if rows is None or repeats_header else rows


def _interpret_texts(source: Source, layout: Layout, rows: Pairs, has_values: bool) -> None:
    """Convert the values and the ids of rows that were split as text."""
    notes, shape = source.notes, layout.shape

    def place_of(row: int) -> str:
        numbers = (number for number, _, fields in split_rows(source, layout) if fields)
        return notes.line(next(islice(numbers, row, None), layout.first.number))

    rows.values = number_column(rows.values, notes, place_of) if has_values else None
    if shape.imaginary:
        imaginary = read_slowly(source, replace(layout, shape=replace(shape, value=shape.value + 1))).values
        rows.values = with_imaginary(rows.values, number_column(imaginary, notes, place_of))
    kept = _drop_headers(source, layout, rows)
    interpret_ids(rows, notes, lambda row: place_of(kept[row]))


def _drop_headers(source: Source, layout: Layout, rows: Pairs) -> Any:
    """Drop the header where it comes again, as in parts that were joined. Return the positions of the other rows."""
    names = [layout.header[k] for k in layout.shape.columns if k < len(layout.header)]
    if len(names) < 2 or names[0] not in rows.labels or names[1] not in rows.labels:
        return range(len(rows))
    kept = np.flatnonzero((rows.first != rows.labels.index(names[0])) | (rows.second != rows.labels.index(names[1])))
    if len(kept) < len(rows):
        source.notes.append(f"Skipped the header where it comes again, on {len(rows) - len(kept):,} more lines.")
        used, codes = np.unique(np.concatenate([rows.first[kept], rows.second[kept]]), return_inverse=True)
        (rows.first, rows.second), rows.labels = np.split(codes, 2), [rows.labels[k] for k in used]
        rows.values, rows.undirected = (x[kept] if np.ndim(x) else x for x in (rows.values, rows.undirected))
    return kept


def _as_two_rows(source: Source) -> Graph | None:
    """Read an array of 2 × E, as PyTorch Geometric keeps its edges."""
    lines = source.text.first_rows(3)
    if len(lines) != 2 or not source.text.complete or source.options.describes_table:
        return None
    first, second = (list(map(as_integer, re.split(r"[\s,;]+", line.strip()))) for line in lines)
    if len(first) != len(second) or len(first) < _SHORTEST_TWO_ROWS or None in first or None in second:
        return None
    reading = f"The two rows of {len(first):,} numbers were read as the edges' sources and targets."
    advice = Message(
        "Confirm that with ", Option("format", "edges"), ". For two edges, use ", Option("columns", (0, 1)), "."
    )
    source.notes.warn_unless(bool(source.options.format), reading, advice)
    return listed_graph(Edges(label_array(first), label_array(second)), source.notes)


def declared(source: Source, layout: Layout, listed: int) -> Declared:
    """Return what the lines above the rows say. `listed` is the number of rows."""
    return declared_in_comments("\n".join(source.text.head[: layout.shape.skip]), layout.count, listed, source.notes)


def _as_matrix_market(source: Source, layout: Layout, pairs: Pairs) -> Graph | None:
    """Read a file whose first row turns out to be a size line."""
    first = whole_numbers(layout.first.line)
    if not first or layout.has_header or source.options.format or source.options.describes_table:
        return None
    rest = pairs.without_first_row(len(first))
    size = matrix_market.size_line(first, rest, likely=source.hints("mtx"))
    if size is None:
        return None
    reading = f"{source.notes.line(layout.first.number)} was read as a size line, not as an edge"
    source.notes.preview, source.notes.if_ends_share_no_id = None, ""
    if len(rest) and min(rest.first.min(), rest.second.min()) == 0 and len(first) == 2:
        source.options = replace(source.options, zero_based=True)
        reading += ", and the ids as counted from 0"
    source.notes.append(f"{reading}. With no Matrix Market banner, the entries were taken as written.")
    try:
        graph = matrix_market.declared_graph(source, replace(layout.shape, skip=layout.first.number), rest, size)
    except SymrectError as error:
        raise SymrectError(Message(error, f" {reading}. If it is one, use ", Option("format", "edges"), ".")) from None
    graph.format = "mtx"
    return graph
