"""Fonts for names in any script."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager, ft2font
from matplotlib.artist import Artist
from matplotlib.text import Text

from symrect.errors import warn

USUAL = "DejaVu Sans"  # which comes with Matplotlib


@cache
def _letters(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(ft2font.FT2Font(path).get_charmap())
    return frozenset()


def fonts_for(text: str) -> tuple[list[str], str]:
    """Return installed families that together cover a text, and the letters that none has."""
    families = [USUAL]
    missing = {ord(letter) for letter in text if not letter.isspace()} - _letters(font_manager.findfont(USUAL))
    installed = font_manager.fontManager.ttflist if missing else []
    for font in sorted(installed, key=lambda font: ("Sans" not in font.name, font.name)):
        # Matplotlib's last resort has a box for every letter, and emoji fonts hold bitmaps that it cannot draw.
        usable = font.style == "normal" and "Last Resort" not in font.name and "Color" not in font.name
        if usable and missing & _letters(font.fname):
            families.append(font.name)
            missing -= _letters(font.fname)
    return families, "".join(map(chr, sorted(missing)))


def font_warning(text: str) -> str:
    missing = fonts_for(text)[1]
    advice = "Install a font such as Noto Sans, give a display name, or export SVG."
    return missing and f"No installed font has the letters {missing[:20]}, so they show as boxes. {advice}"


def choose_fonts(artist: Artist) -> None:
    """Give each text in a figure or axes the fonts that it needs, and warn of letters that none has."""
    texts = [text for text in artist.findobj(Text) if not text.get_text().isascii()]
    for text in texts:
        if len(families := fonts_for(text.get_text())[0]) > 1:
            text.set_fontfamily([*text.get_fontfamily(), *families])
    if warning := font_warning("".join(text.get_text() for text in texts)):
        warn(warning)
