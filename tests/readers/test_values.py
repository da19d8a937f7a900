"""Values come through every format exactly, and through every order and view."""

import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from helpers import refused

import symrect


def valued(kind, seed=0, n=9):
    random = np.random.default_rng(seed)
    numbers = {
        int: random.integers(-(2**62), 2**62, (n, n)),
        float: random.normal(size=(n, n)) * 10.0 ** random.integers(-30, 30, (n, n)),
        complex: random.normal(size=(n, n)) + 1j * random.normal(size=(n, n)),
    }[kind]
    return numbers * ((random.random((n, n)) < 0.4) | np.eye(n, k=1, dtype=bool))


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def triples(dense):
    return [(u, v, dense[u, v].item()) for u, v in np.argwhere(dense).tolist()]


def digraph(dense):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(dense)))
    graph.add_weighted_edges_from(triples(dense))
    return graph


def frame(dense):
    return pd.DataFrame(triples(dense), columns=["src", "dst", "weight"]).assign(time=1)[
        ["time", "src", "dst", "weight"]
    ]


def rows(dense, start, row, base=1):
    return start + "".join(row.format(u + base, v + base, value) + "\n" for u, v, value in triples(dense))


ANY_KIND = {
    "mtx": lambda dense: saved(lambda file: scipy.io.mmwrite(file, scipy.sparse.coo_array(dense))),
    "mtx array": lambda dense: saved(lambda file: scipy.io.mmwrite(file, dense)),
    "npz": lambda dense: saved(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csc_array(dense))),
    "npy": lambda dense: saved(lambda file: np.save(file, dense)),
    "dense mat": lambda dense: saved(lambda file: scipy.io.savemat(file, {"A": dense})),
    "csv": lambda dense: frame(dense).to_csv(index=False),
    "array": lambda dense: dense,
    "frame": frame,
    "list": triples,
    "networkx": digraph,
}
REAL = {
    "parquet": lambda dense: saved(frame(dense).to_parquet),
    "decimal commas": lambda dense: frame(dense).to_csv(index=False, sep=";", decimal=","),
    "quoted": lambda dense: frame(dense).to_csv(index=False, decimal=",", quoting=1),
    "edges": lambda dense: rows(dense, "", "{} {} {}"),
    "dense text": lambda dense: "".join(" ".join(map(str, row)) + "\n" for row in dense.tolist()),
    "konect": lambda dense: rows(dense, "% asym weighted\n", "{} {} {} 99"),
    "dimacs": lambda dense: rows(dense, f"p sp 9 {np.count_nonzero(dense)}\n", "a {} {} {}"),
    "pajek": lambda dense: rows(dense, "*Vertices 9\n*Arcs\n", "{} {} {}"),
    "graphml": lambda dense: saved(lambda file: nx.write_graphml(digraph(dense), file)),
    "gexf": lambda dense: saved(lambda file: nx.write_gexf(digraph(dense), file)),
    "gml": lambda dense: saved(lambda file: nx.write_gml(digraph(dense), file)),
    "attributes": lambda dense: saved(lambda file: nx.write_edgelist(digraph(dense), file)),
    "json": lambda dense: json.dumps(nx.node_link_data(digraph(dense), edges="links")),
    "jsonl": lambda dense: "\n".join(json.dumps(row) for row in frame(dense).to_dict("records")),
}
CASES = [(name, kind) for kind in (int, float) for name in ANY_KIND | REAL] + [(name, complex) for name in ANY_KIND]


@pytest.mark.parametrize(("name", "kind"), CASES)
def test_values_survive_exactly(read, name, kind):
    dense = valued(kind)
    source = (ANY_KIND | REAL)[name](dense)
    found = (read if isinstance(source, str | bytes) else symrect.load)(source, values=True).arrange().to_scipy()
    assert found.dtype == dense.dtype and np.array_equal(found.toarray(), dense)


