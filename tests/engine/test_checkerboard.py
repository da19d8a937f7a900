import math
import os
import warnings
from fractions import Fraction
from itertools import product
from pathlib import Path
from threading import Event

import numpy as np
import pytest
import scipy.sparse
from helpers import dense, refused, search, table
from reference import loads_of_parts, traffic_of_parts

import symrect
from symrect.algorithms.checkerboard import search as rounds
from symrect.algorithms.checkerboard.budget import Budget
from symrect.algorithms.checkerboard.hypergraph import Hypergraph
from symrect.algorithms.checkerboard.moves import Mover
from symrect.algorithms.checkerboard.shares import merged, shares_of
from symrect.algorithms.goal import Goal
from symrect.engine.arrange import transposed
from symrect.runtime.progress import Cancelled, monitored

WORK = 3 * 10**6


def random_graph(seed, values=False):
    """A square, a rectangular, or a square graph with separate sides, in turns."""
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(3, 40))
    cols = int(rng.integers(3, 40)) if seed % 3 == 1 else rows
    entries = (rng.random((rows, cols)) < rng.choice([0.02, 0.1, 0.5])) * rng.integers(1, 9, (rows, cols))
    entries[0, 0] = 1
    entries = scipy.sparse.csr_array(entries * (0.1 if seed % 2 else 1))
    return symrect.load(entries, values=values, bipartite=seed % 3 == 2), rng


def mesh(side):
    line = scipy.sparse.diags_array([1.0, 1, 1], offsets=[-1, 0, 1], shape=(side, side))
    return symrect.load(scipy.sparse.kron(line, line, format="csr"))


def volume_of(result):
    graph = result.matrix.graph
    entries = graph.arrange(view=result.matrix.view).to_scipy().toarray() != 0
    return traffic_of_parts(entries, result.parts, result.col_parts, graph._data.has_separate_sides)


@pytest.mark.parametrize("seed", range(30))
def test_the_volume_of_any_result_equals_a_plain_count(seed):
    graph, rng = random_graph(seed)
    p, q = (int(rng.integers(1, min(n, 6) + 1)) for n in graph.shape)
    parts = [rng.permutation(np.arange(n) % count) for n, count in zip(graph.shape, (p, q), strict=True)]
    results = [
        symrect.partition(graph, p, q=q, algorithm="nic"),
        symrect.evaluate(graph, parts=parts[0], col_parts=parts[1]),
    ]
    if not graph._data.has_separate_sides:
        results += [symrect.partition(graph.arrange("deg", view), p) for view in ("symmetric", "stored")]
    for result in results:
        volume, sent, received = volume_of(result)
        assert "_traffic" not in vars(result)
        assert result.volume == volume == result._traffic.received.sum() and isinstance(result.volume, int)
        if sent is not None:
            assert np.array_equal(result._traffic, (sent, received))


def test_the_upper_view_counts_the_entries_that_it_keeps():
    result = symrect.evaluate(symrect.load([(1, 0), (2, 0), (2, 2)]).arrange(view="upper"), [0, 1, 3])
    assert result.volume == 3  # Tile (0, 1) receives x[1] and x[2], and sends one sum for y[0].


@pytest.mark.parametrize("seed", range(40))
def test_a_result_is_a_reordering_with_true_loads_and_no_empty_part(seed):
    weighted = seed % 4 < 2
    graph, rng = random_graph(seed, values=True)
    p, q = (int(rng.integers(1, min(n, 7) + 1)) for n in graph.shape)
    order, view = ("nat", "stored") if seed % 3 else ("rcm", ("stored", "symmetric")[seed % 2])
    result = search(graph.arrange(order, view, weighted=weighted), p, q=q, algorithm="chk", work=WORK)
    entries = graph.arrange(view=view).to_scipy().toarray()
    assert np.array_equal(result.matrix.to_scipy().toarray(), entries[result.permutation][:, result.col_permutation])
    assert np.allclose(
        result.loads, loads_of_parts(entries if weighted else entries != 0, result.parts, result.col_parts)
    )
    assert (set(result.parts), set(result.col_parts)) == (set(range(p)), set(range(q)))
    assert result.volume == volume_of(result)[0] and result.matrix.view == view
    assert result.lower_bound <= result.max_load


