"""Choosing the graph: from the list, by upload or by name; and correcting how it was read."""

from pathlib import Path
from typing import Any

import panel as pn

from symrect.dashboard.model.tab import State
from symrect.dashboard.runtime.session import on_server
from symrect.dashboard.views.blocks import button, column, control, follow, help_line, markup, on_input, row
from symrect.dashboard.views.drop_zone import Dropper
from symrect.errors import SymrectError
from symrect.readers import FORMATS
from symrect.readers.options import DELIMITERS, ID_RULES, ReadOptions

_GUESS = {"Guess": ""}


class SourcePicker(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._select = control(pn.widgets.Select, label="Graph", groups=state.library.choices(), value=state.source)
        self._help = markup()
        on_input(self._select, lambda key: setattr(state, "source", key))
        follow(state, ["source", "reading"], self._update)

    def __panel__(self) -> pn.Column:
        state = self._state
        name = control(pn.widgets.TextInput, label="Download by name", placeholder="snap:wiki-Vote, then Enter")
        on_input(name, lambda _: state.open(name.value_input or name.value), "enter_pressed")
        more = column("stack", visible=False)

        def show_more(shown: bool) -> None:
            more.param.update(objects=more.objects or [name, ReaderOptions(state)], visible=shown)

        if not on_server():
            show_more(False)  # a later addition would go online for styles
        toggle = button("More sources and reader options", lambda: show_more(not more.visible), "plain")
        state.param.watch(lambda _: state.reading == state.source or show_more(True), "reading")
        # In a notebook, files are a call to `load` away, and the drop zone's script would come from the internet.
        dropper = [Dropper(state, self._uploaded)] if on_server() else []
        return column("field", self._select, self._help, *dropper, toggle, more)

    def _uploaded(self, name: str, file: Path) -> None:
        self._state.source = self._state.library.add_upload(name, file, self._state.loaded_source)

    def _update(self) -> None:
        library, source = self._state.library, self._state.source
        self._select.param.update(groups=library.choices(), value=source)
        self._help.value = help_line(library.help(source))


class ReaderOptions(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state

        def select(label: str, options: dict[str, Any]) -> Any:
            return control(pn.widgets.Select, label=label, options=options)

        self._fields = {
            "format": select("Format", _GUESS | {found.title: name for name, found in FORMATS.items()}),
            "delimiter": select("Delimiter", _GUESS | {name.title(): letter for name, letter in DELIMITERS.items()}),
            "header": select("First row", _GUESS | {"Header": "yes", "Edge": "no"}),
            "ids": select("Ids", {name.title(): name for name in ID_RULES}),
            "columns": control(pn.widgets.TextInput, label="Columns", placeholder="from, to"),
            "member": control(pn.widgets.TextInput, label="File in the archive"),
            "zero_based": control(pn.widgets.Checkbox, label="Matrix Market from 0"),
        }
        self._title = markup()
        format, delimiter, header, ids, columns, *others = self._fields.values()
        self._form = column(
            "field",
            format,
            row("line", delimiter, header),
            row("line", ids, columns),
            *others,
            button("Read again", self._read_again, "primary"),
        )
        follow(state, ["reading"], self._update)

    def __panel__(self) -> pn.Column:
        return column("field", self._title, self._form)

    def _update(self) -> None:
        library, key = self._state.library, self._state.reading
        options = library.options(key)
        self._form.visible = options is not None
        self._title.value = help_line(
            f"How to read {library.label(key)}:" if options else "Reader options are for your own files."
        )
        if options:
            shown = {
                "header": {True: "yes", False: "no", None: ""}[options.header],
                "columns": ", ".join(map(str, options.columns or ())),
            }
            for name, field in self._fields.items():
                value = shown.get(name, getattr(options, name))
                field.value = "" if value is None else value

    def _read_again(self) -> None:
        values = {name: field.value for name, field in self._fields.items() if field.value}
        if "header" in values:
            values["header"] = values["header"] == "yes"
        if "columns" in values:
            values["columns"] = [name.strip() for name in values["columns"].split(",")]
        try:
            self._state.read_again(ReadOptions(**values))
        except SymrectError as error:
            self._state.message = str(error)
