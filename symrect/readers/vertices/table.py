"""A table's columns, and the rule for which of them holds the vertices.

It is the one that holds the graph's labels. A column that only numbers the rows loses to one that does more, and a
header breaks a tie. If no column holds labels, the rows follow the graph's own order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.notes import Notes
from symrect.readers.options import ReadOptions
from symrect.readers.own_attributes import typed
from symrect.readers.tables.fields import is_number
from symrect.readers.tables.names import is_index, names_a_group, names_a_position, names_a_vertex, names_an_id
from symrect.readers.vertices.lookup import UNKNOWN, Vertices, are_whole, distinct_vertices, integers_in

ROWS = "rows"  # As the vertex column, this says that there is none.


@dataclass(eq=False)
class Column:
    position: int
    name: str | None  # It is None if the table has no header.
    cells: np.ndarray

    def __str__(self) -> str:
        if self.name:
            return f"column {quoted(self.name)}"
        return "the index" if self.key == "index" else f"column {self.position}"

    @property
    def key(self) -> str:
        """What an option calls it."""
        return self.name or ("index" if (self.name, self.position) == ("", 0) else str(self.position))

    @cached_property
    def integers(self) -> np.ndarray:
        return integers_in(self.cells)

    @cached_property
    def first_number(self) -> int | None:
        """If it holds each number from 0 or from 1 on once, in any order, this is the first of them."""
        low = int(self.integers.min()) if len(self.cells) else None
        if low not in (0, 1) or self.integers.max() != low + len(self.cells) - 1:
            return None
        return low if np.bincount(self.integers)[low:].all() else None

    @property
    def numbers_the_rows(self) -> bool:
        return self.first_number is not None and bool((np.diff(self.integers) == 1).all())

    @property
    def is_index(self) -> bool:
        """Whether it is the index that pandas or R write, which has no name of its own."""
        return self.name is not None and (is_index(self.name) or self.name == "index")

    @property
    def claim(self) -> int:
        """How clearly its name says that it holds the vertices, from -1 for `part` or `rank` to 3 for `node`."""
        if self.is_index or names_a_position(self.name or "") or names_a_group(self.name or ""):
            return -1
        return 1 + strength if (strength := names_a_vertex(self.name or "")) else int(names_an_id(self.name or ""))

    @property
    def repeats(self) -> bool:
        return len(set(map(str, self.cells.tolist()))) < len(self.cells)


@dataclass
class Table:
    columns: list[Column]
    notes: Notes = field(default_factory=lambda: Notes(ReadOptions()))
    vertex_column: int | str | None = None  # The kind of source may settle this.
    lists_groups: bool = False  # The source listed groups without names, which are numbered in the last column.
    from_text: bool = False  # Its numbers are written as text.
    name: str = ""  # of the file

    @classmethod
    def of(cls, columns: Sequence[Any], names: Sequence[Any] = (), **others: Any) -> "Table":
        arrays = (own if isinstance(own, np.ndarray) else np.fromiter(own, object, len(own)) for own in columns)
        return cls(
            [Column(k, str(names[k]) if k < len(names) else None, own) for k, own in enumerate(arrays)], **others
        )

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def values_of(self, column: Column) -> np.ndarray:
        return typed(column.cells.tolist(), self.from_text) if column.cells.dtype == object else column.cells

    def named(self, name: str) -> Column | None:
        return next((own for own in self.columns if own.name is not None and own.key.lower() == name.lower()), None)

    def column(self, wanted: int | str) -> Column:
        """Find a column that the user asked for, by name or else by position."""
        if isinstance(wanted, str) and (column := self.named(wanted)):
            return column
        if column := next((own for own in self.columns if str(own.position) == str(wanted)), None):
            return column
        known = ", ".join(own.key for own in self.columns[:20])
        raise SymrectError(f"There is no column {quoted(wanted)}. The columns are: {known}.")

    def of_side(self, axis: int) -> "Table":
        """The `parts` export has the rows and the columns of a bipartite graph in one table."""
        if (side := self.named("side")) is None or not set(side.cells.tolist()) <= {"row", "column"}:
            return self
        kept = side.cells == ("row", "column")[axis]
        columns = [Column(own.position, own.name, own.cells[kept]) for own in self.columns if own is not side]
        return replace(self, columns=columns)


@dataclass(frozen=True)
class Match:
    """The vertex of each of a table's rows, and the columns that say something about those."""

    vertices: np.ndarray
    column: Column | None  # It is None if the rows follow the graph's order.
    others: list[Column]
    rivals: list[Column]  # These could hold the vertices too, and nothing rules them out.

    def in_graph_order(self, cells: np.ndarray, count: int) -> np.ndarray:
        """Return the cell of each vertex. One that has no row gets NaN among numbers, and None elsewhere."""
        known = self.vertices != UNKNOWN
        if np.count_nonzero(known) == count:
            placed = np.empty(count, cells.dtype)
        else:
            placed = np.full(count, np.nan) if cells.dtype.kind in "iuf" else np.full(count, None, object)
        placed[self.vertices[known]] = cells[known]
        return placed


