"""GEXF, Gephi's format. Times are ignored, so a dynamic graph has every edge that it ever has."""

from symrect.core.graph import Graph
from symrect.readers.named_edges import NamedEdges
from symrect.readers.sources.source import Source
from symrect.readers.sources.xml import events, root_tag


def recognises(source: Source) -> bool:
    return root_tag(source) == "gexf"


def read(source: Source) -> Graph:
    edges, default, of_edges = NamedEdges(source.notes), "undirected", False
    titles, data = dict[str, str](), dict[str, str]()
    for opens, path, attributes, _, line in events(source, "gexf", "GEXF"):
        parent, tag = ("", *path)[-2:]
        if (parent, tag) == ("edges", "edge") and not opens:
            two_way = attributes.get("type", default) != "directed"
            data |= {"weight": attributes["weight"]} if "weight" in attributes else {}
            edges.add_edge(attributes.get("source"), attributes.get("target"), two_way, line, data)
            data = {}
        elif not opens:
            continue
        elif tag == "graph":
            default = attributes.get("defaultedgetype", default)
        elif tag == "attributes":
            of_edges = attributes.get("class") == "edge"
        elif tag == "attribute" and of_edges:
            titles[attributes.get("id", "")] = attributes.get("title", "")
        elif (parent, tag) == ("nodes", "node"):
            edges.add_vertex(attributes.get("id"), attributes.get("label") or None, line)
        elif path[-3:] == ("edge", "attvalues", "attvalue"):
            name = attributes.get("for", attributes.get("id", ""))
            data[titles.get(name) or name] = attributes.get("value", "")
    return edges.graph()
