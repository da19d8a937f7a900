"""The dashboard's logic, with no browser. Without an event loop, its jobs run at once."""

import asyncio
import base64
import gc
import weakref
from dataclasses import replace
from threading import Event

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Div
from helpers import refused
from tabs import HeldJobs, drop, new_controls, said, started, take_offer

import symrect
from symrect.dashboard import explore, heatmap, spy
from symrect.dashboard.model.data_folder import DataFolder
from symrect.dashboard.model.library import MOST_UPLOADS, Library
from symrect.dashboard.model.link import history_entry, query_of, return_to
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.model.upload import UploadReceiver
from symrect.dashboard.pages.explore import ExplorePage
from symrect.dashboard.runtime.jobs import Jobs
from symrect.dashboard.runtime.session import Session
from symrect.figures.style import Style
from symrect.solve import solve


def read_again(state, **options):
    state.files.read_again(state.look.reading.read_with(**options))


def settings(state, *names):
    return tuple(getattr(state.request, name) for name in names)


def test_the_result_follows_the_settings():
    state = started()
    state.change(view="upper", order="deg", p=3, algorithm="pal")
    expected = symrect.partition(symrect.load("sample:toy").arrange("deg", "upper"), 3, algorithm="pal")
    assert np.array_equal(state.result.loads, expected.loads)
    matrix = state.result.matrix
    state.change(goal="load")
    assert settings(state, "algorithm", "max_load") == ("ptl", matrix.nnz // 8)
    assert state.result.matrix is matrix and state.result.max_load <= state.request.max_load


@pytest.mark.parametrize("algorithm", ["ptc", "opt"])
def test_a_request_that_fails_stays_in_the_controls_and_out_of_the_link(algorithm):
    state = started()
    shown, link = state.answer, query_of(state)
    state.change(p=17, algorithm=algorithm)
    state.change(order="rcm")
    assert settings(state, "p", "order") == (17, "rcm") and "more than the matrix's 16 rows" in state.failure.text
    assert state.answer is shown and query_of(state) == link
    state.change(p=4)
    assert not said(state) and (state.result.p, state.result.algorithm, state.result.matrix.order) == (
        4,
        algorithm,
        "rcm",
    )


def test_a_bad_file_leaves_the_graph_and_its_options_can_be_corrected():
    state = started()
    before = state.request, state.result
    drop(state, "0,2,3\n4,0,6\n7,8,0\n", "m.csv")
    assert (state.request, state.result) == before and "ambiguous" in said(state)
    read_again(state, format="dense")
    assert (state.request.source.key, state.result.matrix.nnz, state.request.p) == ("upload:m.csv", 6, 3)
    read_again(state, format="gml")
    assert state.result.matrix.nnz == 6 and state.failure.in_reading
    state.undo()
    assert state.look.reading.options.format == "dense" and not state.failure


def test_a_bipartite_file_survives_a_link_and_a_saved_result(tmp_path):
    (tmp_path / "a.csv").write_text("user,film\n1,2\n2,3\n3,4\n1,4\n")
    state = started("graph=data:a.csv&p=2&view=upper&order=deg", DataFolder(tmp_path))
    assert state.graph.shape == (4, 4) and query_of(state).startswith("v=1&")
    read_again(state, bipartite=True)
    assert (state.result.matrix.shape, *settings(state, "view", "order")) == ((3, 3), "stored", "nat")
    assert "separate sets" in said(state)
    link = query_of(state)
    assert link.startswith("v=3&") and started(link, DataFolder(tmp_path)).graph.col_labels.tolist() == [2, 3, 4]
    symrect.export(state.result, tmp_path / "cuts.json")
    other = started("graph=data:a.csv&p=3", DataFolder(tmp_path))
    drop(other, (tmp_path / "cuts.json").read_text())
    assert not said(other) and other.graph.shape == (3, 3)
    assert started(query_of(other), DataFolder(tmp_path)).result.loads.tolist() == state.result.loads.tolist()


def test_only_a_sample_with_values_can_be_weighted():
    state = started("graph=sample:ratings&algorithm=nic")
    state.set_weighted(True)
    assert state.result.loads.sum() == symrect.load("sample:ratings", values=True).arrange().to_scipy().sum()
    state.pick_graph("sample:toy")
    assert not state.request.weighted and "has no values" in said(state)


def test_settings_give_way_to_a_matrix_that_is_not_square():
    state = started("graph=sample:toy&view=upper&order=deg&p=2")
    drop(state, "% bip\n1 1\n2 1\n3 2\n", "out.b")
    assert settings(state, "algorithm", "view", "order") == ("nic", "stored", "nat") and "not square" in said(state)
    state.change(goal="load")
    state.change(goal="parts")
    assert not state.failure
    state.pick_graph("sample:airfoil")
    assert (state.result.algorithm, *settings(state, "view", "order")) == ("ptc", "upper", "deg")


def test_own_cuts():
    state = started()
    state.set_cuts("[4 9]")
    assert state.result.row_cuts.tolist() == [0, 4, 9, 16] and state.request.p == 3
    state.move_cut(1, 1, 12.2)
    assert state.result.row_cuts.tolist() == state.result.col_cuts.tolist() == [0, 8, 9, 16]
    with refused("must increase"):
        state.set_cuts("9, 4")
    state.change(p=5)
    assert (state.request.cuts, state.result.algorithm) == ("", "ptc")


def test_switching_to_the_better_cuts():
    state = started("graph=sample:rmat&view=upper&p=4")
    heuristic = state.result
    state.search.run(3600)
    assert state.result.loads is heuristic.loads and state.search.best.max_load < heuristic.max_load
    assert state.result.lower_bound == state.search.best.max_load > heuristic.lower_bound
    state.choose_card("opt")
    assert state.result.loads is state.search.best.loads and state.result.optimal


def test_a_search_is_remembered_and_goes_on_from_its_best(monkeypatch):
    state, goals = started("graph=sample:rmat&p=80&algorithm=opt&time_limit=0"), []

    def briefly(matrix, name, goal, report):
        goals.append(goal)
        return solve(matrix, name, replace(goal, work_limit=1), report)

    monkeypatch.setattr("symrect.dashboard.model.search.solve", briefly)
    state.search_longer()
    best = state.result
    for change in ({"p": 79}, {"order": "deg"}, {"order": "rcm"}, {"view": "upper"}):
        state.change(**change)
    for key in ("sample:airfoil", "sample:rmat"):
        state.pick_graph(key)
    state.change(p=80, order="nat", view="stored")
    assert np.array_equal(state.result.row_cuts, best.row_cuts) and state.result.lower_bound == best.lower_bound
    state.search_longer()
    start = goals[-1].start
    assert (
        goals[-1].time_limit == 4
        and np.array_equal(start.row_cuts, best.row_cuts)
        and start.lower_bound == best.lower_bound
    )


def test_the_zoom_stays_until_the_vertices_are_renumbered():
    state = started()
    state.look.tile = (1, 2)
    state.zoom_to_tile()
    region = (*state.result.row_cuts[1:3], *state.result.col_cuts[2:4])
    state.change(p=2, algorithm="uni", view="symmetric")
    assert (state.look.region, state.look.tile) == (region, None)
    for renumber in (
        lambda: state.change(order="rcm"),
        lambda: state.choose_card("bal"),
        state.undo,
        lambda: state.pick_graph("sample:airfoil"),
    ):
        state.look.region = region
        renumber()
        assert state.look.region is None


def test_a_link_of_version_2_restores_everything():
    link = (
        "v=2&graph=sample:toy&order=random&p=3&q=5&seed=4&objective=triangles&algorithm=nic&part_sizes=equal"
        "&color_map=greys&color_range=0,9&show_cuts=0&kernel=spmm&workers=4&study.kernel=spmv&vertex=3"
    )
    state = started(link)
    assert not said(state) and query_of(state) == link and state.result.loads.shape == (3, 5)
    assert (state.result.permutation == state.graph.arrange("random", seed=4).permutation).all()


def test_a_link_of_version_1_restores_everything():
    link = (
        "v=1&graph=sample:toy&view=upper&order=rcm&goal=load&p=5&max_load=7&algorithm=uni&time_limit=0.5"
        "&cuts=0,4,16&page=study&theme=dark&color=density&scale=log&true_size=1&region=1,9,2,8&tile=0,1&study_p=2,3"
        "&study_limit=5&comparison.orders=deg&comparison.algorithms=uni,opt&study.orders=nat&study.algorithms=pal"
        "&comparison.graph=sample:rmat&study.graph=sample:toy&study.graph=snap:wiki-Vote"
    )
    state = started(link)
    assert not said(state) and query_of(state) == link
    assert (state.result.row_cuts.tolist(), state.result.matrix.order, state.look.region) == (
        [0, 4, 16],
        "rcm",
        (1, 9, 2, 8),
    )
    assert query_of(started()) == "v=1&graph=sample:toy&color=relative&scale=diverging"
    assert started("v=1&graph=sample:toy").look.style == Style("share", "linear")


@pytest.mark.parametrize(
    "setting",
    [
        *[
            "p=0",
            "max_load=-1",
            "p=x",
            "p=99",
            "view=lower",
            "order=custom",
            "algorithm=ptl",
            "region=1,2",
            "tile=-1,0",
            "v=4",
        ],
        *["time_limit=nan", "cuts=9,4", "true_size=2", "study.orders=x", "study.graph=x", "format=doc"],
        *["graph=upload:a.mtx", "graph=data:a.mtx", "graph=README.md", "graph=sample:x", "graph=snap:offline"],
    ],
)
def test_an_invalid_setting_in_a_link_falls_back_with_a_message(setting):
    state = started(f"graph=sample:toy&{setting}")
    assert said(state) and not state.failure and state.result.algorithm == "ptc"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data/sub").mkdir(parents=True)
    for name in ("secret.txt", "data/sub/a.txt", "data/.hidden"):
        (tmp_path / name).write_text("1 2 7\n2 3 8\n3 4 9\n5 6 9\n")
    (tmp_path / "data/out.txt").symlink_to(tmp_path / "secret.txt")
    (tmp_path / "data/up").symlink_to(tmp_path)
    (tmp_path / "data/in.txt").symlink_to(tmp_path / "data/sub/a.txt")
    return DataFolder(tmp_path / "data")


def test_the_data_folder_gives_only_its_own_files(folder, tmp_path):
    assert folder.names() == ["in.txt", "sub/a.txt"]
    for name in ("../secret.txt", "sub/../../secret.txt", "out.txt", "up/secret.txt", ".hidden", "sub", "a\0", ""):
        with refused("has no file"):
            folder.path(name)
    state = started(f"graph=data:{tmp_path}/secret.txt", folder)
    assert state.request.source.key == "sample:wordnet"
    (tmp_path / "data/in.txt").unlink()
    (tmp_path / "data/in.txt").symlink_to(tmp_path / "secret.txt")
    state.pick_graph("data:in.txt")
    assert state.graph.name == "wordnet" and "has no file" in said(state)


def test_a_link_holds_the_readers_options(folder):
    link = "v=1&graph=data:sub/a.txt&columns=0,2&delimiter=space&p=2"
    state = started(link, folder)
    assert state.graph.labels.tolist() == [1, 2, 3, 5, 7, 8, 9] and query_of(state) == link


def test_a_link_holds_the_decimal_mark(tmp_path):
    (tmp_path / "a.txt").write_text("a b 1,250\nb c 2,500\n")
    link = "v=3&graph=data:a.txt&values=*&decimal=,&p=1&weighted=1"
    state = started(link, DataFolder(tmp_path))
    assert query_of(state) == link and state.result.max_load == 3.75


def test_uploads_are_bounded_and_go_with_the_tab():
    state = started()
    files = [drop(state, "1 2\n2 3\n3 4\n") for _ in range(MOST_UPLOADS + 2)]
    assert sum(file.exists() for file in files) == MOST_UPLOADS
    graph = weakref.ref(state.graph)
    state.close()
    gc.collect()
    assert graph() is None and not files[-1].parent.exists()


def test_the_server_checks_an_uploads_size(monkeypatch):
    monkeypatch.setenv("SYMRECT_MAX_UPLOAD", "10")
    state, received = started(), []
    receiver = UploadReceiver(state, lambda name, file: received.append((name, file.read_bytes())))
    welcome = [receiver.take("../a.txt", 10, 0, base64.b64encode(b"x" * size).decode(), False) for size in (11, 10)]
    assert welcome == [False, True]
    assert "above the limit" in said(state) and received == [("a.txt", b"x" * 10)]


def test_a_stale_job_is_dropped():
    async def scenario():
        jobs, done, began, release = Jobs(Session().poster, lambda _: None, pytest.fail), [], Event(), Event()
        jobs.start("name", None, lambda _: began.set() or release.wait() and "old", done.append)  # noqa: RUF021
        await asyncio.to_thread(began.wait)
        jobs.start("name", None, lambda _: "new", done.append)
        release.set()
        while not done:  # the new job waits for the old one, so it ends last
            await asyncio.sleep(0.01)
        return done

    assert asyncio.run(scenario()) == ["new"]


def test_a_cancelled_request_stays_in_the_controls_and_can_be_tried_again(monkeypatch):
    jobs = HeldJobs(monkeypatch)
    state = started("graph=sample:toy&time_limit=0", poster=jobs.poster)
    jobs.finish()
    shown = state.answer
    state.change(p=3, order="rcm")
    jobs.run(-1)  # Its result is on its way.
    state.cancel()
    jobs.finish()
    assert state.answer is shown and state.failure.cancelled and (state.request.p, state.activity) == (3, None)
    state.submit(state.request)
    jobs.finish()
    assert state.result.p == 3 and not state.failure


def test_a_change_does_not_restart_the_reading_of_a_graph(monkeypatch, folder):
    jobs = HeldJobs(monkeypatch)
    state = started("graph=data:in.txt&time_limit=0", folder, jobs.poster)
    state.change(p=2)
    assert [(name, job.cancelled.is_set()) for name, job, _ in jobs.work] == [("graph", False)]
    jobs.finish()
    assert state.result.p == 2


@pytest.mark.parametrize("interruption", ["cancel", "failure"])
def test_the_search_goes_on_for_the_shown_result_if_no_other_follows(interruption, monkeypatch):
    jobs = HeldJobs(monkeypatch)
    state = started("graph=sample:toy&p=3", poster=jobs.poster)
    jobs.finish(lambda name: name != "search")
    state.change(p=17)
    if interruption == "cancel":
        state.cancel()
    jobs.finish()
    assert state.result.p == 3 and state.result.optimal and not state.search.running


def test_explore_takes_a_source_a_matrix_or_a_result():
    matrix = symrect.load("sample:toy").arrange(np.arange(16)[::-1], "upper")
    result = symrect.partition(matrix, 3, algorithm="opt")
    assert explore(np.eye(4)).result.p == 4
    assert explore(matrix).result.matrix is matrix
    app = explore(result)
    assert app.result is result and app.servable().get_root() is not None
    app._state.change(p=2, view="stored")
    assert app.result.p == 2 and np.array_equal(app.result.permutation, matrix.permutation)
    with refused("No such file"):
        explore("missing.mtx")


@pytest.mark.parametrize("p", [1, 3])
def test_holoviews_objects(p):
    result = symrect.partition("sample:toy", p)
    assert heatmap(result).Rectangles.I.dimension_values("load").tolist() == result.loads.ravel().tolist()
    image = spy(result)[()].traverse(specs=[hv.RGB])[0]
    drawn = image.dimension_values("A", flat=False) > 0
    assert np.array_equal(drawn, result.matrix.to_scipy().toarray() > 0)
    assert hv.render(heatmap(result, scale="log", true_size=True) + spy(result.matrix)) is not None


def test_moved_vertices_in_links_saved_results_and_own_cuts():
    link = "v=2&graph=sample:toy&order=deg&p=2&algorithm=bal&part_sizes=6,10"
    state = started(link)
    moved = state.result
    assert moved.row_cuts.tolist() == [0, 6, 16] and query_of(state) == link and state.answer.stage == "done"
    state.set_cuts("4")
    assert np.array_equal(state.result.permutation, moved.permutation) and state.result.row_cuts[1] == 4
    assert explore(moved).result is moved
    state.change(p=3)
    assert (state.result.algorithm, state.result.p, state.request.part_sizes) == ("bal", 3, "")


def test_two_orders_in_links_own_cuts_and_undo():
    link = "v=3&graph=sample:toy&p=2&q=3&algorithm=chk&max_imbalance=0.2"
    state = started(link)
    moved = state.result
    assert query_of(state) == link and (moved.max_imbalance, moved.q) == (0.2, 3)
    state.move_cut(1, 1, 2)
    assert np.array_equal(state.result.col_permutation, moved.col_permutation) and state.result.col_cuts[1] == 2
    assert "cannot hold an order of your own" in said(started(query_of(state)))
    assert started(query_of(state)).request.cuts == ""
    for order in ("deg", "rcm", "custom"):  # The matrix is then no longer in memory.
        state.change(order=order)
    assert np.array_equal(state.result.col_permutation, moved.col_permutation)
    for _ in range(4):
        state.undo()
    assert query_of(state) == link and state.result.loads is moved.loads
    assert np.array_equal(state.result.matrix.to_scipy().toarray(), moved.matrix.to_scipy().toarray())


def test_undo_takes_back_results_drags_and_graphs_but_not_pages():
    state, shown = started("graph=sample:toy&p=2&algorithm=uni"), []
    changes = [
        lambda: state.change(p=3),
        lambda: [state.move_cut(0, 1, position, drag=1) for position in (2, 3, 4)],
        lambda: state.move_cut(0, 1, 7, drag=2),
        lambda: drop(state, "1 2\n2 3\n3 4\n4 1\n"),
        lambda: read_again(state, bipartite=True),
        lambda: [
            setattr(state.look, "page", "study"),
            setattr(state.look, "page", "explore"),
            state.choose_card("nic"),
        ],
        lambda: state.change(p=99),
    ]
    for change in changes:
        shown.append((query_of(state), state.result.loads.tolist()))
        change()
    last = history_entry(state)
    for expected in shown[::-1] + shown[:1]:
        state.undo()
        assert (query_of(state), state.result.loads.tolist()) == expected and not state.failure
    return_to(state, last["step"], "")
    assert query_of(state) == last["query"] and state.graph._data.read_as_bipartite


def test_the_history_keeps_no_matrix_and_is_bounded(monkeypatch):
    monkeypatch.setattr("symrect.dashboard.model.history._MOST_BYTES", 8 * 8 * 4253)
    state, matrices = started("graph=sample:airfoil&order=random&algorithm=bal&time_limit=0"), []
    for seed in range(1, 13):
        matrices.append(weakref.ref(state.result.matrix))
        state.change(seed=seed)
    gc.collect()
    assert not any(matrix() for matrix in matrices) and len(state.history.steps) == 7


def test_a_file_that_has_changed_gives_no_stale_loads(tmp_path):
    (file := tmp_path / "a.txt").write_text("0 1\n1 2\n2 3\n")
    state = started("graph=data:a.txt&p=2", DataFolder(tmp_path))
    for key in ("sample:toy", "sample:airfoil"):
        state.pick_graph(key)
    file.write_text("0 1\n1 2\n2 3\n3 0\n")
    gc.collect()
    state.undo()
    state.undo()
    assert state.result.loads.sum() == 4 and "computed again" in said(state)


def test_own_parts_and_orders_are_uploaded():
    state = started("graph=sample:toy&p=2")
    drop(state, rows := np.arange(16) % 3)
    assert state.result.parts.tolist() == rows.tolist() and (state.request.p, state.result.algorithm) == (3, "custom")
    drop(state, cols := np.arange(16) // 8)
    take_offer(state, "Use it for the columns only")
    assert state.result.loads.tolist() == symrect.evaluate("sample:toy", parts=rows, col_parts=cols).loads.tolist()
    assert "or your own parts" in said(started(query_of(state)))
    drop(state, [0, 1, 0], "mine.txt")
    assert "mine.txt: There are 3 rows, but the graph needs 16" in said(state) and state.result.q == 2
    drop(state, range(15, -1, -1))
    assert state.result.permutation.tolist() == state.result.col_permutation.tolist() == list(range(15, -1, -1))
    assert (state.result.algorithm, state.request.order) == ("ptc", "custom")


def test_the_selection_moves_within_the_tiles_that_are_shown():
    state = started("graph=sample:toy&view=upper&p=3&tile=0,0")
    for step, tile in [((1, 0), (0, 0)), ((0, 1), (0, 1)), ((1, 0), (1, 1)), ((0, 5), (1, 2)), ((-9, 0), (0, 2))]:
        state.move_selection(*step)
        assert state.look.tile == tile


def test_on_a_large_graph_the_cards_wait_to_be_asked(monkeypatch):
    monkeypatch.setattr("symrect.dashboard.model.cards.MANY_ENTRIES", 10)
    jobs = HeldJobs(monkeypatch)
    state = started("graph=sample:toy&p=2&algorithm=nic", poster=jobs.poster)
    jobs.finish()
    state.choose_card("bal")
    jobs.finish()
    cards = state.background.cards
    assert not cards.filling and list(cards.summaries) == ["bal"]
    assert (cards.summaries["bal"].volume, cards.summaries["bal"].minimised) == (
        state.result.volume,
        state.result.max_load,
    )


def test_until_the_first_picture_its_place_says_what_is_happening():
    state = Tab(Library(), Session().poster)
    page = ExplorePage(state, new_controls()).build()

    def waiting():
        return [div.text for div in page.select({"type": Div}) if "waiting" in div.text]

    state.activity = "Compiling", None
    assert len(waiting()) == 2 and all("Compiling…" in text for text in waiting())
    state.pick_graph("sample:toy")
    assert not waiting()
