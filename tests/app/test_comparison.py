"""The runs of the Compare page, with no browser."""

import gc
import weakref

import numpy as np
from tabs import drop, new_controls, said, started

import symrect
from symrect.dashboard.model.comparison import place_of, places_of
from symrect.dashboard.pages.compare import ComparePage
from symrect.figures.charts import STUDY_CHARTS, time_load_chart
from symrect.figures.interactive.charts import panel_plot
from symrect.figures.style import DARK


def compared(query):
    state = started(f"graph=sample:toy&p=2&page=compare&time_limit=0.01&{query}")
    ComparePage(state, new_controls()).build()
    return state, state.comparison


def test_an_old_link_keeps_the_papers_columns():
    _, batch = compared("v=1&comparison.orders=nat")
    assert [run.result.algorithm for run in batch.runs.made] == ["nic", "uni", "pbd", "pbi", "ptc"]


def test_quick_runs_come_first_and_results_stay_until_their_inputs_change():
    state, batch = compared("comparison.algorithms=uni")
    (kept,), finished = batch.runs.made, {}
    batch.param.watch(lambda event: finished.update(dict.fromkeys(map(place_of, event.new.made))), "runs")
    batch.param.update(algorithms=["opt", "uni"], orders=["nat", "deg"])
    assert list(map(place_of, batch.runs.made)) == places_of(batch.plan) and batch.runs.made[0] is kept
    assert [place[1:] for place in finished] == [("nat", "uni"), ("deg", "uni"), ("nat", "opt"), ("deg", "opt")]
    assert len({result.matrix for result in batch.runs.results}) == 2
    state.change(p=3)
    assert [result.p for result in batch.runs.results] == [3] * 4


def test_the_page_lets_go_of_the_matrices_of_earlier_runs():
    _, batch = compared("comparison.algorithms=uni,bal&comparison.orders=deg")
    matrices = [weakref.ref(result.matrix._data) for result in batch.runs.results]
    batch.orders = ["rcm"]
    gc.collect()
    assert [matrix() for matrix in matrices] == [None, None]


def test_tiles_too_many_to_label_are_drawn_without_an_error():
    state, batch = compared("graph=sample:airfoil&p=100&comparison.algorithms=uni&scale=log&true_size=1")
    assert not said(state) and batch.runs.results[0].p == 100


def test_every_chart_can_be_drawn_with_failed_runs_and_an_empty_matrix():
    graphs = {"toy": "sample:toy", "empty": np.zeros((5, 5)), "gone": "x.mtx"}
    frame = symrect.compare(graphs, [1, 8, 99], algorithms=["uni", "ptc"], orders="nat", kernel="spmv", budget=0)
    timings = [symrect.measure(symrect.partition(graphs[name], 2), budget=0) for name in ("toy", "empty")]
    for chart in (*(make(frame) for make in STUDY_CHARTS.values()), *map(time_load_chart, timings)):
        for panel in chart.panels:
            plot = panel_plot(panel, DARK, 200)
            assert plot.x_range.start < plot.x_range.end and plot.y_range.start < plot.y_range.end
            labels = {item.label.value for item in plot.legend[0].items}
            assert labels == {series.label for series in panel.series} - {""}


def test_orders_that_pair_rows_with_columns_are_not_offered_for_two_sets_of_vertices():
    state, batch = compared("comparison.algorithms=uni&comparison.orders=rcm")
    drop(state, "a x\nb y\nc z\n", "pairs.txt")
    state.files.read_again(state.request.source.read_with(bipartite=True))
    assert batch.usable["orders"] == ["nat", "random"] and not batch.runs.summary.failures
    assert places_of(batch.runs.plan) == [("pairs.txt", "nat", "uni")]
    state.close()
