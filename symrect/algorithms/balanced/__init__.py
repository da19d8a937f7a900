"""`bal`: choose each vertex's part, so that all tiles weigh the same. This renumbers the vertices.

`search.py` is the way in. It watches the clock, reports interim results, and tries several p for a load limit. It
builds the adjacency lists and the lower bound (`neighbours.py`), and runs one `Balancer` (`balancer.py`) for each p. A
balancer goes through three phases, and stops as soon as the load meets the bound or the limit:

1. It places the vertices by falling degree, each where the sum of squared loads rises least (`sweeps.py`).
2. It sweeps over all vertices, and places each anew by the same rule, for as long as that pays.
3. It sets a target below the best load, and moves vertices out of the tiles above it (`repair.py`).

Every phase changes one `Placement` (`placement.py`), which holds each vertex's part and each tile's load. Work is
counted and random numbers come from a counter, so the clock decides only where a search for a given p stops.
"""
