import numpy as np
import pytest
import scipy.sparse
from helpers import dense, refused
from reference import degrees, random_matrix, viewed

import symrect
from symrect.core.choices import ORDERS, VIEWS


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("order", ORDERS)
def test_views_and_orders_match_dense_arithmetic(order, view):
    for seed in range(40):
        original = random_matrix(seed)
        matrix = symrect.load(original).arrange(order, view, seed=seed)
        assert sorted(matrix.permutation) == list(range(len(original)))
        expected = viewed(original, matrix.permutation, view)
        assert np.array_equal(matrix.to_scipy().toarray(), expected)
        assert matrix.nnz == expected.sum()


@pytest.mark.parametrize(("order", "sign"), [("deg", 1), ("deg-desc", -1)])
def test_degree_orders_break_ties_in_natural_order(order, sign):
    for seed in range(40):
        original = random_matrix(seed)
        expected = np.argsort(sign * degrees(original), kind="stable")
        assert np.array_equal(symrect.load(original).arrange(order).permutation, expected)


def test_degrees_beyond_16_bits_sort_right():
    n = 70_000
    hubs = scipy.sparse.coo_array((np.ones(n + 5000), ([0] * n + [1] * 5000, [*range(n), *range(5000)])), (n, n))
    assert symrect.load(hubs).arrange("deg").permutation[-2:].tolist() == [1, 0]


def test_rcm_finds_the_band_of_a_shuffled_path():
    shuffle = np.random.default_rng(1).permutation(50)
    path = np.eye(50, k=1)[np.ix_(shuffle, shuffle)]
    rows, cols = symrect.load(path).arrange("rcm").to_scipy().nonzero()
    assert set(np.abs(rows - cols)) == {1}


def test_the_random_order_depends_on_its_seed_alone():
    graph = symrect.load(np.eye(8))
    assert graph.arrange("random").permutation.tolist() == [6, 2, 1, 7, 3, 0, 5, 4]  # shared links rely on it
    assert graph.arrange("RANDOM", seed=1).permutation.tolist() != [6, 2, 1, 7, 3, 0, 5, 4]


def test_own_permutation():
    original = random_matrix(0, 5, 5)
    matrix = symrect.load(original).arrange([4, 2, 0, 1, 3])
    assert np.array_equal(matrix.to_scipy().toarray(), viewed(original, [4, 2, 0, 1, 3], "stored"))


@pytest.mark.parametrize(
    ("order", "message"),
    [([0, 0, 1], "not a permutation"), ([0, 1], "3 integers"), ([0.5, 1, 2], "3 integers"), ("size", "Unknown order")],
)
def test_bad_orders(order, message):
    with refused(message):
        symrect.load(np.eye(3)).arrange(order)


@pytest.mark.parametrize("settings", [{"order": "deg"}, {"view": "upper"}])
def test_only_square_matrices_can_be_arranged(settings):
    with refused("needs a square matrix"):
        symrect.load(np.ones((3, 4))).arrange(**settings)


def test_rmat_is_seeded_and_skewed():
    graph = symrect.rmat(10, seed=5)
    assert graph.shape == (1024, 1024)
    assert np.array_equal(dense(graph), dense(symrect.rmat(10, seed=5)))
    assert not np.array_equal(dense(graph), dense(symrect.rmat(10, seed=6)))
    assert dense(graph).sum(axis=1).max() > 10 * graph.nnz / 1024
    assert symrect.rmat(14)._data.checksum == symrect.load("sample:rmat")._data.checksum


def test_the_random_order_does_not_undo_the_shuffle_of_an_rmat_graph():
    copy = symrect.load(symrect.rmat(13, seed=5).arrange(view="upper").to_scipy())
    for graph, seed in ((symrect.load("sample:rmat"), 0), (symrect.rmat(13, seed=5), 5), (copy, 5)):
        matrix = graph.arrange("random", "symmetric", seed=seed)
        assert symrect.partition(matrix, 8, algorithm="uni").imbalance < 0.5


def test_every_other_graph_and_seed_keeps_its_random_order():
    star = np.zeros((64, 64))
    star[3] = 1
    for source, seed in ((symrect.rmat(10), 1), ("sample:airfoil", 0), (np.ones((64, 64)), 0), (star, 0)):
        graph = symrect.load(source)
        expected = np.random.RandomState(seed).permutation(graph.shape[0])
        assert np.array_equal(graph.arrange("random", seed=seed).permutation, expected)
