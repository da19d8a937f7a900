"""The tables of known results that come with the real graphs."""

import csv
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import symrect
from benchmarks.measuring import Setup


def rows_of(setup: Setup, table: str) -> Iterator[tuple[dict[str, Any], symrect.Matrix]]:
    assert setup.datasets is not None
    with (setup.datasets / table).open() as file:
        for text in list(csv.DictReader(file, delimiter="\t")):
            row: dict[str, Any] = {key: int(value) if value.isdigit() else value for key, value in text.items()}
            yield row, _arranged(setup.datasets / "graphs" / row["file"], row["order"], row["view"])


@lru_cache(1)
def _arranged(path: Path, order: str, view: str) -> symrect.Matrix:
    return symrect.load(path).arrange(order, view)
