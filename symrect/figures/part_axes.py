"""The names of the user's own parts, on the axes of a Bokeh heatmap."""

from collections.abc import Mapping
from typing import Any

from bokeh.models import CustomJSTickFormatter, FixedTicker

from symrect.figures.tiles import TileMap

_UPRIGHT_LETTERS = 36  # Names with more letters than this in all would run into each other, so they are turned.
_TURN = 0.9  # radians


def name_parts(plot: Any, tiles: TileMap, plain: Mapping[str, Any] | None = None) -> None:
    """An axis whose parts have no names gets the `plain` ticker and formatter, if it has had names before."""
    for axis, own in enumerate((plot.yaxis[0], plot.xaxis[0])):
        if names := tiles.name_ticks(axis):
            is_crowded = axis == 1 and len(names) * max(map(len, names.values())) > _UPRIGHT_LETTERS
            labels = {"places": list(names), "names": list(names.values())}
            own.update(
                ticker=FixedTicker(ticks=list(names)),
                formatter=CustomJSTickFormatter(args=labels, code="return names[places.indexOf(tick)] ?? ''"),
                major_label_orientation=_TURN if is_crowded else "horizontal",
            )
        elif plain and isinstance(own.ticker, FixedTicker):
            own.update(**plain, major_label_orientation="horizontal")
