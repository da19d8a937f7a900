"""What the pages say, with no browser."""

import asyncio
import re
from functools import partial
from threading import Event

import pytest
import tabs
from tabs import drop, new_controls, text_of

import symrect
from symrect.dashboard.pages.compare import ComparePage
from symrect.dashboard.pages.explore import ExplorePage
from symrect.dashboard.pages.study import StudyPage
from symrect.dashboard.views.blocks import column
from symrect.dashboard.views.sidebar import Sidebar
from symrect.dashboard.views.timing import timing_panel


@pytest.fixture(autouse=True)
def quick_rankings(monkeypatch):
    monkeypatch.setattr("symrect.dashboard.model.timer.recommend", partial(symrect.recommend, budget=0))


def started(query=""):
    return tabs.started(f"graph=sample:toy&p=2&time_limit=0&{query}"), new_controls()


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


@pytest.mark.parametrize(
    ("rows", "offer"),
    [("a b\nb c\nc a\n", None), ("a b\nb c\nc a\na b\n", "repeats"), ("a b 0.5\nb c 1.5\nc a 2.5\n", "values")],
)
def test_weights_are_offered_only_if_they_can_change_a_load(rows, offer):
    state, controls = started()
    sidebar = Sidebar(state, controls).model
    drop(state, rows)
    for _ in range(2):
        assert re.findall(r"Weigh entries by their (\w+)", text_of(sidebar)) == [offer] * bool(offer)
        state.set_entry_color("sign")  # This reads the file again, and gives every entry a value.
    state.set_weighted(True)
    assert "Weigh entries" in text_of(sidebar)


def test_a_ranking_shows_its_progress_and_then_plain_words():
    state, controls = started()
    panel = column("", *timing_panel(state, controls))
    state.jobs.set_activity("ranking", ("Trying each choice", None))
    assert "Trying each choice…" in text_of(panel)
    state.jobs.set_activity("ranking", None)
    state.timer.rank()
    ranking = state.timer.ranking.frame
    assert "Uniform (uni) Shuffled (random)" in text_of(panel) and "shuffle" not in text_of(panel)
    assert "Optimal search (opt) Rising degree (deg)" in text_of(panel) and "shuffle" in ranking["choice"].tolist()


def test_the_plots_of_a_ranking_wait_until_they_are_asked_for(monkeypatch):
    state, controls = started()
    folds, drawn, make_fold = [], [], controls.fold
    monkeypatch.setattr(controls, "fold", lambda *given: folds.append(make_fold(*given)) or folds[-1])
    monkeypatch.setattr("symrect.dashboard.views.charts.ChartView.show", lambda _, chart: chart and drawn.append(chart))
    timing_panel(state, controls)
    state.timer.rank()
    assert not drawn
    folds[0].show()
    assert len(drawn) == 2


@pytest.mark.parametrize("name", ["compare", "study"])
def test_a_page_says_that_it_loads_the_plotting_library(name, monkeypatch):
    state, controls = started(f"page={name}&comparison.algorithms=uni&study.algorithms=uni&study.orders=nat&study_p=2")
    imported = Event()
    monkeypatch.setattr("symrect.dashboard.pages.batch.import_module", lambda _: imported.wait())

    async def scenario():
        page = (ComparePage if name == "compare" else StudyPage)(state, controls).build()
        if name == "study":
            assert "Nothing has run yet." in text_of(page) and "nnz/8 is an eighth" in text_of(page)
        state.batch.run()
        await until(lambda: "Loading the plotting library" in text_of(page))
        imported.set()
        await until(lambda: "Loading the plotting library" not in text_of(page))
        state.close()

    asyncio.run(scenario())


def test_a_volume_that_is_counted_late_reaches_the_inspector_and_the_card(monkeypatch):
    monkeypatch.setattr("symrect.dashboard.model.volumes.MANY_ENTRIES", 10)
    jobs = tabs.HeldJobs(monkeypatch)
    state = tabs.started("graph=sample:toy&p=2&algorithm=uni&time_limit=0", poster=jobs.poster)
    page = ExplorePage(state, new_controls()).build()
    jobs.finish(lambda name: name in ("graph", "result"))
    assert "per product …" in text_of(page)
    jobs.finish()
    volume = state.result.volume
    assert f"per product {volume} words" in text_of(page) and f"sends {volume} words" in text_of(page)
