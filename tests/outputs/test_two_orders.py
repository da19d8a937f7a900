"""Everything downstream of a result whose rows and columns have different orders."""

import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet
import pytest
import scipy.io
import scipy.sparse
from helpers import refused, search

import symrect
from symrect.cli import main
from symrect.figures.style import Style
from symrect.figures.tiles import TileMap


def cut(shape, bipartite=False, view="stored", p=2, q=3, weighted=False):
    rng = np.random.default_rng(1)
    entries = scipy.sparse.csr_array((rng.random(shape) < 0.15) * rng.integers(1, 9, shape) / 4)
    graph = symrect.load(entries, values=True, bipartite=bipartite)
    result = search(graph.arrange(view=view, weighted=weighted), p, q=q, algorithm="chk", work=10**6)
    return result, graph.arrange(view=view).to_scipy().toarray()


KINDS = {
    "square": {"shape": (30, 30)},
    "symmetric and weighted": {"shape": (30, 30), "view": "symmetric", "weighted": True},
    "wide": {"shape": (20, 35)},
    "square with two sets": {"shape": (30, 30), "bipartite": True},
}


@pytest.fixture(params=KINDS)
def case(request):
    return cut(**KINDS[request.param])


def test_tiles_vertices_and_timings_follow_both_orders(case):
    result, entries = case
    moved = entries[result.permutation][:, result.col_permutation]
    for i, j, tile in result.tiles():
        rows, cols = slice(*result.row_cuts[i : i + 2]), slice(*result.col_cuts[j : j + 2])
        assert np.array_equal(tile.toarray(), moved[rows, cols])
    for vertex in range(0, 20, 3):
        found = result.find(vertex)
        assert result.permutation[found["row"]] == result.col_permutation[found["col"]] == vertex
        assert (found["row_part"], found["col_part"]) == (result.parts[vertex], result.col_parts[vertex])
    loads = entries if result.matrix.weighted else entries != 0
    for label, side, load in result.heaviest_vertices(1, 2, 100):
        own = loads[label, result.col_parts == 2] if side == "row" else loads[result.parts == 1, label]
        assert own.sum() == pytest.approx(load)
    assert np.allclose(symrect.measure(result, budget=0).answer, entries.sum(axis=1))


def test_files_hold_both_orders(case, tmp_path):
    result, entries = case
    for name, what in [("t.npz", "tiles"), ("t.parquet", "tiles"), ("o.npz", "permutation"), ("m.mtx", "matrix")]:
        symrect.export(result, tmp_path / name, what)
    tiles, orders = np.load(tmp_path / "t.npz"), np.load(tmp_path / "o.npz")
    rows, cols = tiles["permutation"], tiles["col_permutation"]
    assert tiles["format_version"] == 2 and np.array_equal(
        entries[rows[tiles["row"]], cols[tiles["col"]]], tiles["value"]
    )
    facts = pyarrow.parquet.read_metadata(tmp_path / "t.parquet").metadata
    assert [json.loads(facts[key]) for key in (b"format_version", b"col_permutation")] == [2, cols.tolist()]
    assert np.array_equal(orders["permutation"], rows) and np.array_equal(orders["col_permutation"], cols)
    assert np.array_equal(scipy.io.mmread(tmp_path / "m.mtx").toarray(), entries[rows][:, cols])


def test_a_saved_result_and_the_parts_come_back(case, tmp_path):
    result, _ = case
    symrect.export(result, tmp_path / "r.json")
    symrect.export(result, tmp_path / "p.csv", "parts")
    assert json.loads((tmp_path / "r.json").read_text())["format_version"] == 3
    saved = symrect.load_result(tmp_path / "r.json", result.matrix)
    assert (saved.algorithm, saved.max_imbalance) == ("chk", 0.03)
    assert np.array_equal(saved.matrix.to_scipy().toarray(), result.matrix.to_scipy().toarray())
    for again in (saved, symrect.evaluate(result.matrix, parts=tmp_path / "p.csv")):
        assert np.array_equal(again.parts, result.parts) and np.array_equal(again.col_parts, result.col_parts)
        assert np.allclose(again.loads, result.loads) and again.volume == result.volume


def test_a_version_3_result_opens():
    result = symrect.load_result(Path(__file__).with_name("result_v3.json"), "sample:toy")
    assert (result.algorithm, result.p, result.q) == ("chk", 2, 3)
    assert not np.array_equal(result.permutation, result.col_permutation)


