"""The dashboard's logic, with no browser. Without an event loop, its jobs run at once."""

import asyncio
import base64
import gc
import weakref
from dataclasses import replace
from threading import Event
from threading import enumerate as running_threads
from urllib.parse import parse_qs

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Div
from helpers import refused

import symrect
from symrect.dashboard import explore, heatmap, spy
from symrect.dashboard.model import own_files
from symrect.dashboard.model.data_folder import DataFolder
from symrect.dashboard.model.library import MOST_UPLOADS, Library
from symrect.dashboard.model.link import apply_query, query_of
from symrect.dashboard.model.tab import State
from symrect.dashboard.model.upload import UploadReceiver
from symrect.dashboard.pages.explore import ExplorePage
from symrect.dashboard.runtime.jobs import Jobs
from symrect.dashboard.runtime.session import Session
from symrect.dashboard.runtime.wire import Wire
from symrect.dashboard.views.controls import Controls
from symrect.figures.style import Style
from symrect.readers.options import ReadOptions
from symrect.solve import solve


def started(query="graph=sample:toy", folder=None):
    state = State(Library(folder=folder), Session().poster)
    apply_query(state, parse_qs(query, keep_blank_values=True))
    state.start()
    return state


def upload(state, name, text):
    file = state.library.new_file()
    file.write_text(text)
    state.source = state.library.add_upload(name, file, state.loaded_source)
    return file


