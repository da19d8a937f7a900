import re

import numpy as np
import pandas as pd
import pytest
from helpers import refused

import symrect
from symrect.exports import STUDY_EXPORTS
from symrect.exports.study_tables import imbalance_table
from symrect.figures.charts import NO_RUN, STUDY_CHARTS
from symrect.figures.statistics import mean_imbalances, performance_ratios


def test_the_default_study_is_the_papers():
    frame = symrect.compare("sample:rmat", view="upper")
    assert len(frame) == 3 * (5 + 3) and frame["error"].isna().all()
    matrix = symrect.load("sample:rmat").arrange("deg", "upper")
    runs = frame[frame["order"] == "deg"].set_index(["goal", "algorithm"])
    assert runs.loc[("parts", "ptc"), "imbalance"] == symrect.partition(matrix, 8).imbalance
    assert runs.loc[("load", "ptl"), "p"] == symrect.partition(matrix, max_load=matrix.nnz // 8).p


def test_a_failed_run_does_not_stop_the_rest():
    frame = symrect.compare(["missing.mtx", np.ones((3, 4)), "sample:toy"], 2, algorithms=["uni", "ptc"], orders="nat")
    assert frame["error"].notna().tolist() == [True, True, False, True, False, False]
    assert "No such file" in frame["error"][0]


def test_bad_plans_are_refused_before_any_run():
    for settings, message in [
        ({"algorithms": "x"}, "Unknown algorithm"),
        ({"p": 0}, "at least 1"),
        ({"max_load": "half"}, "nnz/8"),
    ]:
        with refused(message):
            symrect.compare("sample:toy", **settings)


def test_means_and_ratios_take_zero_and_negative_imbalances():
    cells = {"graph": list("ffgghh"), "algorithm": list("ababab"), "imbalance": [0, -0.5, 3, 1, 9, np.nan]}
    means, graphs = mean_imbalances(pd.DataFrame({**cells, "order": "nat", "p": 2}))[2]
    assert means.tolist() == pytest.approx([1.0, 0.0]) and graphs == ["f", "g"]
    runs = pd.DataFrame(
        {"graph": list("ggHH"), "order": "nat", "algorithm": list("abab"), "imbalance": [0, -0.5, 1, np.nan]}
    )
    assert performance_ratios(runs).to_numpy().tolist() == [[2, 1], [1, np.inf]]


def test_the_best_is_marked_within_each_order():
    table = imbalance_table(
        symrect.compare("sample:rmat", 4, algorithms=["uni", "ptc"], orders=["nat", "deg"], view="upper")
    )
    assert table.rows == ["rmat"]
    assert table.best.tolist() == [[True, False, False, True]]


def test_the_best_is_symmetric_and_the_table_says_why_nic_is_not():
    frame = symrect.compare("sample:rmat", 8, algorithms=["nic", "uni", "ptc"], orders="deg", view="upper")
    table = imbalance_table(frame)
    assert table.values.argmin() == 0 and table.best.tolist() == [[False, False, True]]
    printed = " ".join(re.findall(r"\\footnotesize (.*)}", table.to_latex()))
    for text in (printed, table.to_html(), table.to_text()):
        assert "nic is not symmetric" in text and "it uses more tiles" in text
    assert not imbalance_table(frame[frame["algorithm"] != "nic"]).note


def test_sorting_leaves_gaps_and_means_last():
    frame = symrect.compare(["sample:toy", "sample:airfoil"], [32, 4], algorithms="uni", orders="nat")
    table = imbalance_table(frame)
    means = ["Geometric mean, p = 32", "Geometric mean, p = 4"]
    assert table.sorted_by(-1, False).rows == ["airfoil, p = 4", "airfoil, p = 32", "toy, p = 4", "toy, p = 32", *means]
    falling = table.sorted_by(0, True)
    assert falling.rows[3:] == ["toy, p = 32", *means]
    assert falling.values[:3, 0].tolist() == sorted(frame["imbalance"].dropna(), reverse=True)


@pytest.mark.parametrize("what", STUDY_CHARTS)
def test_each_point_of_a_chart_names_its_run(what):
    frame = symrect.compare(["sample:toy", "sample:minnesota"], [2, 4], orders=["nat", "deg"], kernel="spmv", budget=0)
    named = set()
    for series in (series for panel in STUDY_CHARTS[what](frame).panels for series in panel.series):
        points = pd.DataFrame({"x": series.x, "run": series.runs})
        points = points[points["run"] != NO_RUN]
        runs = frame.loc[points["run"]]
        assert set(runs["algorithm"]) == {series.label.split()[0]}
        if column := {"scaling": "p", "tradeoff": "volume"}.get(what):
            assert runs[column].tolist() == points["x"].tolist()
        named.update(points["run"])
    assert len(named) == len(frame) // (2 if what == "scaling" else 1)  # There, a point is a mean over two graphs.


@pytest.mark.parametrize("what", STUDY_EXPORTS)
def test_every_export_of_a_study_with_failures(tmp_path, what):
    frame = symrect.compare(
        {"toy": "sample:toy", "empty": np.zeros((5, 5)), "gone": "x.mtx"},
        [2, 8],
        max_load=6,
        kernel="spmv",
        budget=0.001,
    )
    for extension in STUDY_EXPORTS[what].extensions:
        symrect.export(frame, tmp_path / f"a{extension}", what, dpi=50)
        content = (tmp_path / f"a{extension}").read_bytes()
        assert content.startswith((b"\x89PNG", b"%PDF")) if extension in (".png", ".pdf") else b"uni" in content
