"""How a tab shows what it has: colours, zoom, selection and the like. None of it changes a result."""

from collections.abc import Mapping
from typing import Any

import param

from symrect.dashboard.model.answer import Answer
from symrect.figures.export_options import FONT_SIZE
from symrect.figures.style import COLOR_MAPS, COLORS, DARK, ENTRY_COLORS, LIGHT, SCALES, SIZES, Style, Theme

PAGES = ["explore", "compare", "study"]
BY_TIME = "time"  # colours the tiles by measured time, which only the Explore page can do
THEME = ["theme", "prefers_dark"]
STYLE = ["color", "scale", "true_size", "color_map", "color_range", *THEME]
FIGURE = ["size", "dpi", "font_size", "untitled", "titles", "names"]


class Look(param.Parameterized):
    page = param.Selector(objects=PAGES)
    theme = param.Selector(objects=["auto", "light", "dark"])
    prefers_dark = param.Boolean(doc="Whether the browser asks for a dark theme.")
    pixel_ratio = param.Number(1, bounds=(0.25, 8), doc="The device's pixels across one CSS pixel.")
    menu = param.String(doc="The name of the menu that is open, if one is.")
    panel = param.Selector(objects=["details", "timing"], doc="What the inspector shows.")
    reading = param.Parameter(doc="The `Source` whose reading the page offers to correct.")
    shows_first_rows = param.Boolean(doc="Whether that source's first rows are shown, as they were read.")
    pointed_at = param.String(doc="The option whose control a message has just led to.")

    color = param.Selector(default="relative", objects=[*COLORS, BY_TIME])
    scale = param.Selector(default="diverging", objects=list(SCALES))
    true_size = param.Boolean()
    color_map = param.Selector(objects=list(COLOR_MAPS))
    color_range = param.String(doc="Low and high, as they were typed; or nothing.")
    show_cuts = param.Boolean(True)
    entry_color = param.Selector(objects=list(ENTRY_COLORS))

    vertex = param.String(doc="The label of the vertex to mark.")
    region = param.Tuple(None, length=4, doc="What the spy plot shows: top, bottom, left, right. None is all.")
    tile = param.Tuple(None, length=2, doc="The selected tile's row and column.")
    regions = param.Dict({}, doc="What Compare's spy plots show, for each shape of matrix that is zoomed.")
    sorting = param.Dict({}, doc="For each page and each of its sorted tables: the column, and whether it falls.")

    size = param.Selector(objects=["", *SIZES], doc="The width of an exported figure. The default suits its panels.")
    dpi = param.Number(300)
    font_size = param.Number(FONT_SIZE)
    untitled = param.Boolean()
    titles = param.Dict({}, doc="The titles that were typed, by the keys of the graphs that they are for.")
    names = param.Dict({}, doc="The display names that were typed, by the key of their graph.")

    def fitted(self, answer: Answer, earlier: Answer | None, asked: Mapping[str, Any]) -> dict[str, Any]:
        """Return the changes that come with an answer: those `asked` for, and an end to what it makes meaningless."""
        changes: dict[str, Any] = {}
        if earlier and earlier.request.source.pattern != answer.request.source.pattern:
            changes = {"region": None, "tile": None, "vertex": ""}
        elif earlier and earlier.result.matrix._data.numbering != answer.result.matrix._data.numbering:
            changes = {"region": None}
        changes |= asked
        if (tile := changes.get("tile", self.tile)) and (tile[0] >= answer.result.p or tile[1] >= answer.result.q):
            changes["tile"] = None
        graph = answer.given.graph._data
        return changes if graph.has_values and graph.in_memory else changes | {"entry_color": "count"}

    @property
    def plot_theme(self) -> Theme:
        return DARK if self.theme == "dark" or (self.theme == "auto" and self.prefers_dark) else LIGHT

    @property
    def style(self) -> Style:
        """The style of a heatmap of loads on screen. A range that was typed for times does not apply to it."""
        color, ends = ("relative", "") if self.color == BY_TIME else (self.color, self.color_range)
        return Style(color, self.scale, self.true_size, self.color_map, ends, self.plot_theme)

    @property
    def time_style(self) -> Style:
        """The style of a heatmap of times."""
        ends = self.color_range if self.color == BY_TIME else ""
        return Style("relative", self.scale, self.true_size, self.color_map, ends, self.plot_theme)
