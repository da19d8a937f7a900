"""A colour bar as HTML, which `content.css` styles."""

from collections.abc import Mapping, Sequence
from html import escape


def gradient(colors: Sequence[str]) -> str:
    return f"background:linear-gradient(to right,{','.join([*colors[::16], colors[-1]])})"


def color_bar(colors: Sequence[str], ticks: Mapping[float, str], title: str) -> str:
    """`ticks` has the labels by their position, from 0 to 1."""
    ends = {0.0: "first", 1.0: "last"}
    labels = "".join(
        f'<span class="{ends.get(at, "")}" style="left:{at:.1%}">{escape(text)}</span>' for at, text in ticks.items()
    )
    return f'<div class="color-bar" title="{escape(title)}"><i style="{gradient(colors)}"></i>{labels}</div>'
