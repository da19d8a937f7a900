"""The rules that hold in every format: which values, which number, which ends, and what a file declares."""

import csv
import io
import json
import zipfile

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from helpers import edges, refused

import symrect
from symrect.cli import main
from symrect.out_of_core.files import load_distributed
from symrect.readers.files import read_file
from symrect.readers.options import ReadOptions

PAIRS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 0), (4, 5), (5, 6), (6, 1), (3, 6), (6, 2), (1, 5)]
WEIGHTS = [2.5, 4, 1.5, 3, 7, 0.5, 2, 6, 8.25, 5, 9, 3]
TIMES = [1_600_000_000 + 977 * k for k in range(12)]
FRAME = pd.DataFrame(PAIRS, columns=["source", "target"])
MATRIX = scipy.sparse.coo_array((WEIGHTS, tuple(np.transpose(PAIRS)))).toarray()
NAMES = ["ash", "birch", "cedar", "elm", "fir", "oak", "yew"]


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


def harwell_boeing(matrix):
    scipy.io.hb_write(file := io.StringIO(), scipy.sparse.csc_matrix(matrix))
    return file.getvalue()


def lines(frame, row, top=""):
    return top + "".join(row.format(*cells) + "\n" for cells in frame.astype(object).to_numpy())


def records(frame):
    return [{key: x for key, x in row.items() if x == x} for row in frame.to_dict("records")]


def triples(frame):
    return [(row.pop("source"), row.pop("target"), row) for row in records(frame)]


def digraph(frame):
    graph = nx.DiGraph()
    graph.add_nodes_from(sorted({*frame.source, *frame.target}))
    graph.add_edges_from(triples(frame))
    return graph


def nested(frame):
    return [{"source": u, "target": v, "properties": row} for u, v, row in triples(frame)]


# Each takes a table with the columns `source` and `target`, and keeps the names of its other columns.
NAMED = {
    "csv": lambda frame: frame.to_csv(index=False),
    "csv with an index": lambda frame: frame.to_csv(),
    "quoted tsv": lambda frame: frame.to_csv(index=False, sep="\t", quoting=csv.QUOTE_ALL),
    "semicolons": lambda frame: frame.to_csv(index=False, sep=";", decimal=","),
    "commented header": lambda frame: "# " + frame.to_csv(index=False, sep=" ", na_rep="NA"),
    "parquet": lambda frame: saved(frame.to_parquet),
    "parquet with a struct": lambda frame: saved(pd.DataFrame(nested(frame)).to_parquet),
    "feather": lambda frame: saved(frame.to_feather),
    "xlsx": lambda frame: saved(lambda file: frame.to_excel(file, index=False, engine="openpyxl")),
    "npz": lambda frame: saved(lambda file: np.savez(file, **{k: np.array(x.tolist()) for k, x in frame.items()})),
    "records": lambda frame: json.dumps(records(frame)),
    "jsonl": lambda frame: "\n".join(map(json.dumps, nested(frame))),
    "node-link": lambda frame: json.dumps(nx.node_link_data(digraph(frame), edges="links")),
    "adjacency": lambda frame: json.dumps(nx.adjacency_data(digraph(frame))),
    "cytoscape": lambda frame: json.dumps(nx.cytoscape_data(digraph(frame))),
    "graphml": lambda frame: saved(lambda file: nx.write_graphml(digraph(frame), file)),
    "gexf": lambda frame: saved(lambda file: nx.write_gexf(digraph(frame), file)),
    "gml": lambda frame: saved(lambda file: nx.write_gml(digraph(frame), file)),
    "dicts": lambda frame: saved(lambda file: nx.write_edgelist(digraph(frame), file)),
    "dicts after commas": lambda frame: saved(lambda file: nx.write_edgelist(digraph(frame), file, delimiter=",")),
    "frame": lambda frame: frame,
    "networkx": digraph,
    "igraph": lambda frame: igraph.Graph.DataFrame(frame),
    "triples": triples,
    "keyed triples": lambda frame: [(u, v, 0, row) for u, v, row in triples(frame)],
}
UNNAMED = {
    "spaces": lambda frame: frame.to_csv(index=False, header=False, sep=" "),
    "commas": lambda frame: frame.to_csv(index=False, header=False),
    "tuples": lambda frame: list(frame.itertuples(index=False, name=None)),
    "one line of JSON": lambda frame: frame.to_json(orient="values"),
    "lines of JSON": lambda frame: "\n".join(map(json.dumps, frame.itertuples(index=False, name=None))),
    "npy": lambda frame: saved(lambda file: np.save(file, frame.to_numpy())),
}


def load(source, **options):
    return symrect.load(stream(source) if isinstance(source, str | bytes) else source, **options)


