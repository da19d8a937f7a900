"""Plots as HTML files, and the marks that entries leave on screen."""

import io

import numpy as np
import pytest
from helpers import is_blue, marked_matrix
from PIL import Image
from playwright.sync_api import expect
from scipy import ndimage

import symrect

AWKWARD = "</script><img src=x>$$a$$"


@pytest.fixture
def opened(open_url, tmp_path):
    """Export a page, and open it. Any request for another file or site fails the test."""

    def opened(subject, what, browser=None, **options):
        symrect.export(subject, path := tmp_path / f"{what}.html", what, **options)
        tab = open_url(path.as_uri(), **(browser or {}))
        if not browser:
            tab.wait("Bokeh.documents.length == document.querySelectorAll('.plot').length")
            tab.wait("Bokeh.documents.every(own => own.is_idle)")
        return tab

    return opened


def hover(tab, plot, x, y):
    tab.page.mouse.move(*tab.point(plot, x, y), steps=2)
    return tab.page.locator(".bk-tooltip-content:visible")


def check_marks(tab, entries):
    tab.next_paint()
    blue = is_blue(np.asarray(Image.open(io.BytesIO(tab.page.screenshot()))))
    places = np.array([tab.point("spy", col + 0.5, row + 0.5) for row, col in entries], int)
    assert all(blue[y - 3 : y + 4, x - 3 : x + 4].any() for x, y in places)
    (left, top), (right, bottom) = places.min(axis=0) - 3, places.max(axis=0) + 4
    assert ndimage.label(blue[top:bottom, left:right])[1] == len(entries)


def test_plots_open_offline_with_hover_and_names_stay_text(opened):
    graph = symrect.load([(AWKWARD, "b"), ("b", "c"), ("c", "d"), ("d", "c")])
    graph.name = AWKWARD
    result = symrect.evaluate(graph, [0, 2, 4])
    tab = opened(result, "heatmap", title=AWKWARD)
    expect(tab.page.locator("figcaption")).to_have_text(AWKWARD)
    expect(hover(tab, "heatmap", 1, 1)).to_contain_text(f"Load: {result.loads[1, 1]}")
    row = graph.labels.tolist().index(AWKWARD)
    expect(hover(opened(result, "spy"), "spy", 1.5, row + 0.5)).to_contain_text(f"{row}, labelled {AWKWARD}")
    study = symrect.compare({AWKWARD: graph}, 2, algorithms="uni", orders="nat")
    tab = opened(study, "scaling")
    place = tab.value("['x', 'y'].map(side => named('chart').renderers.at(-1).data_source.data[side][0])")
    expect(hover(tab, "chart", *place)).to_contain_text(AWKWARD)


def test_the_report_has_hover_and_shows_pictures_where_no_script_runs(opened):
    def kernel(tile, *_):
        return tile.nnz

    kernel.__name__ = AWKWARD
    timing = symrect.measure(symrect.partition("sample:toy", 2), kernel, budget=0)
    tab = opened(timing, "report")
    expect(tab.page.locator("figure:has(canvas)")).to_have_count(4)
    for figure, fact in ((0, "Share"), (2, "Time")):
        tab.page.locator("figure .plot").nth(figure).hover(position={"x": 150, "y": 100})
        expect(tab.page.locator(".bk-tooltip-content:visible")).to_contain_text(fact)
    page = opened(timing, "report", {"java_script_enabled": False}).page
    expect(page.locator("img:visible")).to_have_count(4)


def test_every_entry_leaves_a_mark_in_an_exported_page_which_zooms(opened):
    result, entries = marked_matrix()
    tab, dots = opened(result, "spy"), "named('spy').renderers[0].data_source.data.image[0].shape[0]"
    tab.wait(f"{dots} > 300")
    check_marks(tab, entries)
    tab.value("named('spy').x_range.setv({start: 0, end: 500}) ?? named('spy').y_range.setv({start: 500, end: 0})")
    tab.wait(f"{dots} > 1500")


def test_every_entry_leaves_a_mark_in_the_dashboard(visit, tmp_path):
    result, entries = marked_matrix()
    symrect.export(result, tmp_path / "marks.mtx")
    tab = visit("graph=sample:toy&p=3&algorithm=uni").ready()
    tab.upload(tmp_path / "marks.mtx")
    tab.wait("named('raster').data.dw[0] == 5001 && named('row cuts').data.at.join() == '1667,3334'")
    check_marks(tab, entries)
