import json
import socket

import numpy as np
import pytest
from helpers import python

import symrect
from symrect.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.csv").write_text("w,to,from\n1,b,a\n1,c,b\n1,c,b\n")

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return run


def test_info(run):
    facts = json.loads(run("info edges.csv --json")[1])
    assert (facts.pop("warnings"), facts.pop("first_edges")[0]) == ([], ["a", "b"])
    assert facts == {"rows": 3, "cols": 3, "nnz": 2, "format": "edges", "notes": symrect.load("edges.csv").notes}
    status, output, errors = run("info edges.csv --columns w,to")
    assert status == 0 and "Entries  2" in output and "note: Merged 1 repeated entry" in errors


def test_standard_input():
    run = python("-m", "symrect", "info", "-", "--json", stdin="1 2\n2 3\n3 4\n")
    assert json.loads(run.stdout)["nnz"] == 3


def test_partition(run):
    found = json.loads(
        run("partition sample:toy -p 3 --algorithm OPT --order Deg --view UPPER --time-limit 600 --json")[1]
    )
    result = symrect.partition(symrect.load("sample:toy").arrange("deg", "upper"), 3, algorithm="opt", time_limit=600)
    for key in ("p", "row_cuts", "col_cuts", "loads", "max_load", "imbalance", "lower_bound", "optimal", "algorithm"):
        assert np.array_equal(found[key], getattr(result, key))
    assert (found["nnz"], found["order"], found["view"]) == (result.matrix.nnz, "deg", "upper")
    assert "limit 10" in run("partition sample:toy --max-load 10")[1]
    assert json.loads(run("partition sample:toy --cuts 4,9 --json")[1])["row_cuts"] == [0, 4, 9, 16]


def test_export_and_load_again(run, tmp_path):
    assert run("export sample:toy -p 3 --order rcm -o a.json -o a.pdf -o loads.csv")[:2] == (0, "")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    again = json.loads(run("partition sample:toy --result a.json --json")[1])
    assert again["order"] == "rcm" and again["loads"] == np.loadtxt("loads.csv", delimiter=",").tolist()


def test_compare(run, tmp_path):
    status, output, errors = run("compare sample:toy missing.mtx -p 2,4 --algorithm uni --algorithm ptc -o a.tex")
    assert status == 0 and "Geometric mean, p = 4" in output and "missing.mtx: 12 failed" in errors
    assert r"\begin{tabular}" in (tmp_path / "a.tex").read_text()
    records = json.loads(run("compare sample:toy -p 2 --order nat --json -o a.svg --what heatmap")[1])
    assert f"ptc: {records[-1]['imbalance']:.2f}" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("info missing.mtx", "No such file"),
        ("info edges.csv --format xls", "Unknown format"),
        ("partition sample:toy", "-p --max-load"),
        ("partition sample:toy -p 2 --max-load 3", "not allowed"),
        ("partition sample:toy -p two", "invalid int"),
        ("partition sample:toy -p 17", "more than the matrix's 16 rows"),
        ("partition missing.mtx -p 2 --algorithm ptl", "ptl takes a load limit"),
        ("partition sample:toy --cuts 4 --algorithm uni", "--algorithm does not go with --cuts"),
        ("partition sample:toy --result edges.csv", "not valid JSON"),
        ("export missing.mtx -p 2 -o a.doc", "End its name in"),
        ("export sample:toy -p 2 -o nowhere/a.png", "no folder"),
        ("export edges.csv -p 2 -o edges.csv", "would be overwritten"),
        ("serve --port 0 --data-dir nowhere", "not a folder"),
        ("serve --port 0 missing.mtx", "No such file"),
    ],
)
def test_a_users_error_is_one_line(run, line, message):
    status, output, errors = run(line)
    assert status != 0 and output == ""
    assert errors.splitlines()[-1].startswith("symrect: error: ") and message in errors.splitlines()[-1]


def test_a_port_in_use(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Cannot listen" in run(f"serve --port {taken.getsockname()[1]}")[2]


def test_measure_recommend_and_a_closer_look(capsys, tmp_path):
    def printed(line):
        assert main(line.split()) == 0
        return json.loads(capsys.readouterr().out)

    found = printed(f"measure sample:toy -p 3 --view upper --kernel triangles --json -o {tmp_path}/t.csv")
    upper = symrect.load("sample:toy").arrange(view="upper").to_scipy()
    assert found["answer"] == ((upper @ upper) * upper).sum() and found["total"] == pytest.approx(
        np.sum(found["seconds"])
    )
    assert np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1)[:, 4].sum() == pytest.approx(found["total"])
    assert main(["measure", "no-such-file", "-p", "3", "--kernel", "triangles"]) == 1
    assert "needs the upper view" in capsys.readouterr().err
    assert len(printed(f"recommend sample:toy -p 2 --time-limit 0.1 --json -o {tmp_path}/r.pdf")) == 8
    assert {row["p"] for row in printed("recommend sample:toy --workers 4 --budget 0 --json")} == {2, 4, 8}
    runs = printed(f"compare sample:toy -p 2 --order nat --kernel spmm --workers 2 --json -o {tmp_path}/c.html")
    assert all(run["slowest"] <= run["makespan"] <= run["total"] for run in runs)

    dense = symrect.load("sample:toy").arrange().to_scipy().toarray()
    found = printed("partition sample:toy --cuts 6 --find 8 --tile 0,1 --json")
    at = int(np.flatnonzero(symrect.load("sample:toy").labels == 8)[0])
    assert found["vertex"] == {
        "label": "8",
        "row": at,
        "col": at,
        "row_part": 1,
        "col_part": 1,
        "degree": dense[at].sum() + dense[:, at].sum(),
    }
    sums = sorted([*dense[:6, 6:].sum(axis=0), *dense[:6, 6:].sum(axis=1)], reverse=True)
    assert [load for *_, load in found["heaviest_vertices"]] == [load for load in sums if load][:10]


def test_help_has_no_colours():
    run = python("-m", "symrect", "partition", "--help", FORCE_COLOR="1", PYTHON_COLORS="1")
    assert run.stdout.startswith("usage: symrect partition") and "[0m" not in run.stdout
