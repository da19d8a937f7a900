"""Choose a table's columns from their names and first rows. If the choice could be wrong, warn or refuse."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

from symrect.core import preview
from symrect.errors import SymrectError, quoted
from symrect.readers.notes import Notes
from symrect.readers.tables import columns as by_name
from symrect.readers.tables.fields import DATE, as_integer, is_number
from symrect.readers.tables.values import choose_values, counts_up, says_value

SAMPLE_ROWS = 200  # The guesses look at this many rows.
ENOUGH_ROWS = 5  # With fewer, a column may look like anything by chance.
WIDEST_EDGE_LIST = 12  # A table of numbers with more columns is probably a matrix.

_SHARED_FRACTION = 0.3  # Columns that share this much of the smaller one's values hold the same vertices.
_DIRECTIONS = {"type": {"directed", "undirected"}, "directed": {"true", "false"}}  # by the column's name
TWO_WAY = ("undirected", "false")
MAY_BE_MATRIX = "the table's numbers may be a matrix. Use --format dense (format='dense'), or else --columns."
_ADVICE = "Name the two columns with --columns. If they hold two sets of vertices, use --bipartite."


@dataclass(frozen=True)
class Choice:
    ends: tuple[int, int]
    value: int = -1  # the column to read values from, if they are wanted
    direction: int = -1  # a column that says for each edge whether it is undirected, as Gephi writes
    imaginary: bool = False  # The column after the values holds their imaginary parts.
    two_way: frozenset[bool] = frozenset()  # what the column of directions says in the first rows


class _Column:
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
    def holds_directions(self) -> bool:
        return bool(self.cells) and set(map(str.lower, self.distinct)) <= _DIRECTIONS.get(str(self.name).lower(), set())

    def shares_values_with(self, other: "_Column") -> bool:
        common = len(self.distinct & other.distinct)
        return common >= max(2, _SHARED_FRACTION * min(len(self.distinct), len(other.distinct)))


def choose_columns(
    names: Sequence[str],
    rows: Sequence[Sequence[str]],
    width: int,
    notes: Notes,
    later_cells: Callable[[int], list[str]] | None = None,
) -> Choice:
    """Choose the columns, and record a note or a warning about it. `names` is empty if there is no header.

    If the table goes on below `rows`, `later_cells` returns the first cells of a column that are not blank.
    """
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
    others = [column for column in table if column.position not in ends]
    if later_cells and notes.options.values is not False and not any(map(says_value, names)):
        others = [old if old.cells else _Column(old.position, old.name, later_cells(old.position)) for old in others]
    imaginary = {
        a.position: b for a, b in pairwise(others) if b.name == f"{a.name}_imag" and b is table[a.position + 1]
    }
    others = [column for column in others if column not in imaginary.values()]
    value = _value_column(others, _repeat_numbers(rows, ends), notes)
    directions = [column for column in others if column.holds_directions]
    ignored = [column for column in others if column.cells and column.position != value and column not in directions]
    if names:
        listed = ", ".join(quoted(column.name) if column.name else "an unnamed column" for column in ignored[:8])
        start = f"Edges run from column {quoted(table[ends[0]].name)} to {quoted(table[ends[1]].name)}."
        notes.append(f"{start} Ignored: {listed}." if ignored else start)
    elif ignored and ends == (0, 1):
        notes.append("Edges run from the first column to the second. Further columns were ignored.")
    if value >= 0:
        notes.append(f"The values come from {table[value]}.")
        if value + 1 == len(names) < width and table[value + 1].kind in ("integer", "number"):
            doubt_split_numbers(notes)
    two_way = frozenset(cell.lower() in TWO_WAY for column in directions[:1] for cell in column.distinct)
    return Choice(ends, value, directions[0].position if directions else -1, value in imaginary, two_way)


def doubt_split_numbers(notes: Notes) -> None:
    notes.doubt_values(
        "Some rows have more fields than the header, so the delimiter may have cut values such as 1,250 in two. "
        "Quote such values, give the further column a name, or name the delimiter with --delimiter."
    )


def _value_column(others: list[_Column], repeats: list[str], notes: Notes) -> int:
    known: dict[str, _Column] = {}
    for column in others:
        if column.name != "" or column.position:  # A first column without a name is an index.
            known[column.name if column.name and column.name not in known else str(column.position)] = column
    wanted = str(notes.options.values)
    if wanted not in known and (placed := [column for column in others if str(column.position) == wanted]):
        known[wanted] = placed[0]  # The user gave a named column by its position.
    keys = [name for name, column in known.items() if column.cells == repeats]
    unnamed = all(column.name is None for column in others)
    chosen = choose_values({name: column.cells for name, column in known.items()}, notes, True, unnamed, keys)
    return -1 if chosen is None else known[chosen].position


def _repeat_numbers(rows: Sequence[Sequence[str]], ends: tuple[int, int]) -> list[str]:
    """Return how often each row's edge came before, which is the key that NetworkX gives it in a multigraph."""
    seen, numbers = Counter[tuple[str, ...]](), []
    for row in rows:
        edge = tuple(row[k] for k in ends if k < len(row))
        numbers.append(str(seen[edge]))
        seen[edge] += 1
    return numbers


