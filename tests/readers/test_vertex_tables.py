"""Attributes, parts and orders from files and from memory."""

import gzip
import io
import json
import os
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from helpers import refused, table

import symrect
from symrect.cli import main

TOWNS = ["Oslo", "São Paulo", "New York", "#tag", "Graz", "=Bern", "'=Bern", "NA"]
GROUPS = ["north", "west", "west", "G10", "G2", "G2", "north", "G10"]
NAMES = ["G2", "G10", "north", "west"]
PARTS = [NAMES.index(group) for group in GROUPS]
ORDER = [3, 7, 0, 4, 1, 6, 2, 5]  # This is not its own inverse.
POSITIONS = np.argsort(ORDER).tolist()
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def ring(labels):
    return symrect.load([(a, b) for a, b in zip(labels, [*labels[1:], labels[0]], strict=True)])


def lines(*columns, header="", delimiter=","):
    return header + "".join(delimiter.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def stream(content, name="table.txt"):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


FRAME = pd.DataFrame({"town": TOWNS, "region": GROUPS}).iloc[ORDER]
SETS = [{town for town, group in zip(TOWNS, GROUPS, strict=True) if group == name} for name in NAMES]
PART_FILES = {
    "header": FRAME.to_csv(index=False),
    "no header": FRAME.to_csv(index=False, header=False, sep="\t"),
    "reversed columns": FRAME.iloc[:, ::-1].to_csv(index=False, sep=";"),
    "pandas index": FRAME.reset_index(drop=True).to_csv(),
    "series": FRAME.set_index("town")["region"].rename(None).rename_axis(None).to_csv(),
    "title and sep": "sep=;\nTowns of the world;\n" + FRAME.to_csv(index=False, sep=";"),
    "utf-16": FRAME.to_csv(index=False).encode("utf-16"),
    "windows-1252": FRAME.to_csv(index=False).encode("cp1252"),
    "gzip": gzip.compress(FRAME.to_csv(index=False).encode()),
    "double colons": lines(range(1, 9), TOWNS, GROUPS, delimiter="::"),
    "parquet": written(FRAME.to_parquet),
    "feather": written(FRAME.reset_index(drop=True).to_feather),
    "records": FRAME.to_json(orient="records"),
    "columns": FRAME.to_json(),
    "split": FRAME.to_json(orient="split"),
    "schema": FRAME.to_json(orient="table"),
    "by index": FRAME.to_json(orient="index"),
    "title with a number": "Towns,,\nYear,2024,\n,,\n"
    + "".join(f",{row}\n" for row in FRAME.to_csv(index=False).splitlines()),
    "json lines": FRAME.to_json(orient="records", lines=True),
    "json dict": json.dumps(dict(zip(TOWNS, GROUPS, strict=True))),
    "json groups": json.dumps(dict(zip(NAMES, map(sorted, SETS), strict=True))),
    "names alone": lines(GROUPS),
    "names under a header": lines(GROUPS, header="region\n"),
    "npy": written(lambda file: np.save(file, GROUPS)),
}


@pytest.mark.parametrize("kind", PART_FILES)
def test_named_parts_from_each_kind_of_file(kind):
    result = symrect.evaluate(ring(TOWNS), parts=stream(PART_FILES[kind]))
    assert (result.parts.tolist(), result.part_names, result.col_part_names) == (PARTS, NAMES, NAMES)


@pytest.mark.parametrize("first", [0, 1, 100])
@pytest.mark.parametrize(
    "write",
    [
        lambda labels, parts: lines(parts),
        lambda labels, parts: " ".join(map(str, parts)),
        lambda labels, parts: json.dumps(parts),
        lambda labels, parts: lines(parts, header="label\n"),
        lambda labels, parts: lines(labels, parts, header="id,label\n"),
        lambda labels, parts: lines(parts, header="*Vertices 8\n"),
        lambda labels, parts: lines(labels[::-1], parts[::-1], header="8\n", delimiter="\t"),
        lambda labels, parts: lines(map(float, labels[::-1]), map(float, parts[::-1])),
        lambda labels, parts: lines(parts[::-1], labels[::-1], header="community,node\n"),
        lambda labels, parts: lines(range(8), labels[::-1], parts[::-1], header=",node,cluster\n"),
        lambda labels, parts: lines(labels, labels, [0.5] * 8, parts, header="Id,Label,rank,modularity_class\n"),
        lambda labels, parts: written(lambda file: scipy.io.savemat(file, {"A": np.eye(8), "p": np.array(parts)})),
    ],
)
def test_numbered_parts_may_have_gaps(first, write):
    labels, parts = list(range(first, first + 8)), [1 + 2 * part for part in PARTS]
    result = symrect.evaluate(ring(labels), parts=stream(write(labels, parts)))
    assert (result.parts.tolist(), result.part_names) == (PARTS, [1, 3, 5, 7])


class Tensor:
    def detach(self):
        return self

    def cpu(self):
        return np.array(PARTS)


def test_parts_in_memory():
    named = igraph.Graph(8, vertex_attrs={"name": [TOWNS[k] for k in ORDER]})
    for given in (
        SETS,
        (sorted(own) for own in SETS),
        igraph.VertexClustering(igraph.Graph(8), PARTS),
        igraph.VertexClustering(named, [PARTS[k] for k in ORDER]),
        Tensor(),
        FRAME,
        FRAME.set_index("town")["region"],
        pd.Series(PARTS),
        pd.Categorical(GROUPS),
    ):
        assert symrect.evaluate(ring(TOWNS), parts=given).parts.tolist() == PARTS
    assert symrect.evaluate(ring(TOWNS), parts=SETS).part_names is symrect.partition(ring(TOWNS), 2).part_names is None


def test_a_series_is_read_by_its_index_only_if_that_holds_the_labels():
    backwards = pd.Series(PARTS)[::-1]  # Its index is still a RangeIndex.
    assert symrect.evaluate(ring(range(8)), parts=backwards).parts.tolist() == PARTS
    assert symrect.evaluate(ring(range(1, 9)), parts=pd.Series(PARTS)).parts.tolist() == PARTS
    assert symrect.evaluate(ring(range(8)), parts=pd.Series(PARTS, pd.RangeIndex(5, 13))).parts.tolist() == PARTS
    with pytest.warns(UserWarning, match="read by position"):
        assert symrect.evaluate(ring(TOWNS), parts=pd.Series(PARTS, list("abcdefgh"))).parts.tolist() == PARTS


def test_one_workbook_holds_the_edges_and_the_vertices(tmp_path):
    with pd.ExcelWriter(file := tmp_path / "a.xlsx") as book:
        pd.DataFrame({"from": list("abca"), "to": list("bcdd")}).to_excel(book, sheet_name="Edges", index=False)
        pd.DataFrame({"Id": list("dcba"), "floor": [1, 1, 2, 3]}).to_excel(book, sheet_name="Rooms", startrow=2)
    assert symrect.load(file, vertices=file).attributes["floor"].tolist() == [3, 2, 1, 1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines(PARTS[:7]), "There are 7 parts, but the graph needs 8"),
        (lines(TOWNS[:7], PARTS[:7]), "It lacks the vertex 'NA'"),
        (lines([*TOWNS, "Oslo"], [*PARTS, 1]), "the vertex 'Oslo' more than once"),
        (lines(TOWNS, [*PARTS[:7], ""]), "the vertex 'NA' has none"),
        (lines(TOWNS, [0.5, *PARTS[1:]]), "the vertex 'Oslo' has 0.5"),
        (lines(TOWNS, GROUPS, PARTS, header="town,a,b\n"), "unclear which column holds the parts: a, b.*--part-column"),
        (lines(map(str.swapcase, TOWNS), PARTS), "No vertex has the label 'oSLO'.*another letter case"),
        (lines("abcdefgh", PARTS), "No vertex has the label 'a'.*--vertex-column rows"),
        (lines(TOWNS, header="vertex\n"), "only the vertices"),
        ("vertex,part\n", "only a header"),
        (b"%PDF-1.4", "a document or a picture"),
    ],
)
def test_a_refusal_names_its_cause(content, message):
    with refused(f"table.txt: .*{message}"):
        symrect.evaluate(ring(TOWNS), parts=stream(content))


