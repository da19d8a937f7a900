"""`bal`: choose each vertex's part, so that all tiles weigh the same. `search` is the way in."""
