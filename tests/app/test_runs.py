"""The tables, charts and exports of Compare and Study agree with each other, and say when they are out of date."""

import csv
import io
import re

import pytest
from tabs import HeldJobs, download, drop, enter, new_controls, press, said, started, text_of

import symrect
from symrect.analysis.study import Study
from symrect.dashboard.model.library import MOST_UPLOADS
from symrect.dashboard.pages.compare import ComparePage
from symrect.dashboard.pages.study import StudyPage
from symrect.dashboard.views.messages import Messages
from symrect.figures.charts import study_chart

THREE_GRAPHS = "study.graph=sample:toy&study.graph=sample:airfoil&study.graph=sample:rmat&study.orders=nat"


def studied(query, **options):
    return started(f"graph=sample:minnesota&page=study&time_limit=0&study_limit=&{query}", **options)


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode())))


def test_a_cancelled_study_says_so_everywhere_and_counts_no_failures(monkeypatch):
    state = studied(f"{THREE_GRAPHS}&study.algorithms=uni,ptc&study_p=2,4")
    page, run, made = StudyPage(state, new_controls()).build(), Study._run, []

    def run_five(*given):
        if len(made) == 5:
            state.study.cancel()
        return made.append(given) or run(*given)

    monkeypatch.setattr(Study, "_run", run_five)
    state.study.run()
    runs = state.study.runs
    assert "5 of 12 runs done; cancelled" in text_of(page) and "Only 5 of 12 runs were made" in text_of(page)
    assert runs is state.study.summed_up and not runs.summary.failures
    name, content = download(state, "All runs", ".csv")
    assert "5-of-12-runs" in name and [row[-1] for row in rows_of(content)[1:]] == ["5 of 12 runs"] * 5
    for title, ending in (("Imbalance", ".csv"), ("Imbalance", ".tex"), ("Performance profiles", ".svg")):
        assert b"5 of 12 runs" in download(state, title, ending)[1]
    report = download(state, "Report", ".html")[1].decode()
    assert "<h1>Comparison of partitions: toy, airfoil</h1>" in report and "5 of 12 runs" in report
    assert "minnesota" not in report
    assert all(line.y[-1] == 100 for panel in study_chart("profile", runs.frame).panels for line in panel.series)


def test_a_study_keeps_its_own_view_and_is_marked_when_that_changes(monkeypatch):
    jobs = HeldJobs(monkeypatch)
    state = studied("study.algorithms=uni&study.orders=nat&study_p=2", poster=jobs.poster)
    page = StudyPage(state, new_controls()).build()
    state.study.run()
    state.change(view="upper")
    jobs.finish(lambda name: name in ("graph", "result", "study"))
    assert "out of date. Changed since: view." in text_of(page) and "in the stored view" in text_of(page)
    state.change(view="stored")
    assert "out of date" not in text_of(page)


def test_the_table_and_the_chart_have_one_mean_for_each_p():
    state = studied(f"{THREE_GRAPHS}&study.algorithms=uni&study_p=4,32")
    state.study.run()
    (line,) = study_chart("scaling", state.study.runs.frame).panels[0].series
    table = state.study.runs.summary.tables["imbalance"]
    ratios = [
        1 + symrect.partition(f"sample:{name}", 4, algorithm="uni").imbalance for name in ("toy", "airfoil", "rmat")
    ]
    assert line.y.tolist() == table.values[-2:, 0].tolist() and line.facts["Graphs"] == [3, 2]
    warning = "Of the 3 graphs, the means include only 2 at p = 32."
    assert study_chart("scaling", state.study.runs.frame).title == warning and table.caption.endswith(warning)
    assert (1 + line.y[0]) ** 3 == pytest.approx(ratios[0] * ratios[1] * ratios[2])


