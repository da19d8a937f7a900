"""Slow drags, slow clicks, fingers and keys, and the browser's own buttons."""

import io
import re

import numpy as np
import pytest
from driver import PHONE
from playwright.sync_api import expect

import symrect


def test_a_cut_follows_a_drag_of_one_pixel_at_a_time(visit):
    tab = visit("graph=sample:airfoil&p=2&algorithm=uni&time_limit=0").ready()
    for axis, pixels in ((1, 40), (0, -3), (1, -25), (0, 12)):
        (cut,) = tab.value("named('row cuts').data.at")
        step = 4253 / tab.value("named('spy').inner_height" if axis == 0 else "named('spy').inner_width")
        start, end = (((500, at), (at, 500))[axis] for at in (cut, cut + pixels * step))
        tab.drag_cut(axis, start, end, steps=abs(pixels))
        tab.wait(f"Math.abs(named('row cuts').data.at[0] - {cut + pixels * step}) < {1.5 * step}")
        tab.round_trip()
    tab.links_to(region="")
    tab.click("Undo")
    tab.wait(f"named('row cuts').data.at[0] == {cut}")


def test_on_a_phone_a_finger_drags_a_cut_and_picks_a_suggestion(visit, open_url, tmp_path):
    tab = visit("graph=sample:airfoil&p=2&algorithm=uni&time_limit=0", **PHONE).ready()
    assert tab.value("[innerWidth, document.documentElement.scrollWidth]") == [PHONE["width"]] * 2
    box = tab.page.get_by_label("Vertex", exact=True)
    box.scroll_into_view_if_needed()
    tab.round_trip()
    (x, y), (_, goal) = tab.point("spy", 500, 2126), tab.point("spy", 500, 3000)
    screen = tab.page.context.new_cdp_session(tab.page)
    for kind, at in [("Start", y + 8), *(("Move", at + 8) for at in np.arange(y + 1, goal)), ("End", None)]:
        points = [] if at is None else [{"x": x, "y": at}]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    tab.wait("Math.abs(named('row cuts').data.at[0] - 3000) < 40")
    # The headline above may gain a line, so it is the plot's place on screen that shows whether the finger scrolled.
    assert tab.point("spy", 500, 2126)[1] == pytest.approx(y, abs=(goal - y) / 2)
    box.press_sequentially("77")
    tab.page.locator("div.suggestions button", has_text=re.compile("^771$")).tap()
    tab.links_to(vertex=771, region="")
    expect(box).to_have_value("771")

    (tmp_path / "report.html").write_bytes(tab.download("HTML", "Report")[1])
    report = open_url((tmp_path / "report.html").as_uri(), **PHONE)
    expect(report.page.locator("figure:has(canvas)")).to_have_count(2)
    assert report.value("[innerWidth, document.documentElement.scrollWidth]") == [PHONE["width"]] * 2


def test_a_suggestion_wins_over_the_typed_text_and_comes_into_view(visit):
    tab = visit("graph=sample:airfoil&region=0,100,0,100&time_limit=0").ready()
    box, suggestions = tab.page.get_by_label("Vertex", exact=True), tab.page.locator("div.suggestions button")
    box.press_sequentially("77")
    expect(suggestions.nth(1)).to_have_text("770")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        tab.page.keyboard.press(key)
        tab.round_trip()
    tab.links_to(vertex=770)
    expect(box).to_have_value("770")
    tab.wait("named('spy').x_range.start < 769 && named('spy').x_range.end > 770")
    box.fill("")
    box.press_sequentially("33")
    suggestions.filter(has_text=re.compile("^331$")).hover()
    tab.page.mouse.down()
    tab.round_trip()
    tab.page.mouse.up()
    tab.links_to(vertex=331)
    expect(box).to_have_value("331")