def matched(
    table: Table, vertices: Vertices, wanted: int | str | None = None, what: str = "rows", besides: Column | None = None
) -> Match:
    """Decide which vertex each row is for.

    `wanted` is the user's choice of column, `what` the word for rows, and `besides` a column that holds something else.
    """
    wanted = table.vertex_column if wanted is None else wanted
    if wanted is None and len(table.columns) > 1:
        column, named, rivals = _guessed(table, vertices, besides)
    elif wanted is None or (wanted == ROWS and not table.named(ROWS)):
        column, named, rivals = None, None, []
    else:
        column, rivals = table.column(wanted), []
        named = _named_or_numbered(column, vertices)
    if named is None:
        if len(table) != vertices.count:
            example = quoted(vertices.labels[:1].tolist()[0])
            lead = f"No column holds the graph's labels, such as {example}. " if len(table.columns) > 1 else ""
            needs = f"{vertices.count:,}: one for each {vertices.noun}"
            raise SymrectError(f"{lead}There are {len(table):,} {what}, but the graph needs {needs}.")
        if wanted is None and len(table.columns) > 1:
            _doubt_row_order(table, vertices)
        named = np.arange(vertices.count)
    elif not distinct_vertices(named) and column and len(table):
        raise SymrectError(f"No {vertices.noun} has the label {quoted(column.cells[:1].tolist()[0])}.")
    if (uses := np.bincount(named[named != UNKNOWN], minlength=1)).max() > 1:
        raise SymrectError(f"The list has {vertices.described(uses.argmax())} more than once.")
    others = [
        own for own in table.columns if own is not column and not (own.is_index and are_whole(own.integers).all())
    ]
    return Match(named, column, others, rivals)


def _doubt_row_order(table: Table, vertices: Vertices) -> None:
    """A column that seems to name the vertices, but holds none of the graph's labels, may be for another graph."""
    for column in table.columns:
        cells = column.cells.tolist()
        are_names = len(cells) > 2 and all(isinstance(cell, str) and not is_number(cell) for cell in cells)
        if column.claim > 2 or ((are_names or column.claim > 1) and not column.repeats):
            unknown = next((cell for cell in cells if not vertices.has(cell)), cells[0])
            fault = f"No {vertices.noun} has the label {quoted(unknown)}. "
            option = Option("vertex_column", ROWS)
            if vertices.labels.dtype == object:
                if str(unknown).casefold() in (str(label).casefold() for label in vertices.labels.tolist()):
                    raise SymrectError(f"{fault}The graph has it in another letter case.")
                raise SymrectError(Message(fault, "If the rows are in the graph's own order, use ", option, "."))
            return table.notes.warn(
                Message(fault, "The rows were taken in the graph's order. Confirm with ", option, ".")
            )


def _named_or_numbered(column: Column, vertices: Vertices) -> np.ndarray:
    named = vertices.named_by(column.cells)
    return column.integers - (column.first_number or 0) if _is_numbering(column, named, vertices) else named


def _is_numbering(column: Column, named: np.ndarray, vertices: Vertices) -> bool:
    """Tell whether a column counts all vertices from 0 or from 1, while their labels are others."""
    return len(named) == vertices.count and column.first_number is not None and bool((named == UNKNOWN).any())


