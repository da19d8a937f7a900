"""Rule 1: which two columns hold the edges' ends.

The user's choice holds, and so does a known pair of names. Any other choice is checked, and is a doubt if the two
columns share no id, if the source only counts the rows, or if their names stand for two kinds of thing. A column that
is named for the values is never an end. Two sets of vertices share no ids anyway, so there each end is checked by
itself: it should not hold a few small numbers, never repeat, or only rename the other.
"""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, pairwise

from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.notes import Notes
from symrect.readers.tables import names as by_name
from symrect.readers.tables.fields import DATE, ENOUGH_ROWS, SAMPLE_ROWS, WIDEST_EDGE_LIST, as_integer, is_number
from symrect.readers.tables.numbers import TRUTH
from symrect.readers.tables.values import are_times, counts_up

_SHARED_FRACTION = 0.3  # Columns that share this much of the smaller one's values hold the same vertices.
_SMALL, _MANY_ROWS = 10, 50
MAY_BE_MATRIX = Message(
    "the table's numbers may be a matrix. Use ", Option("format", "dense"), ", or else ", Option("columns"), "."
)
_ADVICE = Message(
    "Name the two columns with ",
    Option("columns"),
    ". If they hold two sets of vertices, use ",
    Option("bipartite", True),
    ".",
)


class Column:
    """The first cells of a column, as text. Its name is None if the table has no header."""

    def __init__(self, position: int, name: str | None, cells: list[str]) -> None:
        self.position, self.name, self.cells = position, name, [cell for cell in cells if cell]
        self.distinct = set(self.cells)

    def __str__(self) -> str:
        return f"column {quoted(self.name)}" if self.name else f"column {self.position}"

    @cached_property
    def kind(self) -> str:
        tests = {"integer": lambda cell: as_integer(cell) is not None, "number": is_number, "date": DATE.fullmatch}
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
    def holds_times(self) -> bool:
        return self.kind == "date" or (self.kind == "integer" and are_times(self.cells))

    @cached_property
    def is_small(self) -> bool:
        """Whether it holds only small numbers, as ratings are."""
        return all(is_number(cell) and abs(float(cell.replace(",", "."))) <= _SMALL for cell in self.distinct)

    @property
    def is_named_id(self) -> bool:
        return bool(self.name) and by_name.names_an_id(self.name)

    def shares_values_with(self, other: "Column") -> bool:
        common = len(self.distinct & other.distinct)
        return common >= max(2, _SHARED_FRACTION * min(len(self.distinct), len(other.distinct)))


def choose_ends(table: list[Column], notes: Notes) -> tuple[int, int]:
    """Return the positions of the sources and the targets, among at least two columns."""
    names = [column.name for column in table if column.name is not None]
    if notes.options.columns is not None:
        return _requested_ends(names, notes.options.columns, len(table))
    ends = by_name.named_ends(names) or _guess_ends(table, notes)
    if min(ends) > 1 and all(table[k].holds_times for k in ends) and table[0].shares_values_with(table[1]):
        notes.warn(
            Message(
                f"Edges were taken to run from {table[ends[0]]} to {table[ends[1]]}, but those hold times. ", _ADVICE
            )
        )
    return ends


def _requested_ends(names: Sequence[object], wanted: Sequence[str | int], width: int) -> tuple[int, int]:
    """Find the columns that the user asked for, by name or else by position."""
    exact, folded = [str(name) for name in names], [str(name).lower() for name in names]
    found = []
    for column in wanted:
        if isinstance(column, str) and column.lower() in folded:
            found.append(exact.index(column) if column in exact else folded.index(column.lower()))
        elif re.fullmatch(r"[0-9]{1,9}", str(column)) and int(column) < width:
            found.append(int(column))
        else:
            have = f"The columns are: {', '.join(exact[:20])}" if names else f"Positions run from 0 to {width - 1}"
            raise SymrectError(f"There is no column {quoted(column)}. {have}.")
    if found[0] == found[1]:
        raise SymrectError("The source and target columns must differ.")
    return found[0], found[1]