def test_formats_that_hold_one_order_refuse(tmp_path):
    result, _ = cut((30, 30), q=2)
    for name, what, match in [
        ("o.npy", "permutation", "another for its columns"),
        ("o.txt", "permutation", "as .npz"),
        ("b.bcsr", "bbtc", "same order"),
        ("b.zip", "biggraph", "same cuts and order"),
    ]:
        with refused(match):
            symrect.export(result, tmp_path / name, what)
    assert not list(tmp_path.iterdir())
    with pytest.warns(UserWarning, match="one id means two vertices"):
        symrect.export(result, tmp_path / "e.txt", "edges")
    with refused("same order for rows and columns"):
        symrect.partition(result.matrix, 2, objective="triangles")


def test_a_heatmap_shows_each_tiles_words():
    result, _ = cut((30, 30))
    tiles = TileMap(result, Style("volume"))
    assert tiles.value.sum() == 2 * result.volume and tiles.title == "Words sent and received"


def test_studies_and_rankings_have_volumes_and_a_tradeoff(tmp_path):
    runs = symrect.compare("sample:toy", p=2, algorithms=["ptc", "chk"], orders="nat", time_limit=0)
    assert runs["volume"][0] == symrect.partition("sample:toy", 2).volume
    ranking = symrect.recommend("sample:toy", 2, budget=0, time_limit=0)
    assert "chk (nat)" in set(ranking["choice"])
    assert list(zip(ranking["rank"], ranking["volume"], strict=True)) == sorted(
        zip(ranking["rank"], ranking["volume"], strict=True)
    )
    assert "chk" not in set(symrect.recommend("sample:toy", 2, "triangles", budget=0, time_limit=0)["algorithm"])
    for frame in (runs, ranking):
        symrect.export(frame, tmp_path / "t.svg", "tradeoff")
        assert "Volume (words sent)" in (tmp_path / "t.svg").read_text()
    symrect.export(runs, tmp_path / "v.csv", "volume")
    assert pd.read_csv(tmp_path / "v.csv").iloc[0, 1:].tolist() == runs["volume"].tolist()
    with refused("has a volume"):
        symrect.export(runs.drop(columns="volume"), tmp_path / "t.svg", "tradeoff")


@pytest.mark.parametrize("kind", ["square", "wide", "square with two sets", "ptc"])
def test_the_mpi_example_sends_the_volume(kind, tmp_path):
    pytest.importorskip("mpi4py")
    if not (mpiexec := shutil.which("mpiexec", path=Path(sys.executable).parent)):
        pytest.skip("The mpich wheel is not installed")
    result, entries = cut(**KINDS.get(kind, KINDS["square"]), q=2)
    result = symrect.partition(result.matrix.graph.arrange("deg"), 2) if kind == "ptc" else result
    symrect.export(result, tmp_path / "tiles.npz", "tiles")
    script = Path(__file__).parents[2] / "examples" / "mpi_spmv.py"
    command = [
        mpiexec,
        "-hosts",
        "127.0.0.1",
        "-launcher",
        "fork",
        "-n",
        "4",
        sys.executable,
        script,
        "tiles.npz",
        "y.npy",
    ]
    command += ["--bipartite"] * ("two sets" in kind)
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, env=os.environ)
    assert done.stdout == f"{result.volume} words were sent.\n", done.stderr
    assert np.allclose(
        np.load(tmp_path / "y.npy"), scipy.sparse.csr_array(entries) @ np.arange(1, entries.shape[1] + 1)
    )


NAMES = ["ann", "=b", "c, d", "12", "#e"]
RING = list(zip(NAMES, NAMES[1:] + NAMES[:1], strict=True))
PARTS = [1, 0, 2, 0, 1]


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        b"1\n0\n2\n0\n1\n",
        b"\xef\xbb\xbf1\r\n0\r\n2\r\n0\r\n1\r\n\r\n",
        b"% from a tool\n1.0e+00\n0.0\n2\n0\n1\n",
        b"part\n1\n0\n2\n0\n1",
        b'#e,1\n12,0\n"c, d",2\n=b,0\nann,1\n',
        b"label\tblock\n12\t0\nc, d\t2\n=b\t0\nann\t1\n#e\t1\n",
        npy(np.array(PARTS, np.uint8)),
    ],
)
def test_parts_are_read_in_each_form(content):
    result = symrect.evaluate(RING, parts=io.BytesIO(content))
    assert result.parts.tolist() == result.col_parts.tolist() == PARTS
    assert result.permutation.tolist() == [1, 3, 0, 4, 2] and result.algorithm == "custom"


