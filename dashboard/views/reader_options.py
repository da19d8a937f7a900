"""The form with which the user corrects how a file is read."""

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Control, Controls
from symrect.dashboard.views.messages import CHOICE_TITLES, CONTROL_TITLES

_HINTS = {"columns": "from, to", "member": "", "values": "Guess"}


class ReaderOptions:
    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state = state
        self._fields: dict[str, Control] = {
            **{name: controls.select(CONTROL_TITLES[name], titles) for name, titles in CHOICE_TITLES.items()},
            **{name: controls.text(CONTROL_TITLES[name], placeholder=hint) for name, hint in _HINTS.items()},
            **{name: controls.checkbox(CONTROL_TITLES[name]) for name in ("bipartite", "zero_based")},
        }
        self._title = markup()
        format, delimiter, header, ids, decimal, columns, *others = (field.model for field in self._fields.values())
        again = controls.button("Read again", self._read_again, "primary")
        lines = row("line", delimiter, header), row("line", ids, columns)
        self._form = column("field", format, *lines, decimal, *others, again)
        self.model = column("field", self._title, self._form)
        follow(state, ["reading"], self._update)

    def _update(self) -> None:
        source = self._state.look.reading
        options = source and source.options
        set_shown(self._form, options)
        title = (
            f"How to read {self._state.library.label(source.key)}:"
            if options
            else "These options are for your own files."
        )
        self._title.text = help_line(title)
        if options:
            texts = {"columns": ", ".join(map(str, options.columns or ())), "member": options.member or ""}
            texts["values"] = "" if isinstance(options.values, bool) else str(options.values)
            for name, field in self._fields.items():
                field.show(texts.get(name, getattr(options, name)))

    def _read_again(self) -> None:
        source, given = self._state.look.reading, {name: field.value for name, field in self._fields.items()}
        given["columns"] = [name.strip() for name in given["columns"].split(",")] if given["columns"].strip() else None
        given |= {"member": given["member"] or None, "values": given["values"].strip() or source.options.values is True}
        with self._state.telling_errors():
            self._state.files.read_again(source.read_with(**given))
