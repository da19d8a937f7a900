"""Narrow the intervals in which the cuts can lie, if no tile may pass a limit.

Cut i lies from lo[i] to hi[i]. Part j then surely contains the range from hi[j] up to lo[j + 1]. If cut i + 1 lay at x
or beyond, part i would hold the *strip* from hi[i] up to x. Two tests can deny that:

- *Tiles*: the strip, against the sure range of one part, is above the limit.
- *Chains*: even if each cut in turn goes as far as its interval and the strip's tiles allow, one falls short of its lo.

This lowers hi[i + 1]; the mirror image raises lo[i]. Each such step rests on three bounds at most, which are its
reasons for `learning.py`.

Counts of whole grid cells never overstate, so they prune soundly. Exact counts sharpen what the cells have found, and
take over once an interval is a few bins wide.

Bounds are kept by side: 2i holds hi[i], and 2i + 1 holds -lo[i]. So one compiled function serves both directions.
"""

from typing import NamedTuple

import numpy as np

from symrect.algorithms.optimal.bounding.learning import CLOCK, WORK, Trail, apply_nogoods, because, conclude
from symrect.engine.counts import Counts
from symrect.engine.index import TileIndex, cells_load, edge_above, edge_below
from symrect.engine.stretch import BOTH, stretch
from symrect.runtime.compiling import as_int64, compiled, compiled_inline

_EXACT_WITHIN_BINS = 8
# Slight gains can go on for many sweeps, while halving an interval gains more. So a test must remove this share of an
# interval.
_TILE_GAIN, _CHAIN_GAIN = 1 / 32, 1 / 16
# The work that is charged: for one rectangle of cells, to turn to a side, and to round a side to an edge.
_LOOK_UP, _SIDE_START, _ROUNDING = 3, 8, 2
# An exact count scans a bin's entries, and pulling in an end takes several.
_SCAN_START, _SCANNED_PER_UNIT, _SCANS_PER_STRETCH = 20, 20, 6


class Strips(NamedTuple):
    inner: np.ndarray  # for each side, the edge at or after hi[i], or minus the edge at or before lo[i]
    seen: np.ndarray  # when each side was last tested by tiles, by the trail's clock
    widths: np.ndarray  # each part's width in bins in the last chain: where the next one starts to look
    triangular: bool
    directions: int  # 1 if the matrix is symmetric, so that columns say nothing new
    proving: bool  # on an index that has only its grid, count only what holds for every position in a cell


def new_strips(counts: Counts, p: int, proving: bool) -> Strips:
    return Strips(
        inner=np.zeros(2 * p + 2, np.int64),
        seen=np.zeros(2 * p + 2, np.int64),
        widths=np.zeros(p, np.int64),
        triangular=counts.view == "upper",
        directions=1 if counts.view == "symmetric" else 2,
        proving=proving and not counts.index.reads_entries,
    )


@compiled_inline
def _fits(grid: np.ndarray, strips: Strips, start: int, stop: int, low: int, high: int, limit: int) -> bool:
    """Tell whether both tiles are within the limit, where two ranges of edges meet. The first is not empty."""
    if low >= high:
        return True
    if (not strips.triangular or high > start) and cells_load(grid, start, stop, low, high) > limit:
        return False
    no_mirror_tile = strips.directions == 1 or (strips.triangular and low >= stop)
    return no_mirror_tile or cells_load(grid, low, high, start, stop) <= limit


@compiled_inline
def _inner_edge(index: TileIndex, side: int, value: int) -> int:
    """Round a value of a side up to an edge, and return that edge's number with the side's sign."""
    return -edge_below(index, -value) if side & 1 else edge_above(index, value)


@compiled_inline
def _value_at(index: TileIndex, edge: int) -> int:
    return index.edges[edge] if edge >= 0 else -index.edges[-edge]


