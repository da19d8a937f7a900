"""Copies that share the entries but remember no work, so that it can be timed again."""

from dataclasses import replace
from typing import Any

import symrect
from symrect.core.graph_data import GraphData
from symrect.engine.counts import EntryCounts
from symrect.engine.pattern import Pattern


def unarranged(graph: symrect.Graph) -> symrect.Graph:
    return symrect.Graph(GraphData(_bare(graph._data.pattern), range(graph.shape[0])))


def without_index(matrix: Any) -> symrect.Matrix:
    counts = EntryCounts(_bare(matrix._data.counts.pattern), matrix.view)
    return symrect.Matrix(matrix.graph, replace(matrix._data, counts=counts))


def _bare(pattern: Pattern) -> Pattern:
    return Pattern(pattern.shape, pattern.indptr, pattern.indices, pattern.weights, pattern.values)
