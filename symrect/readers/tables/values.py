"""Rule 2: which column or attribute holds the values. Every format and every object in memory asks here.

The choice is certain if the user named it, or if its name says weight or value. So is the one numeric column of a plain
edge list, and the one numeric attribute if its name says an amount, such as `cost`. Ids, keys and times are never
taken. Any other choice is a doubt, and so is finding none where some column might have held them. A format that has a
place of its own for the values asks `Notes.wants_values` instead.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import IntEnum, auto
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.notes import SLOT_NAMES, Notes
from symrect.readers.sources.text import is_count
from symrect.readers.tables.fields import DATE, SAMPLE_ROWS, as_integer
from symrect.readers.tables.names import (
    AMOUNT,
    VALUE,
    WEIGHT,
    names_a_group,
    names_a_key,
    names_a_time,
    names_a_vertex,
    words_of,
)
from symrect.readers.tables.numbers import is_null, number_column, spells_number
from symrect.runtime import limits

# These match a name's words, in lower case and joined by spaces.
_MAY_BE_ID_OR_TIME = re.compile(
    r"(?!.* per )((.* )?(index|no|nr|pk|seq|serial|identifier|hash|record|(?!pa|b)\w+id|\w+key|rownum|\w?time|\w*stamp|"
    r"(time)?step|hour|minute|quarter|period|frame|snapshot|round|onset|seen|from|until|zeit|datum|jahr|fecha|année)"
    r"( \d+)?|.* number)"
)

_NUMBER_WITH_UNIT = re.compile(r"(\W{0,3}|[A-Z]{3} |[\w.]+\()\d[\d.,' \xa0]*(\D{0,8}|/\d+)|[=#].*|[\[{].*\d.*[\]}]")
_SECONDS = 3 * 10**8, 4 * 10**9  # Unix times from 1979 to 2096
_TIMES = [(_SECONDS[0] * 1000**k, _SECONDS[1] * 1000**k) for k in range(4)] + [(1900_01_01, 2100_01_01), (1900, 2100)]
_BYTES_PER_CELL = 24
_SHORTEST_COUNT, _SHORTEST_RISE = 10, 30  # Fewer values may count up, or never fall, by chance.


class _Rank(IntEnum):
    """How likely a column holds the values, the likeliest first."""

    CALLED_WEIGHT = auto()
    SAYS_WEIGHT = auto()
    SAYS_VALUE = auto()
    SAYS_AMOUNT = auto()
    NUMBERS = auto()
    COUNTS_UP = auto()  # These rise as row numbers or time steps do. From here on, a choice is never certain.
    UNLIKELY = auto()  # These are categories, or numbers with units. From here on, only the user can choose a column.
    LIKE_ID_OR_TIME = auto()  # These cast no doubt on another choice.


def choose_values(
    cells: Mapping[str, Sequence[Any]],
    notes: Notes,
    plain: bool = False,
    unnamed: bool = False,
    keys: Sequence[str] = (),
) -> str | None:
    """Record which columns or attributes could be the values, and return the one to read, if the user wants any.

    `cells` has the first cells of each. `plain` says that they are the other columns of an edge list. If they are
    `unnamed`, the user may call the likeliest `weight` or `value`. `keys` only number edges, or sort them into files.
    """
    ranks = {name: rank for name, found in cells.items() if (rank := _rank(name, found, name in keys))}
    candidates = sorted(ranks, key=ranks.__getitem__)
    notes.value_names = [name for name in candidates if ranks[name] < _Rank.UNLIKELY]
    wanted, best = notes.options.values, next(iter(notes.value_names), None)
    if not isinstance(wanted, bool):
        matches = [name for name in (str(wanted), *cells) if name in cells and name.lower() == str(wanted).lower()]
        matches += candidates if unnamed and str(wanted).lower() in SLOT_NAMES else []
        if not matches:
            known = ", ".join(list(dict.fromkeys([*candidates, *cells]))[:20])
            choice = f"Choose from: {known}" if known else "This source has no values"
            raise SymrectError(f"There is no column or attribute {quoted(wanted)} to take values from. {choice}.")
        return matches[0]
    if not wanted or not candidates:
        return None
    if best is not None:
        by_name = ranks[best] <= _Rank.SAYS_VALUE and not all(map(is_null, cells[best]))
        rivals = [name for name in candidates[1:] if ranks[name] <= (ranks[best] if by_name else _Rank.UNLIKELY)]
        if not rivals and ranks[best] <= (_Rank.NUMBERS if plain else _Rank.SAYS_AMOUNT):
            return best
    listed = ", ".join(map(_title, candidates[:12]))
    guess = "None was taken" if best is None else f"The likeliest is {_title(best)}"
    option = Option("values", choices=tuple(candidates))
    notes.doubt_values(
        Message(f"It is unclear whether the values are in: {listed}. {guess}. Name one with ", option, ".")
    )
    return None if notes.options.only_if_present else best


def attribute_values(
    columns: Mapping[str, list[Any]], notes: Notes, place: Callable[[int], str] | str, plain: bool = False
) -> np.ndarray | None:
    """Choose among the edges' attributes, and convert the chosen one. `number_column` explains `place`."""
    first = {name: first_filled(column) for name, column in columns.items()}
    chosen = choose_values(first, notes, plain, unnamed=all(map(str.isdigit, first)))
    return None if chosen is None else number_column([columns[chosen]], notes, place)


