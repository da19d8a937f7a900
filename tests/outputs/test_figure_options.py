import re

import numpy as np
import pytest
from helpers import refused

import symrect
from symrect.figures.export_options import ExportOptions
from symrect.figures.raster import Raster, Region, cuts_to_draw
from symrect.figures.style import BEYOND, COLOR_MAPS, Style
from symrect.figures.tiles import ColorScale, TileMap


@pytest.fixture
def matrix():
    graph = symrect.rmat(11)
    graph.name = "web.v2.txt.gz"
    return graph.arrange("deg", "upper")


@pytest.fixture
def written(tmp_path):
    def written(subject, name="a.svg", *what, **options):
        symrect.export(subject, tmp_path / name, *what, **options)
        return (tmp_path / name).read_text(errors="replace")

    return written


def test_titles_names_fonts_and_colour_maps(matrix, written):
    result = symrect.partition(matrix, 4)
    assert ">web.v2, deg, ptc: imbalance" in written(result) and "imbalance" not in written(result, title="")
    assert ">The web, deg" in written(result, names="The web") and ">Mine<" in written(result, title="Mine")
    assert re.search(r"font(-size)?: 11px", written(result, font_size=11))
    assert COLOR_MAPS["viridis"][-1] in written(result, color_map="viridis")
    assert ExportOptions().display_names(["a.mtx", "a.csv", "b.tar.gz"]) == {
        "a.mtx": "a.mtx",
        "a.csv": "a.csv",
        "b.tar.gz": "b",
    }
    study = symrect.compare(matrix.graph, 4, orders="nat")
    assert "\nweb.v2 &" in (table := written(study, "a.tex")) and "mean" not in table
    assert "\nWeb &" in written(study, "a.tex", names={"web.v2": "Web"})
    with pytest.warns(UserWarning, match="No installed font has"):
        written(result, "a.pdf", title="\U00016f00\U0001e900\U00030000")


def test_one_heavy_panel_does_not_wash_out_a_grid(matrix, written):
    results = [symrect.partition(matrix, 8, algorithm=name) for name in ("uni", "pbd", "ptc", "pal")]
    maps = [TileMap(result, Style()) for result in results]
    scale = ColorScale.covering(maps, Style())
    assert [scale.beyond(tiles.value).any() for tiles in maps] == [True, False, False, False]
    assert BEYOND in written(results) and BEYOND not in written(results, color_range=(0, 100))
    with refused("two rising numbers"):
        written(results, color_range=(5, 1))


def test_empty_tiles_differ_from_nearly_empty_ones():
    entries = np.pad(np.ones((60, 60)), (0, 2))
    entries[61, 0] = 1
    tiles = TileMap(symrect.evaluate(entries, [0, 60, 62]), Style())
    assert tiles.labels(ColorScale(0, 100, False), 400, 8, 13).text[1:] == ["–", "<.1%", "–"]


def test_a_spy_plot_follows_the_dpi_and_thins_its_cuts(matrix, written):
    result = symrect.partition(matrix, 128, algorithm="uni")
    low, high = (int(re.search(r"/Width (\d+)", written(result, "a.pdf", "spy", dpi=dpi))[1]) for dpi in (150, 600))
    assert 300 < low < 400 and high > 1000
    assert "of 127 cuts drawn" in written(result, "a.svg", "spy")
    assert "cuts drawn" not in written(result, "a.svg", "spy", region=(0, 100, 0, 100))
    assert "#e8590c" not in written(result, "a.svg", "spy", cuts=False)
    assert cuts_to_draw(np.arange(0, 101), 0, 100, 10).tolist() == list(range(1, 100, 10))
    lone = np.pad([[1]], 10)
    assert np.count_nonzero(Raster(lone, Region(0, 21, 0, 21), (21, 21)).shades(3)) == 9
