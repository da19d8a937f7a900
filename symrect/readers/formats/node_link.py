"""JSON: node-link data as NetworkX, D3, Cytoscape.js and the JSON Graph Format write it, or plain lists of edges."""

import json
import re
from typing import Any

from symrect.core.graph import Graph
from symrect.errors import SymrectError
from symrect.readers.errors import raising_damaged
from symrect.readers.named_edges import NamedEdges
from symrect.readers.notes import Notes
from symrect.readers.objects import from_sequence
from symrect.readers.sources.source import Source
from symrect.readers.tables.columns import named_ends
from symrect.readers.tables.frames import from_frame

_WRAPPERS = ("graph", "graphs", "elements", "data", "network")
_NO_GRAPH = (
    "This JSON holds no graph that symrect knows. It reads an object with 'nodes' and 'links' or 'edges', "
    "a list of pairs or of records, or an object of neighbour lists."
)


def recognises(source: Source) -> bool:
    start = "".join(line[:200].strip() for line in source.text.head[:20])
    return re.match(r'\{\s*["}]|\[\s*[\[{\]]', start) is not None


def read(source: Source) -> Graph:
    with raising_damaged("JSON", ValueError, RecursionError):
        data = json.loads(source.text.whole())
    if isinstance(data, list):
        return from_records(data, source.notes)
    for _ in range(3):
        inner = [data[key] for key in _WRAPPERS if isinstance(data, dict) and data.get(key) and "nodes" not in data]
        inner = [item[0] if isinstance(item, list) and len(item) == 1 else item for item in inner]
        graphs = (item for item in inner if isinstance(item, dict) and item.keys() & {"nodes", "edges", "links"})
        data = next(graphs, data)
    if not isinstance(data, dict):
        raise SymrectError(_NO_GRAPH)
    if data.get("format") == "symrect-result":
        raise SymrectError("This is a saved result, not a graph. Load its graph, and give this file with --result.")
    try:
        has_edges = data.keys() & {"links", "edges", "adjacency"}
        return (_node_link if has_edges else _neighbours)(data, source.notes)
    except (TypeError, AttributeError):
        raise SymrectError(_NO_GRAPH) from None


def from_records(records: list[Any], notes: Notes) -> Graph:
    if records and all(isinstance(record, dict) for record in records):
        import pandas as pd

        return from_frame(pd.DataFrame(records, dtype=object), notes)  # as objects, so that no integer is rounded
    return from_sequence(records, notes)


def _name(value: Any) -> Any:
    """Return a node's id. NetworkX writes a tuple as a list, and D3 replaces an id by the whole node."""
    if isinstance(value, dict):
        return _name(value.get("id", value.get("index", value.get("name"))))
    return tuple(map(_name, value)) if isinstance(value, list) else value


def _fields(item: Any) -> dict[str, Any]:
    nested = (item[key] for key in ("data", "attributes", "metadata") if isinstance(item.get(key), dict))
    return {key: value for found in (*nested, item) for key, value in found.items()}


def _node_link(data: dict[str, Any], notes: Notes) -> Graph:
    nodes, edges = data.get("nodes", []), NamedEdges(notes, "Item")
    nodes = [{"id": key} for key in nodes] if isinstance(nodes, dict) else nodes
    nodes = [_fields(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    names = [_name(node.get("id", node.get("key", node.get("name", k)))) for k, node in enumerate(nodes)]
    two_way = data.get("directed") is False or data.get("options", {}).get("type") == "undirected"
    if "adjacency" in data:
        lists = zip(names, data["adjacency"], strict=False)
        order = {name: k for k, name in enumerate(names)}
        links = [{**link, "source": name, "target": link.get("id")} for name, found in lists for link in found]
        if two_way:  # Each edge is listed at both its ends.
            links = [link for link in links if order[link["source"]] <= order.get(_name(link["target"]), len(order))]
    else:
        listed = data["links"] if "links" in data else data["edges"]
        links = [
            dict(zip(("source", "target", "weight"), link, strict=False)) if isinstance(link, list) else _fields(link)
            for link in listed
        ]
    keys = list(links[0]) if links else []
    source, target = notes.options.columns or [keys[k] for k in named_ends(keys) or ()] or ("source", "target")
    ends = [(_name(link.get(str(source))), _name(link.get(str(target)))) for link in links]
    known = set(names)
    ids = [end for pair in ends for end in pair]
    by_index = any(end not in known for end in ids) and all(type(end) is int for end in ids)  # as older D3 does
    for k, name in enumerate(names):
        edges.add_vertex(k if by_index and not isinstance(name, int) else name, name, k + 1)
    for k, (link, pair) in enumerate(zip(links, ends, strict=True), 1):
        attributes = {key: value for key, value in link.items() if key not in (source, target, "directed", "index")}
        edges.add_edge(*pair, two_way or link.get("directed") is False, k, attributes)
    return edges.graph(declared_only=bool(names))


def _neighbours(data: dict[str, Any], notes: Notes) -> Graph:
    if not data or not all(isinstance(found, list | dict) for found in data.values()):
        raise SymrectError(_NO_GRAPH)
    if named_ends(list(data)):
        import pandas as pd

        if len({len(found) for found in data.values()}) > 1:
            raise SymrectError("The sources and targets must be lists of one length.")
        return from_frame(pd.DataFrame(data), notes)
    others = [other for found in data.values() for other in found]
    linked = notes.options.bipartite or any(str(other) in data for other in others)
    if not all(type(other) in (int, str) for other in others) or not linked:
        raise SymrectError(_NO_GRAPH)
    edges = NamedEdges(notes, "Item")
    for k, name in enumerate(data, 1):
        edges.add_vertex(name, None, k)
    for k, (name, found) in enumerate(data.items(), 1):
        for other in found:
            detail = found[other] if isinstance(found, dict) else {}
            edges.add_edge(name, str(other), False, k, detail if isinstance(detail, dict) else {"weight": detail})
    return edges.graph(declared_only=False)
