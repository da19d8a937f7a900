"""Timing on the Explore page: the bar that asks which choice is fastest, and the inspector's panel with the answers."""

from html import escape
from typing import Any

from bokeh.models import Row

from symrect.algorithms import ALGORITHMS
from symrect.analysis.kernels import KERNELS
from symrect.analysis.timing import NOTES, Timing
from symrect.core.choices import ORDER_TITLES
from symrect.core.partition import Partition
from symrect.dashboard.model.answer import same_result
from symrect.dashboard.model.look import BY_TIME
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.model.timer import Ranking, RankingInputs
from symrect.dashboard.views.blocks import column, facts, follow, help_line, markup, row, set_shown, watch
from symrect.dashboard.views.controls import Controls, refusals
from symrect.figures.wording import choice_names, short_count, short_time, timing_headline, verdict

KERNEL_TITLES = {name: f"{kernel.title} ({name})" for name, kernel in KERNELS.items()}
_RANKING_NOTE = (
    "Each tile is timed on one thread, and the workers' time is worked out from that. It leaves out sending the words. "
    "A time ties with the fastest of a rank if it is within 5% of that, or within half the spread of their timings. "
    "In a tie, fewer words come first."
)
_HINT = "“Measure the choices”, under the plots, times your kernel on the tiles of each algorithm, and ranks them."
_INPUT_WORDS = {"graph": "graph", "weighted": "weights", "p": "p", "time_limit": "time limit"}


def timing_bar(state: Tab, controls: Controls) -> Row:
    timer, look = state.timer, state.look
    kernel = controls.select("Kernel", KERNEL_TITLES, "untitled", width=206).bind(timer, "kernel")
    workers = controls.number("Workers", 1, kind="untitled", width=52).bind(timer, "workers")
    on, unit = (markup(help_line(word), sizing_mode=None) for word in ("on", "workers"))
    chooses_p = controls.checkbox("Choose p too", sizing_mode=None).bind(timer, "chooses_p")
    start = controls.button("Measure the choices", timer.rank)
    ask = row("line ask", kernel.model, row("line workers", on, workers.model, unit), chooses_p.model, start)
    follow(state, ["color"], lambda: look.color == BY_TIME and setattr(look, "panel", "timing"))
    return row("card bar", column("", markup("<h2>Which is fastest for my kernel?</h2>"), refusals(workers)), ask)


def timing_panel(state: Tab, controls: Controls) -> list[Any]:
    """The ranking comes first, since the bar under the plots asks for it."""
    from symrect.dashboard.views.charts import ChartView
    from symrect.figures.charts import speedup_chart, time_load_chart, tradeoff_chart

    timer, ranking, times, line = state.timer, markup(), markup(), markup()
    charted: list[object] = [None]

    def measure() -> None:
        state.look.param.update(
            color=BY_TIME, color_range="" if state.look.color != BY_TIME else state.look.color_range
        )
        timer.measure()

    opens = controls.action(lambda number: number.isdigit() and state.open_ranked(int(number)))
    again = controls.action(lambda _: timer.rank())
    tradeoff, speedup = (ChartView(state, controls, name, 230, state.open_ranked) for name in ("tradeoff", "speedup"))
    time_load = ChartView(state, controls, "time-load", 220)

    def show_ranking() -> None:
        last, activity = timer.last_ranking, state.jobs.activity_of("ranking")
        set_shown(charts.model, timer.ranking and not activity)
        if activity:  # In a notebook, the header has scrolled away by now.
            ranking.text = f"<h2>The fastest choice</h2>{help_line(f'{activity[0]}…')}"
        elif last is None:
            ranking.text = f"<h2>The fastest choice</h2>{help_line(_HINT)}"
        else:
            ranking.text = _ranking_html(
                last, opens, state.drawn, _out_of_date(last.inputs, timer.ranking_inputs, again)
            )

    def chart_ranking() -> None:
        frame = timer.last_ranking.frame
        tradeoff.show(tradeoff_chart(frame, as_ratio=True))
        speedup.show(speedup_chart(frame))

    def build_charts() -> list[Any]:
        """Drawing imports HoloViews, so it waits until the fold is opened."""
        follow(timer, ["last_ranking"], chart_ranking)
        return [tradeoff.model, speedup.model]

    def show_timing() -> None:
        timing, about = timer.timing, help_line(f"The kernel is {timer.kernel}. {KERNELS[timer.kernel].help}")
        line.text = f"<h2>These tiles</h2>{about}"
        refusal = (
            timer.error
            and f'<p class="refusal" role="alert" data-reveal="{escape(timer.error)}">{escape(timer.error)}</p>'
        )
        times.text = _timing_html(timing, timer.workers) if timing else refusal
        if charted[0] is not (identity := timing and timing.seconds):
            charted[0] = identity
            time_load.show(timing and time_load_chart(timing))

    charts = controls.fold("Plots of the ranking", build_charts)
    follow(timer, ["last_ranking", "kernel", "workers", "chooses_p"], show_ranking)
    watch(state, ["answer", "activity"], show_ranking)
    follow(timer, ["last_timing", "last_error", "kernel", "workers"], show_timing)
    watch(state, ["drawn"], show_timing)
    return [
        column("field", ranking, charts.model),
        column("field", line, row("buttons", controls.button("Time these tiles", measure)), times, time_load.model),
    ]


