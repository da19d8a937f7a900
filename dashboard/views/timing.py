"""Explore's card for timing a kernel, and for "what should I use?"."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

from bokeh.models import Column

from symrect.analysis.kernels import KERNELS
from symrect.dashboard.model.observables import BY_TIME
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import SCREEN_DPI, column, follow, help_line, markup, picture, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.downloads import Downloads
from symrect.exports import RANKING_EXPORTS, TIMING_EXPORTS, Export
from symrect.exports.pictures import plot
from symrect.exports.report import timing_section
from symrect.figures.export_options import ExportOptions
from symrect.figures.wording import choice_names, verdict

KERNEL_TITLES = {name: f"{name} · {kernel.title}" for name, kernel in KERNELS.items()}
_OPTIONS = ExportOptions(size="one-column", dpi=SCREEN_DPI, title="", font_size=6)


class TimingCard:
    def __init__(self, state: State, controls: Controls) -> None:
        self._state, self._controls = state, controls
        fold = controls.fold("Time a kernel on these tiles, or ask what to use", self._build)
        follow(state, ["color"], lambda: state.color == BY_TIME and fold.show())
        self.model = column("card", fold.model)

    def _build(self) -> list[Any]:
        state, controls, timer, line = self._state, self._controls, self._state.timer, markup()
        kernel = controls.select("Kernel", KERNEL_TITLES, width=250).bind(state, "kernel")
        workers = controls.number("Workers", low=1, width=80).bind(state, "workers")
        chooses_p = controls.checkbox("Choose p too").bind(timer, "chooses_p")

        def measure() -> None:
            state.param.update(color=BY_TIME, message="")
            timer.measure()

        def open_choice(number: str) -> None:
            if timer.ranking is not None and number.isdigit() and int(number) < len(timer.ranking):
                state.open_result(timer.ranking["result"][int(number)])

        self._action = f"choice {line.id}"
        controls.wire.on_markup(self._action, open_choice)
        follow(state, ["kernel"], lambda: setattr(line, "text", help_line(KERNELS[state.kernel].help)))
        buttons = row(
            "buttons", controls.button("Measure", measure, "primary"), controls.button("What should I use?", timer.rank)
        )
        return [
            column("field", row("tools", kernel.model, workers.model, buttons, chooses_p.model), line),
            self._section("timing", self._timing_html, TIMING_EXPORTS),
            self._section("ranking", self._ranking_html, RANKING_EXPORTS),
        ]

    def _section(self, name: str, html: Callable[[Any], str], exports: Mapping[str, Export]) -> Column:
        state, timer, content = self._state, self._state.timer, markup()
        downloads = Downloads(state, self._controls, exports, lambda: getattr(timer, name), f"Export the {name}")
        section = column("stack", content, downloads.model)

        def show(text: str) -> None:
            content.text = text
            set_shown(section, text)

        def update() -> None:
            if (subject := getattr(timer, name)) is None:
                state.jobs.cancel(f"draw {name}")
                show("")
            else:
                state.jobs.start(f"draw {name}", "Drawing", lambda _: html(subject), show)

        set_shown(section, False)
        follow(timer, [name], update)
        if name == "timing":
            state.param.watch(lambda _: update(), "workers")
        return section

    def _timing_html(self, timing: Any) -> str:
        image = picture("Time against load", plot(timing, "time-load", "png", _OPTIONS))
        return f'<div class="pair"><div>{timing_section(timing, self._state.workers)}</div>{image}</div>'

    def _ranking_html(self, ranking: Any) -> str:
        from symrect.exports.study_tables import kernel_table

        buttons = [
            f'<button data-action="{self._action}" value="{k}" aria-label="Open {escape(choice)}">Open</button>'
            for k, choice in enumerate(choice_names(ranking))
        ]
        image = picture("Speed-up against workers", plot(ranking, "speedup", "png", _OPTIONS))
        table = kernel_table(ranking).to_html(buttons)
        return f'<div class="pair"><div><h2>{escape(verdict(ranking))}</h2>{table}</div>{image}</div>'
