import os
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient


@pytest.mark.slow
def test_the_example_notebook_runs(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = NotebookClient(
        nbformat.read(Path(__file__).parents[2] / "examples/tour.ipynb", 4), timeout=300
    ).execute()
    outputs = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    assert "Imbalance" in outputs[0][-1].data["text/html"]
    assert outputs[-1][-1].data["text/plain"].startswith("array([    0,")
    assert not [output.text for cell in outputs for output in cell if output.get("name") == "stderr"]


def test_a_spy_plot_draws_the_cuts():
    import holoviews as hv

    import symrect
    from symrect.dashboard import spy

    lines = hv.render(spy(symrect.evaluate("sample:toy", [0, 5, 16]))).renderers[-1].data_source.data
    assert sorted(zip(lines["Column"], lines["Row"], strict=True)) == [(0, 5), (5, 0)]
