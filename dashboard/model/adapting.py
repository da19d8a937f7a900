"""What a graph does not allow, and how settings that were chosen for another graph give way to it."""

from dataclasses import fields, replace

from symrect.algorithms import ALGORITHMS
from symrect.core.choices import CUSTOM, PAIRING_ORDERS
from symrect.core.graph import Graph
from symrect.dashboard.model.request import Request


def obstacle(request: Request, algorithm: str, graph: Graph | None) -> str:
    """Say in a few words why an algorithm cannot run with a request's other settings, or return an empty string."""
    row = ALGORITHMS[algorithm]
    obstacles = {
        "Needs a square matrix": graph and graph.shape[0] != graph.shape[1] and not row.rectangular,
        "Not on Dask": row.unsupported_on_dask and graph and not graph._data.in_memory,
        "Not in the upper view": not row.takes_view(request.view),
        "Not for a load limit": request.goal == "load" and not row.for_load,
    }
    return next((text for text, holds in obstacles.items() if holds), "")


def adapted(request: Request, graph: Graph) -> tuple[Request, list[str]]:
    """Return a request that the graph can take, and a sentence on each change. Only one that `adapts` is changed."""
    if not request.adapts:
        return request, []
    fitted, remarks = request, []
    if graph.shape[0] != graph.shape[1]:
        any_shape = "uni" if request.goal == "load" else "nic"
        algorithm = request.algorithm if ALGORITHMS[request.algorithm].rectangular else any_shape
        fitted = replace(fitted, view="stored", order=CUSTOM if request.order == CUSTOM else "nat", algorithm=algorithm)
        if fitted != request:
            remarks.append(f"This matrix is not square, so it is shown as stored, and cut by {algorithm}.")
    elif graph._data.read_as_bipartite and (request.view != "stored" or request.order in PAIRING_ORDERS):
        fitted = replace(fitted, view="stored", order="nat")
        remarks.append("Rows and columns are separate sets here, so the matrix is shown as stored.")
    if not ALGORITHMS[name := fitted.algorithm].takes_view(fitted.view):
        fitted = replace(fitted, algorithm=Request.algorithm)
        remarks.append(f"{name} does not take the {fitted.view} view, so the matrix is cut by {fitted.algorithm}.")
    if request.weighted and not graph._data.has_values:
        fitted = replace(fitted, weighted=False)
        remarks.append("This graph has no values, so a load counts its entries.")
    if request.q > graph.shape[1]:
        fitted = replace(fitted, q=0)
    has_own_q = fitted.q and ALGORITHMS[fitted.algorithm].rectangular
    if request.goal == "parts" and request.p > (most := graph.shape[0] if has_own_q else min(graph.shape)):
        fitted = replace(fitted, p=max(most, 1))
        remarks.append(f"This graph is too small for p = {request.p:,}, so p is now {fitted.p}.")
    asked = {field.name: getattr(request, field.name) for field in fields(Request)}
    gave_way = {name: value for name, value in asked.items() if value != getattr(fitted, name)}
    return replace(fitted, adapts=False, set_aside=tuple((gave_way | dict(request.set_aside)).items())), remarks
