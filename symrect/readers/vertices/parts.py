"""Each vertex's part, from a vertex table. Parts may be any values, and are numbered in the order of those."""

import re
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from symrect.core.graph_data import GraphData
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.tables.names import names_a_group, names_a_position
from symrect.readers.vertices.files import Given, vertex_table
from symrect.readers.vertices.lookup import Vertices, are_whole, unescaped
from symrect.readers.vertices.table import Column, Match, Table, check_complete, doubt_rivals, matched


class Parts(NamedTuple):
    numbers: np.ndarray  # The part of each original vertex. They count from 0, and none is empty.
    names: list[Any] | None = None  # what the user called each


def parts_from(given: Given, graph: GraphData, axis: int) -> Parts:
    vertices = Vertices(graph, axis)
    with vertex_table(given, vertices) as table:
        return parts_in(table, given, vertices)


def both_parts_from(given: Given, graph: GraphData) -> tuple[Parts, Parts | None]:
    """Return the rows' parts, and the columns' if the table holds those too, as the `parts` export may."""
    rows = Vertices(graph)
    with vertex_table(given, rows) as table:
        has_both = holds_both_sides(table) and (given.value_column is None or table.named("side"))
        return parts_in(table, given, rows), parts_in(table, given, Vertices(graph, 1)) if has_both else None


def holds_both_sides(table: Table) -> bool:
    return table.of_side(1) is not table or table.named("col_part") is not None


def parts_in(whole: Table, given: Given, vertices: Vertices) -> Parts:
    table, side = whole.of_side(vertices.axis), ("row", "col")[vertices.axis]
    wanted = given.value_column
    column = table.named(f"{side}_part") or table.named("part") if wanted is None else table.column(wanted)
    match = matched(table, vertices, given.vertex_column, "parts", besides=column)
    check_complete(table, match, vertices)
    doubt_rivals(table, match)
    column = column or _part_column(table, match)
    values = table.values_of(column)
    words = values[~are_whole(column.integers)] if table.from_text and values.dtype == object else []
    if 0 < len(words) <= len(table) / 5 and words[0]:
        table.notes.warn(f"Most parts are numbers, but {quoted(words[0])} is none. It was taken as a part's name.")
    parts = as_parts(match.in_graph_order(values, vertices.count), vertices)
    if table.from_text and match.column is None and len(parts.names or ()) == vertices.count > 2:
        table.notes.warn(f"Each {vertices.noun} has a part of its own, so this may be an order or a list of labels.")
    if named := table.named(f"{column.name}_name"):  # The `parts` export has the names beside the numbers.
        names = match.in_graph_order(table.values_of(named), vertices.count)
        first = np.unique(parts.numbers, return_index=True)[1]
        return parts._replace(names=list(map(unescaped, names[first].tolist())))
    return parts._replace(names=None) if table.lists_groups else parts


def _part_column(table: Table, match: Match) -> Column:
    """Take the only other column, or the only one that is named for groups, or the only one whose cells repeat."""
    others = [own for own in match.others if not names_a_position(own.name or "")] or match.others
    if all(own.claim > 2 and not own.repeats for own in others) and (match.column is None or not others):
        raise SymrectError("The table holds only the vertices, and no column with their parts.")
    repeating = [own for own in others if 1 < len(set(map(str, own.cells.tolist()))) < len(table)]
    named = [own for own in repeating if names_a_group(own.name or "")]
    if found := next((own for own in (others, named, repeating) if len(own) == 1), None):
        return found[0]
    keys = tuple(own.key for own in repeating or others)
    option = Option("part_column", choices=keys)
    raise SymrectError(
        Message(f"It is unclear which column holds the parts: {', '.join(keys[:12])}. Use ", option, ".")
    )


def as_parts(values: np.ndarray, vertices: Vertices) -> Parts:
    """Number the distinct values: numbers by size, and text by the alphabet, with `G2` before `G10`."""
    if values.dtype.kind in "biuf":
        distinct, numbers = np.unique(values, return_inverse=True)
        names = distinct.tolist()
    else:
        cells = [cell.item() if isinstance(cell, np.generic) else cell for cell in values.tolist()]
        cells = [cell if _is_name(cell) else None for cell in cells]
        names = sorted(set(cells), key=_natural_key)
        numbers = np.fromiter(map({name: k for k, name in enumerate(names)}.get, cells), np.int32, len(cells))
    for k, name in enumerate(names):
        if name in (None, "") or (isinstance(name, float) and not name.is_integer()):
            who = vertices.described(np.argmax(numbers == k))
            fault = "none" if name in (None, "") or name != name else quoted(name)
            raise SymrectError(f"A part must be a whole number or a name, but {who} has {fault}.")
    return Parts(numbers.astype(np.int32), [int(name) if isinstance(name, float) else name for name in names])


def _is_name(cell: Any) -> bool:
    """NaN and pandas' NA are none, and neither is a list."""
    try:
        return cell in {cell} and bool(cell == cell)
    except TypeError:
        return False


def _natural_key(name: Any) -> Any:
    if isinstance(name, Real):
        return 0, name
    return 1, re.sub(r"\d+", lambda number: number[0].zfill(20), str(name).casefold()), str(name)
