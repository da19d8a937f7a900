"""Decide whether p parts can meet a load limit, by branch and bound over intervals.

A node confines each cut i to an interval [lo[i], hi[i]]. The parts between cuts a and b, a *span*,
then surely contain the range from hi[a] up to lo[b]. If cut i + 1 lay at x or beyond, part i would
contain the range from hi[i] up to x, and that range against a span of k parts may hold at most k
times the limit. This lowers hi[i + 1]; the mirror image raises lo[i]. An empty interval refutes the
node. Otherwise the node's middle is tried as a solution, and one interval is halved.

Counts of whole grid cells never overstate, so they prune soundly; exact counts are used once an
interval is a few bins wide. The search runs in slices of counted work, and resumes where it stopped.
"""

from typing import NamedTuple

import numpy as np

from symrect.engine.counts import Counts
from symrect.engine.index import TileIndex, tile_fits
from symrect.engine.jit import inline_kernel, kernel
from symrect.engine.stretch import BOTH, COLS, ROWS, stretch

RUNNING, REFUTED, FOUND, UNDECIDED = range(4)

_TOP, _STEP, _MOVED, _WORK, _CULPRIT = range(5)  # the fields of `Tree.state`
_EXACT_WITHIN_BINS = 4
_MOST_STACK_CELLS = 2**22
_BLAME_GROWTH = 1.05


class Tree(NamedTuple):
    lo: np.ndarray  # the stack of open nodes, one to a row
    hi: np.ndarray
    state: np.ndarray
    spans: np.ndarray  # pairs of cut numbers
    mass: np.ndarray  # the weight before each edge
    blame: np.ndarray  # how much each cut took part in recent refutations; the last cell is the current bump
    cuts: np.ndarray  # the solution last tried
    floor: np.ndarray  # for the top node: the edge at or before lo[i]
    ceiling: np.ndarray  # and the edge at or after hi[i]
    triangular: bool
    sides: int  # 1 if the matrix is symmetric, so that columns say nothing new
    proving: bool  # count only what is sure, on an index that cannot scan


