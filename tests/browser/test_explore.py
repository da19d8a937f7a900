import io
import json
import re

import matplotlib.image
import numpy as np
from driver import NO_TIME_LIMIT, eventually
from playwright.sync_api import expect

import symrect


def test_upload_partition_zoom_and_download(visit, datasets):
    tab = visit().ready()
    tab.upload(datasets / "graphs/cit-HepTh_adj.tsv.gz")
    expect(tab.figure("Vertices")).to_have_text("27,769")
    tab.choose(View="upper", Ordering="deg", Algorithm="ptc")
    expect(tab.figure("Heaviest / average")).to_have_text("1.53×")
    expect(tab.figure("Parts")).to_have_text("8")
    tab.wait("named('tiles').data.load.length == 36")
    tab.scroll(20_000, 15_000, -300)
    tab.wait("named('raster').data.dw[0] < 20000")
    name, content = tab.download("PDF")
    assert name == "cit-HepTh_adj-deg-upper-ptc-p8-heatmap.pdf" and content.startswith(b"%PDF")


def test_zoom_pan_and_reset_rasterise_again_and_p_keeps_the_zoom(visit):
    tab = visit("graph=sample:airfoil").ready()
    assert tab.point("spy", 0, 0)[1] < tab.point("spy", 0, 4000)[1]
    tab.scroll(1200, 1200, -350)
    tab.wait("named('raster').data.dw[0] < 2000 && location.search.includes('region')")
    top = tab.value("named('raster').data.y[0]")
    tab.drag(tab.point("spy", 1300, 1300), tab.point("spy", 1300, 1150))
    tab.wait(f"named('raster').data.y[0] > {top + 100}")
    ranges = "[named('spy').x_range.start, named('spy').y_range.end]"
    before = tab.value(ranges)
    tab.set_p(5)
    tab.choose(Algorithm="uni")
    tab.wait("named('tiles').data.last_row[0] == 849")
    assert tab.value(ranges) == before
    tab.click("Show all")
    tab.wait("named('raster').data.dw[0] >= 4253 && named('spy').y_range.start == 4253")


def test_entries_are_drawn_where_they_lie(visit):
    tab = visit("graph=sample:toy&p=1").ready()

    def dark_cells():
        (left, top), (right, bottom) = tab.point("spy", 0.5, 0.5), tab.point("spy", 15.5, 15.5)
        points = [[(x, y) for x in np.linspace(left, right, 16)] for y in np.linspace(top, bottom, 16)]
        pixels = matplotlib.image.imread(io.BytesIO(tab.page.screenshot()))
        return [[pixels[int(y), int(x), 0] < 0.5 for x, y in line] for line in points]

    entries = (symrect.load("sample:toy").arrange().to_scipy().toarray() > 0).tolist()
    assert eventually(lambda: dark_cells() == entries)


def test_a_tile_has_a_hover_and_leads_to_its_entries(visit):
    tab = visit("graph=sample:toy&p=2&algorithm=uni").ready()
    tab.page.mouse.click(*tab.point("heatmap", 1, 0))
    expect(tab.page.locator(".bk-tooltip-content")).to_contain_text(re.compile(r"0 to 7.*8 to 15.*Load:\s*6", re.S))
    tab.wait("named('selected').data.left[0] == 8 && named('selected').data.bottom[0] == 8")
    expect(tab.page.locator(".selected")).to_contain_text("Tile (0, 1)")
    tab.page.keyboard.press("ArrowDown")
    tab.links_to(tile="1,1")
    tab.page.keyboard.press("ArrowUp")
    tab.links_to(tile="0,1")
    tab.click("Zoom to this tile")
    tab.wait("named('spy').x_range.start == 8 && named('spy').y_range.start == 8")


def test_hover_names_the_vertices_as_text(visit):
    tab = visit("graph=data:cities.csv&p=1").ready()
    tab.page.mouse.move(*tab.point("spy", 1.5, 0.5), steps=3)
    expect(tab.page.locator(".bk-tooltip-content")).to_contain_text(re.compile("Oslo.*<img src=x", re.S))