@pytest.mark.parametrize("labels", [list(range(8)), list(range(1, 9)), TOWNS], ids=["from 0", "from 1", "text"])
def test_an_order_is_never_inverted(labels):
    listed, from_one = [labels[k] for k in ORDER], [k + 1 for k in POSITIONS]
    for content, name in [
        (lines(ORDER), "a.txt"),
        (lines(listed), "a.txt"),
        (lines(listed, header="vertex\n"), "a.txt"),
        (lines(k + 1 for k in ORDER), "a.txt"),
        (lines(POSITIONS), "a.graph.iperm"),
        (lines(POSITIONS, header="position\n"), "a.txt"),
        (lines(labels, POSITIONS, header="vertex,order\n"), "a.txt"),
        (lines(labels, from_one, header=",rank\n"), "a.txt"),
        (lines(range(8), listed, header="position,vertex\n"), "a.txt"),
        (lines(range(8), listed, header=",node\n"), "a.txt"),
        (lines(labels, POSITIONS, header="user,order\n"), "a.txt"),
        (written(lambda file: np.savez(file, permutation=ORDER, col_permutation=ORDER)), "a.npz"),
        (lines(ORDER, listed, header=",node\n"), "a.txt"),
        (lines(from_one, header="iperm\n"), "a.txt"),
        (lines(labels, from_one, header="8\n", delimiter="\t"), "a.txt"),
    ]:
        assert symrect.load_order(stream(content, name), ring(labels)).tolist() == ORDER, content
    frame = pd.DataFrame({"node": labels}).iloc[ORDER]
    for given in (frame, frame["node"], dict(zip(labels, POSITIONS, strict=True))):
        assert symrect.load_order(given, ring(labels)).tolist() == ORDER


