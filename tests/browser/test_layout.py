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


@pytest.mark.parametrize(("width", "scheme"), [(1024, "light"), (2560, "dark")])
def test_the_layout_holds(visit, width, scheme):
    tab = visit(width=width, height=width * 9 // 16, color_scheme=scheme).ready()
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= width
    left, right = tab.page.locator(".half").evaluate_all(BOXES)
    assert left["y"] == right["y"] and left["right"] <= right["left"] and right["right"] <= width
    assert tab.page.locator(".figure").evaluate_all("cards => cards.every(at => at.scrollWidth <= at.clientWidth)")
    background = tab.page.locator(".app")
    expect(background).to_have_css("background-color", "rgb(14, 19, 27)" if scheme == "dark" else "rgb(243, 245, 249)")
    tab.page.locator(".header select").select_option("Dark")
    expect(background).to_have_css("background-color", "rgb(14, 19, 27)")


@pytest.mark.parametrize("width", [1024, 1440])
def test_the_plots_stay_put_while_the_search_and_the_hint_report(visit, width):
    tab = visit("graph=sample:rmat&p=1&algorithm=uni&time_limit=500", width=width).ready()
    quality = tab.page.locator(".quality")
    expect(quality).to_contain_text("Proven optimal")
    tab.page.locator(".half").first.evaluate(RECORD_TOPS)
    tab.set_p(80)
    expect(quality).to_contain_text("over the best known")
    expect(tab.page.locator(".gain")).to_be_visible()
    tab.click("Stop")
    expect(quality).not_to_contain_text("Searching")
    assert len(tab.page.evaluate("[...tops]")) == 1
