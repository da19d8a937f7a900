"""The tile heatmap on screen."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, HoverTool, LinearColorMapper, NumeralTickFormatter
from bokeh.transform import linear_cmap, transform

from symrect.analysis.timing import tile_seconds
from symrect.dashboard.model.look import BY_TIME, STYLE
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import data_source, markup, watch
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.plot import PlotView
from symrect.figures.color_bar import color_bar
from symrect.figures.part_axes import name_parts
from symrect.figures.style import BEYOND, GUIDE, INK, PAPER, SELECTED, SERIES
from symrect.figures.tiles import ColorScale, TileMap, edge_bars, tile_facts
from symrect.figures.wording import load_noun

_BAND = 0.055  # of the map's side, for the bars along its edges
_FEW_PARTS = 40  # Up to so many, there is room for a gap between the cells.
_BOX = ("left", "right", "top", "bottom")


class HeatmapView(PlotView):
    def __init__(self, state: Tab, controls: Controls) -> None:
        super().__init__(state, controls, "heatmap", tools="", toolbar_location=None, min_border_left=40)
        plot, self.legend = self.plot, markup()
        self._tiles = data_source([*_BOX, "shade"], "tiles")
        self._marks = data_source([*_BOX, "color", "width"], "marks")
        self._mapper = mapper = LinearColorMapper(
            palette=state.look.style.colors, low=0, high=1, high_color=BEYOND, nan_color=PAPER
        )
        self._image = data_source(["image", "dw", "dh"])
        plot.image("image", -0.5, -0.5, "dw", "dh", source=self._image, color_mapper=mapper)
        self._fill = transform("shade", mapper)
        self._cells = cells = plot.quad(*_BOX, source=self._tiles, fill_color=self._fill)
        # One glyph for each colour: BokehJS throws if text is styled by a column whose length changes.
        self._labels = {
            color: plot.text(
                "x", "y", "text", source=data_source(["x", "y", "text"]), text_color=color, anchor="center"
            )
            for color in (INK, PAPER)
        }
        plot.quad(*_BOX, source=self._marks, fill_color=None, line_color="color", line_width="width", level="overlay")
        self._edges = data_source([*_BOX, "is_load", "part", "size", "load"], "edges")
        self._bars = bars = plot.quad(
            *_BOX, source=self._edges, line_color=None, fill_color=linear_cmap("is_load", [GUIDE, SERIES[0]], 0, 1)
        )
        self._hover = HoverTool(renderers=[cells])
        facts = [("Part", "@part"), ("Vertices", "@size{0,0}"), ("Load", "@load{0,0.[0000]}")]
        plot.add_tools(self._hover, HoverTool(renderers=[bars], tooltips=facts))
        self._ticker = BasicTicker(min_interval=1, desired_num_ticks=8, mantissas=[1, 2, 5])
        self._numbers = {"ticker": self._ticker, "formatter": NumeralTickFormatter(format="0[.]0a")}
        for axis in plot.axis:
            axis.update(**self._numbers)
        for event in ("tap", "doubletap"):
            controls.wire.on_event(plot, event, partial(self._tapped, event == "doubletap"))
        controls.wire.on_markup("arrow key", lambda step: state.move_selection(*map(int, step)))
        self.title.text = "<h2>Tiles</h2>"
        self._follow(["drawn", *STYLE], self._draw)
        watch(state.timer, ["last_timing", "kernel"], lambda: state.look.color == BY_TIME and self._redraw(self._draw))
        self._follow(["tile"], self._mark)

    def _draw(self) -> None:
        result, look, plot = self._state.drawn, self._state.look, self.plot
        timing = self._state.timer.timing if look.color == BY_TIME else None
        style, paper = look.time_style if timing else look.style, look.plot_theme.paper
        if style.color == "volume" and not result.matrix._data.counts.in_memory:
            style = replace(style, color="relative")
        self._map = tiles = TileMap(result, style, seconds=tile_seconds(timing) if timing else None)
        self._mapper.update(palette=style.colors, nan_color=paper)
        self._bars.glyph.fill_color.transform.palette = bar_colors = [style.theme.guide, style.theme.entries[1]]
        self._hover.tooltips = tiles.tooltips
        self._scale = scale = ColorScale.covering([tiles], style)
        self._tiles.data = {
            **{side: getattr(tiles, side).astype(float if style.true_size else np.float32) for side in _BOX},
            "shade": (shades := scale.shades(tiles.value).astype(np.float32)),
            **tile_facts(result, tiles),
        }
        # Without an outline of their own colour, the page would show through between small cells.
        few, as_image = (
            max(result.p, result.q) <= _FEW_PARTS,
            not style.true_size and max(result.p, result.q) > _FEW_PARTS,
        )
        fill = None if as_image else self._fill
        self._cells.glyph.update(fill_color=fill, line_color=paper if few else fill)
        self._draw_image(tiles.on_grid(shades) if as_image else None)
        # Each array would travel as a message of its own, so short columns go as lists.
        self._edges.data = {name: bars.tolist() for name, bars in edge_bars(result, tiles, _BAND).items()}
        (left, right), (top, bottom) = tiles.cols[[0, -1]].tolist(), tiles.rows[[0, -1]].tolist()
        plot.x_range.update(start=left, end=right + _BAND * (right - left))
        plot.y_range.update(start=bottom, end=top - _BAND * (bottom - top))
        plot.xaxis.bounds, plot.yaxis.bounds = (left, right), (top, bottom)
        plot.yaxis.axis_label, plot.xaxis.axis_label = style.axis_labels
        name_parts(plot, tiles, self._numbers)
        shares = f"share of the {load_noun(result.matrix)}, %"
        key = "".join(
            f'<i class="swatch" style="background:{color}"></i>{word}'
            for color, word in zip(bar_colors, ("size", "load"), strict=True)
        )
        self.title.text = f"<h2>Tiles<small>{tiles.title.lower() if tiles.more_facts else shares} {key}</small></h2>"
        ticks = scale.ticks([tiles], "×" * (style.color == "relative" and not timing))
        if scale.diverging and not style.color_range:
            less, more = (
                " or " + word if ticks[end].endswith(word) else "" for end, word in enumerate(("less", "more"))
            )
            ticks = {0: f"⅛×{less}", 1 / 3: "½×", 0.5: "average", 2 / 3: "2×", 1: f"8×{more}"}
        self.legend.text = color_bar(style.colors, ticks, tiles.title)
        self._fit_size()
        self._mark()
        self._pictured()

    def _draw_image(self, shades: np.ndarray | None) -> None:
        """Many equal cells are painted far sooner as one image. Their rectangles then serve only for hovering."""
        if shades is not None:
            height, width = (self._map.block * side for side in shades.shape)
            self._image.data = {"image": [shades], "dw": [width], "dh": [height]}
        elif self._image.data["image"]:
            self._image.data = {name: [] for name in self._image.data}

    def _fit_size(self) -> None:
        self._ticker.desired_num_ticks = 8 if self._map.cols[-1] < 100 else max(self._side // 80, 3)
        labels = self._map.labels(self._scale, 0.95 * self._side / (1 + _BAND), smallest=8, largest=14, percent=False)
        for color, text in self._labels.items():
            own = np.flatnonzero([found == color for found in labels.color])
            text.data_source.data = {
                "x": labels.x[own].tolist(),
                "y": labels.y[own].tolist(),
                "text": [labels.text[k] for k in own],
            }
            text.glyph.text_font_size = f"{labels.size:.1f}px"

    def _mark(self) -> None:
        tiles, chosen = self._map, self._state.look.tile
        outline = self._scale.outline(self._state.look.plot_theme), 1.2 if self._scale.diverging else 2.5
        marks = {(tiles.row[tiles.heaviest], tiles.col[tiles.heaviest]): outline}
        if chosen and chosen[0] < len(tiles.rows) - 1 and chosen[1] < len(tiles.cols) - 1:
            marks[chosen] = SELECTED, 3.5
        row, col = np.transpose(list(marks))
        sides = tiles.cols[col], tiles.cols[col + 1], tiles.rows[row], tiles.rows[row + 1]
        self._marks.data = {
            **{name: side.tolist() for name, side in zip(_BOX, sides, strict=True)},
            "color": [color for color, _ in marks.values()],
            "width": [width for _, width in marks.values()],
        }

    def _tapped(self, twice: bool, event: Any) -> None:
        state, x, y = self._state, event.get("x"), event.get("y")
        if state.result is None or x is None or y is None:
            return
        tiles = self._map
        hit = (tiles.left <= x) & (x < tiles.right) & (tiles.top <= y) & (y < tiles.bottom)
        found = next(((int(tiles.row[k]), int(tiles.col[k])) for k in np.flatnonzero(hit)), None)
        if found and twice:
            state.look.tile = found
            state.zoom_to_tile()
        else:
            state.look.tile = None if found == state.look.tile else found
