"""The form with which the user corrects how a file is read."""

from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Control, Controls
from symrect.readers import FORMATS
from symrect.readers.options import DECIMAL_MARKS, DELIMITERS, ID_RULES, ReadOptions

_GUESS = {None: "Guess"}


class ReaderOptions:
    def __init__(self, state: State, controls: Controls) -> None:
        self._state = state
        self._fields: dict[str, Control] = {
            "format": controls.select("Format", _GUESS | {name: found.title for name, found in FORMATS.items()}),
            "delimiter": controls.select(
                "Delimiter", _GUESS | {sign: name.title() for name, sign in DELIMITERS.items()}
            ),
            "header": controls.select("First row", _GUESS | {True: "Header", False: "Edge"}),
            "ids": controls.select("Ids", {name: name.title() for name in ID_RULES}),
            "columns": controls.text("Columns", placeholder="from, to"),
            "decimal": controls.select(
                "Decimal mark", _GUESS | {sign: name.title() for name, sign in DECIMAL_MARKS.items()}
            ),
            "member": controls.text("File, sheet or variable"),
            "bipartite": controls.checkbox("Bipartite: rows against columns"),
            "zero_based": controls.checkbox("Matrix Market from 0"),
        }
        self._title = markup()
        format, delimiter, header, ids, columns, *others = (field.model for field in self._fields.values())
        again = controls.button("Read again", self._read_again, "primary")
        self._form = column("field", format, row("line", delimiter, header), row("line", ids, columns), *others, again)
        self.model = column("field", self._title, self._form)
        follow(state, ["tried_source", "graph"], self._update)

    def _update(self) -> None:
        library, key = self._state.library, self._state.tried_source
        options = library.options(key)
        set_shown(self._form, options)
        self._title.text = help_line(
            f"How to read {library.label(key)}:" if options else "Reader options are for your own files."
        )
        if options:
            texts = {"columns": ", ".join(map(str, options.columns or ())), "member": options.member or ""}
            for name, field in self._fields.items():
                field.show(texts.get(name, getattr(options, name)))

    def _read_again(self) -> None:
        values = {name: field.value for name, field in self._fields.items() if field.value != ""}
        if "columns" in values:
            values["columns"] = [name.strip() for name in values["columns"].split(",")]
        values["values"] = getattr(self._state.library.options(self._state.tried_source), "values", False)
        with self._state.showing_errors():
            self._state.read_again(ReadOptions(**values))
