import gc
import weakref
from contextlib import suppress

import pytest

import symrect
from symrect.algorithms import ALGORITHMS


@pytest.mark.parametrize("name", ALGORITHMS)
def test_a_run_leaves_no_cycle_that_holds_the_matrix(name):
    """The collector seldom looks at old objects, and a matrix with its index may take gigabytes."""
    goals = [{"p": 24}, {"p": 300}, {"max_load": 40}, {"p": 4, "objective": "triangles"}]

    def counts_after(goal):
        matrix = symrect.rmat(11).arrange("deg", "upper")
        with suppress(symrect.SymrectError):
            symrect.partition(matrix, algorithm=name, time_limit=0.2, on_progress=lambda _: None, **goal)
        return weakref.ref(matrix._data.counts)

    gc.disable()
    try:
        # Compiling leaves cycles of its own, so a goal gets several runs.
        assert [goal for goal in goals if all(counts_after(goal)() for _ in range(10))] == []
    finally:
        gc.enable()
