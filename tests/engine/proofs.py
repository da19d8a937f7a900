"""Instances for the tests of proofs."""

import numpy as np
import reference
from helpers import with_bins
from scipy import sparse

import symrect
from symrect.algorithms.optimal.bounding.branch_and_bound import RUNNING


def instance(seed, view, smallest, largest):
    """Random entries, or thin curves; some with weights; most with coarse bins."""
    random = np.random.default_rng(seed)
    entries = sparse.coo_array(reference.random_matrix(seed, smallest, largest)).toarray() != 0
    n = len(entries)
    if seed % 3 == 0:
        entries = np.roll(np.eye(n, dtype=bool)[:: random.choice([1, -1])], random.integers(n), 1) | np.eye(
            n, k=1, dtype=bool
        )
    weighted = seed % 5 == 0
    graph = symrect.load(sparse.coo_array(entries * random.integers(1, 9, (n, n))), values=weighted)
    matrix = graph.arrange(view=view, weighted=weighted)
    matrix = with_bins(matrix, int(random.choice([3, 8, 12, 20, 100])))
    return matrix.to_scipy().toarray().astype(int), matrix, random


def outcome(test, limit, work):
    test.restart()
    return resumed(test, limit, work)


def resumed(test, limit, work):
    while (found := test.run(limit, work)) == RUNNING:
        pass
    return found
