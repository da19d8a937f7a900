"""Decide whether p parts can meet a load limit, by branch and bound over intervals, learning from each dead end.

A node confines each cut i to an interval from lo[i] to hi[i]. Part j then surely contains the range from hi[j] up to
lo[j + 1]. If cut i + 1 lay at x or beyond, part i would hold the *strip* from hi[i] up to x. Two tests can deny that:

- *Tiles*: the strip, against the sure range of one part, is above the limit.
- *Chains*: even if each cut in turn goes as far as its interval and the strip's tiles allow, one falls short of its lo.

This lowers hi[i + 1]; the mirror image raises lo[i]. Each such step rests on three bounds at most, which are its
reasons for `engine/learning.py`. If no interval is empty, the node's middle is tried as a solution, and one is halved.

Counts of whole grid cells never overstate, so they prune soundly. Exact counts sharpen what the cells have found, and
take over once an interval is a few bins wide. The search runs in slices of counted work, and resumes where it stopped.

Bounds are kept by side: 2i holds hi[i], and 2i + 1 holds -lo[i]. So one kernel serves both directions.
"""

from typing import NamedTuple

import numpy as np

from symrect.engine.counts import Counts
from symrect.engine.index import TileIndex, cells_load, edge_above, edge_below, tile_fits
from symrect.engine.jit import inline_kernel, kernel, wide
from symrect.engine.learning import (
    CLOCK,
    WORK,
    Trail,
    apply_nogoods,
    assume,
    because,
    conclude,
    is_full,
    jump_back,
    learn,
    new_trail,
    reset,
)
from symrect.engine.stretch import BOTH, stretch

RUNNING, REFUTED, FOUND, UNDECIDED = range(4)

_PHASE, _TURN, _SWEPT_AT, _LIMIT = range(4)  # the fields of `Tree.state`
_BEGIN, _TILES, _CHAINS, _BRANCH = range(4)  # the phases of a node
_EXACT_WITHIN_BINS = 8
# Slight gains can go on for many sweeps, and halving an interval gains more. So a gain must be this share of it.
_TILE_GAIN, _CHAIN_GAIN = 1 / 32, 1 / 16
_LOOK_UP = 3  # the work for one rectangle of cells


class Tree(NamedTuple):
    state: np.ndarray
    inner: np.ndarray  # for each side, the edge at or after hi[i], or minus the edge at or before lo[i]
    seen: np.ndarray  # when each side was last tested by tiles, by the trail's clock
    widths: np.ndarray  # each part's width in bins in the last chain: where the next one starts to look
    mass: np.ndarray  # the weight before each edge
    cuts: np.ndarray  # the solution last tried
    guide: np.ndarray  # the half of an interval that is nearer to these cuts is searched first
    triangular: bool
    sides: int  # 1 if the matrix is symmetric, so that columns say nothing new
    proving: bool  # count only what is sure, on an index that cannot scan


class Prover:
    """One search for `p` parts. The limit may fall between slices: what was refuted stays refuted."""

    def __init__(self, counts: Counts, p: int, proving: bool = True) -> None:
        self.index = index = counts.index
        self.p, self.n, self.trail = p, counts.shape[0], new_trail(p + 1)
        self.tree = Tree(
            np.zeros(4, np.int64),
            np.zeros(2 * p + 2, np.int64),
            np.zeros(2 * p + 2, np.int64),
            np.zeros(p, np.int64),
            index.grid[-1].astype(np.float64) + index.grid[:, -1] + 1e-3 * index.edges / self.n,
            np.zeros(p + 1, np.int64),
            np.zeros(p + 1, np.int64),
            counts.view == "upper",
            1 if counts.view == "symmetric" else 2,
            proving and not index.scan,
        )
        self.restart()

    def restart(self, lo: np.ndarray | None = None, hi: np.ndarray | None = None) -> None:
        """Begin again, with the cuts confined to `lo` and `hi` if given. The blame is kept."""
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
        return _search(self.index, self.tree, self.trail, limit, work)

    @property
    def spent(self) -> int:
        """The work that the last slice took."""
        return int(self.trail.state[WORK])

    @property
    def cuts(self) -> np.ndarray:
        return self.tree.cuts.copy()


