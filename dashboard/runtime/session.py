"""Every change to a served page goes through here, so that changes reach the browser whole and in order.

When the socket is busy, Panel queues its messages, and later ones that Bokeh sends overtake them.
Panel also runs clicks and uploads without the document's lock, which changes to plots need.
Under Bokeh's own hold, Panel sends nothing itself.
"""

from collections.abc import Callable
from typing import Any

import panel as pn
from panel.io.state import set_curdoc

Action = Callable[[], object]


def on_server() -> bool:
    return getattr(pn.state.curdoc, "session_context", None) is not None


def as_update(action: Action) -> None:
    """Run an action that may change the page: as part of the update under way, or else as the next one."""
    document: Any = pn.state.curdoc
    if on_server() and not document.callbacks.hold_value:
        queue_update(document, action)
    else:
        action()


def queue_update(document: Any, action: Action) -> None:
    # Bokeh's callbacks live on in reference cycles, so this one lets go of the action and its data.
    pending = [action]

    def update() -> None:
        document.hold("combine")
        try:
            with set_curdoc(document):
                pending.pop()()
        finally:
            document.unhold()

    document.add_next_tick_callback(update)
