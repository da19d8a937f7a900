"""Move all cuts at once, toward the parts whose tiles are heavy.

A part's *pressure* is a high norm of its row and column of tiles. Each round, a part above the mean claims a little
more than one part for its range, and the cuts are spread evenly over those claims. Moving one cut at a time would
take p² sweeps to carry slack across the matrix. This takes a few dozen rounds.
"""

from typing import Any

import numpy as np

from symrect.algorithms.optimal.powers import clamped_power
from symrect.algorithms.optimal.strategy import OVERHEAD, STEP, BestSoFar, Steps
from symrect.engine.bins import PagedTable, bin_at, paged_table
from symrect.engine.counts import Counts
from symrect.engine.cuts import increasing, weight_before_edges
from symrect.engine.index import TileIndex, corner_load
from symrect.engine.pattern import weight_at
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

# Early rounds take long steps on a low norm, to find the rough shape. Late ones take short steps on a high norm.
_FIRST_STEP, _LAST_STEP = 0.5, 0.02
_SQUARINGS = (3, 4, 5)
# On a large matrix, reweighting gives up if this share of its rounds has gained nothing.
_GIVE_UP_AFTER_SHARE, _GIVE_UP_ABOVE_ENTRIES = 0.2, 2_000_000
_MOST_CLAIM = 10  # a pressure counts within this factor of the mean, so that no part vanishes in one round
_SPREAD_SHARE = 1e-3  # the share that is spread over all positions, so that empty ranges get cuts too
_COUNTING_SLICE_WORK = 10 * STEP


def reweight(counts: Counts, best_so_far: BestSoFar, p: int, rounds: int) -> Steps[BestSoFar]:
    """Offer each round's cuts to `best_so_far`, and return the best of them."""
    positions, weight_before = _vertex_weights(counts, p)
    cut_weights, best, first = np.linspace(0, weight_before[-1], p + 1), None, 0
    for number, step in enumerate(np.geomspace(_FIRST_STEP, _LAST_STEP, rounds)):
        cuts = increasing(np.rint(np.interp(cut_weights, weight_before, positions)).astype(np.int64))
        squarings = _SQUARINGS[number * len(_SQUARINGS) // rounds]
        sums, load = yield from _power_sums(counts, cuts, best.value if best else best_so_far.value, squarings)
        best = best or BestSoFar(cuts, load, 0)
        for kept in (best, best_so_far):
            kept.offer(cuts, load)
        first = first or load
        if number > _GIVE_UP_AFTER_SHARE * rounds and best.value == first and counts.nnz > _GIVE_UP_ABOVE_ENTRIES:
            break
        pressure = sums**0.5**squarings
        splittable = np.diff(cuts) > 1
        mean = pressure[splittable].mean() if splittable.any() else 0
        claims = (pressure / (mean or 1)).clip(1 / _MOST_CLAIM, _MOST_CLAIM) ** step
        claims = np.cumsum([0, *np.where(splittable, claims, np.minimum(claims, 1))])
        cut_weights = np.interp(np.linspace(0, claims[-1], p + 1), claims, cut_weights)
    assert best is not None
    return best


def _vertex_weights(counts: Counts, p: int) -> tuple[np.ndarray, np.ndarray]:
    """Return positions, and the row plus column load before each. No vertex counts for more than a part."""
    index = counts.index
    if counts.in_memory:
        positions, weights = np.arange(counts.shape[0] + 1), counts.entries().row_loads + counts.entries().col_loads
    else:
        positions, weights = index.edges, np.diff(weight_before_edges(index))
    widths = np.diff(positions)
    floor = _SPREAD_SHARE * widths * (counts.total + 1) / positions[-1]
    capped = np.minimum(weights, widths * (2 * counts.total / p)) + floor
    return positions, np.concatenate([[0], np.cumsum(capped)])


def _power_sums(counts: Counts, cuts: np.ndarray, about: int, squarings: int) -> Steps[tuple[np.ndarray, int]]:
    """Sum a power of the loads in each part's row and column, by the index or by a pass: whichever costs less."""
    index, p, scale = counts.index, len(cuts) - 1, 1 / max(about, 1)
    sums, tally, heaviest, first = np.zeros(p), np.zeros(p + 1, np.int64), 0, 0
    look_up = 4 + index.reads_entries * (10 + len(index.by_row) // (30 * len(index.edges)))
    by_pass = counts.in_memory and counts.nnz < p * p * look_up
    starts = counts.entries().indptr[cuts] if by_pass else np.arange(p + 1) * p * look_up
    table = paged_table(cuts)
    while first < p:
        last = min(int(np.searchsorted(starts, starts[first] + _COUNTING_SLICE_WORK)), p)
        if by_pass:
            cols, weights = counts.entries().indices, counts.entries().weights
            found = _by_pass(starts, cols, weights, table, first, last, scale, squarings, tally, sums)
        else:
            found = _by_index(index, cuts, first, last, scale, squarings, tally, sums)
        yield int(starts[last] - starts[first]) + 5 * OVERHEAD + 30 * p
        heaviest, first = max(heaviest, found), last
    return sums, heaviest


@compiled_inline
def _add(sums: np.ndarray, i: int, j: int, load: int, scale: float, squarings: int) -> None:
    power = clamped_power(load * scale, 1e4, squarings)
    sums[i] += power
    sums[j] += power


@compiled
def _by_pass(
    starts: np.ndarray,
    indices: np.ndarray,
    weights: Any,
    part_of: PagedTable,
    first: int,
    last: int,
    scale: float,
    squarings: int,
    tally: np.ndarray,
    sums: np.ndarray,
) -> int:
    heaviest, p = 0, len(sums)
    for i in range(first, last):
        for k in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            tally[bin_at(part_of, indices[k])] += weight_at(weights, k)
        few = starts[i + 1] - starts[i] < p
        for visit in range(starts[i + 1] - starts[i] if few else p):
            j = as_int64(bin_at(part_of, indices[starts[i] + visit])) if few else visit
            if tally[j]:
                _add(sums, i, j, tally[j], scale, squarings)
                heaviest, tally[j] = max(heaviest, tally[j]), 0
    return heaviest


@compiled
def _by_index(
    index: TileIndex,
    cuts: np.ndarray,
    first: int,
    last: int,
    scale: float,
    squarings: int,
    above: np.ndarray,
    sums: np.ndarray,
) -> int:
    """`above` holds the corners along the upper edge of row `first`."""
    heaviest = 0
    for i in range(first, last):
        left = 0
        for j in range(len(sums)):
            corner = corner_load(index, cuts[i + 1], cuts[j + 1])
            right, above[j] = corner - above[j], corner
            _add(sums, i, j, right - left, scale, squarings)
            heaviest, left = max(heaviest, right - left), right
    return heaviest
