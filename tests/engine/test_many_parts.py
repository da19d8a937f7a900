import numpy as np
import pytest
import reference
from helpers import refused, search
from scipy import sparse

import symrect
from symrect.algorithms.goal import Goal
from symrect.algorithms.optimal.improving.many_parts import RowsAndColumns
from symrect.algorithms.optimal.improving.reweighting import reweight
from symrect.algorithms.optimal.strategy import BestSoFar
from symrect.algorithms.probe import probe
from symrect.core.choices import VIEWS
from symrect.engine.cuts import even_cuts, padded_evenly


def instances(view):
    for seed in range(120):
        random = np.random.default_rng(seed)
        entries = sparse.coo_array(reference.random_matrix(seed, 6, 50)).toarray() != 0
        graph = symrect.load(sparse.coo_array(entries * random.integers(1, 9, entries.shape)), values=seed % 2 == 0)
        matrix = graph.arrange(view=view, weighted=seed % 2 == 0)
        yield (
            matrix.to_scipy().toarray().astype(int),
            matrix._data.counts,
            int(random.integers(2, len(entries))),
            random,
        )


@pytest.mark.parametrize("view", VIEWS)
def test_shifting_keeps_true_loads_and_a_push_adds_no_heavy_tile(view):
    for dense, counts, p, random in instances(view):
        shifter = RowsAndColumns(counts).shifter(even_cuts(len(dense), p), 0)
        while not shifter.count(7):
            pass
        shifter.aim_at(limit := max(shifter.heaviest() * 3 // 4, 1))
        for pushing, forward in random.integers(2, size=(6, 2)).astype(bool).tolist():
            before = shifter.over
            while not (shifter.push(forward, 30) if pushing else shifter.relax(forward, 4, 0.3, 30)):
                pass
            cuts = shifter.table.cuts
            loads = [[dense[a:b, c:d].sum() for c, d in zip(cuts, cuts[1:])] for a, b in zip(cuts, cuts[1:])]  # noqa: B905, RUF007
            assert shifter.table.loads.tolist() == loads and shifter.over == (np.array(loads) > limit).sum()
            assert not pushing or shifter.over <= before
            assert len(padded := padded_evenly(cuts, p)) == p + 1 and set(cuts) <= set(padded)


@pytest.mark.parametrize("view", VIEWS)
def test_reweighting_and_the_probe_by_entries_count_truly(view):
    for dense, counts, p, _ in instances(view):
        best_so_far = BestSoFar(even_cuts(len(dense), p), counts.total + 1, 0)
        list(reweight(counts, best_so_far, p, 6))
        assert (np.diff(best_so_far.cuts) > 0).all() and best_so_far.value == reference.heaviest(
            dense, best_so_far.cuts
        )
        low, high, expected, found = counts.load_bound(p), counts.total, [], []
        while low < high:
            cuts = probe(counts, p, middle := (low + high) // 2)
            low, high = (middle + 1, high) if cuts is None else (low, middle)
            expected += [] if cuts is None else [padded_evenly(cuts, p).tolist()]
        RowsAndColumns(counts).probe_a_load(Goal(p, p), found.append)
        assert [solution.row_cuts.tolist() for solution in found] == expected


@pytest.mark.parametrize("p", [64, 300, 1000])
def test_opt_is_below_every_other_algorithm(p):
    matrix = symrect.rmat(12, seed=3).arrange("deg", "upper")
    result = search(matrix, p, work=10**8)
    assert result.p == p and result.lower_bound <= result.max_load
    for name in ("uni", "pbd", "pbi", "ptc", "pal"):
        assert result.max_load <= symrect.partition(matrix, p, algorithm=name).max_load


@pytest.mark.parametrize("name", ["uni", "btl", "ptl", "opt"])
def test_a_limit_that_the_bound_rules_out_is_refused_before_any_search(name):
    star = sparse.coo_array((np.ones(9000), (np.zeros(9000, int), np.arange(9000))), (50_000, 50_000))
    with refused("takes at least 9,000 parts"):
        symrect.partition(star, max_load=1, algorithm=name)


@pytest.mark.parametrize("name", ["uni", "btl"])
def test_no_more_parts_are_tried_than_a_result_may_have(name, monkeypatch):
    monkeypatch.setenv("SYMRECT_MAX_PARTS", "20")
    with refused(f"{name} takes at least 21 parts, above the limit of 20"):
        symrect.partition(sparse.eye_array(1000), max_load=3, algorithm=name)
