"""The choices that shape a heatmap, and those that shape the spy plot."""

from typing import Any

from bokeh.models import Column

from symrect.dashboard.model.look import BY_TIME
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, row, set_shown
from symrect.dashboard.views.controls import Controls, refusals, with_refusal
from symrect.figures.style import COLOR_MAPS, COLORS, ENTRY_COLORS, SCALES, color_titles


def style_controls(state: Tab, controls: Controls, with_time: bool = False) -> Column:
    color = controls.select("Colour", COLORS, "grow")
    color.on_input(lambda value: state.look.param.update(color=value, color_range=""))  # the range was in another unit
    scale = controls.select("Scale", SCALES, "wide").bind(state.look, "scale")
    cells = controls.select("Cells", {False: "Equal", True: "True size"}, "snug").bind(state.look, "true_size")
    ramp = controls.select("Colour map", {name: name.title() for name in COLOR_MAPS}, "snug").bind(
        state.look, "color_map"
    )
    ends = controls.text("Colour range", "wide", placeholder="Automatic, or 0, 5").on_input(state.set_color_range)
    follow(state, ["color_range"], lambda: ends.show(state.look.color_range))

    def update() -> None:
        titles = {
            **color_titles(bool(state.drawn and state.drawn.matrix.weighted)),
            **({BY_TIME: "Measured time"} if with_time else {}),
        }
        on_dask = state.graph is not None and not state.graph._data.in_memory
        color.offer({name: title for name, title in titles.items() if not (on_dask and name in ("volume", BY_TIME))})
        color.show(state.look.color if state.look.color in titles else state.look.style.color)
        set_shown(ramp.model, state.look.scale != "diverging")

    follow(state, ["drawn", "color", "scale"], update)
    return column("field", row("tools", color.model, scale.model, cells.model, ends.model, ramp.model), refusals(ends))


def spy_controls(state: Tab, controls: Controls) -> list[Any]:
    color = controls.select("Colour of the entries", ENTRY_COLORS).on_input(state.set_entry_color)
    region = controls.text("Zoom to rows, columns", placeholder="0-99, 200-299").on_input(state.set_region)

    def update() -> None:
        top, bottom, left, right = state.look.region or (0, 0, 0, 0)
        region.show(f"{top}-{bottom - 1}, {left}-{right - 1}" if state.look.region else "")
        data, can_read_again = state.graph and state.graph._data, state.request.source.options
        color.show(state.look.entry_color)
        set_shown(color.model, data and data.in_memory and (data.has_values or (data.value_names and can_read_again)))

    follow(state, ["region", "drawn", "entry_color"], update)
    return [color.model, with_refusal(region), controls.checkbox("Show the cuts").bind(state.look, "show_cuts").model]
