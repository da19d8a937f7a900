"""The result of partitioning."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import numpy as np

from symrect.core import inspection
from symrect.core.balance_limit import balance_limit
from symrect.core.graph import Matrix
from symrect.core.graph_data import read_only
from symrect.engine.blocks import Blocks
from symrect.engine.cuts import parts_of_positions
from symrect.engine.tasks import task_load
from symrect.engine.volume import Traffic, traffic
from symrect.errors import SymrectError, check_integer

PRECISION = 1e-6  # A search rounds fractional weights, so its proofs hold to this relative error.


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """The cuts of a matrix, with the exact load of each tile. Get one from `partition` or `evaluate`.

    Attributes:
        matrix: The matrix that was cut. If the algorithm moved vertices, it is in their new order.
        algorithm: The algorithm's name, or `custom` for cuts or parts that were given to `evaluate`.
        row_cuts: Row part `i` holds the positions from `row_cuts[i]` up to, but not including, `row_cuts[i + 1]`.
        col_cuts: The same for the columns.
        loads: A p × q array with each tile's number of entries, or its weight. Fractional weights make it floats.
        lower_bound: It is proven that no cuts have a lower `max_load` or, under a load limit, a lower `p`. The proof
            covers the symmetric cuts of this order. Where rows and columns may be cut differently, it covers all
            cuts of this order, and for `bal` and `chk` it covers all cuts of every order.
        load_limit: The load limit that was asked for, or None if a number of parts was.
        seconds: The time taken. That includes the index if this call built it, and leaves out compiling.
        objective: `tile` or `triangles`. With `triangles`, `lower_bound` and `optimal` refer to `task_load`.
        max_imbalance: The highest imbalance that `chk` was asked for, and None for other algorithms.
        part_names: What each row part was called in the `parts` given to `evaluate`. None if symrect numbered them.
        col_part_names: The same for the column parts.

    Examples:
        >>> import numpy as np, symrect
        >>> result = symrect.evaluate(np.ones((4, 4)), [0, 1, 4])
        >>> result.loads.tolist(), result.max_load, result.imbalance, result.parts.tolist()
        ([[1, 3], [3, 9]], 9, 1.25, [0, 1, 1, 1])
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
    max_imbalance: float | None = None
    part_names: list[Any] | None = None
    col_part_names: list[Any] | None = None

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
        """The load of the heaviest tile. It is an integer, unless the weights are fractional."""
        return self.loads.max().item()

    @cached_property
    def task_load(self) -> float | None:
        """The highest sum of three tiles (i, j), (j, k) and (i, k), or None if rows and columns have other parts."""
        huge = isinstance(self.max_load, int) and 3 * self.max_load >= 2**63
        return task_load(self.loads.astype(np.uint64) if huge else self.loads) if is_symmetric(self) else None

    @property
    def imbalance(self) -> float:
        """The heaviest load over the average, minus one. The `upper` view averages over p(p+1)/2 tiles if q = p."""
        total = self.matrix._data.total_load
        return self.max_load * averaged_tiles(self) / total - 1 if total else 0.0

    @property
    def optimal(self) -> bool:
        """Whether the result meets `lower_bound`. With fractional weights, that holds to one part in a million."""
        return meets(minimised(self), self.lower_bound)

    @property
    def volume(self) -> int | None:
        """How many vector entries the tiles send each other in one product y = A x, or None on Dask.

        x[v] and y[v] live on the tile where the row part of v meets its column part. Each other tile with an entry
        in column v receives x[v], and each other tile with an entry in row v sends one partial sum. Where rows and
        columns are separate sets, x[v] and y[v] live on one of the tiles that use them. Weights do not count. The
        first use takes a pass over the entries.
        """
        return int(self._traffic.sent.sum()) if self.matrix._data.counts.in_memory else None

    @property
    def permutation(self) -> np.ndarray:
        """The original vertex at each new position. If the columns have an order of their own, this is the rows'."""
        return self.matrix.permutation

    @property
    def col_permutation(self) -> np.ndarray:
        """The original column at each new position, so that `matrix` is `A[permutation][:, col_permutation]`."""
        return self.matrix.col_permutation

    @cached_property
    def parts(self) -> np.ndarray:
        """The part of each original vertex. Where the columns have other parts, this is its row part."""
        return _parts(self.permutation, self.row_cuts)

    @cached_property
    def col_parts(self) -> np.ndarray:
        """The column part of each original column. Where rows and columns share their parts, it equals `parts`."""
        return self.parts if is_symmetric(self) else _parts(self.col_permutation, self.col_cuts)

    def tile(self, i: int, j: int) -> Any:
        """Build the tile in row part `i` and column part `j`. To go through many tiles, `tiles` is quicker.

        Returns:
            A `scipy.sparse.csr_array` whose indices count from the tile's own corner. It holds the values if the
            graph was loaded with them, and otherwise ones.

        Raises:
            SymrectError: There is no such tile, or the graph is on Dask.

        Examples:
            >>> import numpy as np, symrect
            >>> symrect.evaluate(np.eye(4), [0, 1, 4]).tile(1, 1).shape
            (3, 3)
        """
        return self._blocks.block(*self._checked_tile(i, j))

    def tiles(self) -> Iterator[tuple[int, int, Any]]:
        """Go through the tiles that hold entries, one row of tiles after another.

        Returns:
            An iterator over `(i, j, tile)`, where `tile` is what `tile(i, j)` returns.

        Raises:
            SymrectError: The graph is on Dask.

        Examples:
            >>> import numpy as np, symrect
            >>> [(i, j, tile.nnz) for i, j, tile in symrect.evaluate(np.eye(4), [0, 1, 4]).tiles()]
            [(0, 0, 1), (1, 1, 3)]
        """
        return iter(self._blocks)

    def heaviest_vertices(self, i: int, j: int, count: int = 10) -> list[tuple[Any, str, float]]:
        """Find the rows and columns that add most to the load of tile `(i, j)`.

        Returns:
            At most `count` tuples, heaviest first. Each holds a vertex's label, the word `row` or `column`, and the
            load of that row or column within the tile.

        Raises:
            SymrectError: There is no such tile, or the graph is on Dask.

        Examples:
            >>> import symrect
            >>> symrect.evaluate([("hub", "a"), ("hub", "b"), ("hub", "c")], [0, 1, 4]).heaviest_vertices(0, 1, 2)
            [('hub', 'row', 3), ('a', 'column', 1)]
        """
        i, j = self._checked_tile(i, j)
        (top, bottom), (left, right) = self.row_cuts[i : i + 2], self.col_cuts[j : j + 2]
        return inspection.heaviest_vertices(self.matrix._data, top, bottom, left, right, check_integer(count, "count"))

    def find(self, label: Any) -> dict[str, Any]:
        """Find where the vertex with this label has ended up.

        Returns:
            A dict with its `label`, its positions `row` and `col`, its parts `row_part` and `col_part`, and its
            `degree`. The degree counts the entries in its row and in its column, or in the `symmetric` view only
            those in its row, and is None on Dask. Where rows and columns are separate sets, the side that lacks the
            label has None.

        Raises:
            SymrectError: No vertex has this label.

        Examples:
            >>> import symrect
            >>> symrect.evaluate([("a", "b"), ("b", "c")], [0, 1, 3]).find("b")
            {'label': 'b', 'row': 1, 'row_part': 1, 'col': 1, 'col_part': 1, 'degree': 2}
        """
        return inspection.find(self.matrix._data, self.row_cuts, self.col_cuts, label)

    def _checked_tile(self, i: int, j: int) -> tuple[int, int]:
        for number, what, parts in ((i, "row", self.p), (j, "column", self.q)):
            if check_integer(number, f"A tile's {what}", least=0) >= parts:
                raise SymrectError(f"A tile's {what} must be below {parts}, not {number}.")
        return int(i), int(j)

    @cached_property
    def _traffic(self) -> Traffic:
        data, homes = self.matrix._data, None
        pattern = data.counts.entries()
        if not data.graph.has_separate_sides:
            homes = self.col_parts[self.permutation], self.parts[self.col_permutation]
        return traffic(pattern, self.row_cuts, self.col_cuts, homes)

    @cached_property
    def _blocks(self) -> Blocks:
        self.matrix.graph._data.warn_of_unread_values()
        return Blocks(self.matrix._data.entries, self.row_cuts, self.col_cuts)

    def __repr__(self) -> str:
        return (
            f"<Partition by {self.algorithm}: {self.p} × {self.q} tiles, "
            f"max_load {self.max_load:,.10g}, imbalance {self.imbalance:.2f}>"
        )

    def _repr_html_(self) -> str:
        # Jupyter asks the object itself for its picture, so this is the one call that points up the layers.
        return str(resolve_name("symrect.exports.report:notebook_summary")(self))


