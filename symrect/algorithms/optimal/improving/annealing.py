"""Improve cuts by simulated annealing, one cut at a time.

The heaviest tile alone is flat almost everywhere, so the energy is the sum of a high power of all
tile loads. A table holds the entries above and left of each pair of cuts; a move changes one row and
one column of it. The run is resumable, and its random numbers come from a counter.

For triangle tasks the energy is the sum of exp(power × load), which is a sum of products of three tiles' terms.
"""

import math
from typing import NamedTuple

import numpy as np

from symrect.algorithms.optimal.powers import clamped_power
from symrect.engine.hashing import random_fraction
from symrect.engine.index import TileIndex, corner_load
from symrect.engine.tasks import heaviest_task
from symrect.runtime.compiling import compiled, compiled_inline

_DRAWS, _MOVES, _FILLED, _RECORD, _AT_RECORD, _WORK = range(6)  # the fields of `Walk.state`
# A cut's reach grows with each move that is taken, and shrinks with each that is not. About 40% are then taken.
_FIRST_REACH, _LEAST_REACH, _GROWTH, _SHRINKAGE = 0.1, 1e-6, 1.3, 0.85
_LONG_MOVES = 0.1  # the share of moves that ignore the reach
_COOLING_EVERY = 64  # moves. A power for each would cost more than a small move
_CLAMP = 10.0  # loads are clamped to within this factor of the best load, so that their powers stay finite
_NEGLIGIBLE_TERM = 1e-6  # tasks that begin with such a tile are left out of the energy
_LOST_DIGITS = 1e-3  # a running sum that falls to this share of what was taken from it is counted anew
# The work that is charged for a move, and for each corner. An exact corner costs double, and scans a bin.
_MOVE_WORK, _CORNER_WORK, _SCANNED_PER_UNIT = 60, 12, 40


class Walk(NamedTuple):
    cuts: np.ndarray
    best: np.ndarray
    corners: np.ndarray
    saved: np.ndarray  # the row and column that a move replaced
    reach: np.ndarray  # for each cut, how far to try moving it, as a share of its room
    state: np.ndarray
    energy: np.ndarray  # one cell
    squarings: int  # the power is 2 to this
    moves: int
    hot: float  # the first and last temperatures, as a relative change of load
    cold: float
    # For triangle tasks, and otherwise empty: the tiles' loads, each row's heaviest, and the tiles' terms.
    loads: np.ndarray
    row_most: np.ndarray
    terms: np.ndarray


class Annealer:
    def __init__(
        self,
        index: TileIndex,
        cuts: np.ndarray,
        seed: int,
        moves: int,
        hot: float,
        cold: float,
        squarings: int,
        tasks: bool = False,
    ) -> None:
        size, p = len(cuts), (len(cuts) - 1) * tasks
        self.index = index
        self.walk = Walk(
            cuts.copy(),
            cuts.copy(),
            np.empty((size, size), np.int64),
            np.empty((2, size), np.int64),
            np.full(size, _FIRST_REACH),
            np.array([seed << 40, 0, 0, 0, 0, 0]),
            np.zeros(1),
            squarings,
            moves,
            hot,
            cold,
            np.empty((p, p), np.int64),
            np.empty(p, np.int64),
            np.empty((p, p)),
        )
        strip = (
            len(index.by_row) // len(index.edges) if index.reads_entries and len(index.edges) < len(index.bin_of) else 0
        )
        corner, task_energy = (
            _CORNER_WORK * (1 + index.reads_entries) + strip // _SCANNED_PER_UNIT,
            3 * p**2 + p**3 // 4,
        )
        self._line_cost = _MOVE_WORK + size * corner + task_energy

    def run(self, work: int) -> bool:
        """Do a slice of work, and tell whether the run is over."""
        return _anneal(self.index, self.walk, work, self._line_cost)

    @property
    def spent(self) -> int:
        """The work that the last slice took."""
        return int(self.walk.state[_WORK])

    @property
    def load(self) -> int:
        """The load of `best`, as the index counts it; 0 until it is known."""
        return int(self.walk.state[_RECORD])

    @property
    def best(self) -> np.ndarray:
        return self.walk.best.copy()


@compiled_inline
def _load(corners: np.ndarray, row: int, col: int) -> int:
    i, j, one = np.uint64(row), np.uint64(col), np.uint64(1)
    return corners[i + one, j + one] - corners[i, j + one] - corners[i + one, j] + corners[i, j]


@compiled
def _around(walk: Walk, cut: int) -> tuple[float, int]:
    """Return the energy of the tiles that touch a cut, and how many are as heavy as the record."""
    record = walk.state[_RECORD]
    scale, energy, heavy = 1.0 / max(record, 1), 0.0, 0
    for other in range(len(walk.cuts) - 1):
        for part in range(cut - 1, cut + 1):
            load = _load(walk.corners, part, other)
            energy += clamped_power(load * scale, _CLAMP, walk.squarings)
            heavy += load >= record
            if other != cut - 1 and other != cut:
                load = _load(walk.corners, other, part)
                energy += clamped_power(load * scale, _CLAMP, walk.squarings)
                heavy += load >= record
    return energy, heavy