@inline_kernel
def _fits(grid: np.ndarray, tree: Tree, start: int, stop: int, low: int, high: int, limit: int) -> bool:
    """Tell whether both tiles are within the limit, where two ranges of edges meet. The first is not empty."""
    if low >= high:
        return True
    if (not tree.triangular or high > start) and cells_load(grid, start, stop, low, high) > limit:
        return False
    return tree.sides == 1 or (tree.triangular and low >= stop) or cells_load(grid, low, high, start, stop) <= limit


@inline_kernel
def _inner_edge(index: TileIndex, side: int, value: int) -> int:
    """Round a value of a side up to an edge, and return that edge's number with the side's sign."""
    return -edge_below(index, -value) if side & 1 else edge_above(index, value)


@inline_kernel
def _value_at(index: TileIndex, edge: int) -> int:
    return index.edges[edge] if edge >= 0 else -index.edges[-edge]


@inline_kernel
def _strip(one: int, other: int) -> tuple[int, int]:
    return min(abs(one), abs(other)), max(abs(one), abs(other))


@inline_kernel
def _base(side: int) -> int:
    """Return the side that bounds the other end of the same strip."""
    return side + 2 if side & 1 else side - 2


@inline_kernel
def _worthwhile(trail: Trail, side: int, share: float) -> int:
    """Return the value of a side that a test must rule out, to be worth it."""
    return trail.bound[side] - int(share * (trail.bound[side] + trail.bound[side ^ 1]))


@inline_kernel
def _narrow(index: TileIndex, tree: Tree, trail: Trail, side: int, value: int) -> bool:
    alive = conclude(trail, side, value)
    tree.inner[side] = _inner_edge(index, side, trail.bound[side])
    return alive


@inline_kernel
def _narrow_by_cells(index: TileIndex, tree: Tree, trail: Trail, side: int, edge: int, first: int, last: int) -> bool:
    """Keep a side short of an edge, because of the parts from `first` up to `last`; or of its own, if they are none."""
    because(trail, _base(side), _value_at(index, tree.inner[_base(side)]))
    if first < last:
        because(trail, 2 * first, _value_at(index, tree.inner[2 * first]))
        because(trail, 2 * last + 1, _value_at(index, tree.inner[2 * last + 1]))
    return _narrow(index, tree, trail, side, _value_at(index, edge) - 1)


@inline_kernel
def _tile_holds(index: TileIndex, tree: Tree, anchor: int, edge: int, other: int, own: bool, limit: int) -> bool:
    start, stop = _strip(anchor, edge)
    if own:
        return cells_load(index.grid, start, stop, start, stop) <= limit
    return _fits(index.grid, tree, start, stop, tree.inner[2 * other], -tree.inner[2 * other + 3], limit)


@kernel
def _exact_reach(index: TileIndex, tree: Tree, trail: Trail, side: int, end: int, other: int, limit: int) -> int:
    """Pull in `end`, a value of the side, by the exact loads of its strip against one part."""
    part, anchor, sign = (side - 1) >> 1, trail.bound[_base(side)], 1 - 2 * (side & 1)
    low, high = trail.bound[2 * other], -trail.bound[2 * other + 3]
    scan_cost = 20 + index.scan * len(index.by_row) // (20 * len(index.edges))
    for span in range(BOTH if other == part else 0, BOTH + 1 if other == part else tree.sides):
        if end > anchor and (other == part or low < high):
            shorter = sign * stretch(index, sign * anchor, sign * anchor, sign * end, low, high, span, limit, limit < 0)
            trail.state[WORK] += 2 * _LOOK_UP if shorter == end else 6 * scan_cost
            end = shorter
    return end


