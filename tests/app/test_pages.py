"""What the pages say, with no browser."""

import asyncio
import re
from threading import Event
from urllib.parse import parse_qs

import pytest
from bokeh.models import CheckboxGroup, Div

import symrect
from symrect.dashboard.model.library import Library
from symrect.dashboard.model.link import apply_query
from symrect.dashboard.model.tab import State
from symrect.dashboard.pages.compare import ComparePage
from symrect.dashboard.pages.explore import ExplorePage
from symrect.dashboard.pages.study import StudyPage
from symrect.dashboard.runtime.session import Session
from symrect.dashboard.runtime.wire import Wire
from symrect.dashboard.views.blocks import column, is_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.sidebar import Sidebar
from symrect.dashboard.views.timing import timing_panel


def started(query=""):
    state = State(Library(), Session().poster)
    apply_query(state, parse_qs(f"graph=sample:toy&p=2&time_limit=0&{query}"))
    state.start()
    return state, Controls(Wire(Session()))


def text_of(model):
    """Return the text and the checkboxes' labels that are on screen."""
    if not is_shown(model):
        return ""
    own = [re.sub("<.*?>", " ", model.text)] if isinstance(model, Div) else []
    own += model.labels if isinstance(model, CheckboxGroup) else []
    return " ".join(" ".join([*own, *map(text_of, getattr(model, "children", ()))]).split())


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
    (file := state.library.new_file()).write_text(rows)
    state.take_upload("a.txt", file)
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
    state.timer.ranking = ranking = symrect.recommend(state.graph, 2, time_limit=0, budget=0)
    assert "Uniform (uni) Shuffled (random)" in text_of(panel) and "shuffle" not in text_of(panel)
    assert "Optimal search (opt) Rising degree (deg)" in text_of(panel) and "shuffle" in ranking["choice"].tolist()


def test_the_plots_of_a_ranking_wait_until_they_are_asked_for(monkeypatch):
    state, controls = started()
    folds, drawn, make_fold = [], [], controls.fold
    monkeypatch.setattr(controls, "fold", lambda *given: folds.append(make_fold(*given)) or folds[-1])
    monkeypatch.setattr("symrect.dashboard.views.charts.ChartView.show", lambda _, chart: chart and drawn.append(chart))
    timing_panel(state, controls)
    state.timer.ranking = symrect.recommend(state.graph, 2, time_limit=0, budget=0)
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
            state.run_study()
        await until(lambda: "Loading the plotting library" in text_of(page))
        imported.set()
        await until(lambda: "Loading the plotting library" not in text_of(page))
        state.close()

    asyncio.run(scenario())


def test_a_volume_that_is_counted_late_reaches_the_inspector_and_the_card(monkeypatch):
    state, controls = started()
    page = ExplorePage(state, controls).build()
    monkeypatch.setattr("symrect.dashboard.model.choices.MANY_ENTRIES", 10)
    monkeypatch.setattr("symrect.dashboard.model.choices._DELAY", 0.001)
    texts = []
    state.param.watch(lambda _: texts.append(text_of(page)), "result")
    state.choose("uni")
    volume = state.result.volume
    assert "per product …" in texts[0]
    assert f"per product {volume} words" in text_of(page) and f"sends {volume} words" in text_of(page)
