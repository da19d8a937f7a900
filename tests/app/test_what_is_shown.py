"""Explore shows what was asked for, says what is out of date, and exports what it shows."""

import gc
import io
import json
import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from helpers import refused
from tabs import HeldJobs, download, drop, enter, new_controls, press, said, started, text_of

import symrect
from symrect.dashboard.model.downloads import downloads_of
from symrect.dashboard.model.library import MOST_UPLOADS
from symrect.dashboard.model.link import history_entry, query_of, return_to
from symrect.dashboard.model.typed_numbers import number_text, parsed_counts, parsed_number
from symrect.dashboard.model.upload import UploadReceiver
from symrect.dashboard.pages.explore import ExplorePage
from symrect.dashboard.views.blocks import column
from symrect.dashboard.views.export_menu import ExportMenu
from symrect.dashboard.views.header import banner
from symrect.dashboard.views.sidebar import Sidebar
from symrect.figures.wording import parsed_region, short_time
from symrect.solve import solve

RING = "from,to,weight,toll\n" + "".join(f"{k},{(k + 1) % 8},{k + 1},{10 * (8 - k)}\n" for k in range(8))


@pytest.fixture(autouse=True)
def quick_timings(monkeypatch):
    monkeypatch.setattr("symrect.dashboard.model.timer.recommend", partial(symrect.recommend, budget=0))
    monkeypatch.setattr("symrect.dashboard.model.timer.measure", partial(symrect.measure, budget=0))


def on_screen(state):
    controls = new_controls()
    parts = banner(state, controls), Sidebar(state, controls).model, ExplorePage(state, controls).build()
    return controls, column("", *parts, *ExportMenu(state, controls).models)


def test_the_cuts_that_were_timed_stay_and_better_ones_are_offered(monkeypatch):
    jobs = HeldJobs(monkeypatch)
    state = started("graph=sample:rmat&view=upper&p=4&time_limit=3600", poster=jobs.poster)
    jobs.finish(lambda name: name in ("graph", "result"))
    ranking = symrect.recommend(state.answer.given, 4, time_limit=0, budget=0)
    row = ranking.index[ranking["choice"] == "opt (deg)"][0]
    timed = replace(symrect.partition(ranking["result"][row].matrix, 4, algorithm="uni"), algorithm="opt")
    ranking.at[row, "result"] = timed  # A short search may end this far from the best.
    monkeypatch.setattr("symrect.dashboard.model.timer.recommend", lambda *_, **__: ranking)
    state.timer.rank()
    jobs.finish("ranking".__eq__)
    state.open_ranked(row)
    jobs.finish(lambda name: name in ("result", "search"))
    saved = json.loads(download(state, "Cuts and settings", ".json", jobs)[1])
    assert saved["max_load"] == timed.max_load > state.search.best.max_load and state.timer.ranking
    controls, page = on_screen(state)
    press(controls, page, "Use the better cuts")
    jobs.finish(lambda name: name in ("result", "search"))
    assert state.result.max_load == state.search.best.max_load
    state.undo()
    jobs.finish(lambda name: name in ("result", "search"))
    assert state.result.loads is timed.loads


@pytest.mark.parametrize("kind", ["parts", "order", "saved", "saved bal"])
def test_what_the_user_brought_is_weighed(kind, tmp_path):
    state = started("graph=sample:toy&p=2&algorithm=uni&time_limit=0")
    drop(state, RING, "ring.csv")
    own = {"parts": [0, 1, 1, 0, 2, 2, 0, 1], "order": [7, 5, 3, 1, 0, 2, 4, 6]}.get(kind)
    if own is None:
        symrect.export(symrect.partition(state.graph, 3, algorithm=kind[6:] or "ptc"), tmp_path / "a.json")
    drop(state, own or (tmp_path / "a.json").read_text())
    parts, state.notices = state.result.parts, []
    for name in ("weight", "toll"):
        if name == "weight":
            state.set_weighted(True)
        else:
            state.files.read_again(state.request.source.read_with(values=name))
        weighed = symrect.load(io.StringIO(RING), values=name).arrange(weighted=True)
        assert not said(state) and state.result.loads.tolist() == symrect.evaluate(weighed, parts=parts).loads.tolist()


