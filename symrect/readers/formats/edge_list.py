"""Edge lists as text: SNAP, GraphChallenge, Network Repository, CSV and TSV."""

import re
from dataclasses import replace

import numpy as np

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.entries import integer_graph, label_array, labelled_graph, mirror_undirected_edges
from symrect.readers.formats import matrix_market
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import whole_numbers
from symrect.readers.tables import sanity_checks
from symrect.readers.tables.fields import as_integer
from symrect.readers.tables.ids import interpret_ids
from symrect.readers.tables.integer_pairs import BadRow, Pairs, read_pairs
from symrect.readers.tables.labels import LabelledRows, read_labelled
from symrect.readers.tables.layout import Layout, guess_layout
from symrect.readers.tables.numbers import as_number
from symrect.readers.tables.rows import attributes_of, read_slowly, split_rows

_SHORTEST_TWO_ROWS = 6  # with fewer columns, two rows are two edges with their weights and times


def recognises(source: Source) -> bool:
    return True


def read(source: Source) -> Graph:
    if graph := _as_two_rows(source):
        return graph
    attribute = None
    if keys := _attribute_keys(source):
        options, source.notes.options = source.options, replace(source.options, values=False)
        layout = guess_layout(source)
        source.notes.options = options
        attribute = source.notes.choose_values(keys)
    else:
        layout = guess_layout(source)
    undirected = declares_undirected(source, layout)
    row_by_row = attribute is not None or layout.direction >= 0
    pairs = None if row_by_row or source.options.ids == "labels" else _integer_pairs(source, layout)
    if pairs is None:
        return _read_labels(source, layout, undirected, attribute, row_by_row)
    if graph := _as_matrix_market(source, layout, pairs):
        return graph
    sanity_checks.check_rows(source, layout, pairs, None)
    _compare_with_snap_header(source, layout, len(pairs))
    return integer_graph(pairs.first, pairs.second, source.notes, undirected, pairs.values)


def _attribute_keys(source: Source) -> list[str]:
    """Return the keys that have numbers in the dicts with which NetworkX ends each row."""
    lines = source.text.first_rows(50)
    found = map(attributes_of, lines if lines and lines[0].rstrip().endswith("}") else [])
    return list({name: None for row in found for name, value in row.items() if as_number(value) is not None})


def _integer_pairs(source: Source, layout: Layout) -> Pairs | None:
    """Read the ids as integers. Return None if some are labels, which may also start like a comment."""
    try:
        pairs = read_pairs(source, layout.shape)
    except BadRow:
        return None
    return None if pairs.widths[0] and layout.has_header and sanity_checks.commented_row(source, layout) else pairs


def _read_labels(source: Source, layout: Layout, undirected: bool, attribute: str | None, row_by_row: bool) -> Graph:
    notes, two_way = source.notes, None
    rows = None if row_by_row else read_labelled(source, layout.shape, layout.row_width)
    if rows is None:
        rows, two_way = read_slowly(source, layout, attribute)
    kept = _without_headers(source, layout, rows)

    def place_of(label: str, sides: tuple[int, ...]) -> str:
        columns = [layout.shape.columns[side] for side in sides]
        lines = (n for n, _, fields in split_rows(source, layout) if any(fields[k : k + 1] == [label] for k in columns))
        return notes.line(next(lines, layout.first.number))

    ends = [rows.first, rows.second]
    labels = interpret_ids(rows.labels, ends, notes, place_of)
    rows.first, rows.second = ends
    sanity_checks.check_rows(source, layout, rows, labels)
    first, second, values = rows.first, rows.second, rows.values
    if two_way is not None and layout.direction >= 0:
        first, second, values, undirected = mirror_undirected_edges(first, second, values, two_way[kept], notes)
    return labelled_graph(first, second, labels, notes, undirected, values)


def _without_headers(source: Source, layout: Layout, rows: LabelledRows) -> np.ndarray | slice:
    """Drop the header where it comes again, as in parts that were joined. Return which rows stay."""
    names = [layout.header[k] for k in layout.shape.columns if k < len(layout.header)]
    if len(names) < 2 or names[0] not in rows.labels or names[1] not in rows.labels:
        return slice(None)
    kept = (rows.first != rows.labels.index(names[0])) | (rows.second != rows.labels.index(names[1]))
    if not kept.all():
        source.notes.append(f"Skipped the header where it comes again, on {len(kept) - kept.sum():,} more lines.")
        used, codes = np.unique(np.concatenate([rows.first[kept], rows.second[kept]]), return_inverse=True)
        rows.first, rows.second = np.split(codes, 2)
        rows.labels, rows.values = [rows.labels[k] for k in used], None if rows.values is None else rows.values[kept]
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
    advice = "Confirm that with --format edges. For two edges, use --columns 0,1."
    source.notes.warn_unless(bool(source.options.format), reading, advice)
    return integer_graph(label_array(first), label_array(second), source.notes)


def declares_undirected(source: Source, layout: Layout) -> bool:
    """Look for the comment with which SNAP starts a file that lists each undirected edge once."""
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
    reading = f"{source.notes.line(layout.first.number)} was read as a size line, not as an edge"
    source.notes.preview = None
    if len(rest) and min(rest.first.min(), rest.second.min()) == 0 and len(first) == 2:
        source.options = replace(source.options, zero_based=True)
        reading += ", and the ids as counted from 0"
    source.notes.append(f"{reading}. With no Matrix Market banner, the entries were taken as written.")
    try:
        graph = matrix_market.declared_graph(source, replace(layout.shape, skip=layout.first.number), rest, size)
    except SymrectError as error:
        raise SymrectError(f"{error} ({reading}. If it is one, use --format edges.)") from None
    graph.format = "mtx"
    return graph
