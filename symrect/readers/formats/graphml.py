"""GraphML, with nested graphs flattened."""

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.named_edges import NamedEdges
from symrect.readers.sources.source import Source
from symrect.readers.sources.xml import events, root_tag
from symrect.readers.tables.numbers import is_null

_HOLDS_GRAPH = ("graphml", "node", "edge")


def recognises(source: Source) -> bool:
    """Accept any XML, so that other kinds of document get an error that names them."""
    return root_tag(source) is not None


def read(source: Source) -> Graph:
    edges, graphs = NamedEdges(source.notes), 0
    undirected: list[bool] = []  # the default of each open graph
    names, defaults, data, key = dict[str, str](), dict[str, str](), dict[str, str](), ""
    own, nodes, node_names, node_key = edges.of_vertices, list[int](), dict[str, str](), ""
    for opens, path, attributes, text, line in events(source, "graphml", "GraphML"):
        parent, tag = ("", *path)[-2:]
        if "data" in path[:-1]:
            if path[path.index("data") - 1] == "edge" and not is_null(text):  # yEd nests an edge's label here.
                data[tag] = text
        elif tag == "graph" and parent in _HOLDS_GRAPH:
            graphs += opens and parent == "graphml"
            if graphs > 1:
                raise SymrectError(f"Line {line:,}: the file holds a second graph. Save each in a file of its own.")
            undirected[:] = [*undirected, attributes.get("edgedefault") != "directed"] if opens else undirected[:-1]
        elif tag == "key" and opens:
            key = attributes.get("id", "") if attributes.get("for", "all") in ("edge", "all") else ""
            names[key] = attributes.get("attr.name", key)
            node_key = attributes.get("attr.name", attributes.get("id", ""))
            node_key = node_key if attributes.get("for", "all") in ("node", "all") else ""
            node_names[attributes.get("id", "")] = node_key
            own.texts |= {node_key} if attributes.get("attr.type") == "string" else set()
        elif (parent, tag) == ("key", "default") and not opens:
            defaults |= {names[key]: text} if key else {}
            own.defaults |= {node_key: text} if node_key else {}
        elif (parent, tag) == ("node", "data") and not opens and nodes and text.strip():
            name = attributes.get("key", "")
            own.records.setdefault(nodes[-1], {})[node_names.get(name) or name] = text
        elif (parent, tag) == ("edge", "data") and not opens and not is_null(text):
            data[names.get(attributes.get("key", ""), attributes.get("key", ""))] = text
        elif parent != "graph" or not undirected:
            continue
        elif tag == "node":  # A node may hold a graph with further nodes.
            nodes[:] = [*nodes, edges.add_vertex(attributes.get("id"), None, line)] if opens else nodes[:-1]
        elif tag == "edge" and not opens:
            two_way = attributes.pop("directed") in ("false", "0") if "directed" in attributes else undirected[-1]
            ends = attributes.pop("source", None), attributes.pop("target", None)
            attributes.pop("id", None)
            edges.add_edge(*ends, two_way, line, defaults | attributes | data)
            data = {}
        elif tag == "hyperedge":
            raise SymrectError(f"Line {line:,}: a hyperedge has no place in an adjacency matrix.")
    return edges.graph()