def _guess_ends(table: list[_Column], notes: Notes) -> tuple[int, int]:
    """Choose the ends where no known pair of names does, and check that choice."""
    named = table[0].name is not None
    filled = [column for column in table if column.kind != "empty" and not (named and by_name.is_index(column.name))]
    likely = [column for column in filled if not named or by_name.may_be_end(column.name)]
    usable = next((found for found in (likely, filled) if len(found) > 1), table)
    not_dates = [column for column in usable if column.kind != "date"]
    first, second = (not_dates if len(not_dates) > 1 else usable)[:2]
    rest = [column for column in not_dates if column.position > second.position][:6]
    alike = [table[k] for k in by_name.similarly_named_ends([column.name for column in table if named]) or ()]
    if alike == [first, second] and len(str(first.name)) > 1:  # `node1` and `node2` are as good as a known pair.
        return first.position, second.position
    if alike and alike != [first, second] and alike[0].kind == alike[1].kind != "number":
        passed_over = not {first, second} & set(alike) and first.shares_values_with(second) and not first.is_counter
        reason = f"{first} and {second} share values too. {_ADVICE}" if passed_over else ""
        first, second = alike
    elif rest and _is_relation(second, first, rest[0]):
        advice = f"Confirm that with --columns {first.position},{rest[0].position}."
        reason = f"only because the values of {second} look like kinds of relation. {advice}"
        second = rest[0]
    else:
        reason = _reason_to_warn(first, second, rest, table, notes.options.bipartite)
    taken = f"Edges were taken to run from {first} to {second}, but"
    is_star = {len(first.distinct), len(second.distinct)} == {1, len(first.cells)}
    if reason:
        notes.warn(f"{taken} {reason}")
    elif len(first.cells) >= ENOUGH_ROWS and not (is_star or notes.options.bipartite):
        notes.if_ends_share_no_id = f"{taken} the two share no id. {_ADVICE}"
    if not (reason or named) and (first.position, second.position) != (0, 1):
        notes.append(f"Edges run from {first} to {second}, counted from 0. The others are empty or hold dates.")
    return first.position, second.position


def _is_relation(middle: _Column, first: _Column, last: _Column) -> bool:
    """Tell whether rows read as subject, relation and object."""
    if middle.kind != "text" or first.kind != last.kind or middle.distinct & (first.distinct | last.distinct):
        return False
    few = 2 * len(middle.distinct) <= min(len(middle.cells), len(last.distinct))
    return (first.kind == "text" and first.shares_values_with(last)) or few


def _reason_to_warn(first: _Column, second: _Column, rest: list[_Column], table: list[_Column], bipartite: bool) -> str:
    """Say why `first` and `second` may not be the source and target, or return an empty string."""
    if "date" in (first.kind, second.kind):
        return f"one of them holds dates. {_ADVICE}"
    if len(table) > 2 and first.is_counter and len(second.distinct) == 1 and second.kind == "text":
        raise SymrectError(
            f"This table is no edge list: {first} counts the rows, and {second} never changes. {_ADVICE}"
        )
    has_row_labels = table[0].name == "" and table[0].kind == "text" and len(table) > 3
    if (has_row_labels or len(table) > WIDEST_EDGE_LIST) and all(x.kind in ("integer", "number") for x in table[1:]):
        return MAY_BE_MATRIX
    # In a path or a ring, the sources count up too, but each comes again as the target of the row before.
    is_path = first.cells[1:] == second.cells[:-1] or first.cells[:-1] == second.cells[1:]
    counts = first.is_counter and not is_path
    for a, b in combinations([second, *rest], 2) if counts else ():
        if a.kind == b.kind != "number" and a.shares_values_with(b) and not b.is_counter:
            choice = f"Choose with --columns {a.position},{b.position}, and --bipartite for two sets of vertices."
            return f"{first} counts up, while {a} and {b} share values. {choice}"
    if counts and counts_up(first.cells) and (rest or first.distinct != second.distinct):
        return f"{first} only counts the rows. {_ADVICE}"
    if first.name and not bipartite and by_name.name_two_kinds(first.name, second.name):
        return f"their names stand for two kinds of thing, whose ids were merged. {_ADVICE}"
    if rest and len(first.cells) >= ENOUGH_ROWS and second.kind == "number" and first.kind != "number":
        return f"{second} holds fractions. {_ADVICE}"
    rows = len(first.cells)
    if rest and len(second.distinct) == 1 and ENOUGH_ROWS <= rows < SAMPLE_ROWS and first.shares_values_with(rest[0]):
        return f"{second} never changes. Choose with --columns {first.position},{rest[0].position}."
    return ""