@pytest.mark.parametrize("kind", ["parts", "saved"])
def test_both_sides_parts_survive_undo_and_forward(kind):
    state = started("graph=sample:ratings&p=3&algorithm=chk&time_limit=0")
    best, saved = state.result, download(state, "Cuts and settings", ".json")[1]
    state.change(algorithm="uni")
    for given in [saved] if kind == "saved" else [best.parts, best.col_parts]:
        drop(state, given)
    step = state.history.current.number
    state.undo()
    gc.collect()
    assert state.result.loads.tolist() != best.loads.tolist()
    return_to(state, step, "")
    assert state.result.loads.tolist() == best.loads.tolist() and (state.result.col_parts == best.col_parts).all()


@pytest.mark.parametrize(
    ("rows", "answer", "values"),
    [
        ("from,to,km,toll\na,b,1.5,10\nb,c,2,20\n", "toll", [10, 20]),
        ('from,to,weight\na,b,"1,250"\nb,c,"2,500"\n', "Decimal mark: Comma", [1.25, 2.5]),
        ("from,to,weight\na,b,1.5\nb,c,n/a\n", "take the pattern alone", []),
    ],
)
def test_values_in_doubt_bring_a_question_and_no_silent_pattern(rows, answer, values, monkeypatch):
    state, files = started("graph=sample:toy&p=2&algorithm=bal&time_limit=0"), []
    drop(state, rows, "a.csv")
    shown = state.result
    for title, ending in (("Reordered matrix (with values)", ".mtx"), ("Entries by tile", ".npz")):
        assert download(state, title, ending)[0] is None
    controls, page = on_screen(state)
    monkeypatch.setattr(controls.wire, "save", lambda *file: files.append(file))
    state.look.menu = "export"
    press(controls, page, "Relabelled edges")
    save = controls.wire._handlers[f"{next(iter(page.select({'label': '↓ TXT'}))).id} button_click"]
    save(None)
    assert not files and "Nothing was downloaded" in text_of(page) and "--" not in text_of(page)
    press(controls, page, answer)
    if values:
        save(None)
    ((name, content),) = files
    assert sorted(float(word) for line in content.splitlines() for word in line.split()[2:]) == values
    assert (
        name == f"a-nat-bal-p2-edges-{'values' if values else 'pattern'}.txt"
        and state.result.row_cuts is shown.row_cuts
    )


@pytest.mark.parametrize("during", [False, True])
@pytest.mark.parametrize("change", ["workers", "kernel", "p", "view"])
def test_a_ranking_goes_out_of_date_and_leaves_the_exports(change, during, monkeypatch):
    jobs = HeldJobs(monkeypatch)
    state = started("graph=sample:toy&p=2&time_limit=0", poster=jobs.poster)
    jobs.finish()
    _, page = on_screen(state)
    state.timer.rank()
    if not during:
        jobs.finish("ranking".__eq__)
        assert "Kernel times" in downloads_of(state) and "Out of date" not in text_of(page)
    owner = state.timer.param.update if change in ("workers", "kernel") else state.change
    owner(**{change: {"workers": 4, "kernel": "spmm", "p": 3, "view": "upper"}[change]})
    jobs.finish(lambda name: name in ("result", "ranking"))
    assert f"Out of date. Changed since: {change}." in text_of(page)
    offered = downloads_of(state)
    assert "Kernel times" not in offered and offered["Report"].subject["ranking"] is None


def test_the_makespan_in_an_export_is_for_the_workers_on_screen():
    state = started("graph=sample:airfoil&workers=4")
    state.timer.measure()
    makespan = state.timer.timing.makespan(4)
    assert f"{short_time(makespan)}</b><small>on 4 workers" in download(state, "Report", ".html")[1].decode()
    assert json.loads(download(state, "Each tile's time", ".json")[1])["makespan"] == makespan
    state.change(p=3)
    assert "Each tile's time" not in downloads_of(state)
    state.undo()
    assert state.timer.timing.makespan(4) == makespan


