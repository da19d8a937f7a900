"""The panel beside the plots: the figures, the selected tile, and timing."""

from html import escape
from typing import Any

from bokeh.models import Div

from symrect.algorithms import ALGORITHMS
from symrect.core.partition import Partition, averaged_tiles, shown_names
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.model.volumes import counted_volume
from symrect.dashboard.views.blocks import column, facts, follow, help_line, markup, set_shown, watch
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.curve_plot import curve_plot
from symrect.dashboard.views.messages import Messages
from symrect.dashboard.views.timing import timing_panel
from symrect.figures.wording import RATIO, average_text, duration, load_noun, load_text, one_line

_LISTED = 6


class Inspector:
    def __init__(self, state: Tab, controls: Controls, found_vertex: Div) -> None:
        self._state, self._messages = state, Messages(state, controls)
        self._figures, self._tile, self._notes = markup(), markup(), markup()
        self.tile_line = markup()  # It goes under the heatmap, and shows only where the inspector is not beside that.
        self._zoom = controls.action(lambda _: state.result and state.zoom_to_tile())
        self._selections = 0
        tabs = controls.switcher({"details": "Details", "timing": "Timing"}, "tabs").bind(state.look, "panel")
        selected = column("field selected", self._tile, found_vertex)
        details = column("details", self._figures, curve_plot(state, controls), selected, self._notes)
        timing = column("stack")
        self.model = column("inspector", tabs.model, details, timing)

        def show_panel() -> None:
            if state.look.panel == "timing" and not timing.children:
                timing.children = timing_panel(state, controls)
            set_shown(details, state.look.panel == "details")
            set_shown(timing, state.look.panel == "timing")

        follow(state, ["panel"], show_panel)
        follow(state.background.cards, ["counted"], self._show_figures)
        follow(state, ["result"], self._show_figures)
        follow(state, ["drawn", "tile"], self._show_tile)
        follow(state, ["drawn"], self._show_notes)
        watch(state, ["tile"], lambda: state.look.tile and self._selected())

    def _selected(self) -> None:
        self._selections += 1
        self._state.look.panel = "details"

    def _show_figures(self) -> None:
        if (result := self._state.result) is None:
            return
        moves = result.algorithm in ALGORITHMS and ALGORITHMS[result.algorithm].moves
        bound = "Fewest parts" if result.load_limit else "Lower bound" + ", task" * (result.objective == "triangles")
        figures = {
            RATIO: f"{1 + result.imbalance:,.2f}×",
            "Heaviest tile": load_text(result.max_load),
            **({"Heaviest task": load_text(result.task_load)} if result.objective == "triangles" else {}),
            "Average tile": average_text(result),
            bound: "≥ " * bool(result.load_limit) + load_text(result.lower_bound),
            "Volume": self._volume_text(),
            "Parts": f"{result.p:,}" if result.p == result.q else f"{result.p:,} × {result.q:,}",
            "Time to cut": duration(result.seconds),
        }
        self._figures.text = facts(
            figures,
            _MEANINGS | {bound: f"It is proven that no cuts in {'any' if moves else 'this'} order do better."},
            {"Volume": "sent per product"},
        )

    def _volume_text(self) -> str:
        """The volume is counted in the background, because that takes a pass over the entries."""
        if not self._state.graph._data.in_memory:
            return "Not on Dask"
        volume = counted_volume(self._state.drawn)
        return "…" if volume is None else f"{volume:,} words"

    def _show_tile(self) -> None:
        state, result, tile = self._state, self._state.result, self._state.look.tile
        state.jobs.cancel("heavy")
        if result is None:
            return
        if not tile or tile[0] >= result.p or tile[1] >= result.q:
            self.tile_line.text = ""
            hint = help_line("Click a tile to see what makes it heavy. The arrow keys then move between tiles.")
            self._tile.text = f"<h2>No tile selected</h2>{hint}{self._zoom_button('the heaviest tile')}"
            return

        def show(heavy: list[tuple[Any, str, float]] | None) -> None:
            items = "".join(
                f'<li><span title="{escape(str(label)[:200])}">{escape(str(label)[:60])}</span> <small>{side}</small> '
                f"<b>{load_text(own)}</b></li>"
                for label, side, own in heavy or ()
            )
            names = ", ".join(f"{side} {str(label)[:30]} ({load_text(own)})" for label, side, own in (heavy or [])[:3])
            load = f"holds {load_text(result.loads[tile].item())}.{f' Heaviest: {names}.' * bool(names)}"
            token = f"{tile} {self._selections}"  # A new token brings the answer into view.
            line = f"<b>Tile {tile}</b> {escape(load)}"
            self.tile_line.text = f'<p class="tile-line" data-reveal="line {token}">{line}</p>'
            listed = f'<h3>Its heaviest vertices</h3><ul class="heavy">{items}</ul>' if items else ""
            self._tile.text = (
                f'<div data-reveal="tile {token}"><h2>Tile {tile}</h2>{_tile_facts(result, *tile)}'
                f"{listed}{self._zoom_button('this tile')}</div>"
            )

        if result.matrix._data.counts.in_memory:
            state.jobs.start("heavy", None, lambda _: result.heaviest_vertices(*tile, _LISTED), show)
        else:
            show(None)

    def _zoom_button(self, target: str) -> str:
        return f'<button class="button" data-action="{self._zoom}">Zoom to {target}</button>'

    def _show_notes(self) -> None:
        notes = self._state.graph.notes if self._state.graph else []
        items = "".join(f"<li>{self._messages.html(note, self._state.answer.request.source)}</li>" for note in notes)
        self._notes.text = items and f'<h2>How the graph was read</h2><ul class="notes">{items}</ul>'


_MEANINGS = {
    RATIO: "The heaviest tile's load over the average. The imbalance in tables and exports is this less one.",
    "Heaviest task": "The highest sum of the three tiles that one triangle task reads.",
    "Volume": "The vector entries that the tiles send each other in one product y = A x.",
}


def _tile_facts(result: Partition, row: int, col: int) -> str:
    load, average = result.loads[row, col].item(), result.matrix._data.total_load / averaged_tiles(result)
    height, width = (cuts[k + 1] - cuts[k] for cuts, k in ((result.row_cuts, row), (result.col_cuts, col)))
    sides = ("Row part", shown_names(result, 0), row), ("Column part", shown_names(result, 1), col)
    return facts(
        {
            **{title: one_line(names[k], 20) for title, names, k in sides if names},
            f"Its {load_noun(result.matrix)}": load_text(load),
            "Against the average": f"{load / (average or 1):,.2f}×",
            "Rows × columns": f"{height:,} × {width:,}",
        }
    )
