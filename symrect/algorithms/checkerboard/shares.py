"""What each vertex of one side adds to the tiles of its part, while the other side's parts stay as they are."""

from typing import NamedTuple

import numpy as np

from symrect.engine.arrange import stable_order
from symrect.engine.pattern import Pattern
from symrect.engine.prefetch import AHEAD, prefetch_shared
from symrect.runtime.compiling import as_int64, compiled

_NO_WEIGHTS = np.empty(0, np.int64)


class Shares(NamedTuple):
    """Compressed rows, one for each vertex: the other side's parts in which it has entries, and its load in each."""

    indptr: np.ndarray
    parts: np.ndarray
    loads: np.ndarray


def shares_of(pattern: Pattern, col_part: np.ndarray, q: int) -> Shares:
    """Return the shares of a pattern's rows."""
    n, weights = pattern.shape[0], _NO_WEIGHTS if pattern.weights is None else pattern.weights
    if q == 1:  # This spares a pass over the entries.
        return Shares(np.arange(n + 1), np.zeros(n, np.int32), pattern.row_loads)
    return _summed(Shares(pattern.indptr, pattern.indices, weights), np.arange(n), np.arange(n + 1), col_part, q)


def merged(shares: Shares, cluster: np.ndarray, q: int) -> Shares:
    """Add up the shares of each cluster's vertices."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(cluster))])
    return _summed(shares, stable_order(cluster), starts, np.arange(q, dtype=np.int32), q)


def vertex_loads(shares: Shares) -> np.ndarray:
    return _run_sums(shares.loads, shares.indptr)


def heaviest_parts(shares: Shares) -> np.ndarray:
    """Return the other side's part in which each vertex has most of its load, or 0 if it has none."""
    lengths, parts = np.diff(shares.indptr), np.zeros(len(shares.indptr) - 1, np.int32)
    if len(loaded := np.flatnonzero(lengths)):
        heaviest = shares.loads == np.repeat(np.maximum.reduceat(shares.loads, shares.indptr[loaded]), lengths[loaded])
        parts[loaded] = np.maximum.reduceat(shares.parts * heaviest, shares.indptr[loaded])
    return parts


def tile_loads(shares: Shares, part: np.ndarray, p: int, q: int) -> np.ndarray:
    loads = np.zeros((p, q), np.int64)
    _add_to_tiles(shares, part, loads)
    return loads


def _run_sums(numbers: np.ndarray, starts: np.ndarray) -> np.ndarray:
    before = np.zeros(len(numbers) + 1, np.int64)
    np.cumsum(numbers, out=before[1:])
    return np.diff(before[starts])


def _summed(source: Shares, rows: np.ndarray, starts: np.ndarray, part: np.ndarray, q: int) -> Shares:
    """Add up the runs of `rows` that begin at `starts`, and the columns of each `part`."""
    size = np.minimum(_run_sums(np.diff(source.indptr)[rows], starts), q).sum() + 1
    found = Shares(np.zeros(len(starts), np.int64), np.empty(size, np.int32), np.empty(size, np.int64))
    _sum(source, rows, starts, part, np.zeros(q, np.int64), found)
    for array in (found.parts, found.loads):
        array.resize(found.indptr[-1], refcheck=False)
    return found


@compiled
def _sum(
    source: Shares, rows: np.ndarray, starts: np.ndarray, part: np.ndarray, sums: np.ndarray, found: Shares
) -> None:
    end, last = 0, np.uint64(len(source.parts) - 1)
    for run in range(len(starts) - 1):
        start = end
        for row in rows[starts[run] : starts[run + 1]]:
            for k in range(np.uint64(source.indptr[row]), np.uint64(source.indptr[row + 1])):
                prefetch_shared(part, as_int64(source.parts[min(k + np.uint64(AHEAD), last)]))
                j, load = np.uint32(part[np.uint32(source.parts[k])]), source.loads[k] if len(source.loads) else 1
                found.parts[np.uint64(end)] = j
                end += (sums[j] == 0) & (load != 0)
                sums[j] += load
        for k in range(np.uint64(start), np.uint64(end)):
            found.loads[k], sums[found.parts[k]] = sums[found.parts[k]], 0
        found.indptr[run + 1] = end


@compiled
def _add_to_tiles(shares: Shares, part: np.ndarray, loads: np.ndarray) -> None:
    for vertex in range(len(part)):
        for k in range(np.uint64(shares.indptr[vertex]), np.uint64(shares.indptr[vertex + 1])):
            loads[np.uint32(part[vertex]), np.uint32(shares.parts[k])] += shares.loads[k]
