"""From pairs of ids to a graph: the rules for entries and vertices, which all readers share.

A reader collects `Edges`, and then calls one of three functions. `listed_graph` takes the ids that occur as the
vertices, `sized_graph` takes indices into a declared shape, and `build_graph` takes positions that are already checked.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.core.graph_data import GraphData, Labels
from symrect.engine.pairs import from_pairs
from symrect.engine.valued import from_triples
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.notes import Notes
from symrect.readers.ranks import in_order_of_appearance, rank_ids
from symrect.runtime import limits
from symrect.runtime.threads import each

_LONG_WITHOUT_REPEATS = 8  # In fewer rows, an id may not repeat by chance.
SIDES = ("row ids", "column ids")  # what messages call the ids of a bipartite graph's sources and targets


@dataclass
class Edges:
    """`undirected` is a flag for all edges, an array of one for each, or a matrix's symmetry, such as `hermitian`."""

    first: np.ndarray
    second: np.ndarray
    values: Any = None
    undirected: Any = False
    labels: Any = None  # If this is a list, the ids are positions in it. It is in order of first appearance.

    def __len__(self) -> int:
        return len(self.first)


def check_shape(rows: int, cols: int, entries: int = 0) -> None:
    if min(rows, cols) < 1:
        raise SymrectError(f"The matrix is {rows} × {cols}: it has no vertices.")
    limits.check_size(max(rows, cols), entries, "The graph declares")


def check_count(declared: int, found: int, what: str = "entries") -> None:
    if declared != found:
        cause = " It may be truncated." if found < declared else ""
        raise SymrectError(f"The file declares {declared:,} {what}, but holds {found:,}.{cause}")


def refuse_bipartite(notes: Notes) -> None:
    """Refuse the `bipartite` option, for a source that declares one set of vertices."""
    if notes.options.bipartite:
        raise SymrectError(
            Message(
                "This graph declares one set of vertices, so it cannot be read as rows against columns. Do without ",
                Option("bipartite"),
                ", or give its edges as an edge list.",
            )
        )


def listed_graph(edges: Edges, notes: Notes) -> Graph:
    """Build a graph from an edge list, whose arrays are overwritten. What `notes.declared` says of it holds."""
    declared, labels, ends = notes.declared, edges.labels, [edges.first, edges.second]
    if not len(edges) and not declared.shape:
        raise SymrectError("There are no edges.")
    if labels is not None and _are_integers(labels, notes):
        integers = label_array(labels)
        ends, labels = [integers[side] for side in ends], None
    edges = Edges(ends[0], ends[1], edges.values, edges.undirected | declared.undirected)
    if declared.shape and labels is None and ends[0].dtype != object:
        base = first_id(declared.shape, *((int(ids.min(initial=1)), int(ids.max(initial=0))) for ids in ends))
        if base is not None or not declared.only_if_ids_fit:
            return sized_graph(declared.shape, edges, notes, base=base or 0)
    if notes.has_two_sets:
        notes.append("The sources are the rows and the targets are the columns. Each side has its own ids.")
        (edges.first,), own = _numbered(ends[:1], labels, notes, SIDES[0])
        (edges.second,), col_own = _numbered(ends[1:], labels, notes, SIDES[1])
        return build_graph(edges, notes, own, col_own, reuse=True)
    (edges.first, edges.second), own = _numbered(ends, labels, notes, "ids")
    return build_graph(edges, notes, own, reuse=labels is None)


def first_id(shape: tuple[int, int], *spans: tuple[int, int]) -> int | None:
    """Return 0 or 1 if ids that count from it fit a declared shape. `spans` has each side's lowest and highest id."""
    sides = list(zip(shape, spans, strict=True))
    return next((base for base in (0, 1) if all(base <= low and high < n + base for n, (low, high) in sides)), None)


def _numbered(columns: list[np.ndarray], labels: Any, notes: Notes, what: str) -> tuple[list[np.ndarray], Labels]:
    """Number one set of vertices. Return the columns as positions, and the id at each position."""
    if labels is not None and len(columns) == 1:  # One side has only some of the labels, which may all be integers.
        used, positions = in_order_of_appearance(columns[0])
        columns, labels = [positions], [labels[k] for k in used.tolist()]
        if _are_integers(labels, notes):
            columns, labels = [label_array(labels)[positions]], None
    if notes.options.ids == "indices":
        if labels is not None or min(ids.min() for ids in columns) < 0:
            fault = "negative" if labels is None else "not integers"
            raise SymrectError(f"{what.capitalize()} cannot serve as indices, because some are {fault}.")
        n = int(max(ids.max() for ids in columns)) + 1
        check_shape(n, n)
        return columns, range(n)
    if labels is not None:
        return columns, label_array(labels)
    found = rank_ids(*columns)
    if int(found[-1]) - int(found[0]) >= len(found):
        span = f"{what.capitalize()} run from {found[0]} to {found[-1]} with gaps."
        notes.append(f"{span} The {len(found):,} that occur are the vertices.")
    return columns, found


def _are_integers(labels: Sequence[Hashable], notes: Notes) -> bool:
    return notes.options.ids != "labels" and all(isinstance(label, Integral) for label in labels)


