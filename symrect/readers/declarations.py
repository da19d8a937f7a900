"""Rule 4: what a file declares holds. That is its size, that it is undirected, and that its sides are separate.

This reads the declarations that have no fixed place in a format: named entries beside the edges, and comments.
`entries.listed_graph` applies them.
"""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.readers.notes import Declared, Notes

TILES = "symrect-tiles"
_LATEST_TILES = 2
# These match a name in lower case, without its spaces and underscores.
_SIZE = re.compile("n|(n|num|numberof)(nodes|vertices)|(node|vertex)count")
_ROWS, _COLS = re.compile("(n|num)rows"), re.compile("(n|num)(cols|columns)")
_BIPARTITE = re.compile("(is)?bipartite")
_FLAG = re.compile("(is)?(un)?directed")
_DIRECTION = re.compile("(edge|link|graph|defaultedge)?(type|kind|mode)|direction|edgedefault")
_IS_UNDIRECTED = {"undirected": True, "mutual": True, "directed": False}
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_SAYS_UNDIRECTED = re.compile(  # This matches a comment, such as `Undirected graph` or `this is an undirected network`.
    r"\s*((this|it) is )?(an? )?(\w*weighted,? )?undirected(,? \w*weighted)?( (graph|network)\b|\W*$)"
)


def may_name_direction(name: object) -> bool:
    return bool(_FLAG.fullmatch(_key(name)) or _DIRECTION.fullmatch(_key(name)))


@lru_cache(2**10)
def is_undirected(name: str, text: str) -> bool | None:
    """Read an entry such as `directed: false` or `Type: Undirected`. Return None if it is about something else."""
    if _FLAG.fullmatch(_key(name)) and text.lower() in _TRUTH:
        return _TRUTH[text.lower()] == ("un" in _key(name))
    return _IS_UNDIRECTED.get(text.lower()) if may_name_direction(name) else None


def _key(name: object) -> str:
    return re.sub(r"[\W_]", "", str(name).lower())


def _as_shape(size: Any) -> tuple[int, int] | None:
    """Accept one whole number, or a list or an array of one or two."""
    parts = size if isinstance(size, list) else [size]
    numbers = [n for part in parts[:3] for n in (part.ravel()[:3].tolist() if isinstance(part, np.ndarray) else [part])]
    are_whole = all(type(n) is int or (type(n) is float and n.is_integer()) for n in numbers)
    return (int(numbers[0]), int(numbers[-1])) if 0 < len(numbers) <= 2 and are_whole else None


def declared_in(entries: Mapping[str, Any]) -> Declared:
    """`entries` are the arrays of an archive, the keys of a JSON object, or a table's metadata."""

    def named(pattern: re.Pattern[str]) -> list[Any]:
        return [entries[name] for name in entries if pattern.fullmatch(_key(name))]

    sizes = [entries.get("shape"), *named(_SIZE), *map(list, zip(named(_ROWS), named(_COLS), strict=False))]
    shape = next(filter(None, map(_as_shape, sizes)), None)
    if "format_version" not in entries or str(entries.get("format")) != TILES:
        undirected = any(is_undirected(name, str(entries[name])[:20]) for name in entries if may_name_direction(name))
        return Declared(shape, undirected, any(_TRUTH.get(str(x).lower()) for x in named(_BIPARTITE)))
    if (version := str(entries["format_version"])) not in map(str, range(1, _LATEST_TILES + 1)):
        raise SymrectError(
            f"These tiles have format version {quoted(version)}, and this release reads up to version "
            f"{_LATEST_TILES}. Upgrade symrect."
        )
    # Where the columns have an order of their own, row k and column k are different vertices.
    own = entries.get("col_permutation")
    return Declared(shape, separate_sides=own is not None and not np.array_equal(own, entries.get("permutation", ())))


def declared_in_metadata(metadata: Mapping[bytes, bytes] | None) -> Declared:
    """Arrow and Parquet keep their metadata as text. A permutation is only compared, so it stays text."""
    entries: dict[str, Any] = {}
    for key, text in (metadata or {}).items():
        with suppress(ValueError, RecursionError):
            entries[key.decode()] = text.decode()  # This stays if the text is no JSON.
            entries[key.decode()] = json.loads(text) if len(text) < 100 else text
    return declared_in(entries)


def declared_in_comments(top: str, count: int | None, listed: int, notes: Notes) -> Declared:
    """Read the comments above an edge list of `listed` rows, as SNAP writes them. `count` is a lone number there."""
    comments = re.findall(r"^[ \t]*[#%](.*)", top.lower(), re.MULTILINE)
    text, n = "\n".join(comments), None if count == listed else count
    vertices, edges = (
        re.search(rf"\b(?:{word}) ?[:=] *(\d{{1,19}})(?![.,]?\d)", text) for word in ("nodes|vertices", "edges")
    )
    if vertices and edges and int(edges[1]) != listed:
        notes.append(f"A comment speaks of {int(edges[1]):,} edges, but the file lists {listed:,}.")
    elif vertices:
        n = int(vertices[1])
    undirected = any(is_undirected(*pair) for pair in re.findall(r"(\w+) ?[:=] *(\w+)", text))
    undirected |= any(map(_SAYS_UNDIRECTED.match, comments))
    shape = (n, n) if n and not notes.options.bipartite and notes.options.ids == "auto" else None
    return Declared(shape, undirected, only_if_ids_fit=True)
