"""METIS: a header with the sizes, then one line of neighbours for each vertex."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from symrect.core.graph import Graph
from symrect.engine.hashing import entry_checksum
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.entries import Edges, build_graph, check_count, check_shape, refuse_bipartite
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, whole_numbers
from symrect.readers.tables.fields import is_number
from symrect.readers.tables.integer_pairs import parse_lists
from symrect.readers.tables.numbers import number_column
from symrect.runtime.threads import each, streamed


@dataclass(frozen=True)
class _Header:
    line: int
    vertices: int
    edges: int
    leading: int  # numbers before the neighbours: a size and weights
    step: int  # 2 where a weight follows each neighbour


def _header(source: Source) -> _Header | None:
    number, line = next(source.text.rows(), (0, ""))
    fields = whole_numbers(line) or []
    code = f"{fields[2] if len(fields) > 2 else 0:03}"
    if not 2 <= len(fields) <= 4 or len(code) > 3 or set(code) - {"0", "1"}:
        return None
    sizes, weights, edge_weights = map(int, code)
    if code == "100" and _is_multigraph(source, number, fields[1]):
        sizes = 0
    return _Header(number, fields[0], fields[1], sizes + weights * max([*fields[3:], 1]), 1 + edge_weights)


def _is_multigraph(source: Source, skip: int, edges: int) -> bool:
    """In the tenth DIMACS challenge, the code 100 stands for repeated edges and self-loops, not for vertex sizes."""
    rows = [line.split() for _, line in source.text.lines(skip) if not is_comment(line)]
    loops = sum(row.count(str(vertex)) for vertex, row in enumerate(rows, 1))
    return sum(map(len, rows)) in (2 * edges, 2 * edges - loops)


def _neighbours(header: _Header, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, list[int], list[str]]]:
    for number, line in lines:
        if is_comment(line):
            continue
        fields = line.split()
        listed = fields[header.leading :]
        found = whole_numbers(" ".join(listed[:: header.step]))
        weights = fields[: header.leading] + (listed[1::2] if header.step == 2 else [])
        if found is None or len(listed) % header.step or not all(map(is_number, weights)):
            raise SymrectError(f"Line {number:,} is not a list of neighbours as the header describes: {quoted(line)}.")
        for vertex in found:
            if not 1 <= vertex <= header.vertices:
                raise SymrectError(
                    f"Line {number:,}: index {vertex} is out of range; it must lie between 1 and {header.vertices}."
                )
        yield number, found, listed[1::2] if header.step == 2 else []


def recognises(source: Source) -> bool:
    """An edge list can start with the same numbers, so the lines must also mirror each other."""
    header, text = _header(source), source.text
    if header is None or source.options.describes_table:
        return False
    widths = {len(line.split()) for line in text.head[header.line :] if line.strip() and not is_comment(line)}
    if source.hints("metis") and len(widths) > 1:
        return True
    try:
        lists = [found for _, found, _ in _neighbours(header, enumerate(text.head[header.line :]))]
    except SymrectError:
        return False
    if any(lists[header.vertices :]):
        return False
    pairs = {(u, v) for u, found in enumerate(lists, 1) for v in found}
    checkable = [(u, v) for u, v in pairs if v <= len(lists)]
    if any(u == v or (v, u) not in pairs for u, v in checkable):
        return False
    if text.complete and len(pairs) == 2 * header.edges:
        return bool(pairs) or source.hints("metis") or len(lists) >= header.vertices > 1  # Blank lines are vertices.
    return source.hints("metis") or len(widths) > 2 or len(checkable) > 8


def read(source: Source) -> Graph:
    header = _header(source)
    if header is None:
        raise SymrectError("A METIS file starts with its numbers of vertices and edges, and an optional format code.")
    n = header.vertices
    refuse_bipartite(source.notes)
    check_shape(n, n, 2 * header.edges)
    keep = header.step == 2 and source.notes.wants_values()
    degrees, cols, values = _read_quickly(source, header) or _read_slowly(source, header, keep)
    rows = np.repeat(np.arange(len(degrees), dtype=np.int32), degrees)
    loops = int((rows == cols).sum())
    if len(cols) not in (2 * header.edges, 2 * header.edges - loops):
        if len(degrees) < n:
            check_count(n, len(degrees), "vertices")
        if len(cols) == header.edges:
            raise SymrectError(
                Message(
                    "Each edge is listed one way only, but METIS needs it at both its ends. Without its first line, "
                    "and with each line's vertex before its neighbours, the file reads with ",
                    Option("format", "adjlist"),
                    ".",
                )
            )
        check_count(2 * header.edges, len(cols), f"neighbours ({header.edges:,} edges, each listed twice)")
    if len(degrees) < n:
        source.notes.append(f"The last {n - len(degrees):,} vertices have no line, and were taken as isolated.")
    graph = build_graph(Edges(rows, cols, values if keep else None), source.notes, range(1, n + 1))
    if graph.nnz < len(cols):
        rows, cols = graph._data.pattern.rows(0, n), graph._data.pattern.indices
    if len(set(each(lambda ends: entry_checksum(*ends), [(rows, cols), (cols, rows)]))) > 1:
        raise SymrectError(
            "Some vertex lists a neighbour that does not list it back. A blank line may be lost or extra."
        )
    return graph


Lists = tuple[np.ndarray, np.ndarray, np.ndarray]  # the vertices' degrees, their neighbours from 0, and the weights


def _read_quickly(source: Source, header: _Header) -> Lists | None:
    """Parse a file of integers with compiled code. On any fault return None, so that the slow path names the line."""

    def parse(block: bytes) -> Lists | None:
        found = parse_lists(block)
        if found is None:
            return None
        numbers, counts = found[0], found[1][found[1] >= 0]
        if header.leading:
            firsts = (np.cumsum(counts) - counts)[counts > 0]
            if (counts[counts > 0] < header.leading).any():
                return None
            numbers = np.delete(numbers, firsts[:, None] + np.arange(header.leading))
            counts = (counts - header.leading).clip(0)
        cols = numbers[:: header.step]
        if (counts % header.step).any() or (len(cols) and not 1 <= cols.min() <= cols.max() <= header.vertices):
            return None
        weights = numbers[1::2].copy() if header.step == 2 else np.empty(0, np.int64)
        return counts // header.step, cols.astype(np.int32) - 1, weights

    pieces = list(streamed(parse, source.text.blocks(header.line)))
    valid = [piece for piece in pieces if piece is not None]
    if not pieces or len(valid) < len(pieces):
        return None
    degrees, cols, values = map(np.concatenate, zip(*valid, strict=True))
    return None if degrees[header.vertices :].any() else (degrees[: header.vertices], cols, values)


def _read_slowly(source: Source, header: _Header, keep: bool) -> Lists:
    n, degrees, cols, weights = header.vertices, array("q"), array("i"), list[str]()
    for number, found, listed in _neighbours(header, source.text.lines(header.line)):
        if len(degrees) < n:
            degrees.append(len(found))
            cols.extend(found)
            weights += listed if keep else []
        elif found:
            raise SymrectError(
                f"The file declares {n:,} vertices, but line {number:,} lists vertex {n + 1:,} or later."
            )
    return np.array(degrees), np.array(cols) - 1, number_column([weights], source.notes, "Weight", of_matrix=True)
