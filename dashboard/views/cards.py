"""The four cards under the headline. Each shows what one algorithm gives, and a click switches to it."""

from html import escape

import numpy as np
from bokeh.models import Row

from symrect.algorithms import ALGORITHMS
from symrect.core.partition import minimised
from symrect.dashboard.model.choices import CHOICES, Outline
from symrect.dashboard.model.observables import THEME
from symrect.dashboard.model.search import Problem
from symrect.dashboard.model.tab import State
from symrect.dashboard.views.blocks import follow, markup, row
from symrect.dashboard.views.controls import Controls
from symrect.figures.style import Style
from symrect.figures.tiles import ColorScale
from symrect.figures.wording import short_count

_WORDS = "A word is one vector entry that a tile sends to another in a product y = A x."


def cards(state: State, controls: Controls) -> Row:
    choices, shown = state.solver.choices, markup()
    action = controls.action(lambda name: name in CHOICES and state.choose(name))

    def update() -> None:
        shown.text = f'<div class="choices">{"".join(_card(state, name, action) for name in CHOICES)}</div>'

    follow(state, ["drawn", *THEME], update)
    follow(choices, ["outlines", "filling"], update)
    follow(state.search, ["running"], update)
    return row("cards", shown)


def _card(state: State, name: str, action: str) -> str:
    choices, result = state.solver.choices, state.result
    obstacle = state.settings.obstacle(name, state.graph) if result else ""
    outline, hint = None if obstacle else choices.outlines.get(name), f"{name}: {ALGORITHMS[name].help} {_WORDS}"
    if isinstance(outline, Outline):
        figure = f"<b>{outline.heaviest:,.2f}×</b> heaviest"
        if result.load_limit is not None:
            figure = f"<b>{outline.parts:,}</b> parts, {outline.heaviest:,.2f}×"
        words = "" if outline.volume is None else f"sends {short_count(outline.volume)} words"
        body = f"<span>{figure}</span><small>{words}</small>"
    else:
        under_way = state.search.running if name == "opt" else choices.filling
        waiting = "Working it out…" if under_way or result is None else "Click to work it out"
        body, hint = f"<small>{obstacle or ('Not possible here' if outline else waiting)}</small>", outline or hint
    chosen = result is not None and result.algorithm == name
    # Another algorithm may have found cuts that are just as good.
    as_good = name == "opt" and isinstance(outline, Outline) and result.algorithm not in CHOICES and Problem.of(result)
    marked = chosen or (as_good and isinstance(outline, Outline) and minimised(result) <= outline.minimised)
    return (
        f'<button class="choice{" marked" * bool(marked)}" data-choice="{name}" data-action="{action}" value="{name}" '
        f'aria-pressed="{str(chosen).lower()}" title="{escape(hint)}"{" disabled" * bool(obstacle)}>'
        f"{_thumbnail(outline, state)}<span><strong>{CHOICES[name]}</strong>{body}</span></button>"
    )


def _thumbnail(outline: object, state: State) -> str:
    if not isinstance(outline, Outline):
        return '<svg class="empty" aria-hidden="true"></svg>'
    style, (rows, cols) = Style("relative", "diverging", theme=state.plot_theme), outline.relative.shape
    colors, shades = style.colors, ColorScale.around(1).shades(np.nan_to_num(outline.relative))

    def fill(shade: float) -> str:
        return "var(--page)" if np.isnan(shade) else colors[int(shade * len(colors))]

    cells = "".join(
        f'<rect x="{col}" y="{row}" width=".92" height=".92" fill="{fill(shade)}"/>'
        for (row, col), shade in np.ndenumerate(shades)
        if not np.isnan(outline.relative[row, col])
    )
    return f'<svg viewBox="0 0 {cols} {rows}" preserveAspectRatio="none" aria-hidden="true">{cells}</svg>'
