"""What the heatmap and the spy plot share: a square Bokeh plot that is updated in place."""

from collections.abc import Callable, Sequence
from typing import Any

from bokeh.models import Range1d
from bokeh.plotting import figure

from symrect.assets import asset
from symrect.dashboard.model.look import THEME
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import follow, markup
from symrect.dashboard.views.controls import Controls

_ASSUMED_SIDE = 340  # pixels, until the browser reports the real size


class PlotView:
    def __init__(self, state: Tab, controls: Controls, name: str, **options: Any) -> None:
        self._state, self.title = state, markup()
        self.has_picture = False
        self.on_first_picture: Callable[[], object] = lambda: None
        self.plot: Any = figure(
            name=name,
            x_range=Range1d(0, 1, syncable=False),
            y_range=Range1d(1, 0, syncable=False),
            sizing_mode="stretch_width",
            stylesheets=[asset("plot.css")],
            border_fill_color=None,
            background_fill_color=None,
            outline_line_color=None,
            lod_threshold=None,
            lod_timeout=30,  # also the wait after the wheel stops, before the new ranges are reported
            min_border_top=4,
            min_border_bottom=38,
            min_border_right=4,
            **options,
        )
        self.plot.toolbar.logo = None
        self.plot.grid.visible = False
        for axis in self.plot.axis:
            axis.update(
                axis_line_color=None,
                minor_tick_line_color=None,
                major_tick_in=0,
                major_tick_out=3,
                major_label_standoff=3,
                axis_label_standoff=3,
                axis_label_text_font_style="normal",
                axis_label_text_font_size="11px",
            )
        controls.wire.listen(self.plot, "inner_width", self._resized)
        controls.wire.listen(self.plot, "inner_height", self._resized)
        self._side = _ASSUMED_SIDE
        follow(state, THEME, self._color_axes)

    def _color_axes(self) -> None:
        theme = self._state.look.plot_theme
        for axis in self.plot.axis:
            axis.update(
                major_tick_line_color=theme.guide, major_label_text_color=theme.muted, axis_label_text_color=theme.muted
            )

    def _follow(self, names: Sequence[str], draw: Callable[[], object]) -> None:
        follow(self._state, names, lambda: self._redraw(draw))

    def _redraw(self, draw: Callable[[], object]) -> None:
        if self._state.drawn is not None:
            draw()

    def _pictured(self) -> None:
        if not self.has_picture:
            self.has_picture = True
            self.on_first_picture()

    def _resized(self, side: int) -> None:
        """`side` is the shorter side of the frame, in CSS pixels."""
        if side > 50 and side != self._side:
            self._side = side
            self._redraw(self._fit_size)

    def _fit_size(self) -> None:
        raise NotImplementedError
