"""Draw the manual's pictures into `pictures/`. Run `make pictures`, which needs Chromium for the screenshot."""

import sys
import tempfile
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from PIL import Image
from snippets import ROOT, run_page

import symrect

PICTURES = ROOT / "docs" / "pictures"


def draw_toy() -> None:
    figure = Figure((7, 3.8), layout="constrained")
    for ax, algorithm in zip(figure.subplots(1, 2), ("uni", "ptc"), strict=True):
        result = symrect.partition("sample:toy", p=2, algorithm=algorithm)
        loads = ", ".join(map(str, result.loads.ravel()))
        symrect.plot(result, "spy", ax, title=f"Cut at {result.row_cuts[1]}: loads {loads}")
    figure.savefig("toy.png", dpi=110)


def draw_four_ways() -> None:
    matrix, figure = symrect.load("sample:wordnet").arrange("rcm"), Figure((12.5, 6.6), layout="constrained")
    for (above, below), algorithm in zip(figure.subplots(2, 4).T, ("ptc", "opt", "bal", "chk"), strict=True):
        result = symrect.partition(matrix, p=6, algorithm=algorithm)
        symrect.plot(result, "spy", above)
        symrect.plot(result, "heatmap", below, color="relative", scale="diverging", title="")
        above.set_title(f"{algorithm}\nimbalance {result.imbalance:.2f}, volume {result.volume:,}", size=12)
        for ax in (above, below):
            ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
        if algorithm != "chk":  # All have the same colours, so one colour bar is enough.
            below.child_axes[0].remove()
    figure.savefig("four-ways.png", dpi=130)


def take_screenshot(command: list[str]) -> None:
    sys.path.append(str(ROOT / "tests" / "browser"))
    driver = import_module("driver")
    with (
        driver.chromium(driver.CHROMIUM or driver.HEADLESS_SHELL) as browser,
        driver.serving(*command, "--no-browser", cwd=Path.cwd()) as server,
    ):
        tab = driver.Tab(browser, server.url, 1440, 830, device_scale_factor=1.5).ready()
        driver.expect(tab.page.locator("[data-choice]", has_text="words")).to_have_count(4)
        tab.page.mouse.click(*tab.point("heatmap", 7, 2))
        tab.page.mouse.move(0, 0)
        driver.expect(tab.page.get_by_role("listitem").filter(has_text="botany.n").first).to_be_visible()
        tab.round_trip()
        tab.page.screenshot(path="dashboard.png")


def main() -> None:
    matplotlib.use("agg")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        run_page(ROOT / "docs" / "tutorial.md", serve=take_screenshot)
        draw_toy()
        draw_four_ways()
        for picture in Path().glob("*.png"):
            Image.open(picture).convert("RGB").save(PICTURES / picture, optimize=True)


if __name__ == "__main__":
    main()