@pytest.mark.parametrize("seed", range(12))
def test_tiny_matrices_get_the_best_parts_that_there_are(seed):
    rng = np.random.default_rng(seed)
    entries = rng.random((5, 5)) < 0.45
    limit = math.ceil(Fraction("1.03") * int(entries.sum()) / 4)
    sides = [np.array(part) for part in product((0, 1), repeat=5) if 0 < sum(part) < 5]
    loads = {(a, b): loads_of_parts(entries, sides[a], sides[b]).max() for a, b in product(range(30), repeat=2)}
    least = max(min(loads.values()), limit)
    best = min(
        traffic_of_parts(entries, sides[a], sides[b], False)[0] for (a, b), load in loads.items() if load <= least
    )
    result = search(scipy.sparse.csr_array(entries), 2, algorithm="chk", work=10 * WORK)
    assert result.lower_bound <= min(loads.values()) and result.max_load <= least
    assert result.volume <= best + 1


@pytest.mark.parametrize("seed", range(10))
def test_moves_and_contraction_keep_the_volume_and_the_loads_exact(seed):
    graph, rng = random_graph(seed)
    pattern, same, (rows, cols) = graph._data.pattern, not graph._data.has_separate_sides, graph.shape
    entries, col_part, budget = dense(graph), rng.integers(3, size=cols, dtype=np.int32), Budget(Goal(seed=seed))
    fine, shares = Hypergraph.of_rows(transposed(pattern), same, 10**6), shares_of(pattern, col_part, 3)
    cluster = rng.permutation(np.arange(rows, dtype=np.int32) % max(rows // 2, 1))
    part = rng.integers(4, size=cluster.max() + 1, dtype=np.int32)
    mover = Mover(fine.contracted(cluster, 10**6), merged(shares, cluster, 3), part, 4, 3, budget)
    for _ in range(4):
        mover.sweep(pattern.nnz // 12, np.ones((4, 3)), everyone=True, noise=2, softness=0.5)
        rows_alone = traffic_of_parts(entries, part[cluster], np.zeros(cols, int), not same)[0]
        assert mover.volume == rows_alone
        assert np.array_equal(mover.loads, loads_of_parts(entries, part[cluster], col_part, (4, 3)))


def test_a_shuffled_mesh_gets_equal_tiles_and_keeps_its_locality():
    matrix = mesh(64).arrange("random")
    result, moved = search(matrix, 4, algorithm="chk", work=30 * WORK), search(matrix, 4, algorithm="bal")
    assert result.imbalance <= 0.03 and result.max_imbalance == 0.03
    assert result.volume <= 1.6 * 2 * 3 * 2 * 64 < moved.volume / 10  # That is 1.6 times what straight strips send.
    clusters = result.col_parts[result.permutation] + 4 * result.parts[result.permutation]
    assert (np.diff(clusters) >= 0).all()
    assert np.array_equal(result.permutation, search(matrix, 4, algorithm="chk", work=30 * WORK).permutation)


def test_more_room_buys_a_lower_volume():
    volumes = [search(mesh(32), 3, algorithm="chk", work=10 * WORK, max_imbalance=room) for room in (0, 0.5, 8)]
    assert volumes[0].imbalance < 0.002
    assert volumes[0].volume > volumes[1].volume > volumes[2].volume


@pytest.mark.parametrize("order", ["nat", "deg"])
def test_a_large_matrix_is_balanced_at_once_and_beats_a_shuffle(monkeypatch, order):
    monkeypatch.setattr(rounds, "_MANY_ENTRIES", 0)
    graph = symrect.rmat(13)
    result = search(graph.arrange(order), 4, algorithm="chk", work=0)
    assert result.imbalance <= 0.03
    assert result.volume < symrect.partition(graph.arrange("random"), 4, algorithm="uni").volume


def test_a_sample_of_the_nets_still_finds_the_clusters(monkeypatch):
    monkeypatch.setattr(rounds, "_FIRST_PINS", 100)
    monkeypatch.setattr(rounds, "pins_of_usual_nets", lambda pattern: pattern.nnz // 2)
    result = search(mesh(48).arrange("random"), 2, algorithm="chk", work=30 * WORK)
    assert result.imbalance <= 0.03 and result.volume < 8 * 48


def test_a_limit_that_is_out_of_reach_is_reported():
    star = symrect.load([(0, k) for k in range(1, 13)])
    with pytest.warns(UserWarning, match="did not reach max_imbalance = 0.03, which allows a load of 2. .* holds 4,"):
        result = symrect.partition(star, 3, algorithm="chk")
    assert result.max_load == result.lower_bound == 4
    assert "above the limit of 2" in result._repr_html_()
    with warnings.catch_warnings(action="error"):
        symrect.partition(star, 3, algorithm="chk", max_imbalance=2, time_limit=0)


def test_progress_improves_and_both_ways_of_cancelling_work():
    seen, stop = [], Event()
    result = search(mesh(40), 4, algorithm="chk", work=30 * WORK, on_progress=seen.append)
    volumes = [found.volume for found in seen]
    assert len(seen) > 1 and volumes == sorted(volumes, reverse=True) and volumes[-1] == result.volume
    stop.set()
    assert symrect.partition(mesh(40), 4, algorithm="chk", time_limit=1e6, cancel=stop).volume == volumes[0]
    with monitored(stop), pytest.raises(Cancelled):
        search(mesh(40), 4, algorithm="chk")


@pytest.mark.parametrize("algorithm", ["uni", "pbd", "ptc", "opt", "bal", "chk"])
def test_a_matrix_with_two_orders_can_be_cut_again(algorithm):
    graph = symrect.rmat(6)
    first = search(graph.arrange(view="symmetric"), 3, algorithm="chk", work=WORK)
    result = search(first.matrix, 4, algorithm=algorithm, work=WORK)
    entries = graph.arrange(view="symmetric").to_scipy().toarray()
    assert np.array_equal(result.loads, loads_of_parts(entries, result.parts, result.col_parts))
    assert result.volume == volume_of(result)[0]
    assert (result.task_load is None) == (algorithm != "bal")


def test_what_it_cannot_do_is_refused():
    toy = symrect.load("sample:toy")
    for match, matrix, options in [
        ("upper view needs the same order", toy.arrange(view="upper"), {"p": 2}),
        ("takes p, not a load limit", toy, {"max_load": 9}),
        ("cannot keep to part sizes", toy, {"p": 2, "part_sizes": "equal"}),
        ("max_imbalance must be a number, zero or more", toy, {"p": 2, "max_imbalance": -1}),
        ("max_imbalance must be finite", toy, {"p": 2, "max_imbalance": math.inf}),
        ("goes with the algorithm chk", toy, {"p": 2, "max_imbalance": 0.1, "algorithm": "ptc"}),
    ]:
        with refused(match):
            symrect.partition(matrix, **{"algorithm": "chk", **options})


@pytest.mark.slow
def test_real_graphs_reach_their_loads_and_volumes():
    if not (folder := os.environ.get("SYMRECT_DATASETS")):
        pytest.skip("SYMRECT_DATASETS does not name a folder of real graphs")
    ratios = []
    for row in table(Path(folder) / "checkerboard.tsv"):
        source, two_sets = row["file"], row["view"] == "bipartite"
        graph = symrect.load(source if ":" in source else Path(folder) / "graphs" / source, bipartite=two_sets)
        matrix = graph.arrange(view="stored" if two_sets else row["view"])
        result = search(matrix, int(row["p"]), q=int(row["q"]), algorithm="chk", work=5 * 10**8)
        assert result.imbalance <= 0.03 and result.volume <= int(row["metis_volume"]), row
        ratios.append(result.volume / int(row["volume"]))
    assert np.exp(np.log(ratios).mean()) < 0.95
