"""Run work on a thread, and bring its outcome back unless newer work has replaced it.

Each job has a name. A new job cancels the one of the same name and waits for it to end, so dragging a
slider never piles up threads or memory. Without an event loop, as in a script, jobs run on the caller's thread.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from threading import Event, Lock, Thread, Timer
from time import monotonic
from traceback import clear_frames
from typing import Any

from symrect.errors import SymrectError
from symrect.messages import Message
from symrect.runtime.machine import return_free_memory
from symrect.runtime.progress import Cancelled, monitored

Action = Callable[[], object]
Post = Callable[[Action], object]  # queues an action, from any thread, to run as one of the tab's updates
Activity = tuple[str, float | None]

# Progress reports are gathered for this long, so quick work causes one redraw and no flicker.
_GATHER_SECONDS = 0.2
_LONG_JOB = 0.25  # A job that takes more seconds than this has probably used much memory.


def later(seconds: float, action: Action) -> None:
    """Run `action` after a while, on a thread that does not keep the process alive."""
    timer = Timer(seconds, action)
    timer.daemon = True
    timer.start()


class Job:
    def __init__(self, post: Post | None) -> None:
        self.cancelled = Event()
        self.thread: Thread | None = None
        self._post = post
        self._reports: dict[str, Action] = {}
        self._lock = Lock()

    def cancel(self) -> None:
        with self._lock:
            self.cancelled.set()
            self._reports.clear()

    def post(self, action: Action) -> None:
        """Run `action` as an update, unless the job has been cancelled or has ended by then."""

        def deliver() -> None:
            if not self.cancelled.is_set():
                action()

        if self._post is None:
            deliver()
        elif not self.cancelled.is_set():
            self._post(deliver)

    def report(self, topic: str, action: Action) -> None:
        """Like `post`, but a little later, and only the latest action on each topic."""
        if self._post is None:
            self.post(action)
            return
        with self._lock:
            if self.cancelled.is_set():
                return
            if not self._reports:
                later(_GATHER_SECONDS, partial(self.post, self._deliver_reports))
            self._reports[topic] = action

    def _deliver_reports(self) -> None:
        with self._lock:
            reports, self._reports = self._reports, {}
        for action in reports.values():
            action()


class Jobs:
    def __init__(
        self,
        poster: Callable[[], Post | None],
        on_activity: Callable[[Activity | None], None],
        on_error: Callable[[str], None],
    ) -> None:
        self._find_post, self._on_activity, self.on_error = poster, on_activity, on_error
        self._latest: dict[str, Job] = {}
        self._activities: dict[str, Activity] = {}
        self._blocking = self._closed = False

    @property
    def in_background(self) -> bool:
        return self._poster() is not None

    @contextmanager
    def blocking(self) -> Iterator[None]:
        """Within the block, jobs run on the caller's thread."""
        self._blocking = True
        try:
            yield
        finally:
            self._blocking = False

    def start(
        self,
        name: str,
        title: str | None,
        work: Callable[[Job], Any],
        done: Callable[[Any], object],
        failed: Callable[[str], object] | None = None,
        delay: float = 0,
    ) -> None:
        """Run `work`, and then `done` with its result or `failed` with a message. `title` shows as the busy state."""
        if self._closed:
            return
        previous, post = self._latest.get(name), self._poster()
        if previous:
            previous.cancel()
        job = self._latest[name] = Job(post)

        def progress(step: str, fraction: float | None) -> None:
            job.report("activity", partial(self.set_activity, name, (step, fraction)))

        def finish(handler: Callable[[Any], object], outcome: Any) -> None:
            self.cancel(name)
            handler(outcome)

        def run() -> None:
            began, ending = monotonic(), None
            try:
                with monitored(job.cancelled, progress):
                    ending = partial(finish, done, work(job))
            except Cancelled as cancelled:
                clear_frames(cancelled.__traceback__)  # They would keep a matrix alive until the next collection.
            except Exception as error:
                ending = partial(finish, failed or self.on_error, _message(error))
            if ending:
                job.post(ending)
            if post and monotonic() > began + _LONG_JOB:
                return_free_memory()

        if title:
            progress(title, None)
        if post is None:
            run()
        else:
            self._launch(name, job, previous and previous.thread, delay, run)

    def _launch(self, name: str, job: Job, earlier: Thread | None, delay: float, run: Action) -> None:
        def wait_and_run() -> None:
            if earlier:
                earlier.join()
            if not job.cancelled.wait(delay):
                run()

        job.thread = Thread(target=wait_and_run, name=f"symrect-{name}", daemon=True)
        job.thread.start()

    def is_running(self, name: str) -> bool:
        return name in self._latest and not self._latest[name].cancelled.is_set()

    def cancel(self, name: str) -> None:
        if name in self._latest:
            self._latest[name].cancel()
        self.set_activity(name, None)

    def cancel_all(self) -> None:
        for name in list(self._latest):
            self.cancel(name)

    def close(self) -> None:
        self._closed = True
        for job in self._latest.values():
            job.cancel()

    @property
    def is_uploading(self) -> bool:
        """Whether the activity on show is an upload, which the browser drives and Cancel cannot stop."""
        return list(self._activities)[-1:] == ["upload"]

    def activity_of(self, name: str) -> Activity | None:
        return self._activities.get(name)

    def set_activity(self, name: str, activity: Activity | None) -> None:
        if not (self._activities.pop(name, None) or activity):
            return
        if activity:
            self._activities[name] = activity
        self._on_activity(next(reversed(self._activities.values()), None))

    def _poster(self) -> Post | None:
        return None if self._blocking else self._find_post()


def _message(error: Exception) -> str:
    if isinstance(error, SymrectError | MemoryError):
        return Message(error) or "The server is out of memory."
    logging.getLogger("symrect").error("Unexpected error", exc_info=error)
    return f"Unexpected {type(error).__name__}. The server's log has the details."