def test_a_column_that_numbers_the_rows_does_not_win_by_naming_more_vertices():
    graph = ring(range(4))
    ages = symrect.load(graph, vertices=stream(",node,age\n0,2,52\n1,0,50\n2,3,53\n3,9,59\n")).attributes["age"]
    assert np.array_equal(ages, [50, np.nan, 52, 53], equal_nan=True)
    with pytest.warns(UserWarning, match="column 'x' holds their labels too"):
        symrect.load(graph, vertices=stream(",x,age\n0,2,52\n1,0,50\n2,3,53\n3,9,59\n"))
    text = "Staff,,\nYear,2024,\n,,\n,person,age\n,2,52\n,0,50\n,3,53\n,1,51\n"
    assert symrect.load(graph, vertices=stream(text)).attributes["age"].tolist() == [50, 51, 52, 53]
    assert symrect.evaluate(graph, parts=stream("a: 0 3 2\nb: 1\n")).part_names == ["a", "b"]


@pytest.mark.parametrize(("header", "taken"), [("", POSITIONS), (",0\n", ORDER), ("a,b\n", POSITIONS)])
def test_two_readings_of_an_order_are_a_doubt_that_an_option_settles(header, taken):
    content, graph = lines(range(8), ORDER, header=header), ring(range(8))
    with pytest.warns(UserWarning, match="inverse.*--vertex-column"):
        assert symrect.load_order(stream(content), graph).tolist() == taken
    assert symrect.load_order(stream(content), graph, vertex_column=1).tolist() == ORDER
    assert symrect.load_order(stream(content), graph, position_column=1).tolist() == POSITIONS


