"""`chk`: choose a part for each row and another for each column, so that tiles are equal and few words are sent.

The volume is the sum of two cuts. The rows' parts alone decide how many tiles need each x[v], and the columns' parts
alone decide how many add to each y[v]. So each *side*, rows or columns, is a hypergraph to partition, and the sides
meet only in the loads of the tiles. Çatalyürek and Aykanat pose it this way in "A hypergraph-partitioning approach for
coarse-grain decomposition" (SC 2001).

`search.py` is the way in. It runs rounds of doubling effort, and keeps the best. In a round, a `Board` (`board.py`):

1. splits one side into parts of equal load, with no regard to tiles;
2. splits the other side so that every tile is near the limit;
3. takes turns at improving each side while the other stands still;
4. moves single vertices until no tile is above the limit.

The first three are multilevel (`multilevel.py`). Vertices are joined into clusters (`clustering.py`), which gives a
smaller hypergraph (`hypergraph.py`) with summed loads (`shares.py`), and so on. On the way back, each level is annealed
(`moves.py`). Work is counted and random numbers are seeded, so the clock decides only where the search stops.
"""
