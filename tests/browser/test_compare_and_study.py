import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from driver import eventually
from playwright.sync_api import expect

import symrect

COMPARE = "page=compare&time_limit=0.1"


def done(tab, runs):
    expect(tab.page.get_by_text(f"{runs} of {runs} runs done")).to_be_visible()


def chip(tab, code):
    return tab.page.locator(".chips").get_by_role("button", name=re.compile(rf"^{code}$|\({code}\)$"))


def columns(tab):
    titles = tab.page.locator(".columns .result").evaluate_all("all => all.map(button => button.title)")
    return [title.split()[-3] for title in titles]


def painted(tab, plot):
    """Wait for a plot, and bring it into view."""
    tab.wait(f"named('{plot}').inner_width > 0")
    expect(tab.page.locator(".busy")).to_have_count(0)
    tab.round_trip()
    tab.value(f"Bokeh.index.find_one(named('{plot}')).el.scrollIntoView({{block: 'center'}})")
    tab.next_paint()


def place_of(tab, plot, label, point=0):
    """Return where a chart draws a point of a series."""
    painted(tab, plot)
    series = f"named('{plot}').below.at(-1).items.find(item => item.label.value == '{label}').renderers.at(-1)"
    return tab.point(plot, *tab.value(f"['x', 'y'].map(side => {series}.data_source.data[side][{point}])"))


def hover(tab, place, text):
    tooltip = tab.page.locator(".bk-tooltip-content", has_text=text)
    assert eventually(lambda: tab.page.mouse.move(*place, steps=2) or tooltip.first.is_visible())


def export(tab, title, kind):
    tab.click("Export")
    tab.click(title)
    content = tab.download(kind)[1]
    tab.page.keyboard.press("Escape")
    return content.decode()


def test_compare_fills_by_itself_and_keeps_its_columns_in_order(visit):
    tab = visit(f"{COMPARE}&graph=sample:airfoil&p=3")
    done(tab, 6)
    assert columns(tab) == ["nic", "uni", "ptc", "opt", "bal", "chk"]
    result = symrect.partition("sample:airfoil", 3)
    caption = tab.page.get_by_title("Open airfoil, nat, ptc in Explore")
    expect(caption).to_contain_text(f"Imbalance {result.imbalance:.2f}Volume {result.volume:,}")
    painted(tab, "tiles airfoil nat ptc")
    hover(tab, tab.point("tiles airfoil nat ptc", 1, 2), f"{result.loads[2, 1]:,}")
    chip(tab, "uni").click()
    done(tab, 5)
    assert columns(tab) == ["nic", "ptc", "opt", "bal", "chk"]
    tab.choose(View="upper")
    done(tab, 4)
    expect(chip(tab, "chk")).to_have_count(0)
    expect(tab.page.get_by_text("In the upper view it uses more tiles")).to_be_visible()
    tab.choose(View="stored")
    done(tab, 5)
    tab.click("Set a load limit instead")
    done(tab, 3)
    assert columns(tab) == ["ptl", "opt", "bal"]


def test_a_click_on_a_heatmap_a_caption_or_a_point_opens_its_result(visit):
    tab = visit(f"{COMPARE}&graph=sample:toy&p=3&comparison.algorithms=uni,pbi&comparison.orders=deg")
    done(tab, 2)
    chip(tab, "minnesota").click()
    done(tab, 4)
    figure = export(tab, "Heatmap grid", "SVG")
    assert figure.count(">pbi: ") == 2 and ">minnesota<" in figure and ">toy<" in figure
    painted(tab, "tiles minnesota deg pbi")
    tab.page.mouse.click(*tab.point("tiles minnesota deg pbi", 1, 1))
    tab.links_to(graph="sample:minnesota", order="deg", algorithm="pbi", page="")
    tab.page.go_back()
    tab.page.get_by_title("Open toy, deg, uni in Explore").locator("visible=true").first.press("Enter")
    tab.links_to(graph="sample:toy", algorithm="uni", page="")
    tab.click("Compare")
    place = place_of(tab, "compare tradeoff 2", "pbi")
    hover(tab, place, "pbi (deg)")
    tab.page.mouse.click(*place)
    tab.links_to(graph="sample:minnesota", algorithm="pbi", page="")


def test_spy_plots_zoom_together_and_are_rasterised_again(visit):
    tab = visit(f"{COMPARE}&graph=sample:airfoil&comparison.algorithms=ptc&comparison.orders=nat,rcm")
    first, second = "spy airfoil nat ptc", "spy airfoil rcm ptc"
    width = f"named('{second}').renderers[0].data_source.data.dw[0]"
    for _ in range(2):
        painted(tab, first)
        tab.page.mouse.move(*tab.point(first, 2000, 2000))
        tab.page.mouse.wheel(0, -300)
        tab.wait(f"named('{second}').x_range.start > 0 && {width} < 4253")
        tab.click("Show all")
        tab.wait(f"named('{second}').x_range.start == 0 && {width} >= 4253")


def test_graphs_are_added_to_the_current_one_and_each_upload_gets_a_chip(visit, tmp_path):
    tab = visit(f"{COMPARE}&graph=sample:toy&p=2&comparison.algorithms=uni")
    done(tab, 1)
    tab.choose(**{"Add a graph": "cities.csv"})
    done(tab, 2)
    names = ["$$a$$ <b>.txt", "second.txt", "third.txt"]
    for name in names:
        (tmp_path / name).write_text("0 1\n1 2\n2 3\n")
    tab.upload([tmp_path / name for name in names])
    done(tab, 5)
    rows = ["toy", "cities.csv", *names]
    expect(tab.page.locator(".row-title b")).to_have_text(rows)
    expect(tab.page.get_by_text("$$a$$ <b>, p = 2")).to_be_visible()


