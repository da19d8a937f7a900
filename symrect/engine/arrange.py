"""Renumber a pattern's vertices, transpose it, or make it undirected."""

import numpy as np

from symrect.engine.pairs import from_pairs
from symrect.engine.pattern import Pattern
from symrect.engine.prefetch import AHEAD, prefetch_shared
from symrect.engine.valued import from_triples
from symrect.runtime.compiling import compiled, compiled_allocating
from symrect.runtime.threads import each, weighted_shares


def positions_of(permutation: np.ndarray) -> np.ndarray:
    """Invert a permutation: original vertex -> new position."""
    position = np.empty(len(permutation), np.int32)
    position[permutation] = np.arange(len(permutation), dtype=np.int32)
    return position


def _moved_pairs(pattern: Pattern, position: np.ndarray, fold: bool) -> tuple[np.ndarray, np.ndarray]:
    rows, cols = np.empty(pattern.nnz, np.int32), np.empty(pattern.nnz, np.int32)
    each(
        lambda share: _move(pattern.indptr, pattern.indices, *share, position, fold, rows, cols),
        weighted_shares(pattern.indptr),
    )
    return rows, cols


def permuted(pattern: Pattern, position: np.ndarray) -> Pattern:
    return from_pairs(pattern.shape, *_moved_pairs(pattern, position, False), distinct=True)


def folded(pattern: Pattern, position: np.ndarray, distinct: bool) -> Pattern:
    """Put each edge above the diagonal, and drop self-loops. `distinct` promises that no edge is there both ways."""
    return from_pairs(pattern.shape, *_moved_pairs(pattern, position, True), distinct=distinct)


def mirrored(upper: Pattern, loops: np.ndarray, position: np.ndarray) -> Pattern:
    """Return both triangles of `upper`, with a self-loop on each vertex in `loops`."""
    rows, cols = _moved_pairs(upper, position, False)
    diagonal = position[loops]
    rows, cols = np.concatenate([rows, cols, diagonal]), np.concatenate([cols, rows, diagonal])
    return from_pairs(upper.shape, rows, cols, distinct=True)


def transposed(pattern: Pattern) -> Pattern:
    rows = pattern.rows(0, pattern.shape[0])
    if pattern.weights is None:
        return from_pairs(pattern.shape[::-1], pattern.indices, rows, distinct=True)
    found = from_triples(pattern.shape[::-1], pattern.indices, rows, pattern.weights)
    return Pattern(found.shape, found.indptr, found.indices, found.values)


def reordered(
    pattern: Pattern, order: np.ndarray, transpose: Pattern | None = None, col_order: np.ndarray | None = None
) -> Pattern:
    """Renumber the vertices, with no memory beyond the result's. `order` gives the old one at each new position.

    The columns follow `col_order`, if there is one. With its `transpose`, a pattern above the diagonal stays there.
    Going through pairs, as `permuted` does, would raise the peak memory of `bal` 1.7 times, and with weights its time
    1.4 times.
    """
    position, sides = positions_of(order), [pattern] if transpose is None else [pattern, transpose]
    col_position = position if col_order is None else positions_of(col_order)
    shares, fold = weighted_shares(np.sum([side.indptr for side in sides], axis=0)), transpose is not None
    indptr, indices = np.zeros(len(order) + 1, np.int64), np.empty(pattern.nnz, np.int32)
    weights = np.empty(0 if pattern.weights is None else pattern.nnz, np.int64)

    # Comparing positions by their top byte first keeps most look-ups within the processor's cache.
    band = (position >> max(len(order).bit_length() - 8, 0)).astype(np.uint8) if fold else np.empty(0, np.uint8)

    def gather(side: Pattern, cursor: np.ndarray, target: np.ndarray) -> None:
        source = side.indptr, side.indices, weights if side.weights is None else side.weights
        each(lambda share: _gather(*source, *share, col_position, band, cursor, target, weights), shares)

    lengths = np.zeros(len(order), np.int64) if fold else np.diff(pattern.indptr)
    for side in sides if fold else ():
        gather(side, lengths, indices[:0])
    indptr[1:][position] = lengths
    np.cumsum(indptr, out=indptr)
    np.take(indptr, position, out=lengths, mode="clip")  # that mode needs no buffer
    for side in sides:
        gather(side, lengths, indices)
    return Pattern(pattern.shape, indptr, indices, None if pattern.weights is None else weights)


