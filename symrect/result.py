"""The result of partitioning."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symrect import inspecting
from symrect.display import Displayed
from symrect.engine.blocks import Blocks
from symrect.engine.tasks import task_load
from symrect.errors import SymrectError, check_integer
from symrect.matrix import Matrix, entries_of, read_only, total_load, warn_of_unread_values

PRECISION = 1e-6  # of a proof about fractional weights, which a search rounds


@dataclass(frozen=True, eq=False, repr=False)
class Partition(Displayed):
    """Cuts of a matrix, with the exact load of each tile.

    Attributes:
        matrix: The matrix that was cut. If the algorithm moved vertices, it is in their new order.
        algorithm: The algorithm's name, or `custom` for cuts given to `evaluate`.
        row_cuts: Part `i` holds the positions from `row_cuts[i]` up to `row_cuts[i + 1]`.
        col_cuts: The same for columns.
        loads: Each tile's number of entries, or its weight; p × q. Fractional weights make these floats.
        lower_bound: Proven: no cuts have a lower `max_load` or, under a load limit, a lower `p`.
            It covers symmetric cuts in this order; all cuts where rows and columns were free to differ;
            and for `bal`, all cuts in every order.
        load_limit: The limit that was asked for, or None if `p` was.
        seconds: The time taken, including the index if this call built it, but not compilation.
        objective: `tile`; or `triangles`, where `lower_bound` and `optimal` are about `task_load`.
    """

    matrix: Matrix
    algorithm: str
    row_cuts: np.ndarray
    col_cuts: np.ndarray
    loads: np.ndarray
    lower_bound: float
    load_limit: float | None
    seconds: float
    objective: str = "tile"

    @property
    def p(self) -> int:
        """The number of row parts."""
        return len(self.row_cuts) - 1

    @property
    def q(self) -> int:
        """The number of column parts."""
        return len(self.col_cuts) - 1

    @cached_property
    def max_load(self) -> float:
        """The load of the heaviest tile: an integer, unless the weights are fractional."""
        heaviest: float = self.loads.max().item()
        return heaviest

    @cached_property
    def task_load(self) -> float | None:
        """The highest sum of the tiles (i, j), (j, k) and (i, k). None where rows and columns have different cuts."""
        huge = isinstance(self.max_load, int) and 3 * self.max_load >= 2**63
        return task_load(self.loads.astype(np.uint64) if huge else self.loads) if is_symmetric(self) else None

    @property
    def imbalance(self) -> float:
        """The heaviest load over the average load, less one."""
        total = total_load(self.matrix)
        return self.max_load * averaged_tiles(self) / total - 1 if total else 0.0

    @property
    def optimal(self) -> bool:
        """Whether the result is proven to be the best possible: for this order, or with `bal` for any.

        With fractional weights, a load is proven to one part in a million.
        """
        return meets(minimised(self), self.lower_bound)

    @property
    def permutation(self) -> np.ndarray:
        """The original vertex at each new position."""
        return self.matrix.permutation

    @cached_property
    def parts(self) -> np.ndarray:
        """The part of each original vertex; of each row, where columns have other cuts."""
        parts = np.empty(self.matrix.shape[0], np.int32)
        parts[self.permutation] = np.repeat(np.arange(self.p, dtype=np.int32), np.diff(self.row_cuts))
        return read_only(parts)

    def tile(self, i: int, j: int) -> Any:
        """Return a tile as a SciPy CSR array, with indices local to it. To walk through many, use `tiles`."""
        return self._blocks.block(*self._checked_tile(i, j))

    def _checked_tile(self, i: int, j: int) -> tuple[int, int]:
        for number, what, parts in ((i, "row", self.p), (j, "column", self.q)):
            if check_integer(number, f"A tile's {what}", least=0) >= parts:
                raise SymrectError(f"A tile's {what} must be below {parts}, not {number}.")
        return int(i), int(j)

    def heaviest_vertices(self, i: int, j: int, count: int = 10) -> list[tuple[Any, str, float]]:
        """Return the rows and columns that weigh most in a tile: the label, `row` or `column`, and the load there."""
        return inspecting.heaviest_vertices(self, *self._checked_tile(i, j), check_integer(count, "count"))

    def find(self, label: Any) -> dict[str, Any]:
        """Return a vertex's positions (`row`, `col`), its parts (`row_part`, `col_part`) and its `degree`.

        The degree counts the entries in its row and its column, or in the `symmetric` view only those in its row.
        It is None on Dask. Where rows and columns are separate sets, the side that lacks the label has None.
        """
        return inspecting.find(self, label)

    def tiles(self) -> Iterator[tuple[int, int, Any]]:
        """Yield `i, j, tile(i, j)` for each tile that holds entries, row by row."""
        return iter(self._blocks)

    @cached_property
    def _blocks(self) -> Blocks:
        warn_of_unread_values(self.matrix)
        return Blocks(entries_of(self.matrix), self.row_cuts, self.col_cuts)

    def __repr__(self) -> str:
        return (
            f"<Partition by {self.algorithm}: {self.p} × {self.q} tiles, "
            f"max_load {self.max_load:,.10g}, imbalance {self.imbalance:.2f}>"
        )


# What follows is for the rest of the package. As attributes, these would be part of the public interface.


def meets(value: float, bound: float) -> bool:
    return value <= (bound if isinstance(value, int) else bound * (1 + PRECISION))


def minimised(result: Partition) -> float:
    """Return what the algorithm minimised: the heaviest tile or task, or the number of parts."""
    if result.objective == "triangles":
        return result.task_load or 0
    return result.max_load if result.load_limit is None else max(result.p, result.q)


def averaged_tiles(result: Partition) -> int:
    """Return the number of tiles in the average."""
    p, q = result.p, result.q
    return p * (p + 1) // 2 if result.matrix.view == "upper" and p == q else p * q


def is_symmetric(result: Partition) -> bool:
    return np.array_equal(result.row_cuts, result.col_cuts)
