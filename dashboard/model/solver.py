"""From a request and its graph to the result. All of it is slow, and safe to call from any thread."""

from collections import OrderedDict, deque
from collections.abc import Callable, Hashable
from dataclasses import replace
from threading import Lock
from weakref import WeakKeyDictionary, WeakValueDictionary

from symrect.algorithms import ALGORITHMS
from symrect.analysis.study import share_of
from symrect.core.choices import CUSTOM
from symrect.core.graph import Graph, Matrix
from symrect.core.matrix_data import MatrixData
from symrect.core.partition import Partition
from symrect.dashboard.model.answer import Kept
from symrect.dashboard.model.request import Request
from symrect.errors import rounded
from symrect.evaluation import evaluate, with_parts
from symrect.figures.wording import listed_cuts, parsed_cuts
from symrect.solve import solve_within

_REMEMBERED_MATRICES = 2
_MOST_BYTES = 2**26  # This is for the results of each graph. The newest is kept whatever its size.


class Solver:
    """It remembers its last matrices, and the results of `bal` and `chk`, which another run would not repeat."""

    def __init__(self) -> None:
        self._matrices: WeakValueDictionary[Hashable, Matrix] = WeakValueDictionary()
        self._recent: deque[Matrix] = deque(maxlen=_REMEMBERED_MATRICES)
        self._results: WeakKeyDictionary[Graph, OrderedDict[Hashable, Kept]] = WeakKeyDictionary()
        self._lock = Lock()

    def close(self) -> None:
        self._recent.clear()
        self._results.clear()

    def matrix(self, request: Request, graph: Graph, of_result: Matrix | None = None) -> Matrix:
        """`of_result` is the matrix of the request's result, if that is known. It serves unless vertices were moved."""
        if of_result and of_result.graph is graph and not of_result._data.moved:
            return self.offer(request, of_result)
        if (matrix := self._matrices.get((id(graph), request.matrix_key))) is None:
            own = request.own_order
            orders = (own.rows, own.cols) if own and request.order == CUSTOM else (request.order, None)
            data = MatrixData.in_orders(graph._data, orders, request.view, request.seed, request.weighted)
            matrix = Matrix(graph, data)
        return self.offer(request, matrix)

    def offer(self, request: Request, matrix: Matrix) -> Matrix:
        """Take a matrix that is at hand as that of a request, so that it need not be arranged again."""
        if matrix._data.moved:  # Its order is now the user's own.
            matrix = Matrix(matrix.graph, replace(matrix._data, moved=False, given_order=CUSTOM))
        with self._lock:
            self._matrices[id(matrix.graph), request.matrix_key] = matrix
            others = [own for own in self._recent if own.graph is matrix.graph and own is not matrix]
            self._recent = deque([*others, matrix], _REMEMBERED_MATRICES)
        return matrix

    def result(
        self, request: Request, given: Matrix, on_progress: Callable[[Partition], object] | None = None
    ) -> Partition:
        """Return the result of a request that is `completed`."""
        if request.parts:
            return with_parts(given, *request.parts.as_parts())
        if request.cuts:
            return evaluate(given, *parsed_cuts(request.cuts, given.shape))
        known = self._results.get(given.graph, OrderedDict()).get((given._data.identity, request.method_key))
        if result := known and known.on(given):
            return result
        p, max_load = (None, request.max_load) if request.goal == "load" else (request.p, None)
        options = request.partition_options | {"on_progress": on_progress}
        result = solve_within(request.time_limit, given, request.algorithm, p, max_load, **options)
        self.remember(request, given, result)
        return result

    def remember(self, request: Request, given: Matrix, result: Partition) -> None:
        if request.is_own or not ALGORITHMS[request.algorithm].moves:
            return
        key, kept = (given._data.identity, request.method_key), Kept.of(result)
        with self._lock:
            known = self._results.setdefault(given.graph, OrderedDict())
            known[key] = kept
            known.move_to_end(key)
            while len(known) > 1 and sum(array.nbytes for own in known.values() for array in own.arrays) > _MOST_BYTES:
                known.popitem(last=False)


def completed(request: Request, given: Matrix) -> Request:
    """Fill in what a request leaves to its matrix: the ends of its own cuts, their number, or the load limit."""
    data = given._data
    if request.cuts:
        rows, cols = parsed_cuts(request.cuts, given.shape)
        request = replace(
            request, cuts=listed_cuts(rows, cols), p=len(rows) - 1 if request.goal == "parts" else request.p
        )
    elif parts := request.parts:
        p, q = (int(side.max()) + 1 for side in (parts.rows, parts.rows if parts.cols is None else parts.cols))
        request = replace(request, p=p, q=0 if p == q else q)
    if request.goal != "load":
        return request
    limit = request.max_load or rounded(max(share_of(data.total_load, 8), data.heaviest_entry), up=True) or 1
    return replace(request, max_load=limit if data.scale else int(limit) or limit)
