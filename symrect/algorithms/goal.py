"""What an algorithm is asked for, and what it gives back."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

import numpy as np

from symrect.engine.counts import Counts


@dataclass(frozen=True)
class Solution:
    row_cuts: np.ndarray
    col_cuts: np.ndarray
    lower_bound: int = 0  # proven by the algorithm itself, on the load or on p
    # If vertices were moved: the given position of each new one, and the matrix in that order.
    order: np.ndarray | None = None
    counts: Counts | None = None

    @classmethod
    def symmetric(cls, cuts: np.ndarray, lower_bound: int = 0) -> "Solution":
        return cls(cuts, cuts, lower_bound)


@dataclass(frozen=True)
class Goal:
    """Either `p` and `q`, or `max_load`, is set; the rest is zero. All values are already checked."""

    p: int = 0
    q: int = 0
    max_load: int = 0
    load_limit: float = 0  # as it was asked for. `max_load` is that in the whole weights of the search
    part_sizes: str | tuple[int, ...] | None = None  # "equal", or one for each part
    objective: str = "tile"
    iterations: int = 20
    tolerance: float = 1e-4
    time_limit: float = math.inf
    work_limit: float = math.inf  # Unlike the time limit, this ends a search at the same point on every machine.
    start: Solution | None = None  # earlier cuts for the same goal, which a search may build on
    seed: int = 0  # of a search's random choices
    on_improvement: Callable[[Solution], object] | None = None
    stop: Event | None = None
