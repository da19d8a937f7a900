"""From an action in Chromium to the redraw. Both moments are taken inside the page."""

import statistics
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

import symrect
from benchmarks.measuring import Setup, print_table

sys.path.append(str(Path(__file__).parents[1] / "tests/browser"))
driver = import_module("driver")

# The clock starts at the last input event, and stops at the plot's last repaint once its new data has come.
_STOPWATCH = """(() => {
    for (const kind of ["keydown", "input", "wheel", "pointerup"]) {
        addEventListener(kind, event => window.began = event.timeStamp, true)
    }
    window.drawn = {}
    for (const [data, plot] of [["tiles", "heatmap"], ["raster", "spy"]]) {
        named(data).properties.data.change.connect(() => window.drawn[data] = 0)
        Bokeh.index.find_one(named(plot)).repainted.connect(() => {
            if (data in window.drawn) window.drawn[data] = performance.now()
        })
    }
})()"""


def run(setup: Setup) -> None:
    """With an earlier release, the two take turns at each kind of action."""
    scale, file = setup.scale(20), setup.folder / "graph.npz"
    symrect.export(symrect.partition(symrect.rmat(scale), 1), file)
    pythons = {"This release": sys.executable, **({"The earlier one": setup.earlier} if setup.earlier else {})}
    with driver.chromium(driver.CHROMIUM or driver.HEADLESS_SHELL) as browser, ExitStack() as stack:
        sides = []
        for python in pythons.values():
            server = stack.enter_context(driver.serving("symrect", "serve", file, "--no-browser", python=python))
            sides.append(_actions(driver.Tab(browser, f"{server.url}?view=upper").ready(), server, 2**scale))
        rows = ([found[0][0], *(figure for _, figure in found)] for found in zip(*sides, strict=True))
        print_table(f"From the action to the redraw, on R-MAT {scale}", ["Action", *pythons], rows)
        stack.close()
        times = [_balancing(browser, python) for python in pythons.values()]
        print_table("The same on 360,000 entries", ["Action", *pythons], [["Change p with `bal`", *times]])


def _actions(tab: Any, server: Any, n: int) -> Iterator[tuple[str, str]]:
    tab.page.wait_for_timeout(4000)  # Datashader compiles
    tab.value(_STOPWATCH)

    def median(data: str, actions: list[Callable[[], object]]) -> str:
        times = []
        for action in actions:
            tab.page.wait_for_timeout(700)  # With the wait below, an action comes every second or two.
            tab.value("window.drawn = {}, window.began = null")
            tab.value("window.asked = performance.now()")
            action()
            tab.wait(f"window.drawn.{data}")
            tab.page.wait_for_timeout(500)
            times.append(tab.value(f"window.drawn.{data} - (window.began ?? window.asked)") / 1000)
        tab.page.wait_for_timeout(3500)  # The search ends before the other release has its turn.
        return f"{statistics.median(times):.2f} s"

    def pan(step: int) -> None:
        tab.drag(tab.point("spy", 0.4 * n, 0.4 * n), tab.point("spy", (0.4 + step / 40) * n, 0.4 * n))

    yield "Change p, up to 32", median("tiles", [partial(tab.set_p, p) for p in (9, 16, 12, 32, 4, 24, 10)])
    yield "Change p, around 128", median("tiles", [partial(tab.set_p, p) for p in range(122, 129)])
    tab.set_p(2)
    tab.wait("named('tiles').data.load.length == 3")
    tab.page.wait_for_timeout(3500)  # the search ends, and with it any shift of the page
    yield "Zoom", median("raster", [partial(tab.scroll, n / 2, n / 2, -60)] * 5)
    yield "Pan", median("raster", [partial(pan, step) for step in (1, -1, 1, -1, 1)])
    tab.click("Show all")
    tab.set_p(8)
    yield "Switch between probes", median("tiles", [partial(tab.choose, Algorithm=name) for name in ["pal", "ptc"] * 3])
    orders = ["deg", "deg-desc", "random"] * 2 + ["nat"]
    yield "Change the ordering", median("raster", [partial(tab.choose, Ordering=name) for name in orders])
    yield "Server memory after all these", f"{psutil.Process(server.pid).memory_info().rss / 2**20:,.0f} MiB"
    tab.page.close()


def _balancing(browser: Any, python: object) -> str:
    with driver.serving("symrect", "serve", "--no-browser", python=python) as server:
        tab = driver.Tab(browser, f"{server.url}?graph=sample:wordnet&algorithm=bal").ready()
        tab.page.wait_for_timeout(4000)
        tab.value(_STOPWATCH)
        times = []
        for p in (9, 16, 12, 32, 4):
            tab.value("window.drawn = {}")
            tab.set_p(p)
            tab.wait("window.drawn.tiles")  # the first cuts, which it goes on to improve
            times.append(tab.value("window.drawn.tiles - window.began") / 1000)
            tab.page.wait_for_timeout(2500)
        tab.page.close()
    return f"{statistics.median(times):.2f} s"
