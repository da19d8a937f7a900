"""The passes against the in-memory engine, on Dask's local scheduler and with a very coarse grid."""

from threading import Event

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import reference
from helpers import refused, search

import symrect
from symrect.core.choices import VIEWS
from symrect.dashboard import explore
from symrect.dashboard.runtime.session import Session
from symrect.dashboard.runtime.wire import Wire
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.headline import Headline
from symrect.figures.raster import clipped, rasterise
from symrect.out_of_core import counts, refine
from symrect.out_of_core.repeats import _split_by_hash
from symrect.out_of_core.tally import Lookup
from symrect.runtime.progress import Cancelled, monitored


@pytest.fixture(autouse=True)
def coarse_grid_without_a_cluster(monkeypatch):
    for module in (counts, refine):
        monkeypatch.setattr(module, "GRID_BINS", 8)
    with dask.config.set(scheduler="sync"):
        yield


def both(seed, **options):
    """The same edges, with repeats and odd ids, in memory and on Dask."""
    random = np.random.default_rng(seed)
    pairs = np.argwhere(reference.random_matrix(5 * seed, 18, 26))
    pairs = random.permutation(np.concatenate([pairs, pairs[:9], [[0, 1], [2, 3], [4, 4]]]))
    frame = pd.DataFrame(pairs * [1, 3, 10**17][seed % 3] - 4 * (seed > 0), columns=["src", "dst"])
    return symrect.load(frame), symrect.load(dd.from_pandas(frame, npartitions=3), **options)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("order", ["nat", "deg", "deg-desc"])
def test_loads_are_exact_and_bounds_hold_for_all_cuts(order, view):
    for seed in range(3):
        near, far = (graph.arrange(order, view) for graph in both(seed))
        dense = near.to_scipy().toarray().astype(int)
        assert (far.nnz, far.graph.nnz) == (near.nnz, near.graph.nnz)
        assert np.array_equal(far.graph.labels, near.graph.labels) and np.array_equal(far.permutation, near.permutation)
        assert np.array_equal(rasterise(far, clipped(None, far.shape)).counts, dense)
        best, limit = reference.optimum(dense, 3), near.nnz // 3
        for name in ("uni", "nic", "ptc", "pal", "opt"):
            seen = []
            seen.append(search(far, 3, algorithm=name, work=10**7, on_progress=seen.append))
            for result in seen:
                assert result.p == 3 and result.lower_bound <= best
                assert np.array_equal(result.loads, reference.loads(dense, result.row_cuts, result.col_cuts))
        for name in ("uni", "ptl", "opt"):
            result = search(far, max_load=limit, algorithm=name, work=10**7)
            assert reference.heaviest(dense, result.row_cuts) == result.max_load <= limit
            assert result.lower_bound <= reference.fewest_parts(dense, limit)


@pytest.mark.parametrize("spread", [1, 5, 10**9, 2**48])
@pytest.mark.parametrize("run", [1, 100])
def test_lookups_match_a_search(spread, run):
    random = np.random.default_rng(0)
    labels = np.unique(random.integers(-20_000, 20_000, 30_000)) * spread
    values, ids = (np.arange(len(labels)) // run).astype(np.int32), random.permutation(labels)
    lookup = Lookup.of(labels, values)
    assert np.array_equal(lookup(ids), values[np.searchsorted(labels, ids)])
    for stranger in (labels[0] - 1, labels[-1] + 1):
        with refused("changed between two passes"):
            lookup(np.array([stranger]))


def test_assume_unique_skips_the_removal_of_repeats():
    near, far = both(0, assume_unique=True)
    assert far.nnz > near.nnz and "Repeats were not looked for" in far.notes[-1]


def test_what_cannot_run_is_refused_with_the_reason():
    graph = both(0)[1]
    with refused("Dask.*nat, deg, deg-desc, random"):
        graph.arrange("rcm")
    with refused("reads all entries at every step"):
        symrect.partition(graph, 2, algorithm="pbd")
    with refused("bal .* random order"):
        symrect.partition(graph, 2, algorithm="bal")
    with refused("stay on the cluster"):
        graph.arrange().to_scipy()
    for ids, message in ((["a", "b"], "must be integers"), ([1.5, 2], "must be integers"), ([None, 2], "missing id")):
        with refused(message):
            symrect.load(dd.from_pandas(pd.DataFrame({"u": ids, "v": [1, 2]}), npartitions=1))


def test_the_dashboard_marks_cuts_from_the_grid_as_unrefined():
    state, shown = explore(both(0)[1])._state, []
    headline = Headline(state, Controls(Wire(Session())))
    state.param.watch(lambda *_: shown.append((state.result.p, "still refining" in headline._text.text)), "result")
    state.change(p=3)
    assert (shown[0], shown[-1]) == ((3, True), (3, False))


def test_passes_report_progress_and_can_be_cancelled():
    matrix, cancel, steps = both(0)[1].arrange(), Event(), []

    def progress(step, fraction):
        steps.append(step)
        if step == "Refining, pass 1":
            cancel.set()

    with pytest.raises(Cancelled), monitored(cancel, progress):
        symrect.partition(matrix, 3)
    assert "Counting on a grid" in steps and "Refining, pass 2" not in steps


def test_the_scheduler_sees_all_memory_that_a_bucket_holds():
    buckets = _split_by_hash(pd.DataFrame({"source": np.arange(1000), "target": np.arange(1000)}), 10)
    assert sum(map(len, buckets)) == 1000 and all(bucket.base is None for bucket in buckets)
