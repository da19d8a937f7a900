"""`Graph`, `Matrix` and `Partition`, and the internal objects behind the first two."""