def test_cuts_can_be_dragged_and_typed(visit):
    tab = visit("graph=sample:toy&p=2&algorithm=uni").ready()
    box, toy = tab.cuts(), symrect.load("sample:toy")
    tab.drag_cut(1, (8, 2.5), (4, 2.5))
    expect(box).to_have_value("0, 4, 16")
    expect(tab.figure("Heaviest tile")).to_have_text(str(symrect.evaluate(toy, [0, 4, 16]).max_load))
    tab.drag_cut(0, (13.5, 4), (13.5, 11))
    expect(box).to_have_value("0, 11, 16")
    tab.type(box, "3 7 x")
    expect(tab.message).to_contain_text("'x' is not one")
    expect(tab.message).to_be_visible()
    expect(box).to_have_value("3 7 x")
    tab.type(box, "3 7")
    expect(tab.figure("Heaviest tile")).to_have_text(str(symrect.evaluate(toy, [0, 3, 7, 16]).max_load))
    expect(tab.page.get_by_label("Number of parts")).to_have_value("3")
    expect(tab.page.get_by_label("Algorithm", exact=True)).to_have_value("Your own cuts or parts")
    tab.click("Back to uni")
    expect(box).to_have_value("0, 5, 10, 16")


def test_the_address_restores_the_view(visit, open_url):
    tab = visit("graph=sample:airfoil&p=banana").ready()
    expect(tab.message).to_contain_text("p 'banana' is not valid")
    tab.choose(View="upper", Ordering="rcm")
    tab.click("Colours")
    tab.choose(Colour="Entries per cell", Scale="Logarithmic", Cells="True size")
    tab.click("Set a load limit instead")
    tab.wait("location.search.includes('max_load')")
    tab.click("Zoom to the heaviest tile")
    tab.wait("location.search.includes('region')")
    other = open_url(tab.page.evaluate("location.href")).ready()
    shown = "[[...named('tiles').data.shade], [...named('tiles').data.right], named('spy').x_range.end]"
    other.wait(f"named('spy').x_range.end == {tab.value(shown)[-1]}")
    assert other.value(shown) == tab.value(shown)


def test_the_gap_shows_and_one_click_takes_the_better_cuts(visit):
    tab = visit(f"graph=sample:rmat&view=upper&p=4&{NO_TIME_LIMIT}").ready()
    best = symrect.partition(symrect.load("sample:rmat").arrange(view="upper"), 4, algorithm="opt", time_limit=3600)
    expect(tab.page.locator(".quality")).to_contain_text("above the best cuts in this order (proven)")
    tab.page.locator("[data-choice=opt]").click()
    expect(tab.figure("Heaviest tile")).to_have_text(f"{best.max_load:,}")
    expect(tab.page.locator(".quality")).to_contain_text("No cuts do better")


def test_a_search_can_be_stopped_and_run_longer(visit):
    tab = visit("graph=sample:rmat&p=80&algorithm=opt&time_limit=500").ready()
    expect(tab.page.locator(".quality")).to_contain_text("above the best in this order")
    tab.click("Stop")
    tab.click("Search longer")
    expect(tab.page.locator("p.search")).to_contain_text("for up to 2000 s")
    tab.click("Stop")
    expect(tab.page.locator("p.search")).not_to_contain_text("Searching")


def test_a_bad_file_keeps_the_graph_and_offers_the_readers_options(visit, tmp_path):
    tab = visit("graph=sample:toy&p=2").ready()
    file = tmp_path / "<img src=x onerror=alert(1)>.csv"
    file.write_text("0,2,3\n4,0,6\n7,8,0\n")
    tab.upload(file)
    expect(tab.message).to_contain_text(f"{file.name}: This 3 × 3 table is ambiguous")
    expect(tab.figure("Entries")).to_have_text("61")
    tab.choose(Format="Adjacency matrix as text")
    tab.click("Read again")
    expect(tab.page.get_by_label("Graph", exact=True)).to_have_value(file.name)
    expect(tab.page.locator("ul.notes")).to_contain_text("read as an adjacency matrix")
    tab.open("Public graphs")
    tab.type(tab.page.get_by_label("Download by name"), "snap:wiki-Vote")
    expect(tab.message).to_contain_text("could not be downloaded")
    tab.click("Study")
    expect(tab.page.get_by_role("button", name=file.name, exact=True)).to_be_visible()


def test_a_file_is_read_again_as_bipartite(visit, tmp_path):
    tab = visit("graph=sample:ratings&p=2").ready()
    expect(tab.figure("Vertices")).to_have_text("3,000 × 1,200")
    (file := tmp_path / "ratings.csv").write_text("userId,movieId,rating\n1,1,5\n1,2,3\n2,3,4\n2,4,1\n")
    tab.upload(file)
    expect(tab.figure("Vertices")).to_have_text("4")
    tab.open("Reading the file")
    tab.page.get_by_label("Bipartite").check()
    tab.click("Read again")
    expect(tab.figure("Vertices")).to_have_text("2 × 4")
    tab.links_to(v=3, bipartite=1)


