"""List the heaviest vertices of the selected tile, find a vertex by its label, and zoom to a typed region."""

from html import escape
from typing import Any

from symrect.dashboard.model.observables import in_memory
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.spy import SpyView
from symrect.figures.wording import load_text, vertex_text

_LISTED = 8


class VertexTools:
    def __init__(self, state: State, controls: Controls, spy: SpyView) -> None:
        self._state, self._controls, self._spy = state, controls, spy
        self._heavy, self._found = markup(), markup()
        self.heavy = column("card", self._heavy)
        self.fold = controls.fold("Find a vertex, type a region, hide the cuts", self._tools)
        follow(state, ["drawn", "tile"], self._list_heavy)
        follow(state, ["drawn", "vertex"], self._find)

    def _tools(self) -> list[Any]:
        state, controls = self._state, self._controls
        vertex = controls.text("Vertex", "snug", placeholder="Its label, then Enter").bind(state, "vertex")
        region = controls.text("Rows, columns", "snug", placeholder="0-99, 200-299").on_input(state.set_region)

        def update() -> None:
            top, bottom, left, right = state.region or (0, 0, 0, 0)
            region.show(f"{top}-{bottom - 1}, {left}-{right - 1}" if state.region else "")

        follow(state, ["region"], update)
        return [
            row("tools", vertex.model, region.model),
            self._found,
            controls.checkbox("Show the cuts").bind(state, "show_cuts").model,
        ]

    def _find(self) -> None:
        result, label = self._state.result, self._state.vertex.strip()

        def show(text: str, row: int | None = None, col: int | None = None) -> None:
            self._found.text = f'<p role="status">{escape(text)}</p>' if text else ""
            self._spy.mark(row, col)

        def show_found(found: dict[str, Any]) -> None:
            show(vertex_text(found), found["row"], found["col"])

        if result is not None and label:
            self.fold.show()
            self._state.jobs.start("find", None, lambda _: result.find(label), show_found, failed=show)
        elif self._found.text:
            self._state.jobs.cancel("find")
            show("")

    def _list_heavy(self) -> None:
        result, tile = self._state.result, self._state.tile

        def show(heavy: list[tuple[Any, str, float]]) -> None:
            load = result.loads[tile].item()
            items = "".join(
                f"<li>{side} <b>{escape(str(label)[:60])}</b> {load_text(own)} ({own / load:.1%})</li>"
                for label, side, own in heavy
            )
            detail = f"Load {load_text(load)}. The rows and columns that weigh most in it:" if heavy else "It is empty."
            self._heavy.text = f'<h2>Tile {tile}<small>{detail}</small></h2><ul class="heavy">{items}</ul>'
            set_shown(self.heavy, True)

        if result is not None and tile and tile[0] < result.p and tile[1] < result.q and in_memory(result):
            self._state.jobs.start("heavy", None, lambda _: result.heaviest_vertices(*tile, _LISTED), show)
        else:
            self._state.jobs.cancel("heavy")
            set_shown(self.heavy, False)
