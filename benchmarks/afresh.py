"""Copies that share the entries but remember no work, so that it can be timed again."""

from typing import Any

import symrect
from symrect.engine.counts import EntryCounts
from symrect.engine.pattern import Pattern


def unarranged(graph: symrect.Graph) -> symrect.Graph:
    return symrect.Graph(_bare(graph._pattern), range(graph.shape[0]))


def without_index(matrix: Any) -> symrect.Matrix:
    counts = EntryCounts(_bare(matrix._counts.pattern), matrix.view)
    return symrect.Matrix(matrix.graph, counts, matrix.order, None, 0, matrix.weighted, matrix._scale)


def _bare(pattern: Pattern) -> Pattern:
    return Pattern(pattern.shape, pattern.indptr, pattern.indices, pattern.weights, pattern.values)
