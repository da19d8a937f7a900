"""Tiles go back together into the arranged matrix, from Python and from every file, read without symrect."""

import json
import os
import re
import runpy
import shutil
import subprocess
import zipfile
from pathlib import Path

import dask.dataframe as dd
import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow.parquet
import pytest
import reference
import scipy.io
import scipy.sparse
from helpers import refused

import symrect
from symrect.cli import main


def results(count):
    """Yield results of every kind, each with SciPy's own arrangement of its matrix."""
    for seed in range(count):
        random, dense = np.random.default_rng(seed), reference.random_matrix(seed, 5, 40)
        dense = dense * [1, random.integers(2, 99, dense.shape), random.random(dense.shape), 1 + 2j][seed % 4]
        matrix = symrect.load(dense, values=seed % 4 > 0).arrange("random", weighted=seed % 8 == 5)
        result = symrect.partition(matrix, int(random.integers(1, 6)), algorithm=["ptc", "bal", "nic"][seed % 3])
        yield result, scipy.sparse.csr_array(dense)[result.permutation][:, result.permutation].toarray()


def assembled(shape, rows, cols, values):
    values = np.ones(len(rows)) if values is None else values
    return scipy.sparse.coo_array((values, (rows, cols)), shape).toarray()


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr("symrect.engine.tiling._PIECE", 37)
    monkeypatch.setattr("symrect.exports.vertices._AT_ONCE", 7)


def test_tiles_go_back_together():
    for result, expected in results(60):
        blocks = [[result.tile(i, j) for j in range(result.q)] for i in range(result.p)]
        assert np.array_equal(scipy.sparse.block_array(blocks).toarray(), expected)
        walked = list(result.tiles())
        assert [(i, j) for i, j, _ in walked] == [(i, j) for i, j in np.ndindex(result.p, result.q) if blocks[i][j].nnz]
        assert all((block != blocks[i][j]).nnz == 0 for i, j, block in walked)
        assert np.array_equal(result.parts[result.permutation], np.repeat(range(result.p), np.diff(result.row_cuts)))
    with refused("must be below"):
        result.tile(result.p, 0)


def test_columns_rise_within_each_row_of_a_large_tile():
    result = symrect.partition(symrect.rmat(17, edge_factor=3).arrange("deg", "upper"), 3)
    whole, cuts = result.matrix.to_scipy(), result.row_cuts
    for i, j, block in result.tiles():
        expected = whole[cuts[i] : cuts[i + 1], cuts[j] : cuts[j + 1]]
        assert np.array_equal(block.indices, expected.indices) and np.array_equal(block.indptr, expected.indptr)


def test_unread_values_are_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="values=True"):
        symrect.partition(np.eye(3) * 2, 1).tile(0, 0)


def test_files_of_tiles_edges_and_the_matrix(tmp_path):
    for result, expected in results(16):
        for name, what in (("a.parquet", None), ("a.npz", "tiles"), ("a.tsv", None), ("a.mtx", None), ("a.npy", None)):
            symrect.export(result, tmp_path / name, what)
        file = pyarrow.parquet.ParquetFile(tmp_path / "a.parquet")
        facts = {key.decode(): json.loads(value) for key, value in file.schema_arrow.metadata.items()}
        assert facts["permutation"] == result.permutation.tolist() == np.load(tmp_path / "a.npy").tolist()
        assert (facts["row_cuts"], facts["format_version"]) == (result.row_cuts.tolist(), 1)
        table = file.read().to_pandas()
        values = table["value"] + 1j * table.get("value_imag", 0) if "value" in table else None
        assert np.array_equal(assembled(expected.shape, table["row"], table["col"], values), expected)
        assert np.array_equal(table["tile_col"], np.searchsorted(result.col_cuts, table["col"], "right") - 1)
        groups = (file.read_row_group(k).to_pandas() for k in range(file.num_row_groups))
        assert all(len(group.groupby(["tile_row", "tile_col"])) == 1 for group in groups)

        arrays = np.load(tmp_path / "a.npz")
        assert np.array_equal(assembled(expected.shape, arrays["row"], arrays["col"], arrays.get("value")), expected)
        tile_of = [np.searchsorted(arrays[f"{side}_cuts"], arrays[side], "right") - 1 for side in ("row", "col")]
        assert np.array_equal(
            tile_of[0] * result.q + tile_of[1], np.repeat(range(result.p * result.q), np.diff(arrays["offsets"]))
        )

        assert np.array_equal(scipy.io.mmread(tmp_path / "a.mtx").toarray(), expected)
        lines = [list(map(float, line.split("\t"))) for line in (tmp_path / "a.tsv").read_text().splitlines()]
        assert all(expected[int(u), int(v)] == complex(*value or [1]) for u, v, *value in lines)
        assert len(lines) == np.count_nonzero(expected)


