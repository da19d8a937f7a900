"""The tables of vertices that the user drops: what each is for, and the attributes that they add to a graph."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import param

from symrect.core.graph import Graph
from symrect.core.graph_data import Attributes
from symrect.dashboard.model.request import PerVertex, Source
from symrect.dashboard.model.state import TabState
from symrect.errors import SymrectError, quoted
from symrect.messages import Message
from symrect.readers.tables.names import names_a_group, names_a_position
from symrect.readers.vertices.attributes import attributes_in, coverage_notes
from symrect.readers.vertices.files import Given, vertex_table
from symrect.readers.vertices.lookup import UNKNOWN, Vertices, distinct_vertices
from symrect.readers.vertices.orders import permutation_in
from symrect.readers.vertices.parts import Parts, as_parts, holds_both_sides, parts_in
from symrect.readers.vertices.table import Match, Table, doubt_rivals, matched

Offers = dict[str, Callable[[], object]]

_MOST_OFFERS = 8


@dataclass
class VertexTable:
    """What a file says of a graph's rows (axis 0) or columns. It has `parts` or an `order` if that is its plain use."""

    name: str
    axis: int
    attributes: Attributes = field(default_factory=dict)
    parts: dict[int, Parts] = field(default_factory=dict)  # by axis
    order: np.ndarray | None = None
    remarks: list[str] = field(default_factory=list)
    fits: bool = False  # A column names so many of the vertices that this is hardly chance.
    may_be_edges: bool = False  # Another column names many of them too.


def read_table(given: Given, graph: Graph) -> VertexTable:
    """This is slow, and safe to call from any thread. The table is for the columns only if it fits them better."""
    found, errors = [], []
    for axis in range(1 + graph._data.has_separate_sides):
        try:
            found.append(_read(given, Vertices(graph._data, axis)))
        except SymrectError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    return max(found, key=lambda table: (table.fits, -len(table.remarks)))


def _read(given: Given, vertices: Vertices) -> VertexTable:
    found = VertexTable(given.name, vertices.axis)
    with vertex_table(replace(given, on_doubt=found.remarks.append), vertices) as whole:
        table = whole.of_side(vertices.axis)
        match = matched(table, vertices, given.vertex_column)
        known = np.count_nonzero(match.vertices != UNKNOWN)
        has_header, is_complete = any(own.name for own in table.columns), known == vertices.count
        unexplained = [own for own in match.others if not (names_a_position(own.name) or names_a_group(own.name))]
        found.may_be_edges = any(2 * distinct_vertices(vertices.named_by(own.cells)) > known for own in unexplained)
        is_ample = has_header and 2 * known >= vertices.count and not found.may_be_edges
        found.fits = match.column is not None and ((is_complete and known == len(table)) or is_ample)
        if is_complete and (table.lists_groups or _holds_parts(table, match)):
            sides = (0, 1) if holds_both_sides(whole) else (vertices.axis,)
            found.parts = {axis: parts_in(whole, given, Vertices(vertices.graph, axis)) for axis in sides}
        elif is_complete and not vertices.graph.has_separate_sides and _holds_order(match):
            found.order = permutation_in(table, given, vertices)
            return found
        else:
            doubt_rivals(table, match)
            found.remarks += [f"{given.name}: {note}" for note in coverage_notes(match, vertices)]
        columns = attributes_in(table, match, vertices)
        found.attributes = {
            given.name if len(columns) == 1 and not has_header else name: values for name, values in columns.items()
        }
    return found


def _holds_parts(table: Table, match: Match) -> bool:
    """A column is called part, or there is only one, and its cells come in groups."""
    if table.named("part") or table.named("row_part"):
        return True
    if len(match.others) != 1:
        return False
    (column,) = match.others
    distinct, is_unnamed = len(set(map(str, column.cells.tolist()))), match.column is None and column.name is None
    is_amount = table.values_of(column).dtype.kind == "f" and not is_unnamed
    return not is_amount and 2 * distinct <= len(table) + is_unnamed * (len(table) - 1)


def _holds_order(match: Match) -> bool:
    if match.column is None:
        return len(match.others) == 1 and (match.others[0].name is None or match.others[0].first_number is not None)
    return all(own.first_number is not None for own in match.others) and len(match.others) < 2


