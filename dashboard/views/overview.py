"""A thumbnail of the whole matrix, which shows where a zoomed spy plot lies."""

import io

from PIL import Image

from symrect.core.graph import Matrix
from symrect.dashboard.views.blocks import markup, set_shown
from symrect.exports.report import image
from symrect.figures.raster import Raster, Region, clipped, colored
from symrect.figures.style import LIGHT, Theme

_SIDE = 44  # pixels


class Overview:
    def __init__(self) -> None:
        self.model, self._picture = markup(width=_SIDE, sizing_mode=None), ""
        self._of: Raster | None = None
        self._place, self._theme = "", LIGHT
        set_shown(self.model, False)

    def show(self, matrix: Matrix, region: Region, whole: Raster | None) -> None:
        set_shown(self.model, zoomed := whole is not None and region != clipped(None, matrix.shape))
        if not zoomed or whole is None:
            return
        (rows, cols), (top, bottom, left, right) = matrix.shape, region
        height, width = (bottom - top) / rows, (right - left) / cols
        self._place = f"top:{top / rows:.1%};left:{left / cols:.1%};height:{height:.1%};width:{width:.1%}"
        self._draw(whole, self._theme)

    def recolor(self, theme: Theme) -> None:
        self._draw(self._of, theme)

    def _draw(self, whole: Raster | None, theme: Theme) -> None:
        if whole is not None and (whole is not self._of or theme is not self._theme):
            picture, png = Image.fromarray(colored(whole.shades(), whole.color, theme)), io.BytesIO()
            picture.resize((2 * _SIDE, 2 * _SIDE), Image.Resampling.BOX).save(png, "png")
            self._picture = image(png.getvalue(), "The whole matrix, with the part in view", "png")
        self._of, self._theme = whole, theme
        self.model.text = f'<div class="overview">{self._picture}<i style="{self._place}"></i></div>'
