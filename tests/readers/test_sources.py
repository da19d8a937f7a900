"""Objects in memory, names, and limits."""

import gzip
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from helpers import edges, refused

import symrect
from symrect.runtime.progress import monitored
from symrect.sample_data import SAMPLES

HUGE = 10**12
PACKED = gzip.compress(b"# Directed graph\n1\t2\n2\t3\n3\t4\n")


@pytest.mark.parametrize("kind", ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"])
def test_sparse_formats(kind):
    assert edges(symrect.load(scipy.sparse.eye_array(3, k=1).asformat(kind))) == {(0, 1), (1, 2)}


def test_a_stored_zero_counts_and_a_dense_zero_does_not():
    matrix = scipy.sparse.coo_array(([0.0, 1, -1], ([0, 1, 1], [1, 0, 0])), (2, 2))
    assert (symrect.load(matrix).nnz, symrect.load(matrix.toarray()).nnz) == (2, 0)


def test_data_frames():
    frame = pd.DataFrame({"w": [0.5, 1], "Target": ["b", "c"], "Source": ["a", "b"]})
    assert edges(symrect.load(frame)) == {("a", "b"), ("b", "c")}
    numbers = pd.DataFrame({"u": [30, 10, 10], "v": [10, 20, 30]})
    assert symrect.load(numbers).labels.tolist() == [10, 20, 30]
    assert numbers["u"].tolist() == [30, 10, 10]
    with refused("Row 2 has a missing id"):
        symrect.load(pd.DataFrame({"u": [1, None, 2], "v": [2, 3, 4]}))


def test_networkx():
    graph = nx.Graph([("a", (1, 2))])
    graph.add_node("alone")
    loaded = symrect.load(graph)
    assert loaded.shape == (3, 3) and edges(loaded) == {("a", (1, 2)), ((1, 2), "a")}
    assert symrect.load(nx.MultiDiGraph([(1, 2), (1, 2)])).nnz == 1


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("missing.mtx", "No such file"),
        (".", "folder"),
        (42, "Cannot load a int"),
        (np.ones(3), "two dimensions"),
        ("sample:none", "Unknown sample"),
        ("snap:../x", "not the name of a graph"),
        ("suitesparse:cit-HepTh", "not the name of a graph"),
        ("ftp://example.invalid/a.mtx", "Addresses are not loaded"),
    ],
)
def test_bad_sources(source, message):
    with refused(message):
        symrect.load(source)


def test_samples():
    sizes = {name: symrect.load(f"sample:{name}").shape[0] for name in SAMPLES}
    assert sizes == {"wordnet": 117_659, "rmat": 2**14, "minnesota": 2642, "airfoil": 4253, "ratings": 3000, "toy": 16}


@pytest.mark.parametrize(
    "text",
    [
        f"%%MatrixMarket matrix coordinate pattern general\n{HUGE} {HUGE} 1\n1 1\n",
        f"%%MatrixMarket matrix array real general\n{HUGE} {HUGE}\n1\n",
        f"p edge {HUGE} 1\ne 1 2\n",
        f"*Vertices {HUGE}\n*Arcs\n1 2\n",
        f"% asym\n% 1 {HUGE} {HUGE}\n1 2\n",
        f"Title\n 2 1 1 0\npua {HUGE} {HUGE} 2 0\n(4I1) (2I1)\n1233\n23\n",
    ],
)
def test_a_tiny_file_that_declares_a_huge_graph_is_refused(read, text):
    with refused("1,000,000,000,000 vertices, above the limit"):
        read(text)


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        ("VERTICES", "SYMRECT_MAX_VERTICES"),
        ("ENTRIES", "SYMRECT_MAX_ENTRIES"),
        ("UNPACKED", "unpacks to"),
        ("MEMORY", "too large for memory.*--dask"),
    ],
)
def test_limits_are_adjustable(read, monkeypatch, variable, message):
    monkeypatch.setenv(f"SYMRECT_MAX_{variable}", "2")
    with refused(message):
        read(PACKED)


@pytest.fixture
def site(monkeypatch):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            body = b"<html>Log in</html>" if "portal" in self.path else PACKED
            self.send_response(404 if "missing" in self.path else 200)
            if "unmeasured" in self.path:
                body = body[:-5]
            else:
                self.send_header("Content-Length", str(len(body) + 9 * ("broken" in self.path)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        for name in ("SYMRECT_SNAP_URL", "SYMRECT_SUITESPARSE_URL"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{server.server_port}")
        server.asked = asked
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("snap:cit-HepTh", "/data/cit-HepTh.txt.gz"),
        ("snap:com-LiveJournal", "/data/bigdata/communities/com-lj.ungraph.txt.gz"),
        ("suitesparse:SNAP/cit-HepTh", "/MM/SNAP/cit-HepTh.tar.gz"),
    ],
)
def test_a_download_shows_progress_and_is_cached(site, name, path):
    steps = []
    with monitored(progress=lambda *step: steps.append(step)):
        assert symrect.load(name).nnz == symrect.load(name).nnz == 3
    assert site.asked == [path]
    assert (f"Downloading {name}", 1.0) in steps


@pytest.mark.parametrize(
    ("name", "message"),
    [("missing", "no such graph"), ("broken", "broke off"), ("unmeasured", "broke off"), ("portal", "login page")],
)
def test_a_failed_download_leaves_no_file(site, tmp_path, name, message):
    with refused(message):
        symrect.load(f"snap:{name}")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_offline(site):
    site.shutdown()
    site.server_close()
    with refused("could not be downloaded.*offline"):
        symrect.load("snap:cit-HepTh")


def test_a_mirror_in_a_folder_and_a_download_unpacked_for_dask(monkeypatch, tmp_path):
    from symrect.out_of_core.files import load_distributed
    from symrect.readers.options import ReadOptions

    (tmp_path / "mirror/data").mkdir(parents=True)
    (tmp_path / "mirror/data/big.txt.gz").write_bytes(PACKED)
    monkeypatch.setenv("SYMRECT_SNAP_URL", str(tmp_path / "mirror"))
    monkeypatch.setattr("symrect.out_of_core.files._LARGEST_UNSPLIT", 40)
    assert load_distributed("snap:big", ReadOptions(), False).nnz == 3
    (tmp_path / "downloads/snap/big.txt.gz").write_bytes(PACKED[:-5])
    with refused("removed from the cache"):
        symrect.load("snap:big")
    assert symrect.load("snap:big").nnz == 3
