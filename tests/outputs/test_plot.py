"""`symrect.plot`, and what printed figures look like."""

import inspect
import io
import re
import warnings

import matplotlib
import numpy as np
import pytest
from helpers import arrow_matrix, is_blue, marked_matrix, refused
from matplotlib.figure import Figure
from PIL import Image
from scipy import ndimage

import symrect
import symrect.dashboard
from symrect.cli import main
from symrect.exports.write import exports_of
from symrect.figures.raster import Region, rasterise
from symrect.figures.style import LIGHT


@pytest.fixture(scope="module")
def subjects():
    result = symrect.partition("sample:toy", 3)
    return {
        "result": result,
        "results": [result, symrect.partition(result.matrix.graph.arrange("deg"), 3)],
        "timing": symrect.measure(result, "spmv", budget=0),
        "study": symrect.compare(
            "sample:toy", [2, 3], algorithms=["uni", "ptc"], orders="nat", kernel="spmv", budget=0
        ),
    }


@pytest.fixture
def signed():
    values = np.diag([1.0, -1000, 10, 1, 1, 1])
    return symrect.evaluate(symrect.load(values, values=True), [0, 3, 6])


def pixels_of(figure, **options):
    figure.savefig(output := io.BytesIO(), format="png", **options)
    return np.asarray(Image.open(output))


@pytest.mark.parametrize("kind", ["result", "results", "timing", "study"])
def test_every_exported_plot_is_a_figure_with_the_same_pixels(subjects, kind, tmp_path):
    before = dict(matplotlib.rcParams)
    for what in (name for name, row in exports_of(subjects[kind]).items() if row.is_plot):
        symrect.export(subjects[kind], tmp_path / "a.png", what, dpi=80)
        figure = symrect.plot(subjects[kind], what, dpi=80)
        assert np.array_equal(pixels_of(figure), np.asarray(Image.open(tmp_path / "a.png"))), what
    assert figure._repr_png_().startswith(b"\x89PNG") and dict(matplotlib.rcParams) == before


@pytest.mark.parametrize("case", ["result heatmap", "result spy", "timing time-load", "study scaling"])
def test_a_plot_goes_into_the_users_axes_and_follows_their_style(subjects, case):
    kind, what = case.split()
    with matplotlib.rc_context({"font.size": 9, "font.family": "serif"}), warnings.catch_warnings(action="error"):
        figure, before = Figure((8, 3), layout="constrained"), dict(matplotlib.rcParams)
        other, ax = figure.subplots(1, 2)
        assert symrect.plot(subjects[kind], what, ax, title=r"$\frac{$") is figure
        pixels_of(figure)
        assert dict(matplotlib.rcParams) == before
    assert ax.has_data() and not other.has_data() and not figure.texts and not figure.legends
    assert ax.get_title() == r"$\frac{$" and (ax.xaxis.label.get_size(), ax.title.get_family()) == (9, ["serif"])
    assert ax.xaxis.label.get_parse_math()


def test_a_colour_bar_keeps_clear_of_the_plot_beside_it(subjects):
    left, right = Figure((8, 4)).subplots(1, 2)
    pixels_of(symrect.plot(subjects["result"], ax=left))
    assert left.get_tightbbox().x1 < right.get_tightbbox().x0


def test_results_of_one_file_share_a_row():
    first, second, _ = symrect.plot([symrect.partition("sample:toy", 2, algorithm=own) for own in ("uni", "ptc")]).axes
    assert first.get_ylabel() and not second.get_ylabel() and first.get_position().y0 == second.get_position().y0


def test_what_cannot_be_plotted_is_named(subjects):
    ax = Figure().add_subplot()
    with refused("has 2 panels, and ax holds only one"):
        symrect.plot(subjects["results"], ax=ax)
    with refused("Unknown plot 'loads'. Choose from: heatmap, spy"):
        symrect.plot(subjects["result"], "loads")
    with refused("one Matplotlib Axes, not a ndarray"):
        symrect.plot(subjects["result"], ax=Figure().subplots(1, 2))
    with refused("coloured by sign, because .* has no values. Load it with values=True"):
        symrect.plot(subjects["result"], "spy", ax, entry_color="sign")
    assert not ax.has_data()


def test_the_three_calls_take_the_same_options():
    def options(*functions):
        parameters = (own for function in functions for own in inspect.signature(function).parameters.values())
        return {own.name for own in parameters if own.kind == own.KEYWORD_ONLY}

    of_figures = options(symrect.export) - {"workers"}  # No plot shows a makespan.
    assert options(symrect.plot) == of_figures
    assert options(symrect.dashboard.heatmap, symrect.dashboard.spy) == of_figures - {"dpi"}


