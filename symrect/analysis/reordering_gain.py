"""What moving vertices would gain over a result that keeps its order."""

from contextlib import suppress
from dataclasses import dataclass, replace

from symrect.algorithms.balanced.neighbours import AnyOrderBound
from symrect.core.partition import Partition, minimised
from symrect.runtime.compiling import NotCompiled, without_compiling
from symrect.solve import checked_goal, solve

_SMALLEST_GAIN = 0.01
_TRIAL_WORK = 150_000_000  # This takes about 0.3 s, and gives the same answer on every machine.


@dataclass(frozen=True)
class ReorderingGain:
    value: float  # This is the heaviest load or, under a load limit, the number of parts.
    reached: bool  # A short run of `bal` reached the value. Otherwise it is only the bound for any order.

    def sentence(self, result: Partition) -> str:
        """Describe the gain over `result`, or return an empty string if it is too small to mention."""
        gain = 1 - self.value / max(minimised(result), 1)
        if gain <= _SMALLEST_GAIN:
            return ""
        if result.load_limit is not None:
            effect = f"{'takes' if self.reached else 'may take as few as'} {self.value:,} parts"
        else:
            verb = "makes the heaviest tile" if self.reached else "may make the heaviest tile up to"
            effect = f"{verb} {min(gain, 0.99):.0%} lighter"
        return f"Moving vertices {effect}, at a cost in locality."


def could_move(result: Partition) -> bool:
    """Tell whether `bal` could solve the same problem, and no vertices were moved already."""
    matrix = result.matrix
    square = matrix.shape[0] == matrix.shape[1] and result.p == result.q and not matrix._data.moved
    return square and result.objective == "tile" and matrix._data.counts.in_memory


def reordering_gain(result: Partition, most_entries: int) -> ReorderingGain:
    """Run `bal` briefly if the matrix has at most `most_entries`, and otherwise use the bound for any order.

    Nobody asked for this, so it compiles nothing. Whatever is not compiled yet gives way to a simpler bound.
    """
    matrix, limit = result.matrix, result.load_limit
    counts, scale = matrix._data.counts, matrix._data.scale or 1
    whole_limit = matrix._data.whole_limit(limit or 0)
    bound = counts.parts_bound(whole_limit) if limit else counts.load_bound(result.p) / scale  # It holds for any order.
    with suppress(NotCompiled), without_compiling():
        any_order = AnyOrderBound(counts)
        bound = any_order.on_parts(whole_limit) if limit else any_order.on_load(result.p) / scale
        if matrix.nnz <= most_entries and bound < (1 - _SMALLEST_GAIN) * minimised(result):
            name, goal = checked_goal(None if limit else result.p, None, limit, "bal")
            return ReorderingGain(minimised(solve(matrix, name, replace(goal, work_limit=_TRIAL_WORK))), reached=True)
    return ReorderingGain(bound, reached=False)