@kernel
def _by_tiles(index: TileIndex, tree: Tree, trail: Trail, side: int, limit: int) -> bool:
    """Narrow a side by the first test. False: a dead end."""
    base, part, p, since = _base(side), (side - 1) >> 1, len(tree.widths), tree.seen[side]
    tree.seen[side], anchor = trail.state[CLOCK], tree.inner[base]
    scans = not tree.proving and len(index.edges) < len(index.bin_of)
    exact = scans and tree.inner[side] + tree.inner[side ^ 1] <= _EXACT_WITHIN_BINS
    anew = trail.changed[base] > since or (exact and trail.changed[side ^ 1] > since)
    end = _worthwhile(trail, side, _TILE_GAIN)
    far, culprit = -_inner_edge(index, side ^ 1, -end), wide(-1)
    trail.state[WORK] += 8 + p // 2
    for other in range(p):
        own = other == part
        if anew or (not own and max(trail.changed[2 * other], trail.changed[2 * other + 3]) > since):
            trail.state[WORK] += _LOOK_UP
            if exact:
                shorter = _exact_reach(index, tree, trail, side, end, other, limit)
                end, culprit = shorter, culprit if shorter == end else other
            elif far > anchor and not _tile_holds(index, tree, anchor, far, other, own, limit):
                near, culprit = anchor, other
                while far - near > 1:
                    middle = (near + far) >> 1
                    holds = _tile_holds(index, tree, anchor, middle, other, own, limit)
                    near, far = (middle, far) if holds else (near, middle)
                    trail.state[WORK] += 2 * _LOOK_UP
                far = near
    if culprit < 0:
        return True
    if not exact:
        end = by_cells = _value_at(index, far + 1) - 1
        if scans and end + trail.bound[side ^ 1] >= 0:
            end = _exact_reach(index, tree, trail, side, end, culprit, limit)
        if end == by_cells:
            return _narrow_by_cells(index, tree, trail, side, far + 1, culprit, culprit + (culprit != part))
    because(trail, base, trail.bound[base])
    if culprit != part:
        because(trail, 2 * culprit, trail.bound[2 * culprit])
        because(trail, 2 * culprit + 3, trail.bound[2 * culprit + 3])
    return _narrow(index, tree, trail, side, end)


@kernel
def _broken_chain(index: TileIndex, tree: Tree, trail: Trail, anchor: int, edge: int, limit: int) -> tuple[int, int]:
    """Split the matrix greedily against a strip. Return the two cuts between which that fails, or zeros."""
    start, stop = _strip(anchor, edge)
    grid, at, first, look_ups = index.grid, wide(0), 0, 0
    for part in range(len(tree.widths)):
        near, far = max(-tree.inner[2 * part + 3], at), tree.inner[2 * part + 2]
        look_ups += 1
        if _fits(grid, tree, start, stop, at, far, limit):
            at, first = far, part + 1
            continue
        if not _fits(grid, tree, start, stop, at, near, limit):
            trail.state[WORK] += _LOOK_UP * look_ups
            return first, part + 1
        middle, stride = min(max(at + tree.widths[part], near + 1), far - 1), 1
        while far - near > 1:
            if _fits(grid, tree, start, stop, at, middle, limit):
                near, middle = middle, middle + stride
            else:
                far, middle = middle, middle - stride
            stride, look_ups = 2 * stride, look_ups + 2
            if not near < middle < far:
                middle = (near + far) >> 1
        tree.widths[part] = near - at
        at = near + (index.edges[far] - index.edges[near] > 1)  # the cut may lie within the cell that follows
    trail.state[WORK] += _LOOK_UP * look_ups
    return 0, 0


@kernel
def _by_chain(index: TileIndex, tree: Tree, trail: Trail, side: int, limit: int) -> bool:
    """Narrow a side by the second test. False: a dead end."""
    anchor, far = tree.inner[_base(side)], -_inner_edge(index, side ^ 1, -_worthwhile(trail, side, _CHAIN_GAIN))
    if far <= anchor:
        return True
    first, last = _broken_chain(index, tree, trail, anchor, far, limit)
    if not last:
        return True
    near = max(anchor, -tree.inner[side ^ 1] - 1)
    while far - near > 1:
        middle = (near + far) >> 1
        one, other = _broken_chain(index, tree, trail, anchor, middle, limit)
        if other:
            far, first, last = middle, one, other
        else:
            near = middle
    return _narrow_by_cells(index, tree, trail, side, far, first, last)


