import os
import sys
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow.csv
import pytest
from driver import PHONE, eventually, serving
from playwright.sync_api import expect

from symrect.core.choices import ORDERS, VIEWS
from symrect.engine.rmat import rmat_edges

ROOT = Path(__file__).parents[2]
STALLED_APP = """
import panel as pn
import panel.io.document as sending
from symrect.dashboard import explore

# What Panel would send later is never sent. The server's other apps have other documents, and are not affected.
for name in ("write_events", "schedule_write_events"):

    def stalled(document, *rest, own=pn.state.curdoc, original=getattr(sending, name), **options):
        return None if document is own else original(document, *rest, **options)

    setattr(sending, name, stalled)
explore("sample:toy").servable()
"""


@pytest.fixture(scope="module")
def panel_server(executable, tmp_path_factory):
    """One `panel serve` with a login, for the apps `dashboard`, `toy` and `stalled`."""
    folder = tmp_path_factory.mktemp("apps")
    (folder / "toy.py").write_text('from symrect.dashboard import explore\nexplore("sample:toy").servable()\n')
    (folder / "stalled.py").write_text(STALLED_APP)
    options = ["--address", "127.0.0.1", "--basic-auth", "sesame", "--cookie-secret", "secret"]
    with serving("panel", "serve", ROOT / "dashboard", folder / "toy.py", folder / "stalled.py", *options) as server:
        yield server


@pytest.fixture
def log_in(panel_server, open_url):
    def log_in(app, **options):
        tab = open_url(f"{panel_server.url}{app}", **options)
        tab.page.locator("[name=username]").fill("someone")
        tab.faults.clear()  # Panel's own login page asks the internet for its logo
        tab.type(tab.page.locator("[name=password]"), "sesame")
        return tab

    return log_in


@pytest.mark.slow
def test_eight_tabs_share_nothing_and_a_closed_one_stops(visit, server, tmp_path):
    busy = visit("graph=sample:rmat&p=80&algorithm=opt&time_limit=3000").ready()
    (tmp_path / "private.txt").write_text("".join(f"{k} {k + 1}\n" for k in range(99)))
    busy.upload(tmp_path / "private.txt")
    expect(busy.figure("Entries")).to_have_text("99")
    (upload,) = (
        path for path in server.temporary.rglob("*") if path.is_file() and path.read_bytes()[:7] == b"0 1\n1 2"
    )
    tabs = [visit("graph=sample:toy") for _ in range(6)]
    for tab in tabs:
        tab.ready()
    busy.choose(Graph="rmat")
    expect(busy.page.locator("p.search")).to_contain_text("Searching")

    tabs.append(visit("graph=sample:toy").ready())  # one opens during the search, and all are used during it
    for p, tab in enumerate(tabs, 1):
        tab.set_p(p)
    for p, tab in enumerate(tabs, 1):
        expect(tab.figure("Parts")).to_have_text(str(p))
        expect(tab.page.get_by_label("Graph", exact=True)).not_to_contain_text("private")
    expect(busy.page.locator("p.search")).to_contain_text("Searching")

    for tab in tabs:
        for view, order in (("upper", "deg"), ("symmetric", "rcm"), ("stored", "deg"), ("upper", "deg-desc")):
            tab.choose(View=view, Ordering=order)
    for tab in tabs:
        tab.agrees_on(view="upper", order="deg-desc")

    busy.page.close()
    assert eventually(lambda: not upload.exists())
    assert eventually(lambda: psutil.Process(server.pid).cpu_percent(0.5) < 30)


