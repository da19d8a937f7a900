"""Choose a table's columns from their names and first rows. If the choice could be wrong, warn or refuse."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

from symrect.core import preview
from symrect.errors import SymrectError, quoted
from symrect.readers.notes import Notes
from symrect.readers.tables import columns as by_name
from symrect.readers.tables.fields import as_integer, is_number

SAMPLE_ROWS = 200  # The guesses look at this many rows.
ENOUGH_ROWS = 5  # With fewer, a column may look like anything by chance.
WIDEST_EDGE_LIST = 12  # A table of numbers with more columns is probably a matrix.

_DATE = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d:\d\d)([T ].*)?", re.ASCII)
_SHARED_FRACTION = 0.3  # Columns that share this much of the smaller one's values hold the same vertices.


@dataclass(frozen=True)
class Choice:
    ends: tuple[int, int]
    value: int = -1  # the column to read values from, if they are wanted
    direction: int = -1  # a column that says for each edge whether it is undirected, as Gephi writes


class _Column:
    def __init__(self, position: int, name: str | None, cells: list[str]) -> None:
        self.position, self.name, self.cells = position, name, [cell for cell in cells if cell]
        self.distinct = set(self.cells)

    def __str__(self) -> str:
        return f"column {quoted(self.name)}" if self.name else f"column {self.position}"

    @cached_property
    def kind(self) -> str:
        tests = {"integer": lambda cell: as_integer(cell) is not None, "number": is_number, "date": _DATE.fullmatch}
        for kind, test in tests.items():
            if self.cells and 10 * sum(bool(test(cell)) for cell in self.cells) >= 9 * len(self.cells):  # type: ignore[operator]
                return kind
        return "text" if self.cells else "empty"

    @cached_property
    def is_counter(self) -> bool:
        """Whether each row has a higher number than the last, as row numbers and keys do."""
        numbers = [number for number in map(as_integer, self.cells) if number is not None]
        return len(numbers) == len(self.cells) >= ENOUGH_ROWS and all(a < b for a, b in pairwise(numbers))

    @property
    def holds_directions(self) -> bool:
        return str(self.name).lower() == "type" and set(map(str.lower, self.distinct)) <= {"directed", "undirected"}

    def shares_values_with(self, other: "_Column") -> bool:
        common = len(self.distinct & other.distinct)
        return common >= max(2, _SHARED_FRACTION * min(len(self.distinct), len(other.distinct)))


def choose_columns(names: Sequence[str], rows: Sequence[Sequence[str]], width: int, notes: Notes) -> Choice:
    """Choose the columns, and record a note or a warning about it. `names` is empty if there is no header."""
    width = max(width, len(names))
    if width < 2 and names:
        raise SymrectError(f"An edge list needs two columns, and this has {width}.")
    table = [
        _Column(k, names[k] if k < len(names) else None, [row[k] for row in rows if k < len(row)])
        for k in range(max(width, 2))
    ]
    shown = [[cell[:60] for cell in row[: preview.COLUMNS]] for row in rows[: preview.ROWS]]
    notes.preview = preview.Preview(list(names[: preview.COLUMNS]), shown, (0, 1))
    if notes.options.columns is not None:
        ends = by_name.requested_ends(names, notes.options.columns, width)
    else:
        ends = by_name.named_ends(names) or _guess_ends(table, notes)
    notes.preview = notes.preview._replace(ends=ends)
    others = [column for column in table if column.position not in ends and column.kind != "empty"]
    value = _value_column(others, notes)
    directions = [column.position for column in others if column.holds_directions]
    ignored = [column for column in others if column.position not in (value, *directions)]
    if names:
        listed = ", ".join(quoted(column.name) if column.name else "an unnamed column" for column in ignored[:8])
        start = f"Edges run from column {quoted(table[ends[0]].name)} to {quoted(table[ends[1]].name)}."
        notes.append(f"{start} Ignored: {listed}." if ignored else start)
    elif ignored and ends == (0, 1):
        notes.append("Edges run from the first column to the second. Further columns were ignored.")
    if value >= 0:
        notes.append(f"The values come from {table[value]}.")
    return Choice(ends, value, directions[0] if directions else -1)


def _value_column(others: list[_Column], notes: Notes) -> int:
    def is_likely(column: _Column) -> bool:
        if column.name is not None and not by_name.may_be_value(column.name):
            return False
        numeric = 2 * sum(map(is_number, column.cells)) >= len(column.cells)
        return numeric or str(column.name).lower() in ("weight", "value")

    known = {str(column.position): column for column in others}
    known |= {column.name: column for column in others if column.name}
    likely = [column.name or str(column.position) for column in others if is_likely(column)]
    chosen = notes.choose_values(likely, [name for name in known if name not in likely])
    return -1 if chosen is None else known[chosen].position


def _guess_ends(table: list[_Column], notes: Notes) -> tuple[int, int]:
    named = table[0].name is not None
    if len(table) > 2 and named and (pair := by_name.similarly_named_ends([column.name for column in table])):
        first, second = (table[k] for k in pair)
        if first.kind == second.kind and (len(table) == 3 or first.shares_values_with(second) or pair[0]):
            return pair
    filled = [column for column in table if column.kind != "empty" and not (named and by_name.is_index(column.name))]
    likely = [column for column in filled if not named or by_name.may_be_end(column.name)]
    usable = next((found for found in (likely, filled) if len(found) > 1), table)
    not_dates = [column for column in usable if column.kind != "date"]
    first, second = (not_dates if len(not_dates) > 1 else usable)[:2]
    rest = [column for column in not_dates if column.position > second.position][:6]
    if rest and _is_relation(second, first, rest[0]):
        notes.warn(
            f"The values of {second} look like kinds of relation, so edges were taken to run from {first} to "
            f"{rest[0]}. Confirm that with --columns {first.position},{rest[0].position}."
        )
        return first.position, rest[0].position
    if reason := _reason_to_warn(first, second, rest, table):
        notes.warn(f"Edges were taken to run from {first} to {second}, but {reason}")
    elif not named and (first.position, second.position) != (0, 1):
        notes.append(f"Edges run from {first} to {second}, counted from 0. The others are empty or hold dates.")
    return first.position, second.position


def _is_relation(middle: _Column, first: _Column, last: _Column) -> bool:
    """Tell whether rows read as subject, relation and object."""
    if middle.kind != "text" or first.kind != last.kind or middle.distinct & (first.distinct | last.distinct):
        return False
    few = 2 * len(middle.distinct) <= min(len(middle.cells), len(last.distinct))
    return (first.kind == "text" and first.shares_values_with(last)) or few


def _reason_to_warn(first: _Column, second: _Column, rest: list[_Column], table: list[_Column]) -> str:
    """Say why `first` and `second` may not be the source and target, or return an empty string."""
    advice = "Name the two columns with --columns."
    if "date" in (first.kind, second.kind):
        return f"one of them holds dates. {advice}"
    rows = len(first.cells)
    if len(table) > 2 and first.is_counter and len(second.distinct) == 1 and second.kind == "text":
        raise SymrectError(f"This table is no edge list: {first} counts the rows, and {second} never changes. {advice}")
    for a, b in combinations([second, *rest], 2):
        alike = a.kind == b.kind != "number" and a.shares_values_with(b) and not b.is_counter
        apart = a.kind == "text" and not first.distinct & second.distinct and min(len(a.distinct), len(b.distinct)) > 2
        if alike and (first.is_counter or apart):
            reason = f"{first} counts up" if first.is_counter else "those have no value in common"
            return f"{reason}, while {a} and {b} share values. Choose with --columns {a.position},{b.position}."
    if rows < ENOUGH_ROWS:
        return ""
    if len(first.distinct) == rows == len(second.distinct) and first.is_counter and second.kind == "text":
        return f"each row has a new number and a new name, as in a table of vertices. {advice}"
    if rest and second.kind == "number" and first.kind != "number":
        return f"{second} holds fractions. {advice}"
    if rest and len(second.distinct) == 1 and rows < SAMPLE_ROWS and first.shares_values_with(rest[0]):
        return f"{second} never changes. Choose with --columns {first.position},{rest[0].position}."
    if len(table) > WIDEST_EDGE_LIST and all(column.kind in ("integer", "number") for column in table[1:]):
        return f"its {len(table):,} columns of numbers look like a matrix. Use --format dense, or else --columns."
    return ""
