"""The Panel app. `explore`, `heatmap` and `spy` are public; the modules behind them are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symrect.dashboard.app import explore
    from symrect.dashboard.views.holoviews_plots import heatmap, spy

__all__ = ["explore", "heatmap", "spy"]


def __getattr__(name: str) -> Any:
    """Import on first use: the server has no need of HoloViews, which is slow to load."""
    if name not in __all__:
        raise AttributeError(f"module 'symrect.dashboard' has no attribute {name!r}")
    return getattr(import_module(f"symrect.dashboard.{'app' if name == 'explore' else 'views.holoviews_plots'}"), name)
