"""The parts of both sides, and the steps that change one side while the other stands still."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from symrect.algorithms.checkerboard.budget import Budget
from symrect.algorithms.checkerboard.hypergraph import Hypergraph
from symrect.algorithms.checkerboard.moves import Mover
from symrect.algorithms.checkerboard.multilevel import Multilevel
from symrect.algorithms.checkerboard.shares import Shares, shares_of
from symrect.engine.pattern import Pattern
from symrect.runtime.threads import each

_SLACK_OF_FIRST_SIDE = 0.8  # The side that is split first may use this share of the room above the average.
_MARGIN = 1 / 16  # The quickest start leaves this share of the room above the average unused.
_FIRST_PRICE = 0.05  # Balancing first prices an excess of one average entry at so many words.
_PRICE_RISE, _OVERLOADED_PRICE_RISE = 1.3, 2.0  # After each sweep, all prices rise, and some rise again.
_SWEEPS_PER_TURN = 3  # A side gets at least so many, and keeps its turn while each sweep halves the excess.
_NOISE, _CALM_TURNS = 0.1, 4  # After so many turns, noise rises with each, so that vertices make room for others.
_PATIENCE = 20  # After so many turns without a lighter heaviest tile, balancing aims less high.
_MOST_PRICE_RISE = 1e5  # Once all prices have risen so far, volume no longer counts, and only their ratios change.
_RESOLUTION = 1000  # Balancing gives up when it cannot gain one part in so many.
_TURNS_BEFORE_THE_CLOCK = 8  # The time limit does not cut the first balancing shorter than this.


@dataclass(frozen=True, eq=False)
class Outcome:
    parts: tuple[np.ndarray, np.ndarray]  # These are the rows' and the columns'.
    load: int
    volume: int  # It counts only the nets that were sampled.


class Board:
    """Side 0 is the rows, and side 1 the columns. `patterns[side]` has that side's vertices as its rows."""

    def __init__(self, patterns: list[Pattern], sizes: tuple[int, int], same_vertices: bool, budget: Budget) -> None:
        self._patterns, self._sizes, self._same_vertices, self._budget = patterns, sizes, same_vertices, budget
        self._parts = [np.zeros(pattern.shape[0], np.int32) for pattern in patterns]
        self._graphs: list[Hypergraph] = []
        self._first_price = _FIRST_PRICE * (max(patterns[0].nnz, 1) / max(patterns[0].total, 1)) ** 2
        self._volumes, self._last = [0, 0], dict[int, Mover]()  # Only the side that moved last has a valid mover.

    def sample_nets(self, most_pins: int) -> None:
        """Build each side's hypergraph. In a symmetric pattern, the two are the same."""
        self._graphs, self._last = [], {}
        distinct = list(dict.fromkeys(self._patterns[::-1]))
        self._graphs = (2 * each(lambda nets: Hypergraph.of_rows(nets, self._same_vertices, most_pins), distinct))[:2]
        self._budget.spend(10 * self._patterns[0].nnz)

    def start(self, first: int, limit: int, sweeps: int) -> None:
        """Split the side `first` into parts of equal load, and then the other side into tiles."""
        for part in self._parts:
            part[:] = 0
        average, p = self._patterns[0].total / self._sizes[first], self._sizes[first]
        most = int(average + _SLACK_OF_FIRST_SIDE * (limit * self._sizes[1 - first] - average))
        self._partition(first, Multilevel(p, 1, most, sweeps, True, self._budget))
        self._partition(1 - first, Multilevel(self._sizes[1 - first], p, limit, sweeps, True, self._budget))

    def start_in_order(self, limit: int) -> None:
        """Make each tile one of p × q runs of the given order, and sweep once. This is the quickest start."""
        p, q = self._sizes
        for side, runs in enumerate((p, p * q)):
            pattern = self._patterns[side]
            run = (pattern.load_before[:-1] * (runs / max(pattern.total, 1))).astype(np.int64).clip(max=runs - 1)
            self._parts[side] = (run % self._sizes[side]).astype(np.int32)
        # A sweep leaves some tiles a few entries above its target, and each further sweep visits every vertex.
        target = limit - int(_MARGIN * (limit - self._patterns[0].total / (p * q)))
        for side in (0, 1):
            mover = self._mover(side)
            mover.sweep(target, np.full(mover.loads.shape, self._first_price), everyone=False)
            self._volumes[side] = mover.volume
            del mover

    def improve(self, side: int, limit: int, sweeps: int) -> None:
        self._partition(side, Multilevel(self._sizes[side], self._sizes[1 - side], limit, sweeps, False, self._budget))

    def resume(self, outcome: Outcome) -> Outcome:
        """Go on from earlier parts. Return them with their volume on today's sample of the nets."""
        self._parts, self._last = [part.copy() for part in outcome.parts], {}
        return replace(outcome, volume=sum(self._mover(side).volume for side in (0, 1)))

    def balance(self, limit: int) -> Iterator[Outcome]:
        """Raise the tiles' prices until none is above the limit. Yield each outcome with a lighter heaviest tile.

        If that stalls, the target moves halfway to the lightest load so far, to make the heaviest tile its only care.
        """
        prices, side = np.full(self._sizes, self._first_price), next(iter(self._last))
        lightest, target, idle = np.inf, limit, 0
        for turn in count():
            self._budget.may_end |= turn >= _TURNS_BEFORE_THE_CLOCK
            mover, own_prices, excess = self._mover(side), prices.T.copy() if side else prices, np.inf
            for sweep in count():
                self._volumes[side] = mover.volume
                if (load := int(mover.loads.max())) < lightest:
                    lightest, idle = load, 0
                    yield Outcome((self._parts[0].copy(), self._parts[1].copy()), load, sum(self._volumes))
                if load <= limit:
                    return
                target = target if load > target else (limit + load - 1) // 2
                before, excess = excess, np.maximum(mover.loads - target, 0).sum(dtype=float)
                if sweep >= _SWEEPS_PER_TURN and excess > before / 2:
                    break
                mover.sweep(target, own_prices, everyone=turn > 1, noise=_NOISE * max(turn - _CALM_TURNS, 0))
                own_prices *= np.where(mover.loads > target, _PRICE_RISE * _OVERLOADED_PRICE_RISE, _PRICE_RISE)
                own_prices /= max(own_prices.min() / self._first_price / _MOST_PRICE_RISE, 1)
                np.minimum(
                    own_prices, self._first_price * _MOST_PRICE_RISE**6, out=own_prices
                )  # They must stay finite.
            prices, side, idle = own_prices.T.copy() if side else own_prices, 1 - side, idle + 1
            del mover
            if idle > _PATIENCE:
                if target >= lightest - max(lightest // _RESOLUTION, 1):
                    return
                target, idle = (target + int(lightest)) // 2, 0
                prices[:] = prices.min()

    def _shares(self, side: int, q: int) -> Shares:
        self._budget.spend(3 * self._patterns[0].nnz)
        return shares_of(self._patterns[side], self._parts[1 - side], q)

    def _partition(self, side: int, method: Multilevel) -> None:
        self._last = {}
        mover = method.run(self._graphs[side], self._shares(side, method.q), self._parts[side])
        self._parts[side], self._volumes[side], self._last = mover.part, mover.volume, {side: mover}

    def _mover(self, side: int) -> Mover:
        if side not in self._last:
            self._last, (p, q) = {}, self._sizes[:: -1 if side else 1]
            self._last[side] = Mover(self._graphs[side], self._shares(side, q), self._parts[side], p, q, self._budget)
            self._volumes[side] = self._last[side].volume
        return self._last[side]
