"""The answers of the workloads, and the arithmetic on times. No test depends on how long anything takes."""

import threading
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import reference
from helpers import refused
from scipy import sparse

import symrect
from symrect.analysis.kernels.spmv import Spmv
from symrect.analysis.measurement import doubts
from symrect.analysis.recommendation import ranks, suitable_parts
from symrect.figures.wording import verdict
from symrect.runtime.progress import wait_for_timing


@pytest.mark.parametrize("kind", [None, float, complex, int])
def test_products_equal_scipy_in_the_original_order(kind):
    for seed in range(40):
        random = np.random.default_rng(seed)
        dense = sparse.coo_array(reference.random_matrix(seed, 2, 60)).toarray() != 0
        dense = (
            dense * (random.integers(1, 9, dense.shape) * (1 + 2j if kind is complex else 1)).astype(kind)
            if kind
            else dense * 1
        )
        matrix = symrect.load(sparse.coo_array(dense), values=bool(kind)).arrange(["nat", "deg", "random"][seed % 3])
        name, p = ["ptc", "nic", "bal", "uni"][seed % 4], int(random.integers(1, min(len(dense), 6) + 1))
        result = symrect.partition(matrix, p, algorithm=name, time_limit=0.01)
        one, many = (symrect.measure(result, kernel, budget=0.002) for kernel in ("spmv", "spmm"))
        assert np.array_equal(one.answer, sparse.csr_array(dense) @ np.ones(len(dense)))
        assert np.array_equal(many.answer, sparse.csr_array(dense) @ np.ones((len(dense), 32)))
        assert np.array_equal(one.seconds > 0, result.loads > 0)


def test_a_matrix_that_is_not_square():
    dense = np.random.default_rng(0).random((7, 30)) < 0.4
    timing = symrect.measure(symrect.partition(sparse.coo_array(dense), 2, q=5, algorithm="nic"), budget=0)
    assert timing.seconds.shape == (2, 5) and np.array_equal(timing.answer, dense.sum(axis=1))


def test_triangles_equal_networkx():
    for seed in range(60):
        entries = sparse.coo_array(reference.random_matrix(seed, 3, 50))
        plain = nx.Graph((u, v) for u, v in zip(entries.row, entries.col, strict=True) if u != v)
        matrix = symrect.load(entries).arrange(["nat", "deg"][seed % 2], "upper")
        p = min(1 + seed % 7, matrix.shape[0])
        result = symrect.partition(matrix, p, algorithm=["ptc", "uni", "bal"][seed % 3], time_limit=0.01)
        timing = symrect.measure(result, "triangles", budget=0.002)
        assert timing.answer == sum(nx.triangles(plain).values()) // 3
        i, j, k = np.nonzero(timing.seconds)
        assert timing.seconds.shape == (p, p, p) and (i <= j).all() and (j <= k).all()


@pytest.fixture
def result():
    return symrect.partition(symrect.rmat(8), 3)


def test_your_own_function_gets_each_tile_while_searches_wait(result):
    waiting = []

    def entries(block):
        if not waiting:
            waiting.append(None)  # the call that warms up
        elif len(waiting) == 1:
            waiting.append(thread := threading.Thread(target=wait_for_timing))
            thread.start()
            thread.join(0.1)
            assert thread.is_alive()
        return block.nnz

    timing = symrect.measure(result, entries, budget=0)
    waiting[1].join()
    assert timing.answer == {place: load for place, load in np.ndenumerate(result.loads) if load}
    assert (timing.kernel, timing.passes) == ("entries", 1) and "too few passes" in timing.warnings[0]


def test_makespan_puts_the_longest_first(result):
    timing = replace(symrect.measure(result, budget=0), seconds=np.array([[3.0, 5, 0], [4, 3, 0], [5, 4, 3]]))
    assert (timing.slowest, timing.total) == (5, 27)
    assert [timing.makespan(workers) for workers in (1, 2, 3, 4, 7, 100)] == [27, 15, 11, 8, 5, 5]
    with refused("number of workers"):
        timing.makespan(0)


def test_doubts_and_ties():
    assert doubts(9, 0.1, False, False) == ()
    assert ["too busy" in doubts(9, *case)[0] for case in ((0.5, False, False), (0, True, False))] == [True, True]
    assert ["too small" in text for text in doubts(9, 0.5, False, True)] == [True]
    assert ranks([100, 104, 106, 108, 200], [0] * 5) == [1, 1, 3, 3, 5]
    assert ranks([100, 115, 150], [0.4] * 3) == [1, 1, 3]


