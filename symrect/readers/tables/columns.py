"""What the names of a table's columns say: which two hold an edge's ends (source and target), and which values."""

import re
from collections.abc import Sequence

from symrect.errors import SymrectError, quoted

_SOURCES = {"source", "from", "src"}
_TARGETS = {"target", "to", "dst", "dest", "destination", "tgt", "trg"}
_OTHER_PAIRS = [
    *[("origin", "destination"), ("origin", "dest"), ("start", "end"), ("row", "col"), ("row", "column")],
    *[("parent", "child"), ("subject", "object"), ("head", "tail"), ("sender", "receiver"), ("sender", "recipient")],
    *[("lhs", "rhs"), ("citing", "cited"), ("follower", "followee"), ("follower", "followed")],
]
_INDEX_OR_TIME = (
    r"unnamed0|index|indexlevel0|id|edge|edgeid|suid|key|(creation|start|end)?(time|timestamp|date)(time|datetime)?|"
)
_NOT_AN_END = re.compile(rf"{_INDEX_OR_TIME}|weight|w|value|type|relation|predicate|interaction")
_NOT_A_VALUE = re.compile(rf"{_INDEX_OR_TIME}|ts|day|month|year")
_PAIRED_SUFFIXES = [("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("x", "y")]


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"(?<=[a-z])\(.*\)$", "", str(name).lower()))  # Neo4j has `:START_ID(Person)`


def _stem(name: object) -> str:
    return re.sub(r"^(node|vertex|id)?(.+?)(node|vertex)?(id|name|label)?$", r"\2", _plain(name))


def named_ends(names: Sequence[object], strict: bool = False) -> tuple[int, int] | None:
    """Return the columns named like source and target. `strict` ignores pairs such as `parent` and `child`."""
    for spelt in ([_plain(name) for name in names], [_stem(name) for name in names]):
        pairs = [(_SOURCES, _TARGETS)] + ([] if strict else [({a}, {b}) for a, b in _OTHER_PAIRS])
        for sources, targets in pairs:
            first = [k for k, name in enumerate(spelt) if name in sources]
            second = [k for k, name in enumerate(spelt) if name in targets]
            if first and second:
                return first[0], second[0]
    return None


def similarly_named_ends(names: Sequence[object]) -> tuple[int, int] | None:
    """Return the first two columns named alike, such as `node1` and `node2`, or `Interactor A` and `Interactor B`."""
    spelt = [_plain(name) for name in names[:50]]
    for k, name in enumerate(spelt):
        for one, other in _PAIRED_SUFFIXES if len(name) > 1 and not name.isdigit() else ():
            found = re.fullmatch(rf"(.+){one}(id|name)?", name)
            partner = f"{found[1]}{other}{found[2] or ''}" if found else ""
            if partner and partner in spelt[k:]:
                return k, spelt.index(partner, k)
        if name.endswith("id") and len(name) > 2 and name in spelt[k + 1 :]:
            return k, spelt.index(name, k + 1)
    return None


def may_be_end(name: object) -> bool:
    return not _NOT_AN_END.fullmatch(_plain(name))


def may_be_value(name: object) -> bool:
    return not _NOT_A_VALUE.fullmatch(_plain(name))


def is_index(name: object) -> bool:
    return _plain(name) in ("", "unnamed0", "indexlevel0")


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
