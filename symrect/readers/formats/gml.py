"""GML: nested lists of keys and values. Repeated edges are allowed, and merged."""

import html
import re

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.declarations import is_undirected
from symrect.readers.named_edges import NamedEdges
from symrect.readers.sources.source import Source

_TOKEN = re.compile(r'\n|"[^"]*"?|#[^\n]*|[\[\]]|[^\s\[\]"]+')


def recognises(source: Source) -> bool:
    start = "\n".join(source.text.first_rows(12))
    return (
        re.search(r'^[ \t]*(\w+[ \t]+("[^"]*"|[\d.]+)[ \t]+)*graph\s*\[', start, re.MULTILINE | re.IGNORECASE)
        is not None
    )


def read(source: Source) -> Graph:
    text = source.text.whole()
    edges = NamedEdges(source.notes, bytes_held=2 * len(text))
    lists: list[tuple[str, dict[str, str], int]] = [("", {}, 1)]  # each open list's key, values and line
    key: str | None = None
    line, graphs = 1, []
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(lists) > 1:
            name, values, began = lists.pop()
            inside_graph = len(lists) == 2 and lists[1][0] == "graph"
            if inside_graph and name == "node":
                # A node without an id is one that no edge can name.
                label = values.pop("label", values.get("id", ""))
                vertex = edges.add_vertex(values.pop("id", (began, match.start())), label, began)
                if values:
                    edges.of_vertices.records[vertex] = values
            elif inside_graph and name == "edge":
                edges.add_edge(values.pop("source", None), values.pop("target", None), False, began, values)
            elif len(lists) == 1 and name == "graph":
                graphs.append(values)
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            is_attribute = len(lists) == 3 and lists[2][0] == "node" and token.lower() not in ("id", "label")
            key = token if is_attribute else token.lower()
        elif key is None or token == "]":
            raise SymrectError(f"Line {line:,}: GML needs a key and then its value, but has {quoted(token)}.")
        elif token == "[":
            lists.append((key, {}, line))
            key = None
        else:
            lists[-1][1][key], key = html.unescape(token.strip('"')), None
        line += token.count("\n")
    if len(lists) > 1:
        raise SymrectError(f"The list opened on line {lists[-1][2]:,} is never closed. The file may be truncated.")
    if len(graphs) != 1:
        raise SymrectError(f"A GML file must hold one graph, and this holds {len(graphs)}.")
    return edges.graph(undirected=bool(is_undirected("directed", graphs[0].get("directed", "0"))))
