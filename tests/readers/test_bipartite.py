"""`bipartite=True`: sources are rows, targets are columns, and each side has its own ids."""

import gzip
import io
import json
import lzma

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse
import writers
from helpers import dense, edges, refused, table

import symrect
from symrect.cli import main
from symrect.out_of_core.files import load_distributed
from symrect.readers.options import ReadOptions
from symrect.sample_data import build, sample_path

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# The ids overlap, have gaps and are out of order. One pair repeats, and one has the same id twice.
RATINGS = [(7, 3, 2), (3, 3, 5), (7, 40, 1), (1, 9, 4), (3, 7, 3), (7, 3, 2), (1, 40, 2)]
MATRIX = [[0, 0, 4, 2], [5, 3, 0, 0], [4, 0, 0, 1]]
FRAME = pd.DataFrame(RATINGS, columns=["user", "film", "rating"])
SQUARE = [(1, 5), (2, 6), (3, 7), (1, 6), (3, 5)]


def text(row, head=""):
    return head + "".join(row.format(*rating) + "\n" for rating in RATINGS)


def written(write):
    write(output := io.BytesIO())
    return output.getvalue()


def sides(graph):
    return graph.labels.tolist(), graph.col_labels.tolist()


FILES = {
    "a.txt": lambda: text("{} {} {}"),
    "a.csv": lambda: text("{},{},{}", "userId,movieId,rating\n"),
    "quoted.csv": lambda: text('"{}.0";"0{}";{}', "user;film;rating\n"),
    "networkx.edges": lambda: text("{} {} {{'weight': {}}}"),
    "a.tsv.gz": lambda: gzip.compress(text("{}\t{}\t{}").encode()),
    "snap.txt": lambda: text("{} {} {}", "# Undirected graph\n"),
    "gephi.csv": lambda: text("{},{},Undirected,{}", "Source,Target,Type,Weight\n").replace("Undi", "Di", 1),
    **{f"out.{kind}": lambda kind=kind: text("{} {} {}", f"% {kind} weighted\n") for kind in ("bip", "asym", "sym")},
    "a.parquet": lambda: written(FRAME.to_parquet),
    "a.feather": lambda: written(FRAME.to_feather),
    "a.xlsx": lambda: written(lambda file: FRAME.to_excel(file, index=False, engine="openpyxl")),
    "a.jsonl": lambda: FRAME.to_json(orient="records", lines=True),
    "a.json": lambda: json.dumps(RATINGS, indent=1),
    "a.npy": lambda: written(lambda file: np.save(file, RATINGS)),
    "a.npz": lambda: written(lambda file: np.savez(file, src=FRAME.user, dst=FRAME.film, weight=FRAME.rating)),
}
OBJECTS = {
    "frame": (FRAME, {}),
    "texts": (FRAME.astype({"film": str}), {}),
    "undirected": (FRAME.assign(type="Undirected"), {}),
    "series": (FRAME.set_index(["user", "film"]).rating, {}),
    "arrow": (pa.table(FRAME), {}),
    "triples": (RATINGS, {}),
    "columns": (tuple(np.array(RATINGS).T), {}),
    "array": (np.array(RATINGS), {"format": "edges"}),
}


def assert_ratings(graph, values):
    assert sides(graph) == ([1, 3, 7], [3, 7, 9, 40])
    assert np.array_equal(dense(graph), MATRIX if values else np.sign(MATRIX))


