"""What the names of a table's columns say: which two hold an edge's ends (source and target)."""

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
_NOT_AN_END = re.compile(
    r"unnamed0|index|indexlevel0|id|edge|edgeid|suid|key|weight|w|value|type|relation|predicate|interaction|"
)
_TIME = re.compile(
    r"(.* )?((date|unix)?time|date|(time)?stamp|ts|epoch|day|week|month|year)( (s|ms|us|ns|utc|unix))?"
    r"|.*ed (at|on)|(date|year) .*|t|(start|end|creation)(time|date)?|when|since|created|updated"
)
_PAIRED_SUFFIXES = [("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("u", "v"), ("x", "y")]
_KINDS_OF_THING = re.compile(
    "(user|customer|client|person|member|author|actor|student|player|voter|patient|doc|document|site|gene|drug|order|"
    "item|product|movie|film|book|song|track|artist|paper|article|course|team|group|event|tag|term|word|topic|species|"
    "disease|store|company|project|page|post|business|sku)s?"
)
_ROLE = re.compile("friend|neighbo|follow|parent|child|manager|other|node|vertex")


def _plain(name: object) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"(?<=[a-z])\(.*\)$", "", str(name).lower()))  # Neo4j has `:START_ID(Person)`


def words_of(name: object) -> str:
    """Return a name's words in lower case, joined by spaces: `edge weight` for `edgeWeight` or `EDGE_WEIGHT`."""
    return " ".join(re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower()))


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
        for one, other in _PAIRED_SUFFIXES if name != "x" and not name.isdigit() else ():
            found = re.fullmatch(rf"(.*){one}(id|name)?", name)
            partner = f"{found[1]}{other}{found[2] or ''}" if found else ""
            if partner and partner in spelt[k:]:
                return k, spelt.index(partner, k)
        if name.endswith("id") and len(name) > 2 and name in spelt[k + 1 :]:
            return k, spelt.index(name, k + 1)
    return None


def name_two_kinds(first: object, second: object) -> bool:
    """Tell whether two names stand for different kinds of thing, as `userId` and `movieId` or `author` and `paper`."""
    a, b = _stem(first), _stem(second)
    if a in b or b in a or min(len(a), len(b)) < 3 or _ROLE.search(f"{a} {b}"):
        return False
    return all(_plain(name).endswith("id") or _KINDS_OF_THING.fullmatch(_stem(name)) for name in (first, second))


def names_a_time(name: object) -> bool:
    return _TIME.fullmatch(words_of(name)) is not None


def may_be_end(name: object) -> bool:
    return not (_NOT_AN_END.fullmatch(_plain(name)) or names_a_time(name))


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
