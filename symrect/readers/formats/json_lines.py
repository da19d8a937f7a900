"""JSON Lines: one edge on each line, as a record or a pair."""

import json
from contextlib import suppress
from typing import Any

from symrect.core.graph import Graph
from symrect.errors import SymrectError, quoted
from symrect.readers.formats.node_link import checked_memory, from_records
from symrect.readers.sources.source import Source


def recognises(source: Source) -> bool:
    lines = source.text.first_rows(2)
    with suppress(ValueError, RecursionError):
        enough = len(lines) > 1 or bool(lines and source.hints("jsonl"))
        return enough and lines[0].lstrip()[0] in "[{" and isinstance(json.loads(lines[0]), dict | list)
    return False


def read(source: Source) -> Graph:
    return from_records([tuple(own) if isinstance(own, list) else own for own in contents(source)], source.notes)


def contents(source: Source) -> list[Any]:
    records, text = [], source.text.whole()
    checked_memory(text, copies=3)  # No two lines share the memory of a key.
    for number, line in enumerate(text.split("\n"), 1):
        try:
            records += [json.loads(line)] if line.strip() else []
        except (ValueError, RecursionError):
            raise SymrectError(f"{source.notes.line(number)} is not valid JSON: {quoted(line)}.") from None
    return records
