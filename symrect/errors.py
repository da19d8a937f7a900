"""The error that users can cause, and the checks on arguments that raise it."""

import math
import re
import sys
import warnings
from collections.abc import Collection
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context
from numbers import Integral, Real

from symrect.messages import Message


class SymrectError(ValueError):
    """The error for a bad file, argument or setting. Its message names the cause, and it is a `ValueError`.

    Examples:
        >>> import symrect
        >>> try:
        ...     symrect.partition("sample:toy", p=0)
        ... except symrect.SymrectError as error:
        ...     print(error)
        p must be at least 1, not 0.
    """


class NoRows(SymrectError):
    """An empty file or table, which is harmless as one of several parts."""


def check_choice(name: object, choices: Collection[str], what: str) -> str:
    """Return the choice that `name` spells, in any letter case."""
    if isinstance(name, str) and name.strip().lower() in choices:
        return name.strip().lower()
    raise SymrectError(f"Unknown {what} {quoted(name)}. Choose from: {', '.join(choices)}.")


def check_integer(value: object, what: str, least: int = 1) -> int:
    """Return `value` as an int. A float is accepted when it is whole."""
    whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if isinstance(value, bool) or not whole:
        raise SymrectError(Message(what, f" must be a whole number, not {quoted(value)}."))
    number: int = int(value)  # type: ignore[call-overload]
    if number < least:
        raise SymrectError(Message(what, f" must be at least {least}, not {number}."))
    return number


def check_amount(value: object, what: str) -> float:
    """Return `value` as a float that is zero or more."""
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value) or value < 0:
        raise SymrectError(f"{what} must be a number, zero or more, not {quoted(value)}.")
    return float(value)


def warn(message: str) -> None:
    """Issue a warning, and point it at the user's own line."""
    frame, level = sys._getframe(1), 2
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("symrect."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def legible(text: str) -> str:
    """Replace what no encoding can write, such as the stray bytes of a file name that is not UTF-8."""
    return re.sub("[\ud800-\udfff]", "\ufffd", text)


def rounded(number: float, up: bool = False) -> float:
    """Round a number to five digits for a message. An int is a count, and stays exact."""
    if isinstance(number, Integral):
        return int(number)
    short = Context(5, ROUND_CEILING if up else ROUND_HALF_EVEN).create_decimal(repr(float(number)))
    return int(short) if short == short.to_integral_value() and short < 10**15 else float(short)


def quoted(value: object) -> str:
    """Quote a user's value for a message. Long values are shortened, and control characters are made visible."""
    text = repr(value.decode(errors="replace") if isinstance(value, bytes) else value)
    return text if len(text) <= 70 else f"{text[:66]}...{text[-1]}"
