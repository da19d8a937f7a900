"""The runs of the Compare page, with no browser."""

import gc
import weakref
from urllib.parse import parse_qs

import numpy as np

import symrect
from symrect.dashboard.model.comparison import place_of
from symrect.dashboard.model.library import Library
from symrect.dashboard.model.link import apply_query
from symrect.dashboard.model.tab import State
from symrect.dashboard.pages.compare import ComparePage
from symrect.dashboard.runtime.session import Session
from symrect.dashboard.runtime.wire import Wire
from symrect.dashboard.views.controls import Controls
from symrect.figures.charts import STUDY_CHARTS, time_load_chart
from symrect.figures.interactive.charts import panel_plot
from symrect.figures.style import DARK
from symrect.readers.options import ReadOptions


def compared(query):
    state = State(Library())
    apply_query(state, parse_qs(f"graph=sample:toy&p=2&page=compare&time_limit=0.01&{query}"))
    state.start()
    ComparePage(state, Controls(Wire(Session()))).build()
    return state, state.comparison


def test_an_old_link_keeps_the_papers_columns():
    _, batch = compared("v=1&comparison.orders=nat")
    assert [place.algorithm for place in batch.places] == ["nic", "uni", "pbd", "pbi", "ptc"]


def test_quick_runs_come_first_and_results_stay_until_their_inputs_change():
    state, batch = compared("comparison.algorithms=uni")
    (kept,), finished = batch.cells, {}
    batch.param.watch(lambda event: finished.update(dict.fromkeys(map(place_of, event.new))), "cells")
    batch.param.update(algorithms=["opt", "uni"], orders=["nat", "deg"])
    assert [place[1:] for place in finished] == [("nat", "uni"), ("deg", "uni"), ("nat", "opt"), ("deg", "opt")]
    assert list(map(place_of, batch.cells)) == batch.places and batch.cells[0] is kept
    assert len({cell.result.matrix for cell in batch.cells}) == 2
    state.p = 3
    assert [cell.result.p for cell in batch.cells] == [3] * 4


def test_the_page_lets_go_of_the_matrices_of_earlier_runs():
    _, batch = compared("comparison.algorithms=uni,bal&comparison.orders=deg")
    matrices = [weakref.ref(cell.result.matrix._data) for cell in batch.cells]
    batch.orders = ["rcm"]
    gc.collect()
    assert [matrix() for matrix in matrices] == [None, None]


def test_tiles_too_many_to_label_are_drawn_without_an_error():
    state, batch = compared("graph=sample:airfoil&p=100&comparison.algorithms=uni&scale=log&true_size=1")
    assert not state.message and batch.cells[0].result.p == 100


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
    (file := state.library.new_file()).write_text("a x\nb y\nc z\n")
    key = state.library.add_upload("pairs.txt", file, state.loaded_source)
    state.library.set_options(key, ReadOptions(bipartite=True))
    state.source = key
    assert batch.usable_orders == ["nat", "random"] and not batch.failures
    assert batch.places == [("pairs.txt", "nat", "uni")]
    state.close()