def test_small_files(tmp_path):
    result = symrect.partition(symrect.load("sample:toy").arrange("deg"), 2, algorithm="uni", q=4)
    for name, what in (("a.txt", "sarma"), ("b.txt", "permutation"), ("c.bin", None)):
        symrect.export(result, tmp_path / name, what)
    assert (tmp_path / "a.txt").read_text() == "2\n0 8 16\n4\n0 4 8 12 16\n"
    assert np.array_equal(np.loadtxt(tmp_path / "b.txt"), result.permutation)
    assert np.array_equal(np.fromfile(tmp_path / "c.bin", "<i4").reshape(-1, 2).T, result.matrix.to_scipy().nonzero())


def read_biggraph(folder):
    config = runpy.run_path(folder / "config.py")["get_torchbiggraph_config"]()
    parts = range(config["entities"]["all"]["num_partitions"])
    names = [json.loads((folder / f"entity_names_all_{k}.json").read_text()) for k in parts]
    assert [int((folder / f"entity_count_all_{k}.txt").read_text()) for k in parts] == list(map(len, names))
    found = []
    for i, j in np.ndindex(len(parts), len(parts)):
        with h5py.File(folder / f"edges_{i}_{j}.h5") as file:
            assert file.attrs["format_version"] == 1 and file["lhs"].dtype == np.int64 and not file["rel"][:].any()
            found += [(names[i][u], names[j][v]) for u, v in zip(file["lhs"][:], file["rhs"][:], strict=True)]
    return sorted(found)


EDGES = pd.DataFrame(np.random.default_rng(0).integers(0, 60, (300, 2)) * 7, columns=["src", "dst"]).drop_duplicates()


@pytest.mark.parametrize("source", [EDGES, dd.from_pandas(EDGES, npartitions=3)], ids=["in memory", "on Dask"])
def test_biggraph_and_parquet_keep_the_labels(tmp_path, source):
    result = symrect.partition(symrect.load(source).arrange("deg"), 12)
    for _ in range(2):  # an earlier export is replaced
        symrect.export(result, tmp_path / "graph", "biggraph")
    assert read_biggraph(tmp_path / "graph") == sorted((str(u), str(v)) for u, v in EDGES.to_numpy())
    symrect.export(result, tmp_path / "a.parquet")
    table, labels = pd.read_parquet(tmp_path / "a.parquet"), result.matrix.graph.labels[result.permutation]
    assert sorted(zip(labels[table["row"]], labels[table["col"]], strict=True)) == sorted(map(tuple, EDGES.to_numpy()))
    assert np.array_equal(np.bincount(table["tile_row"] * 12 + table["tile_col"], minlength=144), result.loads.ravel())


def test_a_folder_appears_whole_and_replaces_nothing_else(tmp_path, monkeypatch):
    result = symrect.partition("sample:toy", 2)
    symrect.export(result, tmp_path / "a.zip")
    assert "config.py" in zipfile.ZipFile(tmp_path / "a.zip").namelist()
    symrect.export(result, tmp_path / "graph", "biggraph")
    (tmp_path / "graph/model").mkdir()
    with refused("holds other things"):
        symrect.export(result, tmp_path / "graph", "biggraph")
    monkeypatch.setattr("symrect.exports.biggraph._append", lambda *_: os.rmdir(tmp_path))
    with refused("Cannot write"):
        symrect.export(result, tmp_path / "other", "biggraph")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.zip", "graph"]


