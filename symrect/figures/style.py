"""The choices that shape a plot, and the colours that screen and paper share. Imports nothing heavy."""

from dataclasses import dataclass

from symrect.errors import check_choice

COLORS = {"share": "Share of entries (%)", "relative": "Load / average load", "density": "Entries per cell"}
WEIGHT_COLORS = {**COLORS, "share": "Share of weight (%)", "density": "Weight per cell"}
SCALES = {"linear": "Linear", "log": "Logarithmic"}
SIZES = {"one-column": 3.4, "two-column": 7.0}  # inches

# Both ramps fall steadily in lightness, so they read without colour vision and in grey print.
TILE_RAMP = ("#f4f8ec", "#c9e8cf", "#86cdc3", "#47a8c4", "#2b7ab4", "#254a94", "#15235c")
ENTRY_RAMP = ("#6fa8d6", "#2b7ab4", "#254a94", "#0b1238")  # starts well off white, so that a lone entry shows
ACCENT, SELECTED = "#e8590c", "#c026d3"
INK, PAPER, GUIDE = "#16202e", "#ffffff", "#c3cad6"
# Okabe and Ito's colour-blind-safe set.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")


@dataclass(frozen=True)
class Style:
    color: str = "share"
    scale: str = "linear"
    true_size: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "color", check_choice(self.color, COLORS, "color"))
        object.__setattr__(self, "scale", check_choice(self.scale, SCALES, "scale"))


def color_titles(weighted: bool) -> dict[str, str]:
    return WEIGHT_COLORS if weighted else COLORS


def palette(ramp: tuple[str, ...]) -> list[str]:
    """Spread a ramp over 256 colours."""
    stops = [bytes.fromhex(color[1:]) for color in ramp]
    colors = []
    for k in range(256):
        stop = min(k * (len(stops) - 1) // 255, len(stops) - 2)
        share = k * (len(stops) - 1) / 255 - stop
        colors.append(
            "#" + bytes(round(a + share * (b - a)) for a, b in zip(*stops[stop : stop + 2], strict=True)).hex()
        )
    return colors
