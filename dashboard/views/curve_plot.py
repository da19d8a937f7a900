"""The inspector's small plot of the heaviest tile against p. It is SVG, with a button over each p."""

import math
from itertools import pairwise

from bokeh.models import Div

from symrect.dashboard.model.curve import Lines
from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import follow, markup
from symrect.dashboard.views.controls import Controls
from symrect.figures.wording import RATIO

_WIDTH, _HEIGHT = 250, 104
_LEFT, _RIGHT, _TOP, _BOTTOM = 30, 240, 8, 86  # These are the sides of the frame.


def curve_plot(state: Tab, controls: Controls) -> Div:
    curve, shown = state.background.curve, markup()
    action = controls.action(lambda p: p.isdigit() and state.change(goal="parts", p=max(int(p), 1)))

    def update() -> None:
        if (result := state.result) is None or not result.matrix._data.counts.in_memory:
            shown.text = ""
            return
        lines = curve.lines or {}
        key = "".join(f'<i class="line{k}"></i>{"uniform" if name == "uni" else name}' for k, name in enumerate(lines))
        shown.text = (
            f'<h2>{RATIO}, by parts</h2><p class="caption curve-key">{key}<span>Click to set p</span></p>'
            f'<div class="curve">{_plot(lines, (result.p, 1 + result.imbalance), action) if lines else ""}</div>'
        )

    follow(state, ["drawn"], update)
    follow(curve, ["lines"], update)
    return shown


def _plot(lines: Lines, now: tuple[int, float], action: str) -> str:
    parts = list(next(iter(lines.values())))
    widest, highest = max(parts[-1], now[0], 2), max(2, now[1], *(max(line.values()) for line in lines.values()))

    def x(p: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * math.log(p, widest)

    def y(ratio: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * math.log(max(ratio, 1), highest)

    marks = [
        f'<path class="grid" d="M{_LEFT} {y(tick):.1f}H{_RIGHT}"/>'
        f'<text x="{_LEFT - 5}" y="{y(tick) + 3.5:.1f}" text-anchor="end">{tick}×</text>'
        for tick in _powers_of_two(highest, 4)
    ]
    marks += [
        f'<text x="{x(p):.1f}" y="{_HEIGHT - 3}" text-anchor="middle">{p}</text>' for p in _powers_of_two(widest, 7)
    ]
    for k, line in enumerate(lines.values()):
        points = " ".join(f"{x(p):.1f},{y(ratio):.1f}" for p, ratio in line.items())
        marks += [f'<polyline class="line{k}" points="{points}"/>']
    marks += [f'<circle cx="{x(now[0]):.1f}" cy="{y(now[1]):.1f}" r="4"/>']
    edges = [_LEFT - 8, *((x(a) + x(b)) / 2 for a, b in pairwise(parts)), x(parts[-1]) + 8]
    buttons = "".join(
        f'<button data-action="{action}" value="{p}" tabindex="-1" title="p = {p}: '
        + ", ".join(f"{name} {line[p]:.2f}×" for name, line in lines.items())
        + f'" style="left:{left / _WIDTH:.1%};width:{(right - left) / _WIDTH:.1%}"></button>'
        for p, left, right in zip(parts, edges, edges[1:], strict=False)
    )
    return f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" aria-hidden="true">{"".join(marks)}</svg>{buttons}'


def _powers_of_two(highest: float, most: int) -> list[int]:
    count = int(math.log2(highest)) + 1
    return [2**power for power in range(0, count, -(-count // most))]