@compiled_inline
def _strip(one: int, other: int) -> tuple[int, int]:
    return min(abs(one), abs(other)), max(abs(one), abs(other))


@compiled_inline
def _base(side: int) -> int:
    """Return the side that bounds the other end of the same strip."""
    return side + 2 if side & 1 else side - 2


@compiled_inline
def _worthwhile(trail: Trail, side: int, share: float) -> int:
    """Return the value that a test must rule out, to shorten a side's interval by `share`."""
    return trail.bound[side] - int(share * (trail.bound[side] + trail.bound[side ^ 1]))


@compiled_inline
def _narrow(index: TileIndex, strips: Strips, trail: Trail, side: int, value: int) -> bool:
    alive = conclude(trail, side, value)
    strips.inner[side] = _inner_edge(index, side, trail.bound[side])
    return alive


@compiled_inline
def _narrow_by_cells(
    index: TileIndex, strips: Strips, trail: Trail, side: int, edge: int, first: int, last: int
) -> bool:
    """Keep a side short of an edge. The reason is the parts from `first` up to `last`, or else its own part."""
    because(trail, _base(side), _value_at(index, strips.inner[_base(side)]))
    if first < last:
        because(trail, 2 * first, _value_at(index, strips.inner[2 * first]))
        because(trail, 2 * last + 1, _value_at(index, strips.inner[2 * last + 1]))
    return _narrow(index, strips, trail, side, _value_at(index, edge) - 1)


@compiled_inline
def _tile_holds(index: TileIndex, strips: Strips, anchor: int, edge: int, other: int, own: bool, limit: int) -> bool:
    start, stop = _strip(anchor, edge)
    if own:
        return cells_load(index.grid, start, stop, start, stop) <= limit
    return _fits(index.grid, strips, start, stop, strips.inner[2 * other], -strips.inner[2 * other + 3], limit)


@compiled
def _exact_reach(index: TileIndex, strips: Strips, trail: Trail, side: int, end: int, other: int, limit: int) -> int:
    """Pull in `end`, a value of the side, by the exact loads of its strip against one part."""
    part, anchor, sign = (side - 1) >> 1, trail.bound[_base(side)], 1 - 2 * (side & 1)
    low, high = trail.bound[2 * other], -trail.bound[2 * other + 3]
    cost = _SCAN_START + index.reads_entries * len(index.by_row) // (_SCANNED_PER_UNIT * len(index.edges))
    for span in range(BOTH if other == part else 0, BOTH + 1 if other == part else strips.directions):
        if end > anchor and (other == part or low < high):
            shorter = sign * stretch(index, sign * anchor, sign * anchor, sign * end, low, high, span, limit, limit < 0)
            trail.state[WORK] += 2 * _LOOK_UP if shorter == end else _SCANS_PER_STRETCH * cost
            end = shorter
    return end


