"""The columns of a vertex table, as a graph's attributes."""

import copy

import numpy as np

from symrect.core.graph import Graph
from symrect.core.graph_data import Attributes
from symrect.readers.vertices.files import Given, vertex_table
from symrect.readers.vertices.lookup import UNKNOWN, Vertices
from symrect.readers.vertices.table import Match, Table, doubt_rivals, matched, strangers_note
from symrect.runtime.input_files import origins


def with_vertex_tables(graph: Graph, rows: Given, cols: Given) -> Graph:
    """Return a graph that shares its entries with `graph`, and has the tables' columns as further attributes."""
    data = copy.copy(graph._data)
    data.notes, data.origins = list(data.notes), list(data.origins)
    data.attributes, data.col_attributes = dict(graph._data.attributes), dict(data.col_attributes)
    new = Graph(data)
    new.format, new.warnings = graph.format, list(graph.warnings)
    for axis, given in enumerate((rows, cols)):
        if given.source is not None:
            vertices = Vertices(data, axis)
            with vertex_table(given, vertices) as whole:
                table = whole.of_side(axis)
                match = matched(table, vertices, given.vertex_column)
                doubt_rivals(table, match)
                data.attributes_of(axis).update(attributes_in(table, match, vertices))
                data.notes += [f"{table.name or 'The table'}: {note}" for note in coverage_notes(match, vertices)]
                new.warnings += table.notes.warnings
            data.origins += origins(given.source)
    return new


def attributes_in(table: Table, match: Match, vertices: Vertices) -> Attributes:
    """A column without a name goes by its position."""
    return {own.key: match.in_graph_order(table.values_of(own), vertices.count) for own in match.others}


def coverage_notes(match: Match, vertices: Vertices) -> list[str]:
    """Say how many vertices have no row, and how many rows no vertex."""
    notes, is_stranger = [], match.vertices == UNKNOWN
    if missing := vertices.count - np.count_nonzero(~is_stranger):
        verb = "has" if missing == 1 else "have"
        notes.append(f"{missing:,} of the {vertices.count:,} {vertices.plural} {verb} no row.")
    if match.column and is_stranger.any():
        notes.append(strangers_note(match.column.cells[is_stranger].tolist(), vertices))
    return notes
