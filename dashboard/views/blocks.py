"""Rows, columns and text. Each Bokeh component is a shadow root, and needs its own styles."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import param
from bokeh.models import Column, ColumnDataSource, Div, Row

from symrect.assets import asset

_NONE: Mapping[str, str] = {}


def column(kind: str, *children: Any, **options: Any) -> Column:
    """Return a column that `layout.css` styles by `kind`."""
    return Column(children=list(children), **styled("layout.css", kind, "stretch_width", options))


def row(kind: str, *children: Any, **options: Any) -> Row:
    return Row(children=list(children), **styled("layout.css", kind, "stretch_width", options))


def markup(html: str = "", **options: Any) -> Div:
    """Show HTML in which every name, label and message has already been escaped."""
    return Div(text=html, disable_math=True, **styled("content.css", "", "stretch_width", options))


def help_line(text: str) -> str:
    return f'<p class="caption">{escape(text)}</p>'


def facts(values: Mapping[str, str], meanings: Mapping[str, str] = _NONE, remarks: Mapping[str, str] = _NONE) -> str:
    """Return a list of named figures. A meaning shows as its row's tooltip, and a remark beside its name."""
    rows = "".join(
        f'<div title="{escape(meanings.get(name, ""))}">'
        f"<dt>{escape(name)} <small>{escape(remarks.get(name, ''))}</small></dt>"
        f'<dd data-figure="{escape(name)}">{escape(value)}</dd></div>'
        for name, value in values.items()
    )
    return f'<dl class="facts">{rows}</dl>'


def data_source(columns: Sequence[str], name: str | None = None) -> ColumnDataSource:
    """Return an empty data source that only Python writes. The browser sends no changes back."""
    return ColumnDataSource({column: [] for column in columns}, name=name, syncable=False)


def set_shown(component: Any, shown: object) -> None:
    """Show or hide. Setting `visible` would make Bokeh lay out the whole page again, which takes 0.1 s."""
    component.styles = {**component.styles, "display": "" if shown else "none"}


def is_shown(component: Any) -> bool:
    return bool(component.styles.get("display") != "none")


def follow(owner: param.Parameterized, names: Sequence[str], update: Callable[[], object]) -> None:
    """Call `update` now, and after each change."""
    watch(owner, names, update)
    update()


def watch(owner: param.Parameterized, names: Sequence[str], update: Callable[[], object]) -> None:
    """Call `update` after each change. For a tab, the names may include those of its look."""
    if own := [name for name in names if name in owner.param]:
        owner.param.watch(lambda *_: update(), own)
    if others := [name for name in names if name not in own]:
        watch(owner.look, others, update)


def styled(sheet: str, kind: str, sizing: str | None, options: dict[str, Any]) -> dict[str, Any]:
    defaults = {"stylesheets": [asset(sheet)], "css_classes": kind.split(), "margin": 0, "sizing_mode": sizing}
    return {**defaults, "syncable": False, **options}