@compiled
def narrow_by_tiles(index: TileIndex, strips: Strips, trail: Trail, side: int, limit: int) -> bool:
    """Narrow a side by testing its strip against each tile. Return False at a dead end."""
    base, part, p, since = _base(side), (side - 1) >> 1, len(strips.widths), strips.seen[side]
    strips.seen[side], anchor = trail.state[CLOCK], strips.inner[base]
    scans = not strips.proving and len(index.edges) < len(index.bin_of)
    exact = scans and strips.inner[side] + strips.inner[side ^ 1] <= _EXACT_WITHIN_BINS
    anew = trail.changed[base] > since or (exact and trail.changed[side ^ 1] > since)
    end = _worthwhile(trail, side, _TILE_GAIN)
    far, culprit = -_inner_edge(index, side ^ 1, -end), as_int64(-1)
    trail.state[WORK] += _SIDE_START + p // 2
    for other in range(p):
        own = other == part
        if anew or (not own and max(trail.changed[2 * other], trail.changed[2 * other + 3]) > since):
            trail.state[WORK] += _LOOK_UP
            if exact:
                shorter = _exact_reach(index, strips, trail, side, end, other, limit)
                end, culprit = shorter, culprit if shorter == end else other
            elif far > anchor and not _tile_holds(index, strips, anchor, far, other, own, limit):
                near, culprit = anchor, other
                while far - near > 1:
                    middle = (near + far) >> 1
                    holds = _tile_holds(index, strips, anchor, middle, other, own, limit)
                    near, far = (middle, far) if holds else (near, middle)
                    trail.state[WORK] += 2 * _LOOK_UP
                far = near
    if culprit < 0:
        return True
    if not exact:
        end = by_cells = _value_at(index, far + 1) - 1
        if scans and end + trail.bound[side ^ 1] >= 0:
            end = _exact_reach(index, strips, trail, side, end, culprit, limit)
        if end == by_cells:
            return _narrow_by_cells(index, strips, trail, side, far + 1, culprit, culprit + (culprit != part))
    because(trail, base, trail.bound[base])
    if culprit != part:
        because(trail, 2 * culprit, trail.bound[2 * culprit])
        because(trail, 2 * culprit + 3, trail.bound[2 * culprit + 3])
    return _narrow(index, strips, trail, side, end)


@compiled
def _broken_chain(
    index: TileIndex, strips: Strips, trail: Trail, anchor: int, edge: int, limit: int
) -> tuple[int, int]:
    """Split the matrix greedily against a strip. Return the two cuts between which that fails, or zeros."""
    start, stop = _strip(anchor, edge)
    grid, cut, first, look_ups = index.grid, as_int64(0), 0, 0
    for part in range(len(strips.widths)):
        near, far = max(-strips.inner[2 * part + 3], cut), strips.inner[2 * part + 2]
        look_ups += 1
        if _fits(grid, strips, start, stop, cut, far, limit):
            cut, first = far, part + 1
            continue
        if not _fits(grid, strips, start, stop, cut, near, limit):
            trail.state[WORK] += _LOOK_UP * look_ups
            return first, part + 1
        middle, stride = min(max(cut + strips.widths[part], near + 1), far - 1), 1
        while far - near > 1:
            if _fits(grid, strips, start, stop, cut, middle, limit):
                near, middle = middle, middle + stride
            else:
                far, middle = middle, middle - stride
            stride, look_ups = 2 * stride, look_ups + 2
            if not near < middle < far:
                middle = (near + far) >> 1
        strips.widths[part] = near - cut
        cut = near + (index.edges[far] - index.edges[near] > 1)  # the cut may lie within the cell that follows
    trail.state[WORK] += _LOOK_UP * look_ups
    return 0, 0


@compiled
def narrow_by_chain(index: TileIndex, strips: Strips, trail: Trail, side: int, limit: int) -> bool:
    """Narrow a side by testing its strip against a chain of greedy cuts. Return False at a dead end."""
    anchor, far = strips.inner[_base(side)], -_inner_edge(index, side ^ 1, -_worthwhile(trail, side, _CHAIN_GAIN))
    if far <= anchor:
        return True
    first, last = _broken_chain(index, strips, trail, anchor, far, limit)
    if not last:
        return True
    near = max(anchor, -strips.inner[side ^ 1] - 1)
    while far - near > 1:
        middle = (near + far) >> 1
        one, other = _broken_chain(index, strips, trail, anchor, middle, limit)
        if other:
            far, first, last = middle, one, other
        else:
            near = middle
    return _narrow_by_cells(index, strips, trail, side, far, first, last)


@compiled
def begin_sweep(index: TileIndex, strips: Strips, trail: Trail) -> bool:
    """Apply the nogoods, and keep the cuts strictly increasing. Return False at a dead end."""
    bound, p = trail.bound, len(strips.widths)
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
        strips.inner[side] = _inner_edge(index, side, bound[side])
    trail.state[WORK] += _ROUNDING * 2 * p
    return True