def columns_of(records: Iterable[Any]) -> dict[str, list[Any]]:
    """Turn dicts into a column for each key. A cell is None where its record lacks the key, or is no dict."""
    dicts = [record if isinstance(record, dict) else {} for record in records]
    keys = dict.fromkeys(chain.from_iterable(dicts))
    limits.check_memory(_BYTES_PER_CELL * len(dicts) * len(keys))
    return {str(key): [record.get(key) for record in dicts] for key in keys}


def first_filled(cells: Iterable[Any]) -> list[Any]:
    return list(islice((cell for cell in cells if not is_null(cell)), SAMPLE_ROWS))


def says_value(name: object) -> bool:
    """Tell whether a name alone makes its column the values."""
    return (_rank(str(name), (), False) or _Rank.NUMBERS) <= _Rank.SAYS_VALUE


def resembles_number(text: str) -> bool:
    """Tell whether text is a number, perhaps with a unit, a currency or brackets, or a formula for one."""
    return spells_number(text) or (_NUMBER_WITH_UNIT.fullmatch(text) is not None and not DATE.fullmatch(text))


def _title(name: str) -> str:
    return f"column {name}" if name.isdigit() else quoted(name)


def _rank(name: str, cells: Sequence[Any], is_key: bool) -> _Rank | None:
    """Return None for a column that cannot be meant as the values."""
    words, texts = words_of(name), [str(cell) for cell in cells if not is_null(cell)]
    if words in ("weight", "weights"):
        return _Rank.CALLED_WEIGHT
    if names_a_key(name):
        return None
    is_category = names_a_group(name) or names_a_vertex(name)
    if 2 * sum(map(spells_number, texts)) < len(texts):
        likely = 2 * sum(map(resembles_number, texts)) >= len(texts)
        return _Rank.UNLIKELY if likely and not names_a_time(name) and not is_category else None
    if names_a_time(name):  # A `travel_time` is a duration, unless its numbers are clearly points in time.
        return _Rank.LIKE_ID_OR_TIME if texts and "time" in words.split() and not are_times(texts) else None
    if is_category:
        return _Rank.UNLIKELY if texts else None
    for pattern, rank in ((WEIGHT, _Rank.SAYS_WEIGHT), (VALUE, _Rank.SAYS_VALUE)):
        if pattern.fullmatch(words):
            return rank
    if AMOUNT.fullmatch(words) and not (words == "data" and texts and are_times(texts)):  # It may mean a date.
        return _Rank.SAYS_AMOUNT
    if not texts:
        return None
    if is_key or _MAY_BE_ID_OR_TIME.fullmatch(words) or are_times(texts):
        return _Rank.LIKE_ID_OR_TIME
    integers = [int(text) for text in texts if is_count(text)]
    rises = len(integers) == len(texts) >= _SHORTEST_RISE and len(set(integers)) > 3 and integers == sorted(integers)
    return _Rank.COUNTS_UP if rises or (len(texts) >= _SHORTEST_COUNT and counts_up(texts)) else _Rank.NUMBERS


def are_times(texts: Sequence[str]) -> bool:
    """Tell whether all are Unix times, dates such as 20240131, or years. Only a Unix time may have a fraction."""
    wholes = [text.partition(".")[0] if len(text.partition(".")[0]) > 8 else text for text in texts]
    first = as_integer(wholes[0]) or 0
    return any(
        low <= first <= high and all(low <= (as_integer(x) or 0) <= high for x in wholes) for low, high in _TIMES
    )


def counts_up(texts: Sequence[str]) -> bool:
    """Tell whether each is the integer after the last."""
    return all(a is not None and a + 1 == b for a, b in pairwise(map(as_integer, texts)))
