"""What the name of a column says that it holds: an edge's end, ids, values, groups, positions or times."""

import re
from collections.abc import Sequence
from itertools import product

_SOURCES, _TARGETS = ("source", "from", "src"), ("target", "to", "dst", "dest", "destination", "tgt", "trg")
_PAIRS = [*zip(_SOURCES, _TARGETS, strict=False)], [*product(_SOURCES, _TARGETS)]  # Those that match come first.
_OTHER_PAIRS = [
    *[("origin", "destination"), ("origin", "dest"), ("start", "end"), ("row", "col"), ("row", "column")],
    *[("parent", "child"), ("subject", "object"), ("head", "tail"), ("sender", "receiver"), ("sender", "recipient")],
    *[("lhs", "rhs"), ("citing", "cited"), ("follower", "followee"), ("follower", "followed")],
]
_VERTEX, _LABEL = "node|vertex", "id|name|label"
# These match a name's words, in lower case and joined by spaces.
# The groups called `of_edge` can only be about an edge itself, and so are never its ends.
_ID = re.compile(
    r"(?P<of_edge>id|edge( ?id)?|suid|key|index)|(.* )?(ids?|[sug]?u?uid|key|idx)( \d+)?|id .*|index level \d+|"
    r"unnamed \d+|link|row"
)
_CATEGORY = re.compile(  # This includes what describes one of an edge's ends, and not the edge.
    r"(?P<of_edge>type|relation|predicate|interaction)|(source|target|src|dst|from|to|node|vertex) .*|(.* )?"
    r"(type|kind|class|category|group|cluster|part|partition|community|layer|label|name|code|zip|color|version|directed)"
)
_POSITION = re.compile(r"(.* )?(position|pos|rank)|new( .*)?|i ?perm|inv ?perm")
WEIGHT = re.compile(r"(.*[a-z ])?weights?( .*)?|wg?t")
VALUE = re.compile(r"(?!(.* )?[pqe] value)(.* |\w{3,})?values?( .*)?|vals?|w")
AMOUNT = re.compile(r"data|count|score|rating|stars|cost|amount")
_TIME = re.compile(
    r"(?!.* per )(.* )?((date|unix)?time|date|(time)?stamp|ts|epoch|day|week|month|year)( (s|ms|us|ns|utc|unix))?"
    r"|.*ed (at|on)|(date|year) .*|t|(start|end|creation)(time|date)?|when|since|created|updated"
)
_PAIRED_SUFFIXES = [("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("u", "v"), ("x", "y")]
_KINDS_OF_THING = re.compile(
    "(user|customer|client|person|member|author|actor|student|player|voter|patient|doc|document|site|gene|drug|order|"
    "item|product|movie|film|book|song|track|artist|paper|article|course|team|group|event|tag|term|word|topic|species|"
    "disease|store|company|project|page|post|business|sku|employee|reviewer|account|recipe|plant)s?"
)
_ROLE = re.compile(  # A word for a vertex, or for its role in an edge, says nothing of its kind.
    "friend|neighbo|follow|parent|child|manager|boss|other|node|vertex|partner|contact|peer|source|target|link|"
    "cit(ed|es|ing|at)|ref|mention|winner|loser|sender|receiver|recipient|^pre|next|^from|^to$|payee|trustee|ed$"
)


def plain_name(name: object) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"(?<=[a-z])\(.*\)$", "", str(name).lower()))  # Neo4j has `:START_ID(Person)`


def words_of(name: object) -> str:
    """Return a name's words in lower case, joined by spaces: `edge weight` for `edgeWeight` or `EDGE_WEIGHT`."""
    return " ".join(re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).lower()))


def _stem(name: object) -> str:
    return re.sub(rf"^({_VERTEX}|id)?(.+?)({_VERTEX})?({_LABEL})?$", r"\2", plain_name(name))


def _stem_of_id(name: object) -> str:
    """Return `user` for `userId` or `user_no`, and nothing for a name that is not marked as an id."""
    found = re.fullmatch(r"(.+?)(id|idx|index|key|no|number|code)", plain_name(name))
    return found[1] if found else ""