def test_parts_are_taken_from_objects_and_from_the_export(tmp_path):
    matrix, by_label = symrect.load(RING).arrange("random", "upper"), dict(zip(NAMES[::-1], PARTS[::-1], strict=True))
    symrect.export(symrect.evaluate(matrix, parts=PARTS), tmp_path / "p.csv", "parts")
    for parts in (by_label, pd.Series(by_label), pd.Series(PARTS), np.array(PARTS, float), str(tmp_path / "p.csv")):
        result = symrect.evaluate(matrix, parts=parts)
        assert result.parts.tolist() == PARTS and not np.tril(result.loads, -1).any()


@pytest.mark.parametrize(
    ("parts", "match"),
    [
        ([0, 1], "There are 2 parts, but the graph needs 5: one for each vertex"),
        ([0, 0.5, 0, 0, 0], "whole number or a name, but the vertex '=b' has 0.5"),
        ([0, None, 0, 0, 0], "the vertex '=b' has none"),
        ([[0, 1], [1, 0]], "No column holds the graph's labels, such as 'ann'"),
        ({"zed": 0}, "No vertex has the label 'zed'"),
        ({"ann": 0}, "1 labels, but the graph needs 5. It lacks the vertex '=b'"),
        (b"ann,0\nann,1\n", "the vertex 'ann' more than once"),
        (b"ann,0\n=b,0\n12,1,2\n", "'12,1,2' has 3 cells"),
        (b"1 2 3\n", "There are 3 parts"),
        (b"", "There are 0 parts|empty"),
        (b"\x93NUMPY\x01", "truncated or damaged"),
        ("missing.part", "missing.part"),
    ],
)
def test_wrong_parts_are_named(parts, match):
    with refused(match):
        symrect.evaluate(RING, parts=io.BytesIO(parts) if isinstance(parts, bytes) else parts)


def test_parts_that_do_not_fit_the_call_are_refused():
    for match, graph, options in [
        ("either cuts", RING, {}),
        ("either cuts", RING, {"cuts": [0, 5], "parts": PARTS}),
        ("either cuts", RING, {"cuts": [0, 5], "col_parts": PARTS}),
        ("parts of their own", np.ones((5, 7)), {"parts": PARTS}),
        ("needs 7: one for each column", np.ones((5, 7)), {"parts": PARTS, "col_parts": PARTS}),
        ("upper view", symrect.load(RING).arrange(view="upper"), {"parts": PARTS, "col_parts": sorted(PARTS)}),
    ]:
        with refused(match):
            symrect.evaluate(graph, **options)


def test_the_command_line_takes_parts_orders_and_an_imbalance(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        assert main([words[0], "sample:toy", *words[1:]]) == status
        out, error = capsys.readouterr()
        return json.loads(out) if "--json" in words else out + error

    np.savetxt("rows.txt", np.arange(16) % 2, fmt="%d")
    np.save("cols.npy", np.arange(16) // 6)
    expected = symrect.evaluate("sample:toy", parts=np.arange(16) % 2, col_parts=np.arange(16) // 6)
    found = run("partition", "--parts", "rows.txt", "--col-parts", "cols.npy", "--json")
    assert (found["loads"], found["volume"]) == (expected.loads.tolist(), expected.volume)
    assert f"Volume         {symrect.partition('sample:toy', 2).volume}" in run("partition", "-p", "2")
    assert run("partition", "-p", "2", "--algorithm", "chk", "--max-imbalance", "0.5", "--json")["max_imbalance"] == 0.5

    by_degree = symrect.partition(symrect.load("sample:toy").arrange("deg"), 3)
    run("export", "-p", "3", "--order", "deg", "--what", "permutation,parts", "-o", "o.txt", "-o", "p.csv")
    np.savetxt("labels.txt", by_degree.matrix.graph.labels[by_degree.permutation], fmt="%d")
    for file in ("o.txt", "p.csv", "labels.txt"):
        assert run("partition", "-p", "3", "--permutation", file, "--json")["loads"] == by_degree.loads.tolist()
    for match, words in {
        "rows.txt: An order must hold each vertex from 0 to 15 once, but 2 is": [
            "-p",
            "2",
            "--permutation",
            "rows.txt",
        ],
        "--order does not go with --permutation": ["-p", "2", "--permutation", "o.txt", "--order", "deg"],
        "--col-parts goes with --parts": ["-p", "2", "--col-parts", "rows.txt"],
        "--algorithm does not go with --parts": ["--parts", "rows.txt", "--algorithm", "opt"],
    }.items():
        assert match in run("partition", *words, status=1)
    assert "is the input" in run("export", "--parts", "p.csv", "-o", "p.csv", status=1)
