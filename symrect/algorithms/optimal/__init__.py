"""`opt`: search for the best cuts in a given order, and prove how far from the best they can be.

`search.py` is the way in, with a function for each goal. It takes the best cuts of the quick heuristics, and sets up
two *strategies*, which are generators that do a little work at each step (`strategy.py`):

- One raises the lower bound, by proving that no cuts can meet some load (`bounding/`).
- The other looks for better cuts, by local search (`improving/`). Near a proof, it also runs the exact search.

`rounds.py` runs the two on two threads, and merges their findings into one `BestSoFar` after each round. It stops when
the bound meets the value, or the time is up. Rounds are measured in counted work and not in seconds, so a search takes
the same course on every machine.

Both strategies count loads on the matrix's index, and change to a finer one in a long search (`grids.py`). The slower
heuristics run on a third thread, and their cuts are compared only at the end (`background_heuristics.py`).
"""
