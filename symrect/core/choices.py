"""The views and orders, each with its line of help. This module imports nothing heavy."""

OBJECTIVES = {"tile": "The heaviest tile", "triangles": "The heaviest triangle task"}
VIEWS = {
    "stored": "The entries as loaded.",
    "symmetric": "Every edge in both directions: the matrix plus its transpose.",
    "upper": "Every edge once, above the diagonal, with no self-loops.",
}

ORDERS = {
    "nat": "The vertices as loaded.",
    "deg": "Fewest neighbours first, so hubs gather at the bottom right.",
    "deg-desc": "Most neighbours first, so hubs gather at the top left.",
    "rcm": "Reverse Cuthill-McKee, which pulls entries toward the diagonal.",
    "random": "A seeded shuffle, which spreads entries evenly.",
}

# What a result calls a permutation or cuts that the user supplied.
CUSTOM = "custom"