def _guessed(
    table: Table, vertices: Vertices, besides: Column | None
) -> tuple[Column | None, np.ndarray | None, list[Column]]:
    named = {column: vertices.named_by(column.cells) for column in table.columns if column is not besides}
    numberings = [column for column in named if _is_numbering(column, named[column], vertices)]
    reach = {column: distinct_vertices(own) for column, own in named.items() if column not in numberings}
    # A column of labels names half of the table's rows or of the graph's vertices, unless its name vouches for it.
    enough = min(len(table), vertices.count) / 2
    holders = [own for own, count in reach.items() if count >= (1 if own.claim > 1 else enough) and count]
    once = [own for own in holders if reach[own] == np.count_nonzero(named[own] != UNKNOWN)]
    # Repeats are a fault in a column of labels, but usual in one of parts, whose numbers may look like labels.
    holders = once or [own for own in holders if own.claim > 0 or not own.position or not are_whole(own.integers).all()]
    # A column that numbers the rows may name every vertex by chance, so it must not win by that alone.
    doing_more = [own for own in once if not own.numbers_the_rows and own.claim >= 0]
    if (clearest := max((own.claim for own in doing_more), default=0)) > 0:
        holders = [own for own in holders if not own.numbers_the_rows or own.claim >= clearest]
    holders = [own for own in holders if reach[own] == max(map(reach.__getitem__, holders))]
    if holders and (once or not numberings):
        best, found, rivals = _best(holders, named)
        return best, found, rivals or (doing_more if best.numbers_the_rows and best.claim < 3 else [])
    column, _, rivals = _best(numberings, named) if numberings else (None, None, [])
    if column is None or (column.claim < 0 and not column.is_index):
        return None, None, []
    if not (column.numbers_the_rows and column.claim <= 0):
        doubt = f"The numbers in {column} are not the graph's labels, so they were taken to count its {vertices.plural}"
        advice = Message("Confirm that with ", Option("vertex_column", column.key), ".")
        table.notes.warn(Message(f"{doubt} from {column.first_number}. ", advice))
    return column, _named_or_numbered(column, vertices), rivals


def _best(holders: list[Column], named: dict[Column, np.ndarray]) -> tuple[Column, np.ndarray, list[Column]]:
    holders = [own for own in holders if own.claim > 2] or [own for own in holders if own.claim >= 0] or holders
    best = max(holders, key=lambda own: (not own.numbers_the_rows, own.claim))
    clearest = max([best, *holders], key=lambda own: own.claim)
    tied = [own for own in holders if (own.numbers_the_rows, own.claim) == (best.numbers_the_rows, best.claim)]
    best = clearest if clearest.claim > 1 else best
    rivals = [own for own in dict.fromkeys([*tied, clearest]) if not np.array_equal(named[own], named[best])]
    return best, named[best], rivals


def doubt_rivals(table: Table, match: Match) -> None:
    if match.column and match.rivals:
        choice = Option("vertex_column", choices=tuple(own.key for own in (match.column, *match.rivals)))
        doubt = f"The vertices were taken from {match.column}, but {match.rivals[0]} holds their labels too."
        table.notes.warn(Message(doubt, " Say which with ", choice, "."))


def check_complete(table: Table, match: Match, vertices: Vertices) -> None:
    """Parts and an order need a row for every vertex. Rows for other vertices do no harm."""
    if match.column is None:
        return
    strangers = match.column.cells[match.vertices == UNKNOWN].tolist()
    if len(missing := np.setdiff1d(np.arange(vertices.count), match.vertices, assume_unique=not strangers)):
        stranger = f"No {vertices.noun} has the label {quoted(strangers[0])}. " if strangers else ""
        raise SymrectError(
            f"{stranger}The list has {vertices.count - len(missing):,} labels, but the graph needs {vertices.count:,}. "
            f"It lacks {vertices.described(missing[0])}."
        )
    if strangers:
        table.notes.warn(strangers_note(strangers, vertices))


def strangers_note(labels: list[Any], vertices: Vertices) -> str:
    rows = "1 row names" if len(labels) == 1 else f"{len(labels):,} rows name"
    return f"{rows} no {vertices.noun} of the graph, such as {quoted(labels[0])}, and went unused."
