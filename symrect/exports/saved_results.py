"""Results as JSON. Every release reads every earlier format version; `docs/exports.md` lists the keys."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np

from symrect.algorithms import ALGORITHMS
from symrect.algorithms.goal import Solution
from symrect.core.balance_limit import check_imbalance
from symrect.core.choices import CUSTOM, OBJECTIVES, ORDERS
from symrect.core.graph import Graph, Matrix
from symrect.core.matrix_data import MatrixData
from symrect.core.partition import Partition, meets, minimised
from symrect.errors import SymrectError, check_amount, check_choice, check_integer, quoted
from symrect.evaluation import checked_cuts
from symrect.loading import load
from symrect.messages import Message, Option
from symrect.readers.options import CORRECTIONS, ReadOptions
from symrect.runtime.compiling import clock
from symrect.solve import build_result

FORMAT_VERSION = 3
_NAMES = "part_names", "col_part_names"
_KIND = "symrect-result"
_MOST_PARTS_FOR_TASKS = 1024  # finding the heaviest task can take p³ steps


def summary(result: Partition, with_volume: bool = True) -> dict[str, Any]:
    """Return a result and its settings as plain data."""
    matrix, data = result.matrix, result.matrix._data
    return {
        "algorithm": result.algorithm,
        "order": matrix.order,
        **({"order_within_parts": data.given_order} if data.moved else {}),
        "view": matrix.view,
        "seed": data.seed,
        **({"weighted": True, "values": data.graph.values_option} if matrix.weighted else {}),
        **({} if result.objective == "tile" else {"objective": result.objective}),
        **({} if result.max_imbalance is None else {"max_imbalance": result.max_imbalance}),
        "load_limit": result.load_limit,
        "nnz": matrix.nnz,
        "p": result.p,
        "q": result.q,
        "max_load": result.max_load,
        "task_load": result.task_load if result.p <= _MOST_PARTS_FOR_TASKS else None,
        "imbalance": result.imbalance,
        "volume": result.volume if with_volume else None,
        "lower_bound": result.lower_bound,
        "optimal": result.optimal,
        "seconds": result.seconds,
        "row_cuts": result.row_cuts.tolist(),
        "col_cuts": result.col_cuts.tolist(),
        "loads": result.loads.tolist(),
        **{key: names for key in _NAMES if (names := getattr(result, key)) is not None},
    }


def _version_needed(result: Partition) -> int:
    """Return the lowest format version that holds a result, so that older releases read what they can."""
    if result.algorithm == "chk" or result.matrix._data.col_permutation is not None:
        return 3
    return 2 if result.algorithm == "bal" or result.matrix.weighted or result.objective != "tile" else 1


def to_json(result: Partition) -> str:
    graph = result.matrix.graph
    rows, cols = graph.shape
    saved = {
        "format": _KIND,
        "format_version": _version_needed(result),
        "graph": {"name": graph.name, "rows": rows, "cols": cols, "checksum": graph._data.checksum},
        # These keys need no new version: a release that ignores them reads another graph, and refuses it as a misfit.
        **({"bipartite": True} if graph._data.read_as_bipartite else {}),
        **({"reading": graph._data.corrections} if graph._data.corrections else {}),
        **summary(result),
        # Stored in full, so that the file does not depend on how a later release breaks ties in an order.
        "permutation": None if result.matrix.order == "nat" else result.permutation.tolist(),
    }
    if result.matrix._data.col_permutation is not None:
        saved["col_permutation"] = result.col_permutation.tolist()
    lines = (f"  {json.dumps(key)}: {json.dumps(value, default=_plain)}" for key, value in saved.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _plain(value: Any) -> Any:
    """A column of a table in memory may be named by a NumPy number, or by any other object."""
    return value.item() if isinstance(value, np.generic) else str(value)


def load_result(file: str | os.PathLike[str] | IO[Any], graph: Any) -> Partition:
    """Load a result that `export` saved as JSON, in this or in any earlier release.

    Args:
        file: A path or a file object.
        graph: The graph that was partitioned: a `Graph`, a `Matrix` of it, or anything that `load` takes. A file is
            read as it was read for the result, with the same columns, decimal mark and other options.

    Returns:
        The result, with its order, view and cuts. Its loads are counted again, and its bound is taken on trust.

    Raises:
        SymrectError: The file is damaged, is from a later release, or was saved for another graph.

    Examples:
        >>> import symrect
        >>> symrect.export(symrect.partition("sample:toy", p=3), "cuts.json")
        >>> symrect.load_result("cuts.json", "sample:toy")
        <Partition by ptc: 3 × 3 tiles, max_load 14, imbalance 1.07>
    """
    saved = read_saved(file)
    if isinstance(graph, Matrix | Graph):
        return restored(saved, graph.graph if isinstance(graph, Matrix) else graph)

    def read(options: ReadOptions) -> Graph:
        return load(graph, values=options.values, bipartite=options.bipartite, **options.corrections)

    return reopened(
        saved, read, ReadOptions(), only_once=hasattr(graph, "read") or (isinstance(graph, str) and graph == "-")
    )


def reopened(
    saved: dict[str, Any], read: Callable[[ReadOptions], Graph], given: ReadOptions, only_once: bool = False
) -> Partition:
    """Read a graph as it was read for a saved result, and restore the result.

    The `given` options come before the saved ones. If the graph then does not fit, each kind is tried alone, because
    this may be another file with the same entries. A stream can be read `only_once`.
    """
    reading = saved.get("reading", {})
    if not isinstance(reading, dict) or not all(map(_is_correction, reading, reading.values())):
        raise SymrectError("The saved result is damaged: its options for reading the graph are not valid.")
    needed: dict[str, Any] = {"bipartite": bool(saved.get("bipartite"))}
    if saved.get("weighted"):
        needed |= {"values": saved.get("values") or True, "only_if_present": False}
    plain = ReadOptions(values=given.values, only_if_present=given.only_if_present)
    # A column that the user names now may be the saved one under another name.
    column = {} if isinstance(given.values, bool) else {"values": given.values}
    both = reading | needed | given.corrections | column
    attempts = dict.fromkeys(replace(plain, **own) for own in (both, reading | needed, given.corrections | needed))
    errors = []
    for options in list(attempts)[: 1 if only_once else None]:
        try:
            return restored(saved, read(options))
        except SymrectError as error:
            errors.append(error)
    raise errors[0]


def _is_correction(name: str, value: Any) -> bool:
    is_pair = name == "columns" and isinstance(value, list) and all(isinstance(end, str | int) for end in value)
    return name in CORRECTIONS and (is_pair or isinstance(value, int if name in ("header", "zero_based") else str))


def read_saved(file: str | os.PathLike[str] | IO[Any]) -> dict[str, Any]:
    try:
        saved = json.loads(file.read() if hasattr(file, "read") else Path(file).read_bytes())
    except OSError as error:
        raise SymrectError(f"Cannot read {file}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise SymrectError(f"This is not a saved result: it is not valid JSON ({error}).") from None
    if not isinstance(saved, dict) or saved.get("format") != _KIND:
        raise SymrectError("This JSON is not a result that symrect exported.")
    if saved.get("format_version") not in range(1, FORMAT_VERSION + 1):
        raise SymrectError(
            f"The result has format version {quoted(saved.get('format_version'))}, and this release reads "
            f"up to version {FORMAT_VERSION}. Upgrade symrect."
        )
    return saved


def restored(saved: dict[str, Any], graph: Graph) -> Partition:
    try:
        return _restored(saved, graph)
    except (KeyError, TypeError, AttributeError) as error:
        raise SymrectError(f"The saved result is damaged: a key is missing or of the wrong type ({error}).") from None


def _restored(saved: dict[str, Any], graph: Graph) -> Partition:
    theirs = saved["graph"]
    misfit = f"The result does not fit {graph.name}: it was saved for {quoted(theirs['name'])}"
    if bool(saved.get("bipartite")) != graph._data.read_as_bipartite:
        misfit = Message(misfit, f" read {'with' if saved.get('bipartite') else 'without'} ", Option("bipartite", True))
    if (theirs["rows"], theirs["cols"]) != graph.shape:
        sizes = f"{theirs['rows']} × {theirs['cols']}, not {graph.shape[0]} × {graph.shape[1]}"
        raise SymrectError(Message(misfit, f", whose size is {sizes}."))
    if theirs["checksum"] and graph._data.checksum not in (None, theirs["checksum"]):
        raise SymrectError(Message(misfit, ", which has the same size but other entries."))
    order = check_choice(saved["order"], [*ORDERS, CUSTOM], "order")
    orders = order if order == "nat" else saved["permutation"], saved.get("col_permutation")
    data = MatrixData.in_orders(graph._data, orders, saved["view"], saved["seed"], bool(saved.get("weighted")))
    within = saved.get("order_within_parts")
    given_order = check_choice(within or order, [*ORDERS, CUSTOM], "order")
    matrix = Matrix(graph, replace(data, given_order=given_order, moved=bool(within)))
    fractional = matrix._data.scale is not None
    amount = check_amount if fractional else partial(check_integer, least=0)
    limit = None if saved["load_limit"] is None else amount(saved["load_limit"], "load_limit")
    bound = (check_integer if limit else amount)(saved["lower_bound"], "lower_bound")
    rows, cols = graph.shape
    solution = Solution(checked_cuts(saved["row_cuts"], rows), checked_cuts(saved["col_cuts"], cols))
    name = check_choice(saved["algorithm"], [*ALGORITHMS, CUSTOM], "algorithm")
    objective = check_choice(saved.get("objective", "tile"), OBJECTIVES, "objective")
    imbalance = check_imbalance(saved["max_imbalance"]) if "max_imbalance" in saved else None
    result = build_result(matrix, name, solution, limit, clock(), objective, imbalance)
    result = replace(result, lower_bound=max(result.lower_bound, bound))
    same = result.loads.tolist() == saved["loads"]
    if fractional and not same:  # sums of floats depend on their order
        with suppress(ValueError):
            same = np.allclose(result.loads, np.reshape(saved["loads"], result.loads.shape), rtol=1e-9, atol=0)
    if not same:
        raise SymrectError(Message(misfit, ", and its loads differ from a recount."))
    if not meets(result.lower_bound, minimised(result)) or result.max_load > (limit or np.inf):
        raise SymrectError("The saved result is damaged: its loads contradict its bound or its limit.")
    names: dict[str, Any] = {key: list(saved[key]) for key in _NAMES if key in saved}
    if any(len(names[key]) != count for key, count in zip(_NAMES, result.loads.shape, strict=True) if key in names):
        raise SymrectError("The saved result is damaged: it does not have one name for each part.")
    return replace(result, seconds=check_amount(saved["seconds"], "seconds"), **names)
