"""Styled building blocks for the views. Each Panel component is a shadow root, and needs its own styles."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.models import ColumnDataSource
from panel.models import HTML

from symrect.assets import asset
from symrect.dashboard.runtime.session import as_update


def column(kind: str, *children: Any, layout: type[pn.Column] = pn.Column, **options: Any) -> pn.Column:
    """Return a column that `layout.css` styles by `kind`."""
    return layout(*children, **_styled("layout.css", kind, "stretch_width", options))


def row(kind: str, *children: Any, **options: Any) -> pn.Row:
    return pn.Row(*children, **_styled("layout.css", kind, "stretch_width", options))


class Markup(pn.widgets.Widget):
    """Panel's HTML pane reapplies its stylesheets at each change, which is slow, and in a notebook goes online."""

    value = param.String("")
    disable_math = param.Boolean(True)
    run_scripts = param.Boolean(False)

    _widget_type = HTML
    _rename: ClassVar = {"value": "text", "name": None, "label": None}

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        changes = super()._process_param_change(params)
        return changes | {"text": escape(changes["text"])} if "text" in changes else changes  # the browser undoes this

    def _process_property_change(self, props: dict[str, Any]) -> dict[str, Any]:
        return {}


def markup(html: str = "", **options: Any) -> Markup:
    """Show HTML in which every name, label and message has already been escaped."""
    return Markup(value=html, **_styled("content.css", "", "stretch_width", options))


def help_line(text: str) -> str:
    return f'<p class="caption">{escape(text)}</p>'


def control(widget_type: type, kind: str = "", **options: Any) -> Any:
    widget = widget_type(**_styled("controls.css", kind, None if "width" in options else "stretch_width", options))
    widget._debounce = 0  # Panel would wait 50 ms for more changes, but a newer job cancels an older one anyway
    return widget


def button(label: str, action: Callable[[], object], kind: str = "", **options: Any) -> pn.widgets.Button:
    found = pn.widgets.Button(label=label, **_styled("controls.css", kind, None, options))
    found.on_click(lambda _: as_update(action))
    return found


def on_input(widget: Any, action: Callable[[Any], object], name: str = "value") -> None:
    """Call `action` with each new value of a control."""
    widget.param.watch(lambda event: as_update(lambda: action(event.new)), name)


def bound(widget_type: type, owner: param.Parameterized, name: str, kind: str = "", **options: Any) -> Any:
    """Return a control that shows a parameter and sets it. A slider sets it when the hand lets go."""
    widget = control(widget_type, kind, value=getattr(owner, name), **options)

    def to_owner(value: Any) -> None:
        if value is not None:
            setattr(owner, name, value)
        elif getattr(owner, name) is not None:  # a number box that was left empty
            widget.value = getattr(owner, name)

    on_input(widget, to_owner, "value_throttled" if widget_type is pn.widgets.IntSlider else "value")
    owner.param.watch(lambda event: setattr(widget, "value", event.new), name)
    return widget


def outgoing(columns: Sequence[str], name: str | None = None) -> ColumnDataSource:
    """Return an empty table for the browser. A notebook would otherwise send every change to it back."""
    return ColumnDataSource({column: [] for column in columns}, name=name, syncable=False)


def reveal(component: Any, shown: object) -> None:
    """Show or hide. Setting `visible` would make Bokeh lay out the whole page again, which takes 0.1 s."""
    component.styles = {"display": "" if shown else "none"}


def follow(owner: param.Parameterized, names: Sequence[str], update: Callable[[], object]) -> None:
    """Call `update` now, and after each change."""
    owner.param.watch(lambda *_: update(), list(names))
    update()


def _styled(sheet: str, kind: str, sizing: str | None, options: dict[str, Any]) -> dict[str, Any]:
    return {"stylesheets": [asset(sheet)], "css_classes": kind.split(), "margin": 0, "sizing_mode": sizing, **options}
