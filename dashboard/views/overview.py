"""A thumbnail of the whole matrix, which shows where a zoomed spy plot lies."""

import io

from PIL import Image

from symrect.core.graph import Matrix
from symrect.dashboard.views.blocks import markup, set_shown
from symrect.exports.report import image
from symrect.figures.raster import Raster, Region, clipped

_SIDE = 64  # pixels


class Overview:
    def __init__(self) -> None:
        self.model, self._picture = markup(width=_SIDE, sizing_mode=None), ""
        self._of: Raster | None = None
        set_shown(self.model, False)

    def show(self, matrix: Matrix, region: Region, whole: Raster | None) -> None:
        set_shown(self.model, zoomed := whole is not None and region != clipped(None, matrix.shape))
        if not zoomed or whole is None:
            return
        if whole is not self._of:
            png = io.BytesIO()
            Image.fromarray(whole.shaded()).resize((2 * _SIDE, 2 * _SIDE), Image.Resampling.BOX).save(png, "png")
            self._of, self._picture = whole, image(png.getvalue(), "The whole matrix, with the part in view", "png")
        (rows, cols), (top, bottom, left, right) = matrix.shape, region
        height, width = (bottom - top) / rows, (right - left) / cols
        place = f"top:{top / rows:.1%};left:{left / cols:.1%};height:{height:.1%};width:{width:.1%}"
        self.model.text = f'<div class="overview">{self._picture}<i style="{place}"></i></div>'