def test_a_display_name_and_a_title_belong_to_their_graph():
    state = started()
    controls, page = on_screen(state)
    state.look.menu = "export"
    enter(controls, page, "Display name", "Mine")
    assert b"Mine, nat" in download(state, "Tile heatmap", ".svg")[1]
    enter(controls, page, "Title", "Figure 1")
    state.pick_graph("sample:airfoil")
    assert b"airfoil, nat" in download(state, "Tile heatmap", ".svg")[1]
    state.undo()
    assert b"Figure 1" in download(state, "Tile heatmap", ".svg")[1]


def test_each_entry_of_the_history_holds_its_own_link():
    state, entries = started(), []
    for change in ({"p": 4}, {"order": "rcm"}, {"algorithm": "uni"}):
        state.change(**change)
        entries.append(history_entry(state))
    reloaded = started(entries[-1]["query"])
    return_to(reloaded, None, f"?{entries[-2]['query']}")
    assert (reloaded.result.p, reloaded.result.matrix.order, reloaded.result.algorithm) == (4, "rcm", "ptc")
    assert history_entry(reloaded)["before"] is None and query_of(reloaded) == entries[-2]["query"]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("id,a,b\n" + "".join(f"{k},{k % 4},{k % 5}\n" for k in range(20)), {"columns": ("id", "b")}),
        ("a b 1,250\nb c 2,500\nc a 4\n", {"decimal": "comma", "values": True}),
        ("0,2,3\n4,0,6\n7,8,0\n", {"format": "dense"}),  # It is refused without this.
    ],
)
def test_a_saved_result_opens_after_a_restart_without_its_corrections(rows, options):
    first, second = (started("graph=sample:toy&p=2") for _ in range(2))
    for state in (first, second):
        drop(state, rows)
    first.files.read_again(first.look.reading.read_with(**options))
    first.set_weighted("values" in options)
    drop(second, download(first, "Cuts and settings", ".json")[1])
    assert second.result.loads.tolist() == first.result.loads.tolist() and not second.failure
    assert second.request.source.options.corrections == first.request.source.options.corrections


def test_a_load_limit_can_be_typed_where_one_entry_outweighs_the_default():
    state = started("graph=sample:toy&p=2")
    drop(state, "a b 1234.56789012\nb c 0.5\nc a 0.25\n")
    state.set_weighted(True)
    state.change(goal="load")
    assert not state.failure and state.request.max_load == 1234.6
    controls, page = on_screen(state)
    assert enter(controls, page, "Most weight in a tile", "7") == "7"
    assert "a load limit of 7: one entry weighs 1,234.6" in text_of(page) and "max_load" not in text_of(page)
    assert "This is an earlier result" in text_of(page)
    press(controls, page, "1,234.6")
    assert not state.failure and "earlier result" not in text_of(page)


@pytest.mark.parametrize("text", ["0", "−5", "2.5", "", "many"])
def test_a_box_keeps_what_it_refuses_and_says_why(text):
    state = started("graph=sample:airfoil")
    controls, page = on_screen(state)
    assert enter(controls, page, "Number of parts", text) == text and state.request.p == 8
    assert re.search("whole number from 1 up|is not a number", text_of(page))
    assert enter(controls, page, "Number of parts", "1000") == "1,000" and state.result.p == 1000
    assert not re.search("whole number from 1 up|is not a number", text_of(page))


def test_numbers_are_read_as_the_page_prints_them():
    texts = {"5,000": 5000, "5 000": 5000, "−5": -5, "1.03×": 1.03, "134 k": 134_000, "1.2e-05": 1.2e-5, ".5": 0.5}
    assert {text: parsed_number(text) for text in texts} == texts
    assert all(parsed_number(number_text(number)) == number for number in (0, 12345678, 1234.5, 3e-9, 2.5e30))
    for text in ("1,5", "0,500", "nan", "1e999", "1.2.3"):
        with refused("not a number|too large"):
            parsed_number(text)
    counts = [parsed_counts(text, "") for text in ("64,128,256", "4, 1,500", "1,024", "")]
    assert counts == [[64, 128, 256], [4, 1500], [1024], []]
    assert [parsed_region(text) for text in ("1,000 to 1,999", "0-99,200-299")] == [
        (1000, 2000) * 2,
        (0, 100, 200, 300),
    ]


