"""`partition` checks a request, runs an algorithm, and builds the result."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from numbers import Integral, Real
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symrect.algorithms import ALGORITHMS, DEFAULT_MAX_IMBALANCE, DEFAULT_TIME_LIMIT, algorithms_for, default_algorithm
from symrect.algorithms.goal import Goal, Solution
from symrect.core.balance_limit import balance_limit, check_imbalance
from symrect.core.choices import CUSTOM, OBJECTIVES
from symrect.core.graph import Matrix
from symrect.core.graph_data import read_only
from symrect.core.partition import Partition, unmet_balance_limit
from symrect.core.rounded_weights import rounded_up, without_overloads
from symrect.engine.counts import Counts
from symrect.engine.tasks import task_load
from symrect.errors import SymrectError, check_amount, check_choice, check_integer, quoted, rounded, warn
from symrect.loading import load
from symrect.messages import Message, Option
from symrect.runtime import limits
from symrect.runtime.compiling import clock

_RETRIES = 6  # The last one rounds all weights up, which always meets the limit.
_LOAD_LIMIT = Message("The load limit, ", Option("max_load"), ",")


def partition(
    matrix: Any,
    p: int | None = None,
    *,
    max_load: float | None = None,
    algorithm: str | None = None,
    q: int | None = None,
    part_sizes: str | ArrayLike | None = None,
    max_imbalance: float | None = None,
    objective: str = "tile",
    time_limit: float = DEFAULT_TIME_LIMIT,
    iterations: int = 20,
    tolerance: float = 1e-4,
    on_progress: Callable[[Partition], object] | None = None,
    cancel: Event | None = None,
) -> Partition:
    """Cut a matrix into p × p tiles and make the heaviest as light as possible, or meet a load limit with few tiles.

    | Algorithm | Takes | What it does |
    | --- | --- | --- |
    | `ptc` | `p` | Places each cut with a greedy probe, in milliseconds. It is the default for `p`. |
    | `ptl` | `max_load` | Takes each cut as far as the limit allows. It is the default for `max_load`. |
    | `opt` | either | Searches for the best cuts in the given order, and proves how good they are. |
    | `bal` | either | Moves vertices between parts until the tiles are equal, which changes the order. |
    | `chk` | `p` | Gives rows and columns different parts, for equal tiles with a low `volume`. It changes the order. |
    | `uni` | either | Makes parts of equal width. |
    | `nic` | `p` | Cuts rows and columns separately, by Nicol's algorithm. |
    | `pal` | `p` | Bisects on the load, with the probe of `ptc`. |
    | `pbd`, `pbi` | `p` | Refine the cuts again and again, along one direction or along both. |
    | `btl`, `btl-pbi` | `max_load` | Bisect on p, with `pbd` or with `pbi`. |

    Args:
        matrix: A `Matrix`, or anything that `load` takes.
        p: The number of parts. Give either this or `max_load`.
        max_load: The highest load that a tile may have.
        algorithm: A name from the table above.
        q: For `uni`, `nic` and `chk`, the number of column parts. It is `p` by default.
        part_sizes: For `bal`, the number of vertices in each part, or `equal` for the widths that `uni` gives.
        max_imbalance: For `chk`, how far a tile may lie above the average load. The default is 0.03. If that is out
            of reach, you get a warning, and the lightest heaviest tile that was found.
        objective: `triangles` minimises `task_load` and not the heaviest tile. It makes `opt` the default.
        time_limit: For `opt`, `bal` and `chk`, the most seconds to search. A first result is always completed.
        iterations: For `pbd`, `pbi`, `btl` and `btl-pbi`, the most refinements. Yaşar and Çatalyürek call this τ.
        tolerance: `pbd` and `btl` stop refining when the cuts move no more than this. They call it ε.
        on_progress: A function that is called with interim results: every improvement of `opt`, some of those of
            `bal` and `chk`, and on Dask the cuts from before each refining pass.
        cancel: Set this event to end a search early. You then get the best result so far.

    Returns:
        The cuts and their loads. With `p` there are exactly p parts, and none is empty. With `max_load`, every
        tile meets the limit.

    Raises:
        SymrectError: Both or neither of `p` and `max_load` are given, the algorithm does not take these arguments or
            this matrix, there are fewer vertices than parts, or no cuts can meet the limit.

    Examples:
        >>> import symrect
        >>> symrect.partition("sample:toy", p=3, algorithm="opt")
        <Partition by opt: 3 × 3 tiles, max_load 14, imbalance 1.07>
        >>> symrect.partition("sample:toy", max_load=10).p
        4
    """
    name, goal = checked_goal(p, q, max_load, algorithm, part_sizes, objective, max_imbalance)
    goal = replace(
        goal,
        time_limit=check_amount(time_limit, "time_limit"),
        iterations=check_integer(iterations, "iterations"),
        tolerance=check_amount(tolerance, "tolerance"),
        stop=cancel,
    )
    result = solve(as_matrix(matrix), name, goal, on_progress)
    if (limit := unmet_balance_limit(result)) is not None:
        warn(
            f"{name} did not reach max_imbalance = {goal.max_imbalance:g}, which allows a load of {limit:,.10g}. "
            f"Its heaviest tile holds {result.max_load:,.10g}, and none can be below {result.lower_bound:,.10g}."
        )
    return result


def solve_within(
    seconds: float,
    matrix: Matrix,
    algorithm: str,
    p: int | None,
    max_load: float | None = None,
    q: int | None = None,
    on_progress: Callable[[Partition], object] | None = None,
    **options: Any,
) -> Partition:
    """Do as `partition` does, but give no warning of a missed imbalance limit. The caller shows the imbalance."""
    name, goal = checked_goal(p, q, max_load, algorithm, **options)
    return solve(matrix, name, replace(goal, time_limit=seconds), on_progress)


def solve(matrix: Matrix, name: str, goal: Goal, on_progress: Callable[[Partition], object] | None = None) -> Partition:
    """Run an algorithm for a goal from `checked_goal`."""
    _check_fit(matrix, name, goal)
    began, (rows, cols), row = clock(), matrix.shape, ALGORITHMS[name]
    if row.moves and rows == cols and matrix._data.col_permutation is not None:
        matrix = Matrix(matrix.graph, matrix._data.moved_to(matrix.permutation, None))  # Row v must be column v again.
    data = matrix._data
    limit = goal.load_limit if data.scale else goal.max_load
    if goal.load_limit:
        if goal.load_limit < 1 and not data.scale:
            raise SymrectError(Message(_LOAD_LIMIT, f" must be a whole number, not {quoted(goal.load_limit)}."))
        goal = replace(goal, max_load=data.whole_limit(limit))
        _check_limit(matrix, goal, row.moves)
    if goal.max_imbalance is not None:
        tile_limit = int(balance_limit(data.counts.total, goal.p * goal.q, goal.max_imbalance))
        goal = replace(goal, tile_limit=tile_limit, same_vertices=not data.graph.has_separate_sides)

    # This must not refer to `goal`, which will refer to it: the cycle would keep the matrix in memory.
    result = partial(build_result, matrix, name, limit=limit or None, began=began, objective=goal.objective)
    result = partial(result, max_imbalance=goal.max_imbalance)

    def report(solution: Solution) -> None:
        found = result(solution)
        if on_progress is not None and found.max_load <= (limit or math.inf):
            on_progress(found)

    found = result(_run(data.counts, name, replace(goal, on_improvement=report if on_progress else None)))
    return _within_limit(found, data.counts, goal, result) if limit and found.max_load > limit else found


def _within_limit(found: Partition, counts: Counts, goal: Goal, result: Callable[[Solution], Partition]) -> Partition:
    """Search again until the load limit is met. Only fractional weights need this; see `rounded_weights`."""
    bound, goal = found.lower_bound, replace(goal, start=None, time_limit=goal.time_limit / _RETRIES)
    for retries_left in reversed(range(_RETRIES)):
        counts = without_overloads(counts, found, goal.max_load) if retries_left else rounded_up(counts, goal.max_load)
        # The solution's counts are dropped, because the result must not keep the raised weights.
        found = result(replace(_run(counts, found.algorithm, goal), counts=None))
        if found.max_load <= goal.load_limit:
            break
    return replace(found, lower_bound=bound)


def _run(counts: Counts, name: str, goal: Goal) -> Solution:
    if counts.in_memory:
        return ALGORITHMS[name].solve(counts, goal)
    from symrect.out_of_core.refine import solve_by_passes  # Dask is optional.

    return solve_by_passes(counts, ALGORITHMS[name], goal)


def _check_limit(matrix: Matrix, goal: Goal, moves: bool) -> None:
    counts, heaviest = matrix._data.counts, matrix._data.heaviest_entry
    if goal.load_limit < heaviest:
        least = rounded(heaviest, up=True)
        refusal = f"No cuts meet a load limit of {rounded(goal.load_limit):,}: one entry weighs {least:,}."
        raise SymrectError(Message(refusal, " Use at least ", Option("max_load", least), "."))
    if not moves:  # the bound is for this order
        limits.PARTS.check(
            counts.parts_bound(goal.max_load), f"A load limit of {rounded(goal.load_limit):,} takes at least"
        )


def as_matrix(source: Any) -> Matrix:
    return source if isinstance(source, Matrix) else load(source).arrange()


def checked_goal(
    p: object,
    q: object,
    max_load: object,
    algorithm: object,
    part_sizes: Any = None,
    objective: object = "tile",
    max_imbalance: object = None,
) -> tuple[str, Goal]:
    """Check what can be checked without the matrix. Return the algorithm's name and the goal."""
    if (p is None) == (max_load is None):
        raise SymrectError("Give either p, the number of parts, or max_load, a load limit; not both or neither.")
    by_load = p is None
    objective = check_choice(objective, OBJECTIVES, "objective")
    default = "opt" if objective == "triangles" else default_algorithm(by_load)
    name = default if algorithm is None else check_choice(algorithm, ALGORITHMS, "algorithm")
    if objective == "triangles" and (by_load or not ALGORITHMS[name].for_tasks):
        raise SymrectError("The objective triangles goes with the algorithm opt, and with p.")
    if name not in algorithms_for(by_load):
        takes, given = ("p", "a load limit") if by_load else (Message("a load limit, ", Option("max_load")), "p")
        others = ", ".join(algorithms_for(by_load))
        raise SymrectError(Message(f"{name} takes ", takes, f", not {given}. With {given}, choose from: {others}."))
    sizes = _checked_sizes(part_sizes, name, p)
    if max_imbalance is not None and not ALGORITHMS[name].takes_imbalance:
        raise SymrectError(f"max_imbalance goes with the algorithm chk, and not with {name}.")
    if by_load:
        if q is not None:
            raise SymrectError("q goes with p, not with a load limit.")
        if isinstance(max_load, Real) and 0 < float(max_load) < math.inf and max_load is not True:
            # Where loads are whole, a limit such as nnz / 8 rounds down.
            exact = int(max_load) if isinstance(max_load, Integral) else float(max_load)
            return name, Goal(max_load=math.floor(exact), load_limit=exact, part_sizes=sizes)
        check_integer(max_load, _LOAD_LIMIT)
        raise SymrectError(Message(_LOAD_LIMIT, f" must be a number, not {quoted(max_load)}."))
    goal = Goal(check_integer(p, "p"), check_integer(p if q is None else q, "q"), part_sizes=sizes, objective=objective)
    if goal.p != goal.q and not ALGORITHMS[name].rectangular:
        raise SymrectError(f"{name} gives rows and columns the same cuts, so q must equal p. {_use_rectangular()}")
    if ALGORITHMS[name].takes_imbalance:
        imbalance = DEFAULT_MAX_IMBALANCE if max_imbalance is None else check_imbalance(max_imbalance)
        goal = replace(goal, max_imbalance=imbalance)
    return name, goal


