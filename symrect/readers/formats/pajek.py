"""Pajek networks. Each section says for itself whether its lines are arcs or edges."""

import re
from array import array

import numpy as np

from symrect import limits
from symrect.errors import SymrectError, quoted
from symrect.graph import Graph
from symrect.readers.entries import check_count, check_shape
from symrect.readers.named_edges import mixed_graph
from symrect.readers.sources.source import Source
from symrect.readers.sources.text import is_comment, is_count
from symrect.readers.tables.fields import is_number, split_fields

_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_BYTES_PER_NAME = 100
_PLAIN = re.compile(r'[^"#%{\ufeff]*')  # a line without quotes or comments


def recognises(source: Source) -> bool:
    return next(source.text.rows(), (0, ""))[1].lstrip().lower().startswith(("*vertices", "*network"))


def read(source: Source) -> Graph:
    section, n, first_mode = "", 0, 0
    names: dict[int, str] = {}
    sources, targets, two_way = array("i"), array("i"), bytearray()
    matrices: list[bytearray] = []

    def vertex(field: str) -> int:
        if not is_count(field) or not 1 <= (index := int(field)) <= n:
            raise SymrectError(
                f"Line {number:,}: index {quoted(field)} is out of range; it must lie between 1 and {n}."
            )
        return index - 1

    def vertices(fields: list[str]) -> list[int]:
        found = [int(field) - 1 for field in fields] if is_count("".join(fields)) and all(fields) else [-1]
        return found if min(found) >= 0 and max(found) < n else list(map(vertex, fields))

    for number, line in source.text.lines():
        plain = _PLAIN.fullmatch(line)
        fields = line.split() if plain else [] if is_comment(line) else split_fields(line, " ")
        if not fields:
            continue
        if fields[0].startswith("*"):
            section = fields[0].lower()
            if section == "*vertices" and not n and len(fields) > 1 and all(map(is_count, fields[1:3])):
                n, first_mode = int(fields[1]), int(fields[2]) if len(fields) > 2 else 0
                check_shape(n, n)
                limits.check_memory(n * _BYTES_PER_NAME)
            elif section == "*matrix" and n:
                matrices.append(bytearray())
            elif n and section in ("*network", "*partition", "*vector", "*permutation", "*cluster"):
                source.notes.append(f"Only the first network was read. The rest, from line {number:,}, was ignored.")
                break
            elif section != "*network" and not (n and section in _SECTIONS):
                raise SymrectError(f"Line {number:,} is not a Pajek section that can stand here: {quoted(line)}.")
        elif section == "*vertices":
            names[vertex(fields[0])] = fields[:2][-1]
        elif section == "*matrix" and all(map(is_number, fields)):
            matrices[-1].extend(float(field.replace(",", ".")) != 0 for field in fields)
        elif section in _SECTIONS[:4] and (len(fields) > 1 or section.endswith("list")):
            first, *others = vertices(fields if section.endswith("list") else fields[:2])
            sources.extend([first] * len(others))
            targets.extend(others)
            two_way += bytes([section.startswith("*edges")]) * len(others)
        else:
            raise SymrectError(f"Line {number:,} has a missing id, or stands outside a section: {quoted(line)}.")
    check_shape(n, n)
    for cells in matrices:  # that of a two-mode network has rows for one mode, and columns for the other
        check_count((first_mode or n) * (n - first_mode), len(cells), "matrix values")
        for place in np.flatnonzero(np.frombuffer(cells, np.bool_)).tolist():
            sources.append(place // (n - first_mode))
            targets.append(place % (n - first_mode) + first_mode)
            two_way.append(first_mode > 0)
    rows, cols = np.array(sources), np.array(targets)
    labels = [names[k] if k in names else str(k + 1) for k in range(n)]
    return mixed_graph(n, rows, cols, np.frombuffer(two_way, np.bool_), labels, source.notes)