def named_ends(names: Sequence[object], strict: bool = False) -> tuple[int, int] | None:
    """Return the columns named like source and target. `strict` ignores pairs such as `parent` and `child`."""
    groups = [*_PAIRS, *([] if strict else ([pair] for pair in _OTHER_PAIRS))]
    for spelt in ([plain_name(name) for name in names], [_stem(name) for name in names]):
        for pairs in groups:
            if found := [(spelt.index(a), spelt.index(b)) for a, b in pairs if a in spelt and b in spelt]:
                return min(found)
    return None


def similarly_named_ends(names: Sequence[object]) -> tuple[int, int] | None:
    """Return the first two columns named alike, such as `node1` and `node2`, or `from_city` and `to_city`."""
    spelt, phrases = [plain_name(name) for name in names[:50]], [words_of(name) for name in names[:50]]
    for k, name in enumerate(spelt):
        for one, other in _PAIRED_SUFFIXES if name != "x" and not name.isdigit() else ():
            found = re.fullmatch(rf"(.*){one}(id|name)?", name)
            partner = f"{found[1]}{other}{found[2] or ''}" if found else ""
            if partner and partner in spelt[k:]:
                return k, spelt.index(partner, k)
        if name.endswith("id") and len(name) > 2 and name in spelt[k + 1 :]:
            return k, spelt.index(name, k + 1)
        start, _, rest = phrases[k].partition(" ")
        for one, other in (*_PAIRS[1], *_OTHER_PAIRS):
            if start == one and f"{other} {rest}" in phrases and may_be_end(rest):
                j = phrases.index(f"{other} {rest}")
                return (k, j) if one in _SOURCES or k < j else (j, k)  # Other roles imply no direction.
    return None


def name_two_kinds(first: object, second: object, numbered: bool = False) -> bool:
    """Tell whether two names stand for different kinds of thing, as `userId` and `movieId` or `author` and `paper`.

    Ids that are `numbered` overlap whatever they stand for, so there it is enough that one name is a kind of thing.
    """
    marked = [_stem_of_id(name) for name in (first, second)]
    a, b = (found or _stem(name) for found, name in zip(marked, (first, second), strict=True))
    if a in b or b in a or min(len(a), len(b)) < 3 or _ROLE.search(a) or _ROLE.search(b):
        return False
    kinds = [_KINDS_OF_THING.fullmatch(stem) for stem in (a, b)]
    return (numbered and any(kinds)) or all(kind or mark for kind, mark in zip(kinds, marked, strict=True))


def names_a_time(name: object) -> bool:
    return _TIME.fullmatch(words_of(name)) is not None


def may_be_end(name: object) -> bool:
    """Rule out the names that say nothing but index, key, kind, time or value. `user_id` and `cell_type` say more."""
    is_of_edge = any(
        found and found["of_edge"] for found in (own.fullmatch(words_of(name)) for own in (_ID, _CATEGORY))
    )
    return not (is_index(name) or is_of_edge or names_a_time(name) or names_the_values(name))


def names_the_values(name: object) -> bool:
    words = words_of(name)
    return not names_a_key(name) and any(pattern.fullmatch(words) for pattern in (WEIGHT, VALUE, AMOUNT))


def names_a_key(name: object) -> bool:
    """Tell whether a column is called an id, a key or an index, of whatever thing."""
    return _ID.fullmatch(words_of(name)) is not None


def names_an_id(name: object) -> bool:
    """Tell whether a name stands for the ids of some things, as `userId` or `movie` do."""
    return (names_a_key(name) and not is_index(name)) or _KINDS_OF_THING.fullmatch(_stem(name)) is not None


def names_a_vertex(name: object) -> int:
    """Return 2 for a name such as `node`, 1 for one such as `id`, which may be that of a row too, and 0 for others."""
    found = re.fullmatch(rf"(({_VERTEX})s?|vertices)?({_LABEL})?", plain_name(name))
    return 0 if not found or not found[0] else 2 if found[1] else 1


def names_a_group(name: object) -> bool:
    return not names_a_vertex(name) and _CATEGORY.fullmatch(words_of(name).removesuffix(" id")) is not None


def names_a_position(name: object) -> bool:
    return _POSITION.fullmatch(words_of(name)) is not None


def is_index(name: object) -> bool:
    return plain_name(name) in ("", "unnamed0", "indexlevel0")