def test_exports_and_opening_a_saved_result(visit, tmp_path):
    tab = visit("graph=sample:airfoil&p=3&order=rcm&region=1000,1100,1000,1100").ready()
    tab.click("Export")
    tab.click("Spy plot")
    expect(tab.page.get_by_alt_text("Preview: Spy plot")).to_be_visible()
    tab.choose(Size="Two column (7 in)")
    tab.type(tab.page.get_by_label("Dots per inch"), 50)
    assert matplotlib.image.imread(io.BytesIO(tab.download("PNG")[1])).shape[1] == 350
    assert b">1050<" in tab.download("SVG")[1]
    for title, kind, start in [
        ("Each vertex's part", "CSV", b"vertex,"),
        ("Reordered matrix (pattern)", "MTX", b"%%Matrix"),
    ]:
        assert tab.download(kind, title)[1].startswith(start)
    (tmp_path / "a.json").write_bytes(saved := tab.download("JSON", "Cuts and settings")[1])

    other = visit("graph=sample:toy").ready()
    other.open("Your own cuts or parts")
    other.upload(tmp_path / "a.json")
    expect(other.message).to_contain_text("does not fit toy")
    other.choose(Graph="airfoil")
    expect(other.figure("Vertices")).to_have_text("4,253")
    other.upload(tmp_path / "a.json")
    expect(other.cuts()).to_have_value(", ".join(map(str, json.loads(saved)["row_cuts"])))
    expect(other.page.get_by_label("Ordering", exact=True)).to_have_value("Banded (rcm)")


def test_the_controls_work_by_keyboard(visit):
    tab = visit("graph=sample:toy").ready()
    keys, reached = tab.page.keyboard, []
    while "Measure the choices" not in reached:
        assert len(reached) < 80
        keys.press("Tab")
        reached.append(tab.focused())
        if reached[-1] in ("View", "slider", "application"):
            keys.press("ArrowDown" if reached[-1] == "View" else "ArrowRight")
            tab.round_trip()
        elif reached[-1] == "Uniform cuts":
            keys.press("Enter")
            tab.links_to(algorithm="uni")
            assert eventually(lambda: tab.focused().startswith("Uniform cuts"))
    assert {"Compare", "Graph", "Ordering", "Algorithm", "Checkerboard", "Colours", "Show all", "Export"} <= set(
        reached
    )
    expect(tab.figure("Parts")).to_have_text("9")
    expect(tab.page.locator(".heavy")).to_be_visible()
    tab.links_to(view="symmetric")
    tab.page.get_by_role("button", name="Export", exact=True).press("Enter")
    with tab.page.expect_download():
        tab.page.get_by_role("button", name="↓ PDF").press("Enter")
    keys.press("Escape")
    expect(tab.page.locator(".popover.export")).to_be_hidden()
    assert tab.focused() == "Export"


def test_the_cards_fill_and_a_click_shows_what_they_promised(visit):
    tab = visit("graph=sample:airfoil&p=4&time_limit=0.2").ready()
    expect(tab.page.locator(".quality")).to_contain_text("Moving vertices makes the tiles equal")
    for name in ("uni", "chk", "bal"):
        card = tab.page.locator(f"button[data-choice={name}]")
        expect(card).to_contain_text("words")
        times, words = re.search(r"([\d.]+)× heaviest\s*sends ([\d.,]+)", card.text_content()).groups()
        card.click()
        expect(card).to_have_attribute("aria-pressed", "true")
        expect(tab.page.locator("h1")).to_have_text(f"The heaviest of 16 tiles holds {times} times the average")
        expect(tab.figure("Volume")).to_contain_text(words if name != "bal" else words[:2])
    tab.choose(**{"Part sizes": "Equal"})
    expect(tab.cuts()).to_have_value("0, 1063, 2126, 3189, 4253")
    tab.links_to(v=2, part_sizes="equal")
    tab.choose(View="upper")
    expect(tab.page.locator("[data-choice=chk]")).to_be_disabled()
    tab.page.get_by_title(re.compile("^p = 12:")).click()
    expect(tab.figure("Parts")).to_have_text("12")


