"""Adjacency lists: a vertex and then its neighbours on each line, as NetworkX writes them."""

from array import array

import numpy as np

from symrect.core.graph import Graph
from symrect.messages import Message, Option
from symrect.readers.entries import Edges, build_graph, label_array
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment
from symrect.readers.tables.fields import SAMPLE_ROWS, as_integer, sample_fields
from symrect.readers.tables.layout import sample_rows
from symrect.runtime import limits

_ENOUGH_ROWS = 4


def _fields(line: str, delimiter: str) -> list[str]:
    fields = [field for field in sample_fields(line, delimiter) if field]
    if not fields:
        return []
    words = fields[0].replace(":", " ").split()
    if delimiter != " " and as_integer(fields[0]) is None and all(map(str.isdigit, words)):
        fields = [*fields[0].split(), *fields[1:]]  # `1: 2, 3`
    return [fields[0].removesuffix(":") or ":", *(field for field in fields[1:] if field not in (":", "->"))]


def recognises(source: Source) -> bool:
    """Accept a file if no vertex has two lines, the lines differ in length, and most neighbours have a line."""
    if source.options.describes_table:
        return False
    if source.hints("adjlist"):
        return True
    delimiter, sample = sample_rows(source)
    rows = [fields for row in sample if (fields := _fields(row.line, delimiter))]
    heads, others = {row[0] for row in rows}, {field for row in rows for field in row[1:]}
    if len(heads) < max(len(rows), _ENOUGH_ROWS) or len(set(map(len, rows))) < 3:
        return False
    if source.text.complete and len(sample) < SAMPLE_ROWS:
        return 3 * len(others & heads) >= 2 * len(others)
    return all(map(str.isdigit, heads | others)) or bool(others & heads)


def read(source: Source) -> Graph:
    notes, delimiter = source.notes, sample_rows(source)[0]
    position, rows, cols = dict[str, int](), array("i"), array("i")
    col_position = dict[str, int]() if source.options.bipartite else position
    for number, line in source.text.lines():
        if number % 2**12 == 0:
            count = len(position) + len(col_position) * source.options.bipartite
            limits.check_memory(count * limits.BYTES_PER_LABEL + 40 * len(rows))
        if not is_comment(line) and (fields := _fields(line, delimiter)):
            rows.extend([position.setdefault(fields[0], len(position))] * (len(fields) - 1))
            cols.extend([col_position.setdefault(field, len(col_position)) for field in fields[1:]])
    limits.check_size(len(position), len(rows))
    reading = "Each line was read as a vertex and its neighbours"
    if source.options.format or source.hints("adjlist"):
        notes.append(f"{reading}.")
    else:
        advice = Message("Confirm with ", Option("format", "adjlist"), ", or use ", Option("columns"), ".")
        notes.warn(Message(reading, ", since the lines differ in length. ", advice))
    labels, rank = _numbered(list(position), source)
    col_labels, col_rank = _numbered(list(col_position), source) if source.options.bipartite else (None, rank)
    return build_graph(Edges(rank[np.array(rows)], col_rank[np.array(cols)]), notes, labels, col_labels)


def _numbered(names: list[str], source: Source) -> tuple[np.ndarray, np.ndarray]:
    """Return the labels of one set of vertices, sorted if they are integers, and each name's position among them."""
    integers = [None] if source.options.ids == "labels" else list(map(as_integer, names))
    if None in integers:
        return label_array(names), np.arange(len(names))
    return np.unique(label_array(integers), return_inverse=True)
