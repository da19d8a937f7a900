"""The four cards under the headline. Each shows what one algorithm gives, and a click switches to it."""

from html import escape

import numpy as np
from bokeh.models import Row

from symrect.algorithms import ALGORITHMS
from symrect.core.partition import minimised
from symrect.dashboard.model.adapting import obstacle
from symrect.dashboard.model.cards import CARDS, CardSummary
from symrect.dashboard.model.look import THEME
from symrect.dashboard.model.search import Problem
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import follow, markup, row
from symrect.dashboard.views.controls import Controls
from symrect.figures.style import Style
from symrect.figures.tiles import ColorScale
from symrect.figures.wording import short_count

_WORDS = (
    "The figure is the heaviest tile over the average. "
    "A word is one vector entry that a tile sends to another in a product y = A x."
)


def card_row(state: Tab, controls: Controls) -> Row:
    cards, shown = state.background.cards, markup()
    action = controls.action(lambda name: name in CARDS and state.choose_card(name))

    def update() -> None:
        shown.text = f'<div class="choices">{"".join(_card(state, name, action) for name in CARDS)}</div>'

    follow(state, ["answer", *THEME], update)
    follow(cards, ["summaries", "filling"], update)
    follow(state.search, ["running"], update)
    return row("cards", shown)


def _card(state: Tab, name: str, action: str) -> str:
    cards, result = state.background.cards, state.result
    request = state.answer.request if result else state.request
    hindrance = obstacle(request, name, state.graph) if result else ""
    summary, hint = None if hindrance else cards.summaries.get(name), f"{name}: {ALGORITHMS[name].help} {_WORDS}"
    if isinstance(summary, CardSummary):
        figure = f"<b>{summary.heaviest:,.2f}×</b> heaviest"
        if request.goal == "load":
            figure = f"<b>{summary.grid[0]:,}</b> parts, {summary.heaviest:,.2f}×"
        words = "" if summary.volume is None else f"sends {short_count(summary.volume)} words"
        body = f"<span>{figure}</span><small>{words}</small>"
    else:
        under_way = state.search.running if name == "opt" else cards.filling
        waiting = "Working it out…" if under_way or result is None else "Click to work it out"
        body, hint = f"<small>{hindrance or ('Not possible here' if summary else waiting)}</small>", summary or hint
    chosen = marked = result is not None and not request.is_own and request.algorithm == name
    if name == "opt" and isinstance(summary, CardSummary):
        # Another algorithm may have found cuts that are just as good, and an earlier run of `opt` worse ones.
        as_good = Problem.of(result) is not None and minimised(result) <= summary.minimised
        chosen, marked = chosen and as_good, as_good and (chosen or result.algorithm not in CARDS)
    return (
        f'<button class="choice{" marked" * bool(marked)}" data-choice="{name}" data-action="{action}" value="{name}" '
        f'aria-pressed="{str(chosen).lower()}" title="{escape(hint)}"{" disabled" * bool(hindrance)}>'
        f"{_thumbnail(summary, state)}<span><strong>{CARDS[name]}</strong>{body}</span></button>"
    )


def _thumbnail(summary: object, state: Tab) -> str:
    if not isinstance(summary, CardSummary):
        return '<svg class="empty" aria-hidden="true"></svg>'
    style, (rows, cols) = Style("relative", "diverging", theme=state.look.plot_theme), summary.relative.shape
    colors, shades = style.colors, ColorScale.around(1).shades(np.nan_to_num(summary.relative))

    def fill(shade: float) -> str:
        return "var(--page)" if np.isnan(shade) else colors[int(shade * len(colors))]

    cells = "".join(
        f'<rect x="{col}" y="{row}" width=".92" height=".92" fill="{fill(shade)}"/>'
        for (row, col), shade in np.ndenumerate(shades)
        if not np.isnan(summary.relative[row, col])
    )
    return f'<svg viewBox="0 0 {cols} {rows}" preserveAspectRatio="none" aria-hidden="true">{cells}</svg>'
