"""Number the integer ids that occur, in ascending order or in order of first appearance.

Ranking is over 20 times as fast as `np.unique`. For ids in a small range, the lookup table is 2.5 times as fast as
NumPy's indexing, and for scattered ids the hash table is 1.1 to 2.8 times as fast as Arrow's `dictionary_encode`.
"""

import numpy as np

from symrect.engine.hashing import mix
from symrect.engine.prefetch import AHEAD, prefetch
from symrect.runtime.compiling import compiled
from symrect.runtime.threads import each, even_shares

Piece = list[np.ndarray]  # one thread's share of each column


def rank_ids(*columns: np.ndarray) -> np.ndarray:
    """Replace each id, in place, by its rank among the ids that occur. Return those ids in order."""
    if columns[0].dtype == object:  # Some ids need more than 64 bits.
        labels, ranks = np.unique(np.concatenate(columns), return_inverse=True)
        for ids, own in zip(columns, np.split(ranks, len(columns)), strict=True):
            ids[:] = own
        return labels
    pieces = [[ids[share] for ids in columns] for share in even_shares(len(columns[0]))]
    ends = each(lambda piece: [int(end) for ids in piece for end in (ids.min(), ids.max())], pieces)
    low, high = min(map(min, ends)), max(map(max, ends))
    return _rank_sparse(pieces) if high - low > 4 * len(columns[0]) + 2**16 else _rank_dense(pieces, low, high)


def in_order_of_appearance(ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct ids in order of first appearance, and each id's position among them."""
    positions = ids.astype(np.int64)
    return _number_by_first_appearance([positions]), positions


def _rank_dense(pieces: list[Piece], low: int, high: int) -> np.ndarray:
    def mark(piece: Piece) -> np.ndarray:
        seen = np.zeros(high - low + 1, np.bool_)
        for ids in piece:
            _mark(ids, low, seen)
        return seen

    occurs = np.logical_or.reduce(each(mark, pieces))
    rank = np.cumsum(occurs, dtype=np.int32) - 1
    each(lambda piece: [_replace(ids, low, rank) for ids in piece], pieces)
    return np.flatnonzero(occurs) + low


def _rank_sparse(pieces: list[Piece]) -> np.ndarray:
    found = each(_number_by_first_appearance, pieces)
    labels, ranks = np.unique(np.concatenate(found), return_inverse=True)
    own_ranks = np.split(ranks.astype(np.int32), np.cumsum(list(map(len, found))))
    each(lambda k: [_replace(ids, 0, own_ranks[k]) for ids in pieces[k]], range(len(pieces)))
    return labels


def _number_by_first_appearance(piece: Piece) -> np.ndarray:
    """Replace each id, in place, by a number in order of first appearance. Return the id of each number."""
    table, seen, count = np.zeros(2**11, np.int64), np.empty(2**9, np.int64), 0
    salt = int(np.random.default_rng().integers(2**62))  # so that no file can be made to collide
    for ids in piece:
        while len(ids):
            if count == len(seen):
                table, seen, earlier = np.zeros(2 * len(table), np.int64), np.empty(2 * count, np.int64), seen
                _number(earlier, salt, table, seen, 0)
            done, count = _number(ids, salt, table, seen, count)
            ids = ids[done:]
    return seen[:count]


@compiled
def _number(ids: np.ndarray, salt: int, table: np.ndarray, seen: np.ndarray, count: int) -> tuple[int, int]:
    """Number ids until `seen` is full. Return how many were done, and how many distinct ones have been seen.

    The hash table holds pairs of an id and its number plus one, and is never more than half full.
    """
    mask = len(table) - 2
    for k in range(len(ids)):
        if k + AHEAD < len(ids):
            prefetch(table, np.int64(mix(ids[k + AHEAD] ^ salt)) & mask)
        slot = np.int64(mix(ids[k] ^ salt)) & mask
        while table[slot + 1] and table[slot] != ids[k]:
            slot = (slot + 2) & mask
        if not table[slot + 1]:
            if count == len(seen):
                return k, count
            table[slot], table[slot + 1], seen[count] = ids[k], count + 1, ids[k]
            count += 1
        ids[k] = table[slot + 1] - 1
    return len(ids), count


@compiled
def _mark(ids: np.ndarray, low: int, seen: np.ndarray) -> None:
    for k in range(len(ids)):
        seen[np.uint64(ids[k] - low)] = True


@compiled
def _replace(ids: np.ndarray, low: int, rank: np.ndarray) -> None:
    for k in range(len(ids)):
        ids[k] = rank[np.uint64(ids[k] - low)]
