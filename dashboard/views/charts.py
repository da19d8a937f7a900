"""A chart on screen: HoloViews plots with hover, a legend that hides a series, and points that can be clicked."""

from collections.abc import Callable
from dataclasses import replace
from html import escape
from typing import TYPE_CHECKING, Any

from bokeh.models import Column, CustomJS, Div, Spacer, TapTool

from symrect.assets import asset
from symrect.core.choices import ORDER_TITLES
from symrect.dashboard.model.look import THEME
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import markup, styled, watch
from symrect.dashboard.views.controls import Controls
from symrect.figures.style import Theme
from symrect.runtime.progress import checkpoint

if TYPE_CHECKING:
    from symrect.figures.charts import Chart, Panel

_MOST_PANELS = 12  # at a time, because the browser slows with each plot


def box(kind: str, *children: Any, **options: Any) -> Column:
    """Return a container that `charts.css` lays out by `kind`."""
    return Column(children=list(children), **styled("charts.css", kind, "stretch_width", options))


def card_title(title: str, hint: str) -> Div:
    return markup(f"<h2>{escape(title)}<small>{escape(hint)}</small></h2>")


class ChartView:
    """The panels lie side by side as far as they fit. The first plot has the model name `name`.

    `height` is that of a plot's frame, in pixels. `on_click` gets the run of the point that was clicked.
    """

    def __init__(
        self,
        state: Tab,
        controls: Controls,
        name: str,
        height: int = 220,
        on_click: Callable[[int], object] | None = None,
    ) -> None:
        self._state, self._name, self._height, self._on_click = state, name, height, on_click
        self._chart: Chart | None = None
        self._shown = 0  # This counts the charts, so that a click on an earlier one is not taken for the latest.
        self._then: Callable[[], object] = lambda: None
        self._first = 0  # the first panel on screen
        self._turn = controls.action(self._turned)
        self._panels, self._key, self._clicks = box("panels"), markup(), Spacer(visible=False)
        self.model = box("chart", self._panels, self._key, self._clicks)
        controls.wire.listen(self._clicks, "tags", self._clicked)
        watch(state, THEME, self._draw)

    def show(self, chart: "Chart | None", then: Callable[[], object] = lambda: None) -> None:
        """`then` is called once the chart has replaced the earlier one."""
        self._chart, self._shown, self._first, self._then = chart, self._shown + 1, 0, then
        self._draw()

    def stop_drawing(self) -> None:
        """Leave the plots on screen as they are, because a newer chart is on its way."""
        self._then = lambda: None
        self._state.jobs.cancel(f"chart {self.model.id}")

    def _draw(self) -> None:
        chart, theme, number, job = self._chart, self._state.look.plot_theme, self._shown, f"chart {self.model.id}"
        if chart is None:
            self._state.jobs.cancel(job)
            self._panels.children, self._key.text = [], ""
            return
        markers = {f"{ORDER_TITLES[name]} ({name})": marker for name, marker in chart.markers.items()}
        key = escape(f"{chart.title} {replace(chart, markers=markers).marker_key}".strip())
        if len(shown := chart.panels[self._first :][:_MOST_PANELS]) < len(chart.panels):
            more = f'<button data-action="{self._turn}">Show others</button>'
            key += f" &emsp;Panels {self._first + 1} to {self._first + len(shown)} of {len(chart.panels)}. {more}"

        def done(panels: list[Column]) -> None:
            self._panels.children, self._key.text = panels, key and f'<p class="caption">{key}</p>'
            self._then()

        self._state.jobs.start(job, "Drawing", lambda _: self._build(shown, theme, number), done)

    def _build(self, shown: "list[Panel]", theme: Theme, number: int) -> list[Column]:
        from symrect.figures.interactive.charts import panel_plot

        panels = []
        for k, panel in enumerate(shown):
            checkpoint()
            plot = panel_plot(panel, theme, self._height)
            plot.name = f"{self._name} {k + 1}" if k else self._name
            if self._on_click and plot.hover:
                script = CustomJS(args={"clicks": self._clicks, "chart": number}, code=asset("click_point.js"))
                plot.add_tools(TapTool(renderers=plot.hover[0].renderers, behavior="inspect", callback=script))
            # A title is HTML, because a plot would read a name with dollar signs as a formula.
            title = (
                [markup(f'<p class="caption"><b class="label">{escape(panel.title)}</b></p>')] if panel.title else []
            )
            panels.append(box("panel", *title, plot))
        return panels

    def _turned(self, _: str) -> None:
        following = self._first + _MOST_PANELS
        self._first = following if self._chart and following < len(self._chart.panels) else 0
        self._draw()

    def _clicked(self, click: list[int]) -> None:
        if self._on_click and click[0] == self._shown and click[1] >= 0:
            self._on_click(int(click[1]))