def _guess_ends(table: list[Column], notes: Notes) -> tuple[int, int]:
    """Choose the ends where no known pair of names does, and check that choice."""
    named = table[0].name is not None
    filled = [column for column in table if column.kind != "empty" and not (named and by_name.is_index(column.name))]
    asked = None if isinstance(wanted := notes.options.values, bool) else str(wanted).lower()
    free = [column for column in table if asked not in (str(column.name).lower(), str(column.position))]
    filled = [column for column in filled if column in free]
    names = [column.name if column in free else "" for column in table if named]
    alike = [table[k] for k in by_name.similarly_named_ends(names) or ()]
    likely = [column for column in filled if not named or by_name.may_be_end(column.name)]
    usable = next((found for found in (likely, filled) if len(found) > 1), table)
    not_dates = [column for column in usable if column.kind != "date"]
    first, second = (not_dates if len(not_dates) > 1 else usable)[:2]
    if _may_be_ratings_matrix(table, first, second, notes):
        return first.position, second.position
    if notes.options.bipartite and not alike:
        not_dates = _two_sided(not_dates, notes) if len(not_dates) > 1 else not_dates
        first, second = (not_dates if len(not_dates) > 1 else usable)[:2]
    rest = [column for column in not_dates if column.position > second.position][:6]
    if alike == [first, second] and len(str(first.name)) > 1:  # `node1` and `node2` are as good as a known pair.
        return first.position, second.position
    if alike and alike != [first, second] and alike[0].kind == alike[1].kind not in ("number", "date"):
        # Names such as `start_season` and `end_season` are weaker evidence than `team1` and `team2`.
        has_rivals = first.kind == second.kind or str(alike[0].name)[-1] == str(alike[1].name)[-1]
        passed_over = has_rivals and not {first, second} & set(alike) and not first.is_counter
        reason = Message(f"{first} and {second} may be the ends too. ", _ADVICE) if passed_over else ""
        first, second = alike
    elif rest and _is_relation(second, first, rest[0]):
        advice = Message("Confirm that with ", Option("columns", (first.position, rest[0].position)), ".")
        reason = Message(f"only because the values of {second} look like kinds of relation. ", advice)
        second = rest[0]
    else:
        reason = _reason_to_warn(first, second, rest, table, notes.options.bipartite)
    taken = f"Edges were taken to run from {first} to {second}, but"
    is_star = first.kind == second.kind and {len(first.distinct), len(second.distinct)} == {1, len(first.cells)}
    if reason:
        notes.warn(Message(taken, " ", reason))
    elif len(first.cells) >= ENOUGH_ROWS and not (is_star or notes.options.bipartite):
        notes.if_ends_share_no_id = Message(taken, " the two share no id. ", _ADVICE)
    if not (reason or named) and (first.position, second.position) != (0, 1):
        notes.append(f"Edges run from {first} to {second}, counted from 0. The others are empty or hold dates.")
    return first.position, second.position


def _may_be_ratings_matrix(table: list[Column], first: Column, second: Column, notes: Notes) -> bool:
    """Doubt a table of users × films. If it cannot be edges, refuse it."""
    rows = max(len(column.cells) for column in table)
    has_labels = table[0].name is not None and len(table[0].distinct) == rows
    if len(table) < 4 or rows < 3 or not all(column.is_small for column in table[has_labels:]):
        return False
    if any(column.name and (column.is_named_id or not by_name.may_be_end(column.name)) for column in table[1:]):
        return False
    if any(len(end.cells) < rows or end.kind == "number" for end in (first, second)):
        raise SymrectError(Message(f"The ends of edges cannot be in {first} and {second}, but ", MAY_BE_MATRIX))
    if notes.options.bipartite:
        notes.warn(Message(f"Edges were taken to run from {first} to {second}, but ", MAY_BE_MATRIX))
    return notes.options.bipartite


def _two_sided(columns: list[Column], notes: Notes) -> list[Column]:
    """Return the columns that may be ends, with the rows' and the columns' ids first.

    The first two give way to others only where names say so, or where they cannot be ids. Otherwise they are a doubt.
    """
    possible = [
        own for own in columns if own.kind != "number" and not set(map(str.lower, own.distinct)) <= TRUTH.keys()
    ]
    possible = possible if len(possible) > 1 else columns
    named = [own for own in possible if own.is_named_id and by_name.names_a_key(own.name)]
    first, second, *rest = possible
    flaws = _flaw(first), _flaw(second, first)
    if len(named) > 2 and _never_repeats(named[0]):
        chosen, doubt = named[1:], f"because {named[0]} never repeats"
    elif len(named) > 1 and any(flaw and not own.is_named_id for flaw, own in zip(flaws, possible, strict=False)):
        chosen, doubt = named, f"although {named[2]} holds ids too" if len(named) > 2 else ""
    else:
        chosen, doubt = possible, "" if possible[:2] == columns[:2] else "because the columns before them hold no ids"
        spare = next((own for own in rest if not (_flaw(own, first) or own.holds_times)), None)
        # A short table may well have few users, but they seldom rate a film twice.
        pairs, rows = len(set(zip(first.cells, second.cells, strict=False))), len(first.cells)
        spare = spare if rows >= _MANY_ROWS or 5 * pairs < 4 * rows or (spare and spare.is_named_id) else None
        for own, flaw in zip((first, second), flaws, strict=True):
            if by_name.names_the_values(own.name or ""):
                doubt = f"but {own} is named for the values"
            elif flaw and spare and not own.is_named_id and not _is_relation(second, first, spare):
                doubt = f"but {own} {flaw}, and {spare} may be an end"
    taken = f"Edges were taken to run from {chosen[0]} to {chosen[1]}, "
    advice = Message(". Name the two columns with ", Option("columns"), ".")
    if doubt:
        notes.warn(Message(taken, doubt, advice))
    elif others := [own for own in chosen[2:] if not own.holds_times and (own.is_named_id or not own.is_small)]:
        # The first rows of a sorted table may repeat no id, so this doubt waits for all rows.
        for axis, own in enumerate(chosen[:2]):
            if others[0].is_named_id or not own.is_named_id:
                doubt = f"but {own} never repeats, and {others[0]} may be an end"
                notes.if_never_repeated[axis] = Message(taken, doubt, advice)
    return chosen


