"""Decide whether p parts can meet a load limit, by branch and bound over intervals, learning from each dead end.

A node confines each cut to an interval, and `narrowing.py` rules out what it can. If no interval is empty, the middles
of the intervals are tried as cuts, and then one interval is halved. The search runs in slices of counted work, and
resumes where it stopped.
"""

from typing import NamedTuple

import numpy as np

from symrect.algorithms.optimal.bounding.learning import (
    CLOCK,
    WORK,
    Trail,
    assume,
    because,
    is_full,
    jump_back,
    learn,
    new_trail,
    reset,
)
from symrect.algorithms.optimal.bounding.narrowing import (
    Strips,
    begin_sweep,
    narrow_by_chain,
    narrow_by_tiles,
    new_strips,
)
from symrect.engine.counts import Counts
from symrect.engine.cuts import weight_before_edges
from symrect.engine.index import TileIndex, tile_fits
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

RUNNING, REFUTED, FOUND, UNDECIDED = range(4)

_PHASE, _TURN, _SWEPT_AT, _LIMIT = range(4)  # the fields of `Tree.state`
_BEGIN, _TILES, _CHAINS, _BRANCH = range(4)  # the phases of a node
SPREAD_WEIGHT = 1e-3  # is shared among all positions, so that an interval without entries has a middle too
_MIDDLE_WORK, _TILE_PAIR_WORK = 30, 4  # charged to find an interval's middle, and to check a tile and its mirror


class Tree(NamedTuple):
    state: np.ndarray
    weight_before: np.ndarray  # the row plus column load before each bin edge
    cuts: np.ndarray  # the solution last tried
    guide: np.ndarray  # the half of an interval that is nearer to these cuts is searched first


class Prover:
    """One search for `p` parts. The limit may fall between slices: what was refuted stays refuted."""

    def __init__(self, counts: Counts, p: int, proving: bool = True) -> None:
        self.index = index = counts.index
        self.p, self.n, self.trail = p, counts.shape[0], new_trail(p + 1)
        self.strips = new_strips(counts, p, proving)
        weights, cuts = weight_before_edges(index, SPREAD_WEIGHT), np.zeros(p + 1, np.int64)
        self.tree = Tree(state=np.zeros(4, np.int64), weight_before=weights, cuts=cuts, guide=cuts.copy())
        self.restart()

    def restart(self, lo: np.ndarray | None = None, hi: np.ndarray | None = None) -> None:
        """Begin again, with the cuts confined to `lo` and `hi` if given. The cuts keep their activity."""
        steps = np.arange(self.p + 1)
        lo = steps.copy() if lo is None else np.maximum(lo, steps)
        hi = self.n - self.p + steps if hi is None else np.minimum(hi, self.n - self.p + steps)
        hi[0], lo[-1] = 0, self.n
        reset(self.trail, lo, hi)
        self.tree.state[_LIMIT] = -1

    def prefer(self, cuts: np.ndarray) -> None:
        """Look near these cuts first."""
        self.tree.guide[:] = cuts

    def run(self, limit: int, work: int) -> int:
        return _search(self.index, self.tree, self.strips, self.trail, limit, work)

    @property
    def spent(self) -> int:
        """The work that the last slice took."""
        return int(self.trail.state[WORK])

    @property
    def cuts(self) -> np.ndarray:
        return self.tree.cuts.copy()


@compiled_inline
def _weight_before(index: TileIndex, tree: Tree, position: int) -> float:
    b = np.int64(index.bin_of[position])
    if position == index.edges[b]:
        return tree.weight_before[b]
    share = (position - index.edges[b]) / (index.edges[b + 1] - index.edges[b])
    return tree.weight_before[b] + share * (tree.weight_before[b + 1] - tree.weight_before[b])


@compiled
def _middle(index: TileIndex, tree: Tree, low: int, high: int) -> int:
    """Return the last position of an interval's lighter half, or `low` if that is all of it."""
    half = (_weight_before(index, tree, low) + _weight_before(index, tree, high)) / 2
    while high - low > 1:
        middle = (low + high) >> 1
        if _weight_before(index, tree, middle) <= half:
            low = middle
        else:
            high = middle
    return low


