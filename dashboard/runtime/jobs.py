"""Run work off the event loop, and bring its outcome back unless newer work has replaced it.

Work runs in lanes. A new job cancels the one in its lane and waits for it to end, so a hand on a
slider never piles up threads or memory. Without an event loop, as in a script, jobs run at once.
"""

import asyncio
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event, Lock, Thread, Timer
from typing import Any

import panel as pn

from symrect.dashboard.runtime.session import Action, on_server, queue_update
from symrect.errors import SymrectError
from symrect.monitor import Cancelled, monitored

Activity = tuple[str, float | None]

# Interim news is gathered for this long, so quick work causes one redraw and no flicker.
_GATHER_SECONDS = 0.2


class Job:
    def __init__(self, post: Callable[[Action], object] | None) -> None:
        self.cancelled = Event()
        self.thread: Thread | None = None
        self._post = post
        self._news: dict[str, Action] = {}
        self._lock = Lock()

    def cancel(self) -> None:
        with self._lock:
            self.cancelled.set()
            self._news.clear()

    def post(self, action: Action) -> None:
        """Run `action` on the event loop, unless the job has been cancelled or has ended by then."""

        def deliver() -> None:
            if not self.cancelled.is_set():
                action()

        if self._post is None:
            deliver()
        elif not self.cancelled.is_set():
            with suppress(RuntimeError):  # the loop has just closed
                self._post(deliver)

    def report(self, topic: str, action: Action) -> None:
        """Like `post`, but a little later, and only the latest action on each topic."""
        if self._post is None:
            self.post(action)
            return
        with self._lock:
            if self.cancelled.is_set():
                return
            if not self._news:
                timer = Timer(_GATHER_SECONDS, self.post, [self._deliver_news])
                timer.daemon = True
                timer.start()
            self._news[topic] = action

    def _deliver_news(self) -> None:
        with self._lock:
            news, self._news = self._news, {}
        for action in news.values():
            action()


class Jobs:
    def __init__(self, on_activity: Callable[[Activity | None], None], on_error: Callable[[str], None]) -> None:
        self._on_activity, self.on_error = on_activity, on_error
        self._lanes: dict[str, Job] = {}
        self._activities: dict[str, Activity] = {}
        self._blocking = self._closed = False
        self._page_ready = Event()
        if on_server():
            pn.state.onload(self._page_ready.set)  # changes made while the page loads could be lost
        else:
            self._page_ready.set()

    @property
    def in_background(self) -> bool:
        return self._poster() is not None

    @contextmanager
    def blocking(self) -> Iterator[None]:
        """Within the block, jobs run at once."""
        self._blocking = True
        try:
            yield
        finally:
            self._blocking = False

    def start(
        self,
        lane: str,
        title: str | None,
        work: Callable[[Job], Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object] | None = None,
        delay: float = 0,
    ) -> None:
        """Run `work`, and then `done` with its result or `failed` with a message. `title` shows as the busy state."""
        if self._closed:
            return
        previous, post = self._lanes.get(lane), self._poster()
        if previous:
            previous.cancel()
        job = self._lanes[lane] = Job(post)

        def progress(step: str, fraction: float | None) -> None:
            job.report("activity", partial(self.set_activity, lane, (step, fraction)))

        def finish(handler: Callable[[Any], object], outcome: Any) -> None:
            self.cancel(lane)
            handler(outcome)

        def run(earlier: Thread | None) -> None:
            if title:
                progress(title, None)
            if earlier:
                earlier.join()
            if job.cancelled.wait(delay):
                return
            try:
                with monitored(job.cancelled, progress):
                    ending = partial(finish, done, work(job))
            except Cancelled:
                return
            except Exception as error:
                ending = partial(finish, failed or self.on_error, _message(error))
            job.post(ending)

        if post is None:
            run(None)
        else:
            job.thread = Thread(target=run, args=[previous and previous.thread], name=f"symrect-{lane}", daemon=True)
            job.thread.start()

    def cancel(self, lane: str) -> None:
        if lane in self._lanes:
            self._lanes[lane].cancel()
        self.set_activity(lane, None)

    def cancel_all(self) -> None:
        for lane in self._lanes:
            self.cancel(lane)

    def close(self) -> None:
        self._closed = True
        for job in self._lanes.values():
            job.cancel()
        self._page_ready.set()

    def set_activity(self, lane: str, activity: Activity | None) -> None:
        self._activities.pop(lane, None)
        if activity:
            self._activities[lane] = activity
        self._on_activity(next(reversed(self._activities.values()), None))

    def _poster(self) -> Callable[[Action], object] | None:
        if self._blocking:
            return None
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            return None
        if on_server():
            return partial(self._post_to_tab, loop, pn.state.curdoc)
        # Jupyter may run cells and widgets on different threads. Updates follow the one that was active last,
        # because messages sent from both at once get mixed up.
        self._loop = loop
        return lambda action: self._loop.call_soon_threadsafe(action)

    def _post_to_tab(self, loop: asyncio.AbstractEventLoop, document: Any, action: Action) -> None:
        # A callback added from another thread gets lost if the document is on hold at that moment.
        def schedule() -> None:
            if not self._closed:
                queue_update(document, action)

        self._page_ready.wait()
        loop.call_soon_threadsafe(schedule)


def _message(error: Exception) -> str:
    if isinstance(error, SymrectError | MemoryError):
        return str(error) or "The server is out of memory."
    logging.getLogger("symrect").error("Unexpected error", exc_info=error)
    return f"Unexpected {type(error).__name__}. The server's log has the details."
