import os
import sys
from pathlib import Path

import holoviews as hv
import nbformat
import pytest
from helpers import refused
from nbclient import NotebookClient

import symrect
from symrect.dashboard import heatmap, spy


@pytest.mark.slow
def test_the_example_notebook_runs(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = NotebookClient(
        nbformat.read(Path(__file__).parents[2] / "examples/tour.ipynb", 4), timeout=300
    ).execute()
    outputs = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    assert "Imbalance" in outputs[0][-1].data["text/html"]
    assert sum("image/png" in output.get("data", {}) for cell in outputs for output in cell) == 2
    assert outputs[-1][-1].data["text/plain"].startswith("array([     0,")
    assert not [output.text for cell in outputs for output in cell if output.get("name") == "stderr"]


def test_the_holoviews_plots_take_the_options_of_an_export():
    result = symrect.evaluate(symrect.load("sample:toy"), [0, 5, 16])
    lines = hv.render(spy(result)).renderers[1].data_source.data
    assert sorted(zip(lines["Column"], lines["Row"], strict=True)) == [(0, 5), (5, 0)]
    plot = hv.render(spy(result, cuts=False, region=(0, 8, 4, 12), names="{a}"))
    assert len(plot.renderers) == 1 and plot.title.text.startswith("{a}, nat")
    assert 3.5 < plot.x_range.start < 4 and 8 < plot.y_range.start < 8.5  # The frame keeps clear of the entries.
    plot = hv.render(heatmap(symrect.measure(result, budget=0), title="$$a$$", size="two-column"))
    assert "$$" not in plot.title.text and plot.width > 700 and ("Time", "@time") in plot.hover[0].tooltips
    with refused("has no values"):
        spy(result, entry_color="magnitude")
