"""From pairs of ids to a graph: the rules for entries and vertices, which all readers share."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from numbers import Integral

import numpy as np

from symrect.core.graph import Graph
from symrect.core.graph_data import Labels
from symrect.engine.pairs import from_pairs
from symrect.engine.pattern import Pattern
from symrect.engine.valued import from_triples
from symrect.errors import SymrectError, quoted
from symrect.readers.notes import Notes
from symrect.readers.ranks import in_order_of_appearance, rank_ids
from symrect.runtime import limits
from symrect.runtime.threads import each

SIDES = ("row ids", "column ids")  # what messages call the ids of a bipartite graph's sources and targets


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
            "This graph declares one set of vertices, so it cannot be read as rows against columns. "
            "Leave out bipartite=True (--bipartite), or give its edges as an edge list."
        )


def build_pattern(
    shape: tuple[int, int],
    rows: np.ndarray,
    cols: np.ndarray,
    notes: Notes,
    undirected: bool | str = False,
    values: np.ndarray | None = None,
    reuse: bool = False,
) -> Pattern:
    """Merge repeated entries, and give an undirected graph both triangles. Indices must lie within `shape`.

    `undirected` may name a symmetry: `skew-symmetric` and `hermitian` change the mirrored values. With `reuse`, the
    pattern may take over the memory of `cols`.
    """
    listed, values = len(rows), None if notes.values_left_out else values
    if values is None and notes.counts_repeats:
        if not isinstance(wanted := notes.options.values, bool) and not notes.value_names:
            raise SymrectError(f"There is no column or attribute {quoted(wanted)}. This source has no values.")
        notes.append("There are no values, so each listed entry counts 1.")
        values = np.ones(listed, np.int64)
    check_shape(*shape, listed * (2 if undirected else 1))
    if values is not None:
        limits.check_memory(listed * (2 if undirected else 1) * limits.BYTES_PER_VALUED_ENTRY)
    if undirected:
        if shape[0] != shape[1]:
            raise SymrectError(f"The matrix is declared symmetric, but is {shape[0]:,} × {shape[1]:,}.")
        loops = len(np.unique(rows[rows == cols]))
        rows, cols, values = _mirrored(rows, cols, values, slice(None) if values is None else rows != cols, undirected)
        notes.append("The graph is symmetric or undirected, so each edge counts in both triangles.")
    pattern = from_pairs(shape, rows, cols, reuse=reuse) if values is None else from_triples(shape, rows, cols, values)
    if repeats := listed - ((pattern.nnz + loops) // 2 if undirected else pattern.nnz):
        what = "repeated or mirrored" if undirected else "repeated"
        added = "" if values is None else ", and added up their values"
        notes.append(f"Merged {repeats:,} {what} {'entry' if repeats == 1 else 'entries'}{added}.")
    return pattern


def _mirrored(
    rows: np.ndarray, cols: np.ndarray, values: np.ndarray | None, which: slice | np.ndarray, symmetry: bool | str
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Add the mirror image of some entries."""
    if values is not None:
        if symmetry == "skew-symmetric":
            values = values.astype(np.int64) if values.dtype.kind == "u" else values
        change = {"skew-symmetric": np.negative, "hermitian": np.conjugate}.get(str(symmetry), np.asarray)
        values = np.concatenate([values, change(values[which])])
    return np.concatenate([rows, cols[which]]), np.concatenate([cols, rows[which]]), values


def mirror_undirected_edges(
    rows: np.ndarray, cols: np.ndarray, values: np.ndarray | None, two_way: np.ndarray, notes: Notes
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None, bool]:
    """Mirror the edges marked in `two_way`. If all are, return them as they are with True, for `build_pattern`."""
    if notes.options.bipartite:  # `bipartite_graph` mirrors nothing, and says so.
        return rows, cols, values, bool(two_way.any())
    undirected = bool(len(rows) and two_way.all())
    if undirected or not two_way.any():
        return rows, cols, values, undirected
    notes.append("The graph mixes directed and undirected edges. The undirected ones count in both triangles.")
    return *_mirrored(rows, cols, values, two_way & (rows != cols), True), False


