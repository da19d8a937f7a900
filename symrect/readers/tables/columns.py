"""Give each column of an edge list its role: an end, the values, the edges' directions, or none."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from symrect.core import preview
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.declarations import is_undirected
from symrect.readers.notes import Notes
from symrect.readers.tables.ends import Column, choose_ends
from symrect.readers.tables.names import names_the_values
from symrect.readers.tables.values import choose_values, says_value


@dataclass(frozen=True)
class Choice:
    ends: tuple[int, int]
    value: int = -1  # the column to read values from, if they are wanted
    imaginary: bool = False  # The column after the values holds their imaginary parts.
    direction: int = -1  # a column that says for each edge whether it is undirected, as Gephi writes
    direction_name: str = ""
    two_way: frozenset[bool | None] = frozenset()  # what that column says in the first rows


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
    if width < 2 and (names or not rows):
        raise SymrectError(f"An edge list needs two columns, and this has {width}.")
    table = [
        Column(k, names[k] if k < len(names) else None, [row[k] for row in rows if k < len(row)])
        for k in range(max(width, 2))
    ]
    shown = [[cell[:60] for cell in row[: preview.COLUMNS]] for row in rows[: preview.ROWS]]
    notes.preview = preview.Preview(list(names[: preview.COLUMNS]), shown, (0, 1))
    ends = choose_ends(table, notes)
    notes.preview = notes.preview._replace(ends=ends)
    others = [column for column in table if column.position not in ends]
    # A column gives the directions if each of its cells says whether the edge is undirected.
    said = {column: frozenset(is_undirected(str(column.name), cell) for cell in column.distinct) for column in others}
    direction = next((column for column in others if said[column] and None not in said[column]), None)
    others = [column for column in others if column is not direction or str(notes.options.values) == column.name]
    if later_cells and notes.options.values is not False and not any(map(says_value, names)):
        others = [old if old.cells else Column(old.position, old.name, later_cells(old.position)) for old in others]
    imaginary = {
        a.position: b for a, b in pairwise(others) if b.name == f"{a.name}_imag" and b is table[a.position + 1]
    }
    others = [column for column in others if column not in imaginary.values()]
    value = _value_column(others, _repeat_numbers(rows, ends), notes)
    if names:
        notes.append(f"Edges run from column {quoted(table[ends[0]].name)} to {quoted(table[ends[1]].name)}.")
    elif ends == (0, 1) and any(column.cells for column in others):
        notes.append("Edges run from the first column to the second.")
    _note_others([column for column in others if column.cells and column.position != value], notes)
    if value >= 0:
        notes.append(f"The values come from {table[value]}.")
        if value + 1 == len(names) < width and table[value + 1].kind in ("integer", "number"):
            doubt_split_numbers(notes)
    if direction is None:
        return Choice(ends, value, value in imaginary)
    return Choice(ends, value, value in imaginary, direction.position, str(direction.name), said[direction])


def _note_others(unused: list[Column], notes: Notes) -> None:
    """Say which columns were not read, and which of them would have been if values had been asked for."""
    likeliest = notes.value_names[:1] if notes.options.values is False else []
    unasked = [column for column in unused if (column.name or str(column.position)) in likeliest][:1]
    if ignored := [quoted(x.name) if x.name else str(x) for x in unused if x not in unasked]:
        notes.append(f"Ignored: {', '.join(ignored[:8])}.")
    if unasked:
        notes.append(f"Values were not asked for, so {unasked[0]} was not read.")


def doubt_split_numbers(notes: Notes) -> None:
    notes.doubt_values(
        Message(
            "Some rows have more fields than the header, so the delimiter may have cut values such as 1,250 in two. "
            "Quote such values, give the further column a name, or name the delimiter with ",
            Option("delimiter"),
            ".",
        )
    )


def _value_column(others: list[Column], repeats: list[str], notes: Notes) -> int:
    known: dict[str, Column] = {}
    for column in others:
        if column.name != "" or column.position:  # A first column without a name is an index.
            known[column.name if column.name and column.name not in known else str(column.position)] = column
    wanted = str(notes.options.values)
    for key in notes.folder_keys:  # Such a column only sorts the rows into files, unless it is said to be more.
        if key != wanted and not names_the_values(key):
            known.pop(key, None)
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
