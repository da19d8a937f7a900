"""The content of the Export menu: what the page has to export, a figure's preview, and its options."""

from dataclasses import replace
from functools import partial
from html import escape

from symrect.dashboard.model.downloads import GROUPS, Download, downloads_of, export_options, start_download
from symrect.dashboard.model.observables import STYLE
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.exports import RESULT_EXPORTS, STUDY_EXPORTS, TIMING_EXPORTS
from symrect.exports.report import image
from symrect.exports.write import export_bytes
from symrect.figures.export_options import FONT_SIZE, ExportOptions
from symrect.figures.style import SIZES

_PREVIEW_PIXELS = 900  # across
_DELAY = 0.15  # seconds, so that a run of quick changes draws one preview


class ExportMenu:
    def __init__(self, state: State, controls: Controls) -> None:
        self._state, self._controls, self._chosen = state, controls, ""
        self._offered: dict[str, Download] = {}
        self._list, self._title, self._preview = markup(), markup(), markup()
        self._choose = controls.action(self._chose)
        sizes = {name: f"{name.replace('-', ' ').capitalize()} ({width:g} in)" for name, width in SIZES.items()}
        self._options = options = {
            "size": controls.select("Size", {"": "Automatic", **sizes}, "wide"),
            "dpi": controls.number("Dots per inch", 300, kind="snug", low=30, high=1200),
            "font_size": controls.number("Font size (pt)", FONT_SIZE, "float", "snug", low=4, high=14),
            "title": controls.text("Title", "wide", placeholder="Automatic"),
            "names": controls.text("Display name", "wide", placeholder="For several graphs: A; B"),
            "untitled": controls.checkbox("No title", width=70),
        }
        for control in options.values():
            control.on_input(lambda _: self._draw_preview())
        tables = (*RESULT_EXPORTS.values(), *STUDY_EXPORTS.values(), *TIMING_EXPORTS.values())
        self._buttons = {
            ending: controls.button(f"↓ {ending[1:].upper()}", partial(self._download, ending), "primary")
            for ending in dict.fromkeys(ending for export in tables for ending in export.extensions)
        }
        models = [control.model for control in options.values()]
        self._rows = row("tools", *models[:3]), row("tools", *models[3:])
        details = column(
            "export-details", self._title, row("buttons", *self._buttons.values()), *self._rows, self._preview
        )
        self.models = [row("export-panes", column("export-list", self._list), details)]
        follow(state, ["menu", "page", "drawn", "region", "show_cuts", "entry_color", *STYLE], self._update)
        state.timer.param.watch(lambda *_: self._update(), ["timing", "ranking"])
        for batch in (state.comparison, state.study):
            batch.param.watch(lambda _: self._update(), "running")

    def _chose(self, title: str) -> None:
        self._chosen = title
        self._update()

    def _update(self) -> None:
        if self._state.menu != "export":
            self._offered = {}  # It holds results, and so matrices.
            self._state.jobs.cancel("preview")
            return
        self._offered = offered = downloads_of(self._state)
        self._chosen = self._chosen if self._chosen in offered else next(iter(offered), "")
        items = {
            group: "".join(
                f'<button data-action="{self._choose}" value="{escape(title)}" '
                f'aria-pressed="{str(title == self._chosen).lower()}">{escape(title)}</button>'
                for title, download in offered.items()
                if download.group == group
            )
            for group in GROUPS
        }
        groups = (
            f'<div role="group" aria-label="{name}"><h3>{name}</h3>{own}</div>' for name, own in items.items() if own
        )
        self._list.text = f'<div class="export-list">{"".join(groups)}</div>'
        chosen = offered.get(self._chosen)
        endings = chosen.export.extensions if chosen else ()
        heading = f"<h2>{escape(self._chosen)}</h2>{help_line(chosen.export.help)}" if chosen else ""
        self._title.text = heading or "<p>There is nothing to export yet.</p>"
        set_shown(self._rows[0], ".png" in endings)
        set_shown(self._rows[1], ".html" in endings or (".tex" in endings and self._chosen != "Tile loads"))
        for ending, button in self._buttons.items():
            set_shown(button, ending in endings)
        self._draw_preview()

    def _export_options(self, download: Download) -> ExportOptions:
        given = {name: control.value for name, control in self._options.items()}
        return export_options(
            self._state,
            download,
            given["names"],
            size=given["size"] or None,
            dpi=given["dpi"] or 300,
            font_size=given["font_size"] or FONT_SIZE,
            title="" if given["untitled"] else given["title"].strip() or None,
        )

    def _draw_preview(self) -> None:
        state, chosen = self._state, self._offered.get(self._chosen)
        state.jobs.cancel("preview")
        set_shown(self._preview, chosen and chosen.export.is_plot)
        if chosen is None or not chosen.export.is_plot:
            return

        def show(html: str) -> None:
            self._preview.text = f'<div class="preview">{html}</div>'

        def work(_: object) -> str:
            width = options.width(len(chosen.subject) if hasattr(chosen.subject, "__len__") else 1)
            png = export_bytes(chosen.subject, chosen.what, ".png", replace(options, dpi=_PREVIEW_PIXELS / width))
            return image(png, f"Preview: {chosen.title}", "png")

        with state.showing_errors():
            options = self._export_options(chosen)
            if f"Preview: {escape(chosen.title)}" not in self._preview.text:
                show(help_line("Drawing the preview…"))
            state.jobs.start("preview", None, work, show, lambda error: show(help_line(error)), _DELAY)

    def _download(self, ending: str) -> None:
        chosen = downloads_of(self._state).get(self._chosen)  # The result may have a better bound by now.
        if chosen and ending in chosen.export.extensions:
            with self._state.showing_errors():
                start_download(self._state, chosen, ending, self._export_options(chosen), self._controls.wire.save)
