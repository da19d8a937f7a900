"""KONECT edge lists, whose first comment gives the kind of graph and whose second may give its size."""

import re

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.entries import check_count, check_shape, listed_graph, sized_graph
from symrect.readers.notes import Declared
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import whole_numbers
from symrect.readers.tables.integer_pairs import RowShape, row_places, with_any_values

_KIND = re.compile(r"\s*%\s*(sym|asym|bip)(\s+[\w-]+)?\s*$", re.IGNORECASE)


def _top(source: Source) -> list[str]:
    return [*[line for line in source.text.head[:20] if line.strip()], "", ""][:2]


def recognises(source: Source) -> bool:
    return _KIND.match(_top(source)[0]) is not None


def read(source: Source) -> Graph:
    first, second = _top(source)
    found = _KIND.match(first)
    if not found:
        raise SymrectError("A KONECT file starts with '% sym', '% asym' or '% bip'.")
    kind = found[1].lower()
    size = whole_numbers(second.lstrip()[1:]) if second.lstrip().startswith("%") else None
    if size and len(size) == 3:
        check_shape(size[1], size[2])
    row = "".join(source.text.first_rows(1))
    shape = RowShape(delimiter="," if "," in "".join(row.split()[:1]) else " ")
    pairs = with_any_values(source, shape, len(row.replace(",", " ").split()))
    pairs.undirected, source.notes.declared = kind == "sym", Declared(separate_sides=kind == "bip")
    if kind == "bip":
        source.notes.append("The graph is bipartite: its rows and columns are separate sets of vertices.")
    if not size or len(size) != 3:
        return listed_graph(pairs, source.notes)
    check_count(size[0], len(pairs), "edges")
    return sized_graph((size[1], size[2]), pairs, source.notes, 1, row_places(source, shape))
