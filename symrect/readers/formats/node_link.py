"""JSON: node-link data as NetworkX, D3, Cytoscape.js and the JSON Graph Format write it, or plain lists of edges."""

import json
import re
from itertools import chain, compress
from operator import not_
from typing import Any

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.declarations import declared_in, is_undirected, may_name_direction
from symrect.readers.entries import first_id
from symrect.readers.errors import Damaged
from symrect.readers.named_edges import NamedEdges
from symrect.readers.notes import Notes
from symrect.readers.objects import from_sequence
from symrect.readers.own_attributes import OwnAttributes
from symrect.readers.sources.source import Source
from symrect.readers.tables.ends import Column, choose_ends
from symrect.readers.tables.fields import ENOUGH_ROWS, SAMPLE_ROWS
from symrect.readers.tables.frames import from_frame
from symrect.readers.tables.names import named_ends, similarly_named_ends
from symrect.readers.tables.typed import as_texts
from symrect.runtime import limits

_WRAPPERS = ("graph", "graphs", "elements", "data", "network")
_OF_GRAPH = ("options", "graph", "metadata", "meta", "attributes")  # These may say what kind of graph it is.
_BYTES_AFTER = {"{": 200, "[": 100, ",": 50, '"': 10}  # what Python's objects take for each of these characters
_NO_GRAPH = (
    "This JSON holds no graph that symrect knows. It reads an object with 'nodes' and 'links' or 'edges', "
    "a list of pairs or of records, or an object of neighbour lists."
)


def recognises(source: Source) -> bool:
    start = "".join(line[:200].strip() for line in source.text.head[:20])
    return re.match(r"""\{\s*["'}/]|\[\s*[\[{\]]""", start) is not None


def checked_memory(text: str, copies: int = 1) -> int:
    """Estimate the memory that parsing takes, and refuse the text if that is above the limit."""
    needed = 3 * len(text) + copies * sum(text.count(letter) * size for letter, size in _BYTES_AFTER.items())
    limits.check_memory(needed)
    return needed


def read(source: Source) -> Graph:
    text, notes = source.text.whole(), source.notes
    held = checked_memory(text, copies=2 if text[:100].lstrip().startswith("[") else 1)  # A list becomes a table.
    data = _parsed(text)
    if isinstance(data, list) and not _are_elements(data):
        return from_records(data, notes)
    declarations: dict[str, Any] = {}
    for _ in range(4):  # What a wrapper declares holds for the graph inside it.
        if isinstance(data, list):
            is_edge = ["source" in item["data"] for item in data]
            data = {"nodes": list(compress(data, map(not_, is_edge))), "edges": list(compress(data, is_edge))}
        if not isinstance(data, dict):
            raise SymrectError(_NO_GRAPH)
        for entries in (*map(data.get, _OF_GRAPH), data):
            declarations |= entries if isinstance(entries, dict) else {}
        inner = [data[key] for key in _WRAPPERS if data.get(key) and "nodes" not in data]
        inner = [item[0] if isinstance(item, list) and len(item) == 1 else item for item in inner]
        graphs = (
            x for x in inner if _are_elements(x) or (isinstance(x, dict) and x.keys() & {"nodes", "edges", "links"})
        )
        data = next(graphs, data)
    if declarations.get("format") == "symrect-result":
        raise SymrectError(
            Message(
                "This is a saved result, not a graph. Load its graph, and give this file with ", Option("result"), "."
            )
        )
    try:
        has_edges = data.keys() & {"links", "edges", "adjacency"}
        if has_edges or named_ends(list(data)):
            nodes = data.get("nodes", data.get("vertices"))
            notes.declared = declared_in({"n": nodes if type(nodes) is int else None} | declarations)
            if nodes and type(nodes) is not int:  # Nodes that are listed are one set.
                notes.declared = notes.declared._replace(separate_sides=False)
        return (_node_link if has_edges else _neighbours)(data, notes, NamedEdges(notes, "Item", held))
    except (TypeError, AttributeError):
        raise SymrectError(_NO_GRAPH) from None


def contents(source: Source) -> Any:
    checked_memory(text := source.text.whole(), copies=2)
    return _parsed(text)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        # If something closes after the fault, or all was closed before it, the text was not cut there.
        if re.search(r"[\]}]", text[error.pos :]) or error.msg == "Extra data":
            found = quoted(text[error.pos : error.pos + 20])
            raise SymrectError(f"Line {error.lineno:,} is not valid JSON, at {found}: {error.msg}.") from None
        raise Damaged(f"The JSON is truncated or damaged ({error}).") from None
    except (ValueError, RecursionError) as error:
        raise SymrectError(f"The JSON is nested too deeply, or holds too long a number ({error}).") from None


def _are_elements(items: Any) -> bool:
    """Cytoscape.js may keep its nodes and edges in one list."""
    is_list = isinstance(items, list) and len(items) > 0
    return is_list and all(isinstance(item, dict) and isinstance(item.get("data"), dict) for item in items)


def from_records(records: list[Any], notes: Notes) -> Graph:
    if records and all(isinstance(record, dict) for record in records):
        import pandas as pd

        limits.check_memory(24 * len(records) * len(set().union(*records)))
        return from_frame(pd.DataFrame(records, dtype=object), notes)  # as objects, so that no integer is rounded
    return from_sequence(records, notes)


def _name(value: Any) -> Any:
    """Return a node's id. NetworkX writes a tuple as a list, and D3 replaces an id by the whole node."""
    if isinstance(value, dict):
        return _name(value.get("id", value.get("index", value.get("name"))))
    return tuple(map(_name, value)) if isinstance(value, list) else value