def _checked_sizes(sizes: Any, name: str, p: object) -> str | tuple[int, ...] | None:
    if sizes is None:
        return None
    if not ALGORITHMS[name].takes_sizes:
        reason = "" if ALGORITHMS[name].moves else ", because it does not move vertices"
        raise SymrectError(f"{name} cannot keep to part sizes{reason}. Use bal.")
    if isinstance(sizes, str) or not np.iterable(sizes):
        if str(sizes).strip().lower() != "equal":
            raise SymrectError(f"part_sizes is 'equal' or a list of sizes, not {quoted(sizes)}.")
        return "equal"
    listed = tuple(check_integer(size, "A part's size") for size in sizes)
    if p is None:
        raise SymrectError("A list of part sizes sets the number of parts, so it goes with p, not with a load limit.")
    if len(listed) != check_integer(p, "p"):
        raise SymrectError(f"There are {len(listed):,} part sizes for p = {p} parts. Give one for each.")
    return listed


def _use_rectangular() -> str:
    *others, last = (name for name, row in ALGORITHMS.items() if row.rectangular)
    return f"Use {', '.join(others)} or {last}."


def _check_fit(matrix: Matrix, name: str, goal: Goal) -> None:
    rows, cols = matrix.shape
    if rows != cols and not ALGORITHMS[name].rectangular:
        raise SymrectError(f"{name} needs a square matrix, and this one is {rows:,} × {cols:,}. {_use_rectangular()}")
    for letter, parts, size, what in (("p", goal.p, rows, "rows"), ("q", goal.q, cols, "columns")):
        if parts > size:
            raise SymrectError(f"{letter} = {parts:,} is more than the matrix's {size:,} {what}: no part may be empty.")
        limits.PARTS.check(parts, f"{letter} asks for")
    if not ALGORITHMS[name].takes_view(matrix.view):
        raise SymrectError(
            f"{name} orders rows and columns differently, and the upper view needs the same order on both sides. "
            "Use bal, or the symmetric view."
        )
    if goal.objective == "triangles":
        if matrix._data.col_permutation is not None:
            raise SymrectError("The objective triangles needs the same order for rows and columns.")
        if not matrix._data.counts.in_memory:
            raise SymrectError("The objective triangles needs exact counts at every step, so it does not run on Dask.")
        if 3 * matrix._data.counts.total >= 2**63:
            raise SymrectError("These weights are too large to add up three tiles in 64 bits. Scale them down.")
        limits.TASKS.check(math.comb(goal.p + 2, 3), "The objective triangles would balance")
    if isinstance(goal.part_sizes, tuple) and sum(goal.part_sizes) != rows:
        raise SymrectError(f"The part sizes add up to {sum(goal.part_sizes):,}, but there are {rows:,} vertices.")


