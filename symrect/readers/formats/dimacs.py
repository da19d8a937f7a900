"""DIMACS: a `p` line with the sizes, then `e` lines for edges or `a` lines for arcs."""

import re

from symrect.errors import SymrectError, quoted
from symrect.graph import Graph
from symrect.readers.entries import check_count, check_shape, sized_graph
from symrect.readers.sources.source import Source
from symrect.readers.tables.integer_pairs import RowShape, data_lines, line_of_row, read_pairs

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
    n, declared = int(problem[2]), int(problem[3])
    check_shape(n, n)
    shape = RowShape(number, columns=(1, 2), comments="cn")  # `n` lines describe vertices
    tag = "a" if next(data_lines(source, shape), (0, "e"))[1].split()[:1] == ["a"] else "e"
    stray = re.compile(rb"^[ \t]*(?![cn \t\n]|%b[ \t]|\Z)" % tag.encode(), re.MULTILINE)
    if any(stray.search(block) for block in source.text.blocks(number)):
        for line_number, line in data_lines(source, shape):
            if stray.match(line.encode()):
                raise SymrectError(f"Line {line_number:,} should start with '{tag}': {quoted(line)}.")
    pairs = read_pairs(source, shape)
    graph = sized_graph(
        (n, n),
        pairs.first,
        pairs.second,
        source.notes,
        base=1,
        undirected=tag == "e",
        line_of=lambda row: line_of_row(source, shape, row),
    )
    # Some colouring instances list each edge both ways, and count it once.
    if not (tag == "e" and len(pairs) == 2 * declared == graph.nnz):
        check_count(declared, len(pairs), "edges")
    return graph