def _never_repeats(column: Column) -> bool:
    return len(column.distinct) == len(column.cells) >= ENOUGH_ROWS


def _flaw(column: Column, other: Column | None = None) -> str:
    """Say why a column does not look like one side's ids, or return an empty string."""
    rows, distinct = len(column.cells), len(column.distinct)
    if rows < ENOUGH_ROWS:
        return ""
    pairs = set(zip(column.cells, other.cells, strict=False)) if other else set()
    if other and 1 < len(pairs) == distinct == len(other.distinct) < rows:
        return f"only renames {other}"
    is_sorted = sum(a != b for a, b in pairwise(column.cells)) < distinct
    if distinct <= min(_SMALL, rows / 2) and not is_sorted and (column.is_small or column.kind == "text"):
        return "holds only a few small numbers" if column.is_small else "holds only a few words"
    return ""


def _is_relation(middle: Column, first: Column, last: Column) -> bool:
    """Tell whether rows read as subject, relation and object."""
    if middle.kind != "text" or first.kind != last.kind or middle.distinct & (first.distinct | last.distinct):
        return False
    few = 2 * len(middle.distinct) <= min(len(middle.cells), len(last.distinct))
    return (first.kind == "text" and first.shares_values_with(last)) or few


def _reason_to_warn(first: Column, second: Column, rest: list[Column], table: list[Column], bipartite: bool) -> str:
    """Say why `first` and `second` may not be the source and target, or return an empty string."""
    has_row_labels = table[0].name == "" and table[0].kind == "text" and len(table) > 3
    if (has_row_labels or len(table) > WIDEST_EDGE_LIST) and all(x.kind in ("integer", "number") for x in table[1:]):
        return MAY_BE_MATRIX
    mostly_zero = (2 * sum(as_integer(cell) == 0 for cell in x.cells) >= len(x.cells) for x in (first, second))
    if len(rest) > 1 and len(first.cells) >= ENOUGH_ROWS and all(mostly_zero):
        return MAY_BE_MATRIX
    # In a path or a ring, the sources count up too, but each comes again as the target of the row before.
    is_path = first.cells[1:] == second.cells[:-1] or first.cells[:-1] == second.cells[1:]
    counts = first.is_counter and not is_path
    rows, numbered = len(first.cells), first.kind == second.kind == "integer"
    is_key = first.name and len(first.distinct) == rows >= ENOUGH_ROWS and not first.shares_values_with(second)
    for a, b in combinations([second, *(rest if counts else rest[:1] if is_key else ())], 2):
        if a.kind == b.kind != "number" and a.shares_values_with(b) and not b.is_counter:
            finding = f"{first} {'counts up' if counts else 'never repeats'}, while {a} and {b} share values."
            choice, two_sets = Option("columns", (a.position, b.position)), Option("bipartite", True)
            return Message(finding, " Choose with ", choice, ", and ", two_sets, " for two sets of vertices.")
    if counts and counts_up(first.cells) and (rest or first.distinct != second.distinct):
        return Message(f"{first} only counts the rows. ", _ADVICE)
    if first.name and not bipartite and by_name.name_two_kinds(first.name, second.name, numbered):
        return Message("their names stand for two kinds of thing, whose ids were merged. ", _ADVICE)
    if rest and len(second.distinct) == 1 and ENOUGH_ROWS <= rows < SAMPLE_ROWS and first.shares_values_with(rest[0]):
        return Message(
            f"{second} never changes. Choose with ", Option("columns", (first.position, rest[0].position)), "."
        )
    return ""
