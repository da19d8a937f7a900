"""The choices that shape a heatmap."""

from typing import Any

from bokeh.models import Column

from symrect.dashboard.model.observables import BY_TIME
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, row
from symrect.dashboard.views.controls import Controls
from symrect.figures.style import COLOR_MAPS, COLORS, SCALES, color_titles


def style_controls(state: State, controls: Controls, with_time: bool = False) -> Column:
    color = controls.select("Colour", COLORS, "wide")
    color.on_input(lambda value: state.param.update(color=value, color_range=""))  # the range was in another unit

    def update() -> None:
        color.offer({**color_titles(state.weighted), **({BY_TIME: "Measured time"} if with_time else {})})
        color.show(state.color if with_time else state.style.color)

    def more() -> list[Any]:
        ramp = controls.select("Colour map", {name: name.title() for name in COLOR_MAPS}, "snug")
        ramp.bind(state, "color_map")
        ends = controls.text("Colour range", "snug", placeholder="Automatic, or 0, 5").on_input(state.set_color_range)
        follow(state, ["color_range"], lambda: ends.show(state.color_range))
        return [row("tools", ramp.model, ends.model)]

    follow(state, ["weighted", "color"], update)
    scale = controls.select("Scale", SCALES, "snug").bind(state, "scale")
    cells = controls.select("Cells", {False: "Equal", True: "True size"}, "snug").bind(state, "true_size")
    fold = controls.fold("Colour map and range", more)
    return column("field", row("tools", color.model, scale.model, cells.model), fold.model)