def _fields(item: Any) -> dict[str, Any]:
    """Return an item's keys, with those of the objects inside it. A list has two ends, and then unnamed attributes."""
    if isinstance(item, list):
        item = dict(zip(("source", "target", *map(str, range(2, len(item)))), item, strict=False))
    if dict not in map(type, item.values()):
        return item
    nested = [key for key, value in item.items() if isinstance(value, dict) and key not in ("source", "target")]
    inner = {key: value for name in nested for key, value in _fields(item[name]).items()}
    return inner | {key: value for key, value in item.items() if key not in nested}


def _node_link(data: dict[str, Any], notes: Notes, edges: NamedEdges) -> Graph:
    nodes, two_way = data.get("nodes", data.get("vertices", [])), notes.declared.undirected
    if isinstance(nodes, dict):
        nodes = [(node if isinstance(node, dict) else {}) | {"id": key} for key, node in nodes.items()]
    nodes = [] if type(nodes) is int else [_fields(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    names = [
        _name(next((node.pop(key) for key in ("id", "key", "name") if key in node), k)) for k, node in enumerate(nodes)
    ]
    if "adjacency" in data:
        links, order = [], {name: k for k, name in enumerate(names)}
        for name, found in zip(names, data["adjacency"], strict=False):
            for link in found:
                link.update(source=name, target=link.pop("id", None))
                if not two_way or order[name] <= order.get(_name(link["target"]), len(order)):  # It is listed twice.
                    links.append(link)
    else:
        links = data["links"] if "links" in data else data["edges"]
        links = list(links.values()) if isinstance(links, dict) else links
    are_lists = any(isinstance(link, list) for link in links[:1])
    for k, link in enumerate(links):  # in place, to save memory
        links[k] = _fields(link)
    pair = _end_keys(links[:SAMPLE_ROWS], notes, named=not are_lists or bool(names) or bool(notes.options.columns))
    if names:  # An edge must then end at a node, which checks the choice.
        notes.if_ends_share_no_id = ""
    plain = are_lists or not names
    ids = [_name(link.pop(key, None)) for link in links for key in pair]
    known, spelt = set(names), {str(name): name for name in names}
    strangers = set(ids) - known
    if strangers and all(str(end) in spelt for end in strangers):  # The node "7" is named as 7, or the reverse.
        ids = [end if end in known else spelt[str(end)] for end in ids]
    elif strangers and all(type(end) is int for end in ids):
        if names:  # Older D3 names a node by its position.
            ids = [names[end] if 0 <= end < len(names) and type(names[end]) is not int else end for end in ids]
        elif (shape := notes.declared.shape) and not notes.has_two_sets:
            limits.check_size(shape[0], subject="The graph declares")
            base = first_id(shape, *[(min(ids), max(ids))] * 2) or 0
            names = range(base, shape[0] + base)  # type: ignore[assignment]
    for k, name in enumerate(names, 1):
        edges.add_vertex(name, None, k)
    edges.of_vertices = OwnAttributes(dict(enumerate(nodes)))
    directions = list(filter(may_name_direction, set().union(*links)))
    for k, link in enumerate(links):
        own = bool(directions) and any(is_undirected(key, str(link.get(key))) for key in directions)
        edges.add_edge(ids[2 * k], ids[2 * k + 1], own, k + 1, link)
    return edges.graph(declared_only=bool(names), plain=plain, undirected=two_way)


def _end_keys(links: list[dict[str, Any]], notes: Notes, named: bool) -> list[str]:
    keys = list(dict.fromkeys(chain.from_iterable(links)))
    if len(keys) < 2:
        return ["source", "target"]
    if (
        named
        and len(links) < ENOUGH_ROWS
        and not (notes.options.columns or named_ends(keys) or similarly_named_ends(keys))
    ):
        raise SymrectError(
            Message(
                f"It is unclear which keys hold an edge's ends: {', '.join(keys[:12])}. Use ", Option("columns"), "."
            )
        )
    cells = (list(as_texts(_name(link.get(key)) for link in links)) for key in keys)
    table = [Column(k, keys[k] if named else None, own) for k, own in enumerate(cells)]
    return [keys[k] for k in choose_ends(table, notes)]


def _neighbours(data: dict[str, Any], notes: Notes, edges: NamedEdges) -> Graph:
    lists = {key: found for key, found in data.items() if isinstance(found, list | dict) and key != "shape"}
    if named_ends(list(lists)):
        import pandas as pd

        if len({len(found) for found in lists.values()}) > 1:
            raise SymrectError("The sources and targets must be lists of one length.")
        return from_frame(pd.DataFrame(lists), notes)
    if not data or not all(isinstance(found, list | dict) for found in data.values()):
        raise SymrectError(_NO_GRAPH)
    others = [other for found in data.values() for other in found]
    linked = notes.options.bipartite or any(str(other) in data for other in others)
    if not all(type(other) in (int, str) for other in others) or not linked:
        raise SymrectError(_NO_GRAPH)
    is_full = all(isinstance(found, dict) and found.keys() == data.keys() for found in data.values())
    if is_full and any(cell in (0, None) for found in data.values() for cell in found.values()):
        reading = "Every vertex lists every other, so this was read as a matrix whose outer keys are the rows."
        advice = Message("pandas writes the columns there. Confirm with ", Option("format", "json"), ".")
        notes.warn_unless(bool(notes.options.format), reading, advice)
    for k, name in enumerate(data, 1):
        edges.add_vertex(name, None, k)
    for k, (name, found) in enumerate(data.items(), 1):
        for other in found:
            detail = found[other] if isinstance(found, dict) else {}
            if is_full and detail in (0, None):
                continue
            edges.add_edge(name, str(other), False, k, detail if isinstance(detail, dict) else {"weight": detail})
    return edges.graph(declared_only=False)
