"""Decide whether an edge list's ids are integers or labels, and refuse those that show damage."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np

from symrect.errors import SymrectError, quoted
from symrect.messages import Message, Option
from symrect.readers.entries import SIDES, Edges
from symrect.readers.notes import Notes
from symrect.readers.ranks import in_order_of_appearance
from symrect.readers.tables.fields import ERROR_CELL, as_integer, is_number
from symrect.readers.tables.numbers import NULLS

_MISSING = NULLS - {""} | {"n/a", "nil", "-", "?", "."}
_ROUNDED_ID = re.compile(r"-?\d[.,]\d{1,5}E\+(1[1-9]|[2-9]\d)")
_AS_LABELS = Message("To keep ids as they are written, use ", Option("ids", "labels"), ".")
_MOSTLY_INTEGERS = 0.9  # If this fraction of the ids are integers, the others are likely a mistake.


def interpret_ids(edges: Edges, notes: Notes, place_of: Callable[[int], str], from_text: bool = True) -> None:
    """Turn the labels of a set of vertices into integers if all are, and renumber the edges to suit.

    Two sets are judged apart, and the rows' labels then come before the columns'. `place_of` names the edge at a
    position. Labels that are not `from_text` may be any objects.
    """
    interpret = _interpret_texts if from_text else _interpret_objects

    def interpreted(labels: list[Any], ends: list[np.ndarray], what: str) -> list[Any]:
        return interpret(labels, ends, notes, lambda k: place_of(int(np.any(np.equal(ends, k), axis=0).argmax())), what)

    ends = [edges.first, edges.second]
    if notes.has_two_sets:
        labels: list[Any] = []
        for side, what in enumerate(SIDES):
            used, *codes = in_order_of_appearance(ends[side])
            own = interpreted([edges.labels[k] for k in used.tolist()], codes, what)
            ends[side], labels = codes[0] + len(labels), labels + own
    else:
        labels = interpreted(edges.labels, ends, "ids")
    (edges.first, edges.second), edges.labels = ends, labels


def _interpret_objects(
    labels: list[Any], ends: list[np.ndarray], notes: Notes, place_of: Callable[[int], str], what: str
) -> list[Any]:
    if notes.options.ids == "labels" or not all(isinstance(label, str | int) for label in labels):
        return labels
    texts = [str(label).strip() for label in labels]
    parsed = _interpret_texts(texts, ends, notes, place_of, what)
    return labels if parsed is texts else parsed


def _interpret_texts(
    labels: list[str], ends: list[np.ndarray], notes: Notes, place_of: Callable[[int], str], what: str
) -> list[Any]:
    """`ends` is renumbered where two spellings are one label."""
    if notes.options.ids == "labels":
        return labels
    text = "\0".join(labels)
    for mark, pattern, fault in (
        ("#", ERROR_CELL, " has a missing id: the spreadsheet's error {}."),
        ("E+", _ROUNDED_ID, ": a spreadsheet has rounded the id {}, so vertices may have merged."),
    ):
        if mark in text and pattern.search(text):
            for k in (k for k, label in enumerate(labels) if pattern.fullmatch(label)):
                raise SymrectError(place_of(k) + fault.format(labels[k]))
    sample = labels[:: max(len(labels) // 100, 1)]
    if 2 * sum(as_integer(label) is not None for label in sample) >= len(sample) - 1:
        integers = _as_integers(labels, notes, place_of, what)
        if integers is not None:
            return integers
    else:
        notes.append(f"The {what} are labels, in order of first appearance.")
    if text.isascii() or unicodedata.is_normalized("NFC", text):
        return labels
    return _with_one_spelling(labels, ends, notes)


def _as_integers(labels: list[str], notes: Notes, place_of: Callable[[int], str], what: str) -> list[int] | None:
    values = list(map(as_integer, labels))
    integers, odd = [value for value in values if value is not None], [k for k, v in enumerate(values) if v is None]
    if not odd:
        return integers
    if integers and all(labels[k].lower() in _MISSING for k in odd):
        raise SymrectError(Message(f"{place_of(odd[0])} has a missing id: {quoted(labels[odd[0]])}. ", _AS_LABELS))
    finding = f"{place_of(odd[0])}: the id {quoted(labels[odd[0]])} is not an integer"
    if integers and all(is_number(labels[k]) for k in odd):
        raise SymrectError(
            Message(finding, ". If other columns hold the ids, name them with ", Option("columns"), ". ", _AS_LABELS)
        )
    outcome = f"{finding}, so all {what} are labels, in order of first appearance."
    likely_slip = len(integers) >= _MOSTLY_INTEGERS * len(labels) or (len(odd) <= 2 < len(integers) // 2)
    notes.warn_unless(
        not likely_slip, outcome, Message("Mend that row, or confirm it with ", Option("ids", "labels"), ".")
    )
    return None


def _with_one_spelling(labels: list[str], ends: list[np.ndarray], notes: Notes) -> list[str]:
    """Merge labels that differ only in whether an accent is part of its letter or follows it."""
    first: dict[str, int] = {}
    merged = np.array([first.setdefault(unicodedata.normalize("NFC", label), k) for k, label in enumerate(labels)])
    kept, codes = np.unique(merged, return_inverse=True)
    if len(kept) < len(labels):
        example = labels[int(np.argmax(merged != np.arange(len(labels))))]
        notes.append(
            Message(f"Labels such as {quoted(example)} spell an accent in two ways, and were merged. ", _AS_LABELS)
        )
        ends[:] = [codes[side] for side in ends]
    return [labels[k] for k in kept]