@pytest.mark.parametrize("values", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_every_file_of_edges(read, name, values):
    graph = read(FILES[name](), name, bipartite=True, values=values)
    assert_ratings(graph, values)
    assert any("not mirrored" in note for note in graph.notes) == (name in ("snap.txt", "gephi.csv", "out.sym"))


@pytest.mark.parametrize("values", [False, True])
@pytest.mark.parametrize("name", OBJECTS)
def test_every_object_of_edges(name, values):
    source, options = OBJECTS[name]
    assert_ratings(symrect.load(source, bipartite=True, values=values, **options), values)
    assert FRAME.to_numpy().tolist() == list(map(list, RATINGS))


@pytest.mark.parametrize("format", ["int32", "int64"])
def test_binary_pairs(read, format):
    assert_ratings(read(np.array(RATINGS, format)[:, :2].tobytes(), format=format, bipartite=True), False)


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_folder_of_parts(tmp_path, kind):
    for k, part in enumerate((FRAME[:3], FRAME[3:])):
        getattr(part, f"to_{kind}")(tmp_path / f"part-{k}.{kind}", index=False)
    assert_ratings(symrect.load(tmp_path, bipartite=True, values=True), True)


@pytest.mark.parametrize(
    ("pairs", "options", "rows", "cols"),
    [
        ([("b", "a"), ("a", "c"), ("c", "b"), ("a", "a")], {}, ["b", "a", "c"], ["a", "c", "b"]),
        ([(k, "yx"[k % 2]) for k in range(40, 0, -1)], {}, list(range(1, 41)), ["y", "x"]),
        ([("y", 9), ("x", 2), ("NA", 9)], {}, ["y", "x", "NA"], [2, 9]),
        ([(2**70, 5), (-4, 1)], {}, [-4, 2**70], [1, 5]),
        ([("7", "07"), ("07", "3")], {"ids": "labels"}, ["7", "07"], ["07", "3"]),
        ([(2, 0), (1, 4)], {"ids": "indices"}, [0, 1, 2], [0, 1, 2, 3, 4]),
        ([("1", "2"), ("0", "0")], {"ids": "indices"}, [0, 1], [0, 1, 2]),
    ],
)
def test_each_side_is_numbered_by_itself(read, pairs, options, rows, cols):
    csv = "source,target\n" + "".join(f"{u},{v}\n" for u, v in pairs)
    for graph in (read(csv, bipartite=True, **options), symrect.load(pairs, bipartite=True, **options)):
        assert sides(graph) == (rows, cols)
        assert {(str(u), str(v)) for u, v in edges(graph)} == {(str(u), str(v)) for u, v in pairs}


def test_two_spellings_of_an_accent_merge_within_a_side(read):
    graph = read("source,target\n\xe9,e\u0301\ne\u0301,x\nb,x\n", bipartite=True)
    assert sides(graph) == (["\xe9", "b"], ["e\u0301", "x"]) and dense(graph).tolist() == [[1, 1], [0, 1]]


def test_a_fault_in_the_ids_names_its_own_side(read):
    pairs = [("NA", "1"), ("b", "2"), ("c", "3"), ("d", "NA")]
    with refused("Line 5 has a missing id: 'NA'"):
        read("source,target\n" + "".join(f"{u},{v}\n" for u, v in pairs), bipartite=True)
    with refused("Row 4 has a missing id: 'NA'"):
        symrect.load(pairs, bipartite=True)
    with refused("Column ids cannot serve as indices, because some are not integers"):
        symrect.load([(1, "a"), (2, "b")], bipartite=True, ids="indices")
    with refused("Row ids cannot serve as indices, because some are negative"):
        symrect.load([(-1, 2), (2, 3)], bipartite=True, ids="indices")


def test_a_first_row_that_may_be_a_header_is_still_doubted(read):
    with pytest.warns(UserWarning, match="may be a header"):
        read("who,what\n" + "".join(f"{u},{v}\n" for u in ("ann", "bo", "cy") for v in ("tea", "jam")), bipartite=True)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.adjlist", "b x a\nc\na a\n"),
        ("a.sif", "b pp x a\nc\na pp a\n"),
        ("a.json", '{"b": ["x", "a"], "c": [], "a": ["a"]}'),
    ],
)
def test_a_list_of_neighbours_is_a_row(read, name, content):
    graph = read(content, name, bipartite=True)
    assert sides(graph) == (["b", "c", "a"], ["x", "a"]) and dense(graph).tolist() == [[1, 1], [0, 0], [0, 1]]


def test_json_that_lists_no_nodes(read):
    links = [{"source": u, "target": v, "weight": w} for u, v, w in [("b", "a", 2), ("a", "a", 3)]]
    graph = read(json.dumps({"edges": links}), bipartite=True, values=True)
    assert sides(graph) == (["b", "a"], ["a"]) and dense(graph).tolist() == [[2], [3]]
    assert sides(read('{"ann": ["tea", "jam"], "bo": ["tea"]}', bipartite=True)) == (["ann", "bo"], ["tea", "jam"])


MATRICES = ["mtx", "mtx_array", "konect", "harwell_boeing", "adjacency_csv", "npz", "mat", "npy", "csr_parts"]
RING = np.roll(np.eye(6, dtype=int), 1, axis=0) + np.roll(np.eye(6, dtype=int), -1, axis=0)


@pytest.mark.parametrize("writer", MATRICES)
def test_a_square_matrix_keeps_its_entries_and_gets_two_sides(read, writer):
    matrix = np.triu(RING)
    graph = read(getattr(writers, writer)(matrix), bipartite=True)
    assert np.array_equal(dense(graph), matrix) and graph._data.has_separate_sides


def test_only_a_matrix_that_is_stored_as_symmetric_is_mirrored(read):
    stored = read("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", bipartite=True)
    listed = read("% sym unweighted\n% 1 2 2\n2 1\n", bipartite=True)
    assert dense(stored).tolist() == [[0, 1], [1, 0]] and dense(listed).tolist() == [[0, 0], [1, 0]]


@pytest.mark.parametrize("cols", [["x", "y", "z"], ["c", "a", "b"], ["w", "x", "y", "z"]])
def test_a_dense_table_keeps_the_labels_of_both_sides(read, cols):
    frame = pd.DataFrame(np.eye(3, len(cols), dtype=int), ["a", "b", "c"], cols)
    for graph in (read(frame.to_csv(), bipartite=True), symrect.load(frame, format="dense", bipartite=True)):
        assert sides(graph) == (["a", "b", "c"], cols) and np.array_equal(dense(graph), frame)


