"""Tables that sort by the column whose heading is pressed."""

from collections.abc import Mapping
from functools import partial

from symrect.assets import asset
from symrect.dashboard.views.blocks import markup
from symrect.dashboard.views.controls import Controls
from symrect.exports.report import section
from symrect.exports.tables import Table


class SortableTables:
    """A first press sorts upward, a second downward, and a third brings back the order of the runs."""

    def __init__(self, controls: Controls) -> None:
        self.model = markup(stylesheets=[asset("content.css"), asset("results.css")])
        self._action = controls.action(self._pressed)
        self._tables: Mapping[str, Table] = {}
        self._sorting: dict[str, tuple[int, bool]] = {}  # each table's column, and whether it falls

    def show(self, tables: Mapping[str, Table]) -> None:
        self._tables = tables
        self._sorting = {
            name: by for name, by in self._sorting.items() if name in tables and by[0] < len(tables[name].columns)
        }
        html = ""
        for name, table in tables.items():
            shown = table.sorted_by(*self._sorting[name]) if name in self._sorting else table
            html += section(table.title, shown.to_html(partial(self._heading, name)))
        self.model.text = html

    def _heading(self, table: str, column: int, name: str) -> str:
        sorted_by, falling = self._sorting.get(table, (None, False))
        order = f' aria-sort="{"descending" if falling else "ascending"}"' * (sorted_by == column)
        return f'<th{order}><button data-action="{self._action}" value="{table} {column}">{name}</button></th>'

    def _pressed(self, value: str) -> None:
        table, _, number = value.partition(" ")
        column, before = int(number), self._sorting.pop(table, None)
        if before != (column, True):
            self._sorting[table] = column, before == (column, False)
        self.show(self._tables)
