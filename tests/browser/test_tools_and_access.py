import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import symrect


def test_timing_and_the_ranking(visit):
    tab = visit("graph=sample:airfoil&p=4&time_limit=0.1").ready()
    tab.click("Timing")
    tab.click("Time these tiles")
    expect(tab.figure("Makespan")).to_be_in_viewport()
    tab.wait("named('tiles').data.time.length == 16 && named('time-load').inner_width")
    assert tab.download("CSV", "Each tile's time")[1].startswith(b"i,j,load,seconds")
    tab.page.keyboard.press("Escape")
    tab.set_p(3)
    tab.wait("named('tiles').data.time.length == 9")
    tab.choose(Kernel="triangles")
    expect(tab.message).to_contain_text("needs the upper view")
    tab.click("Measure the choices")
    tab.click("Open bal (deg)")
    tab.links_to(algorithm="bal", order="deg")
    tab.click("Open opt (deg)")
    tab.click("Details")
    expect(tab.figure("Heaviest task")).to_be_visible()
    tab.wait("location.search.includes('v=2') && location.search.includes('objective=triangles')")


def test_finding_a_vertex_a_heavy_tile_and_a_region(visit):
    result = symrect.partition(symrect.load("sample:airfoil").arrange("random", seed=5), 200)
    i, j = divmod(int(result.loads.argmax()), 200)
    tab = visit(f"graph=sample:airfoil&order=random&p=200&tile={i},{j}").ready()
    tab.type(tab.page.get_by_label("Seed"), 5)
    expect(tab.page.locator(".heavy li").first).to_contain_text("{} {} {}".format(*result.heaviest_vertices(i, j)[0]))
    expect(tab.page.get_by_text("of 199 cuts drawn")).to_be_visible()
    tab.page.get_by_label("Vertex", exact=True).press_sequentially("77")
    expect(tab.page.locator("div.suggestions button").nth(1)).to_have_text("770")
    tab.page.keyboard.press("ArrowDown")
    tab.page.keyboard.press("Enter")
    found = result.find(77)
    entries = result.matrix.to_scipy()[[found["row"]]].nnz
    expect(tab.page.get_by_text(f"(part {found['row_part']}). Its row has {entries} entries, and its")).to_be_visible()
    tab.wait(f"named('found row').data.at[0] == {found['row']}.5")
    tab.click("Options")
    tab.type(tab.page.get_by_label("Zoom to rows, columns"), "0-199, 100-299")
    tab.wait("named('spy').x_range.start == 100 && named('spy').y_range.start == 200")
    tab.wait(f"named('row cuts').data.at.length == {(result.row_cuts[1:] <= 200).sum()}")
    expect(tab.page.locator(".overview")).to_be_visible()
    tab.page.get_by_text("Show the cuts").click()
    tab.wait("named('row cuts').data.at.length == 0")


def test_zoom_has_a_floor(visit):
    tab = visit("graph=sample:airfoil").ready()
    tab.page.mouse.move(*tab.point("spy", 2000, 2000))
    for _ in range(30):
        tab.page.mouse.wheel(0, -1200)
    tab.wait("new URLSearchParams(location.search).has('region')")
    tab.wait("[named('spy').x_range, named('spy').y_range].every(r => Math.abs(r.end - r.start) > 3.99)")
    tab.wait("named('raster').data.dw[0] < 50")
    tab.click("Show all")
    tab.wait("named('raster').data.dw[0] > 4000")


def test_a_reloaded_tab_asks_for_its_upload_and_keeps_its_settings(visit, tmp_path):
    (file := tmp_path / "ring.txt").write_text("".join(f"{k} {(k + 1) % 40}\n" for k in range(40)))
    tab = visit("graph=sample:toy&view=upper").ready()
    tab.upload(file)
    expect(tab.figure("Vertices")).to_have_text("40")
    tab.type(tab.cuts(), "7, 30")
    tab.wait("location.search.includes('cuts=0,7,30,40')")
    for _ in range(2):
        tab.page.reload()
        expect(tab.ready().message).to_contain_text("upload 'ring.txt' again")
    tab.upload(file)
    expect(tab.cuts()).to_have_value("0, 7, 30, 40")
    tab.agrees_on("upper", "nat")


@pytest.mark.parametrize("width", [390, 720, 1100])
def test_nothing_is_clipped_or_squeezed(visit, width):
    tab = visit("graph=sample:airfoil", width=width).ready()
    tab.wait("named('spy').inner_width > 200 && named('heatmap').inner_width > 200")
    tab.wait("document.documentElement.scrollWidth <= innerWidth")
    if width < 760:
        expect(tab.page.get_by_label("View", exact=True)).to_be_hidden()
        tab.click("Graph and settings")
    expect(tab.page.get_by_label("View", exact=True)).to_be_visible()


@pytest.mark.parametrize("query", ["color=time", "tile=0,0&vertex=3&theme=dark"])
def test_axe_finds_nothing_serious(visit, query):
    tab = visit(f"graph=sample:toy&p=3&{query}")
    expect(tab.figure("Makespan") if "time" in query else tab.page.locator(".heavy")).to_be_visible()
    expect(tab.page.locator("[data-choice=chk]")).to_contain_text("words")
    for name in ("Your own cuts or parts", "Export") if "dark" in query else ():
        tab.open(name)
        expect(tab.page.get_by_role("button", name=name, exact=True, expanded=True)).to_be_visible()
    expect(tab.page.get_by_role("slider", name="Parts")).to_be_visible()
    expect(tab.page.get_by_role("button", name="Explore", exact=True, pressed=True)).to_be_visible()
    found = Axe().run(tab.page).response["violations"]
    assert not [
        (fault["id"], node["html"])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]