def sized_graph(
    shape: tuple[int, int],
    edges: Edges,
    notes: Notes,
    base: int = 0,
    place_of: Callable[[int], str] = lambda entry: f"Entry {entry + 1:,}",
    zero_advice: str = "",
) -> Graph:
    """Build a graph of a declared size. The indices count from `base`, and are overwritten unless that is 0."""
    check_shape(*shape)

    def first_out_of_range(side: tuple[np.ndarray, int]) -> tuple[int, np.ndarray, int] | None:
        ids, size = side
        if len(ids) and (ids.min() < base or ids.max() >= size + base):
            return int(np.argmax((ids < base) | (ids >= size + base))), ids, size
        return None

    if faults := list(filter(None, each(first_out_of_range, [(edges.first, shape[0]), (edges.second, shape[1])]))):
        entry, ids, size = min(faults, key=lambda fault: fault[0])
        fault = (
            f"{place_of(entry)}: index {ids[entry]} is out of range; it must lie between {base} and {size + base - 1}."
        )
        raise SymrectError(Message(fault, zero_advice if ids[entry] == 0 else ""))
    if base:
        each(lambda ids: np.subtract(ids, base, out=ids), [edges.first, edges.second])
    labels, col_labels = (range(base, size + base) for size in shape)
    two_sets = shape[0] != shape[1] or notes.has_two_sets
    return build_graph(edges, notes, labels, col_labels if two_sets else None, reuse=bool(base))


def build_graph(
    edges: Edges, notes: Notes, labels: Labels, col_labels: Labels | None = None, reuse: bool = False
) -> Graph:
    """Merge repeated entries, and give undirected edges both triangles. The ends are positions among the labels.

    With `col_labels`, rows and columns are two sets of vertices. With `reuse`, the graph may keep `edges.second`.
    """
    shape = len(labels), len(labels if col_labels is None else col_labels)
    edges = replace(edges, values=_values(edges, notes))
    if not isinstance(two_way := edges.undirected, str):
        edges.undirected = bool(np.any(two_way))
        if edges.undirected and notes.has_two_sets and col_labels is not None:
            notes.append("Undirected edges were not mirrored, because rows and columns are separate sets.")
            edges.undirected = False
        elif edges.undirected and not np.all(two_way):
            notes.append("The graph mixes directed and undirected edges. The undirected ones count in both triangles.")
            edges = _mirrored(edges, two_way & (edges.first != edges.second))
    listed, undirected = len(edges), bool(edges.undirected)
    check_shape(*shape, listed * (1 + undirected))
    if edges.values is not None:
        limits.check_memory(listed * (1 + undirected) * limits.BYTES_PER_VALUED_ENTRY)
    if undirected:
        if shape[0] != shape[1]:
            raise SymrectError(f"The matrix is declared symmetric, but is {shape[0]:,} × {shape[1]:,}.")
        is_loop = edges.first == edges.second
        loops = len(np.unique(edges.first[is_loop]))
        edges = _mirrored(edges, slice(None) if edges.values is None else ~is_loop)
        notes.append("The graph is symmetric or undirected, so each edge counts in both triangles.")
    if edges.values is None:
        pattern = from_pairs(shape, edges.first, edges.second, reuse=reuse)
    else:
        pattern = from_triples(shape, edges.first, edges.second, edges.values)
    if repeats := listed - ((pattern.nnz + loops) // 2 if undirected else pattern.nnz):
        what = "repeated or mirrored" if undirected else "repeated"
        added = "" if edges.values is None else ", and added up their values"
        notes.append(f"Merged {repeats:,} {what} {'entry' if repeats == 1 else 'entries'}{added}.")
    if notes.if_ends_share_no_id:
        is_source = pattern.indptr[1:] > pattern.indptr[:-1]
        if not any(is_source[part].any() for part in np.array_split(pattern.indices, pattern.nnz // 2**16 + 1)):
            notes.warn(notes.if_ends_share_no_id)
    for axis, warning in notes.if_never_repeated.items():
        if shape[axis] == listed >= _LONG_WITHOUT_REPEATS:
            notes.warn(warning)
    data = GraphData(pattern, labels, col_labels)
    data.has_repeats = repeats > 0
    return notes.attached_to(Graph(data))


def _values(edges: Edges, notes: Notes) -> np.ndarray | None:
    if edges.values is not None or not notes.counts_repeats:
        return None if notes.values_left_out else edges.values
    if not isinstance(wanted := notes.options.values, bool) and not notes.value_names:
        raise SymrectError(f"There is no column or attribute {quoted(wanted)}. This source has no values.")
    notes.append("There are no values, so each listed entry counts 1.")
    return np.ones(len(edges), np.int64)


def _mirrored(edges: Edges, which: slice | np.ndarray) -> Edges:
    """Add the mirror image of some edges. A skew or Hermitian symmetry changes their values."""
    first, second, values = edges.first, edges.second, edges.values
    if values is not None:
        if edges.undirected == "skew-symmetric" and values.dtype.kind == "u":
            values = values.astype(np.int64)
        change = {"skew-symmetric": np.negative, "hermitian": np.conjugate}.get(edges.undirected, np.asarray)
        values = np.concatenate([values, change(values[which])])
    return Edges(np.concatenate([first, second[which]]), np.concatenate([second, first[which]]), values)


def label_array(labels: Sequence[Hashable]) -> np.ndarray:
    if all(issubclass(kind, Integral) for kind in set(map(type, labels))):
        with suppress(OverflowError):
            return np.fromiter(map(int, labels), np.int64, len(labels))  # type: ignore[arg-type]
    return np.fromiter(labels, object, len(labels))
