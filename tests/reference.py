"""Plain, slow versions of everything that the engine does fast. They share no code with it."""

import math
from itertools import combinations, pairwise, product

import numpy as np
from scipy.optimize import LinearConstraint, milp


def random_matrix(seed, smallest=1, largest=24):
    """A square 0/1 matrix: uniform, skewed, banded, a star, or with isolated vertices."""
    random = np.random.default_rng(seed)
    n = int(random.integers(smallest, largest + 1))
    chance = np.full((n, n), random.uniform(0.02, 0.6))
    kind = seed % 5
    if kind == 1:
        chance = np.outer(*random.pareto(1.5, (2, n))) * chance
    elif kind == 2:
        chance = np.abs(np.subtract.outer(range(n), range(n))) <= random.integers(3)
    elif kind == 3:
        chance /= 8
        chance[random.integers(n)] = 1
    elif kind == 4:
        chance *= np.outer(*[random.random(n) < 0.6] * 2)
    return (random.random((n, n)) < chance).astype(np.int64)


def viewed(dense, permutation, view):
    dense = dense[np.ix_(permutation, permutation)]
    both = dense | dense.T
    return {"stored": dense, "symmetric": both, "upper": np.triu(both, 1)}[view]


def degrees(dense):
    return (dense | dense.T).sum(axis=1) - dense.diagonal()


def loads(dense, row_cuts, col_cuts=None):
    col_cuts = row_cuts if col_cuts is None else col_cuts
    return np.array([[dense[a:b, c:d].sum() for c, d in pairwise(col_cuts)] for a, b in pairwise(row_cuts)])


def recount(matrix, row_cuts, col_cuts):
    """Tile loads of a SciPy matrix."""
    rows, cols = matrix.nonzero()
    return np.histogram2d(rows, cols, [np.asarray(row_cuts) - 0.5, np.asarray(col_cuts) - 0.5])[0].astype(int)


def heaviest(dense, cuts):
    return loads(dense, cuts).max()


def optimum(dense, p):
    """Try every set of symmetric cuts."""
    n = len(dense)
    before = np.pad(dense.cumsum(0).cumsum(1), ((1, 0), (1, 0)))
    cuts = np.array([(0, *inner, n) for inner in combinations(range(1, n), p - 1)])
    corners = before[cuts[:, :, None], cuts[:, None, :]]
    return int(np.diff(np.diff(corners, axis=1), axis=2).max(axis=(1, 2)).min())


def fewest_parts(dense, limit):
    return next(p for p in range(1, len(dense) + 1) if optimum(dense, p) <= limit)


def fewest_parts_by_milp(dense, limit):
    """Each rectangle above the limit needs a cut through its rows or its columns. For sizes beyond `optimum`."""
    n, needs = len(dense), set()
    for top, bottom in combinations(range(n + 1), 2):
        before = np.cumsum([0, *dense[top:bottom].sum(axis=0)])
        for left, right in enumerate(np.searchsorted(before, before + limit, "right").tolist()):
            if right <= n:  # bit k stands for a cut at position k + 1
                needs.add((2 ** (bottom - 1) - 2**top) | (2 ** (right - 1) - 2**left))
    least = []
    for need in sorted(needs, key=int.bit_count):
        if all(need & other != other for other in least):
            least.append(need)
    if 0 in least:
        return math.inf
    rows = np.array([[need >> k & 1 for k in range(n)] for need in least]).reshape(-1, n)
    return 1 + round(milp(np.ones(n), integrality=1, constraints=LinearConstraint(rows, 1)).fun)


def best_rows(dense, col_cuts, p):
    """The least load over all row cuts, with the column cuts fixed."""
    n = len(dense)
    return min(loads(dense, (0, *inner, n), col_cuts).max() for inner in combinations(range(1, n), p - 1))


def refinement(dense, cuts, p):
    weights = [max(row[a:b].sum() for a, b in pairwise(cuts)) for row in dense]
    for limit in range(sum(weights) + 1):
        found = [0]
        for _ in range(p):
            found.append(max(end for end in range(found[-1], len(dense) + 1) if sum(weights[found[-1] : end]) <= limit))
        if found[-1] == len(dense):
            return found
    raise AssertionError


def pick_best_direction(dense, p):
    whole = [0] + [len(dense)] * p
    rows, cols = refinement(dense, whole, p), refinement(dense.T, whole, p)
    cuts, side = (rows, dense) if heaviest(dense, rows) < heaviest(dense, cols) else (cols, dense.T)
    for _ in range(20):
        previous, cuts = cuts, refinement(side, cuts, p)
        if math.dist(previous, cuts) <= 1e-4:
            break
    return cuts


def pick_best_iteration(dense, p):
    cuts = best = [0] + [len(dense)] * p
    for _ in range(20):
        rows = refinement(dense, cuts, p)
        cols = refinement(dense.T, rows, p)
        cuts = cols if heaviest(dense, cols) < heaviest(dense, rows) else rows
        best = cuts if heaviest(dense, cuts) < heaviest(dense, best) else best
    return best


def probe(dense, p, limit):
    cuts = [0]
    for _ in range(p):
        cuts.append(max(end for end in range(cuts[-1], len(dense) + 1) if heaviest(dense, [*cuts, end]) <= limit))
    return cuts if cuts[-1] == len(dense) else None


def probe_target_cut(dense, p):
    cuts, found = [0], [dense.sum()]
    for _ in range(p - 1):
        low, high, latest = cuts[-1], len(dense), []
        while low < high:
            middle = (low + high) // 2
            load = heaviest(dense, [*cuts, middle])
            if probe(dense, p, load):
                high, latest = middle, [load]
            else:
                low = middle + 1
        cuts.append(high)
        found += latest
    return probe(dense, p, min(found))


def optimum_in_any_order(dense, p, view):
    """Try every assignment of vertices to parts. `dense` holds the loads in that view."""
    members = np.eye(p, dtype=np.int64)[np.array(list(product(range(p), repeat=len(dense))))]
    tiles = members.transpose(0, 2, 1) @ dense @ members
    if view == "upper":
        tiles = np.triu(tiles + tiles.transpose(0, 2, 1), 1) + tiles * np.eye(p, dtype=np.int64)
    return tiles.max(axis=(1, 2)).min()


def loads_of_parts(entries, row_part, col_part, shape=None):
    loads = np.zeros(shape or (max(row_part) + 1, max(col_part) + 1))
    for row, col in zip(*np.nonzero(entries), strict=True):
        loads[row_part[row], col_part[col]] += abs(entries[row, col])
    return loads


def traffic_of_parts(entries, row_part, col_part, separate_sides):
    """The volume, and the words that each tile sends and receives. Separate sides leave those open."""
    sent, received = np.zeros((2, max(row_part) + 1, max(col_part) + 1), int)
    users = {}
    for row, col in zip(*np.nonzero(entries), strict=True):
        for key in (("y", row), ("x", col)):
            users.setdefault(key, set()).add((row_part[row], col_part[col]))
    if separate_sides:
        return sum(len(tiles) - 1 for tiles in users.values()), None, None
    for (vector, v), tiles in users.items():
        home = row_part[v], col_part[v]
        for tile in tiles - {home}:
            sent[home if vector == "x" else tile] += 1
            received[tile if vector == "x" else home] += 1
    return sent.sum(), sent, received
