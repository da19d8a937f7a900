"""Cytoscape's simple interaction format: a vertex, a kind of relation, and any number of its neighbours."""

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.named_edges import NamedEdges
from symrect.readers.sources.source import Source
from symrect.readers.tables.fields import SAMPLE_ROWS

_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts-with", "interacts_with"}


def recognises(source: Source) -> bool:
    if source.options.describes_table:
        return False
    rows = [_fields(line) for line in source.text.first_rows(SAMPLE_ROWS)]
    relations = {row[1] for row in rows if len(row) > 2}
    return source.hints("sif") or (bool(relations) and relations <= _RELATIONS and all(len(row) != 2 for row in rows))


def _fields(line: str, tabs: bool = False) -> list[str]:
    return [field for field in map(str.strip, line.split("\t" if tabs or "\t" in line else None)) if field]


def read(source: Source) -> Graph:
    """Where a file has tabs, names may hold spaces."""
    tabs, edges = any("\t" in line.strip() for line in source.text.head), NamedEdges(source.notes)
    for number, line in source.text.lines():
        fields = [] if line.startswith("# ") else _fields(line, tabs)
        if len(fields) == 2:
            place = source.notes.line(number)
            raise SymrectError(f"{place} has a missing id; a relation needs both its ends: {quoted(line)}.")
        if fields:
            edges.mention(fields[0], number)
        for other in fields[2:]:
            edges.add_edge(fields[0], other, False, number, {"interaction": fields[1]})
    source.notes.append("Each relation was taken as an edge from its first vertex, whatever its kind.")
    return edges.graph(declared_only=False)