def test_a_pajek_network_with_two_modes(read):
    start = '*Vertices 5 2\n1 "a"\n2 "b"\n3 "x"\n4 "y"\n5 "z"\n*Edges\n1 3 2\n5 2 7\n'
    graph = read(start, bipartite=True, values=True)
    assert sides(graph) == (["a", "b"], ["x", "y", "z"]) and dense(graph).tolist() == [[2, 0, 0], [0, 0, 7]]
    assert sides(read("*Vertices 3 1\n*Matrix\n1 0\n", bipartite=True)) == ([1], [2, 3])
    assert (whole := read(start)).shape == (5, 5) and "--bipartite" in " ".join(whole.notes)
    with refused("vertices 3 and 4 of one mode"):
        read(start + "3 4 1\n", bipartite=True)


@pytest.mark.parametrize("writer", ["metis", "dimacs", "graphml", "gexf", "gml", "pajek", "node_link"])
def test_a_file_that_declares_one_set_of_vertices_is_refused(read, writer):
    with refused("declares one set of vertices.*--bipartite"):
        read(getattr(writers, writer)(RING), bipartite=True)


def test_other_refusals(tmp_path):
    with refused("declares one set of vertices"):
        symrect.load(nx.path_graph(3), bipartite=True)
    with refused("Load its source again, with bipartite=True"):
        symrect.load(symrect.load(SQUARE, columns=(0, 1)), bipartite=True)
    with refused("bipartite is True or False, not 'yes'"):
        symrect.load(SQUARE, bipartite="yes")
    FRAME.to_csv(path := tmp_path / "a.csv", index=False)
    with refused("--bipartite.* does not run on Dask"):
        load_distributed(str(path), ReadOptions(bipartite=True), False)
    with refused("--bipartite.* does not run on Dask"):
        symrect.load(pytest.importorskip("dask.dataframe").from_pandas(FRAME), bipartite=True)


@pytest.mark.parametrize(
    "setting", [{"view": "symmetric"}, {"view": "upper"}, {"order": "deg"}, {"order": "deg-desc"}, {"order": "rcm"}]
)
def test_a_square_graph_is_not_taken_as_one_set(read, setting):
    for source in (SQUARE, scipy.sparse.csr_array(RING)):
        with refused(f"The {next(iter(setting.values()))} .* read as bipartite"):
            symrect.load(source, bipartite=True).arrange(**setting)
    # Without the option, a KONECT file of two sides that is square has every view and order.
    assert read("% bip\n" + "".join(f"{u} {v}\n" for u, v in SQUARE)).arrange(**setting).shape == (3, 3)


def test_a_square_graph_gets_a_recommendation():
    ranking = symrect.recommend(symrect.load(SQUARE, bipartite=True), p=2, budget=0.01, time_limit=0.01)
    assert set(ranking["algorithm"]) == {"uni", "ptc", "opt", "bal", "chk"}
    assert "deg" not in set(ranking["order"])


def test_the_command_line_and_saved_results(tmp_path, capsys):
    FRAME.to_csv(path := tmp_path / "a.csv", index=False)
    saved = tmp_path / "cuts.json"
    assert main(["export", str(path), "--bipartite", "-p", "2", "--algorithm", "nic", "-o", str(saved)]) == 0
    written = json.loads(saved.read_text())
    assert (written["bipartite"], written["format_version"]) == (True, 1)
    assert_ratings(symrect.load_result(saved, path).matrix.graph, False)
    capsys.readouterr()
    assert main(["partition", str(path), "--result", str(saved), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["loads"] == written["loads"]
    with refused("saved for 'a.csv' read with bipartite=True"):
        symrect.load_result(saved, symrect.load(path, columns=(0, 1)))


def test_the_sample_is_what_its_seed_gives():
    assert lzma.decompress(sample_path("ratings").read_bytes()).decode() == build.ratings()
    matrix = dense(symrect.load("sample:ratings", values=True))
    assert matrix.shape == (3000, 1200) and matrix.any(axis=0).all() and matrix.any(axis=1).all()
    assert np.unique(matrix).tolist() == [0, 1, 2, 3, 4, 5]


def test_real_files(datasets):
    rows = [row for row in table(datasets / "misreads/expected.tsv") if "bipartite" in row["options"]]
    assert rows
    for row in rows:
        options = json.loads(row["options"])
        graph = symrect.load(datasets / "misreads" / row["file"], **options)
        assert (*graph.shape, graph.nnz) == tuple(int(row[name]) for name in ("rows", "cols", "nnz"))
        assert graph.arrange().to_scipy().sum() == float(row["value_sum"])
    votes = datasets / "graphs/wiki-Vote.txt.gz"
    assert edges(symrect.load(votes, bipartite=True)) == edges(symrect.load(votes))
