"""Timing on the Explore page: the bar that asks which choice is fastest, and the inspector's panel with the answers."""

from html import escape
from typing import Any

from bokeh.models import Row

from symrect.algorithms import ALGORITHMS
from symrect.analysis.kernels import KERNELS
from symrect.analysis.timing import NOTES, Timing
from symrect.core.choices import ORDER_TITLES
from symrect.dashboard.model.observables import BY_TIME
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import column, facts, follow, help_line, markup, row, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.figures.wording import choice_names, short_count, short_time, timing_headline, verdict

KERNEL_TITLES = {name: f"{kernel.title} ({name})" for name, kernel in KERNELS.items()}
_RANKING_NOTE = (
    "Each tile is timed on one thread, and the workers' time is worked out from that. It leaves out sending the words. "
    "Times within 5% are a tie, in which fewer words come first."
)


def timing_bar(state: State, controls: Controls) -> Row:
    kernel = controls.select("Kernel", KERNEL_TITLES, "untitled", width=206).bind(state, "kernel")
    workers = controls.number("Workers", kind="untitled", low=1, width=52).bind(state, "workers")
    on, unit = (markup(help_line(word), sizing_mode=None) for word in ("on", "workers"))
    chooses_p = controls.checkbox("Choose p too", sizing_mode=None).bind(state.timer, "chooses_p")
    start = controls.button("Measure the choices", state.timer.rank)
    ask = row("line ask", kernel.model, row("line workers", on, workers.model, unit), chooses_p.model, start)
    state.param.watch(lambda _: state.color == BY_TIME and setattr(state, "panel", "timing"), "color")
    state.panel = "timing" if state.color == BY_TIME else state.panel
    return row("card bar", markup("<h2>Which is fastest for my kernel?</h2>"), ask)


def timing_panel(state: State, controls: Controls) -> list[Any]:
    """The ranking comes first, since the bar under the plots asks for it."""
    from symrect.dashboard.views.charts import ChartView
    from symrect.figures.charts import speedup_chart, time_load_chart, tradeoff_chart

    timer, ranking, times, line = state.timer, markup(), markup(), markup()

    def open_choice(number: int) -> None:
        if timer.ranking is not None and 0 <= number < len(timer.ranking):
            state.open_result(timer.ranking["result"][number])

    def measure() -> None:
        state.param.update(color=BY_TIME, color_range="", message="")
        timer.measure()

    action = controls.action(lambda number: number.isdigit() and open_choice(int(number)))
    tradeoff, speedup = (ChartView(state, controls, name, 230, open_choice) for name in ("tradeoff", "speedup"))
    time_load = ChartView(state, controls, "time-load", 220)

    def show_ranking() -> None:
        if activity := state.jobs.activity_of("ranking"):  # In a notebook, the header has scrolled away by now.
            ranking.text = f"<h2>The fastest choice</h2>{help_line(f'{activity[0]}…')}"
        else:
            ranking.text = _ranking_html(timer.ranking, action, state.drawn)

    def chart_ranking() -> None:
        for view, chart in ((tradeoff, tradeoff_chart), (speedup, speedup_chart)):
            view.show(None if timer.ranking is None else chart(timer.ranking))

    def build_charts() -> list[Any]:
        """Drawing imports HoloViews, so it waits until the fold is opened."""
        follow(timer, ["ranking"], chart_ranking)
        return [tradeoff.model, speedup.model]

    def show_timing() -> None:
        line.text = f"<h2>These tiles</h2>{help_line(f'The kernel is {state.kernel}. {KERNELS[state.kernel].help}')}"
        times.text = _timing_html(timer.timing, state.workers) if timer.timing else ""

    charts = controls.fold("Plots of the ranking", build_charts)
    follow(timer, ["ranking"], show_ranking)
    follow(timer, ["ranking"], lambda: set_shown(charts.model, timer.ranking is not None))
    follow(state, ["drawn", "activity"], show_ranking)
    follow(timer, ["timing"], show_timing)
    follow(timer, ["timing"], lambda: time_load.show(timer.timing and time_load_chart(timer.timing)))
    follow(state, ["kernel", "workers"], show_timing)
    return [
        column("field", ranking, charts.model),
        column("field", line, row("buttons", controls.button("Time these tiles", measure)), times, time_load.model),
    ]


def _ranking_html(ranking: Any, action: str, shown: Any) -> str:
    if ranking is None:
        hint = (
            "“Measure the choices”, under the plots, times your kernel on the tiles of each algorithm, and ranks them."
        )
        return f"<h2>The fastest choice</h2>{help_line(hint)}"
    slowest, several_p, rows = ranking["makespan"].max() or 1, ranking["p"].nunique() > 1, []
    for k, (name, run) in enumerate(zip(choice_names(ranking), ranking.itertuples(), strict=True)):
        details = f"Slowest tile {short_time(run.slowest)}, all tiles {short_time(run.total)}"
        title = f"{ALGORITHMS[run.algorithm].title} ({run.algorithm})" + f", p&nbsp;=&nbsp;{run.p}" * several_p
        order = f"{ORDER_TITLES[run.order]} ({run.order})"
        words = f'<span class="two-lines"><span>{title}</span><small>{order}</small></span>'
        rows.append(
            f'<button data-action="{action}" value="{k}" aria-label="Open {escape(name)}" title="{details}" '
            f'aria-pressed="{str(shown is not None and shown.loads is run.result.loads).lower()}" '
            f'style="--share:{run.makespan / slowest:.0%}"><small>{run.rank}</small>{words}'
            f"<b>{short_time(run.makespan)}</b><small>{short_count(run.volume)}</small></button>"
        )
    doubts = "".join(
        f'<p class="doubt">{escape(text)}</p>' for text in sorted(ranking["warnings"], key=len)[-1:] if text
    )
    # The sentence names each choice by the two codes in its row, and keeps them on one line.
    summary = escape(verdict(ranking.assign(choice=ranking["algorithm"] + "\N{NBSP}(" + ranking["order"] + ")")))
    return (
        f'<div data-reveal="ranking {id(ranking)}"><h2>The fastest choice</h2><p>{summary}</p>'
        '<div class="ranking"><div><small></small><small>Click one to open it</small><small>Time</small>'
        f"<small>Words</small></div>{''.join(rows)}</div></div>{help_line(_RANKING_NOTE)}{doubts}"
    )


def _timing_html(timing: Timing, workers: int) -> str:
    figures = timing_headline(timing, workers)
    found = {"Triangles": f"{timing.answer:,}"} if timing.seconds.ndim == 3 else {}
    table = facts({name: value for name, value, _ in figures} | found, {name: detail for name, _, detail in figures})
    warnings = "".join(f'<p class="doubt">{escape(text)}</p>' for text in timing.warnings)
    notes = f'<details class="caption"><summary>What these times mean</summary>{escape(NOTES)}</details>'
    return f'<div data-reveal="timing {id(timing)}">{table}</div>{warnings}{notes}'