def test_cancelling_gives_the_times_so_far(result):
    cancel = threading.Event()
    timing = symrect.measure(result, budget=10**6, cancel=cancel, on_progress=lambda done: done > 0.05 and cancel.set())
    assert cancel.is_set() and 1 <= timing.passes < 10
    with refused("cancelled before"):
        symrect.measure(result, cancel=cancel)


def test_refusals(result, monkeypatch):
    with refused("needs the upper view"):
        symrect.measure(result, "triangles")
    with refused("same cuts"):
        symrect.measure(
            symrect.evaluate(result.matrix.graph.arrange(view="upper"), [0, 9, 256], [0, 99, 256]), "triangles"
        )
    with refused("spmv, spmm, triangles"):
        symrect.measure(result, "bfs")
    monkeypatch.setenv("SYMRECT_MAX_TASKS", "8")
    with refused("9 tasks, above the limit of 8"):
        symrect.measure(result)


@pytest.mark.parametrize("kernel", ["spmv", "triangles"])
def test_recommend_ranks_the_short_list(kernel):
    found = symrect.recommend(symrect.rmat(9), 4, kernel, workers=4, time_limit=0.05, budget=0.05)
    assert {"uni (nat)", "shuffle", "ptc (nat)", "ptc (deg)", "opt (nat)", "opt (deg)"} < set(found["choice"])
    assert len(found) == (7 if kernel == "triangles" else 8) and found["rank"][0] == 1
    assert found.sort_values("makespan")["rank"].is_monotonic_increasing and found["rank"].is_monotonic_increasing
    assert (found["makespan"] == found["makespan_4"]).all() and (found["total"] == found["makespan_1"]).all()
    assert [result.max_load for result in found["result"]] == found["max_load"].tolist()


def test_a_choice_is_timed_only_after_its_own_warm_up(monkeypatch):
    """Here a pass takes ten times as long right after another choice, as if that had emptied the caches."""
    last = []

    def run(work, first, stop, spent):
        if stop > first:
            spent[first:stop] = 10**6 * (1 if last == [work] else 10)
            last[:] = [work]

    monkeypatch.setattr(Spmv, "run", run)
    found = symrect.recommend(symrect.rmat(9), 4, time_limit=0, budget=10**6)
    alone = symrect.measure(found["result"][0], budget=10**6)
    assert found["slowest"].tolist() == pytest.approx([alone.slowest] * 8, rel=0.1) and alone.passes == 101


@pytest.mark.parametrize("memory", ["1e12", "2e6"])
def test_recommend_chooses_p(memory, monkeypatch, tmp_path):
    monkeypatch.setenv("SYMRECT_MAX_MEMORY", memory)
    found = symrect.recommend(symrect.rmat(9), workers=10, time_limit=0, budget=0)
    assert found["p"].value_counts().to_dict() == {4: 8, 8: 8, 16: 8} and found["rank"].is_monotonic_increasing
    assert f"{found['choice'][0]} at p = {found['p'][0]}" in verdict(found) or "all of them" in verdict(found)
    symrect.export(found, tmp_path / "ranking.csv")
    saved = pd.read_csv(tmp_path / "ranking.csv")
    unit = saved.columns[-1].removeprefix("Makespan ")
    assert list(saved) == ["Rank", "Choice", "p", f"Slowest {unit}", f"Total {unit}", f"Makespan {unit}"]
    assert saved.iloc[:, :3].values.tolist() == found[["rank", "choice", "p"]].values.tolist()
    assert np.allclose(saved.iloc[:, -1] * {"(µs)": 1e-6, "(ms)": 1e-3, "(s)": 1}[unit], found["makespan"], atol=0)


def test_the_values_of_p_suit_the_workers():
    graph = symrect.rmat(9)
    stored, upper = graph.arrange(), graph.arrange(view="upper")
    assert [suitable_parts(stored, "spmv", workers) for workers in (1, 16, 17)] == [[1, 2, 4], [4, 8, 16], [5, 10, 20]]
    assert (suitable_parts(upper, "spmv", 16), suitable_parts(upper, "triangles", 16)) == ([6, 12, 24], [4, 8, 16])
    assert suitable_parts(stored, "spmv", 10**9) == [512] and suitable_parts(upper, "triangles", 10**9) == [183]
