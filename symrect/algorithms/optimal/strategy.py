"""What a search knows so far, and the form that its strategies take."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

# A strategy is a generator that does about this much work, a unit being a few nanoseconds, and then
# yields how much it did. It never reads the clock, so its course is the same in every run.
STEP = 100_000
Strategy = Iterator[int]

Outcome = TypeVar("Outcome")
Steps = Generator[int, None, Outcome]

# The work that is charged for a call from Python, so that a run of trivial steps also fills a round.
OVERHEAD = 10_000


@dataclass
class BestSoFar:
    """The best cuts, their value (a load, or a number of parts), and a proven bound on that value."""

    cuts: np.ndarray
    value: int
    bound: int

    @property
    def proven(self) -> bool:
        return self.bound >= self.value

    @property
    def gap(self) -> int:
        return self.value - self.bound

    def offer(self, cuts: np.ndarray, value: int) -> None:
        if value < self.value:
            self.cuts, self.value = cuts, value

    def merge(self, other: "BestSoFar") -> None:
        self.offer(other.cuts, other.value)
        self.bound = max(self.bound, other.bound)


def interleaved(*strategies: tuple[Strategy, float]) -> Strategy:
    """Interleave strategies, each with its share of the work, until all have ended."""
    used = dict.fromkeys(strategies, 0.0)
    while used:
        strategy, share = key = min(used, key=used.__getitem__)
        if (work := next(strategy, None)) is None:
            del used[key]
        else:
            used[key] += work / share
            yield work


def take_work(strategy: Strategy, work: int) -> Strategy:
    """Advance a strategy by about this much work. It can be resumed later."""
    while work > 0:
        yield (spent := next(strategy))
        work -= spent
