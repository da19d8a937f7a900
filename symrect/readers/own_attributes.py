"""The vertex attributes that a graph's own source holds. They become arrays only when somebody asks for them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, takewhile
from numbers import Integral, Real
from typing import Any
from unicodedata import normalize

import numpy as np

from symrect.core.graph import Graph
from symrect.core.graph_data import Attributes
from symrect.readers.tables.numbers import TRUTH, as_number, is_null

_CODE = re.compile(r"[-+]?0\d.*")  # A postal code such as 01067 is no number.


@dataclass
class OwnAttributes:
    """A reader fills in `records`, by the number of the vertex, or else whole `columns`."""

    records: dict[int, dict[Any, Any]]
    columns: dict[Any, list[Any]] = field(default_factory=dict)
    from_text: bool = False  # The format writes its numbers as text.
    texts: set[str] = field(default_factory=set)  # These are declared to be text, whatever they look like.
    defaults: dict[str, str] = field(default_factory=dict)

    def attached_to(self, graph: Graph) -> Graph:
        graph._data.make_attributes = partial(self._arrays, graph.shape[0])
        return graph

    def _arrays(self, count: int) -> Attributes:
        columns, records = dict(self.columns), [self.records.get(vertex, {}) for vertex in range(count)]
        for name in dict.fromkeys(chain(*self.records.values(), self.defaults)):
            columns[name] = [record.get(name, self.defaults.get(name)) for record in records]
        return {str(name): typed(own, self.from_text and name not in self.texts) for name, own in columns.items()}


def typed(cells: Sequence[Any], from_text: bool = False) -> np.ndarray:
    """Return an array of numbers if the cells allow it, with NaN for a missing one. Any other has None there."""
    cells = _parsed(cells) if from_text else [None if isinstance(x, float) and x != x else x for x in cells]
    kinds = set(map(type, cells))
    if kinds <= {bool, np.bool_}:
        return np.array(cells, bool)
    if not kinds & {bool, np.bool_} and all(issubclass(kind, Real | None) for kind in kinds):
        largest = max((abs(int(cell)) for cell in cells if isinstance(cell, Integral)), default=0)
        are_whole = all(issubclass(kind, Integral) for kind in kinds)
        if largest < (2**63 if are_whole else 2**53):
            return np.array(cells, np.int64 if are_whole else float)
    return np.fromiter(cells, object, len(cells))


def _parsed(texts: Sequence[str | None]) -> list[Any]:
    """Among numbers, `NA` and the like stand for a missing one. Among words, only a blank does: NA is Namibia."""
    distinct = {text for text in set(texts) if text and not is_null(text) and text.lower() != "n/a"}
    readings: list[Callable[[str], Any]] = [lambda text: TRUTH.get(text.lower()), _number, partial(_number, mark=",")]
    for read in readings if distinct else ():
        known = dict(takewhile(lambda pair: pair[1] is not None, zip(distinct, map(read, distinct), strict=True)))
        if len(known) == len(distinct):
            return [known.get(text) for text in texts]  # type: ignore[arg-type]
    return [text or None for text in texts]


def _number(text: str, mark: str = ".") -> Any:
    number = None if _CODE.fullmatch(text) else as_number(normalize("NFKC", text), mark)
    return number if isinstance(number, Real) else None
