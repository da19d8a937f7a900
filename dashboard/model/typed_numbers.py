"""Numbers as people type them, and as the page prints them."""

import re
from decimal import Decimal, InvalidOperation

from symrect.errors import SymrectError, quoted

_GROUPED = re.compile(r"[1-9]\d{0,2}([, '’])\d{3}(\1\d{3})*(\.\d*)?", re.ASCII)
_NUMBER = re.compile(r"([-+]?)\s*([\d., '’]*\d\.?)(e[-+]?\d{1,3})?\s*([kMG]?)\s*[×x]?", re.ASCII | re.IGNORECASE)
_FACTORS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


def parsed_number(text: str) -> float:
    """Read a number such as 5,000, 1.2e-3, 134 k or 1.03×. A whole one is returned as an int."""
    plain = re.sub(r"\s", " ", text.strip()).replace("\N{MINUS SIGN}", "-")
    sign, digits, exponent, unit = found.groups("") if (found := _NUMBER.fullmatch(plain)) else ("",) * 4
    digits = digits.replace(grouped[1], "") if (grouped := _GROUPED.fullmatch(digits)) else digits
    try:
        number = Decimal(sign + digits + exponent) * _FACTORS[unit.lower()]
    except InvalidOperation:
        raise SymrectError(f"{quoted(text.strip())} is not a number. Write it in digits, such as 5,000.") from None
    if abs(number) >= 10**300:
        raise SymrectError(f"{quoted(text.strip())} is too large.")
    return int(number) if number == int(number) and abs(number) < 2**63 else float(number)


def number_text(number: float | None) -> str:
    """Write a number for a box, so that it reads back as the same."""
    return "" if number is None else f"{number:,}" if isinstance(number, int) else f"{number:,.12g}"


def parsed_counts(text: str, advice: str) -> list[int]:
    """Read a list of whole numbers. Where spaces separate them, a comma within one may mark its thousands."""
    words = [word.strip(",") for word in text.split()]
    spaced = len(words) > 1
    pieces = [
        piece
        for word in words
        for piece in (
            [word.replace(",", "")] if _GROUPED.fullmatch(word) and (spaced or ",0" in word) else word.split(",")
        )
        if piece
    ]
    if not all(piece.isascii() and piece.isdigit() and len(piece) < 19 for piece in pieces):
        raise SymrectError(advice)
    return list(map(int, pieces))