def sized_graph(
    shape: tuple[int, int],
    rows: np.ndarray,
    cols: np.ndarray,
    notes: Notes,
    *,
    base: int = 0,
    undirected: bool | str = False,
    values: np.ndarray | None = None,
    labels: Labels | None = None,
    col_labels: Labels | None = None,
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

    if faults := list(filter(None, each(first_out_of_range, [(rows, shape[0]), (cols, shape[1])]))):
        entry, ids, size = min(faults, key=lambda fault: fault[0])
        raise SymrectError(
            f"{place_of(entry)}: index {ids[entry]} is out of range; it must lie between {base} and {size + base - 1}."
            + (zero_advice if ids[entry] == 0 else "")
        )
    if base:
        each(lambda ids: np.subtract(ids, base, out=ids), [rows, cols])
    pattern = build_pattern(shape, rows, cols, notes, undirected, values, reuse=bool(base))
    if col_labels is None and (shape[0] != shape[1] or notes.options.bipartite or notes.declared.separate_sides):
        col_labels = range(base, shape[1] + base)
    return notes.graph(pattern, range(base, shape[0] + base) if labels is None else labels, col_labels)


def bipartite_graph(
    rows: np.ndarray,
    cols: np.ndarray,
    row_labels: Labels,
    col_labels: Labels,
    notes: Notes,
    undirected: bool = False,
    values: np.ndarray | None = None,
) -> Graph:
    """Build a graph from positions in two separate lists of labels. `cols` is overwritten."""
    if not len(rows):
        raise SymrectError("There are no edges.")
    notes.append("The sources are the rows and the targets are the columns. Each side has its own ids.")
    if undirected:
        note_not_mirrored(notes)
    pattern = build_pattern((len(row_labels), len(col_labels)), rows, cols, notes, values=values, reuse=True)
    return notes.graph(pattern, row_labels, col_labels)


def note_not_mirrored(notes: Notes) -> None:
    notes.append("Edges that are declared undirected were not mirrored, because rows and columns are separate sets.")


def integer_graph(
    first: np.ndarray, second: np.ndarray, notes: Notes, undirected: bool = False, values: np.ndarray | None = None
) -> Graph:
    """Build a graph from an edge list with integer ids. The arrays are overwritten."""
    undirected |= notes.declared.undirected
    if (shape := notes.declared.shape) and first.dtype != object:
        if undirected and notes.options.bipartite:
            note_not_mirrored(notes)
        base = first_id(shape, *((int(ids.min(initial=1)), int(ids.max(initial=0))) for ids in (first, second)))
        mirror = undirected and not notes.options.bipartite
        return sized_graph(shape, first, second, notes, base=base or 0, undirected=mirror, values=values)
    if not len(first):
        raise SymrectError("There are no edges.")
    if notes.options.bipartite:
        row_labels, col_labels = _number_integers([first], notes, SIDES[0]), _number_integers([second], notes, SIDES[1])
        return bipartite_graph(first, second, row_labels, col_labels, notes, undirected, values)
    labels = _number_integers([first, second], notes, "ids")
    shape = len(labels), len(labels)
    return notes.graph(build_pattern(shape, first, second, notes, undirected, values, reuse=True), labels)


def first_id(shape: tuple[int, int], *spans: tuple[int, int]) -> int | None:
    """Return 0 or 1 if ids that count from it fit a declared shape. `spans` has each side's lowest and highest id."""
    sides = list(zip(shape, spans, strict=True))
    return next((base for base in (0, 1) if all(base <= low and high < n + base for n, (low, high) in sides)), None)


def _number_integers(columns: list[np.ndarray], notes: Notes, what: str) -> Labels:
    """Replace the integer ids of one set of vertices, in place, by positions. Return the id at each position."""
    if notes.options.ids == "indices":
        if min(ids.min() for ids in columns) < 0:
            raise SymrectError(f"{what.capitalize()} cannot serve as indices, because some are negative.")
        n = int(max(ids.max() for ids in columns)) + 1
        check_shape(n, n)
        return range(n)
    labels = rank_ids(*columns)
    if int(labels[-1]) - int(labels[0]) >= len(labels):
        notes.append(
            f"{what.capitalize()} run from {labels[0]} to {labels[-1]} with gaps. "
            f"The {len(labels):,} that occur are the vertices."
        )
    return labels


def labelled_graph(
    first: np.ndarray,
    second: np.ndarray,
    labels: Sequence[Hashable],
    notes: Notes,
    undirected: bool = False,
    values: np.ndarray | None = None,
) -> Graph:
    """Build a graph from an edge list given as positions in `labels`, which are in order of first appearance."""
    if not len(first):
        raise SymrectError("There are no edges.")
    undirected |= notes.declared.undirected
    if notes.options.bipartite:
        rows, row_labels = _number_side(first, labels, notes, SIDES[0])
        cols, col_labels = _number_side(second, labels, notes, SIDES[1])
        return bipartite_graph(rows, cols, row_labels, col_labels, notes, undirected, values)
    names = label_array(labels)
    if _count_as_integers(labels, notes, "ids"):
        return integer_graph(names[first], names[second], notes, undirected, values)
    return notes.graph(build_pattern((len(names), len(names)), first, second, notes, undirected, values), names)


def _number_side(codes: np.ndarray, labels: Sequence[Hashable], notes: Notes, what: str) -> tuple[np.ndarray, Labels]:
    """Number the labels that occur on one side. Return each edge's position on that side, and the side's labels."""
    used, positions = in_order_of_appearance(codes)
    own = [labels[k] for k in used.tolist()]
    if not _count_as_integers(own, notes, what):
        return positions, label_array(own)
    ids = label_array(own)[positions]
    return ids, _number_integers([ids], notes, what)


def _count_as_integers(labels: Sequence[Hashable], notes: Notes, what: str) -> bool:
    integers = notes.options.ids != "labels" and all(isinstance(label, Integral) for label in labels)
    if notes.options.ids == "indices" and not integers:
        raise SymrectError(f"{what.capitalize()} cannot serve as indices, because some are not integers.")
    return integers


def label_array(labels: Sequence[Hashable]) -> np.ndarray:
    if all(issubclass(kind, Integral) for kind in set(map(type, labels))):
        with suppress(OverflowError):
            return np.fromiter(map(int, labels), np.int64, len(labels))  # type: ignore[arg-type]
    return np.fromiter(labels, object, len(labels))
