"""METIS: a header with the sizes, then one line of neighbours for each vertex."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.graph import Graph
from symrect.readers.entries import check_count, check_shape, sized_graph
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, whole_numbers
from symrect.readers.tables.fields import is_number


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
    return _Header(number, fields[0], fields[1], sizes + weights * max([*fields[3:], 1]), 1 + edge_weights)


def _neighbours(header: _Header, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, list[int]]]:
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
        yield number, found


def recognises(source: Source) -> bool:
    """An edge list can start with the same numbers, so the lines must also mirror each other."""
    header, text = _header(source), source.text
    if header is None or source.options.describes_table:
        return False
    widths = {len(line.split()) for line in text.head[header.line :] if line.strip() and not is_comment(line)}
    if source.hints("metis") and len(widths) > 1:
        return True
    try:
        lists = [found for _, found in _neighbours(header, enumerate(text.head[header.line :]))]
    except SymrectError:
        return False
    if any(lists[header.vertices :]):
        return False
    pairs = {(u, v) for u, found in enumerate(lists, 1) for v in found}
    checkable = [(u, v) for u, v in pairs if v <= len(lists)]
    if any(u == v or (v, u) not in pairs for u, v in checkable):
        return False
    if text.complete and len(pairs) == 2 * header.edges:
        return bool(pairs) or source.hints("metis")
    return source.hints("metis") or len(widths) > 2 or len(checkable) > 8


def read(source: Source) -> Graph:
    header = _header(source)
    if header is None:
        raise SymrectError("A METIS file starts with its numbers of vertices and edges, and an optional format code.")
    n = header.vertices
    check_shape(n, n, 2 * header.edges)
    degrees, cols = array("q"), array("i")
    for number, found in _neighbours(header, source.text.lines(header.line)):
        if len(degrees) < n:
            degrees.append(len(found))
            cols.extend(found)
        elif found:
            raise SymrectError(
                f"The file declares {n:,} vertices, but line {number:,} lists vertex {n + 1:,} or later."
            )
    rows = np.repeat(np.arange(1, len(degrees) + 1, dtype=np.int32), degrees)
    loops = int((rows == np.array(cols)).sum())
    if len(cols) not in (2 * header.edges, 2 * header.edges - loops):
        if len(degrees) < n:
            check_count(n, len(degrees), "vertices")
        check_count(2 * header.edges, len(cols), f"neighbours ({header.edges:,} edges, each listed twice)")
    if len(degrees) < n:
        source.notes.append(f"The last {n - len(degrees):,} vertices have no line, and were taken as isolated.")
    graph = sized_graph((n, n), rows, np.array(cols), [], base=1, undirected=True)
    if graph.nnz > len(cols):
        raise SymrectError(
            "Some vertex lists a neighbour that does not list it back. A blank line may be lost or extra."
        )
    if graph.nnz < len(cols):
        source.notes.append(f"Merged {len(cols) - graph.nnz:,} repeated entries.")
    graph.notes = list(source.notes)
    return graph
