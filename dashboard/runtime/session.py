"""Run one tab's updates one at a time, whatever thread they come from.

Bokeh 3.9 runs a document's callbacks on its event loop, and 3.10 on worker threads. Both hold the
document's lock meanwhile, so on a server every update is such a callback and assumes no thread.
"""

import asyncio
import gc
import logging
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from threading import RLock
from typing import Any

import panel as pn
from bokeh.core.templates import FILE

from symrect.dashboard.runtime.jobs import Action, Post, later

_JOBS_END_WITHIN = 0.5  # seconds after they are cancelled
# Without this tag, a phone shows a shrunken desktop page.
_WITH_VIEWPORT = """{% block inner_head %}
{{ super() }}<meta name="viewport" content="width=device-width, initial-scale=1">
{% endblock %}"""


def on_server() -> bool:
    return getattr(pn.state.curdoc, "session_context", None) is not None


def prepare_notebook() -> None:
    """Put Panel's scripts into the notebook itself, so that it works offline."""
    if not on_server() and not pn.extension._loaded:  # Panel has no public way to ask
        pn.extension(inline=True)


class Session:
    def __init__(self) -> None:
        self.served = on_server()
        self.after_update: list[Action] = []
        self._document: Any = pn.state.curdoc
        self._loop: asyncio.AbstractEventLoop | None = None
        self._waiting: deque[Action] = deque()
        self._updating = RLock()
        self.awaits_page = False  # Panel drops the changes made before a notebook's page sends its first message.
        if self.served:
            if self._document.template is FILE:  # A template of the user's own is left alone.
                self._document.template = _WITH_VIEWPORT
            # What is posted waits until the page has loaded, because changes made meanwhile could be lost.
            pn.state.onload(lambda: self._document.add_next_tick_callback(self._begin))

    @property
    def query(self) -> dict[str, list[str]]:
        given = pn.state.session_args or {}
        return {key: [value.decode(errors="replace") for value in values] for key, values in given.items()}

    def on_close(self, action: Action) -> None:
        def close(_: Any) -> None:
            self._loop = None
            self._waiting.clear()
            action()
            # Views and models refer to each other, and Panel would collect them only 5 to 10 seconds from now.
            later(_JOBS_END_WITHIN, gc.collect)

        pn.state.on_session_destroyed(close)

    def poster(self) -> Post | None:
        """Return how another thread can ask for an update; None in a plain script, which has no event loop."""
        if self.served:
            return self._post
        # Jupyter may run cells and widgets on different threads. Updates follow the one that was active last,
        # because messages sent from both at once get mixed up.
        with suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()
        return self._post if self._loop is not None and self._loop.is_running() else None

    def update(self, *actions: Action) -> None:
        """Run these actions and all that were posted. On a server, only a document's callback may call this."""
        with self._updating:
            self._waiting.extendleft(reversed(actions))
            while self._waiting:
                try:
                    self._waiting.popleft()()
                except Exception:  # one faulty action must not hold up the later ones
                    logging.getLogger("symrect").exception("Unexpected error")
            for action in self.after_update:
                action()

    async def _begin(self) -> None:
        """Unlike a plain callback, a coroutine always runs on the server's event loop."""
        self._loop = asyncio.get_running_loop()
        self._schedule()

    def _post(self, action: Action) -> None:
        self._waiting.append(action)
        run: Callable[[], object] = self._schedule if self.served else self.update
        if (loop := self._loop) and not self.awaits_page:
            with suppress(RuntimeError):  # it has just closed
                loop.call_soon_threadsafe(run)

    def _schedule(self) -> None:
        # Adding a callback swaps Bokeh 3.9's current document, which only the loop's thread may do.
        if self._loop is not None:
            self._document.add_next_tick_callback(lambda: self.update())