def test_bbtc(tmp_path):
    result = symrect.partition(symrect.load("sample:toy").arrange("deg", "upper"), 3)
    symrect.export(result, tmp_path / "a.bcsr")
    numbers = np.fromfile(tmp_path / "a.bcsr", "<u4").astype(int)
    (n, nnz, p), cuts, heights, pointers, cols = np.split(numbers, np.cumsum([3, 4, 10, 17 * 3]))
    assert (n, nnz, p, len(cols)) == (17, result.matrix.nnz, 3, nnz) and np.array_equal(cuts, result.row_cuts)
    for k, (i, j) in enumerate(np.ndindex(3, 3)):
        own, tile = pointers[heights[k] : heights[k + 1] + 1], result.tile(i, j)
        assert np.array_equal(own - own[0], tile.indptr) and np.array_equal(cols[own[0] : own[-1]], tile.indices)
    with refused("upper view"):
        symrect.export(symrect.partition("sample:toy", 3), tmp_path / "a.bcsr")


@pytest.mark.skipif(not shutil.which("bbtc"), reason="there is no bbtc on PATH")
def test_bbtc_itself_counts_the_triangles(tmp_path):
    graph = nx.powerlaw_cluster_graph(500, 6, 0.5, seed=1)
    for algorithm in ("ptc", "bal"):
        symrect.export(
            symrect.partition(symrect.load(graph).arrange("deg", "upper"), 4, algorithm=algorithm), tmp_path / "a.bcsr"
        )
        output = subprocess.run(
            ["bbtc", "--graph", tmp_path / "a.bcsr"], capture_output=True, text=True, check=True
        ).stdout
        assert str(sum(nx.triangles(graph).values()) // 3) == re.search(r"Triangles: (\d+)", output)[1]


@pytest.mark.skipif(not shutil.which("torchbiggraph_train"), reason="there is no torchbiggraph_train on PATH")
def test_pytorch_biggraph_itself_trains(tmp_path):
    symrect.export(symrect.partition("sample:minnesota", 3), tmp_path / "graph", "biggraph")
    subprocess.run(["torchbiggraph_train", "config.py"], cwd=tmp_path / "graph", check=True, timeout=280)
    assert (tmp_path / "graph/model/checkpoint_version.txt").exists()


def test_one_command_writes_several_kinds_and_reads_values_where_needed(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text("from,to,weight\n1,2,0.5\n2,3,4\n3,1,2\n")
    assert (
        main(
            [
                "export",
                "a.csv",
                "-p",
                "2",
                "--what",
                "parts",
                "-o",
                "p.csv",
                "-o",
                "c.json",
                "-o",
                "t.parquet",
                "-o",
                "m.mtx",
            ]
        )
        == 0
    )
    assert Path("p.csv").read_text().startswith("vertex") and "Reordered matrix (pattern)" in capsys.readouterr().err
    assert sorted(pd.read_parquet("t.parquet")["value"]) == [0.5, 2, 4] and "pattern" in Path("m.mtx").read_text()
    assert (
        main(
            [
                "export",
                "a.csv",
                "-p",
                "2",
                "--weighted",
                "--what",
                "loads,edges",
                "-o",
                "l.csv",
                "-o",
                "e.csv",
                "-o",
                "m.mtx",
                "-o",
                "c.json",
            ]
        )
        == 0
    )
    assert np.loadtxt("l.csv", delimiter=",").sum() == scipy.io.mmread("m.mtx").sum() == 6.5
    assert main(["partition", "a.csv", "--result", "c.json"]) == 0 and "Weight" in capsys.readouterr().out
    assert main(["export", "a.csv", "-p", "2", "--what", "parts", "-o", "c.json"]) == 1


def test_the_readme_goes_from_a_file_to_a_tiled_product():
    code = re.search(r"```python\n(.*?)```", (Path(__file__).parents[2] / "README.md").read_text(), re.DOTALL)[1]
    exec(code, found := {})
    expected = found["matrix"].to_scipy().sum(axis=1)[found["result"].permutation]
    assert len(code.splitlines()) < 10 and np.array_equal(found["y"], expected)
