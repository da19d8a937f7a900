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

# The fields of `AnnealingState.counters`. `random_fraction` uses the first.
_DRAWS, _MOVES, _FILLED, _BEST_LOAD, _HEAVY_TILES, _WORK = range(6)
# A cut's reach grows with each accepted move, and shrinks with each rejected one. About 40% are then accepted.
_FIRST_REACH, _LEAST_REACH, _REACH_GROWTH, _REACH_SHRINKAGE = 0.1, 1e-6, 1.3, 0.85
_LONG_MOVES = 0.1  # the share of moves that ignore the reach
_COOLING_EVERY = 64  # moves between two updates of the temperature, since one costs more than a small move
_CLAMP = 10.0  # loads are clamped to within this factor of the best load, so that their powers stay finite
_NEGLIGIBLE_TERM = 1e-6  # tasks that begin with such a tile are left out of the energy
_LOST_DIGITS = 1e-3  # a running sum that falls to this share of what was taken from it is counted anew
# The work that is charged for a move, and for each corner. An exact corner costs double, and scans a bin.
_MOVE_WORK, _CORNER_WORK, _SCANNED_PER_UNIT = 60, 12, 40


class AnnealingState(NamedTuple):
    cuts: np.ndarray
    best: np.ndarray
    corners: np.ndarray
    saved: np.ndarray  # the row and column that a move replaced
    reach: np.ndarray  # for each cut, how far to try moving it, as a share of its room
    counters: np.ndarray
    energy: np.ndarray  # a single number, in an array so that compiled code can change it
    squarings: int  # how often a load is squared to give its energy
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
        self.state = AnnealingState(
            cuts=cuts.copy(),
            best=cuts.copy(),
            corners=np.empty((size, size), np.int64),
            saved=np.empty((2, size), np.int64),
            reach=np.full(size, _FIRST_REACH),
            counters=np.array([seed << 40, 0, 0, 0, 0, 0]),
            energy=np.zeros(1),
            squarings=squarings,
            moves=moves,
            hot=hot,
            cold=cold,
            loads=np.empty((p, p), np.int64),
            row_most=np.empty(p, np.int64),
            terms=np.empty((p, p)),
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
        return _anneal(self.index, self.state, work, self._line_cost)

    @property
    def spent(self) -> int:
        """The work that the last slice took."""
        return int(self.state.counters[_WORK])

    @property
    def load(self) -> int:
        """The load of `best`, as the index counts it; 0 until it is known."""
        return int(self.state.counters[_BEST_LOAD])

    @property
    def best(self) -> np.ndarray:
        return self.state.best.copy()


@compiled_inline
def _load(corners: np.ndarray, row: int, col: int) -> int:
    i, j, one = np.uint64(row), np.uint64(col), np.uint64(1)
    return corners[i + one, j + one] - corners[i, j + one] - corners[i + one, j] + corners[i, j]


@compiled
def _energy_around(state: AnnealingState, cut: int) -> tuple[float, int]:
    """Return the energy of the tiles that touch a cut, and how many of them reach the best load."""
    best_load = state.counters[_BEST_LOAD]
    scale, energy, heavy = 1.0 / max(best_load, 1), 0.0, 0
    for other in range(len(state.cuts) - 1):
        for part in range(cut - 1, cut + 1):
            load = _load(state.corners, part, other)
            energy += clamped_power(load * scale, _CLAMP, state.squarings)
            heavy += load >= best_load
            if other != cut - 1 and other != cut:
                load = _load(state.corners, other, part)
                energy += clamped_power(load * scale, _CLAMP, state.squarings)
                heavy += load >= best_load
    return energy, heavy


@compiled
def _task_energy(state: AnnealingState) -> float:
    p, terms, energy = len(state.loads), state.terms, 0.0
    scale = 1.0 / max(state.counters[_BEST_LOAD], 1)
    for i in range(p):
        for j in range(p):
            terms[i, j] = math.exp(2**state.squarings * (min(_load(state.corners, i, j) * scale, 1.0) - 1 / 3))
    for i in range(p):
        for j in range(p):
            for k in range(p if terms[i, j] > _NEGLIGIBLE_TERM else 0):
                energy += terms[i, j] * terms[j, k] * terms[i, k]
    return energy


@compiled
def _keep_if_best_tasks(state: AnnealingState, first: bool) -> None:
    p = len(state.loads)
    for i in range(p):
        state.row_most[i] = 0
        for j in range(p):
            state.loads[i, j] = _load(state.corners, i, j)
            state.row_most[i] = max(state.row_most[i], state.loads[i, j])
    load = heaviest_task(state.loads, state.row_most)
    if first or load < state.counters[_BEST_LOAD]:
        state.counters[_BEST_LOAD] = load
        for i in range(p):
            state.best[i] = state.cuts[i]
        state.energy[0] = _task_energy(state)


@compiled
def _recount(state: AnnealingState, new_best: bool) -> None:
    p, counters = len(state.cuts) - 1, state.counters
    counters[_WORK] += p * p
    if new_best:
        counters[_BEST_LOAD] = 0
        for i in range(p):
            state.best[i] = state.cuts[i]
            for j in range(p):
                counters[_BEST_LOAD] = max(counters[_BEST_LOAD], _load(state.corners, i, j))
    scale, state.energy[0], counters[_HEAVY_TILES] = 1.0 / max(counters[_BEST_LOAD], 1), 0.0, 0
    for i in range(p):
        for j in range(p):
            state.energy[0] += clamped_power(_load(state.corners, i, j) * scale, _CLAMP, state.squarings)
            counters[_HEAVY_TILES] += _load(state.corners, i, j) >= counters[_BEST_LOAD]


@compiled
def _count_line(index: TileIndex, state: AnnealingState, cut: int) -> None:
    for other in range(len(state.cuts)):
        state.corners[cut, other] = corner_load(index, state.cuts[cut], state.cuts[other])
        state.corners[other, cut] = corner_load(index, state.cuts[other], state.cuts[cut])


@compiled
def _move(index: TileIndex, state: AnnealingState, temperature: float) -> None:
    cuts, corners, counters = state.cuts, state.corners, state.counters
    cut = 1 + int(random_fraction(counters) * (len(cuts) - 2))
    old = cuts[cut]
    room = cuts[cut + 1] - old - 1 if random_fraction(counters) < 0.5 else cuts[cut - 1] - old + 1
    if room == 0:
        return
    share = random_fraction(counters) * (1.0 if random_fraction(counters) < _LONG_MOVES else state.reach[cut])
    new = old + (1 + int(share * abs(room))) * (1 if room > 0 else -1)
    if not index.reads_entries and index.bin_of[new] == index.bin_of[old]:
        cuts[cut] = new
        state.reach[cut] = min(state.reach[cut] * _REACH_GROWTH, 1.0)
        return

    tasks = len(state.loads) > 0
    energy_before, heavy_before = (state.energy[0], 0) if tasks else _energy_around(state, cut)
    for other in range(len(cuts)):
        state.saved[0, other], state.saved[1, other] = corners[cut, other], corners[other, cut]
    cuts[cut] = new
    _count_line(index, state, cut)
    energy_after, heavy_after = (_task_energy(state), 0) if tasks else _energy_around(state, cut)
    rise = energy_after - energy_before
    if rise > -math.log(1.0 - random_fraction(counters)) * temperature * 2**state.squarings * state.energy[0]:
        cuts[cut] = old
        for other in range(len(cuts)):
            corners[cut, other], corners[other, cut] = state.saved[0, other], state.saved[1, other]
        state.reach[cut] = max(state.reach[cut] * _REACH_SHRINKAGE, _LEAST_REACH)
        return
    state.reach[cut] = min(state.reach[cut] * _REACH_GROWTH, 1.0)
    if tasks:
        state.energy[0] = energy_after
        _keep_if_best_tasks(state, counters[_BEST_LOAD] == 0)
        return
    state.energy[0] += rise
    counters[_HEAVY_TILES] += heavy_after - heavy_before
    if counters[_HEAVY_TILES] == 0 or state.energy[0] < _LOST_DIGITS * energy_before:
        _recount(state, counters[_HEAVY_TILES] == 0)


@compiled
def _anneal(index: TileIndex, state: AnnealingState, work: int, line_cost: int) -> bool:
    counters = state.counters
    counters[_WORK], temperature = 0, 0.0
    while counters[_WORK] < work:
        counters[_WORK] += line_cost
        if counters[_FILLED] < len(state.cuts):
            _count_line(index, state, counters[_FILLED])
            counters[_FILLED] += 1
            if counters[_FILLED] == len(state.cuts) and len(state.loads):
                _keep_if_best_tasks(state, counters[_FILLED] > 0)
            elif counters[_FILLED] == len(state.cuts):
                _recount(state, counters[_FILLED] > 0)
        elif counters[_MOVES] < state.moves:
            if temperature == 0 or counters[_MOVES] % _COOLING_EVERY == 0:
                temperature = state.hot * (state.cold / state.hot) ** (counters[_MOVES] / state.moves)
            _move(index, state, temperature)
            counters[_MOVES] += 1
        else:
            return True
    return False
