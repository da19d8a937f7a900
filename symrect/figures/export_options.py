"""The options of an exported figure or table, such as its size, title and colours."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from symrect.analysis.kernels import DEFAULT_WORKERS
from symrect.errors import SymrectError, check_amount, check_choice, check_integer
from symrect.figures.style import ENTRY_COLORS, SIZES, Style
from symrect.figures.wording import one_line
from symrect.readers import FORMATS

FONT_SIZE = 7  # points
FONT_SIZES = 4, 14  # the smallest and the largest
_PACKED = ("gz", "bz2", "xz", "zst", "lz4", "zip", "tar", "tgz", "txt", "csv", "tsv")


@dataclass(frozen=True)
class ExportOptions:
    style: Style = field(default_factory=Style)
    size: str | None = None  # by default, one column for one panel and two for more
    dpi: float = 300
    region: Any = None  # one for all spy plots, or a mapping from the shapes of matrices to theirs
    title: str | None = None  # None gives the default title, and "" leaves it out
    font_size: float = FONT_SIZE
    names: Any = None  # a display name for every graph; or a mapping from graphs' names to theirs
    cuts: bool = True
    entry_color: str = "count"
    workers: int = DEFAULT_WORKERS  # for the makespan of a timing
    sorting: Mapping[str, tuple[int, bool]] = field(default_factory=dict)  # `Table.sorted_by`'s arguments, by export

    def __post_init__(self) -> None:
        if not 30 <= check_amount(self.dpi, "dpi") <= 1200:
            raise SymrectError(f"dpi must lie between 30 and 1200, not {self.dpi:g}.")
        low, high = FONT_SIZES
        if not low <= check_amount(self.font_size, "The font size") <= high:
            raise SymrectError(f"The font size must lie between {low} and {high} points, not {self.font_size:g}.")
        object.__setattr__(self, "entry_color", check_choice(self.entry_color, ENTRY_COLORS, "entry colour"))
        object.__setattr__(self, "workers", check_integer(self.workers, "The number of workers"))
        if self.size is not None:
            object.__setattr__(self, "size", check_choice(self.size, SIZES, "size"))
        if not isinstance(self.names, str | Mapping | None):
            raise SymrectError("names is one display name, or a dict from graphs' names to display names.")

    def width(self, panels: int) -> float:
        return SIZES[self.size or ("one-column" if panels == 1 else "two-column")]

    def region_for(self, shape: tuple[int, int]) -> Any:
        return self.region.get(shape) if isinstance(self.region, Mapping) else self.region

    def title_or(self, usual: str) -> str:
        return usual if self.title is None else one_line(str(self.title), 200)

    def display_names(self, names: Iterable[str], plain: bool = True) -> dict[str, str]:
        """Name each graph as asked, or else, if `plain`, without its extensions. Names that would clash are kept."""
        names = list(dict.fromkeys(names))
        given = dict.fromkeys(names, self.names) if isinstance(self.names, str) else self.names or {}
        shown = {}
        for name in names:
            stem = without_extensions(name)
            shown[name] = str(given.get(name) or given.get(stem) or (stem if plain else name))
        uses = Counter(shown.values())
        return {name: text if uses[text] == 1 else name for name, text in shown.items()}


def without_extensions(name: str) -> str:
    endings = {*_PACKED, *(ending.lstrip(".") for row in FORMATS.values() for ending in row.extensions)}
    return re.sub(rf"(?<=.)(\.({'|'.join(map(re.escape, endings))}))+$", "", name, flags=re.IGNORECASE)
