import csv
import io
import json
from pathlib import Path
from threading import Event
from xml.etree import ElementTree

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
from helpers import dense, refused
from reference import loads, random_matrix

import symrect
from symrect.exports.escaping import file_stem
from symrect.figures.raster import Region, rasterise
from symrect.figures.style import COLOR_MAPS, SCALES, Style
from symrect.figures.tiles import TileMap

AWKWARD = r"<b>$\frac{$ & 50%_#"


@pytest.fixture
def result():
    return symrect.partition(symrect.load("sample:toy").arrange("deg", "upper"), 3)


@pytest.fixture
def export(tmp_path):
    def export(subject, name, *what, **options):
        symrect.export(subject, tmp_path / name, *what, **options)
        return tmp_path / name

    return export


def texts(svg):
    return [node.text for node in ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_rasters_match_a_dense_count(monkeypatch):
    monkeypatch.setattr("symrect.engine.counts._DRAWN_AT_ONCE", 50)
    for seed in range(30):
        original, random = random_matrix(seed, 10, 60), np.random.default_rng(seed)
        rows, cols = (np.sort(random.choice(len(original) + 1, 2, replace=False)).tolist() for _ in "rc")
        raster = rasterise(symrect.load(original).arrange(), Region(*rows, *cols), dots=int(random.integers(1, 40)))
        (top, bottom, left, right), (height, width) = raster.region, raster.counts.shape
        assert top <= rows[0] < rows[1] <= bottom and left <= cols[0] < cols[1] <= right
        edges = np.linspace(top, bottom, height + 1).astype(int), np.linspace(left, right, width + 1).astype(int)
        assert np.array_equal(raster.counts, loads(original, *edges))


def test_a_raster_before_datashader_has_compiled_is_the_same(monkeypatch):
    for seed in range(10):
        matrix = symrect.load(random_matrix(seed, 10, 60)[: 9 + seed]).arrange()
        monkeypatch.setattr("symrect.figures.raster._warm", Event())
        region = Region(seed % 3, matrix.shape[0], seed % 4, matrix.shape[1] - seed % 2)
        before, after = rasterise(matrix, region, 7, wait=False), rasterise(matrix, region, 7)
        assert before.region == after.region and np.array_equal(before.counts, after.counts)


def test_tile_values(result):
    share, relative, density = (TileMap(result, Style(color)) for color in ("share", "relative", "density"))
    assert list(zip(share.row, share.col, strict=True)) == [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
    assert share.value.sum() == pytest.approx(100)
    assert relative.value.max() == pytest.approx(1 + result.imbalance)
    assert density.value[1] == result.loads[0, 1] / np.diff(result.row_cuts)[:2].prod()


def test_a_heatmap_has_real_text_and_the_screens_colours(export, result):
    svg = export(result, "a.svg")
    assert f"{100 * result.max_load / result.matrix.nnz:.1f}%" in texts(svg)
    assert COLOR_MAPS["blues"][-1] in svg.read_text()
    pdf = export(result, "a.PDF").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf


@pytest.mark.parametrize("what", ["heatmap", "spy"])
@pytest.mark.parametrize(("size", "dpi", "pixels"), [("one-column", 100, 340), ("two-column", 50, 350)])
def test_sizes(export, result, what, size, dpi, pixels):
    assert matplotlib.image.imread(export(result, "a.png", what, size=size, dpi=dpi)).shape[1] == pixels


@pytest.mark.parametrize("scale", SCALES)
def test_plots_of_odd_results(export, scale):
    odd = [
        symrect.partition(np.zeros((4, 4)), 2),
        symrect.partition(np.ones((1, 1)), 1),
        symrect.partition(np.ones((3, 9)), 2, q=5, algorithm="nic"),
        symrect.partition(symrect.rmat(10), 600, algorithm="uni"),
    ]
    for subject in [*odd, odd]:
        for what in ("heatmap", "spy"):
            image = export(subject, "a.png", what, dpi=60, scale=scale, color="density", true_size=scale == "log")
            assert matplotlib.image.imread(image).std() > 0


def test_a_spy_plot_shows_its_region(export):
    result = symrect.partition(symrect.load("sample:airfoil"), 4)
    ticks = [
        int(text) for text in texts(export(result, "a.svg", "spy", region=(1000, 1100, 1000, 1100))) if text.isdigit()
    ]
    assert ticks and all(1000 <= tick <= 1100 for tick in ticks)
    with refused("no part of"):
        export(result, "a.svg", "spy", region=(9000, 9100, 0, 5))


def test_loads_and_the_reordered_matrix(export, result):
    assert np.array_equal(np.loadtxt(export(result, "loads.csv"), delimiter=","), result.loads)
    assert rf"\textbf{{{result.max_load}}}" in export(result, "loads.tex").read_text()
    for name in ("a.mtx", "a.npz"):
        assert np.array_equal(dense(symrect.load(export(result, name))), result.matrix.to_scipy().toarray())


def test_parts_go_by_original_label_and_hold_no_formula(export):
    frame = pd.DataFrame({"from": ["=1+1", "hub", "hub"], "to": ["hub", "@x", "a,b"]})
    result = symrect.evaluate(symrect.load(frame).arrange("deg"), [0, 3, 4])
    with export(result, "a.csv", "parts").open() as file:
        assert {row["vertex"]: row["part"] for row in csv.DictReader(file)} == {
            "'=1+1": "0",
            "hub": "1",
            "'@x": "0",
            "a,b": "0",
        }


def test_names_stay_text(export, result):
    graph = result.matrix.graph
    graph.name, graph.notes = AWKWARD, [AWKWARD]
    assert any(text.startswith(AWKWARD) for text in texts(export(result, "a.svg")))
    for page in (export(result, "a.html").read_text(), result._repr_html_()):
        assert "&lt;b&gt;$" in page and AWKWARD not in page
    study = symrect.compare({AWKWARD: graph, "=cmd()": graph}, 2)
    assert r"\textless{}b\textgreater{}\$\textbackslash{}frac\{\$ \& 50\%\_\#" in export(study, "a.tex").read_text()
    assert "\n'=cmd()," in export(study, "a.csv").read_text()
    assert file_stem('../"x"\n<y>.txt.gz') == "x-y"


def test_a_failed_export_leaves_the_old_file(export, result, tmp_path, monkeypatch):
    (tmp_path / "a.png").write_text("old")
    with refused("dpi"):
        export(result, "a.png", dpi=10**6)
    with refused("End its name in"):
        export(result, "a.docx")
    with refused("Cannot write"):
        export(result, "missing/a.png")

    def full(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", full)
    with refused("No space left"):
        export(result, "a.png")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.png": "old"}


@pytest.mark.parametrize(
    "settings",
    [{"p": 3}, {"p": 2, "q": 4, "algorithm": "nic"}, {"max_load": 9}, {"p": 4, "algorithm": "opt"}],
)
@pytest.mark.parametrize("order", ["nat", "rcm", list(range(15, -1, -1))])
def test_saved_results_load_whole(export, settings, order):
    result = symrect.partition(symrect.load("sample:toy").arrange(order, "symmetric"), **settings)
    first = export(result, "a.json")
    assert export(symrect.load_result(first, "sample:toy"), "b.json").read_text() == first.read_text()


def test_a_result_of_format_version_1_still_loads():
    result = symrect.load_result(Path(__file__).with_name("result_v1.json"), "sample:toy")
    assert (result.algorithm, result.matrix.order, result.matrix.view, result.p) == ("opt", "deg", "upper", 3)
    assert result.optimal and result.loads.sum() == result.matrix.nnz


def test_a_result_of_format_version_2_still_loads():
    result = symrect.load_result(Path(__file__).with_name("result_v2.json"), "sample:toy")
    assert (result.algorithm, result.row_cuts.tolist(), result.loads.sum()) == ("bal", [0, 5, 10, 16], 61)


def test_a_result_that_does_not_fit_is_refused(export, result):
    path, toy = export(result, "a.json"), dense(result.matrix.graph)
    with refused("whose size is 16 × 16, not 4 × 4"):
        symrect.load_result(path, np.eye(4))
    with refused("same size but other entries"):
        symrect.load_result(path, toy[::-1])
    saved = json.loads(path.read_text())
    for change, message in [
        ({"format_version": 4}, "version 4.*Upgrade"),
        ({"format": None}, "not a result"),
        ({"loads": [[1]]}, "differ from a recount"),
        ({"lower_bound": 999}, "contradict"),
        ({"graph": 1}, "damaged"),
        ({"permutation": [0] * 16}, "not a permutation"),
    ]:
        with refused(message):
            symrect.load_result(io.StringIO(json.dumps(saved | change)), toy)
