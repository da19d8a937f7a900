"""Find a vertex by its label, and mark it in the spy plot. Labels that contain the text are suggested while typing."""

from functools import partial
from html import escape
from typing import Any

from bokeh.models import CustomJS

from symrect.core.inspection import labels_containing
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, help_line, markup, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.spy import SpyView
from symrect.figures.wording import vertex_text

_SUGGESTED = 8
_REPORT_TEXT = "typed.tags = [cb_obj.value_input]"
_DELAY = 0.1  # seconds, so that quick typing starts one search


class Finder:
    def __init__(self, state: Tab, controls: Controls, spy: SpyView) -> None:
        self._state, self._spy, self._suggestions = state, spy, markup()
        self.answer = markup()  # The inspector shows this.
        self._box = controls.text("Vertex", "untitled", placeholder="Find a vertex…")
        # Only Enter takes the typed text. Leaving the box must not, since that is how a suggestion is picked.
        controls.wire.on_event(self._box.model, "value_submit", lambda event: self._picked(str(event["value"])))
        self._is_typing = False  # The box is then the user's, and is not written to.
        self._box.on_input(lambda _: self._show_vertex())
        follow(state, ["vertex"], self._show_vertex)
        typed = controls.hidden([""]).on_input(lambda texts: self._typed(str(texts[0])))
        self._box.model.js_on_change("value_input", CustomJS(args={"typed": typed.model}, code=_REPORT_TEXT))
        self._pick = controls.action(self._picked)
        self._popover = column("suggestions", self._suggestions)
        self.model = column("finder", self._box.model, self._popover, typed.model)
        follow(state, ["menu"], lambda: set_shown(self._popover, state.look.menu == "find"))
        follow(state, ["drawn", "vertex"], self._find)

    def _picked(self, label: str) -> None:
        self._is_typing, self._state.look.vertex = False, label
        self._state.jobs.cancel("suggestions")
        self._show_vertex()
        self._find(picked=True)

    def _show_vertex(self) -> None:
        if not self._is_typing:
            self._box.show(self._state.look.vertex)

    def _show(self, html: str) -> None:
        """The suggestions are a menu, so Escape or a click elsewhere closes them."""
        self._suggestions.text = html
        if html or self._state.look.menu == "find":
            self._state.look.menu = "find" if html else ""

    def _typed(self, text: str) -> None:
        self._is_typing = text.strip() != self._state.look.vertex.strip()
        if not text.strip():
            self._state.look.vertex = ""
            self._forget()
        elif self._is_typing:
            self._suggest(text.strip())

    def _suggest(self, text: str, entered: bool = False) -> None:
        """If the text was `entered` and only one label contains it, that label is taken."""
        graph = self._state.graph

        def show(labels: list[str]) -> None:
            if entered and len(labels) == 1 and labels[0] != text:
                self._picked(labels[0])
                return
            lead = help_line("No vertex has just that label. These contain it:") * entered
            buttons = "".join(
                f'<button data-action="{self._pick}" value="{escape(label)}">{escape(label[:80])}</button>'
                for label in labels
            )
            self._show(
                f'{lead}<div class="suggestions">{buttons}</div>' if labels else "<p>No label contains that.</p>"
            )

        if graph is not None:
            search = partial(labels_containing, graph._data, text, _SUGGESTED)
            self._state.jobs.start("suggestions", None, lambda _: search(), show, delay=_DELAY)

    def _find(self, picked: bool = False) -> None:
        result, label = self._state.result, self._state.look.vertex.strip()
        self._state.jobs.cancel("find")

        def work(_: object) -> tuple[dict[str, Any], str]:
            return (place := result.find(label)), vertex_text(result, place)

        def show(outcome: tuple[dict[str, Any], str]) -> None:
            place, text = outcome
            clear = f'<button data-action="{self._pick}" value="">Clear</button>'
            text = f'<h2>Vertex</h2><p role="status">{escape(text)} {clear}</p>'
            self.answer.text = f'<div data-reveal="vertex {escape(label)}">{text}</div>'
            self._spy.mark(place["row"], place["col"])
            if picked:
                self._show("")
                self._state.look.panel = "details"
                self._state.bring_into_view(place["row"], place["col"])

        def failed(_: str) -> None:
            self._forget()
            self._suggest(label, entered=True)

        if result is not None and label:
            self._state.jobs.start("find", None, work, show, failed)
        elif self.answer.text or picked:
            self._forget()

    def _forget(self) -> None:
        self._state.jobs.cancel("suggestions")
        self.answer.text = ""
        self._show("")
        self._spy.mark(None, None)
