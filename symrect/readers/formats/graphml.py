"""GraphML, read as a stream. A document that declares entities is refused before any is expanded."""

import re
from xml.parsers import expat

from symrect.errors import SymrectError
from symrect.graph import Graph
from symrect.readers.named_edges import NamedEdges
from symrect.readers.sources.source import Source


def recognises(source: Source) -> bool:
    """Any XML counts, so that other documents get a clear refusal. RDF triples also start with `<`."""
    start = "\n".join(source.text.head[:20]).lstrip()
    return re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b|html\b|gexf\b|svg\b)", start, re.IGNORECASE) is not None


def read(source: Source) -> Graph:
    parser = expat.ParserCreate(namespace_separator=" ")
    edges = NamedEdges()
    path: list[str] = []
    undirected: list[bool] = []  # the default of each open graph
    graphs = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal graphs
        tag, parent, line = name.rpartition(" ")[2], path[-1] if path else None, parser.CurrentLineNumber
        path.append(tag)
        if parent is None and tag != "graphml":
            raise SymrectError(f"This is an XML or HTML document of the kind <{tag[:40]}>, not GraphML.")
        if tag == "graph" and parent in ("graphml", "node", "edge"):
            graphs += parent == "graphml"
            if graphs > 1:
                raise SymrectError(f"Line {line:,}: the file holds a second graph. Save each in a file of its own.")
            undirected.append(attributes.get("edgedefault", "undirected") == "undirected")
        elif parent == "graph" and undirected and "data" not in path:
            if tag == "node":
                edges.add_vertex(attributes.get("id"), None, line)
            elif tag == "edge":
                two_way = attributes["directed"] in ("false", "0") if "directed" in attributes else undirected[-1]
                edges.add_edge(attributes.get("source"), attributes.get("target"), two_way, line)
            elif tag == "hyperedge":
                raise SymrectError(f"Line {line:,}: a hyperedge has no place in an adjacency matrix.")

    def end(name: str) -> None:
        if path.pop() == "graph" and path and path[-1] in ("graphml", "node", "edge"):
            undirected.pop()

    def refuse_entity(*declaration: object) -> None:
        raise SymrectError(f"Line {parser.CurrentLineNumber:,}: the XML declares entities, which are not allowed.")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = refuse_entity
    try:
        for piece in source.text.pieces():
            parser.Parse(piece if path or graphs else piece.lstrip(" \t\n"))
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise SymrectError(
            f"Line {error.lineno:,}: the XML is truncated or damaged ({expat.ErrorString(error.code)})."
        ) from None
    return edges.graph(source.notes)
