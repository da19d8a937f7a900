"""Which two columns of a table hold an edge's ends, judging by their names."""

import re
from collections.abc import Sequence

from symrect.errors import SymrectError, quoted

_SOURCES = {"source", "from", "src"}
_TARGETS = {"target", "to", "dst", "dest", "destination", "tgt", "trg"}
_OTHER_PAIRS = [("origin", "destination"), ("start", "end"), ("row", "col"), ("row", "column"), ("parent", "child")]
_NOT_AN_END = re.compile(r"(unnamed0|index|indexlevel0|id|edge|edgeid|weight|w|value|time|timestamp|date|type|)")


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


def _stem(name: object) -> str:
    return re.sub(r"^(node|vertex|id)?(.+?)(node|vertex)?(id|name|label)?$", r"\2", _plain(name))


def named_ends(names: Sequence[object], strict: bool = False) -> tuple[int, int] | None:
    """Return the columns whose names say source and target. `strict` leaves out words that may be labels."""
    for spelt in ([_plain(name) for name in names], [_stem(name) for name in names]):
        pairs = [(_SOURCES, _TARGETS)] + ([] if strict else [({a}, {b}) for a, b in _OTHER_PAIRS])
        for sources, targets in pairs:
            first = [k for k, name in enumerate(spelt) if name in sources]
            second = [k for k, name in enumerate(spelt) if name in targets]
            if first and second:
                return first[0], second[0]
    return None


def requested_ends(names: Sequence[object], wanted: Sequence[str | int], width: int) -> tuple[int, int]:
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


def choose_ends(names: Sequence[object], wanted: Sequence[str | int] | None, notes: list[str]) -> tuple[int, int]:
    """Pick the source and target columns, and note any guess or ignored column."""
    if len(names) < 2:
        raise SymrectError(f"An edge list needs two columns, and this has {len(names)}.")
    ends = named_ends(names) if wanted is None else requested_ends(names, wanted, len(names))
    if ends is None:
        likely = [k for k, name in enumerate(names) if not _NOT_AN_END.fullmatch(_plain(name))]
        if len(likely) < 2:
            likely = [k for k, name in enumerate(names) if _plain(name) not in ("", "unnamed0")]
        ends = (likely[0], likely[1]) if len(likely) > 1 else (0, 1)
    others = [quoted(name) if name != "" else "an unnamed column" for k, name in enumerate(names) if k not in ends]
    ignored = f" Ignored: {', '.join(others[:8])}." if others else ""
    notes.append(f"Edges run from column {quoted(names[ends[0]])} to {quoted(names[ends[1]])}.{ignored}")
    return ends
