"""Each relaxation alone, and the search for triangle tasks, against exhaustive search."""

from itertools import combinations, product

import numpy as np
import pytest
import reference
from helpers import refused, search
from proofs import instance, outcome
from scipy import sparse

import symrect
from symrect.algorithms.optimal.bounding.branch_and_bound import FOUND, REFUTED
from symrect.algorithms.optimal.bounding.diagonal import Diagonal
from symrect.algorithms.optimal.bounding.stabbing import Stabbing
from symrect.algorithms.optimal.bounding.staircase import Staircase
from symrect.algorithms.optimal.bounding.task_prover import TaskProver
from symrect.core.choices import VIEWS


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("relaxation", [Staircase, Stabbing, Diagonal])
def test_a_relaxation_never_refutes_the_optimum_and_often_a_load_below(relaxation, view):
    useful = 0
    for seed in range(300):
        smallest, largest, most_parts = [(4, 22, 5), (30, 60, 4), (10, 14, 9), (8, 18, 6)][seed % 4]
        dense, matrix, random = instance(seed, view, smallest, largest)
        p = int(random.integers(2, min(len(dense), most_parts) + 1))
        best, refuter = reference.optimum(dense, p), relaxation(matrix._data.counts, p)
        assert outcome(refuter, best, int(random.choice([20, 10**6]))) != REFUTED
        if matrix._data.counts.load_bound(p) < best:
            useful += outcome(refuter, matrix._data.counts.load_bound(p), 10**6) == REFUTED
    assert useful > 50


def heaviest_task(loads):
    return max(loads[i, j] + loads[j, k] + loads[i, k] for i, j, k in product(range(len(loads)), repeat=3))


@pytest.mark.parametrize("view", VIEWS)
def test_triangle_tasks(view):
    for seed in range(120):
        dense, matrix, random = instance(seed, view, 4, 13)
        n, p = len(dense), int(random.integers(1, 5))
        best = min(heaviest_task(reference.loads(dense, [0, *cuts, n])) for cuts in combinations(range(1, n), p - 1))
        prover = TaskProver(matrix._data.counts, p)
        assert outcome(prover, best, 1) == FOUND and (not best or outcome(prover, best - 1, 10**6) == REFUTED)
        seen = []
        result = search(matrix, p, objective="triangles", on_progress=seen.append)
        assert result.optimal and result.task_load == result.lower_bound == best == heaviest_task(result.loads)
        assert all(found.lower_bound <= best <= found.task_load for found in seen)


def test_task_load_is_there_for_symmetric_cuts_and_the_objective_is_saved(tmp_path):
    matrix = symrect.rmat(9).arrange("deg", "upper")
    for name in ("uni", "ptc", "bal"):
        result = search(matrix, 7, algorithm=name, work=3 * 10**7)
        assert result.task_load == heaviest_task(result.loads)
    assert symrect.partition(matrix, 7, algorithm="nic").task_load is None
    result = search(matrix, 7, objective="triangles", work=6 * 10**7)
    symrect.export(result, tmp_path / "saved.json")
    again = symrect.load_result(tmp_path / "saved.json", matrix)
    assert (again.objective, again.lower_bound, again.task_load) == ("triangles", result.lower_bound, result.task_load)
    for wrong in ({"p": 4, "algorithm": "ptc"}, {"max_load": 500, "algorithm": "opt"}):
        with refused("goes with the algorithm opt, and with p"):
            symrect.partition(matrix, objective="triangles", **wrong)


def test_tasks_of_fractional_and_of_huge_weights():
    weights = np.random.default_rng(0).random((9, 9))
    matrix = symrect.load(sparse.coo_array(weights), values=True).arrange(weighted=True)
    best = min(heaviest_task(symrect.evaluate(matrix, [0, *cuts, 9]).loads) for cuts in combinations(range(1, 9), 2))
    result = search(matrix, 3, objective="triangles")
    assert result.optimal and result.lower_bound <= best == pytest.approx(result.task_load)
    huge = symrect.load(sparse.coo_array(np.diag([4 * 10**18, 1])), values=True).arrange(weighted=True)
    assert symrect.partition(huge, 2).task_load == 12 * 10**18
    with refused("too large to add up"):
        symrect.partition(huge, 2, objective="triangles")