class VertexTables(param.Parameterized):
    changed = param.Event(doc="A table has added attributes.")

    def __init__(self, state: TabState) -> None:
        super().__init__()
        self._state = state
        self._added: dict[tuple[Source, int], Attributes] = {}

    def attributes(self, axis: int) -> Attributes:
        """Return the shown graph's own attributes, and those from its tables."""
        if (shown := self._state.answer) is None:
            return {}
        data = shown.given.graph._data
        key = shown.request.source.pattern, axis * data.has_separate_sides
        return data.attributes_of(axis) | self._added.get(key, {})

    def use_attribute(self, name: str, axis: int = 0) -> None:
        """Take the parts of the shown graph's rows (axis 0) or columns from an attribute."""
        state, shown, values = self._state, self._state.answer, self.attributes(axis).get(name)
        if values is None or shown.request.source.pattern != state.request.source.pattern:
            raise SymrectError(f"The graph that is chosen has no attribute {quoted(name)}.")
        try:
            parts = as_parts(values, Vertices(shown.given.graph._data, axis))
        except SymrectError as error:
            raise SymrectError(Message(f"{quoted(name)} cannot give the parts. ", error)) from None
        state.notices = []
        self._ask_for(self._own_parts({axis: parts}, shown.given.graph))

    def take(self, table: VertexTable, graph: Graph, upload: Source, offers: Offers) -> None:
        """Keep a table's attributes, and use it if its use is plain. Say what was done, and offer the other uses."""
        state, name = self._state, table.name
        self._added = {key: own for key, own in self._added.items() if key[0].key in state.library}
        self._added.setdefault((state.request.source.pattern, table.axis), {}).update(table.attributes)
        self.changed = True
        other: Offers = {}
        if table.order is not None:
            self._ask_for_order(table.order)
            text = f"{name} was taken as an order."
            other["Use its inverse"] = partial(self._ask_for_order, np.argsort(table.order))
        elif table.parts:
            text = f"{name} was taken as the parts of the {Vertices(graph._data, table.axis).plural}."
            if list(table.parts) == [0] and graph.shape[0] == graph.shape[1] and state.answer:
                for_columns = self._own_parts({1: table.parts[0]}, graph)
                other["Use it for the columns only"] = partial(self._ask_for, for_columns)
            self._ask_for(self._own_parts(table.parts, graph))
        else:
            text = f"{name} was read as a table of the {Vertices(graph._data, table.axis).plural}."
            other = self._uses(table, graph)
            text += " What should it give?" * bool(other)
        other = {label: partial(self._if_still_on, state.request.source, use) for label, use in other.items()}
        state.tell(text, offers=other | offers)
        for remark in table.remarks:
            state.tell(remark, upload)

    def _if_still_on(self, source: Source, use: Callable[[], object]) -> None:
        if source.pattern != self._state.request.source.pattern:
            raise SymrectError(
                f"That table is for {self._state.library.label(source.key)}, and another graph is chosen."
            )
        use()

    def _uses(self, table: VertexTable, graph: Graph) -> Offers:
        uses: Offers = {}
        for name, values in table.attributes.items():
            distinct = len(set(map(str, values.tolist())))
            if distinct < len(values) and not (values.dtype.kind == "f" and (values % 1 > 0).any()):
                uses[f"Parts from {name}"] = partial(self.use_attribute, name, table.axis)
            elif values.dtype.kind in "iuf" and not graph._data.has_separate_sides:
                uses[f"Order by {name}"] = partial(self._ask_for_order, np.argsort(values, kind="stable"))
        return dict(list(uses.items())[:_MOST_OFFERS])

    def _own_parts(self, given: dict[int, Parts], graph: Graph) -> PerVertex:
        """A side that is given no parts keeps those that it has. Only in a square matrix, columns follow the rows."""
        rows = given.get(0) or self._present_parts(0, graph)
        cols = given.get(1) or (None if graph.shape[0] == graph.shape[1] else self._present_parts(1, graph))
        return PerVertex(rows.numbers, cols and cols.numbers, (rows.names, cols and cols.names))

    def _present_parts(self, axis: int, graph: Graph) -> Parts:
        request, shown = self._state.request, self._state.answer
        if request.parts and (own := request.parts.as_parts()[axis]):
            return own
        if shown and shown.request.source.pattern == request.source.pattern:
            return Parts((shown.result.parts, shown.result.col_parts)[axis])
        return Parts(np.zeros(graph.shape[axis], np.int32))

    def _ask_for(self, parts: PerVertex) -> None:
        self._state.ask(self._state.request.with_parts(parts))

    def _ask_for_order(self, order: np.ndarray) -> None:
        self._state.ask(self._state.request.with_order(PerVertex(order)))
