"""The choices that shape a plot, and the colours that the dashboard and exports share. Imports nothing heavy."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from symrect.errors import SymrectError, check_choice

COLORS = {
    "share": "Share of entries (%)",
    "relative": "Load / average load",
    "density": "Entries per cell",
    "volume": "Words sent and received",
}
WEIGHT_COLORS = {**COLORS, "share": "Share of weight (%)", "density": "Weight per cell"}
SCALES = {"linear": "Linear", "log": "Logarithmic", "diverging": "Around the average"}
ENTRY_COLORS = {"count": "Number of entries", "magnitude": "Largest magnitude", "sign": "Sign"}
SIZES = {"one-column": 3.4, "two-column": 7.0}  # inches

# All ramps fall steadily in lightness, so they read without colour vision and in grey print.
# They start off white, which is kept for empty tiles.
COLOR_MAPS = {
    "blues": ("#ebf3c9", "#c3e6c6", "#86cdc3", "#47a8c4", "#2b7ab4", "#254a94", "#15235c"),
    "viridis": ("#fde725", "#90d743", "#35b779", "#21918c", "#31688e", "#443983", "#440154"),
    "cividis": ("#fee838", "#d3c164", "#a59c74", "#7d7c78", "#575d6d", "#2a3f6d", "#00224e"),
    "greys": ("#e4e4e4", "#bdbdbd", "#969696", "#737373", "#4a4a4a", "#1a1a1a"),
}
BEYOND = "#a4133c"  # a tile above the colour range
ACCENT, SELECTED = "#e8590c", "#c026d3"
INK, PAPER, GUIDE = "#16202e", "#ffffff", "#c3cad6"
# Right above a spy plot, the line under an active tool could be taken for entries in the first row.
RAISED_TOOLBAR = {"translate": "0 -6px"}
# Okabe and Ito's colour-blind-safe set, and one purple.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999", "#7b3294")


@dataclass(frozen=True)
class Theme:
    """The colours of a plot. Printed figures are always light."""

    paper: str
    field: str  # This lies behind the entries of a spy plot.
    ink: str
    muted: str
    guide: str
    entries: tuple[str, ...]  # From one entry to many. It starts well off the paper, so that a lone entry shows.
    diverging: tuple[str, ...]  # From far below the average to far above it. The middle is calm.
    magnitudes: tuple[str, ...]
    signs: tuple[str, ...]  # From negative, through mixed, to positive.

    def entry_palette(self, entry_color: str) -> list[str]:
        return palette({"count": self.entries, "magnitude": self.magnitudes, "sign": self.signs}[entry_color])

    def cut_color(self, entry_color: str) -> str:
        """The cuts are orange, unless the entries are coloured by their values, whose colours include orange."""
        return ACCENT if entry_color == "count" else self.muted


LIGHT = Theme(
    paper=PAPER,
    field="#f8fafc",
    ink=INK,
    muted="#566275",
    guide=GUIDE,
    entries=("#6fa8d6", "#2b7ab4", "#254a94", "#0b1238"),
    diverging=("#86aedb", "#aac7e6", "#cfdfee", "#ece9e2", "#f5c178", "#e2703a", "#a81c2e"),
    magnitudes=("#f2b134", "#e0603a", "#a02c6e", "#35106b"),
    signs=("#c2330f", "#8d8f96", "#1560bd"),
)
DARK = Theme(
    paper="#181f2b",
    field="#10151e",
    ink="#e7ecf4",
    muted="#a2adbf",
    guide="#46536a",
    entries=("#4a7fc0", "#6fb0e8", "#b5dcff", "#ffffff"),
    diverging=("#1c4a86", "#284a75", "#35485f", "#484b52", "#936427", "#dc6a30", "#ff7d73"),
    magnitudes=("#7a52c7", "#d0549b", "#fb8a4c", "#fdf0a0"),
    signs=("#ff8560", "#a2a6b0", "#66b1ff"),
)


@dataclass(frozen=True)
class Style:
    color: str = "share"
    scale: str = "linear"
    true_size: bool = False
    color_map: str = "blues"
    color_range: Any = None  # low and high
    theme: Theme = LIGHT

    def __post_init__(self) -> None:
        object.__setattr__(self, "color", check_choice(self.color, COLORS, "color"))
        object.__setattr__(self, "scale", check_choice(self.scale, SCALES, "scale"))
        object.__setattr__(self, "color_map", check_choice(self.color_map, COLOR_MAPS, "colour map"))
        object.__setattr__(self, "color_range", checked_range(self.color_range))

    @property
    def colors(self) -> list[str]:
        """The palette. On dark paper a ramp is turned round, so that heavy tiles still stand out most."""
        if self.scale == "diverging":
            return palette(self.theme.diverging)
        return palette(COLOR_MAPS[self.color_map][:: 1 if self.theme is LIGHT else -1])

    @property
    def axis_labels(self) -> tuple[str, str]:
        return ("Row", "Column") if self.true_size else ("Row part", "Column part")


def checked_range(given: Any) -> tuple[float, float] | None:
    """Take two numbers, or text that holds them."""
    if given is None or (isinstance(given, str) and not given.strip()):
        return None
    try:
        low, high = map(float, given.replace(",", " ").split() if isinstance(given, str) else given)
    except (TypeError, ValueError):
        low = high = math.nan
    if not 0 <= low < high < math.inf:
        raise SymrectError("A colour range is two rising numbers from 0 up, such as 0,5.")
    return low, high


def color_titles(weighted: bool) -> dict[str, str]:
    return WEIGHT_COLORS if weighted else COLORS


def text_color(background: str) -> str:
    """Return whichever of ink and white reads better on a colour."""
    red, green, blue = ((level / 255) ** 2.2 for level in bytes.fromhex(background[1:]))
    return INK if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.2 else PAPER


@cache
def palette(ramp: tuple[str, ...]) -> list[str]:
    """Spread a ramp over 256 colours."""
    stops = [bytes.fromhex(color[1:]) for color in ramp]
    colors = []
    for k in range(256):
        stop = min(k * (len(stops) - 1) // 255, len(stops) - 2)
        share = k * (len(stops) - 1) / 255 - stop
        mixed = bytes(round(a + share * (b - a)) for a, b in zip(stops[stop], stops[stop + 1], strict=True))
        colors.append(f"#{mixed.hex()}")
    return colors
