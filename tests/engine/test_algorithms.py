import numpy as np
import pytest
import reference
import scipy.sparse
from helpers import refused, search, with_bins
from reference import random_matrix

import symrect
from symrect.algorithms import ALGORITHMS, algorithms_for, incremental_weights
from symrect.algorithms.nicol import best_cuts
from symrect.algorithms.pick_best import row_weights
from symrect.core.choices import VIEWS
from symrect.engine.stretch import COLS, ROWS

SHAPES = {
    "no entries": np.zeros((6, 6), int),
    "one vertex": np.ones((1, 1), int),
    "full": np.ones((7, 7), int),
    "one dense row": np.outer(np.arange(9) == 8, np.ones(9, int)),
    "star": np.pad(np.zeros((8, 8), int), (1, 0), constant_values=1),
    "isolated vertices": np.pad(np.ones((2, 2), int), 4),
}


def instances(count, largest=24):
    """Yield a dense matrix, and the same with an index so coarse that strips are really scanned."""
    for seed in range(count):
        matrix = symrect.load(random_matrix(seed, largest=largest)).arrange(view=list(VIEWS)[seed % 3])
        matrix = with_bins(matrix, [2, 5, None, 3][seed % 4])
        yield matrix.to_scipy().toarray().astype(int), matrix, np.random.default_rng(seed)


def assert_valid(result, dense):
    if result.algorithm == "chk":
        dense = dense[result.permutation][:, result.col_permutation]
    elif result.matrix._data.moved:
        dense = reference.viewed(dense, result.permutation, result.matrix.view)
    for cuts, n in zip((result.row_cuts, result.col_cuts), dense.shape, strict=True):
        assert cuts[0] == 0 and cuts[-1] == n and (np.diff(cuts) > 0).all()
    assert np.array_equal(result.loads, reference.loads(dense, result.row_cuts, result.col_cuts))
    assert result.max_load == result.loads.max()
    if ALGORITHMS[result.algorithm].symmetric and dense.shape[0] == dense.shape[1] and result.p == result.q:
        assert np.array_equal(result.row_cuts, result.col_cuts)


@pytest.mark.parametrize("algorithm", algorithms_for(by_load=False))
def test_results_for_p_are_valid(algorithm):
    for dense, matrix, random in instances(150):
        p = int(random.integers(1, len(dense) + 1))
        if (algorithm, matrix.view) == ("chk", "upper"):
            continue
        result = search(matrix, p, algorithm=algorithm, work=10**6)
        assert_valid(result, dense)
        assert (result.p, result.q) == (p, p)
        assert result.lower_bound <= result.max_load
        tiles = p * (p + 1) / 2 if matrix.view == "upper" else p * p
        assert result.imbalance == pytest.approx(result.max_load / (dense.sum() / tiles) - 1 if dense.any() else 0)


