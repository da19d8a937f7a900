"""One tab's state, with no widget.

A `Request` says what to compute, an `Answer` is a request with its result, and the `Look` holds what changes no
result. `state.py` turns the wanted request into the shown answer, and `tab.py` adds what a user can do. Whatever else
is computed carries its inputs, and is current for as long as those equal today's.
"""