def stable_order(keys: np.ndarray) -> np.ndarray:
    """Sort keys from 0 up in rounds of 16 bits, for which NumPy uses a radix sort."""
    order = np.argsort(keys.astype(np.uint16), kind="stable")
    for shift in range(16, int(keys.max()).bit_length(), 16):
        order = order[np.argsort((keys[order] >> shift).astype(np.uint16), kind="stable")]
    return order


def order_by_parts(part: np.ndarray, within: np.ndarray) -> np.ndarray:
    """Sort vertices by their part, then by `within`, and otherwise keep their order."""
    return stable_order(part.astype(np.int64) * (int(within.max()) + 1) + within)


def reverse_cuthill_mckee(neighbours: Pattern) -> np.ndarray:
    """Order a symmetric pattern whose vertices are numbered by ascending degree."""
    order = np.empty(neighbours.shape[0], np.int64)
    _breadth_first(neighbours.indptr, neighbours.indices, np.zeros(len(order), np.bool_), order)
    return order[::-1]


@compiled
def _move(
    indptr: np.ndarray,
    indices: np.ndarray,
    first: int,
    last: int,
    position: np.ndarray,
    fold: bool,
    rows: np.ndarray,
    cols: np.ndarray,
) -> None:
    for row in range(first, last):
        u = position[row]
        for k in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            prefetch_shared(position, indices[min(k + np.uint64(AHEAD), np.uint64(len(indices) - 1))])
            v = position[np.uint32(indices[k])]
            if fold:
                rows[k], cols[k] = -1 if u == v else min(u, v), max(u, v)
            else:
                rows[k], cols[k] = u, v


@compiled
def _gather(
    indptr: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    first: int,
    last: int,
    position: np.ndarray,
    band: np.ndarray,
    cursor: np.ndarray,
    new_indices: np.ndarray,
    new_weights: np.ndarray,
) -> None:
    """Write each row's renumbered entries from its cursor on. Without `new_indices`, only advance the cursors."""
    spare = np.uint64(max(len(indices), 1) - 1)
    for row in range(first, last):
        least, slot = position[row] if len(band) else -1, cursor[row]
        start, stop = np.uint64(indptr[row]), np.uint64(indptr[row + 1])
        if len(new_indices) == 0:
            for k in range(start, stop):
                col = np.uint32(indices[k])
                slot += band[col] > band[row] if band[col] != band[row] else position[col] > least
        else:
            while stop > start and position[indices[stop - np.uint64(1)]] <= least:
                stop -= np.uint64(1)  # so that each cell written below is in the end this row's
            for k in range(start, stop):
                prefetch_shared(position, indices[min(k + np.uint64(AHEAD), spare)])
                new_indices[np.uint64(slot)] = moved = position[np.uint32(indices[k])]
                if len(weights):
                    new_weights[np.uint64(slot)] = weights[k]
                slot += moved > least
        cursor[row] = slot


@compiled_allocating
def _breadth_first(indptr: np.ndarray, indices: np.ndarray, seen: np.ndarray, order: np.ndarray) -> None:
    """Visit each component from its lowest vertex, and each vertex's neighbours in ascending order."""
    head = tail = 0
    for root in range(len(order)):
        if seen[root]:
            continue
        seen[root] = True
        order[tail] = root
        tail += 1
        while head < tail:
            vertex, start = order[head], tail
            head += 1
            for neighbour in indices[indptr[vertex] : indptr[vertex + 1]]:
                if not seen[neighbour]:
                    seen[neighbour] = True
                    order[tail] = neighbour
                    tail += 1
            if tail - start > 1:
                order[start:tail].sort()
