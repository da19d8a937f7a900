"""The results of `bal` and `chk` that a tab has seen, so that going back to one is quick and gives the same tiles."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace
from threading import Lock
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from symrect.core.graph import Graph, Matrix
from symrect.core.partition import Partition

_MOST_BYTES = 2**26  # This is for each graph. The newest result is kept whatever its size.
_Kept = tuple[Partition, np.ndarray, np.ndarray | None]


class MovedResults:
    """Only the orders are kept, since a matrix may be large. It is safe to use from any thread."""

    def __init__(self) -> None:
        self._known: WeakKeyDictionary[Graph, OrderedDict[Hashable, _Kept]] = WeakKeyDictionary()
        self._lock = Lock()

    def keep(self, given: Matrix, key: Hashable, result: Partition) -> None:
        """Remember a result for the matrix that was `given` to its algorithm."""
        kept = replace(result, matrix=cast(Matrix, None)), result.permutation, result.matrix._data.col_permutation
        key = given._data.identity, key
        with self._lock:
            known = self._known.setdefault(given.graph, OrderedDict())
            known[key] = kept
            while len(known) > 1 and sum(map(_size, known.values())) > _MOST_BYTES:
                known.popitem(last=False)

    def recall(self, given: Matrix, key: Hashable) -> Partition | None:
        if (kept := self._known.get(given.graph, OrderedDict()).get((given._data.identity, key))) is None:
            return None
        result, order, col_order = kept
        return replace(result, matrix=Matrix(given.graph, given._data.moved_to(order, col_order)))

    def close(self) -> None:
        self._known.clear()


def _size(kept: _Kept) -> int:
    return kept[0].loads.nbytes + 2 * kept[1].nbytes
