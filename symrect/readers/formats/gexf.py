"""GEXF, Gephi's format. Times are ignored, so a dynamic graph has every edge that it ever has."""

from symrect.core.graph import Graph
from symrect.readers.named_edges import NamedEdges
from symrect.readers.sources.source import Source
from symrect.readers.sources.xml import events, root_tag
from symrect.readers.tables.numbers import is_null


def recognises(source: Source) -> bool:
    return root_tag(source) == "gexf"


def read(source: Source) -> Graph:
    edges, default, of_edges = NamedEdges(source.notes), "undirected", False
    titles, defaults, data, title = dict[str, str](), dict[str, str](), dict[str, str](), ""
    own, vertex, node_titles = edges.of_vertices, 0, dict[str, str]()
    for opens, path, attributes, text, line in events(source, "gexf", "GEXF"):
        parent, tag = ("", *path)[-2:]
        if (parent, tag) == ("edges", "edge") and not opens:
            two_way = attributes.get("type", default) != "directed"
            for name in ("weight", "label"):
                if attributes.get(name):
                    data[name] = attributes[name]
            edges.add_edge(attributes.get("source"), attributes.get("target"), two_way, line, defaults | data)
            data = {}
        elif (parent, tag) == ("attribute", "default") and not opens:
            (defaults if of_edges else own.defaults)[title] = text
        elif not opens:
            continue
        elif tag == "graph":
            default = attributes.get("defaultedgetype", default)
        elif tag == "attributes":
            of_edges = attributes.get("class") == "edge"
        elif tag == "attribute":
            title = attributes.get("title") or attributes.get("id", "")
            (titles if of_edges else node_titles)[attributes.get("id", "")] = title
            own.texts |= {title} if attributes.get("type") == "string" and not of_edges else set()
        elif (parent, tag) == ("nodes", "node"):
            vertex = edges.add_vertex(attributes.get("id"), attributes.get("label") or None, line)
        elif path[-3:] == ("node", "attvalues", "attvalue"):
            name = attributes.get("for", attributes.get("id", ""))
            own.records.setdefault(vertex, {})[node_titles.get(name, name)] = attributes.get("value")
        elif path[-3:] == ("edge", "attvalues", "attvalue") and not is_null(attributes.get("value")):
            name = attributes.get("for", attributes.get("id", ""))
            data[titles.get(name, name)] = attributes["value"]
    return edges.graph()
