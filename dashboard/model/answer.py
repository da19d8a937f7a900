"""A request with its result, and the compact form in which a result is kept for later."""

import weakref
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, cast

import numpy as np

from symrect.core.choices import CUSTOM
from symrect.core.graph import Graph, Matrix
from symrect.core.graph_data import read_only
from symrect.core.partition import Partition, is_symmetric
from symrect.dashboard.model.request import PerVertex, Request
from symrect.figures.wording import cuts_text

_MOST_KEPT_TILES = 2**20  # The loads of more tiles than this are counted again.

# An interim result is `improving` while its search goes on, and `stopped` if that never reached its end.
Stage = Literal["done", "improving", "stopped"]


@dataclass(frozen=True, eq=False)
class Answer:
    request: Request
    result: Partition
    given: Matrix  # This is the request's matrix, before an algorithm or the user's parts moved any vertices.
    stage: Stage = "done"


@dataclass(frozen=True, eq=False)
class Kept:
    """A result without its matrix, which may be large. `on` makes it whole again, and searches for nothing."""

    bare: Partition
    heaviest: float
    moved: bool
    orders: PerVertex | None  # These are the orders of moved vertices, unless they were given up to save memory.
    finished: bool
    whole: "weakref.ref[Partition]"
    graph: "weakref.ref[Graph]"

    @classmethod
    def of(cls, result: Partition, finished: bool = True) -> Self:
        matrix, loads = result.matrix, result.loads if result.loads.size <= _MOST_KEPT_TILES else None
        bare = replace(result, matrix=cast(Matrix, None), loads=cast(np.ndarray, loads))
        orders = order_of(matrix) if matrix._data.moved else None
        return cls(
            bare, result.max_load, bool(orders), orders, finished, weakref.ref(result), weakref.ref(matrix.graph)
        )

    def on(self, given: Matrix) -> Partition | None:
        """Return the result for the matrix that it was given, or None if that is no longer possible."""
        if (whole := self.whole()) is not None and whole.matrix.graph is given.graph:
            return whole
        bare, matrix = self.bare, given
        if (bare.row_cuts[-1], bare.col_cuts[-1]) != given.shape or (self.moved and not self.orders):
            return None
        if self.orders:
            matrix = Matrix(given.graph, given._data.moved_to(self.orders.rows, self.orders.cols))
        if bare.loads is not None and self.graph() is given.graph:
            return replace(bare, matrix=matrix)
        loads = read_only(matrix._data.loads(bare.row_cuts, bare.col_cuts))  # The file may have changed meanwhile.
        now, before = (loads.max(), self.heaviest) if bare.loads is None else (loads, bare.loads)
        return replace(bare, matrix=matrix, loads=loads) if np.allclose(now, before, 1e-9, 0) else None

    @property
    def arrays(self) -> list[np.ndarray]:
        """The arrays that take most of its memory."""
        return [array for array in (self.bare.loads, *arrays_of(self.orders)) if array is not None]


def arrays_of(*given: PerVertex | None) -> list[np.ndarray]:
    return [array for own in given if own for array in (own.rows, own.cols) if array is not None]


def same_result(one: Partition, other: Partition) -> bool:
    """Tell whether both come from one run. They may differ in their bounds, or in how their matrix was built."""
    return one.row_cuts is other.row_cuts


def order_of(matrix: Matrix) -> PerVertex:
    return PerVertex(matrix.permutation, matrix._data.col_permutation)


def with_matrix(request: Request, matrix: Matrix) -> Request:
    """Return a request for exactly this matrix."""
    data = matrix._data
    own = {"own_order": order_of(matrix)} if matrix.order == CUSTOM else {}
    settings = {"view": data.view, "order": matrix.order, "seed": data.seed, "weighted": data.weighted}
    return request.changed(**settings, **own, cuts="", parts=None)


def with_settings_of(request: Request, result: Partition) -> Request:
    """Return a request for the algorithm and the goal that gave a result. It leaves the matrix as it is."""
    settings: dict[str, Any] = {"goal": "load", "max_load": result.load_limit}
    if result.load_limit is None:
        settings = {"goal": "parts", "p": result.p, "q": 0 if result.p == result.q else result.q}
    settings |= {} if result.algorithm == CUSTOM else {"algorithm": result.algorithm}
    settings |= {} if result.max_imbalance is None else {"max_imbalance": result.max_imbalance}
    return request.changed(**settings, objective=result.objective, part_sizes="", adapts=False)


def request_for(request: Request, result: Partition, as_own: bool = False) -> Request:
    """Return the request that a result answers. `as_own` asks for its very cuts or parts, and not for its algorithm."""
    data = result.matrix._data
    request = with_matrix(request, result.matrix)
    if data.moved:  # The order that was asked for holds within each part.
        named = data.given_order != CUSTOM
        square = result.matrix.shape[0] == result.matrix.shape[1]
        own = None if named else PerVertex(data.full_permutation, None if square else data.full_col_permutation)
        request = replace(request, order=data.given_order, own_order=own)
    request = with_settings_of(request, result)
    if not as_own and result.algorithm != CUSTOM:
        return request
    request = request.changed(goal="parts", p=result.p, adapts=False)
    if data.moved:
        names = result.part_names, result.col_part_names
        return request.with_parts(PerVertex(result.parts, None if is_symmetric(result) else result.col_parts, names))
    return request.with_cuts(cuts_text(result))
