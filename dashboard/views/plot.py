"""What the heatmap and the spy plot share: a square Bokeh plot that is updated in place."""

from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
from bokeh.models import Range1d
from bokeh.plotting import figure

from symrect.assets import asset
from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.session import as_update
from symrect.dashboard.views.blocks import follow
from symrect.figures.style import GUIDE

_ASSUMED_WIDTH = 400  # pixels, until the browser has said
_TICK_ALPHA = {"auto": 0.8, "light": 1.0, "dark": 0.5}


class PlotView(pn.viewable.Viewer):
    def __init__(self, state: State, name: str, **options: Any) -> None:
        super().__init__()
        self._state = state
        self.plot: Any = figure(
            name=name,
            x_range=Range1d(0, 1),
            y_range=Range1d(1, 0),
            sizing_mode="stretch_width",
            stylesheets=[asset("plot.css")],
            border_fill_color=None,
            lod_threshold=None,
            lod_timeout=60,  # also the wait after the wheel stops, before the new ranges are reported
            min_border_top=6,
            min_border_bottom=42,
            **options,
        )
        self.plot.toolbar.logo = None
        self.plot.grid.visible = False
        for axis in self.plot.axis:
            axis.update(
                axis_line_color=None,
                major_tick_line_color=GUIDE,
                minor_tick_line_color=None,
                major_tick_in=0,
                major_tick_out=4,
                axis_label_text_font_style="normal",
                axis_label_text_font_size="12px",
            )
        self._pane = pn.pane.Bokeh(self.plot, margin=0)
        self._width = _ASSUMED_WIDTH
        self.plot.on_change("inner_width", self._resized)
        # This also makes the plot paint again, and so pick up the colour of its text from CSS.
        self._follow(["theme"], lambda: setattr(self.plot.axis, "major_tick_line_alpha", _TICK_ALPHA[state.theme]))

    def __panel__(self) -> pn.pane.Bokeh:
        return self._pane

    def _on_event(self, kind: type, action: Callable[[Any], object]) -> None:
        self.plot.on_event(kind, lambda event: as_update(lambda: action(event)))

    def _follow(self, names: Sequence[str], draw: Callable[[], object]) -> None:
        follow(self._state, names, lambda: self._redraw(draw))

    def _redraw(self, draw: Callable[[], object]) -> None:
        def draw_and_send() -> None:
            if self._state.result is not None:
                draw()
                pn.io.push_notebook(self._pane)

        as_update(draw_and_send)

    def _resized(self, attr: str, old: Any, new: int) -> None:
        if new > 50 and abs(new - self._width) > self._width / 10:
            self._width = new
            self._redraw(self._fit_width)

    def _fit_width(self) -> None:
        raise NotImplementedError
