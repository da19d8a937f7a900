"""Pajek networks. Each section says for itself whether its lines are arcs or edges."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from symrect.core.graph import Graph
from symrect.core.graph_data import Labels
from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.entries import Edges, build_graph, check_count, check_shape, refuse_bipartite
from symrect.readers.named_edges import declared_labels
from symrect.readers.notes import Notes
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, is_count
from symrect.readers.tables.fields import is_number, split_fields
from symrect.readers.tables.integer_pairs import Pairs, RowShape, parse_block, parse_lists
from symrect.readers.tables.labels import Fields
from symrect.readers.tables.numbers import Texts, number_column, numbers_at
from symrect.runtime import limits
from symrect.runtime.threads import streamed

_PAIRS, _LISTS = ("*arcs", "*edges"), ("*arcslist", "*edgeslist")
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_BYTES_PER_NAME = 100
_TITLE_ROWS = 5

Piece = tuple[str, bytes]  # a section's name and some of its lines; or "", and the line that starts a section


def recognises(source: Source) -> bool:
    starts = [line.lstrip().lower() for line in source.text.first_rows(_TITLE_ROWS)]
    has_vertices = any(re.match(r"\*vertices(\s+\d|\s*$)", line) for line in starts)
    return has_vertices or "".join(starts[:1]).startswith(("*vertices", "*network"))


def read(source: Source) -> Graph:
    network, number, slow_lines = _Network(source), 1, 0

    def prepared(piece: Piece) -> tuple[Piece, int, Any]:
        section, block = piece
        lines = np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n"))
        shape = RowShape(value=2 if network.keep else -1)
        pairs = parse_block(block, shape) if section in _PAIRS else None
        has_words = pairs and any(isinstance(x, Texts) and (x.letters > ord("9")).any() for x in pairs[0].values)
        return piece, int(lines), pairs[0] if pairs and pairs[1][1] == len(block) and not has_words else None

    for (section, block), lines, pairs in streamed(prepared, _pieces(source)):
        if not section and not network.begin(source.text.decoded(block).strip(), number):
            break
        limits.check_memory(
            number * limits.BYTES_PER_VALUED_ENTRY * network.keep + slow_lines * 2 * limits.BYTES_PER_LABEL
        )
        if section and not network.add_block(block, pairs):
            slow_lines += lines
            for k, line in enumerate(source.text.decoded(block).split("\n"), number):
                network.add_line(line, k)
        number += lines
    return network.graph()


def _pieces(source: Source) -> Iterator[Piece]:
    section = "title"
    for block in source.text.blocks():
        start = at = 0
        while (star := block.find(b"*", at)) >= 0:
            begin, at = block.rfind(b"\n", 0, star) + 1, block.index(b"\n", star) + 1
            if not block[begin:star].strip():
                yield from [(section, block[start:begin])] if begin > start else []
                yield "", block[begin:at]
                section, start = block[begin:at].split()[0].decode(errors="replace").lower(), at
        yield from [(section, block[start:])] if start < len(block) else []


class _Network:
    def __init__(self, source: Source) -> None:
        self._source, self.keep = source, source.options.values is not False
        self._section, self._n, self._first_mode = "title", 0, 0
        self._names = np.empty(0, object)
        self._edges: list[tuple[Any, Any, Any, bool]] = []  # sources, targets, values or None, undirected
        self._matrices: list[list[str]] = []
        self._weighted = False

    def begin(self, line: str, number: int) -> bool:
        """Start a section. Return False if the first network has ended."""
        section, *fields = split_fields(line, " ") or [""]
        section, n = section.lower(), self._n
        if n and section in ("*network", *_OTHER_OBJECTS):
            self._source.notes.append(f"Only the first network was read. The rest, from line {number:,}, was ignored.")
            return False
        if section in _OTHER_OBJECTS or (self._section == "other" and section != "*network"):
            section = "other"
        elif section == "*vertices" and not n and all(map(is_count, fields[:2])):
            fields = fields or [self._highest_listed(number)]
            self._n, self._first_mode = int(fields[0]), int(fields[1]) if len(fields) > 1 else 0
            check_shape(self._n, self._n)
            limits.check_memory(self._n * _BYTES_PER_NAME)
            self._names = np.full(self._n, None, object)
        elif section == "*matrix" and n:
            self._matrices.append([])
        elif section != "*network" and not (n and section in (*_PAIRS, *_LISTS)):
            raise SymrectError(f"Line {number:,} is not a Pajek section that can stand here: {quoted(line)}.")
        self._section = section
        return True

    def _highest_listed(self, skip: int) -> str:
        """Infomap writes no count after `*Vertices`."""
        rows = (line.split()[0] for _, line in self._source.text.lines(skip) if line.strip() and not is_comment(line))
        return max(takewhile(is_count, rows), key=int, default="0")

    def add_block(self, block: bytes, pairs: Pairs | None) -> bool:
        """Add a block's lines with the compiled parsers. Return False if they must be parsed one by one instead."""
        section = self._section
        if section in _PAIRS and pairs is not None and self._are_vertices(pairs.first, pairs.second):
            self._weighted |= bool(pairs.widths[3:].any())
            self._edges.append((pairs.first, pairs.second, next(iter(pairs.values), None), section == "*edges"))
            return True
        if section in _LISTS and (lists := parse_lists(block)) and self._are_vertices(numbers := np.abs(lists[0])):
            counts = lists[1][lists[1] > 0]
            heads = np.cumsum(counts) - counts
            sources = np.repeat(numbers[heads], counts - 1)
            self._edges.append((sources, np.delete(numbers, heads), None, section == "*edgeslist"))
            return True
        if section == "*vertices" and (fields := Fields(block, RowShape())).complete:
            ids = numbers_at(fields.text, fields.spans[::2, 0].copy(), ord(" "))[0]
            if isinstance(ids, np.ndarray) and ids.dtype == np.int64 and self._are_vertices(ids):
                names = self._source.text.decoded(fields.joined(fields.spans[1::2])).replace('""', '"')
                self._names[ids - 1] = np.fromiter(names.split("\0"), object, len(ids))
                return True
        return section == "other"

    def _are_vertices(self, *columns: np.ndarray) -> bool:
        return all(not len(ids) or 1 <= ids.min() <= ids.max() <= self._n for ids in columns)

    def add_line(self, line: str, number: int) -> None:
        section, fields = self._section, [] if is_comment(line) else split_fields(line, " ")

        def vertex(field: str) -> int:
            if not is_count(field) or not 1 <= int(field) <= self._n:
                raise SymrectError(
                    f"Line {number:,}: index {quoted(field)} is out of range; it must lie between 1 and {self._n}."
                )
            return int(field)

        if fields and fields[0].endswith(":") and section in (*_PAIRS, *_LISTS):  # the number of a relation
            fields = fields[1:]
        if not fields:
            return
        if section in ("title", "*network"):
            self._source.notes.append(f"Line {number} was skipped as a title: {quoted(line.strip())}.")
        elif section == "*vertices":
            self._names[vertex(fields[0]) - 1] = fields[:2][-1]
        elif section == "*matrix" and all(map(is_number, fields)):
            self._matrices[-1] += fields
        elif section in _LISTS:
            head, *others = (vertex(field.removeprefix("-")) for field in fields)  # a minus sign draws a dotted line
            self._edges.append(([head] * len(others), others, None, section == "*edgeslist"))
        elif section in _PAIRS and len(fields) > 1:
            weighted = len(fields) > 2 and not (len(fields) > 3 and fields[2][0].isalpha())  # as in `c Blue`
            self._weighted |= weighted
            value = fields[2:3] if weighted else [None]
            self._edges.append(([vertex(fields[0])], [vertex(fields[1])], value, section == "*edges"))
        else:
            raise SymrectError(f"Line {number:,} has a missing id, or stands outside a section: {quoted(line)}.")

    def graph(self) -> Graph:
        n, first_mode, notes = self._n, self._first_mode, self._source.notes
        check_shape(n, n)
        for cells in self._matrices:  # In a two-mode network, one mode has the rows and the other the columns.
            check_count((first_mode or n) * (n - first_mode), len(cells), "matrix values")
            numbers = number_column([cells], notes, "Matrix value")
            places = np.flatnonzero(numbers)
            rows, cols = np.divmod(places, max(n - first_mode, 1))
            self._weighted |= bool((numbers[places] != 1).any())
            self._edges.append((rows + 1, cols + first_mode + 1, numbers[places], first_mode > 0))
        edges: list[tuple[Any, Any, Any, bool]] = [([], [], None, False), *self._edges]
        rows, cols = (np.concatenate([np.asarray(found[k], np.int32) for found in edges]) - 1 for k in (0, 1))
        two_way = np.repeat([found[3] for found in edges], [len(found[0]) for found in edges])
        values = None
        if self._weighted and notes.wants_values():
            pieces: list[Any] = []
            for sources, _, piece, _ in edges:
                if isinstance(piece, list) and isinstance(pieces[-1], list):
                    pieces[-1] += piece
                else:
                    pieces.append(np.ones(len(sources), np.int64) if piece is None else piece)
            values = number_column(pieces, notes, "Edge")
        unnamed = np.flatnonzero(np.equal(self._names, None))  # type: ignore[call-overload]
        labels: Labels = range(1, n + 1)
        if len(unnamed) < n:
            self._names[unnamed] = [str(k + 1) for k in unnamed]
            labels = declared_labels(self._names.tolist()) if is_count(self._names[0]) else self._names
        return _graph(Edges(rows, cols, values, two_way), first_mode, labels, notes)


def _graph(edges: Edges, first_mode: int, labels: Labels, notes: Notes) -> Graph:
    """Pajek numbers both modes in one sequence, so they stay apart in one set of vertices too.

    With `bipartite`, the first `first_mode` vertices are the rows and the others the columns, for arcs too.
    """
    two_modes = 0 < first_mode < len(labels)
    if not (two_modes and notes.options.bipartite):
        refuse_bipartite(notes)
        if two_modes:
            notes.append(
                Message("The network has two modes. For one against the other, use ", Option("bipartite", True), ".")
            )
        return build_graph(edges, notes, labels)
    rows, cols = np.minimum(edges.first, edges.second), np.maximum(edges.first, edges.second) - first_mode
    if len(stray := np.flatnonzero((rows >= first_mode) | (cols < 0))):
        raise SymrectError(
            Message(
                f"An edge joins the vertices {edges.first[stray[0]] + 1} and {edges.second[stray[0]] + 1} of one mode, "
                "so these are not rows and columns. Do without ",
                Option("bipartite"),
                ".",
            )
        )
    notes.append("The vertices of the first mode are the rows, and those of the second are the columns.")
    return build_graph(Edges(rows, cols, edges.values), notes, labels[:first_mode], labels[first_mode:])