@pytest.mark.parametrize(("made", "saved"), [(300, 300), (72, 72), (300, 60), (60, 400)])
def test_every_entry_leaves_a_mark_at_the_frame_and_beside_a_cut(made, saved):
    result, entries = marked_matrix()
    figure = symrect.plot(result, "spy", dpi=made)
    blue = is_blue(pixels_of(figure, dpi=saved))[::-1]
    places = figure.axes[0].transData.transform(np.fliplr(entries) + 0.5) * saved / made
    assert all(blue[int(y) - 2 : int(y) + 3, int(x) - 2 : int(x) + 3].any() for x, y in places)
    assert ndimage.label(blue)[1] == len(entries)


def test_an_arrow_matrix_shows_its_border_rows_and_columns(tmp_path):
    symrect.export(arrow_matrix(), tmp_path / "a.png", "spy")
    blue = is_blue(np.asarray(Image.open(tmp_path / "a.png")))
    side = blue.sum(axis=1).max()
    for counts in (blue.sum(axis=0), blue.sum(axis=1)):
        full = np.flatnonzero(counts > 0.95 * side)
        assert side > 700 and full[-1] - full[0] > 0.99 * side


def test_entries_are_coloured_by_their_values(signed, tmp_path):
    negative, _, positive = LIGHT.signs
    figure = symrect.plot(signed, "spy", entry_color="sign")
    image = figure.axes[0].images[0].get_array()
    assert np.abs(image[1, 1, :3].astype(int) - list(bytes.fromhex(negative[1:]))).max() < 5
    assert np.abs(image[2, 2, :3].astype(int) - list(bytes.fromhex(positive[1:]))).max() < 5
    smaller = symrect.evaluate(symrect.load(np.eye(6) * 10, values=True), [0, 3, 6])
    first, second, bar = symrect.plot([signed, smaller], "spy", entry_color="magnitude").axes
    assert np.array_equal(first.images[0].get_array()[2, 2], second.images[0].get_array()[0, 0])
    assert [label.get_text() for label in bar.get_yticklabels()] == ["1", "10", "100", "1000"]
    (tmp_path / "a.csv").write_text("source,target,weight\n0,1,-2\n1,2,5\n2,0,1\n")
    command = f"export {tmp_path}/a.csv -p 2 --what spy --entry-color sign -o {tmp_path}/a.svg"
    assert main(command.split()) == 0 and ">Sign<" in (tmp_path / "a.svg").read_text()


def test_the_diverging_scale_is_calm_for_equal_tiles():
    equal = symrect.evaluate(np.ones((6, 6)), [0, 3, 6])
    (cells,) = symrect.plot(equal, scale="diverging").axes[0].collections
    assert np.abs(255 * cells.get_facecolor()[:, :3] - list(bytes.fromhex(LIGHT.diverging[3][1:]))).max() < 3


def test_coarser_dots_hold_the_same_entries_and_values():
    random = np.random.default_rng(0)
    values = random.normal(size=(50, 37)) * (random.random((50, 37)) < 0.2)
    matrix = symrect.load(values, values=True).arrange()
    blocks = np.pad(values, ((0, 0), (0, 3))).reshape(10, 5, 10, 4)
    for color, expected in (("magnitude", abs(blocks).max(axis=(1, 3))), ("sign", np.sign(blocks).sum(axis=(1, 3)))):
        raster = rasterise(matrix, Region(0, 50, 0, 37), 50, color).coarsened(10)
        assert np.array_equal(raster.counts, np.count_nonzero(blocks, axis=(1, 3)))
        assert np.allclose(raster.values, expected)


@pytest.mark.parametrize(("graphs", "algorithms"), [(3, 1), (7, 1), (8, 3)])
def test_a_grid_fits_a_page_and_its_labels_have_one_size(graphs, algorithms):
    results = [
        symrect.partition(matrix, 4, algorithm=name)
        for matrix in (symrect.rmat(6, seed=seed).arrange("deg") for seed in range(graphs))
        for name in ("uni", "ptc", "pbd")[:algorithms]
    ]
    for what in ("spy", "heatmap"):
        figure = symrect.plot(results, what, true_size=True)
        boxes = [ax.get_position() for ax in figure.axes]
        assert figure.get_figwidth() == 7 and figure.get_figheight() <= 8.5 + 1e-9
        assert all(
            0 < box.x0 < box.x1 < 1 and 0 < box.y0 < box.y1 < 1 and box.count_overlaps(boxes) == 1 for box in boxes
        )
    assert len({text.get_size() for ax in figure.axes for text in ax.texts}) == 1


def test_html_is_the_report_unless_a_plot_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("symrect.exports.write.write", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    for line, expected in {
        "-o a.html": ["Report"],
        "--what spy -o a.html": ["Spy plot"],
        "--what spy -o a.html -o a.pdf": ["Report", "Spy plot"],
        "--what spy --what spy -o a.html -o a.pdf": ["Spy plot", "Spy plot"],
        "--what heatmap --what report -o a.html -o a.pdf": ["Report", "Tile heatmap"],
    }.items():
        assert main(f"export sample:toy -p 2 {line}".split()) == 0
        assert re.findall(r"Wrote .*: (.*)\.", capsys.readouterr().err) == expected
