"""Bins: runs of neighbouring vertices. How they are chosen, and how a position's bin is found."""

import math
from typing import NamedTuple

import numpy as np

from symrect.engine.hashing import mix
from symrect.engine.pattern import Pattern
from symrect.runtime.compiling import compiled, compiled_inline

# More bins make strips shorter, but filling more than this many at once overflows the processor's cache.
_MOST_BINS = 1024
_SAMPLED_PER_BIN = 256
_PAGE_BITS = 6


def default_bins(n: int, nnz: int) -> int:
    return n if n <= _MOST_BINS else min(max(math.isqrt(nnz) // 3, _MOST_BINS // 2), _MOST_BINS)


def bin_edges(weight_before: np.ndarray, bins: int) -> np.ndarray:
    """Split positions into about `bins` bins of similar weight. A heavy vertex gets one to itself."""
    n, total = len(weight_before) - 1, int(weight_before[-1])
    if n <= bins:
        return np.arange(n + 1)
    after = np.searchsorted(weight_before, np.linspace(0, total, bins + 1)[1:-1].astype(np.int64)).clip(1)
    heavy = after[weight_before[after] - weight_before[after - 1] > total / bins]
    return np.unique(np.concatenate([[0, n], after, heavy - 1]))


def estimated_weight_before(pattern: Pattern, bins: int) -> np.ndarray:
    """Return about how many row plus column entries the vertices before each position have.

    A large matrix's columns are weighed on some of its rows. That decides only how even the bins
    are: counts are exact with any bins. Whole rows are taken, so the order of entries has no effect.
    """
    weights = np.zeros(max(pattern.shape) + 1, np.int64)
    one_in = max(pattern.nnz // (_SAMPLED_PER_BIN * bins), 1)
    _estimate(pattern.indptr, pattern.indices, one_in, pattern.nnz // _SAMPLED_PER_BIN, weights)
    return weights


def bin_table(edges: np.ndarray) -> np.ndarray:
    """Return, for each position from 0 to the last edge, the last edge at or before it."""
    return np.repeat(np.arange(len(edges), dtype=_number_type(len(edges))), np.diff(edges, append=edges[-1] + 1))


class PagedTable(NamedTuple):
    """A `bin_table` for passes over all entries, small enough to stay in the processor's cache.

    Positions are split into pages, and neighbouring pages that lie within one bin are stored once.
    """

    page_of: np.ndarray
    pages: np.ndarray


def paged_table(edges: np.ndarray) -> PagedTable:
    page = edges >> _PAGE_BITS
    stored = np.union1d(page, page[:-1] + 1)
    stored = stored[stored <= page[-1]]
    paged_edges = (np.searchsorted(stored, page) << _PAGE_BITS) + edges % 2**_PAGE_BITS
    kind = _number_type(2 * len(edges))  # one type for both, so that each function is compiled only once
    return PagedTable(bin_table(stored).astype(kind, copy=False), bin_table(paged_edges).astype(kind, copy=False))


@compiled_inline
def bin_at(table: PagedTable, position: int) -> int:
    unsigned, bits = np.uint64(np.uint32(position)), np.uint64(_PAGE_BITS)
    return table.pages[np.uint64(table.page_of[unsigned >> bits]) << bits | unsigned & np.uint64(2**_PAGE_BITS - 1)]


def _number_type(count: int) -> type[np.integer]:
    return np.uint16 if count <= 2**16 else np.uint32


@compiled
def _estimate(indptr: np.ndarray, indices: np.ndarray, one_in: int, long_row: int, weights: np.ndarray) -> None:
    """Sample one row in `one_in` at random. Longer rows are taken more often, and always from `long_row` entries on."""
    rows = len(indptr) - 1
    for row in range(rows):
        length = indptr[row + 1] - indptr[row]
        stands_for = one_in if length * one_in <= long_row else max(long_row // length, 1)
        if np.int64(mix(row) >> np.uint64(33)) * stands_for < 2**31:
            for col in indices[indptr[row] : indptr[row + 1]]:
                weights[col + 1] += stands_for
    total = 0
    for position in range(len(weights)):
        total += weights[position]
        weights[position] = total + indptr[min(position, rows)]