def test_the_result_follows_the_settings():
    state = started()
    state.param.update(view="upper", order="deg", p=3, algorithm="pal")
    expected = symrect.partition(symrect.load("sample:toy").arrange("deg", "upper"), 3, algorithm="pal")
    assert np.array_equal(state.result.loads, expected.loads)
    matrix = state.result.matrix
    state.goal = "load"
    assert (state.algorithm, state.max_load) == ("ptl", matrix.nnz // 8)
    assert state.result.matrix is matrix and state.result.max_load <= state.max_load


def test_an_impossible_setting_goes_back_with_a_message():
    state = started()
    state.p = 17
    assert (state.p, state.result.p) == (8, 8) and "more than the matrix's 16 rows" in state.message
    state.param.update(algorithm="opt", p=17)
    assert (state.p, state.algorithm) == (8, "ptc")
    state.p = 4
    assert state.message == ""


def test_a_bad_file_leaves_the_graph_and_its_options_can_be_corrected():
    state = started()
    before = state.result
    upload(state, "m.csv", "0,2,3\n4,0,6\n7,8,0\n")
    assert state.result is before and state.source == "sample:toy" and "ambiguous" in state.message
    state.read_again(ReadOptions(format="dense"))
    assert (state.source, state.result.matrix.nnz, state.p) == ("upload:m.csv", 6, 3)
    state.read_again(ReadOptions(format="gml"))
    assert state.result.matrix.nnz == 6 and state.library.options(state.source).format == "dense"


def test_a_bipartite_file_survives_a_link_and_a_saved_result(tmp_path):
    (tmp_path / "a.csv").write_text("user,film\n1,2\n2,3\n3,4\n1,4\n")
    state = started("graph=data:a.csv&p=2&view=upper&order=deg", DataFolder(tmp_path))
    assert state.graph.shape == (4, 4) and query_of(state).startswith("v=1&")
    state.read_again(ReadOptions(bipartite=True))
    assert (state.result.matrix.shape, state.view, state.order) == ((3, 3), "stored", "nat")
    assert "separate sets" in state.message
    link = query_of(state)
    assert link.startswith("v=3&") and started(link, DataFolder(tmp_path)).graph.col_labels.tolist() == [2, 3, 4]
    symrect.export(state.result, tmp_path / "cuts.json")
    other = started("graph=data:a.csv&p=3", DataFolder(tmp_path))
    own_files.open_saved(other, "cuts.json", tmp_path / "cuts.json")
    assert (other.message, other.graph.shape, query_of(other)) == ("", (3, 3), link)


def test_only_a_sample_with_values_can_be_weighted():
    state = started("graph=sample:ratings&algorithm=nic")
    state.set_weighted(True)
    assert state.result.loads.sum() == symrect.load("sample:ratings", values=True).arrange().to_scipy().sum()
    state.source = "sample:toy"
    assert not state.weighted and not state.graph._data.has_values


def test_settings_give_way_to_a_matrix_that_is_not_square():
    state = started("graph=sample:toy&view=upper&order=deg&p=2")
    upload(state, "out.b", "% bip\n1 1\n2 1\n3 2\n")
    assert (state.result.algorithm, state.view, state.order) == ("nic", "stored", "nat")
    assert "not square" in state.message
    state.source = "sample:airfoil"
    assert (state.result.algorithm, state.view, state.order) == ("ptc", "upper", "deg")


def test_own_cuts():
    state = started()
    state.set_cuts("[4 9]")
    assert state.result.row_cuts.tolist() == [0, 4, 9, 16]
    assert state.p == 3
    state.move_cut(1, 1, 12.2)
    assert state.result.row_cuts.tolist() == state.result.col_cuts.tolist() == [0, 8, 9, 16]
    state.set_cuts("9, 4")
    assert "must increase" in state.message and state.result.row_cuts[1] == 8
    state.p = 5
    assert (state.cuts, state.result.algorithm) == ("", "ptc")


def test_switching_to_the_better_cuts():
    state = started("graph=sample:rmat&view=upper&p=4")
    heuristic = state.result
    state.search.run(3600)
    assert state.result.loads is heuristic.loads and state.search.best.max_load < heuristic.max_load
    assert state.result.lower_bound == state.search.best.max_load > heuristic.lower_bound
    state.choose("opt")
    assert state.algorithm == "opt" and state.result is state.search.best and state.result.optimal


def test_a_search_is_remembered_and_goes_on_from_its_best(monkeypatch):
    state = started("graph=sample:rmat&p=80&algorithm=opt&time_limit=0")
    with monkeypatch.context() as patch:
        patch.setattr(
            "symrect.dashboard.model.search.solve",
            lambda matrix, name, goal, report: solve(matrix, name, replace(goal, work_limit=1), report),
        )
        state.search.run(600)
    best = state.result
    for change in ({"p": 79}, {"order": "deg"}, {"order": "rcm"}, {"view": "upper"}, {"source": "sample:airfoil"}):
        state.param.update(change)
    state.param.update(source="sample:rmat")
    state.param.update(p=80, order="nat", view="stored")
    assert state.result.matrix is not best.matrix and state.search.seconds == 600
    assert np.array_equal(state.result.row_cuts, best.row_cuts) and state.result.lower_bound == best.lower_bound
    goals = []
    monkeypatch.setattr(
        "symrect.dashboard.model.search.solve", lambda _, __, goal, ___: goals.append(goal) or state.result
    )
    state.search.run_longer(1)
    assert np.array_equal(goals[0].start.row_cuts, best.row_cuts) and goals[0].start.lower_bound == best.lower_bound


def test_the_zoom_stays_with_the_graph():
    state = started()
    state.tile = (1, 2)
    state.zoom_to_tile()
    region = (*state.result.row_cuts[1:3], *state.result.col_cuts[2:4])
    state.param.update(p=2, algorithm="uni")
    assert (state.region, state.tile) == (region, None)
    state.source = "sample:airfoil"
    assert state.region is None


def test_a_link_of_version_2_restores_everything():
    link = (
        "v=2&graph=sample:toy&order=random&p=3&q=5&seed=4&objective=triangles&algorithm=nic&part_sizes=equal"
        "&color_map=greys&color_range=0,9&show_cuts=0&kernel=spmm&workers=4&study.kernel=spmv&vertex=3"
    )
    state = started(link)
    assert state.message == "" and query_of(state) == link and state.result.loads.shape == (3, 5)
    assert (state.result.permutation == state.graph.arrange("random", seed=4).permutation).all()


def test_a_link_of_version_1_restores_everything():
    link = (
        "v=1&graph=sample:toy&view=upper&order=rcm&goal=load&p=5&max_load=7&algorithm=uni&time_limit=0.5"
        "&cuts=0,4,16&page=study&theme=dark&color=density&scale=log&true_size=1&region=1,9,2,8&tile=0,1&study_p=2,3"
        "&study_limit=5&comparison.orders=deg&comparison.algorithms=uni,opt&study.orders=nat&study.algorithms=pal"
        "&comparison.graph=sample:rmat&study.graph=sample:toy&study.graph=snap:wiki-Vote"
    )
    state = started(link)
    assert state.message == "" and query_of(state) == link
    assert (state.result.row_cuts.tolist(), state.result.matrix.order, state.region) == (
        [0, 4, 16],
        "rcm",
        (1, 9, 2, 8),
    )
    assert query_of(started()) == "v=1&graph=sample:toy&color=relative&scale=diverging"
    assert started("v=1&graph=sample:toy").style == Style("share", "linear")


@pytest.mark.parametrize(
    "setting",
    [
        *["p=0", "p=x", "p=99", "view=lower", "order=custom", "algorithm=ptl", "region=1,2", "tile=-1,0", "v=4"],
        *["time_limit=nan", "cuts=9,4", "true_size=2", "study.orders=x", "study.graph=x", "format=doc"],
        *["graph=upload:a.mtx", "graph=data:a.mtx", "graph=README.md", "graph=sample:x", "graph=snap:offline"],
    ],
)
def test_an_invalid_setting_in_a_link_falls_back_with_a_message(setting):
    state = started(f"graph=sample:toy&{setting}")
    assert state.message and state.result.algorithm == "ptc"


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
    assert state.source == "sample:wordnet"
    (tmp_path / "data/in.txt").unlink()
    (tmp_path / "data/in.txt").symlink_to(tmp_path / "secret.txt")
    state.source = "data:in.txt"
    assert state.source == "sample:wordnet" and "has no file" in state.message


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
    files = [upload(state, "a.txt", "1 2\n2 3\n3 4\n") for _ in range(MOST_UPLOADS + 2)]
    assert sum(file.exists() for file in files) == MOST_UPLOADS
    graph = weakref.ref(state.graph)
    state.close()
    gc.collect()
    assert graph() is None and not files[-1].parent.exists()


def test_the_server_checks_an_uploads_size(monkeypatch):
    monkeypatch.setenv("SYMRECT_MAX_UPLOAD", "10")
    state, received = started(), []
    receiver = UploadReceiver(state, lambda name, file: received.append((name, file.read_bytes())))
    welcome = [receiver.take("../a.txt", 10, 0, base64.b64encode(b"x" * size).decode()) for size in (11, 10)]
    assert welcome == [False, True]
    assert "above the limit" in state.message and received == [("a.txt", b"x" * 10)]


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


def test_cancel_goes_back_to_what_is_shown():
    state = started()
    shown, earlier = state.result, set(running_threads())

    async def scenario():
        state.param.update(p=3, source="sample:rmat")
        state.cancel()
        for thread in set(running_threads()) - earlier:
            if thread.name.startswith("symrect-"):
                await asyncio.to_thread(thread.join)  # whatever it has posted runs before this resumes

    asyncio.run(scenario())
    assert state.result is shown and (state.p, state.source, state.activity) == (8, "sample:toy", None)


@pytest.mark.parametrize("interruption", ["cancel", "failure"])
def test_views_learn_that_the_search_has_paused_even_if_no_result_follows(interruption, monkeypatch):
    monkeypatch.setattr("symrect.dashboard.model.search._DELAY", 600)
    state, told = started(), []
    state.search.param.watch(lambda _: told.append(state.search.running), "running")

    async def scenario():
        state.search.run(2, asked_for=False)
        state.p = 3 if interruption == "cancel" else 17
        if interruption == "cancel":
            state.cancel()
        while state.p != 8:
            await asyncio.sleep(0.01)

    asyncio.run(scenario())
    assert told == [True, False]


def test_explore_takes_a_source_a_matrix_or_a_result():
    matrix = symrect.load("sample:toy").arrange(np.arange(16)[::-1], "upper")
    result = symrect.partition(matrix, 3, algorithm="opt")
    assert explore(np.eye(4)).result.p == 4
    assert explore(matrix).result.matrix is matrix
    app = explore(result)
    assert app.result is result and app.servable().get_root() is not None
    app._state.param.update(p=2, view="stored")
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
    assert moved.row_cuts.tolist() == [0, 6, 16] and query_of(state) == link and not state.unrefined
    state.set_cuts("4")
    assert np.array_equal(state.result.permutation, moved.permutation) and state.result.row_cuts[1] == 4
    assert explore(moved).result is moved
    state.param.update(p=3)
    assert (state.result.algorithm, state.result.p, state.part_sizes) == ("bal", 3, "")


def test_two_orders_in_links_own_cuts_and_undo():
    link = "v=3&graph=sample:toy&p=2&q=3&algorithm=chk&max_imbalance=0.2"
    state = started(link)
    moved = state.result
    assert query_of(state) == link and (moved.max_imbalance, moved.q) == (0.2, 3)
    state.move_cut(1, 1, 2)
    assert np.array_equal(state.result.col_permutation, moved.col_permutation) and state.result.col_cuts[1] == 2
    assert "cannot hold an order of your own" in started(query_of(state)).message
    assert started(query_of(state)).cuts == ""
    for order in ("deg", "rcm", "custom"):  # The matrix is then no longer in memory.
        state.order = order
    assert np.array_equal(state.result.col_permutation, moved.col_permutation)
    for _ in range(4):
        state.undo()
    assert query_of(state) == link and state.result.loads is moved.loads
    assert np.array_equal(state.result.matrix.to_scipy().toarray(), moved.matrix.to_scipy().toarray())


def test_undo_takes_back_results_drags_and_graphs_but_not_pages():
    state, shown = started("graph=sample:toy&p=2&algorithm=uni"), []
    changes = [
        lambda: state.param.update(p=3),
        lambda: [state.move_cut(0, 1, position, drag=1) for position in (2, 3, 4)],
        lambda: state.move_cut(0, 1, 7, drag=2),
        lambda: upload(state, "a.txt", "1 2\n2 3\n3 4\n4 1\n"),
        lambda: state.read_again(ReadOptions(bipartite=True)),
        lambda: [setattr(state, "page", "study"), setattr(state, "page", "explore"), state.choose("nic")],
    ]
    for change in changes:
        shown.append((query_of(state), state.result.loads.tolist()))
        change()
    last = query_of(state), state.history.position
    state.p = 99  # A setting that fails is no step.
    for expected in shown[::-1] + shown[:1]:
        state.undo()
        assert (query_of(state), state.result.loads.tolist()) == expected
    state.go_to(last[1])
    assert query_of(state) == last[0] and state.graph._data.read_as_bipartite


def test_own_parts_and_orders_are_uploaded():
    state = started("graph=sample:toy&p=2")

    def give(read, numbers):
        (file := state.library.new_file()).write_text("\n".join(map(str, numbers)))
        read(state, "mine.txt", file)
        assert not file.exists()

    give(own_files.open_parts, rows := np.arange(16) % 3)
    assert state.result.parts.tolist() == rows.tolist() and (state.p, state.result.algorithm) == (3, "custom")
    give(own_files.open_col_parts, cols := np.arange(16) // 8)
    assert state.result.loads.tolist() == symrect.evaluate("sample:toy", parts=rows, col_parts=cols).loads.tolist()
    give(own_files.open_parts, [0, 1])
    assert state.message.startswith("mine.txt: There are 2 parts") and state.result.q == 2
    give(own_files.open_order, range(15, -1, -1))
    assert state.result.permutation.tolist() == state.result.col_permutation.tolist() == list(range(15, -1, -1))
    assert (state.result.algorithm, state.order) == ("ptc", "custom")


def test_the_selection_moves_within_the_tiles_that_are_shown():
    state = started("graph=sample:toy&view=upper&p=3&tile=0,0")
    for step, tile in [((1, 0), (0, 0)), ((0, 1), (0, 1)), ((1, 0), (1, 1)), ((0, 5), (1, 2)), ((-9, 0), (0, 2))]:
        state.move_selection(*step)
        assert state.tile == tile


def test_on_a_large_graph_the_cards_wait_to_be_asked(monkeypatch):
    monkeypatch.setattr("symrect.dashboard.model.choices.MANY_ENTRIES", 10)
    monkeypatch.setattr("symrect.dashboard.model.choices._DELAY", 0)
    state = started("graph=sample:toy&p=2&algorithm=nic")
    choices = state.solver.choices

    async def scenario():
        state.choose("bal")
        while "bal" not in choices.outlines:
            await asyncio.sleep(0.01)

    asyncio.run(scenario())
    assert not choices.filling and list(choices.outlines) == ["bal"]
    assert (choices.outlines["bal"].volume, choices.outlines["bal"].minimised) == (
        state.result.volume,
        state.result.max_load,
    )


def test_until_the_first_picture_its_place_says_what_is_happening():
    state = State(Library(), Session().poster)
    page = ExplorePage(state, Controls(Wire(Session()))).build()

    def waiting():
        return [div.text for div in page.select({"type": Div}) if "waiting" in div.text]

    state.activity = "Compiling", None
    assert len(waiting()) == 2 and all("Compiling…" in text for text in waiting())
    state.source = "sample:toy"
    state.start()
    assert not waiting()
