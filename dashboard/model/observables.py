"""What one tab has chosen, and what it shows: the values that views follow."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import param

from symrect.algorithms import ALGORITHMS, DEFAULT_TIME_LIMIT
from symrect.analysis.kernels import DEFAULT_WORKERS, KERNELS
from symrect.analysis.study import DEFAULT_LIMIT
from symrect.core.choices import CUSTOM, OBJECTIVES, ORDERS, VIEWS
from symrect.core.partition import Partition
from symrect.dashboard.model.cut_settings import GOALS, Settings
from symrect.errors import SymrectError
from symrect.figures.style import COLOR_MAPS, COLORS, DARK, ENTRY_COLORS, LIGHT, SCALES, Style, Theme

PAGES = ["explore", "compare", "study"]
BY_TIME = "time"  # colours the tiles by measured time, which only the Explore page can do
SETTINGS = [field.name for field in fields(Settings)]
THEME = ["theme", "prefers_dark"]
STYLE = ["color", "scale", "true_size", "color_map", "color_range", *THEME]


def in_memory(result: Partition) -> bool:
    """Tell whether a result's matrix is in memory, and not on Dask."""
    return result.matrix._data.counts.in_memory


class Observables(param.Parameterized):
    quiet = False  # While this is set, a change starts no work.

    source = param.String(doc="The graph's key in the library.")
    view = param.Selector(default=Settings.view, objects=list(VIEWS))
    order = param.Selector(default=Settings.order, objects=[*ORDERS, CUSTOM])
    goal = param.Selector(default=Settings.goal, objects=list(GOALS))
    p = param.Integer(Settings.p, bounds=(1, None))
    q = param.Integer(0, bounds=(0, None))
    seed = param.Integer(0, bounds=(0, None))
    objective = param.Selector(objects=list(OBJECTIVES))
    max_load = param.Number(None, bounds=(0, None), inclusive_bounds=(False, True))
    weighted = param.Boolean()
    algorithm = param.Selector(default=Settings.algorithm, objects=list(ALGORITHMS))
    part_sizes = param.String()
    max_imbalance = param.Number(Settings.max_imbalance, bounds=(0, 10**6))
    cuts = param.String()
    time_limit = param.Number(DEFAULT_TIME_LIMIT, bounds=(0, 3600))
    study_p = param.List([4, 8, 16, 32], item_type=int)
    study_limit = param.String(DEFAULT_LIMIT)

    page = param.Selector(objects=PAGES)
    theme = param.Selector(objects=["auto", "light", "dark"])
    prefers_dark = param.Boolean(doc="Whether the browser asks for a dark theme.")
    color = param.Selector(default="relative", objects=[*COLORS, BY_TIME])
    scale = param.Selector(default="diverging", objects=list(SCALES))
    true_size = param.Boolean()
    color_map = param.Selector(objects=list(COLOR_MAPS))
    color_range = param.String(doc="Low and high, as they were typed; or nothing.")
    show_cuts = param.Boolean(True)
    entry_color = param.Selector(objects=list(ENTRY_COLORS))
    pixel_ratio = param.Number(1, bounds=(0.25, 8), doc="The device's pixels across one CSS pixel.")
    menu = param.String(doc="The name of the menu that is open, if one is.")
    panel = param.Selector(objects=["details", "timing"], doc="What the inspector shows.")
    shows_first_rows = param.Boolean(doc="Whether a table's first rows are shown, as they were read.")
    kernel = param.Selector(objects=list(KERNELS))
    workers = param.Integer(DEFAULT_WORKERS, bounds=(1, None))
    vertex = param.String(doc="The label of the vertex to mark.")
    region = param.Tuple(None, length=4, doc="What the spy plot shows: top, bottom, left, right. None is all.")
    tile = param.Tuple(None, length=2, doc="The selected tile's row and column.")

    graph = param.Parameter()
    result = param.Parameter(doc="What is shown and exported, with the highest bound that is known.")
    drawn = param.Parameter(doc="The result that the plots show. It stays the same if only the bound has risen.")
    unrefined = param.Boolean(doc="The result is an interim one, which a search or passes on Dask are still improving.")
    activity = param.Parameter(doc="The step that is running and the fraction of it that is done, or None.")
    message = param.String()
    tried_source = param.String(doc="The source last tried, to which the reader's options apply.")

    def show(self, result: Partition, unrefined: bool = False) -> None:
        gone = self.tile and (self.tile[0] >= result.p or self.tile[1] >= result.q)
        drawn = {} if self.drawn is not None and self.drawn.loads is result.loads else {"drawn": result}
        self.param.update(**drawn, result=result, unrefined=unrefined, tile=None if gone else self.tile)

    @property
    def settings(self) -> Settings:
        return Settings(**{name: getattr(self, name) for name in SETTINGS})

    @property
    def plot_theme(self) -> Theme:
        return DARK if self.theme == "dark" or (self.theme == "auto" and self.prefers_dark) else LIGHT

    @property
    def style(self) -> Style:
        """The style of a heatmap on screen."""
        color = "relative" if self.color == BY_TIME else self.color
        return Style(color, self.scale, self.true_size, self.color_map, self.color_range, self.plot_theme)

    def add_message(self, message: str) -> None:
        """Add to the message, which stays until the user's next change."""
        if message not in self.message:
            self.message = f"{self.message} {message}".strip()

    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        """If the block refuses the user's input, show the reason as the message."""
        try:
            yield
        except SymrectError as error:
            self.message = str(error)

    def set_quietly(self, **values: Any) -> None:
        """Change parameters without starting work."""
        before, self.quiet = self.quiet, True
        try:
            self.param.update(**values)
        finally:
            self.quiet = before
