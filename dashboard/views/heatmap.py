"""The tile heatmap on screen."""

from functools import partial
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, ColorBar, FixedTicker, HoverTool, LinearColorMapper, NumeralTickFormatter, Title
from bokeh.transform import linear_cmap, transform

from symrect.analysis.timing import tile_seconds
from symrect.dashboard.model.observables import BY_TIME, STYLE
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import data_source
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.plot import PlotView
from symrect.figures.style import ACCENT, BEYOND, GUIDE, INK, PAPER, SELECTED, SERIES
from symrect.figures.tiles import TILE_HOVER, ColorScale, TileMap, edge_bars, tile_facts
from symrect.figures.wording import short_time

_BAND = 0.07  # of the map's side, for the bars along its edges
_BOX = ("left", "right", "top", "bottom")


class HeatmapView(PlotView):
    def __init__(self, state: State, controls: Controls) -> None:
        super().__init__(
            state,
            controls,
            "heatmap",
            tools="",
            toolbar_location=None,
            background_fill_color=None,
            outline_line_color=None,
            min_border_left=46,
            min_border_right=60,  # room for the colour bar: a frame that changes width is painted three times
        )
        plot = self.plot
        self._tiles = data_source([*_BOX, "shade"], "tiles")
        self._marks = data_source([*_BOX, "color"], "marks")
        self._mapper = mapper = LinearColorMapper(
            palette=state.style.colors, low=0, high=1, high_color=BEYOND, nan_color=PAPER
        )
        self._cells = cells = plot.quad(*_BOX, source=self._tiles, fill_color=transform("shade", mapper))
        # One glyph for each colour: BokehJS throws if text is styled by a column whose length changes.
        self._labels = {
            color: plot.text(
                "x", "y", "text", source=data_source(["x", "y", "text"]), text_color=color, anchor="center"
            )
            for color in (INK, PAPER)
        }
        plot.quad(*_BOX, source=self._marks, fill_color=None, line_color="color", line_width=3, level="overlay")
        self._edges = data_source([*_BOX, "is_load", "part", "size", "load"], "edges")
        bars = plot.quad(
            *_BOX, source=self._edges, line_color=None, fill_color=linear_cmap("is_load", [GUIDE, SERIES[0]], 0, 1)
        )
        self._hover = HoverTool(renderers=[cells], tooltips=TILE_HOVER)
        facts = [("Part", "@part"), ("Vertices", "@size{0,0}"), ("Load", "@load{0,0.[0000]}")]
        plot.add_tools(self._hover, HoverTool(renderers=[bars], tooltips=facts))
        plot.axis.ticker = BasicTicker(min_interval=1, desired_num_ticks=8, mantissas=[1, 2, 5])
        plot.axis.formatter = NumeralTickFormatter(format="0[.]0a")
        self._bar = ColorBar(
            color_mapper=mapper,
            ticker=FixedTicker(),
            width=12,
            padding=0,
            margin=0,
            background_fill_color=None,
            major_tick_line_color=None,
            major_label_text_color="#7a8699",  # reads on light and dark; a colour bar ignores CSS
            label_standoff=4,
        )
        plot.add_layout(Title(text=" ", text_font_size="6px", standoff=0), "right")  # a gap before the bar
        plot.add_layout(self._bar, "right")
        self._unit = Title(
            text=" ", text_font_size="11px", text_font_style="normal", text_color="#7a8699", align="center", standoff=0
        )
        plot.add_layout(self._unit, "right")
        for event in ("tap", "doubletap"):
            controls.wire.on_event(plot, event, partial(self._tapped, event == "doubletap"))
        self._follow(["drawn", *STYLE], self._draw)
        state.timer.param.watch(lambda _: state.color == BY_TIME and self._redraw(self._draw), "timing")
        self._follow(["tile"], self._mark)

    def _draw(self) -> None:
        result, style, plot = self._state.result, self._state.style, self.plot
        timing = self._state.timer.timing
        timed = self._state.color == BY_TIME and timing is not None and timing.result.loads is result.loads
        self._map = tiles = TileMap(result, style, seconds=tile_seconds(timing) if timed else None)
        self._mapper.palette = style.colors
        self._hover.tooltips = [*TILE_HOVER, ("Time", "@time")] if timed else TILE_HOVER
        self._scale = scale = ColorScale.covering([tiles], style)
        self._tiles.data = {
            **{side: getattr(tiles, side).astype(float) for side in _BOX},
            "shade": scale.shades(tiles.value).astype(np.float32),
            **tile_facts(result, tiles),
            **({} if tiles.seconds is None else {"time": list(map(short_time, tiles.seconds))}),
        }
        # Without an outline of their own colour, the page would show through between small cells.
        self._cells.glyph.line_color = PAPER if max(result.p, result.q) <= 40 else self._cells.glyph.fill_color
        self._edges.data = edge_bars(result, tiles, _BAND)
        (left, right), (top, bottom) = tiles.cols[[0, -1]].tolist(), tiles.rows[[0, -1]].tolist()
        plot.x_range.update(start=left, end=right + _BAND * (right - left))
        plot.y_range.update(start=bottom, end=top - _BAND * (bottom - top))
        plot.xaxis.bounds, plot.yaxis.bounds = (left, right), (top, bottom)
        self._unit.update(text=tiles.title if timed else " ", visible=timed)
        plot.yaxis.axis_label, plot.xaxis.axis_label = style.axis_labels
        ticks = scale.ticks()
        self._bar.ticker.ticks, self._bar.major_label_overrides = list(ticks), ticks
        self._fit_width()
        self._mark()

    def _fit_width(self) -> None:
        self.plot.axis[0].ticker.desired_num_ticks = 8 if self._map.cols[-1] < 100 else max(self._width // 80, 3)
        labels = self._map.labels(self._scale, 0.92 * self._width / (1 + _BAND), smallest=8, largest=13)
        for color, text in self._labels.items():
            own = np.flatnonzero([found == color for found in labels.color])
            text.data_source.data = {"x": labels.x[own], "y": labels.y[own], "text": [labels.text[k] for k in own]}
            text.glyph.text_font_size = f"{labels.size:.1f}px"

    def _mark(self) -> None:
        tiles, chosen = self._map, self._state.tile
        marks = {(tiles.row[tiles.heaviest], tiles.col[tiles.heaviest]): ACCENT}
        if chosen and chosen[0] < len(tiles.rows) - 1 and chosen[1] < len(tiles.cols) - 1:
            marks[chosen] = SELECTED
        row, col = np.transpose(list(marks))
        sides = tiles.cols[col], tiles.cols[col + 1], tiles.rows[row], tiles.rows[row + 1]
        self._marks.data = {
            **{name: side.tolist() for name, side in zip(_BOX, sides, strict=True)},
            "color": list(marks.values()),
        }

    def _tapped(self, twice: bool, event: Any) -> None:
        state, x, y = self._state, event.get("x"), event.get("y")
        if state.result is None or x is None or y is None:
            return
        tiles = self._map
        hit = (tiles.left <= x) & (x < tiles.right) & (tiles.top <= y) & (y < tiles.bottom)
        found = next(((int(tiles.row[k]), int(tiles.col[k])) for k in np.flatnonzero(hit)), None)
        if found and twice:
            state.tile = found
            state.zoom_to_tile()
        else:
            state.tile = None if found == state.tile else found
