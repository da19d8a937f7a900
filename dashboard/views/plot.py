"""What the heatmap and the spy plot share: a square Bokeh plot that is updated in place."""

from collections.abc import Callable, Sequence
from typing import Any

from bokeh.models import Range1d
from bokeh.plotting import figure

from symrect.assets import asset
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import follow
from symrect.dashboard.views.controls import Controls
from symrect.figures.style import GUIDE

_ASSUMED_WIDTH = 400  # pixels, until the browser reports the real width
_TICK_ALPHA = {"auto": 0.8, "light": 1.0, "dark": 0.5}


class PlotView:
    def __init__(self, state: State, controls: Controls, name: str, **options: Any) -> None:
        self._state = state
        self.plot: Any = figure(
            name=name,
            x_range=Range1d(0, 1, syncable=False),
            y_range=Range1d(1, 0, syncable=False),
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
        self._width = _ASSUMED_WIDTH
        controls.wire.listen(self.plot, "inner_width", self._resized)
        # This also makes the plot paint again, and so pick up the colour of its text from CSS.
        self._follow(["theme"], lambda: setattr(self.plot.axis, "major_tick_line_alpha", _TICK_ALPHA[state.theme]))

    def _follow(self, names: Sequence[str], draw: Callable[[], object]) -> None:
        follow(self._state, names, lambda: self._redraw(draw))

    def _redraw(self, draw: Callable[[], object]) -> None:
        if self._state.result is not None:
            draw()

    def _resized(self, new: int) -> None:
        if new > 50 and abs(new - self._width) > self._width / 10:
            self._width = new
            self._redraw(self._fit_width)

    def _fit_width(self) -> None:
        raise NotImplementedError
