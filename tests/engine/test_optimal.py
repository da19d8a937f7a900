"""A wrong proof is the worst fault, so every claim is checked against exhaustive search."""

from threading import Event

import numpy as np
import pytest
import reference
from helpers import search, with_bins

import symrect
from symrect.core.choices import VIEWS


def instances(seeds, view, smallest=4, largest=22):
    for seed in seeds:
        random = np.random.default_rng(seed)
        matrix = symrect.load(reference.random_matrix(seed, smallest, largest)).arrange(view=view)
        matrix = with_bins(matrix, int(random.choice([2, 3, 5, 8, 12, 100])))
        yield matrix.to_scipy().toarray().astype(int), matrix, random


@pytest.mark.parametrize("view", VIEWS)
def test_least_load(view):
    for dense, matrix, random in instances(range(2000, 2700), view):
        p = int(random.integers(1, min(len(dense), 5) + 1))
        best, seen = reference.optimum(dense, p), []
        result = search(matrix, p, on_progress=seen.append)
        assert result.optimal and result.max_load == result.lower_bound == best
        # Each interim result is what a search cut short at that point returns.
        assert all(found.lower_bound <= best <= found.max_load for found in seen)


@pytest.mark.parametrize("view", VIEWS)
def test_fewest_parts(view):
    for dense, matrix, random in instances(range(3000, 3500), view, largest=13):
        limit = int(random.integers(1, dense.sum() // 4 + 2))
        best, seen = reference.fewest_parts(dense, limit), []
        result = search(matrix, max_load=limit, on_progress=seen.append)
        assert result.optimal and result.p == result.lower_bound == best
        assert all(found.lower_bound <= best <= found.p and found.max_load <= limit for found in [*seen, result])


@pytest.mark.parametrize("view", VIEWS)
def test_a_search_cut_short_claims_no_more_than_it_knows(view):
    for dense, matrix, random in instances(range(4000, 4200), view, 20, 40):
        p = int(random.integers(3, 5))
        best = reference.optimum(dense, p)
        result = (
            symrect.partition(matrix, p, algorithm="opt", time_limit=0)
            if random.choice([1, 0])
            else search(matrix, p, work=1)
        )
        assert result.lower_bound <= best <= result.max_load
        assert result.optimal == (result.lower_bound == result.max_load)
        for name in ("uni", "ptc", "pal"):
            other = symrect.partition(matrix, p, algorithm=name)
            assert result.max_load <= other.max_load and other.lower_bound <= best


def test_a_proof_gives_the_same_cuts_every_time():
    graph = symrect.rmat(11, seed=2)
    runs = [symrect.partition(graph.arrange("deg", "upper"), 6, algorithm="opt", time_limit=s) for s in (600, 700, 800)]
    assert all(run.optimal and np.array_equal(run.row_cuts, runs[0].row_cuts) for run in runs)


def test_progress_improves_and_cancel_returns_the_best_so_far():
    cancel, seen = Event(), []

    def watch(result):
        seen.append((result.max_load, -result.lower_bound))
        if len(seen) == 4:
            cancel.set()

    result = search(symrect.rmat(12), 64, on_progress=watch, cancel=cancel)
    assert len(seen) == 4 and not result.optimal
    assert (np.diff(seen, axis=0) <= 0).all()
    assert result.max_load == seen[-1][0]
