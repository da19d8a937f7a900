import pytest
from playwright.sync_api import expect

# All in one call, so that the page cannot change between two measurements.
BOXES = "elements => elements.map(element => element.getBoundingClientRect().toJSON())"
RECORD_TOPS = """element => {
    window.tops = new Set()
    const record = () => {
        tops.add(element.getBoundingClientRect().y + scrollY)
        requestAnimationFrame(record)
    }
    record()
}"""


def test_explore_fits_the_window_and_its_plots_grow_with_it(visit):
    tab, sides = visit("graph=sample:airfoil&tile=1,1", width=1440, height=830, color_scheme="dark").ready(), [0]
    for width, height in ((1440, 830), (1920, 1080)):
        tab.page.set_viewport_size({"width": width, "height": height})
        tab.wait(f"['spy', 'heatmap'].every(name => named(name).inner_width > {sides[-1] + 100})")
        sides.append(tab.value("named('spy').inner_width"))
        assert tab.page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [
            width,
            height,
        ]
        left, right = tab.page.locator(".half").evaluate_all(BOXES)
        assert left["y"] == right["y"] and left["right"] <= right["left"]
        for part in (".heavy", ".bar", "[data-choice=chk]"):
            expect(tab.page.locator(part)).to_be_in_viewport(ratio=1)
        assert tab.page.locator(".choice").evaluate_all("cards => cards.every(at => at.scrollWidth <= at.clientWidth)")
    tab.page.mouse.move(*tab.point("heatmap", 2, 2), steps=2)
    expect(tab.page.locator(".bk-Tooltip:visible")).to_have_css("background-color", "rgb(24, 31, 43)")
    for theme, page, plot in (("Auto theme", "rgb(14, 19, 27)", "#10151e"), ("Light", "rgb(243, 245, 249)", "#f8fafc")):
        tab.choose(Theme=theme)
        expect(tab.page.locator(".app")).to_have_css("background-color", page)
        tab.wait(f"named('spy').background_fill_color == '{plot}'")


def test_in_a_narrow_window_each_answer_is_in_view(visit):
    tab = visit("graph=sample:rmat&p=2&time_limit=3600", width=390, height=800, color_scheme="dark").ready()
    expect(tab.page.locator("html")).to_have_css("background-color", "rgb(14, 19, 27)")
    tab.page.mouse.click(*tab.point("heatmap", 0, 0))
    expect(tab.page.locator(".tile-line")).to_be_in_viewport()
    assert tab.point("heatmap", 0, 0)[1] > 0
    tab.click("Graph and settings")
    tab.set_p(80)
    tab.links_to(p=80)
    tab.click("Measure the choices")  # With this p and time limit, it lasts until it is cancelled.
    expect(tab.page.locator(".activity")).to_be_in_viewport(ratio=1)
    tab.click("Cancel")
    tab.type(tab.cuts(), "9, 4")
    expect(tab.message).to_be_in_viewport(ratio=1)
    tab.page.get_by_role("button", name="Study").dispatch_event("click")  # A real click would scroll to the top.
    tab.wait("scrollY == 0")


@pytest.mark.slow
@pytest.mark.parametrize("width", [1024, 1440])
def test_the_plots_stay_put_while_the_search_and_the_cards_report(visit, width):
    tab = visit("graph=sample:rmat&p=1&algorithm=uni&time_limit=500", width=width).ready()
    quality = tab.page.locator(".quality")
    expect(quality).to_contain_text("No cuts do better")
    tab.page.locator(".half").first.evaluate(RECORD_TOPS)
    tab.set_p(80)
    expect(quality).to_contain_text("above the best cuts found")
    expect(quality).to_contain_text("Moving vertices makes")
    tab.click("Stop")
    expect(tab.page.locator("p.search")).not_to_contain_text("Searching")
    assert len(tab.page.evaluate("[...tops]")) == 1
