"""Text for the terminal: results on standard output; notes and progress on standard error."""

import os
import sys
import time
from contextlib import suppress

from symrect.errors import SymrectError
from symrect.messages import for_command_line

_CLEAR_LINE = "\r\x1b[K"


def _printable(text: str, encoding: str | None) -> str:
    """Names come from files, so control characters in them must not reach the terminal."""
    text = "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)
    return text.encode(encoding or "utf-8", "replace").decode(encoding or "utf-8")


def show(text: str) -> None:
    if sys.stderr.isatty():
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
    show_raw(_printable(text, getattr(sys.stdout, "encoding", None)))


def show_raw(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try again at its exit
        if isinstance(error, BrokenPipeError):
            raise
        raise SymrectError(f"Cannot write to standard output: {error.strerror}.") from None


def say(text: str) -> None:
    start, text = _CLEAR_LINE if sys.stderr.isatty() else "", for_command_line(text)
    with suppress(OSError):  # there is nowhere left to complain
        print(start + _printable(text, sys.stderr.encoding), file=sys.stderr, flush=True)


def alert(text: str) -> None:
    """Say something that may make the result wrong, so that it stands out."""
    text = for_command_line(text)
    if sys.stderr.isatty() and "NO_COLOR" not in os.environ:
        print(
            f"{_CLEAR_LINE}\x1b[1;33mWARNING\x1b[0m: {_printable(text, sys.stderr.encoding)}",
            file=sys.stderr,
            flush=True,
        )
    else:
        say(f"WARNING: {text}")


class ProgressLine:
    """Rewrites one line on a terminal. In a log, it adds a line every few seconds. Quick work shows nothing."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._due = time.monotonic() + (0.5 if self._live else 2)

    def __call__(self, step: str, fraction: float | None) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + (0.1 if self._live else 5)
        text = step if fraction is None else f"{step}: {fraction:.0%}"
        if self._live:
            print(_CLEAR_LINE + _printable(text, sys.stderr.encoding), end="", file=sys.stderr, flush=True)
        else:
            say(text)


def progress_bar(done: int, total: int) -> None:
    """Draw a bar on a terminal, which the next line of output replaces."""
    if sys.stderr.isatty():
        print(
            f"{_CLEAR_LINE}[{'#' * (40 * done // total):<40}] {done / total:.0%}", end="", file=sys.stderr, flush=True
        )
