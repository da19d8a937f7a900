"""An order of the vertices, from a vertex table.

A table may list the vertices in their new order, or give each vertex's new position. Each is the other's inverse, so
where nothing tells which is meant, that is a doubt.
"""

from dataclasses import replace

import numpy as np

from symrect.core.graph_data import GraphData
from symrect.errors import SymrectError
from symrect.messages import Message, Option
from symrect.readers.sources.choosing import inner_name
from symrect.readers.tables.names import names_a_position
from symrect.readers.vertices.files import Given, vertex_table
from symrect.readers.vertices.lookup import UNKNOWN, Vertices, are_whole
from symrect.readers.vertices.table import Column, Match, Table, check_complete, doubt_rivals, matched


def permutation_from(given: Given, graph: GraphData) -> np.ndarray:
    """Return the original vertex at each position."""
    vertices = Vertices(graph)
    with vertex_table(given, vertices) as table:
        return permutation_in(table, given, vertices)


def permutation_in(table: Table, given: Given, vertices: Vertices) -> np.ndarray:
    rows, cols = table.named("permutation"), table.named("col_permutation")  # The `permutation` export has these.
    if rows and cols and np.array_equal(rows.cells, cols.cells):
        table, cols = replace(table, columns=[rows]), None
    if table.of_side(0) is not table or table.named("col_position") or cols:
        raise SymrectError(Message("It orders rows and columns differently, so give it with ", Option("parts"), "."))
    positions = _named_positions(table, given)
    if len(table.columns) == 1 and not positions:
        return _listed(table, vertices)
    vertex_column = given.vertex_column
    if positions is None and vertex_column is None and table.vertex_column == 0 and len(table.columns) == 2:
        values = table.columns[1]  # A Series or a dict may have the vertices as its values, and not as its keys.
        are_labels = values.first_number is None and (vertices.named_by(values.cells) != UNKNOWN).all()
        vertex_column = values.position if are_labels or values.claim > 1 else None
    if positions is None and vertex_column is None and table.vertex_column is None and _is_plain_pair(table):
        vertex_column = table.columns[0].position
    match = matched(table, vertices, vertex_column, "positions", besides=positions)
    check_complete(table, match, vertices)
    positions = positions or _position_column(match)
    known = match.vertices != UNKNOWN
    order = match.vertices[known]
    if positions:
        order = order[np.argsort(_checked(positions, len(table), "position")[known])]
    elif match.column is None:
        raise SymrectError("No column holds the graph's vertices, or their positions.")
    if given.vertex_column is None and given.value_column is None and table.vertex_column is None:
        _doubt_inverse(table, match, order, vertices)
    return order


def _named_positions(table: Table, given: Given) -> Column | None:
    if given.value_column is not None:
        return table.column(given.value_column)
    if given.vertex_column is None and len(table.columns) == 1 and inner_name(table.name).lower().endswith(".iperm"):
        return table.columns[0]  # METIS's ndmetis writes the new position of each vertex.
    asked = None if given.vertex_column is None else table.column(given.vertex_column)
    named = [own for own in table.columns if own is not asked and names_a_position(own.name or "")]
    return table.named("position") if len(named) > 1 else named[0] if named else None


def _listed(table: Table, vertices: Vertices) -> np.ndarray:
    """A single column lists the vertices: by number from 0, or else by label, or else by number from 1."""
    (column,) = table.columns
    if len(table) != vertices.count:
        needs = f"{vertices.count:,}: one for each {vertices.noun}"
        raise SymrectError(f"The list has {len(table):,} vertices, but the graph needs {needs}.")
    are_labels = (vertices.named_by(column.cells) != UNKNOWN).all()
    if column.first_number == 0 or (not are_labels and are_whole(column.integers).all()):
        return _checked(column, len(table), "vertex")
    match = matched(table, vertices, column.position)
    check_complete(table, match, vertices)
    return match.vertices


def _is_plain_pair(table: Table) -> bool:
    """Rows of two numbers, unless their header says otherwise, are a vertex and its position."""
    is_pair = len(table.columns) == 2 and all(own.first_number is not None for own in table.columns)
    return is_pair and table.columns[0].claim >= max(table.columns[1].claim, 0)


def _position_column(match: Match) -> Column | None:
    """Return None if the table has no positions, so that the order is that of its rows."""
    numeric = [own for own in match.others if are_whole(own.integers).all()]
    complete = [own for own in numeric if own.first_number is not None]
    complete = [own for own in complete if not own.numbers_the_rows] or complete
    if len(complete) > 1:
        option = Option("position_column", choices=tuple(own.key for own in complete))
        raise SymrectError(Message(f"The positions may be in {complete[0]} or {complete[1]}. Use ", option, "."))
    return complete[0] if complete else numeric[0] if len(numeric) == len(match.others) == 1 else None


def _checked(column: Column, count: int, what: str) -> np.ndarray:
    if column.first_number is None:
        first = int(column.integers.min() == 1)
        missing = np.setdiff1d(np.arange(first, first + count), column.integers)[0]
        span = f"from {first} to {first + count - 1:,}"
        raise SymrectError(f"An order must hold each {what} {span} once, but {missing:,} is missing.")
    return column.integers - column.first_number


def _doubt_inverse(table: Table, match: Match, order: np.ndarray, vertices: Vertices) -> None:
    """If another column could hold the vertices, and no header rules that out, the order may be the inverse."""
    chosen = match.column
    others = [own for own in table.columns if own is not chosen and own.first_number is not None]
    rivals = [own for own in others if not names_a_position(own.name or "")]
    rivals = [own for own in rivals if chosen and chosen.first_number is not None and chosen.claim in (-1, 0, 2)]
    if (
        chosen is None
        or not rivals
        or len(rivals) < len(others)
        or np.array_equal(order[order], np.arange(vertices.count))
    ):
        return doubt_rivals(table, match)
    option = Option("vertex_column", choices=(chosen.key, rivals[0].key))
    doubt = f"The vertices were taken from {chosen}. If they are in {rivals[0]}, the order is the inverse of this one."
    table.notes.warn(Message(doubt, " Say which with ", option, "."))