@pytest.mark.parametrize(("algorithm", "room"), [("opt", 2**27), ("bal", 2**27), ("bal", 0)])
def test_a_point_opens_its_very_result_or_says_that_it_is_computed_again(algorithm, room, monkeypatch):
    monkeypatch.setattr("symrect.dashboard.model.study._MOST_BYTES", room)
    state = studied(f"study.graph=sample:rmat&study.orders=deg&study.algorithms={algorithm}&study_p=16")
    state.study.run()
    (run,) = state.study.runs.made
    state.open_run(state.study.runs, run)
    assert (state.look.page, state.graph.name, state.request.order, state.result.p) == ("explore", "rmat", "deg", 16)
    assert ("computed again" in said(state)) == (not room) == (state.result.seconds != run.record["seconds"])
    state.go_to(next(state.history.earlier()))
    assert state.look.page == "study"


def test_a_table_is_exported_as_it_is_sorted():
    state, controls = studied(f"{THREE_GRAPHS}&study.algorithms=uni&study_p=4"), new_controls()
    page = StudyPage(state, controls).build()
    state.study.run()
    press(controls, page, "Graph")
    assert re.search("airfoil.*rmat.*toy.*Geometric", text_of(page)) and "Uniform (uni)" in text_of(page)
    assert [row[0] for row in rows_of(download(state, "Imbalance", ".csv")[1])[1:4]] == ["airfoil", "rmat", "toy"]
    assert re.search("<th>airfoil.*<th>rmat.*<th>toy.*Geometric", download(state, "Report", ".html")[1].decode())


def test_an_empty_load_limit_leaves_out_the_algorithms_that_need_one():
    state, controls = started("graph=sample:toy&page=study&study_p=2&study.orders=nat"), new_controls()
    page = StudyPage(state, controls).build()
    for text, limits in (("", set()), ("5,000", {5000})):
        enter(controls, page, "Load limit", text)
        state.study.run()
        assert not state.study.runs.summary.failures and set(state.study.runs.frame["load_limit"].dropna()) == limits
    assert enter(controls, page, "Load limit", "0") == "0" and "a number above 0" in text_of(page)


def test_compare_exports_its_zoom_and_not_that_of_explore():
    state = started("graph=sample:airfoil&page=compare&comparison.algorithms=uni&region=0,50,0,50")
    state.look.regions = {(4253, 4253): (1000, 1100, 1000, 1100)}
    assert b">1050<" in download(state, "Spy plots", ".svg")[1]


def test_a_comparison_that_cannot_run_marks_the_earlier_one():
    state = started("graph=sample:toy&p=2&page=compare&time_limit=0")
    page, batch = ComparePage(state, new_controls()).build(), state.comparison
    batch.param.update(graphs=["sample:toy", "sample:airfoil", "sample:rmat"], orders=["nat", "deg", "rcm", "random"])
    state.change(p=3)
    assert "That makes 72 panels" in text_of(page) and "These results are out of date" in text_of(page)
    assert "cut toy into 2" in text_of(page)
    batch.param.update(graphs=[], orders=["nat"])
    assert "out of date" not in text_of(page) and {result.p for result in batch.runs.results} == {3}


def test_an_upload_that_a_study_has_chosen_stays_and_the_removal_of_another_is_told():
    state = started()
    for k in range(MOST_UPLOADS + 1):
        drop(state, "1 2\n2 3\n", f"{k}.txt")
        state.study.graphs = ["upload:0.txt"]
    assert "upload:0.txt" in state.library and "1.txt was removed" in said(state)


def test_a_graph_that_is_picked_on_compare_joins_the_chosen_ones():
    state = started("graph=sample:toy&p=2&page=compare&time_limit=0&compare.algorithms=uni,ptc")
    state.comparison.graphs = ["sample:toy", "sample:airfoil"]
    state.pick_graph("sample:rmat")
    assert [name for name, _ in state.comparison.runs.plan.graphs] == ["toy", "airfoil", "rmat"]


def test_a_graph_without_values_fails_in_a_weighted_study_with_advice_for_the_page():
    state = studied("study_p=2")
    drop(state, "from,to,weight\na,b,2\nb,c,3\n", "w.csv")
    state.set_weighted(True)
    state.study.graphs = ["upload:w.csv", "sample:toy"]
    state.study.run()
    ((text, source),) = state.study.runs.summary.failures
    assert ">no weights</button>" in Messages(state, new_controls()).html(text, source)
