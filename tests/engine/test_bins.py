import numpy as np
import pytest

import symrect
from symrect.engine.bins import bin_at, paged_table
from symrect.engine.index import build_index
from symrect.engine.pairs import from_pairs


def test_a_paged_table_finds_the_last_edge_at_or_before_a_position():
    for seed in range(100):
        random = np.random.default_rng(seed)
        n = int(random.choice([1, 63, 64, 65, 128, 1000]))
        on_pages = random.integers(0, n // 64 + 1, random.integers(3)) * 64
        edges = np.unique([0, n, *on_pages, *random.integers(0, n, random.choice([0, 2, 8, 500]))])
        table = paged_table(edges)
        assert [bin_at(table, at) for at in range(n + 1)] == [(edges <= at).sum() - 1 for at in range(n + 1)]


def test_a_paged_table_holds_more_bins_than_16_bits_count():
    edges = np.arange(70_000) * 150
    table = paged_table(edges)
    assert [bin_at(table, at) for at in (149, 150, edges[-1] - 1, edges[-1])] == [0, 1, 69_998, 69_999]


def skewed():
    pattern = symrect.rmat(15)._data.pattern
    return 2**15, pattern.rows(0, 2**15), pattern.indices


def a_few_long_rows():
    """Half of the entries lie in rows that a plain sample would miss, and in columns of their own."""
    n = 200_000
    long_rows, their_cols = np.repeat([5, 7, 11, 13], n // 8), np.tile(np.arange(n // 8), 4)
    return n, np.concatenate([long_rows, np.arange(n // 2, n)]), np.concatenate([their_cols, np.arange(n // 2, n)])


@pytest.mark.parametrize("entries", [skewed, a_few_long_rows])
def test_sampled_bins_are_even_and_ignore_the_order_of_entries(entries):
    n, rows, cols = entries()
    edges = build_index(from_pairs((n, n), rows, cols), 32).edges
    assert np.array_equal(edges, build_index(from_pairs((n, n), rows[::-1], cols[::-1]), 32).edges)
    weights = np.histogram(np.concatenate([rows, cols]), edges)[0]
    assert weights[np.diff(edges) > 1].max() < 2 * (2 * len(rows) / 32)