def test_a_page_that_outlived_its_session_works_offline(server, open_url):
    tab = open_url("about:blank")
    tab.page.add_init_script(  # ask for a session that the server does not have
        """WebSocket = class extends WebSocket {
            constructor(url, [protocol, token]) {
                const text = atob(token.replaceAll("-", "+").replaceAll("_", "/"))
                const other = btoa(JSON.stringify({...JSON.parse(text), session_id: "expired"}))
                super(url, [protocol, other.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")])
            }
        }"""
    )
    tab.page.goto(f"{server.url}?graph=sample:toy&p=3")
    expect(tab.ready().figure("Parts")).to_have_text("3")
    tab.click("Study")
    expect(tab.page.get_by_role("button", name="Run the study")).to_be_visible()
    assert not tab.faults


@pytest.mark.slow
def test_a_100_mb_upload(visit, tmp_path):
    ids = np.arange(10**9, 10**9 + 4_600_000)
    pyarrow.csv.write_csv(pyarrow.table({"from": ids, "to": ids + 1}), tmp_path / "large.csv")
    assert (tmp_path / "large.csv").stat().st_size > 10**8
    tab = visit("graph=sample:toy").ready()
    tab.upload(tmp_path / "large.csv")
    expect(tab.page.get_by_role("status").filter(has_text="Uploading large.csv")).to_be_visible()
    expect(tab.figure("Entries")).to_have_text("4,600,000")


def test_panel_serve_gives_the_same_app(panel_server, log_in):
    tab = log_in("dashboard").ready()
    expect(tab.figure("Vertices")).to_have_text("117,659")
    tab.page.goto(f"{panel_server.url}dashboard?graph=data:README.md")
    expect(tab.ready().figure("Vertices")).to_have_text("117,659")
    expect(tab.message).to_contain_text("not available")
    assert "Traceback" not in panel_server.log()


