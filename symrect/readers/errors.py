"""The readers' errors that callers tell apart by their type."""

from collections.abc import Iterator
from contextlib import contextmanager

from symrect.core.preview import Preview
from symrect.errors import SymrectError
from symrect.messages import Message


class Unreadable(SymrectError):
    """A file that could not be read. `preview` holds its first rows, if it is a table and reading got that far."""

    def __init__(self, message: str, preview: Preview | None = None) -> None:
        super().__init__(message)
        self.preview = preview


class Damaged(Unreadable):
    """A file that is cut short or corrupt, so that no option can help, but a fresh copy may."""


def with_file_name(error: Exception, name: str, preview: Preview | None = None) -> Unreadable:
    """Put a file's name before an error's message. An `Unreadable` keeps its type and its own preview."""
    if isinstance(error, Unreadable):
        return type(error)(Message(name, ": ", error), error.preview or preview)
    return Unreadable(Message(name, ": ", error), preview)


@contextmanager
def raising_damaged(what: str, *causes: type[Exception], detail: str = " ({})") -> Iterator[None]:
    """Raise `Damaged` in place of the `causes`, which are the errors that a library raises on a corrupt file."""
    try:
        yield
    except SymrectError:  # It is a ValueError, which may be one of the causes.
        raise
    except causes as error:
        raise Damaged(f"The {what} is truncated or damaged{detail.format(error)}.") from None
