"""On a real cluster of two worker processes."""

import json
import logging
import os
import socket
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from helpers import python, search, table
from reference import recount

import symrect
from symrect.cli import main
from symrect.engine.rmat import rmat_edges
from symrect.out_of_core.cluster import local_cluster
from symrect.runtime import whole_file
from symrect.runtime.machine import usable_memory


@pytest.fixture(scope="module")
def client():
    with local_cluster(2, silence_logs=logging.CRITICAL) as client:
        yield client


@pytest.fixture(scope="module")
def frame():
    return pd.DataFrame(dict(zip(("source", "target"), rmat_edges(14, 0, 0, 200_000), strict=True)))


def assert_close_to_memory(far, near):
    for name in ("uni", "pal", "ptc", "opt"):
        result, expected = (search(matrix, 8, algorithm=name, work=6 * 10**7) for matrix in (far, near))
        assert np.array_equal(result.loads, recount(near.to_scipy(), result.row_cuts, result.col_cuts))
        assert result.lower_bound <= expected.max_load
        assert result.max_load == pytest.approx(expected.max_load, rel=0 if name == "uni" else 0.01), name


def test_a_generated_graph_matches_memory(client, frame):
    graphs = symrect.load(dd.from_pandas(frame, npartitions=4)), symrect.load(frame)
    assert_close_to_memory(*(graph.arrange("deg", "upper") for graph in graphs))


def test_real_graphs_match_memory(client, datasets):
    from symrect.out_of_core.files import load_distributed
    from symrect.readers.options import ReadOptions

    rows = [row for row in table(datasets / "expected.tsv") if row["p"] == "8" and int(row["nnz"]) >= 100_000]
    assert rows
    for row in rows:
        path = datasets / "graphs" / row["file"]
        graphs = load_distributed(str(path), ReadOptions(), False), symrect.load(path)
        assert_close_to_memory(*(graph.arrange(row["order"], row["view"]) for graph in graphs))


@pytest.mark.parametrize("assume_unique", [False, True])
def test_a_worker_that_dies_in_a_pass_changes_nothing(client, frame, tmp_path, assume_unique):
    fuse = tmp_path / "fuse"

    def die_once(partition):
        try:
            fuse.unlink()
        except FileNotFoundError:
            return partition
        os._exit(1)

    edges = dd.from_pandas(frame.drop_duplicates(), npartitions=6)
    expected = symrect.partition(symrect.load(edges), 8)
    graph = symrect.load(edges.map_partitions(die_once, meta=frame[:0]), assume_unique=assume_unique)
    fuse.touch()
    result = symrect.partition(graph, 8)
    assert not fuse.exists()
    assert np.array_equal(result.row_cuts, expected.row_cuts) and np.array_equal(result.loads, expected.loads)


@pytest.mark.parametrize("kind", ["text in blocks", "folder of text", "folder of Parquet"])
def test_the_command_line_joins_a_scheduler(client, frame, tmp_path, capsys, monkeypatch, kind):
    monkeypatch.setattr("symrect.out_of_core.files.BLOCK_BYTES", 300_001)
    path = tmp_path / "edges"
    if kind == "text in blocks":
        frame[["target", "source"]].to_csv(path, lineterminator="\r\n")
    elif kind == "folder of text":
        dd.from_pandas(frame, npartitions=3).to_csv(f"{path}/*.csv.gz", index=False, compression="gzip")
    else:
        dd.from_pandas(frame, npartitions=3).to_parquet(path)
    assert main(f"partition {path} -p 4 --algorithm uni --json --scheduler {client.scheduler.address}".split()) == 0
    assert json.loads(capsys.readouterr().out)["loads"] == symrect.partition(frame, 4, algorithm="uni").loads.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", "this is Matrix Market"),
        ("40 40 30\n" + "".join(f"{k} {k + 1}\n" for k in range(1, 31)), "looks like a size line"),
        ("from,to\na,b\n", "ids must be integers"),
    ],
)
def test_files_that_dask_cannot_read(client, tmp_path, capsys, text, message):
    (tmp_path / "a.txt").write_text(text)
    assert main(["info", str(tmp_path / "a.txt"), "--scheduler", client.scheduler.address]) == 1
    assert message in capsys.readouterr().err


def test_the_command_line_starts_a_cluster(frame, tmp_path):
    frame.to_parquet(tmp_path / "a.parquet")
    run = python("-m", "symrect", "export", tmp_path / "a.parquet", "-p", 4, "--dask", "-o", tmp_path / "a.html")
    assert run.returncode == 0 and "Traceback" not in run.stderr, run.stderr
    assert f"{len(frame.drop_duplicates()):,}" in (tmp_path / "a.html").read_text()


def test_a_scheduler_that_is_not_there():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        run = python("-m", "symrect", "info", "a.csv", "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert run.returncode == 1 and run.stderr.startswith("symrect: error: No Dask scheduler answers")
    assert run.stderr.count("\n") == 1


def test_local_workers_share_the_memory(client):
    limits = [worker["memory_limit"] for worker in client.scheduler_info()["workers"].values()]
    assert len(limits) == 2 and sum(limits) <= usable_memory()


@pytest.mark.parametrize("seed", [0, 1])
def test_the_random_order_is_the_same_as_in_memory(client, frame, seed):
    graphs = (symrect.load(edges, ids="indices") for edges in (dd.from_pandas(frame, npartitions=4), frame))
    far, near = (symrect.partition(graph.arrange("random", seed=seed), 8, algorithm="uni") for graph in graphs)
    assert np.array_equal(far.permutation, near.permutation) and np.array_equal(far.loads, near.loads)


def test_a_lost_scheduler_gives_a_message(tmp_path):
    code = """
import dask.dataframe as dd, pandas as pd, symrect, threading, time
from distributed import Client, LocalCluster
cluster = LocalCluster(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None)
client = Client(cluster.scheduler_address, timeout=1)
frame = dd.from_pandas(pd.DataFrame({"u": range(99), "v": range(99)}), 30)
threading.Timer(1, cluster.close).start()
try:
    symrect.load(frame.map_partitions(lambda part: time.sleep(0.5) or part, meta=frame))
except symrect.SymrectError as error:
    print(error)
"""
    assert "scheduler was lost" in python("-c", code).stdout


def test_workers_spill_into_a_folder_that_sigterm_removes(client):
    folders = [Path(worker["local_directory"]) for worker in client.scheduler_info()["workers"].values()]
    assert len(folders) == 2 and all(whole_file._drafts & set(folder.parents) for folder in folders)