@compiled
def _task_energy(walk: Walk) -> float:
    p, terms, energy = len(walk.loads), walk.terms, 0.0
    scale = 1.0 / max(walk.state[_RECORD], 1)
    for i in range(p):
        for j in range(p):
            terms[i, j] = math.exp(2**walk.squarings * (min(_load(walk.corners, i, j) * scale, 1.0) - 1 / 3))
    for i in range(p):
        for j in range(p):
            for k in range(p if terms[i, j] > _NEGLIGIBLE_TERM else 0):
                energy += terms[i, j] * terms[j, k] * terms[i, k]
    return energy


@compiled
def _note_task_record(walk: Walk, first: bool) -> None:
    p = len(walk.loads)
    for i in range(p):
        walk.row_most[i] = 0
        for j in range(p):
            walk.loads[i, j] = _load(walk.corners, i, j)
            walk.row_most[i] = max(walk.row_most[i], walk.loads[i, j])
    load = heaviest_task(walk.loads, walk.row_most)
    if first or load < walk.state[_RECORD]:
        walk.state[_RECORD] = load
        for i in range(p):
            walk.best[i] = walk.cuts[i]
        walk.energy[0] = _task_energy(walk)


@compiled
def _take_stock(walk: Walk, new_record: bool) -> None:
    p, state = len(walk.cuts) - 1, walk.state
    state[_WORK] += p * p
    if new_record:
        state[_RECORD] = 0
        for i in range(p):
            walk.best[i] = walk.cuts[i]
            for j in range(p):
                state[_RECORD] = max(state[_RECORD], _load(walk.corners, i, j))
    scale, walk.energy[0], state[_AT_RECORD] = 1.0 / max(state[_RECORD], 1), 0.0, 0
    for i in range(p):
        for j in range(p):
            walk.energy[0] += clamped_power(_load(walk.corners, i, j) * scale, _CLAMP, walk.squarings)
            state[_AT_RECORD] += _load(walk.corners, i, j) >= state[_RECORD]


@compiled
def _count_line(index: TileIndex, walk: Walk, cut: int) -> None:
    for other in range(len(walk.cuts)):
        walk.corners[cut, other] = corner_load(index, walk.cuts[cut], walk.cuts[other])
        walk.corners[other, cut] = corner_load(index, walk.cuts[other], walk.cuts[cut])


@compiled
def _move(index: TileIndex, walk: Walk, temperature: float) -> None:
    cuts, corners, state = walk.cuts, walk.corners, walk.state
    cut = 1 + int(random_fraction(walk.state) * (len(cuts) - 2))
    old = cuts[cut]
    room = cuts[cut + 1] - old - 1 if random_fraction(walk.state) < 0.5 else cuts[cut - 1] - old + 1
    if room == 0:
        return
    share = random_fraction(walk.state) * (1.0 if random_fraction(walk.state) < _LONG_MOVES else walk.reach[cut])
    new = old + (1 + int(share * abs(room))) * (1 if room > 0 else -1)
    if not index.reads_entries and index.bin_of[new] == index.bin_of[old]:
        cuts[cut] = new
        walk.reach[cut] = min(walk.reach[cut] * _GROWTH, 1.0)
        return

    tasks = len(walk.loads) > 0
    energy_before, heavy_before = (walk.energy[0], 0) if tasks else _around(walk, cut)
    for other in range(len(cuts)):
        walk.saved[0, other], walk.saved[1, other] = corners[cut, other], corners[other, cut]
    cuts[cut] = new
    _count_line(index, walk, cut)
    energy_after, heavy_after = (_task_energy(walk), 0) if tasks else _around(walk, cut)
    rise = energy_after - energy_before
    if rise > -math.log(1.0 - random_fraction(walk.state)) * temperature * 2**walk.squarings * walk.energy[0]:
        cuts[cut] = old
        for other in range(len(cuts)):
            corners[cut, other], corners[other, cut] = walk.saved[0, other], walk.saved[1, other]
        walk.reach[cut] = max(walk.reach[cut] * _SHRINKAGE, _LEAST_REACH)
        return
    walk.reach[cut] = min(walk.reach[cut] * _GROWTH, 1.0)
    if tasks:
        walk.energy[0] = energy_after
        _note_task_record(walk, state[_RECORD] == 0)
        return
    walk.energy[0] += rise
    state[_AT_RECORD] += heavy_after - heavy_before
    if state[_AT_RECORD] == 0 or walk.energy[0] < _LOST_DIGITS * energy_before:
        _take_stock(walk, state[_AT_RECORD] == 0)


@compiled
def _anneal(index: TileIndex, walk: Walk, work: int, line_cost: int) -> bool:
    state = walk.state
    state[_WORK], temperature = 0, 0.0
    while state[_WORK] < work:
        state[_WORK] += line_cost
        if state[_FILLED] < len(walk.cuts):
            _count_line(index, walk, state[_FILLED])
            state[_FILLED] += 1
            if state[_FILLED] == len(walk.cuts) and len(walk.loads):
                _note_task_record(walk, state[_FILLED] > 0)
            elif state[_FILLED] == len(walk.cuts):
                _take_stock(walk, state[_FILLED] > 0)
        elif state[_MOVES] < walk.moves:
            if temperature == 0 or state[_MOVES] % _COOLING_EVERY == 0:
                temperature = walk.hot * (walk.cold / walk.hot) ** (state[_MOVES] / walk.moves)
            _move(index, walk, temperature)
            state[_MOVES] += 1
        else:
            return True
    return False