class Prover:
    """One search for `p` parts. The limit may fall between slices: what was refuted stays refuted."""

    def __init__(self, counts: Counts, p: int, proving: bool = True) -> None:
        self.index = index = counts.index
        self.p, self.n = p, counts.shape[0]
        depth = min(p * (2 * self.n.bit_length() + 2), _MOST_STACK_CELLS // p) + 2
        # Single parts come first, so that a part's number is also its span's.
        spans = [(i, i + 1) for i in range(p)] + [(0, i) for i in range(2, p + 1)] + [(i, p) for i in range(1, p - 1)]
        spans += [(i, i + size) for size in (2, 4, 8) for i in range(1, p - size, size // 2)]
        self.tree = Tree(
            np.empty((depth, p + 1), np.int64),
            np.empty((depth, p + 1), np.int64),
            np.zeros(5, np.int64),
            np.array(spans),
            index.grid[-1].astype(np.float64) + index.grid[:, -1] + 1e-3 * index.edges / self.n,
            np.ones(p + 2),
            np.zeros(p + 1, np.int64),
            np.zeros(p + 1, np.int64),
            np.zeros(p + 1, np.int64),
            counts.view == "upper",
            1 if counts.view == "symmetric" else 2,
            proving and not index.scan,
        )
        self.restart()

    def restart(self, lo: np.ndarray | None = None, hi: np.ndarray | None = None) -> None:
        """Begin again, with the cuts confined to `lo` and `hi` if given. The blame is kept."""
        tree, steps = self.tree, np.arange(self.p + 1)
        tree.lo[0] = steps if lo is None else np.maximum(lo, steps)
        tree.hi[0] = self.n - self.p + steps if hi is None else np.minimum(hi, self.n - self.p + steps)
        tree.hi[0, 0], tree.lo[0, -1] = 0, self.n
        tree.state[:] = 0

    def run(self, limit: int, work: int) -> int:
        return _search(self.index, self.tree, limit, work)

    @property
    def spent(self) -> int:
        """The work that the last slice took."""
        return int(self.tree.state[_WORK])

    @property
    def cuts(self) -> np.ndarray:
        return self.tree.cuts.copy()


@inline_kernel
def _cells(grid: np.ndarray, start: int, stop: int, low: int, high: int, side: int) -> int:
    a, b, c, d = np.uint64(start), np.uint64(stop), np.uint64(low), np.uint64(high)
    if side == BOTH:
        c, d = a, b
    elif side == COLS:
        a, b, c, d = c, d, a, b
    return grid[b, d] - grid[a, d] - grid[b, c] + grid[a, c]


@inline_kernel
def _reach(grid: np.ndarray, anchor: int, far: int, low: int, high: int, side: int, limit: int) -> int:
    """Like `stretch`, but from edge to edge."""
    near, middle = anchor, far
    while True:
        if _cells(grid, min(anchor, middle), max(anchor, middle), low, high, side) <= limit:
            near = middle
        else:
            far = middle
        if abs(far - near) <= 1:
            return near
        middle = (near + far) >> 1


@inline_kernel
def _tiles(tree: Tree, part: int, first: int, last: int, side: int) -> int:
    """Count the tiles that can hold entries, where `part` meets the parts from `first` up to `last`."""
    if not tree.triangular:
        return last - first
    return last - max(first, part) if side == ROWS else min(last, part + 1) - first


@inline_kernel
def _note_edges(index: TileIndex, tree: Tree, cut: int) -> None:
    top = tree.state[_TOP]
    below = np.int64(index.bin_of[tree.hi[top, cut]])
    tree.ceiling[cut] = below + (index.edges[below] != tree.hi[top, cut])
    tree.floor[cut] = index.bin_of[tree.lo[top, cut]]


@inline_kernel
def _rough_bound(index: TileIndex, tree: Tree, part: int, forward: bool, end: int, limit: int) -> int:
    """Pull in `end`, the farthest that a part may reach, by its whole grid cells against each span."""
    below = index.bin_of[end] + 0  # widened to 64 bits
    anchor = tree.ceiling[part] if forward else tree.floor[part + 1]
    far = below if forward else below + (index.edges[below] != end)
    if far == anchor or (far > anchor) != forward:
        return end
    reach = _reach(index.grid, anchor, far, anchor, anchor, BOTH, limit)
    most_tiles = (2**63 - 1) // max(limit, 1)  # so many hold the whole matrix, and more would overflow
    tree.state[_WORK] += 8 + len(tree.spans) // 2
    for span in range(len(tree.spans)):
        first, last = tree.spans[span, 0], tree.spans[span, 1]
        low, high = tree.ceiling[first], tree.floor[last]
        for side in range(tree.sides if low < high else 0):
            tiles = _tiles(tree, part, first, last, side)
            if tiles > 0:
                shorter = _reach(index.grid, anchor, reach, low, high, side, min(tiles, most_tiles) * limit)
                tree.state[_WORK] += 2 if shorter == reach else 18
                if shorter != reach:
                    reach, tree.state[_CULPRIT] = shorter, span
    if reach == far:
        return end
    return index.edges[reach + 1] - 1 if forward else index.edges[reach - 1] + 1


@inline_kernel
def _exact_bound(index: TileIndex, tree: Tree, part: int, anchor: int, end: int, limit: int) -> int:
    """Pull in `end` by the exact loads of one part against each other part."""
    lo, hi = tree.lo[tree.state[_TOP]], tree.hi[tree.state[_TOP]]
    scan_cost = 6 + index.scan * len(index.by_row) // (64 * len(index.edges))
    for other in range(len(lo) - 1):
        for side in range(BOTH if other == part else 0, BOTH + 1 if other == part else tree.sides):
            if side == BOTH or (hi[other] < lo[other + 1] and _tiles(tree, part, other, other + 1, side) > 0):
                shorter = stretch(index, anchor, anchor, end, hi[other], lo[other + 1], side, limit, limit < 0)
                tree.state[_WORK] += scan_cost if shorter == end else 30 * scan_cost
                if shorter != end:
                    end, tree.state[_CULPRIT] = shorter, other
    return end


@kernel
def _tighten(index: TileIndex, tree: Tree, part: int, forward: bool, limit: int) -> bool:
    """Lower the `hi` of the cut after `part`, or raise the `lo` of the one before. False: it emptied."""
    lo, hi = tree.lo[tree.state[_TOP]], tree.hi[tree.state[_TOP]]
    cut, base = (part + 1, part) if forward else (part, part + 1)
    far_side, near_side = (hi, lo) if forward else (lo, hi)
    tree.state[_CULPRIT] = part
    anchor, end = far_side[base], _rough_bound(index, tree, part, forward, far_side[cut], limit)
    narrow = abs(np.int64(index.bin_of[end]) - np.int64(index.bin_of[near_side[cut]])) <= _EXACT_WITHIN_BINS
    if narrow and not tree.proving and len(index.edges) < len(index.bin_of) and (end > anchor) == forward:
        end = _exact_bound(index, tree, part, anchor, end, limit)

    gain, far_side[cut] = abs(end - far_side[cut]), end
    tree.state[_WORK] += 16
    if lo[cut] > hi[cut]:
        culprit = tree.spans[tree.state[_CULPRIT]]
        for involved in (part, part + 1, culprit[0], culprit[1]):
            tree.blame[involved] += tree.blame[-1]
        return False
    _note_edges(index, tree, cut)
    # Slight gains can go on for many sweeps, and halving an interval gains more.
    tree.state[_MOVED] |= 16 * gain > hi[cut] - lo[cut]
    return True


@inline_kernel
def _mass_at(index: TileIndex, tree: Tree, position: int) -> float:
    b = np.int64(index.bin_of[position])
    if position == index.edges[b]:
        return tree.mass[b]
    share = (position - index.edges[b]) / (index.edges[b + 1] - index.edges[b])
    return tree.mass[b] + share * (tree.mass[b + 1] - tree.mass[b])


@kernel
def _middle(index: TileIndex, tree: Tree, low: int, high: int) -> int:
    """Return the last position of an interval's lighter half, or `low` if that is all of it."""
    half = (_mass_at(index, tree, low) + _mass_at(index, tree, high)) / 2
    while high - low > 1:
        middle = (low + high) >> 1
        if _mass_at(index, tree, middle) <= half:
            low = middle
        else:
            high = middle
    return low


@kernel
def _try_middle(index: TileIndex, tree: Tree, limit: int) -> bool:
    lo, hi, cuts = tree.lo[tree.state[_TOP]], tree.hi[tree.state[_TOP]], tree.cuts
    for i in range(1, len(cuts)):
        cuts[i] = _middle(index, tree, lo[i], hi[i])
        tree.state[_WORK] += 30 + 4 * i
        if cuts[i] <= cuts[i - 1]:
            return False
        for j in range(i):
            if not tile_fits(index, cuts[i - 1], cuts[i], cuts[j], cuts[j + 1], limit):
                return False
            if not tile_fits(index, cuts[j], cuts[j + 1], cuts[i - 1], cuts[i], limit):
                return False
    return True


@kernel
def _branch(index: TileIndex, tree: Tree) -> bool:
    """Halve the interval with the most weight times blame. False: none can be halved."""
    top = tree.state[_TOP]
    lo, hi = tree.lo[top], tree.hi[top]
    chosen, most = 0, -1.0
    for cut in range(1, len(lo) - 1):
        if lo[cut] < hi[cut] and (index.scan or index.bin_of[lo[cut]] != index.bin_of[hi[cut]]):
            weight = _mass_at(index, tree, hi[cut]) - _mass_at(index, tree, lo[cut])
            score = weight * (tree.blame[cut] + tree.blame[-1])
            if score > most:
                chosen, most = cut, score
    if chosen == 0:
        return False
    middle = _middle(index, tree, lo[chosen], hi[chosen])
    if not index.scan:  # without a scan, only an edge tells the halves apart
        edge = max(np.int64(index.bin_of[middle]), np.int64(index.bin_of[lo[chosen]]) + 1)
        middle = index.edges[edge] - 1
    for cut in range(len(lo)):
        tree.lo[top + 1, cut], tree.hi[top + 1, cut] = lo[cut], hi[cut]
    tree.hi[top + 1, chosen], lo[chosen] = middle, middle + 1
    tree.state[_TOP] += 1
    return True


@kernel
def _enter(index: TileIndex, tree: Tree) -> bool:
    """Keep the top node's cuts strictly increasing, before a sweep. False: they cannot be."""
    lo, hi = tree.lo[tree.state[_TOP]], tree.hi[tree.state[_TOP]]
    p = len(lo) - 1
    for cut in range(p):
        lo[cut + 1] = max(lo[cut + 1], lo[cut] + 1)
        hi[p - cut - 1] = min(hi[p - cut - 1], hi[p - cut] - 1)
    for cut in range(p + 1):
        if lo[cut] > hi[cut]:
            return False
        _note_edges(index, tree, cut)
    return True


@kernel
def _search(index: TileIndex, tree: Tree, limit: int, work: int) -> int:
    state, p = tree.state, len(tree.cuts) - 1
    state[_WORK] = 0
    while state[_TOP] >= 0:
        if state[_WORK] > work:
            return RUNNING
        step, alive = state[_STEP], True
        if step < 2 * p:
            alive = step > 0 or _enter(index, tree)
            alive = alive and _tighten(index, tree, step if step < p else 2 * p - 1 - step, step < p, limit)
            state[_STEP] += 1
        elif state[_MOVED]:
            state[_STEP] = state[_MOVED] = 0
        else:
            state[_STEP] = 0
            if _try_middle(index, tree, limit):
                return FOUND
            if state[_TOP] + 1 == len(tree.lo):
                return UNDECIDED
            alive = _branch(index, tree)
            if not alive and tree.proving:
                return UNDECIDED
        if not alive:
            state[_TOP] -= 1
            state[_STEP] = state[_MOVED] = 0
            tree.blame[-1] *= _BLAME_GROWTH
            if tree.blame[-1] > 1e50:
                for cut in range(len(tree.blame)):
                    tree.blame[cut] *= 1e-50
    return REFUTED
