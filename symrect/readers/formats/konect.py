"""KONECT edge lists, whose first comment gives the kind of graph and whose second may give its size."""

import re
from dataclasses import replace

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.entries import build_pattern, check_count, check_shape, integer_graph, sized_graph
from symrect.readers.ranks import rank_ids
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import whole_numbers
from symrect.readers.tables.integer_pairs import RowShape, line_of_row, read_pairs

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
    kind, notes = found[1].lower(), source.notes
    size = whole_numbers(second.lstrip()[1:]) if second.lstrip().startswith("%") else None
    if size and len(size) == 3:
        check_shape(size[1], size[2])
    shape = RowShape(delimiter="," if "," in next(source.text.rows(), (0, " "))[1].split(" ")[0] else " ")
    if len(next(source.text.rows(), (0, ""))[1].replace(",", " ").split()) > 2 and notes.wants_values():
        shape = replace(shape, value=2)
    pairs = read_pairs(source, shape)
    if kind == "bip":
        notes.append("The graph is bipartite: its rows and columns are separate sets of vertices.")
    if size and len(size) == 3:
        check_count(size[0], len(pairs), "edges")
        return sized_graph(
            (size[1], size[2]),
            pairs.first,
            pairs.second,
            notes,
            base=1,
            undirected=kind == "sym",
            values=pairs.values,
            line_of=lambda row: line_of_row(source, shape, row),
        )
    if kind != "bip" or not len(pairs):
        return integer_graph(pairs.first, pairs.second, notes, kind == "sym", pairs.values)
    rows, cols = rank_ids(pairs.first), rank_ids(pairs.second)
    pattern = build_pattern((len(rows), len(cols)), pairs.first, pairs.second, notes, values=pairs.values)
    return notes.graph(pattern, rows, cols)
