"""Branch and bound alone, against exhaustive search and an integer programme."""

from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest
import reference
from proofs import instance, outcome, resumed
from scipy import sparse

import symrect
from symrect.algorithms.optimal.bounding.branch_and_bound import FOUND, REFUTED, UNDECIDED, Prover
from symrect.core.choices import VIEWS
from symrect.engine.counts import EntryCounts
from symrect.engine.index import grid_index


def scattered(seed, view):
    """A few weighted entries in each row, which leave the intervals wide, so that there is much to learn."""
    random = np.random.default_rng(seed)
    n = int(random.integers(40, 60))
    weights = (random.random((n, n)) < random.uniform(2, 5) / n) * random.integers(1, 9, (n, n))
    matrix = symrect.load(sparse.coo_array(weights), values=True).arrange(view=view, weighted=True)
    return matrix.to_scipy().toarray().astype(int), matrix._data.counts.pattern, random


def descend(prover, dense):
    """Ask for less after each success, with no restart. Return the last load, and the last outcome."""
    load = int(dense.sum())
    while (found := resumed(prover, load - 1, 5000) if load else REFUTED) == FOUND:
        assert (np.diff(prover.cuts) > 0).all() and reference.heaviest(dense, prover.cuts) < load
        load = int(reference.heaviest(dense, prover.cuts))
    return load, found


@pytest.mark.parametrize("view", VIEWS)
def test_it_refutes_exactly_the_loads_below_the_optimum(view):
    cases = [(range(1000), 4, 22, 5), (range(1000, 1150), 40, 90, 4), (range(1150, 1300), 10, 15, 10)]
    for seeds, smallest, largest, most_parts in cases:
        for seed in seeds:
            dense, matrix, random = instance(seed, view, smallest, largest)
            p = int(random.integers(2, min(len(dense), most_parts) + 1))
            best, prover = reference.optimum(dense, p), Prover(matrix._data.counts, p)
            assert not best or outcome(prover, best - 1, int(random.choice([50, 10**6]))) == REFUTED
            assert outcome(prover, best, int(random.choice([50, 10**6]))) == FOUND
            assert reference.heaviest(dense, prover.cuts) == best


@pytest.mark.parametrize("view", VIEWS)
def test_what_it_learns_holds_with_more_parts_and_a_falling_limit(view):
    learnt = 0
    for seed in range(12):
        dense, pattern, random = scattered(seed, view)
        p, found = int(random.integers(9, 17)), set()
        for bins, slots in product((6, 25, 100), (3, None)):  # with few slots, nogoods are forgotten all the time
            prover = Prover(EntryCounts(pattern, view, bins), p)
            prover.trail = prover.trail._replace(nogoods=prover.trail.nogoods[:slots])
            prover.prefer(np.sort(random.integers(len(dense), size=p + 1)))
            found.add(descend(prover, dense))
            learnt += prover.trail.state[-1]
        [(load, last)] = found
        assert last == REFUTED and reference.fewest_parts_by_milp(dense, load - 1) > p
    assert learnt > 2000


@pytest.mark.parametrize("view", VIEWS)
def test_within_windows(view):
    for seed in range(200):
        dense, matrix, random = instance(seed, view, 8, 16)
        n, p = len(dense), int(random.integers(2, 6))
        lo, hi = np.sort(np.sort(random.integers(n + 1, size=(2, p + 1))), axis=0)
        lo[0], hi[-1] = 0, n
        every = [np.array([0, *inner, n]) for inner in combinations(range(1, n), p - 1)]
        loads = [reference.heaviest(dense, cuts) for cuts in every if ((lo <= cuts) & (cuts <= hi)).all()]
        prover = Prover(matrix._data.counts, p)
        prover.restart(lo, hi)
        assert descend(prover, dense) == (min(loads, default=dense.sum()), REFUTED)


@pytest.mark.parametrize("view", VIEWS)
def test_on_a_grid_alone_it_never_refutes_the_optimum(view):
    useful = 0
    for seed in range(300):
        dense, matrix, random = instance(seed, view, 10, 30)
        index, p = matrix._data.counts.index, int(random.integers(2, 5))
        grid = grid_index(index.edges, np.diff(np.diff(index.grid, axis=0), axis=1))
        prover = Prover(SimpleNamespace(index=grid, shape=dense.shape, view=view), p)
        best = reference.optimum(dense, p)
        assert outcome(prover, best, 50) != REFUTED
        useful += best > 1 and outcome(prover, best // 2, 10**6) == REFUTED
    assert useful > 100


def test_a_full_trail_leaves_the_question_open():
    seen = set()
    for seed in range(60):
        dense, matrix, _ = instance(seed, "stored", 14, 18)
        prover = Prover(matrix._data.counts, 6)
        prover.trail = prover.trail._replace(facts=prover.trail.facts[: 30 + seed % 20])
        load, last = descend(prover, dense)
        assert last == UNDECIDED or load == reference.optimum(dense, 6)
        seen.add(last)
    assert seen == {UNDECIDED, REFUTED}
