"""The Explore page: the result in a sentence, the four choices, the two linked plots, and the inspector."""

from html import escape
from typing import Any

from bokeh.models import Column, Row

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, markup, row
from symrect.dashboard.views.cards import card_row
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.failure import earlier_result_mark
from symrect.dashboard.views.finder import Finder
from symrect.dashboard.views.first_rows import FirstRows
from symrect.dashboard.views.headline import Headline
from symrect.dashboard.views.heatmap import HeatmapView
from symrect.dashboard.views.inspector import Inspector
from symrect.dashboard.views.menus import menu
from symrect.dashboard.views.plot import PlotView
from symrect.dashboard.views.spy import SpyView
from symrect.dashboard.views.style_controls import spy_controls, style_controls
from symrect.dashboard.views.timing import timing_bar

_PATIENCE = 0.8  # seconds until an earlier result fades. Fading takes a repaint, which would slow a quick change.


class ExplorePage:
    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state, self._controls = state, controls

    def build(self) -> Row:
        state, controls = self._state, self._controls
        heatmap, spy = HeatmapView(state, controls), SpyView(state, controls)
        tile_style = menu(
            state, controls, "tiles", "Colours", lambda: [style_controls(state, controls, with_time=True)]
        )
        entry_style = menu(state, controls, "entries", "Options", lambda: spy_controls(state, controls))
        finder = Finder(state, controls, spy)
        inspector = Inspector(state, controls, finder.answer)
        show_all = controls.button("Show all", lambda: state.look.param.update(region=None))
        plots = row(
            "plots",
            self._card(heatmap, "tiles", tile_style, column("", heatmap.legend, inspector.tile_line)),
            self._card(spy, "entries", entry_style, finder.model, spy.overview.model, show_all),
        )
        stage = column(
            "stage",
            earlier_result_mark(state, controls),
            Headline(state, controls).model,
            FirstRows(state, controls).model,
            card_row(state, controls),
            plots,
            timing_bar(state, controls),
        )
        page = row("explore", stage, inspector.model)

        def fade(_: object = None) -> None:
            page.css_classes = ["explore", *["behind"] * state.is_behind]

        def update() -> None:
            if state.failure or not state.is_behind:
                state.jobs.cancel("fading")
                fade()
            elif not state.jobs.is_running("fading"):
                state.jobs.start("fading", None, lambda _: None, fade, delay=_PATIENCE)

        follow(state, ["failure", "activity", "answer"], update)
        return page

    def _card(self, view: PlotView, kind: str, options: Column, *under: Any) -> Column:
        """Until the plot has its first picture, its place says what is happening."""
        state, waiting = self._state, markup()
        frame = column("", view.plot, column("waiting", waiting))

        def update() -> None:
            frame.css_classes = ["frame", kind, *["empty"] * (not view.has_picture)]
            doing = state.activity[0] if state.activity else f"Loading {state.library.label(state.request.source.key)}"
            busy = f"<span>{escape(doing)}…</span><progress aria-hidden='true'></progress>"
            idle = state.failure and state.result is None
            waiting.text = (
                "" if view.has_picture else f'<div class="waiting">{"No picture yet." if idle else busy}</div>'
            )

        follow(state, ["activity", "failure"], update)
        view.on_first_picture = update
        return column("card half", row("line title", view.title, options), frame, row("line under", *under))