def test_a_table_gives_attributes_and_says_what_it_misses():
    text = "size,town,zip,region\n1.5,Graz,08010,NA\n2,Oslo,01500,EU\nn/a,NA,1,\n4,Rome,2,EU\n5,#tag,3,EU\n"
    plain = ring(TOWNS)
    graph = symrect.load(plain, vertices=stream(text))
    assert not plain.attributes and list(graph.attributes) == ["size", "zip", "region"]
    assert np.array_equal(graph.attributes["size"], [2, np.nan, np.nan, 5, 1.5, *[np.nan] * 3], equal_nan=True)
    assert graph.attributes["region"].tolist() == ["EU", None, None, "EU", "NA", None, None, None]
    assert graph.attributes["zip"][4] == "08010" and graph.col_attributes is graph.attributes
    assert "4 of the 8 vertices have no row" in graph.notes[-2] and "1 row names no vertex" in graph.notes[-1]


def test_each_side_of_a_bipartite_graph_has_its_table():
    films = pd.DataFrame({"genre": ["drama", "farce", "drama"]}, pd.Index([9, 3, 8], name="film"))
    graph = symrect.load([(3, 3), (3, 8), (5, 9)], bipartite=True, vertices={5: 40, 3: 20}, col_vertices=films)
    assert graph.attributes["value"].tolist() == [20, 40]
    result = symrect.evaluate(graph, parts=[0, 0], col_parts=graph.col_attributes["genre"])
    assert (result.col_parts.tolist(), result.col_part_names) == ([1, 0, 0], ["drama", "farce"])


def test_a_stray_word_among_numbered_parts_is_a_doubt():
    with pytest.warns(UserWarning, match="Most parts are numbers, but 'x' is none"):
        assert symrect.evaluate(ring(TOWNS), parts=stream(lines("0101x010"))).part_names == ["0", "1", "x"]


def test_names_for_numbered_vertices_are_taken_in_order_with_a_doubt():
    text = lines(TOWNS, GROUPS, header="name,region\n")
    with pytest.warns(UserWarning, match="taken in the graph's order.*--vertex-column rows"):
        symrect.load(np.eye(8), vertices=stream(text))
    assert symrect.load(np.eye(8), vertices=stream(text), vertex_column="rows").attributes["name"].tolist() == TOWNS


def test_two_columns_of_labels_are_a_doubt():
    text = lines(TOWNS, [TOWNS[k] for k in ORDER], header="town,twin\n")
    with pytest.warns(UserWarning, match="'twin' holds their labels too.*--vertex-column"):
        assert symrect.load(ring(TOWNS), vertices=stream(text)).warnings
    graph = symrect.load(ring(TOWNS), vertices=stream(text), vertex_column="twin")
    assert graph.attributes["town"].tolist() == [TOWNS[k] for k in POSITIONS]


@pytest.mark.parametrize("kind", ["networkx", "igraph", "gml", "graphml", "gexf", "json"])
def test_a_graph_gives_the_attributes_that_it_holds(kind):
    graph = nx.Graph([("a", "b"), ("b", "c")])
    for name, values in {"Club": ["x", "y", "x"], "age": [3, 4, 5], "share": [0.5, 1.5]}.items():
        nx.set_node_attributes(graph, dict(zip("abc", values, strict=False)), name)
    links = [{"source": a, "target": b} for a, b in graph.edges]
    source = {
        "networkx": lambda: graph,
        "igraph": lambda: igraph.Graph.from_networkx(graph, vertex_attr_hashable="name"),
        "json": lambda: stream(json.dumps({"nodes": [{"id": k, **graph.nodes[k]} for k in graph], "links": links})),
    }.get(kind, lambda: stream(written(lambda file: getattr(nx, f"write_{kind}")(graph, file))))()
    loaded = symrect.load(source)
    graph.nodes["a"]["age"] = 99
    found = loaded.attributes
    assert (set(found), found["Club"].tolist(), found["age"].tolist()) == (
        {"Club", "age", "share"},
        list("xyx"),
        [3, 4, 5],
    )
    assert found["age"].dtype == np.int64 and np.array_equal(found["share"], [0.5, 1.5, np.nan], equal_nan=True)