def stream(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def dense(graph):
    return graph.arrange().to_scipy().toarray()


def values_by_edge(graph):
    entries = graph.arrange().to_scipy().tocoo()
    ends = zip(graph.labels[entries.row].tolist(), graph.col_labels[entries.col].tolist(), strict=True)
    return dict(zip(ends, entries.data.tolist(), strict=True))


def assert_values(graph, expected, doubt=None, pairs=PAIRS):
    assert values_by_edge(graph) == dict(zip(pairs, expected, strict=True))
    assert doubt in " ".join(graph.warnings) if doubt else not graph.warnings


@pytest.mark.parametrize("name", NAMED)
def test_which_values(name):
    def read(values=True, **columns):
        return load(NAMED[name](FRAME.assign(**columns)), values=values)

    ones, others = [1] * 12, WEIGHTS[::-1]
    assert_values(read(SUID=range(70, 82), layer=2, km=others, edgeWeight=WEIGHTS), WEIGHTS)
    assert_values(read(edge_id=range(12), timestamp=TIMES, networkx_key=0), ones)
    assert_values(read(weight=[np.nan, *WEIGHTS[1:]]), [1, *WEIGHTS[1:]])
    assert_values(read(km=WEIGHTS, toll=others), WEIGHTS, "'km', 'toll'")
    assert_values(read("toll", km=WEIGHTS, toll=others), others)
    assert_values(read(seen=TIMES), ones, "'seen'. None was taken")
    assert_values(read(price=[f"${x}" for x in WEIGHTS]), ones, "'price'. None was taken")
    assert not read(False, km=WEIGHTS, toll=others).warnings


@pytest.mark.parametrize("name", UNNAMED)
def test_which_values_without_names(name):
    def read(**columns):
        return load(UNNAMED[name](FRAME.assign(**columns)), values=True)

    assert_values(read(a=WEIGHTS), WEIGHTS)
    assert_values(read(a=TIMES), [1] * 12, "column 2. None was taken")
    assert_values(read(key=0), [1] * 12, "column 2. None was taken")
    assert_values(read(a=range(1, 13)), range(1, 13), "The likeliest is column 2")
    assert values_by_edge(read(a=WEIGHTS, b=TIMES)) == dict(zip(PAIRS, WEIGHTS, strict=True))


@pytest.mark.parametrize("seed", range(8))
def test_a_random_graph_with_decoys_is_right_doubted_or_refused_everywhere(seed):
    random = np.random.default_rng(seed)
    pairs = [(u, v) for u, v in np.argwhere(random.random((12, 12)) < 0.3).tolist() if u != v]
    pairs = sorted({*pairs, *((k, (k + 1) % 12) for k in range(12))})
    m = len(pairs)
    weights = (random.integers(1, 40_000, m) / random.choice([1, 4, 8])).tolist()
    decoys = {
        "SUID": random.permutation(m) + 70,
        "edge_id": np.arange(m),
        "created_at": 1_500_000_000 + random.integers(10**8, size=m),
        "year": random.integers(1990, 2025, m),
        "layer": random.integers(1, 4, m),
        "lanes": random.integers(1, 6, m),
        "p_value": random.random(m),
        "remark": random.choice(["old", "new"], m),
    }
    columns = {key: decoys[key] for key in random.choice(list(decoys), seed % 4, replace=False).tolist()}
    columns[["weight", "Edge_Weight", "value", "flow"][seed // 2 % 4]] = weights
    frame = pd.DataFrame(pairs, columns=["source", "target"])
    frame = frame.assign(**{key: columns[key] for key in random.permutation(list(columns)).tolist()})
    plain = pd.DataFrame({"u": frame.source + 1, "v": frame.target + 1, "w": weights})
    matrix = scipy.sparse.coo_array((weights, tuple(np.transpose(pairs))))
    sources = {name: write(frame) for name, write in NAMED.items()}
    sources |= {name: write(frame.select_dtypes("number")) for name, write in UNNAMED.items()}
    own_places = {
        "mtx": lines(plain, "{} {} {}", f"%%MatrixMarket matrix coordinate real general\n12 12 {m}\n"),
        "konect": lines(plain, "{} {} {} 1600000000", "% asym posweighted\n"),
        "dimacs": lines(plain, "a {} {} {}", f"p sp 12 {m}\n"),
        "pajek": lines(plain, "{} {} {} c Blue", "*Vertices 12\n*Arcs\n"),
        "thousands": lines(plain, "{}\t{}\t{:,.4f}", "from\tto\tweight\n"),
        "mtx array": saved(lambda file: scipy.io.mmwrite(file, matrix.toarray())),
        "harwell-boeing": harwell_boeing(matrix),
        "dense": pd.DataFrame(matrix.toarray()).to_csv(),
        "scipy": saved(lambda file: scipy.sparse.save_npz(file, matrix)),
        "matlab": saved(lambda file: scipy.io.savemat(file, {"A": matrix})),
    }
    for name, source in (sources | own_places).items():
        graph = load(source, values=True)
        right = np.array_equal(dense(graph), matrix.toarray())
        assert right or graph.warnings, name
        if name in own_places or (name in NAMED and "flow" not in frame):
            assert right and not graph.warnings, name
        if isinstance(source, str | bytes):
            unasked = read_file(stream(source), "a", ReadOptions(values=True, only_if_present=True))
            assert not unasked._data.has_values or np.array_equal(dense(unasked), matrix.toarray()), name


@pytest.mark.parametrize(
    ("name", "write"),
    [
        *((name, NAMED[name]) for name in ("csv", "parquet", "records", "graphml", "dicts", "frame", "triples")),
        ("another name", lambda frame: frame.rename(columns={"weight": "km"}).to_csv(index=False)),
        ("another name in Parquet", lambda frame: saved(frame.rename(columns={"weight": "km"}).to_parquet)),
        ("blank cells", lambda frame: frame.to_csv(index=False, header=False)),
        ("short rows", lambda frame: lines(frame, "{} {} {}").replace(" nan", "")),
        ("konect", lambda frame: lines(frame, "{} {} {}", "% asym\n").replace(" nan", "")),
    ],
)
def test_values_that_start_far_down(name, write):
    pairs = [(k // 20 + 1, k % 20 + 1) for k in range(300)]
    frame = pd.DataFrame(pairs, columns=["source", "target"]).assign(weight=[np.nan] * 298 + [2.5, 7])
    assert_values(load(write(frame), values=True), [1] * 298 + [2.5, 7], pairs=pairs)


def test_a_declared_default_stands_for_a_blank():
    graphml = (
        '<graphml><key id="d" for="edge" attr.name="weight"><default>10</default></key><graph edgedefault="directed">'
    )
    graphml += '<node id="0"/><node id="1"/><edge source="0" target="1"><data key="d"> </data></edge></graph></graphml>'
    gexf = '<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" title="weight">'
    gexf += '<default>10</default></attribute></attributes><nodes><node id="0"/><node id="1"/></nodes>'
    for text in (graphml, gexf + '<edges><edge source="0" target="1"/></edges></graph></gexf>'):
        assert_values(load(text, values=True), [10], pairs=[(0, 1)])


def with_cells(cells, delimiter="\t", ids="{}"):
    rows = [("source", "target", "weight"), *((ids.format(k), ids.format(k + 1), x) for k, x in enumerate(cells))]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("ids", ["{}", "v{}"])
@pytest.mark.parametrize(
    ("cells", "delimiter", "expected", "doubted"),
    [
        (["1,250", "980", "12,400"], ",", [1250, 980, 12400], True),
        (["1,250", "980", "12,400"], ";", [1.25, 980, 12.4], True),
        (["1.250", "980", "12.400"], "\t", [1.25, 980, 12.4], True),
        (["1.250", "", "12.400"], ",", [1.25, 1, 12.4], False),
        (["1,250", "2.5", "-1,000,000"], "\t", [1250, 2.5, -(10**6)], False),
        (["1.250", "2,5", "1.000,75"], ";", [1250, 2.5, 1000.75], False),
        (["1,250", "0,125", "NA"], "\t", [1.25, 0.125, 1], False),
        (["1.250", "1.000.000", "null"], ";", [1250, 10**6, 1], False),
        (["1 250", "1'000", "\N{MINUS SIGN}3", "NaN"], ";", [1250, 1000, -3, 1], False),
    ],
)
def test_one_convention_for_a_column(cells, delimiter, expected, doubted, ids):
    graph = load(with_cells(cells, delimiter, ids), values=True)
    assert graph.arrange().to_scipy().data.tolist() == expected
    assert ["--decimal" in warning for warning in graph.warnings] == [True] * doubted


def test_the_convention_is_judged_on_all_rows_or_named(monkeypatch):
    monkeypatch.setattr("symrect.readers.sources.source._CHUNK", 2**10)
    graph = load(with_cells(["1.250"] * 500 + ["2,5"]), values=True)
    assert graph.arrange().to_scipy().sum() == 500 * 1250 + 2.5 and not graph.warnings
    for source in (with_cells(["1,250", "3"]), [(0, 1, "1,250"), (1, 2, 3)]):
        assert_values(load(source, values=True, decimal="comma"), [1.25, 3], pairs=[(0, 1), (1, 2)])
        assert_values(load(source, values=True, decimal="."), [1250, 3], pairs=[(0, 1), (1, 2)])
    with refused("Line 503: the value '2,5' is not a number with the column's decimal mark"):
        load(with_cells(["0.5"] * 501 + ["2,5"]), values=True)
    with refused("Line 503: the value '2,5'"):
        load(with_cells(["0.5"] + ["7"] * 500 + ["2,5"] * 300), values=True)
    assert "cut values" in load("from,to,weight\n1,2,1,250\n2,3,980\n3,1,75\n", values=True).warnings[0]


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (with_cells(["2", "#DIV/0!", "3"]), "Line 3: the value '#DIV/0!'"),
        (with_cells(["2", "#N/A", "3"], " "), "Line 3: the value '#N/A'"),
        (with_cells(["2", "#VALUE!", "3"], " ", "v{}"), "Line 3: the value '#VALUE!'"),
        (with_cells(["2", "(2)", "3"], ","), r"Line 3: the value '\(2\)'"),
        (workbook([["from", "to", "weight"], [1, 2, 2], [2, 3, "#REF!"]]), "Line 3: the value '#REF!'"),
        (workbook([["from", "to", "weight"], [1, 2, "=A2*2"], [2, 3, 1]]), "Line 2: the value '=A2"),
        ("one,other,flow\na,b,n/a\n" + "".join(f"b,c{k},2\n" for k in range(5)), "Line 2: the value 'n/a'"),
        ("*Vertices 3\n*Arcs\n1 2 4\n2 3 #NUM!\n", "Edge 2: the value '#NUM!'"),
        ("1 2 {'weight': 2}\n2 3 {'weight': 'heavy'}\n", "Line 2: the value 'heavy'"),
        ('{"links": [{"source": 1, "target": 2, "weight": [3]}]}', r"Item 1: the value \[3\]"),
    ],
    ids=lambda value: repr(value[-12:]),
)
def test_a_cell_that_is_no_number_is_refused_with_its_place(content, place):
    with refused(place):
        load(content, values=True)
    unasked = read_file(stream(content), "a", ReadOptions(values=True, only_if_present=True))
    assert not unasked._data.has_values and "were left out" in " ".join(unasked.notes)


@pytest.mark.parametrize("top", ["from,to,weight\n,,kg\n", "from,to,weight\nid,id,[m/s]\n", "a,b,flow\n-,-,t\n"])
@pytest.mark.parametrize("ids", ["{}", "v{}"])
def test_a_row_of_units(top, ids):
    graph = load(lines(FRAME.assign(w=WEIGHTS), f"{ids},{ids},{{}}", top), values=True)
    assert sorted(values_by_edge(graph).values()) == sorted(WEIGHTS) and not graph.warnings


def test_a_plain_export_takes_only_certain_values(tmp_path):
    for columns, width in (({"km": WEIGHTS}, 3), ({"km": WEIGHTS, "toll": 2}, 2), ({"count": "1,250"}, 2)):
        FRAME.assign(**columns).to_csv(path := tmp_path / "a.csv", index=False)
        assert main(["export", str(path), "-p", "2", "--what", "edges", "-o", str(tmp_path / "b.txt")]) == 0
        assert np.loadtxt(tmp_path / "b.txt").shape == (12, width)


LABELLED = pd.DataFrame(MATRIX, NAMES, NAMES)
BY_NAME = [(NAMES[u], NAMES[v]) for u, v in PAIRS]


@pytest.mark.parametrize(
    "source",
    [
        "Who, if anyone, shades whom\n" + LABELLED.to_csv(),
        "Shade,,,,,,,\n" + LABELLED.to_csv(),
        LABELLED.to_csv().replace("\n", ",\n"),
        LABELLED[NAMES[::-1]].to_csv(),
        workbook([[], [None, None, *NAMES], *([None, name, *row] for name, row in zip(NAMES, MATRIX, strict=True))]),
        LABELLED.replace(0, np.nan),
        LABELLED.astype(pd.SparseDtype(float, 0)),
        LABELLED.replace(0, np.nan).astype(pd.SparseDtype(float)),
        LABELLED.reset_index(),
    ],
    ids=range(9),
)
def test_a_labelled_matrix_as_people_keep_it(source):
    assert_values(load(source, values=True), WEIGHTS, pairs=BY_NAME)


def test_nan_and_infinity_are_no_entries_of_a_dense_matrix():
    for blank in (np.nan, np.inf):
        matrix = np.where(MATRIX == 0, blank, MATRIX)
        for source in (matrix, pd.DataFrame(matrix), saved(lambda file: np.savetxt(file, matrix))):  # noqa: B023
            assert_values(load(source, values=True), WEIGHTS, "--format dense" if blank == np.inf else None)
            assert not load(source, format="dense").warnings


@pytest.mark.parametrize("write", [lambda frame: frame, pd.DataFrame.to_csv, lambda frame: saved(frame.to_parquet)])
@pytest.mark.parametrize("label", [lambda k: k + 1, "v{}".format])
def test_labels_that_differ_are_never_merged_by_position(write, label):
    for more, shape in (([(7, 1)], (8, 7)), ([(7, 8)], (9, 9))):
        pairs = [(label(u), label(v)) for u, v in PAIRS + more]
        table = write(pd.crosstab(*(pd.Series(side, name="id") for side in zip(*pairs, strict=True))))
        graph, apart = load(table), load(table, bipartite=True)
        assert graph.shape == shape and "--bipartite" in graph.warnings[0] and not apart.warnings
        assert edges(graph) == edges(apart) == set(pairs)


def test_a_full_table_with_row_labels_may_be_a_matrix():
    table = pd.DataFrame(np.arange(20).reshape(5, 4) % 7 + 1, list("abcde"), list("wxyz"))
    for source in (table, table.to_csv()):
        assert "--format dense" in load(source).warnings[0]
        assert load(source, format="dense").col_labels.tolist() == list("wxyz")


def test_arrays_and_frames_of_edges():
    array = np.vstack([np.transpose(PAIRS), WEIGHTS])
    for source in (array, array.T, array.tolist(), saved(lambda file: np.save(file, array))):
        assert_values(load(source, values=True), WEIGHTS)
    assert load(array, format="dense").shape == (3, 12)
    pairs = [(k // 4, k * 5 % 7) for k in range(28)]
    assert_values(load(np.vstack([np.transpose(pairs), [3, 8] * 14]), values=True), [3, 8] * 14, pairs=pairs)
    for small in (
        array.astype(int),
        np.where(array % 1, np.nan, array),
        array[:, :5],
        np.column_stack([ENDS.T, [2] * 12, [3] * 12]),
    ):
        assert load(small).shape == small.shape and "may list edges" in load(small).warnings[0]
    assert_values(load(((0, 1, 2.5), (0, 2, 4), (1, 2, 1.5)), values=True), WEIGHTS[:3], pairs=PAIRS[:3])
    assert_values(load(FRAME.assign(weight=WEIGHTS).astype(pd.SparseDtype(float, 0)), values=True), WEIGHTS)
    assert edges(load(pd.DataFrame.sparse.from_spmatrix(scipy.sparse.coo_array(MATRIX[:, :3])))) < set(PAIRS)
    assert edges(load(pd.DataFrame({"src": [b"a", b"b"], "dst": ["b", "a"]}))) == {("a", "b"), ("b", "a")}


ENDS = np.transpose(PAIRS)
LINKS = records(FRAME)
ELEMENTS = [{"data": {"id": k}} for k in range(9)] + [{"data": link} for link in LINKS]


@pytest.mark.parametrize(
    ("source", "shape", "nnz"),
    [
        (saved(lambda file: np.savez(file, row=ENDS[0], col=ENDS[1], shape=(9, 11))), (9, 11), 12),
        (saved(lambda file: np.savez(file, row=ENDS[0], col=ENDS[1], n_rows=9, n_cols=11)), (9, 11), 12),
        (saved(lambda file: np.savez(file, edge_index=ENDS, num_nodes=9, directed=False)), (9, 9), 24),
        (saved(lambda file: np.savez(file, edges=ENDS.T + 3, n=[9])), (9, 9), 12),
        (json.dumps({"num_nodes": 9, "edges": PAIRS}), (9, 9), 12),
        (json.dumps({"directed": False, "num_nodes": 9, **FRAME.to_dict("list")}), (9, 9), 24),
        (json.dumps({"graph": {"directed": False}, "links": LINKS}), (7, 7), 24),
        (json.dumps({"directed": False, "elements": ELEMENTS}), (9, 9), 24),
        (json.dumps(ELEMENTS), (9, 9), 12),
        (json.dumps({"nodes": [{"id": str(k + 1)} for k in range(9)], "links": records(FRAME + 1)}), (9, 9), 12),
        (json.dumps(records(FRAME.assign(directed=False))), (7, 7), 24),
        (lines(FRAME, "{} {}", "# Undirected graph\n# Nodes: 9 Edges: 12\n"), (9, 9), 24),
        (lines(FRAME * 10, "{} {}", "# Nodes: 7 Edges: 12\n"), (7, 7), 12),
        (lines(FRAME, "{} {}", "9\n"), (9, 9), 12),
        (lines(FRAME + 1, "{} {}", '*Vertices\n1 "a"\n9 "b"\n*Arcs\n'), (9, 9), 12),
    ],
    ids=range(15),
)
def test_what_a_file_declares_holds(source, shape, nnz):
    graph = load(source)
    assert (graph.shape, graph.nnz, graph.warnings) == (shape, nnz, [])


def test_a_square_konect_file_of_two_sides(tmp_path):
    graph = load("% bip\n% 2 2 2\n1 2\n2 2\n")
    assert graph._data.has_separate_sides and graph.arrange("deg", "symmetric").nnz == 3
    symrect.export(symrect.partition(graph, 2), tmp_path / "folder", "biggraph")
    assert (tmp_path / "folder/edges_0_0.h5").exists()


@pytest.mark.parametrize(
    "text",
    [
        lines(FRAME, "{} {}", "# Undirected graph\n# Nodes: 9 Edges: 12\n"),
        lines(FRAME, "{},{},Undirected", "Source,Target,Type\n"),
        lines(FRAME, "{} 9{}"),
        lines(FRAME, "{},{}", "userId,movieId\n"),
        FRAME.to_csv(header=False),
    ],
    ids=range(5),
)
def test_dask_reads_and_doubts_as_memory_does(tmp_path, text):
    (path := tmp_path / "a.txt").write_text(text)
    here, there = symrect.load(path), load_distributed(str(path), ReadOptions(), False)
    assert (there.shape, there.nnz, there.warnings) == (here.shape, here.nnz, here.warnings)


@pytest.mark.parametrize("name", ["a.npz", "a.parquet", "a.txt", "a.csv", "a.tsv"])
@pytest.mark.parametrize("factor", [1, 1 - 0.5j])
def test_exports_read_back(tmp_path, name, factor):
    is_tiles = name in ("a.npz", "a.parquet")  # Only these keep a vertex that has no edge.
    result = symrect.partition(symrect.load(np.pad(MATRIX * factor, is_tiles * 1), values=True).arrange("deg"), 2)
    symrect.export(result, tmp_path / name, "tiles" if is_tiles else "edges")
    graph = symrect.load(tmp_path / name, values=True)
    assert np.array_equal(dense(graph), result.matrix.to_scipy().toarray()) and not graph.warnings
    if name == "a.parquet":
        assert load_distributed(str(tmp_path / name), ReadOptions(), False).shape == graph.shape


def test_the_versions_of_tiles():
    import pyarrow.parquet

    def both(version, **orders):
        facts = {"format": "symrect-tiles", "format_version": version, "shape": [7, 7], **orders}
        columns = {"row": ENDS[0], "col": ENDS[1], "value": WEIGHTS}
        table = pyarrow.table(columns, metadata={key: json.dumps(value) for key, value in facts.items()})
        return saved(lambda file: np.savez(file, **facts, **columns)), saved(
            lambda file: pyarrow.parquet.write_table(table, file)
        )

    for content in both(2, permutation=list(range(7)), col_permutation=list(range(7))[::-1]):
        assert_values(graph := load(content, values=True), WEIGHTS)
        assert graph._data.has_separate_sides
    for content in both(3):
        with refused("format version '3'.*Upgrade"):
            load(content)


@pytest.mark.parametrize(
    ("formats", "indices", "values"),
    [
        ("(16I5) (16I5) (2ES25.16E3)", "    1    2", "  1.5000000000000000E+000 -2.0000000000000000E+000"),
        ("(16I5) (16I5) (1P,4E10.2)", "    1    2", "  0.15E 01 -0.20E 01"),
        ("(3I5) (2I5) (1P2D8.1)", "    1    2  CARD07", " 1.5D+00-2.0D+00  CARD08"),
        ("(16I5) (16I5) (5E10.2)", "    1    2    0    0", "  1.50E+00 -2.00E+00  0457E+01"),
    ],
)
def test_harwell_boeing_as_fortran_writes_it(formats, indices, values):
    text = f"Title\n 3 1 1 1 0\nRUA 2 2 2 0\n{formats}\n    1    2    3\n{indices}\n{values}\n"
    assert dense(load(text, values=True)).tolist() == [[1.5, 0], [0, -2]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (LABELLED.to_csv().replace("8.25", "#DIV/0!"), "Line 8 of the matrix .*'#DIV/0!'"),
        (LABELLED.to_csv(header=False, index=False).replace("7.0", "?"), r"Line 4 of the matrix .*'\?'"),
        ("0\n1\n1\n0\n", "one field.*partition file"),
        ('{"links": [{"a1": 1, "zz": 2}]}', "which keys hold an edge's ends: a1, zz"),
        ('// exported\n{"links": [[1, 2]]}', "JSON below a comment"),
        (pd.DataFrame(), "needs two columns"),
        ('{"links": [[1, 2]]} and more', "Line 1 is not valid JSON.*Extra data"),
        ("from,to,weight\na,b,2\nb,c,3\nTotal,,5\n", "Line 4 .* last row, so it may be a total"),
        ("| a | b |\n|---|---|\n| 1 | 2 |\n", "Markdown table"),
        ("*Vertices 3\n1\n2\n1\n", "partition or a vector of Pajek"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 #DIV/0!\n", "Line 3: the value '#DIV/0!'"),
        ('{"links": [[1, 2],]}', "Line 1 is not valid JSON"),
        ("<graphml><graph><node id=1/></graph></graphml>", "not well-formed"),
        (saved(lambda file: np.savez(file, src=[0, 9], dst=[1, 2], num_nodes=4)), "index 9 is out of range"),
    ],
    ids=range(14),
)
def test_a_refusal_names_the_true_cause(content, cause):
    with refused(cause):
        load(content, values=True)


def test_files_that_were_only_written_oddly():
    assert load('<graphml xmlns:xsi="urn:x "><graph><node id="a"/></graph></graphml>').shape == (1, 1)
    assert load('Creator "x" Version 1 graph [ node [ id 1 ] ]').shape == (1, 1)
    assert_values(
        load("0 1 {'weight': np.float64(2.5)}\n0 2 {'weight': np.int64(4)}\n", values=True), [2.5, 4], pairs=PAIRS[:2]
    )


def with_stray_cell(cell):
    source = zipfile.ZipFile(io.BytesIO(workbook([["from", "to"], [1, 2]])))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"</sheetData>", cell.encode() + b"</sheetData>"))
    return file.getvalue()


def open_document(rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{space}:manifest:1.0"/>')
        start = '<office:document-content><office:body><office:spreadsheet><table:table table:name="a">'
        end = "</table:table></office:spreadsheet></office:body></office:document-content>"
        archive.writestr("content.xml", start + rows + end)
    return file.getvalue()


def test_a_far_cell_is_refused_before_memory_is_taken(monkeypatch):
    monkeypatch.setenv("SYMRECT_MAX_MEMORY", "2e8")
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    gap = '<table:table-cell table:number-columns-repeated="900"/>'
    row = f"<table:table-row>{cell * 2}{gap}</table:table-row>"
    blank = f'<table:table-row table:number-rows-repeated="99999">{gap}</table:table-row>'
    for content in (
        with_stray_cell('<row r="1048576"><c r="Z1048576"><v>1</v></c></row>'),
        with_stray_cell("<row r='1048576'><c t='n' r='XFD1048576'><v>1</v></c></row>"),
        with_stray_cell(f'<row r="1048576">{"<c/>" * 99}<c><v>1</v></c></row>'),
        open_document(f"{row}{blank}<table:table-row>{gap}{cell}</table:table-row>"),
    ):
        with refused("too large for memory.*stray cell"):
            load(content)
    assert load(with_stray_cell('<row r="1048576"><c r="Z1048576" s="0"/></row>')).nnz == 1
    assert load(open_document(row + blank)).nnz == 1


@pytest.mark.parametrize("name", ["node-link", "records", "jsonl", "graphml", "gml"])
def test_formats_that_python_parses_keep_to_the_memory_limit(monkeypatch, name):
    frame = pd.DataFrame({"source": np.arange(5000) // 100, "target": np.arange(5000) % 100, "weight": 0.5})
    content = NAMED[name](frame)
    monkeypatch.setenv("SYMRECT_MAX_MEMORY", "7e5")
    with refused("too large for memory"):
        load(content, values=True)


@pytest.mark.parametrize("name", ["csv", "parquet", "node-link", "graphml", "networkx"])
def test_names_that_only_resemble_those_of_values(name):
    def read(**columns):
        return load(NAMED[name](FRAME.assign(**columns)), values=True)

    for decoy in ("FID", "pmid", "edgekey", "time_step", "hour", "Zeit", "source_value"):
        assert_values(read(**{decoy: [7, 3, 9] * 4}), [1] * 12, f"'{decoy}'. None was taken")
    assert_values(read(flow=WEIGHTS, adj_p_value=0.5), WEIGHTS, "'flow', 'adj_p_value'")
    assert_values(read(hops=2, tradevalue=WEIGHTS), WEIGHTS)
    assert_values(read(timestamp=TIMES, weight_per_day=WEIGHTS), WEIGHTS)


def test_numbers_that_never_fall_may_be_times():
    edges = [(k % 7, k % 9, k // 3 * 20) for k in range(40)]
    assert "column 2" in load(edges, values=True).warnings[0] and not load(edges[::-1], values=True).warnings


def test_a_comment_names_the_columns():
    assert_values(load(lines(FRAME.assign(t=7), "{} {} {}", "# u v timestamp\n"), values=True), [1] * 12)
    assert_values(load(lines(FRAME.assign(t=7, w=WEIGHTS), "{} {} {} {}", "% p q t weight\n"), values=True), WEIGHTS)
    assert_values(load(lines(FRAME.assign(w=WEIGHTS), "{} {} {}", "# year 2020 values\n"), values=True), WEIGHTS)


def test_values_in_unusual_places_of_xml():
    graph = '<graphml><graph edgedefault="directed"><node id="0"/><node id="1"/>{}</graph></graphml>'
    assert_values(load(graph.format('<edge source="0" target="1" weight="5"/>'), values=True), [5], pairs=[(0, 1)])
    nested = graph.format('<edge source="0" target="1"><data key="d"><y:EdgeLabel>5</y:EdgeLabel></data></edge>')
    assert_values(load(nested, values="EdgeLabel"), [5], pairs=[(0, 1)])
    gexf = '<gexf><nodes><node id="0"/></nodes><edges><edge source="0" target="0" label="5"/></edges></gexf>'
    assert all("None was taken" in load(text, values=True).warnings[0] for text in (nested, gexf))


@pytest.mark.parametrize("ids", ["{}", "v{}"])
@pytest.mark.parametrize("error", ["#WERT!", "#¡DIV/0!", "#ЗНАЧ!", "#Н/Д", "#NV", "#####"])
def test_an_error_in_any_language_is_no_comment(error, ids):
    with refused(f"Line 3: the value '{error}'"):
        load(with_cells(["2", error, "3"], " ", ids), values=True)
    assert load(with_cells(["2", "#Note", "3"], " "), values=True).arrange().to_scipy().sum() == 6


def test_thousands_are_doubted_in_every_format():
    for text in (
        with_cells(["311", "1.244", "933"]),
        "%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 2 1,250\n",
    ):
        assert "--decimal" in load(text, values=True).warnings[0]


TABLES = [pd.DataFrame.to_csv, lambda frame: frame, lambda frame: json.dumps({"edges": records(frame)})]


@pytest.mark.parametrize("write", TABLES)
def test_which_ends(write):
    def read(*names, **others):
        return load(write(pd.concat([pd.DataFrame(others), FRAME.set_axis(names, axis=1)], axis=1)))

    for names in ("user repo", "student class", "user_idx item_idx", "CustomerNo ProductNo"):
        assert "two kinds" in read(*names.split()).warnings[0]
    for names in ("caller callee", "payer_id payee_id", "start_station_id end_station_id", "user follower"):
        assert edges(graph := read(*names.split())) == set(PAIRS) and not graph.warnings
    assert edges(read("to_city", "from_city")) == {(v, u) for u, v in PAIRS}
    assert edges(read("from", "to", source=["survey"] * 12)) == set(PAIRS)
    assert "never repeats" in read("Von", "Nach", trip=[k * 5 % 12 + 6 for k in range(12)]).warnings[0]
    assert "hold times" in load(write(FRAME.set_axis(["p", "q"], axis=1).assign(start=TIMES, end=TIMES))).warnings[0]


def test_json_pairs_that_share_no_id():
    assert "share no id" in load(json.dumps({"edges": [(u, v + 10) for u, v in PAIRS]})).warnings[0]


def test_a_matrix_in_other_shapes():
    reordered = pd.DataFrame(MATRIX).iloc[:, ::-1]
    for source in (reordered, reordered.astype(object), reordered.reset_index()):
        assert_values(load(source, values=True), WEIGHTS)
    assert_values(load(LABELLED.to_json(orient="index"), values=True), WEIGHTS, "--format json", BY_NAME)
    assert "--format dense" in load(LABELLED.reset_index().iloc[:, ::-1].to_csv(index=False)).warnings[0]
    with_totals = pd.crosstab(*(pd.Series(side) for side in zip(*BY_NAME, strict=True)), margins=True)
    assert all("'All', are the sums" in load(source).warnings[0] for source in (with_totals, with_totals.to_csv()))


@pytest.mark.parametrize(
    ("source", "n", "nnz"),
    [
        (json.dumps({"numNodes": 9, "isDirected": False, "edges": PAIRS}), 9, 24),
        (json.dumps({"vertices": list(range(9)), "metadata": {"graph_type": "Undirected"}, "edges": PAIRS}), 9, 24),
        (saved(lambda file: np.savez(file, edge_index=ENDS, node_count=9.0)), 9, 12),
        (lines(FRAME, "{} {}", "# nodes: 9\n# directed: false\n"), 9, 24),
        (lines(FRAME, '"{}" "{}"', "# Nodes: 9 Edges: 12\n% This is an undirected network.\n"), 9, 24),
        (lines(FRAME, "{} {}", "# Made from an undirected graph\n"), 7, 12),
        (lines(FRAME, "{} {}", "9 12\n"), 9, 12),
        (lines(FRAME, "{},{},Mutual", "Source,Target,Type\n"), 7, 24),
        (FRAME.assign(is_directed=0), 7, 24),
        (json.dumps({"edges": dict(enumerate(LINKS)), "edgedefault": "undirected"}), 7, 24),
        ("graph [ directed false node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]", 2, 2),
    ],
    ids=range(11),
)
def test_declarations_in_other_words(source, n, nnz):
    graph = load(source, values=True)
    assert (graph.shape, graph.nnz, graph.warnings, dense(graph).sum()) == ((n, n), nnz, [], nnz)


def test_declared_sides_are_separate_without_being_asked():
    assert load(json.dumps({"bipartite": True, "edges": [(1, 1), (1, 2)]})).shape == (1, 2)


def test_an_arrow_stream_from_polars():
    import polars

    assert edges(load(saved(polars.DataFrame(FRAME.to_dict("list")).write_ipc_stream))) == set(PAIRS)
