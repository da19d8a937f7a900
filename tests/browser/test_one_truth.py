"""The controls, the figures, the link and the exports of a tab never disagree."""

import json
import random
from contextlib import contextmanager

import psutil
from driver import NO_TIME_LIMIT, serving
from playwright.sync_api import expect

import symrect
from symrect.core.choices import ORDERS, VIEWS

SERVE = ("symrect", "serve", "--no-browser")


@contextmanager
def suspended(server):
    process = psutil.Process(server.pid)
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def test_a_lost_connection_is_told_and_the_view_comes_back(open_url):
    with serving(*SERVE) as server:
        tab = open_url(f"{server.url}?graph=sample:toy&view=upper&p=2&algorithm=opt&{NO_TIME_LIMIT}").ready()
        expect(tab.page.locator(".proven", has_text="proven")).to_be_visible()
    tab.set_p(5)
    expect(tab.page.get_by_text("The connection to the server is lost")).to_be_visible()
    expect(tab.page.locator(".proven", has_text="proven")).to_be_hidden()
    with serving(*SERVE, port=server.port):
        expect(tab.figure("Parts")).to_have_text("5")
        tab.agrees_on(view="upper", order="nat")
        expect(tab.page.get_by_label("Number of parts")).to_have_value("5")
        expect(tab.page.locator(".offline")).to_have_count(0)
        tab.faults[:] = [fault for fault in tab.faults if "ERR_CONNECTION" not in fault and "onnection" not in fault]
        tab.page.close()


def test_the_last_choice_wins_in_100_bursts(visit, server):
    tab, draw = visit("graph=sample:toy").ready(), random.Random(0)
    toy = symrect.load("sample:toy")
    view, order = (tab.page.get_by_label(name, exact=True).element_handle() for name in ("View", "Ordering"))
    choose = """([view, order, choices]) => choices.reduce((earlier, values) => earlier.then(async () => {
        for (const [k, select] of [view, order].entries()) {
            select.value = [...select.options].find(option => option.value.endsWith(`(${values[k]})`)).value
            select.dispatchEvent(new Event("change"))
            await new Promise(resume => setTimeout(resume, 2))
        }
    }), Promise.resolve())"""
    for burst in range(100):
        choices = [(draw.choice(list(VIEWS)), draw.choice(list(ORDERS))) for _ in range(4)]
        early = draw.randint(2, 4)  # the rest cross with the server's answers
        with suspended(server):
            tab.page.evaluate(choose, [view, order, choices[:early]])
            if burst == 0:
                expect(tab.page.get_by_text("What you see may be out of date")).to_be_visible()
        tab.page.evaluate(choose, [view, order, choices[early:]])
        tab.agrees_on(*choices[-1], symrect.partition(toy.arrange(*choices[-1][::-1]), 8))
    expect(tab.page.locator(".offline")).to_have_count(0)
    assert "Traceback" not in server.log()


def test_a_zoom_that_is_reported_late_does_not_undo_the_next_click(visit, server):
    tab = visit("graph=sample:airfoil&region=1000,3000,1000,3000").ready()
    tab.value("named('spy').lod_timeout = 1500")  # Bokeh's wait after the wheel, drawn out as on a busy machine
    with suspended(server):
        tab.scroll(2000, 2000, -300)
        tab.wait("named('spy').x_range.end < 3000")
        tab.click("Show all")
        tab.wait("Bokeh.documents.at(-1).interactive_duration() < 0")  # the wait is over, and Bokeh has reported
        tab.next_paint()
    tab.round_trip()
    tab.wait("named('raster').data.dw[0] > 4000 && named('spy').x_range.end == 4253")


def test_exports_carry_the_proof_that_the_screen_shows(visit):
    tab = visit(f"p=4&{NO_TIME_LIMIT}").ready()
    expect(tab.page.locator(".proven", has_text="proven")).to_be_visible()
    saved = json.loads(tab.download("JSON", "Cuts and settings")[1])
    assert saved["algorithm"] == "ptc" and saved["optimal"] and saved["lower_bound"] == saved["max_load"]
    assert b"proven optimal" in tab.download("HTML", "Report")[1]


def test_a_longer_search_is_still_there_after_another_p(visit):
    tab = visit("graph=sample:rmat&p=80&algorithm=opt&time_limit=0.1").ready()
    longer, cuts = tab.page.get_by_role("button", name="Search longer"), tab.cuts()
    tab.record_texts()
    longer.click()
    tab.wait("texts.some(text => text.includes('Searching, for up to 1 s'))")
    expect(tab.page.locator("p.search")).not_to_contain_text("Searching")
    expect(longer).to_be_visible()
    tab.round_trip()  # A control gets its value a moment after the texts of the same update.
    found, bound = cuts.input_value(), tab.figure("Lower bound").text_content()
    for p in (79, 80):
        tab.set_p(p)
        expect(tab.figure("Parts")).to_have_text(str(p))
    expect(cuts).to_have_value(found)
    expect(tab.figure("Lower bound")).to_have_text(bound)


def test_the_algorithm_comes_back_after_a_matrix_that_is_not_square(visit, tmp_path):
    tab = visit("graph=sample:toy&p=2&algorithm=pal").ready()
    (tmp_path / "out.b").write_text("% bip\n1 1\n2 1\n3 2\n")
    tab.upload(tmp_path / "out.b")
    expect(tab.page.get_by_label("Algorithm", exact=True)).to_have_value("Nicol (nic)")
    tab.choose(Graph="airfoil")
    expect(tab.page.get_by_label("Algorithm", exact=True)).to_have_value("Probe a load (pal)")


def test_a_rejected_upload_leaves_only_its_message(visit, tmp_path):
    tab = visit("graph=sample:toy").ready()
    (tmp_path / "empty.csv").touch()
    for _ in range(2):  # the same file can be chosen again
        tab.upload(tmp_path / "empty.csv")
        expect(tab.message).to_contain_text("is empty")
        expect(tab.page.locator(".drop")).to_have_text(
            "Drop files here, or browseGraphs, parts, orders, tables, results"
        )
        expect(tab.page.get_by_label("Graph", exact=True)).to_have_value("toy")
        tab.click("Dismiss")
        expect(tab.message).to_have_count(0)


def test_a_slider_that_shrinks_makes_no_choice_of_its_own(visit):
    tab = visit("graph=sample:airfoil").ready()
    for p in (128, 2, 100, 3):
        tab.set_p(p)
        expect(tab.figure("Parts")).to_have_text(str(p))
        tab.round_trip()
        tab.links_to(p=p)
        tab.wait(f"named('slider').value == {p}")