@compiled
def _try_middle(index: TileIndex, tree: Tree, trail: Trail, limit: int) -> bool:
    cuts = tree.cuts
    for i in range(1, len(cuts)):
        cuts[i] = _middle(index, tree, -trail.bound[2 * i + 1], trail.bound[2 * i])
        trail.state[WORK] += _MIDDLE_WORK + _TILE_PAIR_WORK * i
        if cuts[i] <= cuts[i - 1]:
            return False
        for j in range(i):
            if not tile_fits(index, cuts[i - 1], cuts[i], cuts[j], cuts[j + 1], limit):
                return False
            if not tile_fits(index, cuts[j], cuts[j + 1], cuts[i - 1], cuts[i], limit):
                return False
    return True


@compiled
def _branch(index: TileIndex, tree: Tree, trail: Trail) -> bool:
    """Halve the interval that scores highest by weight and activity. Return False if none can be halved."""
    chosen, most = 0, -1.0
    for cut in range(1, len(tree.cuts) - 1):
        lo, hi = -trail.bound[2 * cut + 1], trail.bound[2 * cut]
        if lo < hi and (index.reads_entries or index.bin_of[lo] != index.bin_of[hi]):
            weight = _weight_before(index, tree, hi) - _weight_before(index, tree, lo)
            score = weight * (trail.activity[cut] + trail.activity[-1]) ** 2
            if score > most:
                chosen, most = cut, score
    if chosen == 0:
        return False
    lo, hi = -trail.bound[2 * chosen + 1], trail.bound[2 * chosen]
    middle = _middle(index, tree, lo, hi)
    if not index.reads_entries:  # on the grid alone, only an edge tells the halves apart
        middle = index.edges[max(as_int64(index.bin_of[middle]), as_int64(index.bin_of[lo]) + 1)] - 1
    upper = tree.guide[chosen] > middle
    assume(trail, 2 * chosen + upper, -middle - 1 if upper else middle)
    return True


@compiled_inline
def _next_side(tree: Tree) -> int:
    """A sweep takes each hi from the left, and then each lo from the right."""
    tree.state[_TURN] += 1
    turn, p = tree.state[_TURN], len(tree.cuts) - 1
    return 2 * turn if turn <= p else 2 * (2 * p - turn) + 1


@compiled
def _search(index: TileIndex, tree: Tree, strips: Strips, trail: Trail, limit: int, work: int) -> int:
    """Sweep by tiles until that gains nothing, then by chains, and so on. When neither gains, branch."""
    state = tree.state
    trail.state[WORK] = 0
    if limit != state[_LIMIT]:
        jump_back(trail, as_int64(0))
        state[_LIMIT], state[_PHASE], strips.seen[:] = limit, _BEGIN, -1
    while trail.state[WORK] <= work:
        if is_full(trail):
            return UNDECIDED
        if state[_PHASE] == _BEGIN:
            alive = begin_sweep(index, strips, trail)
            state[_PHASE], state[_TURN], state[_SWEPT_AT] = _TILES, 0, trail.state[CLOCK]
        elif state[_TURN] == 2 * len(strips.widths):
            alive, gained = True, trail.state[CLOCK] > state[_SWEPT_AT]
            state[_PHASE], state[_TURN] = _BEGIN if gained else state[_PHASE] + 1, 0
        elif state[_PHASE] == _TILES:
            alive = narrow_by_tiles(index, strips, trail, _next_side(tree), limit)
        elif state[_PHASE] == _CHAINS:
            alive = narrow_by_chain(index, strips, trail, _next_side(tree), limit)
        elif _try_middle(index, tree, trail, limit):
            return FOUND
        else:
            alive, state[_PHASE] = _branch(index, tree, trail), _BEGIN
            if not alive and strips.proving:
                return UNDECIDED
            if not alive:  # all cuts are fixed, and they failed
                for side in range(len(trail.bound)):
                    because(trail, side, trail.bound[side])
        if not alive:
            state[_PHASE], strips.seen[:] = _BEGIN, trail.state[CLOCK]
            if not learn(trail):
                return REFUTED
    return RUNNING