def meets(value: float, bound: float) -> bool:
    return value <= (bound if isinstance(value, int) else bound * (1 + PRECISION))


def minimised(result: Partition) -> float:
    """Return what the algorithm minimised: the heaviest tile or task, or the number of parts."""
    if result.objective == "triangles":
        return result.task_load or 0
    return result.max_load if result.load_limit is None else max(result.p, result.q)


def shown_names(result: Partition, axis: int) -> list[str] | None:
    """Return the names of the row parts (axis 0) or the column parts, if they say more than the parts' numbers."""
    names = list(map(str, (result.col_part_names if axis else result.part_names) or ()))
    return None if names == list(map(str, range(len(names)))) else names


def averaged_tiles(result: Partition) -> int:
    """Return the number of tiles that share the load. In the `upper` view, those below the diagonal are empty."""
    p, q = result.p, result.q
    return p * (p + 1) // 2 if result.matrix.view == "upper" and p == q else p * q


def unmet_balance_limit(result: Partition) -> float | None:
    """Return the load that `max_imbalance` allows, if the heaviest tile is above it."""
    if result.max_imbalance is None:
        return None
    limit = balance_limit(result.matrix._data.total_load, result.loads.size, result.max_imbalance)
    return None if meets(result.max_load, limit) else limit


def has_same_cuts(result: Partition) -> bool:
    return np.array_equal(result.row_cuts, result.col_cuts)


def is_symmetric(result: Partition) -> bool:
    """Tell whether rows and columns have the same order and the same cuts."""
    return result.matrix._data.col_permutation is None and has_same_cuts(result)


def _parts(permutation: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    parts = np.empty(len(permutation), np.int32)
    parts[permutation] = parts_of_positions(cuts)
    return read_only(parts)