def _out_of_date(then: RankingInputs, now: RankingInputs, action: str) -> str:
    """Name the inputs that have changed since a ranking was asked for, if any have."""
    then = then._replace(view=now.view) if then.kernel != now.kernel else then  # A kernel may imply its view.
    changed = [
        _INPUT_WORDS.get(name, name) for name, old, new in zip(now._fields, then, now, strict=True) if old != new
    ]
    again = f'<button data-action="{action}">Measure again</button>'
    return (
        f'<p class="doubt" role="status"><b>Out of date.</b> Changed since: {", ".join(changed)}. {again}</p>'
        * bool(changed)
    )


def _ranking_html(last: Ranking, action: str, shown: Partition, out_of_date: str) -> str:
    ranking = last.frame
    slowest, several_p, rows = ranking["makespan"].max() or 1, ranking["p"].nunique() > 1, []
    for k, (name, run) in enumerate(zip(choice_names(ranking), ranking.itertuples(), strict=True)):
        details = f"Slowest tile {short_time(run.slowest)}, all tiles {short_time(run.total)}"
        title = f"{ALGORITHMS[run.algorithm].title} ({run.algorithm})" + f", p&nbsp;=&nbsp;{run.p}" * several_p
        order = f"{ORDER_TITLES[run.order]} ({run.order})"
        words = f'<span class="two-lines"><span>{title}</span><small>{order}</small></span>'
        rows.append(
            f'<button data-action="{action}" value="{k}" aria-label="Open {escape(name)}" title="{details}" '
            f'aria-pressed="{str(same_result(shown, last.rows[k].result.bare)).lower()}" '
            f'style="--share:{run.makespan / slowest:.0%}"><small>{run.rank}</small>{words}'
            f"<b>{short_time(run.makespan)}</b><small>{short_count(run.volume)}</small></button>"
        )
    doubts = "".join(
        f'<p class="doubt">{escape(text)}</p>' for text in sorted(ranking["warnings"], key=len)[-1:] if text
    )
    # The sentence names each choice by the two codes in its row, and keeps them on one line.
    summary = escape(verdict(ranking.assign(choice=ranking["algorithm"] + "\N{NBSP}(" + ranking["order"] + ")")))
    return (
        f'<div data-reveal="ranking {id(ranking)}"><h2>The fastest choice</h2>{out_of_date}'
        f'<div class="{"out-of-date" * bool(out_of_date)}"><p>{summary}</p>'
        '<div class="ranking"><div><small></small><small>Click one to open it</small><small>Time</small>'
        f"<small>Words</small></div>{''.join(rows)}</div></div></div>{help_line(_RANKING_NOTE)}{doubts}"
    )


def _timing_html(timing: Timing, workers: int) -> str:
    figures = timing_headline(timing, workers)
    found = {"Triangles": f"{timing.answer:,}"} if timing.seconds.ndim == 3 else {}
    table = facts({name: value for name, value, _ in figures} | found, {name: detail for name, _, detail in figures})
    warnings = "".join(f'<p class="doubt">{escape(text)}</p>' for text in timing.warnings)
    notes = f'<details class="caption"><summary>What these times mean</summary>{escape(NOTES)}</details>'
    return f'<div data-reveal="timing {id(timing)}">{table}</div>{warnings}{notes}'