@pytest.mark.parametrize("algorithm", algorithms_for(by_load=True))
def test_results_for_a_load_meet_it(algorithm):
    for dense, matrix, random in instances(150):
        limit = int(random.integers(1, dense.sum() // 3 + 2))
        result = search(matrix, max_load=limit, algorithm=algorithm, work=10**6)
        assert_valid(result, dense)
        assert result.max_load <= limit
        assert result.lower_bound <= result.p


@pytest.mark.parametrize(
    ("algorithm", "plain"),
    [
        ("uni", lambda dense, p: [i * len(dense) // p for i in range(p + 1)]),
        ("pbd", reference.pick_best_direction),
        ("pbi", reference.pick_best_iteration),
        ("ptc", reference.probe_target_cut),
    ],
)
def test_cuts_are_those_of_the_printed_algorithm_plus_padding(algorithm, plain):
    for dense, matrix, random in instances(90, largest=18):
        p = int(random.integers(1, min(len(dense), 5) + 1))
        assert set(plain(dense, p)) <= set(symrect.partition(matrix, p, algorithm=algorithm).row_cuts)


def test_row_weights_of_long_and_short_rows():
    for seed in range(20):
        dense, random = random_matrix(seed, 150, 200), np.random.default_rng(seed)
        cuts = np.unique([0, len(dense), *random.integers(0, len(dense), seed + 1)])
        expected = reference.loads(dense, range(len(dense) + 1), cuts).max(axis=1)
        assert np.array_equal(row_weights(symrect.load(dense)._data.pattern, cuts), expected)


def test_pal_and_ptl_take_greedy_cuts():
    for dense, matrix, random in instances(90, largest=18):
        limit = int(random.integers(1, dense.sum() + 2))
        if greedy := reference.probe(dense, len(dense), limit):
            assert symrect.partition(matrix, max_load=limit).row_cuts.tolist() == sorted(set(greedy))
        p = min(len(dense), 3)
        low, high = matrix._data.counts.load_bound(p), dense.sum()
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if reference.probe(dense, p, middle) else (middle + 1, high)
        assert set(reference.probe(dense, p, high)) <= set(symrect.partition(matrix, p, algorithm="pal").row_cuts)


def test_ptl_splits_a_wide_part_that_blocks_a_later_vertex():
    result = symrect.partition(SHAPES["one dense row"], max_load=3)
    assert result.row_cuts.tolist() == [0, 3, 6, 8, 9]


def test_nic_takes_any_shape_and_q():
    for seed in range(60):
        dense = random_matrix(seed, 4, 10)[: 4 + seed % 7]
        p, q = 2 + seed % 2, 2 + seed % 3
        result = symrect.partition(dense, p, q=q, algorithm="nic")
        assert_valid(result, dense)
        assert (result.p, result.q) == (p, q)
        assert result.lower_bound <= reference.best_rows(dense, result.col_cuts, p)


def test_nic_picks_the_exact_best_cuts_for_one_direction():
    for dense, matrix, random in instances(90, largest=12):
        n = len(dense)
        fixed, p = np.unique([0, n, *random.integers(0, n, 2)]), min(n, 3)
        for side, turned in ((ROWS, dense), (COLS, dense.T)):
            cuts, load = best_cuts(matrix._data.counts, fixed, side, p, matrix.nnz)
            assert load == reference.best_rows(turned, fixed, p) == reference.loads(turned, cuts, fixed).max()


@pytest.mark.filterwarnings("ignore:chk did not reach")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_degenerate_matrices(algorithm, shape):
    dense, row = SHAPES[shape], ALGORITHMS[algorithm]
    for p in {1, min(3, len(dense)), len(dense)} if row.for_parts else ():
        result = symrect.partition(dense, p, algorithm=algorithm)
        assert_valid(result, dense)
        assert result.p == p
    for limit in (1, 2, 10**30) if row.for_load else ():
        result = symrect.partition(dense, max_load=limit, algorithm=algorithm)
        assert_valid(result, dense)
        assert result.max_load <= limit
        assert result.p == 1 or limit < dense.sum()


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"p": 5}, "more than the matrix's 4 rows"),
        ({"p": 0}, "at least 1"),
        ({"p": 2.5}, "whole number"),
        ({"p": True}, "whole number"),
        ({"max_load": 0}, "at least 1"),
        ({"max_load": float("nan")}, "whole number"),
        ({}, "either p"),
        ({"p": 2, "max_load": 3}, "either p"),
        ({"p": 2, "algorithm": "ptl"}, "ptl takes a load limit"),
        ({"max_load": 2, "algorithm": "ptc"}, "ptc takes p"),
        ({"p": 2, "algorithm": "best"}, "Unknown algorithm 'best'"),
        ({"p": 2, "q": 3}, "q must equal p"),
        ({"p": 2, "time_limit": -1}, "time_limit"),
    ],
)
def test_bad_requests(request_, message):
    with refused(message):
        symrect.partition(np.eye(4), **request_)


def test_symmetric_algorithms_refuse_a_matrix_that_is_not_square():
    with refused("ptc needs a square matrix, and this one is 3 × 5. Use uni, nic or chk"):
        symrect.partition(np.ones((3, 5)), 2)
    assert symrect.partition(np.ones((3, 5)), 3, q=5, algorithm="UNI").max_load == 1


def test_the_callers_matrix_is_not_changed():
    matrix = scipy.sparse.csr_array(([1.0, 0.0, 2.0, 3.0], [2, 0, 0, 1], [0, 3, 3, 4]), (3, 3))
    before = [array.copy() for array in (matrix.data, matrix.indices, matrix.indptr)]
    result = symrect.partition(symrect.load(matrix).arrange("deg", "upper"), 2)
    assert all(map(np.array_equal, before, (matrix.data, matrix.indices, matrix.indptr)))
    with pytest.raises(ValueError, match="read-only"):
        result.row_cuts[1] = 0


def test_evaluate():
    dense = random_matrix(0, 9, 9)
    assert np.array_equal(symrect.evaluate(dense, [0, 2, 9]).loads, reference.loads(dense, [0, 2, 9]))
    assert symrect.evaluate(dense, [0, 9], [0, 4, 9]).loads.shape == (1, 2)
    for cuts, message in (([1, 9], "start at 0"), ([0, 4, 4, 9], "must increase"), ([0, 1.5, 9], "whole numbers")):
        with refused(message):
            symrect.evaluate(dense, cuts)


def test_weighing_near_settled_cuts_equals_a_full_pass(monkeypatch):
    monkeypatch.setattr(incremental_weights, "_LEAST_ENTRIES", 0)
    pattern = symrect.rmat(14).arrange(view="symmetric")._data.counts.pattern
    random, rows = np.random.default_rng(0), pattern.rows(0, 2**14)
    for p in (2, 5, 32):
        cuts = np.arange(p + 1) * 2**14 // p
        near = incremental_weights.IncrementalWeights.after(pattern, cuts + 9, cuts)
        assert not near.covers(cuts + 500)
        for _ in range(5):
            moved = cuts + np.pad(random.integers(-10, 11, p - 1), 1)
            table = np.zeros((2**14, p), int)
            np.add.at(table, (rows, np.searchsorted(moved, pattern.indices, "right") - 1), 1)
            assert near.covers(moved) and np.array_equal(near.row_weights(moved), table.max(axis=1))