@kernel
def _begin_sweep(index: TileIndex, tree: Tree, trail: Trail) -> bool:
    """Apply the nogoods, and keep the cuts strictly increasing. False: a dead end."""
    bound, p = trail.bound, len(tree.widths)
    if not apply_nogoods(trail):
        return False
    for step in range(2 * p):
        side = 2 * step + 3 if step < p else 2 * (2 * p - 1 - step)
        outer = side - 2 if side & 1 else side + 2
        if bound[side] >= bound[outer]:
            because(trail, outer, bound[outer])
            if not conclude(trail, side, bound[outer] - 1):
                return False
    for side in range(len(bound)):
        if bound[side] + bound[side ^ 1] < 0:  # the search was given an empty interval
            return False
        tree.inner[side] = _inner_edge(index, side, bound[side])
    trail.state[WORK] += 4 * p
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
def _try_middle(index: TileIndex, tree: Tree, trail: Trail, limit: int) -> bool:
    cuts = tree.cuts
    for i in range(1, len(cuts)):
        cuts[i] = _middle(index, tree, -trail.bound[2 * i + 1], trail.bound[2 * i])
        trail.state[WORK] += 30 + 4 * i
        if cuts[i] <= cuts[i - 1]:
            return False
        for j in range(i):
            if not tile_fits(index, cuts[i - 1], cuts[i], cuts[j], cuts[j + 1], limit):
                return False
            if not tile_fits(index, cuts[j], cuts[j + 1], cuts[i - 1], cuts[i], limit):
                return False
    return True


@kernel
def _branch(index: TileIndex, tree: Tree, trail: Trail) -> bool:
    """Halve the interval with the most weight times blame. False: none can be halved."""
    chosen, most = 0, -1.0
    for cut in range(1, len(tree.widths)):
        lo, hi = -trail.bound[2 * cut + 1], trail.bound[2 * cut]
        if lo < hi and (index.scan or index.bin_of[lo] != index.bin_of[hi]):
            weight = _mass_at(index, tree, hi) - _mass_at(index, tree, lo)
            score = weight * (trail.blame[cut] + trail.blame[-1]) ** 2
            if score > most:
                chosen, most = cut, score
    if chosen == 0:
        return False
    lo, hi = -trail.bound[2 * chosen + 1], trail.bound[2 * chosen]
    middle = _middle(index, tree, lo, hi)
    if not index.scan:  # without a scan, only an edge tells the halves apart
        middle = index.edges[max(wide(index.bin_of[middle]), wide(index.bin_of[lo]) + 1)] - 1
    upper = tree.guide[chosen] > middle
    assume(trail, 2 * chosen + upper, -middle - 1 if upper else middle)
    return True


@inline_kernel
def _next_side(tree: Tree) -> int:
    """A sweep takes each hi from the left, and then each lo from the right."""
    tree.state[_TURN] += 1
    turn, p = tree.state[_TURN], len(tree.widths)
    return 2 * turn if turn <= p else 2 * (2 * p - turn) + 1


@kernel
def _search(index: TileIndex, tree: Tree, trail: Trail, limit: int, work: int) -> int:
    """Sweep by tiles until that gains nothing, then by chains, and so on. When neither gains, branch."""
    state = tree.state
    trail.state[WORK] = 0
    if limit != state[_LIMIT]:
        jump_back(trail, wide(0))
        state[_LIMIT], state[_PHASE], tree.seen[:] = limit, _BEGIN, -1
    while trail.state[WORK] <= work:
        if is_full(trail):
            return UNDECIDED
        if state[_PHASE] == _BEGIN:
            alive = _begin_sweep(index, tree, trail)
            state[_PHASE], state[_TURN], state[_SWEPT_AT] = _TILES, 0, trail.state[CLOCK]
        elif state[_TURN] == 2 * len(tree.widths):
            alive, gained = True, trail.state[CLOCK] > state[_SWEPT_AT]
            state[_PHASE], state[_TURN] = _BEGIN if gained else state[_PHASE] + 1, 0
        elif state[_PHASE] == _TILES:
            alive = _by_tiles(index, tree, trail, _next_side(tree), limit)
        elif state[_PHASE] == _CHAINS:
            alive = _by_chain(index, tree, trail, _next_side(tree), limit)
        elif _try_middle(index, tree, trail, limit):
            return FOUND
        else:
            alive, state[_PHASE] = _branch(index, tree, trail), _BEGIN
            if not alive and tree.proving:
                return UNDECIDED
            if not alive:  # all cuts are fixed, and they failed
                for side in range(len(trail.bound)):
                    because(trail, side, trail.bound[side])
        if not alive:
            state[_PHASE], tree.seen[:] = _BEGIN, trail.state[CLOCK]
            if not learn(trail):
                return REFUTED
    return RUNNING