def search_bound(result: Partition) -> int:
    """Return a result's bound in the whole weights that a search uses."""
    scale = None if result.load_limit else result.matrix._data.scale
    return int(result.lower_bound * scale) if scale else int(result.lower_bound)


def build_result(
    matrix: Matrix,
    name: str,
    solution: Solution,
    limit: float | None,
    began: float,
    objective: str = "tile",
    max_imbalance: float | None = None,
) -> Partition:
    if solution.old_positions is not None:
        columns = None if solution.old_col_positions is None else matrix.col_permutation[solution.old_col_positions]
        moved = matrix._data.moved_to(matrix.permutation[solution.old_positions], columns, solution.counts)
        matrix = Matrix(matrix.graph, moved)
    counts, row_cuts, col_cuts = matrix._data.counts, solution.row_cuts, solution.col_cuts
    p, q = len(row_cuts) - 1, len(col_cuts) - 1
    limits.PARTS.check(max(p, q), "The result has" if limit is None else f"For this load limit, {name} takes at least")
    loads, scale = matrix._data.loads(row_cuts, col_cuts), matrix._data.scale
    if name != CUSTOM and ALGORITHMS[name].moves:
        # A bound for the symmetric cuts of this order says nothing about the other orders.
        bound = 0 if ALGORITHMS[name].symmetric else counts.load_bound(p, q)
    elif limit is not None:
        bound = counts.parts_bound(matrix._data.whole_limit(limit))
    elif np.array_equal(row_cuts, col_cuts) and (name == CUSTOM or ALGORITHMS[name].symmetric):
        bound = counts.load_bound(p)
    else:
        bound = counts.load_bound(p, q)
    reached = loads.max() if scale else 0
    if objective == "triangles":
        bound, reached = counts.task_bound(p), task_load(loads) if scale else 0
    bound = max(bound, int(solution.lower_bound))
    return Partition(
        matrix,
        name,
        read_only(row_cuts.copy()),
        read_only(col_cuts.copy()),
        read_only(loads),
        min(bound / scale, float(reached)) if scale and limit is None else bound,
        limit,
        clock() - began,
        objective,
        max_imbalance,
    )