def test_a_card_keeps_the_focus_while_the_others_fill(visit):
    tab = visit("graph=sample:airfoil&time_limit=0.3", width=1200, height=640).ready()
    expect(tab.page.locator(".frame.entries").get_by_title("Reset")).to_be_in_viewport(ratio=1)
    tab.set_p(5)
    tab.page.locator("[data-choice=uni]").focus()
    # This is told of each new set of cards just after the page's own script is.
    tab.page.locator(".choices").evaluate(
        """cards => {
            const root = cards.getRootNode()
            window.focused = []
            const record = () => focused.push(root.activeElement?.value)
            new MutationObserver(record).observe(root, {childList: true, subtree: true})
        }"""
    )
    expect(tab.figure("Parts")).to_have_text("5")
    expect(tab.page.locator("[data-choice=chk]")).to_contain_text("words")
    assert set(tab.value("window.focused")) <= {"uni"} and tab.focused() == "Uniform cuts"


def test_back_after_a_reload_is_the_step_before(visit):
    tab = visit("graph=sample:toy&time_limit=0").ready()
    tab.links_to(v=1)
    steps = [{"p": "", "order": "", "algorithm": ""}]
    for name, value, change in (("p", 4, tab.set_p), ("order", "rcm", "Ordering"), ("algorithm", "uni", "Algorithm")):
        change(value) if name == "p" else tab.choose(**{change: value})
        steps.append(steps[-1] | {name: value})
        tab.links_to(**steps[-1])
    tab.page.reload()
    tab.ready().round_trip()
    for move, step in [
        *((tab.page.go_back, step) for step in steps[-2::-1]),
        *((tab.page.go_forward, step) for step in steps[1:]),
    ]:
        move()
        matrix = symrect.load("sample:toy").arrange(step["order"] or "nat")
        tab.agrees_on(
            "stored", matrix.order, symrect.partition(matrix, step["p"] or 8, algorithm=step["algorithm"] or "ptc")
        )
        tab.round_trip()
        tab.links_to(**step)


@pytest.mark.slow
def test_forward_follows_undo_beyond_the_entries_that_the_browser_keeps(visit):
    tab = visit("graph=sample:toy&p=2&algorithm=uni&order=random&time_limit=0").ready()
    box = tab.page.get_by_label("Seed")

    def shows(seed):
        tab.links_to(seed=seed or "")
        expect(box).to_have_value(str(seed))
        tab.round_trip()
        tab.wait("!models().map(model => model[Symbol.for('symrect wire')]).find(Boolean).entries.travelling")

    for seed in range(1, 54):
        tab.type(box, seed)
        tab.links_to(seed=seed)
    for seed in range(52, -1, -1):
        tab.click("Undo")
        shows(seed)
    for seed in range(1, 8):
        tab.page.evaluate("history.forward()")
        shows(seed)


def test_a_large_download_comes_in_pieces_that_a_proxy_lets_through(visit, tmp_path):
    ends = np.random.default_rng(0).integers(10**5, 10**6, (1_000_000, 2))
    np.save(tmp_path / "edges.npy", ends)
    tab, sizes = visit("graph=sample:toy&time_limit=0"), []
    network = tab.page.context.new_cdp_session(tab.page)
    network.send("Network.enable")
    network.on("Network.webSocketFrameReceived", lambda frame: sizes.append(len(frame["response"]["payloadData"])))
    tab.ready().upload(tmp_path / "edges.npy")
    expect(tab.figure("Entries")).to_have_text(f"{len(np.unique(ends, axis=0)):,}")
    content = tab.download("TXT", "Relabelled edges")[1]
    assert len(content) > 10 * 2**20 > max(sizes)
    assert len(np.loadtxt(io.BytesIO(content), int)) == len(np.unique(ends, axis=0))
    assert tab.download("CSV", "Tile loads")[1].count(b"\n") == 8


def test_a_failed_change_shows_its_error_beside_its_control(visit):
    tab = visit("graph=sample:toy&time_limit=0").ready()
    tab.set_p(17)
    expect(tab.message).to_contain_text("more than the matrix's 16 rows")
    tops = [
        own.bounding_box()["y"]
        for own in (tab.page.locator(".parts"), tab.message, tab.page.get_by_label("Algorithm", exact=True))
    ]
    assert tops == sorted(tops)
    expect(tab.page.get_by_label("Number of parts")).to_have_value("17")
    tab.click("Go back to its settings")
    expect(tab.page.get_by_label("Number of parts")).to_have_value("8")
    expect(tab.message).to_have_count(0)
