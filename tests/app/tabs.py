"""A tab with no browser. Without an event loop its jobs run at once, and with `HeldJobs` when a test says so."""

import re
from urllib.parse import parse_qs

from bokeh.models import CheckboxGroup, Div

from symrect.dashboard.model.downloads import downloads_of, start_download
from symrect.dashboard.model.library import Library
from symrect.dashboard.model.link import open_link
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.runtime.session import Session
from symrect.dashboard.runtime.wire import Wire
from symrect.dashboard.views.blocks import is_shown
from symrect.dashboard.views.controls import Controls


def started(query="graph=sample:toy", folder=None, poster=None):
    state = Tab(Library(folder=folder), poster or Session().poster)
    open_link(state, parse_qs(query, keep_blank_values=True))
    return state


def new_controls():
    return Controls(Wire(Session()))


def drop(state, text, name="a.txt"):
    """Upload text, or a list of numbers."""
    file = state.library.new_file()
    text = text if isinstance(text, str | bytes) else "\n".join(map(str, text))
    file.write_bytes(text.encode() if isinstance(text, str) else text)
    state.files.open(name, file)
    return file


def take_offer(state, label):
    (action,) = (notice.offers[label] for notice in state.notices if label in notice.offers)
    action()


def said(state):
    """Return the notices and the request's error."""
    return " ".join([*(notice.text for notice in state.notices), *([state.failure.text] if state.failure else [])])


def download(state, title, ending, jobs=None):
    """Return a download's name and content, or else None and the question that was asked in its place."""
    outcomes = []
    chosen = downloads_of(state)[title]
    start_download(
        state, chosen, ending, lambda *file: outcomes.append(file), lambda text: outcomes.append((None, text))
    )
    if jobs:
        jobs.finish(lambda name: name.startswith("export"))
    assert outcomes, said(state)
    return outcomes[0]


def text_of(model):
    """Return the text and the checkboxes' labels that are on screen."""
    if not is_shown(model):
        return ""
    own = [re.sub("<.*?>", " ", model.text)] if isinstance(model, Div) else []
    own += model.labels if isinstance(model, CheckboxGroup) else []
    return " ".join(" ".join([*own, *map(text_of, getattr(model, "children", ()))]).split())


def press(controls, page, label):
    """Press the button with this label in a page's own HTML."""
    html = "".join(div.text for div in page.select({"type": Div}))
    action, value = re.search(rf'data-action="([^"]*)"(?: value="([^"]*)")?[^>]*>{re.escape(label)}<', html).groups("")
    controls.wire._handlers[action](value)


def enter(controls, page, title, text):
    """Type into the box with this title, and return what the browser is then told to show in it."""
    (box,) = page.select({"title": title})
    controls.wire._handlers[box.id](text)
    return controls.wire._values[box.id]


class HeldJobs:
    """Takes the place of threads and of the event loop. Work runs, and updates arrive, only when they are let go."""

    def __init__(self, patch):
        self.work, self.updates = [], []
        patch.setattr("symrect.dashboard.runtime.jobs.Jobs._launch", lambda _, *job: self._hold(*job))
        patch.setattr("symrect.dashboard.runtime.jobs.later", lambda _, action: action())
        patch.setattr("symrect.dashboard.runtime.compile_ahead.wait_for", lambda _: None)

    def _hold(self, name, job, earlier, delay, run):
        self.work.append((name, job, run))

    def poster(self):
        return self.updates.append

    def run(self, number):
        _, job, run = self.work.pop(number)
        if not job.cancelled.is_set():
            run()

    def deliver(self, count=10**6):
        while self.updates and (count := count - 1) >= 0:
            self.updates.pop(0)()

    def finish(self, wanted=lambda name: True):
        """Run the jobs with some names, and all such jobs that they start, to their ends."""
        self.deliver()
        while numbers := [k for k, (name, *_) in enumerate(self.work) if wanted(name)]:
            self.run(numbers[0])
            self.deliver()
