"""Square panels that each stand for one run of a comparison, and open it when they are clicked."""

from contextlib import AbstractContextManager, nullcontext
from html import escape
from typing import Any, NamedTuple

from bokeh.models import CustomJS, Spacer

from symrect.algorithms import ALGORITHMS
from symrect.assets import asset
from symrect.core.choices import ORDER_TITLES
from symrect.dashboard.model.comparison import Place, place_of
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import markup
from symrect.dashboard.views.charts import box
from symrect.dashboard.views.controls import Controls


def result_text(html: str = "") -> Any:
    return markup(html, stylesheets=[asset("content.css"), asset("results.css")])


def row_title(place: Place) -> str:
    return f"<b>{escape(place.graph)}</b> {ORDER_TITLES[place.order]} ({place.order})"


def batched_updates(model: Any) -> AbstractContextManager[Any]:
    """Bokeh lists all of a page's models anew for each one that is added. Within this block it does so once."""
    return nullcontext() if model.document is None else model.document.models.freeze()


class PlotInputs(NamedTuple):
    """What decided a plot. A result's loads stand for it, because the result would keep its matrix in memory."""

    loads: Any
    look: Any

    def equals(self, other: "PlotInputs | None") -> bool:
        return other is not None and self.loads is other.loads and self.look == other.look


class ResultPanel:
    def __init__(self, place: Place, action: str) -> None:
        self.place, self._action = place, action
        self._caption, self.frame = result_text(), box("square")
        self.model = box("panel", self._caption, self.frame)
        self.drawn: PlotInputs | None = None

    def describe(self, detail: str, can_open: bool) -> None:
        """`detail` is HTML."""
        name, label = self.place.algorithm, escape(f"Open {', '.join(self.place)} in Explore")
        self._caption.text = (
            f'<button class="result" data-action="{self._action}" value="{self.model.id}" title="{label}"'
            f"{' disabled' * (not can_open)}><strong><span>{ALGORITHMS[name].title}</span> ({name})</strong>"
            f"{detail}</button>"
        )


class ResultPanels:
    """A panel stays for as long as its place does, so that a new result does not redraw the others."""

    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state = state
        self.at: dict[Place, ResultPanel] = {}
        self._action, self.clicks = controls.action(self._open), Spacer(visible=False)
        controls.wire.listen(self.clicks, "tags", lambda click: self._open(click[0]))

    def keep(self, places: list[Place]) -> None:
        self.at = {place: self.at.get(place) or ResultPanel(place, self._action) for place in places}

    def opens(self, plot: Any, panel: ResultPanel) -> Any:
        """Make a click on a plot open a panel's result."""
        code = "clicks.tags = [panel, Date.now()]"
        plot.js_on_event("tap", CustomJS(args={"clicks": self.clicks, "panel": panel.model.id}, code=code))
        return plot

    def _open(self, panel_id: str) -> None:
        runs = self._state.comparison.runs
        for run in runs.made if runs else ():
            if (panel := self.at.get(place_of(run))) and panel.model.id == panel_id:
                self._state.open_run(runs, run)
