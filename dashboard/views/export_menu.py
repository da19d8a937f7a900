"""The content of the Export menu: what the page has to export, a figure's preview, and its options."""

from dataclasses import replace
from functools import partial
from html import escape
from itertools import zip_longest

from symrect.dashboard.model.downloads import GROUPS, Download, downloads_of, export_options, start_download
from symrect.dashboard.model.look import FIGURE, STYLE
from symrect.dashboard.model.request import Source
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import column, follow, help_line, markup, row, set_shown, watch
from symrect.dashboard.views.controls import Controls, refusals
from symrect.dashboard.views.messages import Messages
from symrect.exports import RESULT_EXPORTS, STUDY_EXPORTS, TIMING_EXPORTS
from symrect.exports.report import image
from symrect.exports.write import export_bytes
from symrect.figures.export_options import FONT_SIZES
from symrect.figures.style import SIZES
from symrect.messages import Message

_PREVIEW_PIXELS = 900  # across
_DELAY = 0.15  # seconds, so that a run of quick changes draws one preview
_BEHIND = "This exports what the page shows, which is for earlier settings."


class ExportMenu:
    def __init__(self, state: Tab, controls: Controls) -> None:
        self._state, self._controls, self._chosen, look = state, controls, "", state.look
        self._offered: dict[str, Download] = {}
        self._list, self._title, self._question, self._preview = markup(), markup(), markup(), markup()
        self._choose, self._messages = controls.action(self._chose), Messages(state, controls)
        sizes = {name: f"{name.replace('-', ' ').capitalize()} ({width:g} in)" for name, width in SIZES.items()}
        size = controls.select("Size", {"": "Automatic", **sizes}, "wide").bind(look, "size")
        dpi = controls.number("Dots per inch", 30, 1200, kind="snug").bind(look, "dpi")
        font = controls.number("Font size (pt)", *FONT_SIZES, whole=False, kind="snug").bind(look, "font_size")
        self._heading = controls.text("Title", "wide", placeholder="Automatic").on_input(self._set_title)
        self._names = controls.text("Display name", "wide").on_input(self._set_names)
        untitled = controls.checkbox("No title", width=70).bind(look, "untitled")
        tables = (*RESULT_EXPORTS.values(), *STUDY_EXPORTS.values(), *TIMING_EXPORTS.values())
        self._buttons = {
            ending: controls.button(f"↓ {ending[1:].upper()}", partial(self._download, ending), "primary")
            for ending in dict.fromkeys(ending for export in tables for ending in export.extensions)
        }
        self._rows = (
            column("field", row("tools", size.model, dpi.model, font.model), refusals(dpi, font)),
            row("tools", self._heading.model, self._names.model, untitled.model),
        )
        buttons = row("buttons", *self._buttons.values())
        details = column("export-details", self._title, buttons, self._question, *self._rows, self._preview)
        self.models = [row("export-panes", column("export-list", self._list), details)]
        shown = ["menu", "page", "drawn", "failure", "region", "regions", "show_cuts", "entry_color", *STYLE, *FIGURE]
        follow(state, shown, self._update)
        watch(state.timer, ["last_timing", "last_ranking", "kernel", "workers", "chooses_p"], self._update)
        for batch in (state.comparison, state.study):
            watch(batch, ["running", "plan"], self._update)

    def _chose(self, title: str) -> None:
        self._chosen = title
        self._update()

    def _set_title(self, text: str) -> None:
        if chosen := self._offered.get(self._chosen):
            self._state.look.titles = self._state.look.titles | {chosen.keys: text.strip()}

    def _set_names(self, text: str) -> None:
        if chosen := self._offered.get(self._chosen):
            names = [name.strip() for name in text.split(";", len(chosen.keys) - 1)]
            self._state.look.names = self._state.look.names | dict(zip_longest(chosen.keys, names, fillvalue=""))

    def _update(self) -> None:
        state, look = self._state, self._state.look
        self._ask("")
        if look.menu != "export":
            self._offered = {}  # It holds results, and so matrices.
            state.jobs.cancel("preview")
            return
        self._offered = offered = downloads_of(state)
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
        behind = state.batch.is_out_of_date if state.batch else state.failure
        heading += f'<p class="doubt">{_BEHIND}</p>' if chosen and behind else ""
        self._title.text = heading or "<p>There is nothing to export yet.</p>"
        set_shown(self._rows[0], ".png" in endings)
        set_shown(self._rows[1], ".html" in endings or (".tex" in endings and self._chosen != "Tile loads"))
        for ending, button in self._buttons.items():
            set_shown(button, ending in endings)
        if chosen:
            self._heading.show(look.titles.get(chosen.keys, ""))
            self._names.show("; ".join(look.names.get(key, "") for key in chosen.keys).rstrip("; "))
            self._names.model.placeholder = "; ".join(map(state.library.label, chosen.keys))
        self._draw_preview()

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

        options = export_options(state, chosen)
        if f"Preview: {escape(chosen.title)}" not in self._preview.text:
            show(help_line("Drawing the preview…"))
        state.jobs.start("preview", None, work, show, lambda error: show(help_line(error)), _DELAY)

    def _download(self, ending: str, with_values: bool = True) -> None:
        chosen = downloads_of(self._state).get(self._chosen)  # The result may have a better bound by now.
        self._ask("")
        if chosen and ending in chosen.export.extensions:
            download = replace(chosen, with_values=chosen.with_values and with_values)
            ask = partial(self._ask, source=next(iter(chosen.graphs.values())), ending=ending)
            start_download(self._state, download, ending, self._controls.wire.save, ask)

    def _ask(self, question: str, source: Source | None = None, ending: str = "") -> None:
        """Ask how to read the values, where the reader has a doubt about them."""
        pattern = question and self._messages.button("take the pattern alone", partial(self._download, ending, False))
        text = question and f"{self._messages.html(question, source)} Then download it again, or {pattern}."
        self._question.text = text and f'<p class="doubt" role="alert"><b>Nothing was downloaded yet.</b> {text}</p>'
        set_shown(self._question, question)
        if question and self._state.look.menu != "export":  # The menu was closed while the file was read.
            self._state.tell(Message("Nothing was downloaded. ", question), source)
