"""The result of partitioning."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symrect.display import Displayed
from symrect.matrix import Matrix


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Displayed):
    """Cuts of a matrix, with the exact load of each tile.

    Attributes:
        matrix: The matrix that was cut. If the algorithm moved vertices, it is in their new order.
        algorithm: The algorithm's name, or `custom` for cuts given to `evaluate`.
        row_cuts: Part `i` holds the positions from `row_cuts[i]` up to `row_cuts[i + 1]`.
        col_cuts: The same for columns.
        loads: The number of entries in each tile, p × q.
        lower_bound: Proven: no cuts have a lower `max_load` or, under a load limit, a lower `p`.
            It covers symmetric cuts in this order; all cuts where rows and columns were free to differ;
            and for `bal`, all cuts in every order.
        load_limit: The limit that was asked for, or None if `p` was.
        seconds: The time taken, including the index if this call built it, but not compilation.
    """

    matrix: Matrix
    algorithm: str
    row_cuts: np.ndarray
    col_cuts: np.ndarray
    loads: np.ndarray
    lower_bound: int
    load_limit: int | None
    seconds: float

    @property
    def p(self) -> int:
        """The number of row parts."""
        return len(self.row_cuts) - 1

    @property
    def q(self) -> int:
        """The number of column parts."""
        return len(self.col_cuts) - 1

    @cached_property
    def max_load(self) -> int:
        """The number of entries in the heaviest tile."""
        return int(self.loads.max())

    @property
    def imbalance(self) -> float:
        """The heaviest load over the average load, less one."""
        return self.max_load * averaged_tiles(self) / self.matrix.nnz - 1 if self.matrix.nnz else 0.0

    @property
    def optimal(self) -> bool:
        """Whether the result is proven to be the best possible: for this order, or with `bal` for any."""
        return minimised(self) == self.lower_bound

    @property
    def permutation(self) -> np.ndarray:
        """The original vertex at each new position."""
        return self.matrix.permutation

    def __repr__(self) -> str:
        return (
            f"<Partition by {self.algorithm}: {self.p} × {self.q} tiles, "
            f"max_load {self.max_load:,}, imbalance {self.imbalance:.2f}>"
        )


# What follows is for the rest of the package. As attributes, these would be part of the public interface.


def minimised(result: Partition) -> int:
    """Return what the algorithm minimised: the heaviest load, or the number of parts."""
    return result.max_load if result.load_limit is None else max(result.p, result.q)


def averaged_tiles(result: Partition) -> int:
    """Return the number of tiles in the average."""
    p, q = result.p, result.q
    return p * (p + 1) // 2 if result.matrix.view == "upper" and p == q else p * q


def is_symmetric(result: Partition) -> bool:
    return np.array_equal(result.row_cuts, result.col_cuts)
