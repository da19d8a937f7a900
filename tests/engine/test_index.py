import numpy as np
import pytest
from reference import loads, random_matrix, recount

import symrect
from symrect.engine import index as indexing
from symrect.engine.loads import counted_loads, counted_max_load, indexed_loads, max_load_range
from symrect.engine.pairs import from_pairs


def random_cuts(random, n):
    return np.unique([0, n, *random.integers(0, n + 1, random.integers(6))])


@pytest.mark.parametrize("bins", [1, 3, 7, 100])
def test_rectangle_counts_match_a_dense_sum(bins):
    for seed in range(60):
        random = np.random.default_rng(seed)
        dense = random_matrix(seed, largest=40)
        dense = dense[: random.integers(1, len(dense) + 1)] if seed % 3 == 0 else dense
        dense = dense.T if seed % 2 else dense
        pattern = from_pairs(dense.shape, *np.nonzero(dense))
        index = indexing.build_index(pattern, bins)
        assert indexing.densest_column(index) == dense.sum(0).max()
        for _ in range(10):
            rows, cols = (random_cuts(random, n) for n in dense.shape)
            expected = loads(dense, rows, cols)
            assert np.array_equal(indexed_loads(index, rows, cols), expected)
            assert np.array_equal(counted_loads(pattern, rows, cols), expected)
            assert counted_max_load(pattern, rows, cols) == expected.max()
            least, most = max_load_range(index, rows, cols)
            assert least <= expected.max() <= most


def test_an_index_built_on_several_threads_counts_right():
    matrix = symrect.rmat(15, seed=3).arrange("deg", "upper")
    cuts = np.array([0, 5, 20_001, 31_000, 32_700, 32_767, 32_768])
    assert np.array_equal(indexed_loads(matrix._data.counts.index, cuts, cuts), recount(matrix.to_scipy(), cuts, cuts))
    assert indexing.densest_column(matrix._data.counts.index) == np.bincount(matrix.to_scipy().indices).max()


@pytest.mark.parametrize("view", ["stored", "upper"])
@pytest.mark.parametrize("parts", [1, 5, 16, 17])
def test_few_parts_are_counted_by_sweeps_with_the_same_loads(parts, view):
    matrix, random = symrect.rmat(14, seed=parts).arrange(view=view), np.random.default_rng(parts)
    rows, cols = (np.sort([0, 2**14, *1 + random.choice(2**14 - 1, k - 1, replace=False)]) for k in (7, parts))
    expected = recount(matrix.to_scipy(), rows, cols)
    assert np.array_equal(counted_loads(matrix._data.counts.pattern, rows, cols), expected)
    assert counted_max_load(matrix._data.counts.pattern, rows, cols) == expected.max()


def test_counts_beyond_32_bits():
    cells = np.array([[3, 1], [2, 5]]) * 2**31
    cuts = np.array([0, 10, 20])
    assert np.array_equal(indexed_loads(indexing.grid_index(cuts, cells), cuts, cuts), cells)
