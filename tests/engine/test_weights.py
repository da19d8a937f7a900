"""Weighted loads, cuts and bounds against exhaustive search."""

import io
from itertools import combinations

import numpy as np
import pytest
import reference
from helpers import refused, search, with_bins
from scipy import sparse

import symrect
from symrect.algorithms import ALGORITHMS, algorithms_for
from symrect.core.choices import VIEWS
from symrect.exports.saved_results import to_json

SCALES = {"whole": 1, "huge": 2**48, "fractional": 0.0137}


def instances(count, kind, largest=12):
    for seed in range(count):
        random, dense = np.random.default_rng(seed), reference.random_matrix(seed, 4, largest)
        dense[0, 1] = 1
        dense = (
            dense * np.ceil(random.pareto(1, dense.shape)).clip(1, 99).astype(int) * random.choice([-1, 1], dense.shape)
        )
        matrix = symrect.load(dense * SCALES[kind], values=True).arrange("deg", list(VIEWS)[seed % 3], weighted=True)
        matrix = with_bins(matrix, [2, 5, None, 3][seed % 4])
        yield np.abs(matrix.to_scipy().toarray()), matrix, random


def optimum(dense, p):
    return min(
        reference.heaviest(dense, [0, *inner, len(dense)]) for inner in combinations(range(1, len(dense)), p - 1)
    )


@pytest.mark.parametrize("kind", SCALES)
def test_every_algorithm_counts_weights_and_keeps_a_true_bound(kind):
    slack = 1 + 1e-9 if kind == "fractional" else 1
    for dense, matrix, random in instances(45, kind, largest=8):
        p = int(random.integers(1, 4))
        for name in algorithms_for(by_load=False):
            if (name, matrix.view) == ("chk", "upper"):
                continue
            result = search(matrix, p, algorithm=name, **({"work": 10**5} if name == "chk" else {}))
            weights = np.abs(result.matrix.to_scipy().toarray())
            expected = reference.loads(weights, result.row_cuts, result.col_cuts)
            assert np.array_equal(result.loads, expected) if slack == 1 else np.allclose(result.loads, expected)
            if ALGORITHMS[name].symmetric:
                best = reference.optimum_in_any_order(dense, p, matrix.view) if name == "bal" else optimum(dense, p)
                assert result.lower_bound <= best * slack and best <= result.max_load * slack
                assert result.optimal or name != "opt"
                assert not result.optimal or result.max_load <= best * slack


@pytest.mark.parametrize("kind", SCALES)
def test_load_limits(kind):
    for dense, matrix, random in instances(40, kind, largest=9):
        limit = optimum(dense, int(random.integers(1, 5))).item() * (1.001 if kind == "fractional" else 1)
        fewest = next(p for p in range(1, 5) if optimum(dense, p) <= limit)
        for name in algorithms_for(by_load=True):
            result = search(matrix, max_load=limit, algorithm=name)
            assert result.max_load <= limit and result.lower_bound <= fewest
            assert name != "opt" or (result.p == fewest and result.optimal)
    with refused("one entry weighs"):
        symrect.partition(matrix, max_load=dense.max() * 0.9)


@pytest.mark.parametrize("name", algorithms_for(by_load=True))
@pytest.mark.parametrize(
    ("diagonal", "limit", "parts"),
    [([1, 1e-15, 1], 1.0, 3), ([0.1] * 20 + [0.15] * 20, 0.3, 20), ([0.1] * 300 + [0.15] * 300, 0.3, 300)],
)
def test_a_rounding_error_in_one_tile_rules_out_no_other(name, diagonal, limit, parts):
    matrix = symrect.load(sparse.diags_array(np.array(diagonal)), values=True).arrange(weighted=True)
    result = search(matrix, max_load=limit, algorithm=name, work=10**6)
    assert result.max_load <= limit and result.lower_bound <= result.p <= parts
    assert result.matrix._data.counts.total == matrix._data.counts.total


def test_every_limit_that_single_entries_meet_is_met():
    for seed in range(150):
        random = np.random.default_rng(seed)
        dense = random.choice([0, 0, 1e-17, 0.05, 0.1, 0.15, 0.2, 0.3], (7, 7)) + np.eye(7) * 1e-300
        matrix, limit = symrect.load(dense, values=True).arrange(weighted=True), random.choice([0.3, 0.6, 0.7]).item()
        result = search(matrix, max_load=limit, algorithm=["ptl", "opt", "uni"][seed % 3])
        every = ([0, *inner, 7] for count in range(7) for inner in combinations(range(1, 7), count))
        fewest = next(len(cuts) - 1 for cuts in every if symrect.evaluate(matrix, cuts).max_load <= limit)
        assert result.max_load <= limit and result.lower_bound <= fewest <= result.p
    with refused(r"limit of 0\.3: one entry weighs 0\.30001\. Use at least"):
        symrect.partition(symrect.load(np.diag([0.1 + 0.2] * 4), values=True).arrange(weighted=True), max_load=0.3)


def test_rounding_never_lets_a_tile_pass_its_limit():
    matrix = symrect.load(np.full((6, 6), 0.1), values=True).arrange(weighted=True)
    for limit in (0.1, 0.4, np.nextafter(0.4, 0), 0.9):
        result = symrect.partition(matrix, max_load=limit)
        assert result.max_load <= limit and result.lower_bound <= result.p


@pytest.mark.parametrize("kind", SCALES)
def test_a_saved_result_keeps_its_weights(kind):
    _, matrix, _ = next(instances(1, kind))
    result = search(matrix, 3)
    again = symrect.load_result(io.StringIO(to_json(result)), matrix.graph)
    assert again.matrix.weighted and again.optimal and np.array_equal(again.loads, result.loads)
    assert '"format_version": 2' in to_json(result)
