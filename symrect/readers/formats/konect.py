"""KONECT edge lists, whose first comment gives the kind of graph and whose second may give its size."""

import re

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.entries import build_pattern, check_count, check_shape, integer_graph, note_not_mirrored
from symrect.readers.notes import Declared
from symrect.readers.ranks import rank_ids
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import whole_numbers
from symrect.readers.tables.integer_pairs import RowShape, graph_of_size, with_any_values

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
    kind, notes, bipartite = found[1].lower(), source.notes, source.options.bipartite
    size = whole_numbers(second.lstrip()[1:]) if second.lstrip().startswith("%") else None
    if size and len(size) == 3:
        check_shape(size[1], size[2])
    row = "".join(source.text.first_rows(1))
    shape = RowShape(delimiter="," if "," in "".join(row.split()[:1]) else " ")
    pairs = with_any_values(source, shape, len(row.replace(",", " ").split()))
    if kind == "bip":
        notes.declared = Declared(separate_sides=True)
        notes.append("The graph is bipartite: its rows and columns are separate sets of vertices.")
    if size and len(size) == 3:
        check_count(size[0], len(pairs), "edges")
        if kind == "sym" and bipartite:
            note_not_mirrored(notes)
        return graph_of_size((size[1], size[2]), pairs, source, shape, undirected=kind == "sym" and not bipartite)
    if kind != "bip" or bipartite or not len(pairs):
        return integer_graph(pairs.first, pairs.second, notes, kind == "sym", pairs.values)
    rows, cols = rank_ids(pairs.first), rank_ids(pairs.second)
    pattern = build_pattern((len(rows), len(cols)), pairs.first, pairs.second, notes, values=pairs.values)
    return notes.graph(pattern, rows, cols)
