"""Messages that name options. Each option stays data, so that Python, the command line and the page can word it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

_OWN_FUNCTIONS = {"result": "load_result", "parts": "evaluate(parts=...)"}  # In Python, these are no options of `load`.


@dataclass(frozen=True)
class Option:
    """An option that a message advises, by its keyword in Python.

    `value` is the value to give it, if the message knows one. Otherwise `choices` may list those that could be right.
    """

    name: str
    value: Any = None
    choices: tuple[str, ...] = ()

    @property
    def flag(self) -> str:
        name, value = self.name.replace("_", "-"), self.value
        if isinstance(value, bool):
            return f"--{name}" if value else f"--no-{name}"
        name = "value-column" if name == "values" else name
        text = ",".join(map(str, value)) if isinstance(value, tuple) else value
        return f"--{name}" if value is None else f"--{name} {text}"

    def __str__(self) -> str:
        keyword = f"{self.name}={'...' if self.value is None else repr(self.value)}"
        return f"{_OWN_FUNCTIONS.get(self.name, keyword)} ({self.flag})"


class Message(str):
    """Text that is joined from strings, options, other messages and errors. As a string, it is worded for Python.

    An f-string would make plain text of the options, so pass a message on as one part of another.
    """

    parts: tuple[str | Option, ...]

    def __new__(cls, *parts: "str | Option | BaseException") -> Self:
        flat = tuple(own for part in parts for own in _parts_of(part))
        message = super().__new__(cls, "".join(map(str, flat)))
        message.parts = flat
        return message

    def worded(self, option: Callable[[Option], str], text: Callable[[str], str] = str) -> str:
        """Join the parts, with one function for the options and one for the text between them."""
        return "".join(option(part) if isinstance(part, Option) else text(part) for part in self.parts)


def _parts_of(part: str | Option | BaseException) -> tuple[str | Option, ...]:
    if isinstance(part, BaseException):
        part = part.args[0] if part.args and isinstance(part.args[0], Message) else str(part)
    return part.parts if isinstance(part, Message) else (part,)


def for_command_line(message: str | BaseException) -> str:
    return Message(message).worded(lambda option: option.flag)