def test_compare_offers_what_a_matrix_that_is_not_square_can_take_and_times_it(visit, tmp_path):
    (file := tmp_path / "wide.mtx").write_text(
        "%%MatrixMarket matrix coordinate pattern general\n3 9 3\n1 1\n2 5\n3 9\n"
    )
    tab = visit(f"{COMPARE}&graph=sample:toy&p=2")
    done(tab, 6)
    tab.upload(file)
    done(tab, 3)
    assert columns(tab) == ["nic", "uni", "chk"]
    for code in ("ptc", "rcm"):
        expect(chip(tab, code)).to_have_count(0)
    tab.click("Time a kernel on each result")
    tab.choose(Kernel="spmv")
    painted(tab, "compare speedup")
    expect(tab.page.locator("table")).to_contain_text("(makespan)")
    tab.choose(Graph="toy")
    done(tab, 6)


def test_study_and_its_report(visit, open_url):
    graphs = "graph=sample:toy&study.graph=sample:toy&study.graph=sample:airfoil"
    tab = visit(f"page=study&{graphs}&view=upper&study.orders=rcm&study.algorithms=nic,uni,ptc,ptl&study_p=4,32")
    tab.click("Run the study")
    done(tab, 16)
    expect(tab.page.locator(".notes")).to_contain_text("toy: 3 failed. p = 32 is more than")
    headings = tab.page.locator(".scrolling h2").locator("visible=true")
    expect(headings).to_contain_text(["by the number of parts", "near the best", "Imbalance", "Running times"])
    expect(tab.page.get_by_text("nic is not symmetric").first).to_be_visible()

    table = tab.page.locator("table").first
    table.get_by_role("button", name="ptc").focus()
    for order in ("ascending", "descending"):
        tab.page.keyboard.press("Enter")
        expect(table.locator(f"[aria-sort={order}] button")).to_be_focused()
        cells = table.locator("tbody tr:not(.mean) td:last-child").all_text_contents()
        assert cells == [*sorted(cells[:3], key=float, reverse=order == "descending"), "–"]

    tab.click("Export")
    expect(tab.page.locator(".export-list button").first).to_be_visible()
    expect(tab.page.get_by_role("button", name="Kernel times")).to_have_count(0)
    tab.page.keyboard.press("Escape")
    assert "airfoil, limit 1,536" in export(tab, "Parts needed", "TEX")
    assert "<figure" in export(tab, "Imbalance against p", "HTML")
    report = open_url("about:blank").page
    report.set_content(export(tab, "Report", "HTML"))
    expect(report.locator("figure:has(canvas)")).to_have_count(3)
    expect(report.get_by_text("nic is not symmetric").first).to_be_visible()

    painted(tab, "study scaling")
    tab.page.locator(".bk-Legend .bk-item", has_text="uni").first.click()
    shown = "named('study scaling').below.at(-1).items.map(item => item.renderers.some(drawn => drawn.visible))"
    assert tab.value(shown) == [True, False, True]
    tab.page.mouse.click(*place_of(tab, "study tradeoff 3", "uni"))
    tab.links_to(graph="sample:airfoil", order="rcm", algorithm="uni", p="4", view="upper", page="")
    result = symrect.partition(symrect.load("sample:airfoil").arrange("rcm", "upper"), 4, algorithm="uni")
    expect(tab.figure("Heaviest tile")).to_have_text(f"{result.max_load:,}")


def test_results_appear_as_they_finish_and_cancel_keeps_them(visit):
    tab = visit("page=study&graph=sample:rmat&study.algorithms=uni,opt&study_p=80&time_limit=500")
    tab.click("Run the study")
    expect(tab.page.locator("table").first).to_contain_text("rmat")
    tab.page.locator(".progress").get_by_role("button", name="Cancel").click()
    expect(tab.page.get_by_text("1 of 12 runs done; cancelled")).to_be_visible()
    expect(tab.page.locator("table").first).to_be_visible()


def test_compare_shows_the_quick_results_of_every_row_while_a_search_runs(visit):
    choices = "comparison.algorithms=uni,chk&comparison.orders=nat,rcm"
    tab = visit(f"page=compare&graph=sample:rmat&{choices}&time_limit=500")
    tab.wait("named('tiles rmat rcm uni').inner_width > 0")
    tab.page.locator(".progress").get_by_role("button", name="Cancel").click()
    expect(tab.page.get_by_text("2 of 4 runs done; cancelled")).to_be_visible()


@pytest.mark.parametrize(("page", "theme"), [("compare", "dark"), ("study", "light")])
def test_a_phone_can_read_the_page_and_axe_finds_nothing_serious(visit, page, theme):
    choices = "study.algorithms=nic,ptc&study.orders=nat&study_p=3&comparison.algorithms=uni,ptc,bal"
    tab = visit(f"page={page}&theme={theme}&graph=sample:toy&p=3&time_limit=0.1&{choices}", width=390, height=800)
    if page == "study":
        tab.click("Run the study")
    painted(tab, f"{page} tradeoff")
    tab.click("Choose the runs")
    expect(chip(tab, "ptc").and_(tab.page.locator("[aria-pressed=true]"))).to_be_visible()
    assert tab.value("document.documentElement.scrollWidth") <= 390
    plots = "models().filter(model => model.type == 'Figure')"
    assert min(tab.value(f"{plots}.map(plot => plot.inner_width)")) > 140
    papers = tab.value(f"{plots}.map(plot => parseInt(plot.background_fill_color.slice(1, 3), 16))")
    assert all((paper < 128) == (theme == "dark") for paper in papers)
    faults = Axe().run(tab.page).response["violations"]
    assert not [(fault["id"], fault["nodes"]) for fault in faults if fault["impact"] in ("serious", "critical")]