def test_formats_with_their_own_ways(read):
    dense = valued(float)
    for content in (
        saved(lambda file: scipy.io.savemat(file, {"A": scipy.sparse.csc_array(dense)})),
        (lambda file: scipy.io.hb_write(file, scipy.sparse.csc_array(dense)) or file.getvalue())(io.StringIO()),
    ):
        assert np.array_equal(read(content, values=True).arrange().to_scipy().toarray(), dense)
    assert read("3 2 1\n2 5\n1 5 3 7\n2 7\n", values=True).arrange().to_scipy().data.tolist() == [5, 5, 7, 7]


@pytest.mark.parametrize("symmetry", ["symmetric", "skew-symmetric", "hermitian"])
def test_a_declared_symmetry_is_mirrored_as_it_says(read, symmetry):
    text = f"%%MatrixMarket matrix coordinate complex {symmetry}\n3 3 2\n2 1 1.5 2\n3 2 0 -1\n"
    assert np.array_equal(
        read(text, values=True).arrange().to_scipy().toarray(),
        scipy.io.mmread(io.StringIO(text)).toarray(),
    )


def test_repeats_add_up_and_a_row_without_a_value_counts_one(read):
    for text in ("a,b,w\n1,2,5\n1,2,\n2,1,0\n", "1 2 5\n1 2\n2 1 0\n2 1 0\n"):
        assert read(text, values=True).arrange().to_scipy().data.tolist() == [6, 0]
    assert read("x y\nx y\ny z\n", values=True).arrange(weighted=True).to_scipy().data.tolist() == [2, 1]
    small = scipy.sparse.coo_array((np.array([100, 100], np.int8), ([0, 0], [1, 1])), (2, 2))
    assert symrect.load(small, values=True).arrange().to_scipy().data.tolist() == [200]


def test_choosing_and_refusing_values(read):
    text = "from,to,km,toll\n1,2,3.5,9\n2,3,4,x\n"
    assert read(text, values="KM").arrange().to_scipy().data.tolist() == [3.5, 4]
    for values, message in (("toll", "Line 3: the value 'x' is not a number"), ("cost", "no column.*km")):
        for content in (text, text.replace("1,2", "a,2")):
            with refused(message):
                read(content, values=values)
    with refused("Weights need the values"):
        read(text).arrange(weighted=True)
    with refused("NaN or infinite"):
        read("1 2 inf\n2 3 1\n3 1 1\n1 3 1\n", values=True).arrange(weighted=True)


@pytest.mark.parametrize("kind", [int, float, complex])
@pytest.mark.parametrize("view", ["stored", "symmetric", "upper"])
def test_orders_and_views(kind, view):
    for seed in range(10):
        dense = valued(kind, seed)
        dense[1, 0] = -dense[0, 1]  # a tie
        graph = symrect.load(dense, values=True)
        matrix = graph.arrange(["nat", "deg", "random"][seed % 3], view)
        expected = dense[np.ix_(matrix.permutation, matrix.permutation)]
        if view != "stored":
            pick = np.vectorize(lambda a, b: max(a, b, key=lambda x: (abs(x), x.real, x.imag)), [dense.dtype])
            expected = pick(expected, expected.T) if view == "symmetric" else np.triu(pick(expected, expected.T), 1)
        assert np.array_equal(matrix.to_scipy().toarray(), expected)
        assert ("different values" in " ".join(graph.notes)) == (view != "stored")


@pytest.mark.parametrize("entries", [2, 3, 4])
def test_a_few_complex_edges_are_not_taken_for_a_matrix(entries, tmp_path):
    values = np.where(np.arange(4) < entries, [1 + 2j, 3j, 4, -1j], 0).reshape(2, 2)
    symrect.export(symrect.partition(symrect.load(values, values=True), 1), tmp_path / "a.csv", "edges")
    graph = symrect.load(tmp_path / "a.csv", values=True)
    assert np.array_equal(graph.arrange().to_scipy().toarray(), values)
