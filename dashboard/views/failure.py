"""What the page says of a failed request: its error beside the controls, and a mark on the earlier result."""

from collections.abc import Mapping, Sequence
from html import escape
from itertools import count
from typing import Any

from bokeh.models import Div

from symrect.dashboard.model.tab import Tab
from symrect.dashboard.views.blocks import follow, markup, set_shown
from symrect.dashboard.views.controls import Controls
from symrect.dashboard.views.messages import Messages


def error_line(state: Tab, controls: Controls, groups: Mapping[Any, Sequence[str]]) -> Div:
    """Return a line that moves under the group of controls whose change failed.

    `groups` has the request's settings for each of them, in the order in which they lie in one column.
    """
    line, messages, blamed = markup(), Messages(state, controls), list[int]()
    numbers = count()  # A new number brings the line into view.
    for place, group in enumerate(groups):
        group.styles = {**group.styles, "order": str(2 * place)}

    def update() -> None:
        failure, wanted, shown = state.failure, state.request, (state.answer or state).request
        changed = [
            k
            for k, names in enumerate(groups.values())
            if any(getattr(wanted, own) != getattr(shown, own) for own in names)
        ]
        # The blame stays where the failures began, for as long as that change stands.
        blamed[:] = [k for k in blamed if k in changed] or (changed[:1] if failure else [])
        applies = failure and (state.look.page == "explore" or failure.in_reading or failure.cancelled)
        again = (
            f" {messages.button('Try again', lambda: state.submit(state.request))}"
            if applies and failure.cancelled
            else ""
        )
        text = messages.html(failure.text) + again if applies else ""
        line.text = text and f'<p class="refusal" role="alert" data-reveal="failure {next(numbers)}">{text}</p>'
        line.styles = {"order": str(2 * (blamed or [0])[0] + 1), "display": "" if applies else "none"}

    follow(state, ["failure", "answer", "page"], update)
    return line


def earlier_result_mark(state: Tab, controls: Controls) -> Div:
    mark, back = markup(), controls.action(lambda _: state.back_to_shown())

    def update() -> None:
        set_shown(mark, shown := state.failure and state.answer)
        if not shown:
            mark.text = ""
            return
        result, cause = state.result, "was cancelled" if state.failure.cancelled else "failed"
        name = escape(state.library.label(state.answer.request.source.key))
        mark.text = (
            f'<p class="doubt" role="status"><b>This is an earlier result</b> ({name}, p = {result.p:,}), because your '
            f'last change {cause}. <button data-action="{back}">Go back to its settings</button></p>'
        )

    follow(state, ["failure"], update)
    return mark
