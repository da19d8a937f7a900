import io

import numpy as np
import pytest
from helpers import dense, edges, refused

import symrect

EDGES = {(1, 2), (2, 3), (3, 1), (1, 4)}
SAME_GRAPH = {
    "spaces": "1 2\n2  3\n 3 1\n1 4\n",
    "tabs": "1\t2\n2\t3\n3\t1\n1\t4\n",
    "commas": "1,2\n2, 3\n3,1\n1,4\n",
    "semicolons": "1;2\n2;3\n3;1\n1;4\n",
    "bars": "1|2\n2|3\n3|1\n1|4\n",
    "blank lines": "\n1 2\n\n2 3\n   \n3 1\n1 4\n\n",
    "quoted": '"1","2"\n"2","3"\n"3","1"\n"1","4"\n',
    "sep line": "sep=;\nfrom;to\n1;2\n2;3\n3;1\n1;4\n",
    "decimal commas": "1;2;0,5\n2;3;1,25\n3;1;2\n1;4;0,1\n",
    "decimal commas and tabs": "1\t2\t0,5\n2\t3\t1,25\n3\t1\t2,0\n1\t4\t0,1\n",
    "decimal commas and spaces": "1 2 0,5\n2 3 1,25\n3 1 2,0\n1 4 0,1\n",
    "header": "a,b\n1,2\n2,3\n3,1\n1,4\n",
    "title and header": "My network, 2024\nsource,target\n1,2\n2,3\n3,1\n1,4\n",
    "columns in any place and case": "time,DST,w,Src\n9,2,1,1\n9,3,1,2\n9,1,1,3\n9,4,1,1\n",
    "from and to": "To From\n2 1\n3 2\n1 3\n4 1\n",
    "index column": ",u,v\n0,1,2\n1,2,3\n2,3,1\n3,1,4\n",
    "index column with default names": ",0,1\n0,1,2\n1,2,3\n2,3,1\n3,1,4\n",
    "weights and timestamps": "1 2 0.5 2020-01-01\n2 3 1 2020-01-02\n3 1 0 2020-01-03\n1 4 -2 2020-01-04\n",
    "ids written 3.0": "1.0,2.0\n2.0,3\n3.0,1.0\n1,4.0\n",
    "numpy savetxt": "1.000000e+00 2.000000e+00\n2.0e+00 3.0e+00\n3.0e+00 1.0e+00\n1.0e+00 4.0e+00\n",
    "comments": "# one\n% two\n1 2 # note\n2 3\n  # three\n3 1 % note\n1 4\n",
    "NetworkX attributes": "1 2 {}\n2 3 {'weight': 2}\n3 1 {}\n1 4 {}\n",
    "repeats": "1 2\n1 2\n2 3\n3 1\n1 4\n",
    "empty spreadsheet cells": "1,2,,\n2,3,,\n,,,\n3,1,,\n1,4,,\n",
}


@pytest.mark.parametrize("name", SAME_GRAPH)
def test_same_graph_as_a_clean_file(read, name):
    graph = read(SAME_GRAPH[name])
    assert edges(graph) == EDGES
    assert graph.labels.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("repeats", "Merged 1 repeated entry"),
        ("title and header", "skipped as a title"),
        ("header", "Line 1 was read as a header"),
        ("columns in any place and case", "to 'DST'. Ignored: 'time'. Values were not asked for, so column 'w'"),
        ("weights and timestamps", "Ignored: column 3. Values were not asked for, so column 2 was not read"),
    ],
)
def test_guesses_are_noted(read, name, note):
    assert note in " ".join(read(SAME_GRAPH[name]).notes)


def test_integer_ids_keep_their_value_and_sort_numerically(read):
    big = 9_223_372_036_854_775_807
    graph = read(f"{big} -5\n10 9\n{big - 1} 10\n{big + 2} 9\n")
    assert graph.labels.tolist() == [-5, 9, 10, big - 1, big, big + 2]
    assert edges(graph) == {(big, -5), (10, 9), (big - 1, 10), (big + 2, 9)}


