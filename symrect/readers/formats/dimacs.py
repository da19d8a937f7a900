"""DIMACS: a `p` line with the sizes, then `e` lines for edges or `a` lines for arcs. PACE's edges have no letter."""

import re
from dataclasses import replace

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.entries import check_count, check_shape, refuse_bipartite, sized_graph
from symrect.readers.sources.source import Source
from symrect.readers.tables.integer_pairs import RowShape, data_lines, read_pairs, row_places, with_any_values
from symrect.readers.tables.values import choose_values

_DESCRIPTIONS = "cndvxf"  # comments, and lines that describe vertices, their geometry or the generator
_FLOW = ("low", "capacity", "cost")  # what an arc has in a problem of minimum-cost flow
_PROBLEM = re.compile(r"\s*p\s+([A-Za-z]\S*)\s+([0-9]{1,30})\s+([0-9]{1,30})\s*$")


def _problem(source: Source) -> tuple[int, re.Match[str] | None]:
    number, line = next(((number, line) for number, line in source.text.rows() if line.lstrip()[0] != "c"), (0, ""))
    return number, _PROBLEM.match(line)


def recognises(source: Source) -> bool:
    if _problem(source)[1]:
        return True
    tags = {line.split()[0] for _, line in source.text.rows()}
    return source.hints("dimacs") and bool(tags) and tags <= set("cpaen")


def read(source: Source) -> Graph:
    number, problem = _problem(source)
    if not problem:
        raise SymrectError("A DIMACS file needs a line such as 'p edge VERTICES EDGES' before its edges.")
    refuse_bipartite(source.notes)
    n, declared = int(problem[2]), int(problem[3])
    check_shape(n, n)
    shape = RowShape(number, comments=_DESCRIPTIONS)
    first = next(data_lines(source, shape), (0, "e"))[1].split() or ["e"]
    tag = "" if first[0].isdigit() else "a" if first[0] == "a" else "e"
    ids = 3 if tag else 2
    shape = replace(shape, columns=(ids - 2, ids - 1))
    row_start = rf"{tag}[ \t]" if tag else r"\d"
    stray = re.compile(rf"^[ \t]*(?![{_DESCRIPTIONS} \t\n]|{row_start}|\Z)".encode(), re.MULTILINE)
    if any(stray.search(block) for block in source.text.blocks(number)):
        for line_number, line in data_lines(source, shape):
            if stray.match(line.encode()):
                expected = repr(tag) if tag else "an id"
                raise SymrectError(f"Line {line_number:,} should start with {expected}: {quoted(line)}.")
    if len(first) > ids + 1:  # There is more than one number beside the ids, so no one place holds the values.
        names = _FLOW if problem[1] == "min" else map(str, range(ids, len(first)))
        cells = {name: [cell] for name, cell in zip(names, first[ids:], strict=False)}
        chosen = choose_values(cells, source.notes, unnamed=True)
        pairs = read_pairs(source, replace(shape, value=-1 if chosen is None else ids + list(cells).index(chosen)))
    else:
        pairs = with_any_values(source, shape, len(first))
    graph = sized_graph((n, n), replace(pairs, undirected=tag != "a"), source.notes, 1, row_places(source, shape))
    # Some colouring instances list each edge both ways and count it once, and others do the reverse.
    if not (tag != "a" and graph.nnz in (2 * declared, declared) and len(pairs) in (2 * declared, declared / 2)):
        check_count(declared, len(pairs), "edges")
    return graph
