"""Decide whether p parts can keep every triangle task within a limit, by branch and bound over intervals.

As in `narrowing.py`, cut i lies in [lo[i], hi[i]], so part i surely holds the range from hi[i] up to
lo[i + 1]. Tasks only grow with their parts. So a cut cannot lie where the sure ranges, with that one stretched
to it, already make too heavy a task. All counts are exact.
"""

import numpy as np

from symrect.algorithms.optimal.bounding.branch_and_bound import FOUND, REFUTED, RUNNING, SPREAD_WEIGHT
from symrect.engine.counts import Counts
from symrect.engine.cuts import weight_before_edges
from symrect.engine.index import TileIndex, tile_load
from symrect.runtime.compiling import compiled


class TaskProver:
    """One search for `p` parts. The limit may fall between slices: what was refuted stays refuted."""

    def __init__(self, counts: Counts, p: int) -> None:
        self.index, self.p, self.n, self.spent = counts.index, p, counts.shape[0], 0
        self._weight_before = weight_before_edges(counts.index, SPREAD_WEIGHT)
        self._loads, self.cuts = np.empty((p, p), np.int64), np.zeros(p + 1, np.int64)
        self.restart()

    def restart(self) -> None:
        lo, hi = np.arange(self.p + 1), np.arange(self.p + 1) + self.n - self.p
        hi[0], lo[-1] = 0, self.n
        self._open = [(lo, hi)]

    def prefer(self, cuts: np.ndarray) -> None:
        """This search always takes the earlier half first."""

    def run(self, limit: int, work: int) -> int:
        self.spent = 0
        while self._open and self.spent < work:
            lo, hi = self._open.pop()
            self.spent += 3000 + 200 * self.p**2 * self.n.bit_length()
            if not _tighten(self.index, lo, hi, self._loads, limit):
                continue
            if (lo == hi).all():
                self.cuts = lo
                return FOUND
            before_lo, before_hi = np.interp([lo, hi], self.index.edges, self._weight_before)
            cut = int((before_hi - before_lo + (hi > lo)).argmax())
            later, earlier = lo.copy(), hi.copy()
            earlier[cut] = (lo[cut] + hi[cut]) // 2
            later[cut] = earlier[cut] + 1
            self._open += [(later, hi), (lo, earlier)]
        return RUNNING if self._open else REFUTED


@compiled
def _fits(
    index: TileIndex, lo: np.ndarray, hi: np.ndarray, loads: np.ndarray, part: int, start: int, stop: int, limit: int
) -> bool:
    """Count the tiles of `part` as if it ran from `start` up to `stop`, and check the tasks that read them."""
    stop = max(start, stop)
    for other in range(len(loads)):
        low, high = (start, stop) if other == part else (hi[other], max(hi[other], lo[other + 1]))
        loads[part, other] = tile_load(index, start, stop, low, high) if start < stop and low < high else 0
        loads[other, part] = tile_load(index, low, high, start, stop) if start < stop and low < high else 0
    for a in range(len(loads)):
        for b in range(len(loads)):
            others = max(
                loads[part, a] + loads[part, b], loads[a, part] + loads[part, b], loads[a, part] + loads[b, part]
            )
            if loads[a, b] + others > limit:
                return False
    return True


@compiled
def _tighten(index: TileIndex, lo: np.ndarray, hi: np.ndarray, loads: np.ndarray, limit: int) -> bool:
    """Shrink the intervals, with one sweep each way. Return False if no cuts in them can meet the limit."""
    p = len(loads)
    for cut in range(p):
        lo[cut + 1], hi[p - cut - 1] = max(lo[cut + 1], lo[cut] + 1), min(hi[p - cut - 1], hi[p - cut] - 1)
        for other in range(p):
            loads[cut, other] = 0
    for step in range(3 * p):  # the last third checks what the sweeps have left
        forward = not p <= step < 2 * p
        part = step % p if forward else 2 * p - 1 - step
        if lo[part] > hi[part] or lo[part + 1] > hi[part + 1] or hi[part + 1] <= lo[part]:
            return False
        if not _fits(index, lo, hi, loads, part, hi[part], lo[part + 1], limit):
            return False
        if step >= 2 * p:
            continue
        near, far = (lo[part + 1], hi[part + 1] + 1) if forward else (hi[part], lo[part] - 1)
        while abs(far - near) > 1:
            middle = (near + far) >> 1
            start, stop = (hi[part], middle) if forward else (middle, lo[part + 1])
            near, far = (middle, far) if _fits(index, lo, hi, loads, part, start, stop, limit) else (near, middle)
        _fits(index, lo, hi, loads, part, hi[part], lo[part + 1], limit)
        if forward:
            hi[part + 1] = near
        else:
            lo[part] = near
    return True
