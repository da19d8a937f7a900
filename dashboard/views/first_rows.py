"""A table's first rows as they were read, with the reader's warnings. The user can pick other columns here."""

from html import escape

from symrect.core.preview import Preview
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.messages import Messages


class FirstRows:
    """It shows by itself if the reader has warned or failed, and otherwise on request."""

    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state, self._warnings, self._table = state, markup(), markup()
        self._ends = [controls.select(title, {}, width=130) for title in ("Source column", "Target column")]
        self._header = controls.select("Line 1", {None: "Guess", True: "Header", False: "Edge"}, width=84)
        pickers = (control.model for control in (*self._ends, self._header))
        self._bipartite = controls.checkbox("Two separate sets, such as users and films", width=290)
        self._tools = row(
            "tools", *pickers, self._bipartite.model, controls.button("Use these columns", self._read_again, "primary")
        )
        close = controls.button("Close", lambda: setattr(state.look, "shows_first_rows", False))
        self.model = column(
            "card first-rows", row("line", self._warnings, close), row("side-by-side", self._table, self._tools)
        )
        self._messages = Messages(state, controls)
        self._seen: object = None
        follow(state, ["reading", "drawn", "failure"], self._update)
        follow(state, ["shows_first_rows"], lambda: set_shown(self.model, state.look.shows_first_rows))

    def _update(self) -> None:
        state, source = self._state, self._state.look.reading
        if source is None:
            return
        key, options, is_shown = source.key, source.options, state.answer and state.answer.request.source == source
        failed = key in state.library.unread or bool(
            state.failure and state.failure.in_reading and state.request.source == source
        )
        preview, warnings = state.library.previews.get(key), state.graph.warnings if is_shown else []
        if self._seen == (seen := (source, failed, preview, warnings)):  # What the user has closed stays closed.
            return
        self._seen = seen
        self._warnings.text = (
            "".join(
                f'<p class="doubt"><b>Check the reading.</b> {self._messages.html(own, source)}</p>' for own in warnings
            )
            or f"<h2>The first rows of {escape(state.library.label(key))}, as they were read</h2>"
        )
        state.look.shows_first_rows = bool(warnings or (failed and preview))
        set_shown(self._table, preview)
        set_shown(self._tools, preview and options)
        if preview is None:
            return
        width = max(len(preview.names), *map(len, preview.rows), 2)
        names = [(preview.names[k : k + 1] or [""])[0] or f"Column {k}" for k in range(width)]
        self._table.text = _table(preview, names, state.library.label(key))
        for select, position in zip(self._ends, preview.ends, strict=True):
            select.offer(dict(enumerate(names)))
            select.show(position)
        self._header.show(options and options.header)
        self._bipartite.show(options and options.bipartite)

    def _read_again(self) -> None:
        state, source = self._state, self._state.look.reading
        if preview := state.library.previews.get(source.key):
            # A position would be taken for a name where the columns are named by numbers.
            named = len(set(preview.names)) == len(preview.names) > 0 and self._header.value is not False
            ends = [
                preview.names[end.value] if named and end.value < len(preview.names) else end.value
                for end in self._ends
            ]
            state.files.read_again(
                source.read_with(columns=ends, header=self._header.value, bipartite=self._bipartite.value)
            )


def _table(preview: Preview, names: list[str], title: str) -> str:
    roles = dict(zip(preview.ends, ("source", "target"), strict=True))

    def cells(tag: str, texts: list[str]) -> str:
        marked = (' class="best"' if k in roles else "" for k in range(len(texts)))
        return "".join(f"<{tag}{mark}>{escape(text)}</{tag}>" for mark, text in zip(marked, texts, strict=True))

    head = cells("th", [f"{name} ({roles[k]})" if k in roles else name for k, name in enumerate(names)])
    body = "".join(f"<tr>{cells('td', row)}</tr>" for row in preview.rows)
    return (
        f'<div class="scroll" tabindex="0"><table class="rows" aria-label="The first rows of {escape(title)}">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
