"""Keep a fractional load limit, although a search sees only integer weights.

The weights are rounded down, so a tile that just meets the limit in a search may exceed it by a rounding error:
0.1 + 0.1 + 0.1 is more than 0.3 in floats. Lowering the limit would also rule out tiles that do meet it, such as
0.15 + 0.15. So only the smallest value of each overloaded tile is made a little heavier, and the search runs again.
"""

from dataclasses import replace

import numpy as np

from symrect.core.partition import Partition
from symrect.engine.counts import Counts, EntryCounts
from symrect.engine.valued import magnitudes


def without_overloads(counts: Counts, result: Partition, limit: int) -> Counts:
    """Return `counts` with weights under which the overloaded tiles of `result` also exceed the integer `limit`."""
    entries, pattern = result.matrix._data.entries, counts.entries()
    assert entries.values is not None and pattern.values is not None and pattern.weights is not None
    rows = np.searchsorted(result.row_cuts, entries.rows(0, entries.shape[0]), "right") - 1
    tiles = rows * result.q + np.searchsorted(result.col_cuts, entries.indices, "right") - 1
    sizes = magnitudes(entries.values)
    inside = (result.loads.ravel()[tiles] > result.load_limit) & (sizes > 0)
    smallest = np.full(result.loads.size, sizes.max())
    np.minimum.at(smallest, tiles[inside], sizes[inside])
    # Rounding took less than one from each entry, and adding up floats errs by less than that again.
    extra = 2 * np.bincount(tiles[inside]).max() * np.isin(magnitudes(pattern.values), smallest[tiles[inside]])
    return EntryCounts(replace(pattern, weights=np.minimum(pattern.weights + extra, limit)), counts.view)


def rounded_up(counts: Counts, limit: int) -> Counts:
    """Return `counts` with weights under which no tile that meets the integer `limit` can be overloaded."""
    pattern = counts.entries()
    assert pattern.values is not None and pattern.weights is not None
    return EntryCounts(
        replace(pattern, weights=np.minimum(pattern.weights + 2 * (pattern.values != 0), limit)), counts.view
    )
