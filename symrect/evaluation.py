"""`evaluate` makes a result of cuts or parts that the user brings."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symrect.algorithms.goal import Solution
from symrect.core.choices import CUSTOM
from symrect.core.graph import Matrix
from symrect.core.partition import Partition
from symrect.engine.arrange import order_by_parts
from symrect.engine.cuts import cuts_of_parts
from symrect.errors import SymrectError
from symrect.readers.vertices.files import Given
from symrect.readers.vertices.parts import Parts, both_parts_from, parts_from
from symrect.runtime import limits
from symrect.runtime.compiling import clock
from symrect.solve import as_matrix, build_result


def evaluate(
    matrix: Any,
    cuts: ArrayLike | None = None,
    col_cuts: ArrayLike | None = None,
    *,
    parts: Any = None,
    col_parts: Any = None,
    vertex_column: str | int | None = None,
    part_column: str | int | None = None,
) -> Partition:
    """Count the loads that your own cuts give, or your own parts, such as those from METIS or KaHIP.

    Args:
        matrix: A `Matrix`, or anything that `load` takes.
        cuts: Increasing positions, from 0 to the number of rows. Give either this or `parts`.
        col_cuts: The cuts of the columns, if they differ from those of the rows.
        parts: The part of each vertex, as any whole numbers or names. It is a list, array or tensor in the order of
            `graph.labels`, a dict or a Series by label, a list of sets of labels, an igraph clustering, a table with
            a row for each vertex, or a file of any of these.
        col_parts: The same for the columns, if their parts differ from those of the rows.
        vertex_column: The table's column that holds the graph's labels, by name or by position from 0. `rows` says
            that none does.
        part_column: The table's column that holds the parts.

    Returns:
        The same kind of result as `partition` gives, with the algorithm `custom`. With `parts`, its matrix is
        sorted by part, and its `part_names` say what each was called.

    Raises:
        SymrectError: The cuts do not rise from 0 to the size of the matrix, a vertex has no part or two, it is
            unclear which column holds the parts, or a matrix that is not square has no `col_cuts` or `col_parts`.

    Examples:
        >>> import symrect
        >>> symrect.evaluate("sample:toy", [0, 4, 16]).loads.tolist()
        [[12, 7], [7, 35]]
        >>> result = symrect.evaluate([("a", "b"), ("b", "c"), ("c", "a")], parts={"a": 0, "b": 1, "c": 0})
        >>> result.loads.tolist(), result.volume
        ([[1, 1], [1, 0]], 4)
    """
    if (cuts is None) == (parts is None) or (col_parts if parts is None else col_cuts) is not None:
        raise SymrectError("Give either cuts, with col_cuts if they differ, or parts, with col_parts if they differ.")
    matrix, began = as_matrix(matrix), clock()
    if cuts is None:
        rows, cols = both_parts_from(Given(parts, vertex_column, part_column), matrix.graph._data)
        if col_parts is not None:
            cols = parts_from(Given(col_parts, vertex_column, part_column), matrix.graph._data, 1)
        return with_parts(matrix, rows, cols)
    height, width = matrix.shape
    if col_cuts is None and height != width:
        raise SymrectError(f"The matrix is {height:,} × {width:,}, so its columns need cuts of their own.")
    solution = Solution(checked_cuts(cuts, height), checked_cuts(cuts if col_cuts is None else col_cuts, width))
    return build_result(matrix, CUSTOM, solution, None, began)


def with_parts(matrix: Matrix, parts: Parts, col_parts: Parts | None) -> Partition:
    """Sort each side by its parts. Within those, the column parts come next, which keeps a cluster together."""
    graph, (height, width), began = matrix.graph._data, matrix.shape, clock()
    if col_parts is None and height != width:
        raise SymrectError(f"The matrix is {height:,} × {width:,}, so its columns need parts of their own (col_parts).")
    (rows, names), (cols, col_names) = parts, col_parts or parts
    limits.PARTS.check(int(max(rows.max(), cols.max())) + 1, "There are")
    given = matrix.permutation, matrix.permutation if height == width else matrix.col_permutation
    orders = [
        order[order_by_parts(own[order], (own if graph.has_separate_sides else other)[order])]
        for order, own, other in zip(given, (rows, cols), (cols, rows), strict=True)
    ]
    matrix = Matrix(matrix.graph, matrix._data.moved_to(*orders))
    result = build_result(matrix, CUSTOM, Solution(cuts_of_parts(rows), cuts_of_parts(cols)), None, began)
    return replace(result, part_names=names, col_part_names=col_names)


def checked_cuts(cuts: ArrayLike, n: int) -> np.ndarray:
    try:
        given = np.asarray(cuts)
    except ValueError:
        given = np.empty(0)
    if given.ndim != 1 or len(given) < 2 or given.dtype.kind not in "iuf" or (given != np.floor(given)).any():
        raise SymrectError(f"Cuts must be a list of whole numbers that rise from 0 to {n}.")
    if given[0] != 0 or given[-1] != n:
        raise SymrectError(f"Cuts must start at 0 and end at {n}, but these run from {given[0]} to {given[-1]}.")
    if (falling := given[1:] <= given[:-1]).any():
        k = falling.argmax()
        raise SymrectError(f"Cuts must increase, but {given[k]} is followed by {given[k + 1]}.")
    return given.astype(np.int64)