def test_labels_keep_their_spelling_in_order_of_appearance(read):
    graph = read('source,target\nNew York,Zürich\nNA,null\nC#,"Paris, TX"\nFlat #5,#tag\n')
    assert graph.labels.tolist() == ["New York", "Zürich", "NA", "null", "C#", "Paris, TX", "Flat #5", "#tag"]


def test_windows_1252(read):
    graph = read("from;to\nZürich;São Paulo\n€;Zürich\n".encode("cp1252"))
    assert edges(graph) == {("Zürich", "São Paulo"), ("€", "Zürich")}
    assert "Windows-1252" in " ".join(graph.notes)


def test_a_file_that_mixes_encodings_keeps_each_label_one_vertex(read):
    assert read("from,to\nZürich,Bern\n".encode() + "Bern,Zürich\n".encode("cp1252")).shape == (2, 2)


def test_options_correct_the_guesses(read):
    text = "a,b,c\n7,1,2\n7,2,4\n"
    assert edges(read(text, columns=("b", "C"))) == edges(read(text, columns=(1, 2))) == {(1, 2), (2, 4)}
    assert read("x,y\ny,z\n", header=True).nnz == 1
    assert read("from,to\nto,z\n", header=False).nnz == 2
    assert read("1 5\n5 3\n3 5\n", ids="indices").shape == (6, 6)
    assert read("07 7\n7 1\n1 07\n", ids="labels").labels.tolist() == ["07", "7", "1"]
    assert edges(read("a;b c;d\nc;d e\n", delimiter="space", header=False)) == {("a;b", "c;d"), ("c;d", "e")}


def test_an_edge_list_is_taken_as_written_unless_it_says_undirected(read):
    assert read("1 2\n2 3\n3 4\n").nnz == 3
    assert read("# Undirected graph: x\n1 2\n2 3\n3 4\n").nnz == 6


@pytest.mark.parametrize("text", ["0,1,0\n1,0,1\n0,1,0\n", "a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "0 .5 0\n.5 0 2\n0 2 0\n"])
def test_an_adjacency_matrix_is_no_edge_list(read, text):
    assert dense(read(text, "m.csv")).tolist() == [[0, 1, 0], [1, 0, 1], [0, 1, 0]]


def test_a_doubtful_square_table_is_refused_until_the_format_is_given(read):
    text = "0,2,3\n4,0,6\n7,8,0\n"
    with refused("ambiguous"):
        read(text)
    assert (read(text, format="dense").nnz, read(text, format="edges").nnz) == (6, 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n4\n5 6\n", "Line 3 has a missing id"),
        ("a,b\n1,2\n,3\n4,5\n", "Line 3 has a missing id"),
        ("1,2,9\n2,3,9\n3,,9\n4,5,9\n", "Line 3 has a missing id"),
        ("1 2 0.5\n2 3 0.5\n3 0.5\n4 5 0.5\n", "Line 3"),
        ("source,target\n", "no edges"),
        ("1.23457E+18,5\n6,7\n7,8\n", "spreadsheet has rounded"),
        ('a,b\n"x,y\n' + "u,v\n" * 200, "never closed"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with refused(message):
        read(text)


def test_a_long_file_is_read_across_blocks_and_errors_keep_their_line(read):
    pairs = np.random.default_rng(0).integers(0, 50_000, (400_000, 2))
    text = "".join(f"{u}\t{v}\r\n" for u, v in pairs.tolist())
    assert edges(read(text)) == set(map(tuple, pairs.tolist()))
    with refused("Line 400,001 has a missing id"):
        read(text + "7\r\n")


def test_file_objects():
    for stream in (io.StringIO(SAME_GRAPH["header"]), io.BytesIO(SAME_GRAPH["tabs"].encode())):
        assert edges(symrect.load(stream)) == EDGES
        assert not stream.closed