def test_no_update_is_overtaken_while_panel_would_queue_it(log_in, tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n2 3\n3 4\n")
    tab = log_in("stalled").ready()
    tab.page.mouse.click(*tab.point("heatmap", 2, 1))
    expect(tab.page.get_by_role("heading", name="Tile (1, 2)")).to_be_visible()
    tab.click("Public graphs")
    expect(tab.page.get_by_label("Download by name")).to_be_visible()
    tab.choose(View="upper")
    expect(tab.page.get_by_text(VIEWS["upper"])).to_be_visible()
    tab.upload(tmp_path / "edges.txt")
    expect(tab.figure("Entries")).to_have_text("3")
    tab.click("Compare")
    expect(tab.page.get_by_text("5 of 5 runs done")).to_be_visible()


def test_a_login_guards_the_app_and_a_phone_gets_its_own_layout(log_in):
    tab = log_in("toy", **PHONE)
    expect(tab.figure("Entries")).to_have_text("61")
    assert tab.value("innerWidth") == PHONE["width"]


def test_the_server_answers_only_to_its_own_names_on_any_port():
    def status(host, origin=None):
        upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13", "Origin": origin}
        headers = {"Host": host, **({**upgrade, "Sec-WebSocket-Key": "a2V5"} if origin else {})}
        with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
            connection.request("GET", "/ws" if origin else "/static/js/bokeh.min.js", headers=headers)
            return connection.getresponse().status

    with serving("symrect", "serve", "--no-browser", "--allow-websocket-origin", "graphs.test:8000") as server:
        for host in ("localhost:9", "127.0.0.1", "[::1]:80", "graphs.test:8000"):
            assert (status(host), status(host, f"http://{host}")) == (200, 101)
        for host in (f"other.test:{server.port}", "localhost.other.test", "127.0.0.1.other.test"):
            assert (status(host), status(host, f"http://{host}")) == (403, 403)
        assert status("localhost:9", "http://localhost:10") == 403


@pytest.mark.skipif("SYMRECT_INSTALLED" not in os.environ, reason="SYMRECT_INSTALLED names no installed copy")
def test_an_installed_copy_has_its_samples_and_styles(open_url):
    folder = os.environ["SYMRECT_INSTALLED"]
    assert {path.name.partition("-")[0] for path in Path(folder).iterdir()} <= {"symrect", "bin"}
    with serving("symrect", "serve", "--no-browser", env=os.environ | {"PYTHONPATH": folder}) as server:
        tab = open_url(server.url).ready()
        expect(tab.figure("Vertices")).to_have_text("117,659")
        expect(tab.page.locator(".app")).to_have_css("background-color", "rgb(243, 245, 249)")
        tab.page.close()


def test_the_slider_redraws_in_jupyterlab(open_url, tmp_path):
    import nbformat

    first = [
        "from symrect.dashboard import explore",
        'app = explore("sample:toy")',
        "app._state.change(time_limit=3600)  # so that the search ends by its proof",
        "app",
    ]
    cells = ["\n".join(first), 'print(f"p is {app.result.p}")']
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel)
    nbformat.write(notebook, tmp_path / "a.ipynb")
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        "--IdentityProvider.token=test",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        *["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]
    folders = {f"JUPYTER{kind}_DIR": str(tmp_path / kind) for kind in ("_CONFIG", "_RUNTIME", "LAB_WORKSPACES")}
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with serving("jupyterlab", *options, cwd=tmp_path, env=os.environ | folders | path) as server:
        tab = open_url(f"{server.url}lab/tree/a.ipynb?token=test", width=1700, height=1500)
        expect(tab.page.get_by_text("| Idle")).to_be_visible()
        tab.page.locator(".jp-Cell .cm-content").first.press("Control+Enter")
        tab.wait("named('tiles').data.load.length == 64 && named('raster').data.image.length")
        expect(tab.page.locator(".proven", has_text="proven")).to_be_visible()
        handle = tab.page.get_by_role("slider").locator("visible=true").last.bounding_box()
        start = handle["x"] + 8, handle["y"] + 8
        tab.drag(start, (start[0] + 400, start[1]))
        tab.wait("named('tiles').data.load.length == 256 && named('row cuts').data.at.length == 15")
        tab.scroll(8, 8, -200)
        tab.wait("named('raster').data.dw[0] < 16")
        tab.page.locator(".jp-Cell .cm-content").last.press("Control+Enter")
        expect(tab.page.get_by_text("p is 16")).to_be_visible()

        # What a quick hand does reaches Python in one message, and all of it counts.
        tab.value(
            """(models => {
                const slider = models.find(model => model.title == "Parts")
                slider.value = 4
                slider.value_throttled = 4
                models.find(model => model.title == "Ordering").value = "deg"
                Bokeh.index.find_one(models.find(model => model.label == "Show all")).click()
            })(models())"""
        )
        expect(tab.page.get_by_text(ORDERS["deg"])).to_be_visible()
        tab.wait("named('tiles').data.load.length == 16 && named('raster').data.dw[0] == 16")
        tab.set_p(6)  # by Enter, which JupyterLab would take for itself
        tab.wait("named('tiles').data.load.length == 36")
        tab.click("Compare")
        expect(tab.page.get_by_text("6 of 6 runs done")).to_be_visible()
        tab.page.close()


@pytest.mark.slow
def test_a_dask_graph_is_served(open_url, tmp_path):
    edges = pd.DataFrame(dict(zip(("from", "to"), rmat_edges(16, 0, 0, 10**6), strict=True)))
    edges.to_parquet(tmp_path / "edges.parquet")
    with serving("symrect", "serve", tmp_path / "edges.parquet", "--dask", "--no-browser") as server:
        tab = open_url(server.url).ready()
        expect(tab.figure("Entries")).to_have_text(f"{len(edges.drop_duplicates()):,}")
        expect(tab.page.get_by_role("button", name="Search for better cuts")).to_be_visible()
        tab.set_p(5)
        expect(tab.figure("Parts")).to_have_text("5")
        expect(tab.page.locator(".badge")).to_have_count(0)
        tab.choose(Ordering="rcm")
        expect(tab.message).to_contain_text("does not run on Dask")
        tab.page.close()
        assert "Traceback" not in server.log()
