"""Tables that sort by the column whose heading is pressed."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from symrect.algorithms import ALGORITHMS
from symrect.assets import asset
from symrect.core.choices import ORDER_TITLES
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import markup
from symrect.dashboard.views.controls import Controls
from symrect.exports.report import section
from symrect.exports.tables import Table

_PLAIN = {
    "index": "<span>Building the index</span>",
    "Slowest": "Slowest tile",
    "Total": "All tiles",
    "Makespan": "On the workers (makespan)",
}


class SortableTables:
    """A first press sorts upward, a second downward, and a third brings back the order of the runs."""

    def __init__(self, state: Tab, controls: Controls, page: str) -> None:
        self._look, self._page = state.look, page
        self.model = markup(stylesheets=[asset("content.css"), asset("results.css")])
        self._action = controls.action(self._pressed)
        self._tables: Mapping[str, Table] = {}

    @property
    def _sorting(self) -> dict[str, tuple[int, bool]]:
        """Each sorted table's column, and whether it falls. It is part of the look, so exports follow it."""
        return dict(self._look.sorting.get(self._page, {}))

    def show(self, tables: Mapping[str, Table]) -> None:
        self._tables = tables
        html = ""
        for name, table in tables.items():
            shown = table.sorted_by(*self._sorting[name]) if name in self._sorting else table
            groups = [(f"{ORDER_TITLES[group]} ({group})" if group else "", own) for group, own in shown.columns]
            html += section(table.title, replace(shown, columns=groups).to_html(partial(self._heading, name)))
        self.model.text = html

    def _heading(self, table: str, column: int, name: str) -> str:
        sorted_by, falling = self._sorting.get(table, (None, False))
        order = f' aria-sort="{"descending" if falling else "ascending"}"' * (sorted_by == column)
        title = f"<span>{ALGORITHMS[name].title} ({name})</span>" if name in ALGORITHMS else _PLAIN.get(name, name)
        return f'<th{order}><button data-action="{self._action}" value="{table} {column}">{title}</button></th>'

    def _pressed(self, value: str) -> None:
        table, _, number = value.partition(" ")
        sorting = self._sorting
        column, before = int(number), sorting.pop(table, None)
        if before != (column, True):
            sorting[table] = column, before == (column, False)
        self._look.sorting = self._look.sorting | {self._page: sorting}
        self.show(self._tables)