def test_undo_and_the_browsers_buttons_go_through_the_results(visit, tmp_path):
    tab = visit("graph=sample:toy&p=2&algorithm=uni").ready()
    expect(tab.page.get_by_role("button", name="Undo")).to_be_disabled()
    (tmp_path / "ring.txt").write_text("".join(f"{k} {(k + 1) % 40}\n" for k in range(40)))
    tab.upload(tmp_path / "ring.txt")
    tab.wait("named('spy').x_range.end == 40")
    tab.drag_cut(1, (20, 5.5), (10, 5.5))
    tab.links_to(cuts="0,10,40")
    tab.set_p(4)
    tab.links_to(p=4, cuts="")
    tab.page.keyboard.press("Control+z")
    tab.links_to(p=2, cuts="0,10,40")
    tab.click("Undo")
    tab.links_to(p=2, cuts="")
    expect(tab.figure("Heaviest tile")).to_have_text("19")
    tab.page.go_back()
    expect(tab.figure("Vertices")).to_have_text("16")
    for heaviest in ("19", "29"):
        tab.round_trip()
        tab.page.go_forward()
        expect(tab.figure("Heaviest tile")).to_have_text(heaviest)


def test_parts_from_another_program_are_shown(visit, tmp_path):
    tab = visit("graph=sample:toy").ready()
    (file := tmp_path / "toy.part.3").write_text("".join(f"{k % 3}\n" for k in range(16)))
    tab.upload(file)
    expect(tab.figure("Volume")).to_have_text(f"{symrect.evaluate('sample:toy', parts=file).volume} words")
    tab.click("Colours")
    tab.choose(Colour="Words sent and received")
    tab.wait("named('tiles').data.sent.length == 9")
    (file := tmp_path / "clubs.csv").write_text(
        "vertex,club,age\n" + "".join(f"{k},{['Rowers', '<b>Chess'][k % 2]},{k % 5}\n" for k in range(16))
    )
    tab.upload(file)
    tab.click("Parts from club")
    tab.wait("named('tiles').data.row_part?.join() == '<b>Chess,<b>Chess,Rowers,Rowers'")
    labels = "named('heatmap').left[0].formatter.doFormat([0, 1], {loc: 0}).join()"
    tab.wait(f"{labels} == '<b>Chess,Rowers'")
    tab.open("Your own cuts or parts")
    tab.choose(**{"Parts from an attribute": "age"})
    tab.wait(f"named('tiles').data.sent.length == 25 && !named('tiles').data.row_part && {labels} == '0,1'")


def test_the_spy_plot_has_a_dot_for_each_device_pixel(visit):
    tab = visit("graph=sample:wordnet&time_limit=0", device_scale_factor=2).ready()
    tab.wait("Math.abs(named('raster').data.image[0].shape[1] / named('spy').inner_width - 2) < 0.15")


def test_a_doubt_is_settled_by_picking_columns(visit, tmp_path):
    tab = visit("graph=sample:toy&p=2").ready()
    (tmp_path / "a.csv").write_text("".join(f"{k},{k % 4 + 50},{k % 5 + 50}\n" for k in range(20)))
    tab.upload(tmp_path / "a.csv")
    expect(tab.page.locator(".doubt")).to_contain_text("column 0 counts up")
    expect(tab.page.locator("table.rows th.best")).to_have_text(["Column 0 (source)", "Column 1 (target)"])
    tab.choose(**{"Source column": "Column 1", "Target column": "Column 2"})
    tab.click("Use these columns")
    expect(tab.figure("Vertices")).to_have_text("5")
    expect(tab.page.locator(".doubt")).to_have_count(0)


def test_weights_and_exports_with_values(visit, tmp_path):
    tab = visit("graph=sample:toy&p=2").ready()
    (tmp_path / "a.csv").write_text("from,to,weight,toll\na,b,1.5,10\nb,c,2,20\nc,a,4,30\n")
    tab.upload(tmp_path / "a.csv")
    expect(tab.figure("Entries")).to_have_text("3")
    assert tab.download("TXT", "Relabelled edges")[1] == b"0 1 1.5\n1 2 2\n2 0 4\n"
    assert tab.download("ZIP", "PyTorch-BigGraph")[1].startswith(b"PK")
    tab.page.keyboard.press("Escape")
    tab.click("Options")
    tab.choose(**{"Colour of the entries": "Largest magnitude"})
    expect(tab.page.get_by_role("heading", name=re.compile("^Entries"))).to_contain_text("1.54")
    tab.page.get_by_text("Weigh entries by their values").click()
    expect(tab.figure("Weight")).to_have_text("7.5")
    tab.choose(Values="toll")
    expect(tab.figure("Weight")).to_have_text("60")
    expect(tab.page.get_by_role("heading", name=re.compile("^Tiles"))).to_contain_text("share of the weight")
    tab.wait("location.search.includes('weighted=1') && location.search.includes('values=toll')")
