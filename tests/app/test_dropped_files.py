"""The one drop zone tells a graph from a table of vertices and from a saved result."""

import pytest
from helpers import refused
from tabs import HeldJobs, download, drop, new_controls, said, started, take_offer

from symrect.dashboard.views.messages import Messages

GAMES = "from,to\nann,bob\nbob,cy\ncy,dee\ndee,ann\nann,cy\neve,fay\n"
TEAMS = "team,league,city,budget\nfay,B,x,1.5\neve,B,y,2.5\ndee,A,x,9\ncy,A,y,4\nbob,A,x,3\nann,C,y,7\n"


def with_games(**options):
    state = started("graph=sample:toy&p=2&time_limit=0", **options)
    drop(state, GAMES, "games.csv")
    return state


def test_a_table_with_several_uses_asks_and_its_columns_stay_at_hand():
    state = with_games()
    drop(state, TEAMS, "teams.csv")
    offers = ["Parts from league", "Parts from city", "Order by budget", "Open it as a graph"]
    assert (state.graph.name, state.result.algorithm, list(state.notices[0].offers)) == ("games.csv", "ptc", offers)
    take_offer(state, "Parts from league")
    assert state.result.part_names == ["A", "B", "C"] and state.result.parts.tolist() == [2, 0, 0, 0, 1, 1]
    state.files.tables.use_attribute("city", axis=1)
    saved = download(state, "Cuts and settings", ".json")[1]
    state.change(algorithm="uni")
    drop(state, saved, "saved.json")
    state.change(order="deg")
    assert (state.result.part_names, state.result.col_part_names) == (["A", "B", "C"], ["x", "y"])


def test_a_table_that_is_dropped_with_its_graph_waits_for_it(monkeypatch):
    jobs = HeldJobs(monkeypatch)
    state = with_games(poster=jobs.poster)
    drop(state, "ann,1\nbob,1\ncy,1\ndee,2\neve,2\nfay,2\n", "parts.csv")
    jobs.finish()
    assert (state.graph.name, state.result.part_names) == ("games.csv", [1, 2])
    take_offer(state, "Open it as a graph")
    jobs.finish()
    assert state.graph.name == "parts.csv"


@pytest.mark.parametrize(
    "text", [GAMES, "source,target\nann,a\nbob,a\ncy,a\ndee,b\neve,b\nfay,b\n", "ann,bob\ncy,dee\n"]
)
def test_edges_between_the_same_labels_are_a_graph(text):
    state = with_games()
    drop(state, text, "more.csv")
    assert state.graph.name == "more.csv"


def test_a_file_that_may_be_either_is_asked_about():
    state, order = started("graph=sample:toy&p=2"), [(5 * k + 3) % 16 for k in range(16)]
    drop(state, "".join(f"{k} {vertex}\n" for k, vertex in enumerate(order)))
    assert "may be a graph, or a table of the vertices of toy" in said(state) and state.request.order == "nat"
    take_offer(state, "Use it as a table")
    doubt = state.notices[-1]
    assert ">column 1</button>" in Messages(state, new_controls()).notice(doubt) and "inverse" in doubt.text
    state.files.read_as_table(doubt.source, vertex_column="1")
    assert state.result.permutation.tolist() == order and len(state.notices) == 1


def test_an_offer_holds_only_for_its_graph():
    state = with_games()
    drop(state, [2, 0, 1, 5, 3, 4], "order.txt")
    drop(state, GAMES.replace("ann", "zoe"), "other.csv")
    with refused("for games.csv"):
        take_offer(state, "Use its inverse")
    assert state.request.order == "nat"


def test_a_graphs_own_attribute_gives_parts():
    state = started("graph=sample:toy&p=2")
    drop(state, 'graph [ node [ id 1 club "x" ] node [ id 2 club "y" ] edge [ source 1 target 2 ] ]', "a.gml")
    state.files.tables.use_attribute("club")
    assert state.result.part_names == ["x", "y"]
