import numpy as np
import pytest

from symrect.engine.pairs import from_pairs


def check(shape, rows, cols):
    pattern = from_pairs(shape, rows, cols)
    assert len(pattern.indptr) == shape[0] + 1 and pattern.indptr[0] == 0 and (np.diff(pattern.indptr) >= 0).all()
    found = pattern.rows(0, shape[0]).astype(np.int64) * shape[1] + pattern.indices
    assert np.array_equal(np.sort(found), np.unique((rows * shape[1] + cols)[rows >= 0]))


def test_a_pattern_holds_each_pair_once():
    for seed in range(300):
        random = np.random.default_rng(seed)
        shape = tuple(random.choice([1, 2, 7, 8, 9, 511, 512, 513, 1025, 70_000], 2).tolist())
        count = random.choice([0, 1, 5, 2000])
        rows, cols = random.integers(-(seed % 2), shape[0], count), random.integers(0, shape[1], count)
        check(shape, np.sort(rows) if seed % 3 == 0 else rows, cols)


@pytest.mark.parametrize("in_order", [False, True])
@pytest.mark.parametrize("skew", [1, 40])
def test_threads_share_the_work(in_order, skew):
    random = np.random.default_rng(0)
    rows, cols = (3000 * random.random(600_000) ** skew).astype(np.int64), random.integers(0, 700, 600_000)
    check((3000, 700), np.sort(rows) if in_order else rows, cols)


@pytest.mark.parametrize("at", [1, 299_999, 300_000, 300_001, 599_999])
def test_one_step_back_is_seen_wherever_the_threads_meet(at):
    rows = np.roll(np.arange(600_000) // 100, at)
    check((6000, 700), rows, np.arange(600_000) % 700)


def test_the_columns_are_overwritten_only_if_that_is_allowed():
    rows, cols = np.array([0, 0, 1], np.int32), np.array([2, 2, 0], np.int32)
    assert from_pairs((2, 3), rows, cols).indices.tolist() == [2, 0] and cols.tolist() == [2, 2, 0]
    reused = from_pairs((2, 3), rows, cols, reuse=True)
    assert reused.indices.tolist() == [2, 0] and np.shares_memory(reused.indices, cols)


def test_a_band_never_has_more_rows_than_16_bits_count():
    n = 2**25 + 3
    check((n, 5), np.array([n - 1, 2**16 + 1, 1, 2**17 - 1, 1]), np.arange(5))