def test_refused_files_push_no_upload_out_and_undo_passes_over_dropped_ones():
    state = started("graph=sample:toy&p=2")
    drop(state, "1 2\n2 3\n", "good.txt")
    state.pick_graph("sample:toy")
    files = [drop(state, "", f"empty{k}.txt") for k in range(2 * MOST_UPLOADS)]
    state.undo()
    assert state.graph.name == "good.txt" and sum(file.exists() for file in files) == MOST_UPLOADS
    for k in range(MOST_UPLOADS + 1):
        drop(state, "1 2\n2 3\n", f"{k}.txt")
    for _ in range(MOST_UPLOADS):
        state.undo()
    assert state.graph.name == "toy" and not state.failure


@pytest.mark.parametrize("names", [("bad", "good"), ("good", "bad"), ("bad", "worse")])
def test_each_of_two_files_has_its_outcome(names, monkeypatch):
    jobs = HeldJobs(monkeypatch)
    state = started("graph=sample:toy&p=2&time_limit=0", poster=jobs.poster)
    receiver = UploadReceiver(state, state.files.open)
    for name in names:
        receiver.take(name, 8 * (name == "good"), 0, "MSAyCjIgMwo=" * (name == "good"), is_first=name == names[0])
    jobs.finish()
    assert [notice.text.partition(":")[0] for notice in state.notices] == [name for name in names if name != "good"]
    assert state.graph.name == ("good" if "good" in names else "toy")


def test_weights_stay_on_for_the_next_file():
    state = started("graph=sample:toy&p=2")
    drop(state, RING)
    state.set_weighted(True)
    drop(state, "a b 1.5\nb c 2\n", "second.txt")
    assert state.result.loads.sum() == 3.5
    drop(state, "from,to,weight\na,b,1.5\nb,c,n/a\n", "third.csv")
    assert "'n/a' is not a number" in state.failure.text
    state.set_weighted(False)
    assert (state.graph.name, state.result.loads.sum()) == ("third.csv", 2)


def test_a_message_names_the_control_and_offers_its_choices():
    state, archive = started("graph=sample:toy&p=2"), io.BytesIO()
    np.savez(archive, first=np.eye(5), second=np.ones((6, 6)))
    controls, page = on_screen(state)
    drop(state, archive.getvalue(), "two.npz")
    assert "Name one with File, sheet or variable" in text_of(page) and "--" not in text_of(page)
    press(controls, page, "second")
    assert state.graph.nnz == 36


def test_explore_gives_one_of_the_two_measures_and_credits_the_method_that_gains(monkeypatch):
    jobs = HeldJobs(monkeypatch)
    monkeypatch.setattr(
        "symrect.dashboard.model.search.solve",
        lambda matrix, name, goal, report: solve(matrix, name, replace(goal, work_limit=1), report),
    )
    state = started("graph=sample:ratings&algorithm=uni&time_limit=0", poster=jobs.poster)
    _, page = on_screen(state)
    jobs.finish(lambda name: not name.startswith("raster"))
    text = text_of(page)
    assert f"Heaviest / average {1 + state.result.imbalance:.2f}×" in text and "mbalance" not in text
    assert "The checkerboard makes" in text and "Moving vertices" not in text


def test_downloads_that_differ_have_names_that_differ():
    state, names = started("graph=sample:toy&p=2"), []
    drop(state, RING, "ring.csv")
    for change in ({}, {"order": "rcm"}, {"order": "random"}, {"seed": 1}, {"view": "upper"}, {"weighted": True}):
        state.change(**change)
        names += [download(state, f"Reordered matrix ({kind})", ".mtx")[0] for kind in ("pattern", "with values")]
    assert len(set(names)) == 12 and names[3] == "ring-rcm-ptc-p2-matrix-values.mtx"


def test_a_found_vertex_comes_into_view():
    state = started("graph=sample:airfoil&region=0,100,4000,4200")
    state.bring_into_view(4250, 4100)
    assert state.look.region == (4153, 4253, 4000, 4200)


def test_the_earlier_result_is_marked_while_the_next_is_computed(monkeypatch):
    jobs = HeldJobs(monkeypatch)
    state = started("graph=sample:toy&p=2&time_limit=0", poster=jobs.poster)
    jobs.finish()
    state.change(p=3)
    state.jobs.set_activity("result", ("Partitioning", None))
    assert state.is_behind
    jobs.finish()
    assert not state.is_behind and state.result.p == 3
