import csv
import os
import subprocess
import sys
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pytest
from scipy.sparse import coo_array

import symrect
from symrect.engine.counts import EntryCounts
from symrect.solve import as_matrix, checked_goal, solve


def dense(graph):
    return graph.arrange().to_scipy().toarray().astype(int)


def edges(graph):
    """The entries, as pairs of original labels."""
    rows, cols = graph.arrange().to_scipy().nonzero()
    return set(zip(graph.labels[rows].tolist(), graph.col_labels[cols].tolist(), strict=True))


def marked_matrix(n=5001):
    """A matrix whose entries lie where a frame or a cut could hide them, its cuts, and those entries."""
    cuts, edge = [0, n // 3, 2 * n // 3, n], [0, n // 3 - 1, 2 * n // 3, n - 1]
    spots = [(at, int(n * (0.1 + 0.15 * k))) for k, at in enumerate(edge)] + [(0, 0), (0, n - 1), (n - 1, n - 1)]
    entries = sorted({*spots, *((col, row) for row, col in spots), (n // 3, n // 3)})
    return symrect.evaluate(coo_array((np.ones(len(entries)), np.transpose(entries)), (n, n)), cuts), entries


def arrow_matrix(n=5000):
    """The diagonal, with a full first row and column, and a full last row and column."""
    each, first, last = np.arange(n), np.zeros(n, int), np.full(n, n - 1)
    places = np.r_[each, first, each, last, each], np.r_[each, each, first, each, last]
    return symrect.partition(coo_array((np.ones(5 * n), places)), 4, algorithm="uni")


def is_blue(pixels):
    """Tell entries from the frame, the text, the cuts and the paper. The pixels' levels run from 0 to 255."""
    return pixels[..., 2].astype(int) - pixels[..., 0] > 40


def refused(match):
    return pytest.raises(symrect.SymrectError, match=match)


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


@lru_cache(2)
def arranged(path, order, view):
    return symrect.load(path).arrange(order, view)


def search(matrix, p=None, *, work=10**11, q=None, max_load=None, algorithm="opt", part_sizes=None, **more):
    """Like `partition`, but counted work ends the search, and the clock does not. A second is about 3 * 10**8."""
    settings = more.pop("objective", "tile"), more.pop("max_imbalance", None)
    name, goal = checked_goal(p, q, max_load, algorithm, part_sizes, *settings)
    return solve(as_matrix(matrix), name, replace(goal, work_limit=work, stop=more.pop("cancel", None)), **more)


def with_bins(matrix, bins):
    """The same matrix, with an index of so many bins."""
    counts = EntryCounts(matrix._data.counts.pattern, matrix.view, bins)
    return symrect.Matrix(matrix.graph, replace(matrix._data, counts=counts))


def python(*arguments, stdin=None, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, input=stdin, capture_output=True, text=True, env=os.environ | environment, timeout=300
    )
