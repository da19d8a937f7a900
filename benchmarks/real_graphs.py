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
            source = row["file"] if ":" in row["file"] else setup.datasets / "graphs" / row["file"]
            yield row, _arranged(source, row.get("order", "nat"), row["view"])


@lru_cache(1)
def _arranged(source: Path | str, order: str, view: str) -> symrect.Matrix:
    two_sets = view == "bipartite"
    return symrect.load(source, bipartite=two_sets).arrange(order, "stored" if two_sets else view)
