"""The names of the user's own parts, on the axes of a Bokeh heatmap."""

from typing import Any

from bokeh.models import FixedTicker, PlainText

from symrect.figures.tiles import TileMap

_UPRIGHT_LETTERS = 36  # Names with more letters than this in all would run into each other, so they are turned.
_TURN = 0.9  # radians


def name_parts(plot: Any, tiles: TileMap, plain_ticker: Any = None) -> None:
    """An axis whose parts have no names gets `plain_ticker`, or else keeps the one that it has."""
    for axis, own in enumerate((plot.yaxis[0], plot.xaxis[0])):
        names = tiles.name_ticks(axis)
        if names or own.major_label_overrides:
            is_crowded = axis == 1 and len(names) * max(map(len, names.values()), default=0) > _UPRIGHT_LETTERS
            own.update(
                ticker=FixedTicker(ticks=list(names)) if names else plain_ticker or own.ticker,
                # Bokeh would read a string with dollar signs as a formula.
                major_label_overrides={at: PlainText(text=name) for at, name in names.items()},
                major_label_orientation=_TURN if is_crowded else "horizontal",
            )
