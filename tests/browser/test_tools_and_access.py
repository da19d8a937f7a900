import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import symrect


def test_timing_and_the_ranking(visit):
    tab = visit("graph=sample:airfoil&p=4&time_limit=0.1").ready()
    tab.click("Time a kernel on these tiles, or ask what to use")
    tab.click("Measure")
    expect(tab.page.get_by_alt_text("Time against load")).to_be_visible()
    tab.wait("named('tiles').data.time.length == 16")
    tab.choose(**{"Export the timing": "Each tile's time"})
    with tab.page.expect_download() as waiting:
        tab.page.get_by_role("button", name="↓ CSV").locator("visible=true").first.click()
    assert waiting.value.path().read_text().startswith("i,j,load,seconds")
    tab.set_p(3)
    tab.wait("named('tiles').data.time.length == 9")
    tab.choose(Kernel="triangles · Count triangles")
    expect(tab.message).to_contain_text("needs the upper view")
    tab.click("What should I use?")
    tab.click("Open bal (deg)")
    expect(tab.page.locator(".figures").first).to_contain_text("deg within parts")
    tab.click("Open opt (deg)")
    expect(tab.figure("Heaviest task")).to_be_visible()
    tab.wait("location.search.includes('v=2') && location.search.includes('objective=triangles')")


def test_finding_a_vertex_a_heavy_tile_and_a_region(visit):
    result = symrect.partition(symrect.load("sample:airfoil").arrange("random", seed=5), 200)
    i, j = divmod(int(result.loads.argmax()), 200)
    tab = visit(f"graph=sample:airfoil&order=random&p=200&tile={i},{j}").ready()
    tab.type(tab.page.get_by_label("Seed"), 5)
    expect(tab.page.locator(".heavy li").first).to_contain_text(
        "{1} {0} {2} ".format(*result.heaviest_vertices(i, j)[0])
    )
    expect(tab.page.get_by_text("of 199 cuts drawn")).to_be_visible()
    tab.click("Find a vertex, type a region, hide the cuts")
    tab.type(tab.page.get_by_label("Vertex", exact=True), 77)
    found = result.find(77)
    expect(tab.page.get_by_text(f"in part {found['row_part']}. Its degree is {found['degree']}.")).to_be_visible()
    tab.wait(f"named('found row').data.at[0] == {found['row']}.5")
    tab.type(tab.page.get_by_label("Rows, columns"), "0-199, 100-299")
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
    tab.type(tab.page.get_by_label("Cuts", exact=True), "7, 30")
    tab.wait("location.search.includes('cuts=0,7,30,40')")
    for _ in range(2):
        tab.page.reload()
        expect(tab.ready().message).to_contain_text("upload 'ring.txt' again")
    tab.upload(file)
    expect(tab.page.get_by_label("Cuts", exact=True)).to_have_value("0, 7, 30, 40")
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


@pytest.mark.parametrize("query", ["color=time&tile=0,0", "page=compare&theme=dark"])
def test_axe_finds_nothing_serious(visit, query):
    tab = visit(f"graph=sample:toy&p=3&{query}")
    expect(tab.page.get_by_alt_text("Heatmap grid" if "compare" in query else "Time against load")).to_be_visible()
    expect(tab.page.get_by_role("slider", name="Parts")).to_be_visible()
    expect(
        tab.page.get_by_role("button", name="nic" if "compare" in query else "Explore", exact=True, pressed=True)
    ).to_be_visible()
    found = Axe().run(tab.page).response["violations"]
    assert not [
        (fault["id"], node["html"])
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]
