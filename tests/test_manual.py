"""The code in the README and the tutorial prints what they show, and every link of the manual leads somewhere."""

import re
from pathlib import Path
from urllib.request import urlopen

import matplotlib
import pytest
from driver import serving
from snippets import ROOT, run_page

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "sample_data/README.md"]


def serve(command):
    with serving(*command, "--no-browser", cwd=Path.cwd()) as server, urlopen(server.url) as answer:
        assert b"symrect" in answer.read()


@pytest.mark.slow
@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_every_snippet_runs(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    assert run_page(ROOT / page, serve) == (ROOT / page).read_text(encoding="utf-8").count("```") / 2


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")([^)":]+)[)"]', page.read_text(encoding="utf-8")):
        file, _, anchor = target.partition("#")
        linked = page.parent / file if file else page
        assert linked.exists() and (not anchor or anchor in anchors(linked)), target
