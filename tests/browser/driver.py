"""Start the dashboard, and drive it in Chromium. The benchmarks use this too."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
# The same engine without a window's own controls, which take about 40% of the time to open a tab.
HEADLESS_SHELL = shutil.which("chromium-headless-shell")
QUIET = ["--no-first-run"] + [
    f"--disable-{what}" for what in ("gpu", "quic", "background-networking", "component-update", "sync")
]
PATIENCE = int(os.environ.get("SYMRECT_PATIENCE", 120)) * 1000  # milliseconds; a first run compiles

PHONE = {"width": 390, "height": 800, "is_mobile": True, "has_touch": True}
# A search with this time limit ends by a proof or when it is stopped, on a machine of any speed.
NO_TIME_LIMIT = "time_limit=3600"

expect.set_options(timeout=PATIENCE)


@contextmanager
def chromium(executable):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=QUIET)


@contextmanager
def serving(*command, python=sys.executable, port=0, **options):
    """Run `python -m COMMAND --port N`, and yield the process once it listens. It gets `url` and `log`."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        arguments = [python, "-m", *map(str, command), "--port", str(port)]
        process = subprocess.Popen(arguments, stdout=log, stderr=log, **{"cwd": folder, **options})
        process.port, process.url, process.log = port, f"http://localhost:{port}/", Path(folder, "log").read_text
        try:
            while True:
                assert process.poll() is None, process.log()
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.02)
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(20)
            process.kill()


def eventually(condition):
    return any(condition() or time.sleep(0.1) for _ in range(PATIENCE // 100))


class Tab:
    """A page that records every console error, and blocks and records every external request."""

    def __init__(self, browser, url, width=1440, height=1000, **options):
        self.page = page = browser.new_page(viewport={"width": width, "height": height}, **options)
        self.faults, self.message = [], page.locator("p[role=alert]")
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(error.stack or error.message))
        page.route(re.compile(r"^https?://(?!localhost[:/])"), self._block)
        page.goto(url)

    def _block(self, route):
        self.faults.append(f"External request: {route.request.url}")
        route.abort()

    def figure(self, name):
        return self.page.locator(f'[data-figure="{name}"]')

    def choose(self, **choices):
        """Choose each option by its text, or by the code beside it, such as `deg`."""
        for label, value in choices.items():
            select = self.page.get_by_label(label, exact=True).locator("visible=true")
            text = re.compile(rf"^{re.escape(value)}( ·|$)|\({re.escape(value)}\)$")
            select.select_option(select.locator("option", has_text=text).first.text_content())

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).locator("visible=true").click()

    def type(self, box, text):
        box.fill(str(text))
        box.press("Enter")

    def set_p(self, p):
        self.type(self.page.locator(".parts input"), p)

    def upload(self, path):
        self.page.locator(".drop input").set_input_files(path)

    def open(self, name):
        """Open a menu or a fold, unless it is open."""
        button = self.page.get_by_role("button", name=name, exact=True).locator("visible=true")
        if not button.evaluate("button => button.getRootNode().host.matches('.open')"):
            button.click()

    def download(self, kind, title=None):
        """Download a file from the Export menu, and leave that open."""
        self.open("Export")
        if title:
            self.page.locator("div.export-list").get_by_role("button", name=title, exact=True).click()
            expect(self.page.locator(".export-details h2")).to_have_text(title)
        with self.page.expect_download() as waiting:
            self.click(f"↓ {kind}")
        return waiting.value.suggested_filename, Path(waiting.value.path()).read_bytes()

    def links_to(self, **settings):
        """Wait until the address holds these settings. An empty one must be absent."""
        query = "new URLSearchParams(location.search)"
        self.wait(" && ".join(f"({query}.get('{key}') ?? '') == '{value}'" for key, value in settings.items()))

    def agrees_on(self, view, order, result=None):
        """Wait until the link and the sidebar show these settings, and the heatmap shows `result`."""
        self.links_to(view="" if view == "stored" else view, order="" if order == "nat" else order)
        expect(self.page.get_by_label("View", exact=True)).to_have_value(re.compile(rf"\({view}\)"))
        expect(self.page.get_by_label("Ordering", exact=True)).to_have_value(re.compile(rf"\({order}\)"))
        if result is not None:
            loads = result.loads[np.triu_indices(result.p)] if view == "upper" else result.loads.ravel()
            self.wait(f"named('tiles').data.load.join() == '{','.join(map(str, loads))}'")

    def cuts(self):
        self.open("Your own cuts or parts")
        return self.page.get_by_label("Cuts", exact=True)

    def value(self, expression):
        """Evaluate JavaScript in which `named("spy")` is the Bokeh model of that name, and `models()` lists all."""
        return self.page.evaluate(_with_models(expression))

    def wait(self, expression):
        self.page.wait_for_function(f"() => {{ try {{ return ({_with_models(expression)})() }} catch {{}} }}")

    def next_paint(self):
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def round_trip(self):
        """Wait until the server has answered all that the page has sent, including what its last update set off."""
        self.next_paint()
        wire = "models().map(model => model[Symbol.for('symrect wire')]).find(Boolean)"
        self.value(f"void {wire}.send('heartbeat', null)")
        self.wait(f"{wire}.outbox.length == 0")

    def record_texts(self):
        """Collect every text that the page is given in `window.texts`, however briefly it shows."""
        self.value(
            """models().filter(model => model.type == "Div").forEach(
                model => model.properties.text.change.connect(() => (window.texts ??= []).push(model.text))
            )"""
        )

    def focused(self):
        """Return the first line of the label or text of whatever has the keyboard's focus."""
        text = self.page.evaluate(
            """() => {
                let at = document.activeElement
                while (at.shadowRoot?.activeElement) at = at.shadowRoot.activeElement
                return at.labels?.[0]?.innerText || at.role || at.innerText
            }"""
        )
        return text.partition("\n")[0]

    def ready(self):
        self.wait("2 * (named('spy').x_range.end - named('spy').x_range.start) >= named('raster').data.dw[0]")
        return self

    def point(self, plot, x, y):
        """Return where on the page a plot draws a point."""
        return self.value(
            f"""(view => {{
                const box = view.canvas_view.el.getBoundingClientRect()
                return [box.x + view.frame.x_scale.compute({x}), box.y + view.frame.y_scale.compute({y})]
            }})(Bokeh.index.find_one(named('{plot}')))"""
        )

    def scroll(self, x, y, amount):
        self.page.mouse.move(*self.point("spy", x, y))
        self.page.mouse.wheel(0, amount)

    def drag(self, start, end, steps=8):
        self.page.mouse.move(start[0] + 1, start[1] + 1)
        self.page.mouse.move(*start)
        self.next_paint()
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        self.page.mouse.up()

    def drag_cut(self, axis, start, end, steps=8):
        """Drag a row cut (axis 0) or a column cut between two points of the matrix, once its handle is there."""
        handle = f"named('spy').center.filter(model => model.type == 'Span')[{axis}]"
        x, y = self.point("spy", *start)
        assert eventually(
            lambda: self.page.mouse.move(x + 1, y + 1) or self.value(f"{handle}.location") == start[1 - axis]
        )
        self.drag((x, y), self.point("spy", *end), steps)


def _with_models(expression):
    return f"""() => {{
        const named = name => Bokeh.documents.at(-1).get_model_by_name(name)
        const models = () => [...Bokeh.documents.at(-1).all_models]
        return {expression}
    }}"""
