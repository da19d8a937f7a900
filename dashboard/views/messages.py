"""A message as HTML. Each option that it names gets the name of the page's control, and a button that sets it."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

from symrect.dashboard.model.request import Source
from symrect.dashboard.model.state import Notice
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.model.typed_numbers import number_text
from symrect.dashboard.views.controls import Controls
from symrect.messages import Message, Option
from symrect.readers import FORMATS
from symrect.readers.options import DECIMAL_MARKS, DELIMITERS, ID_RULES
from symrect.readers.vertices.table import ROWS

_GUESS = {None: "Guess"}
# These are the controls under "Reading the file", by option.
CONTROL_TITLES = {
    "format": "Format",
    "delimiter": "Delimiter",
    "header": "First row",
    "ids": "Ids",
    "decimal": "Decimal mark",
    "columns": "Columns",
    "member": "File, sheet or variable",
    "values": "Column of values",
    "bipartite": "Bipartite: rows against columns",
    "zero_based": "Matrix Market from 0",
}
CHOICE_TITLES: dict[str, dict[Any, str]] = {
    "format": _GUESS | {name: row.title for name, row in FORMATS.items()},
    "delimiter": _GUESS | {sign: name.title() for name, sign in DELIMITERS.items()},
    "header": _GUESS | {True: "Header", False: "Edge"},
    "ids": {name: name.title() for name in ID_RULES},
    "decimal": _GUESS | {sign: name.title() for name, sign in DECIMAL_MARKS.items()},
}
_MOST_CHOICES = 12


class Messages:
    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state = state
        self._offers: dict[str, Callable[[], object]] = {}
        self._action = controls.action(self._pressed)

    def html(self, text: str, source: Source | None = None) -> str:
        """Options for reading apply to `source`, or else to that of the wanted request."""
        return Message(text).worded(partial(self._option, source or self._state.request.source), escape)

    def notice(self, notice: Notice) -> str:
        """An offer answers its notice, which then goes."""

        def answer(action: Callable[[], object]) -> None:
            self._state.notices = [other for other in self._state.notices if other is not notice]
            action()

        offers = (self.button(label, partial(answer, action), notice.text) for label, action in notice.offers.items())
        return f"{self.html(notice.text, notice.source)} {' · '.join(offers)}".strip()

    def button(self, label: str, action: Callable[[], object], key: str = "") -> str:
        self._offers[key := f"{key} {label}"] = action
        return f'<button data-action="{self._action}" value="{escape(key)}">{escape(label)}</button>'

    def _pressed(self, key: str) -> None:
        if key in self._offers:
            with self._state.telling_errors():
                self._offers[key]()

    def _option(self, source: Source, option: Option) -> str:
        state, name, value = self._state, option.name, option.value
        if name == "max_load":
            return (
                "as typed" if value is None else self.button(number_text(value), partial(state.change, max_load=value))
            )
        if name in ("weighted", "values") and value is False:
            weighs = state.request.weighted
            return self.button("no weights", partial(state.set_weighted, False)) if weighs else "no values"
        if name in ("parts", "result"):
            return "“Drop files here”"
        if name in ("vertex_column", "part_column", "position_column"):
            keyword = name if name == "vertex_column" else "value_column"
            return " or ".join(
                self.button(
                    "the graph's order" if own == ROWS else f"column {own}",
                    partial(state.files.read_as_table, source, **{keyword: own}),
                    source.key,
                )
                for own in option.choices[:_MOST_CHOICES] or (value,)
            )
        if name not in CONTROL_TITLES or source.options is None:  # Only whoever started the app can set it.
            return escape(str(option))
        title = CONTROL_TITLES[name]

        def offer(label: str, value: Any) -> str:
            return self.button(label, lambda: state.files.read_again(source.read_with(**{name: value})), source.key)

        if value is not None:
            words = ", ".join(map(str, value)) if isinstance(value, tuple) else str(value).title()
            is_checkbox = value is True and name not in CHOICE_TITLES
            return offer(title if is_checkbox else f"{title}: {CHOICE_TITLES.get(name, {}).get(value, words)}", value)
        control = self.button(title, partial(self._point_at, name, source), source.key)
        choices = [offer(choice, choice) for choice in option.choices[:_MOST_CHOICES]]
        return f"{control} ({', '.join(choices)})" if len(choices) > 1 else control

    def _point_at(self, name: str, source: Source) -> None:
        look = self._state.look
        look.param.update(reading=source, menu="", pointed_at="")
        look.pointed_at = name