@pytest.mark.parametrize("col_parts", [None, ["=b", "a"] * 4])
def test_names_come_back_from_the_exports(tmp_path, col_parts):
    result = symrect.evaluate(graph := ring(TOWNS), parts=GROUPS, col_parts=col_parts)
    symrect.export(result, tmp_path / "a.csv", "parts")
    symrect.export(result, tmp_path / "a.json")
    for again in (symrect.evaluate(graph, parts=tmp_path / "a.csv"), symrect.load_result(tmp_path / "a.json", graph)):
        assert (again.part_names, again.col_part_names) == (NAMES, result.col_part_names)
        assert again.parts.tolist() == PARTS and again.loads.tolist() == result.loads.tolist()


def test_plots_show_the_names(tmp_path):
    warnings.simplefilter("default")  # The oldest Matplotlib sets off warnings in the libraries that it uses.
    result = symrect.evaluate(ring(TOWNS), parts=[f"${group}$" for group in GROUPS])
    assert [label.get_text() for label in symrect.plot(result).axes[0].get_yticklabels()] == [
        f"${name}$" for name in NAMES
    ]
    symrect.export(result, tmp_path / "a.html", "heatmap")
    assert "$north$" in (tmp_path / "a.html").read_text()


def test_the_command_line_takes_parts_from_an_attribute(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.csv").write_text(lines(TOWNS, [*TOWNS[1:], TOWNS[0]], header="from,to\n"))
    (tmp_path / "t.csv").write_text(lines(TOWNS, GROUPS, "abababab", header="town,region,side\n"))
    for options in (["--vertices", "t.csv", "--parts", "region"], ["--parts", "t.csv", "--part-column", "region"]):
        assert main(["partition", "g.csv", *options, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["part_names"] == NAMES
    assert main(["partition", "g.csv", "--vertices", "t.csv", "--parts", "county"]) == 1
    assert "The attributes are: region, side" in capsys.readouterr().err
    assert main(["export", "g.csv", "--vertices", "t.csv", "-p", "2", "--what", "parts", "-o", "t.csv"]) == 1


@pytest.mark.parametrize("kind", PART_FILES)
def test_a_damaged_table_is_read_or_refused(kind):
    warnings.simplefilter("ignore")
    content, graph, random = stream(PART_FILES[kind]).read(), ring(TOWNS), np.random.default_rng(len(kind))
    for _ in range(int(os.environ.get("SYMRECT_MUTATIONS", 40))):
        at, noise = random.integers(len(content)), random.choice([b"", b"\n", b",", b'"', b"7", b"[", b"\xff", b" "])
        damaged = content[:at] + bytes(noise) + content[at + random.choice([0, 1, 9, len(content)]) :]
        for read in (
            lambda file: symrect.evaluate(graph, parts=file).parts,
            lambda file: symrect.load_order(file, graph),
            lambda file: symrect.load(graph, vertices=file).labels,
        ):
            try:
                assert len(read(stream(damaged))) == 8
            except symrect.SymrectError as error:
                assert str(error).startswith("table.txt: ")


def test_each_real_file_has_its_outcome(datasets):
    folder, wrong = datasets / "vertex_files", []
    for row in table(folder / "expected.tsv"):
        graph, want = symrect.load(folder / row["graph"]), json.loads(row["want"])
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            if row["role"] == "order":
                is_right = symrect.load_order(folder / row["file"], graph).tolist() == want
            else:
                parts = symrect.evaluate(graph, parts=folder / row["file"]).parts.tolist()
                is_right = len(set(zip(parts, want, strict=True))) == len(set(parts)) == len(set(want))
        wrong += [] if is_right and (row["outcome"] == "doubt" or not doubts) else [row["file"]]
    assert not wrong
