"""With two sets of vertices, a wrong pair of columns is corrected or doubted."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import edges, refused

import symrect

RANDOM = np.random.default_rng(3)
PAIRS = sorted({(int(user), int(film)) for user, film in RANDOM.integers([20, 100], [30, 115], (60, 2))})
RATINGS = pd.DataFrame(PAIRS, columns=["userId", "movieId"]).assign(
    rating=RANDOM.integers(1, 6, len(PAIRS)),
    overall=RANDOM.integers(1, 6, len(PAIRS)),
    review_id=[f"r{k}" for k in RANDOM.permutation(len(PAIRS))],
    login=lambda frame: "u" + frame["userId"].astype(str),
    action=RANDOM.choice(["play", "skip"], len(PAIRS)),
)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize(
    ("columns", "is_doubt"),
    [
        ("userId rating movieId", False),
        ("rating userId movieId", False),
        ("overall userId movieId", False),
        ("userId action movieId", False),
        ("userId login movieId", False),
        ("review_id userId movieId rating", True),
    ],
)
def test_the_columns_that_are_named_for_ids_are_the_ends(read, columns, is_doubt):
    frame = RATINGS[columns.split()]
    for graph in (
        symrect.load(frame, bipartite=True),
        read(frame.to_csv(index=False), bipartite=True),
        read(frame.to_json(orient="records", lines=True), bipartite=True),
    ):
        assert edges(graph) == set(PAIRS) and bool(graph.warnings) == is_doubt


@pytest.mark.parametrize(
    ("columns", "flaw"),
    [
        ("userId rating movieId", "few small numbers"),
        ("review_id userId movieId", "never repeats"),
        ("userId login movieId", "renames"),
    ],
)
def test_without_names_a_poor_end_is_a_doubt(read, columns, flaw):
    graph = read(RATINGS[columns.split()].to_csv(index=False, header=False), bipartite=True)
    assert any(flaw in warning and "--columns" in warning for warning in graph.warnings)


def test_the_values_are_never_an_end(read):
    frame = RATINGS[["userId", "overall", "movieId"]].set_axis(["a", "b", "c"], axis=1)
    assert edges(symrect.load(frame, bipartite=True, values="b")) == set(PAIRS)
    assert edges(read("id,amount,payer,payee\n0,16,26,21\n1,14,21,6\n")) == {(26, 21), (21, 6)}


@pytest.mark.parametrize("header", ["uid,iid,note", "page,link,anchor", "uuid,parent_uuid,depth"])
def test_a_name_that_is_never_the_values_may_still_be_an_end(read, header):
    assert edges(read(f"{header}\n1,2,7\n2,3,8\n")) == {(1, 2), (2, 3)}


def test_an_index_may_be_an_end():
    for columns in (["movieId", "rating"], ["movieId", "overall", "action"]):
        assert edges(symrect.load(RATINGS.set_index("userId")[columns], bipartite=True)) == set(PAIRS)


def test_a_table_of_users_by_films_is_no_edge_list(read):
    table = "user,Alien,Brazil,Casino\nann,5,3,\nbob,,4,1\ncy,1,1,2\n"
    with refused("--format dense"):
        read(table, bipartite=True)
    assert read(table, bipartite=True, format="dense").nnz == 7
    assert "matrix" in read("5,3,2,1,0\n4,1,0,1,2\n1,1,0,5,0\n1,2,0,4,4\n", bipartite=True).warnings[0]


def test_double_colons_separate_fields_but_not_within_labels(read):
    text = "".join(f"{user}::{film}::{rating}::978300760\n" for user, film, rating in RATINGS.iloc[:, :3].to_numpy())
    graph = read(text, "ratings.dat", bipartite=True, values=True)
    assert edges(graph) == set(PAIRS) and graph.arrange().to_scipy().sum() == RATINGS["rating"].sum()
    for pair in (("std::map", "std::pair"), ("2001::1", "2001::2"), ("a::b::c", "a::b")):
        assert edges(read(" ".join(pair) + "\n")) == edges(read(",".join(pair) + "\n")) == {pair}


def test_a_hive_key_is_not_the_values(tmp_path):
    pd.DataFrame({"src": [1, 2, 3], "dst": [2, 3, 1], "bucket": [4, 5, 5]}).to_parquet(
        tmp_path, partition_cols="bucket"
    )
    assert symrect.load(tmp_path, values=True).arrange().to_scipy().sum() == 3
    assert symrect.load(tmp_path, values="bucket").arrange().to_scipy().sum() == 14


def test_a_multi_line_adjacency_list_is_refused(tmp_path):
    nx.write_multiline_adjlist(nx.path_graph(5), tmp_path / "a.adjlist")
    with refused("multi-line adjacency list"):
        symrect.load(tmp_path / "a.adjlist")


def test_a_metis_file_without_edges_needs_no_extension(read):
    graph = read("4 0\n\n\n\n\n")
    assert (graph.format, graph.shape, graph.nnz) == ("metis", (4, 4), 0) and read("4 0\n\n").nnz == 1
