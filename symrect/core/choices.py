"""The objectives, views and orders, each with its line of help. `--help` reads this, so it imports nothing."""

OBJECTIVES = {"tile": "The heaviest tile", "triangles": "The heaviest triangle task"}
VIEWS = {
    "stored": "The entries as loaded.",
    "symmetric": "Every edge in both directions. If the two have different values, the larger stands for both.",
    "upper": "Every edge once, above the diagonal, with no self-loops.",
}
VIEW_TITLES = {"stored": "As loaded", "symmetric": "Both directions", "upper": "Each edge once"}

ORDERS = {
    "nat": "The vertices as loaded.",
    "deg": "Fewest neighbours first, so hubs gather at the bottom right.",
    "deg-desc": "Most neighbours first, so hubs gather at the top left.",
    "rcm": "Reverse Cuthill-McKee, which pulls entries toward the diagonal.",
    "random": "A seeded shuffle, which spreads entries evenly.",
}
ORDER_TITLES = {
    "nat": "As loaded",
    "deg": "Rising degree",
    "deg-desc": "Falling degree",
    "rcm": "Banded",
    "random": "Shuffled",
}
PAIRING_ORDERS = ("deg", "deg-desc", "rcm")  # These take row v and column v as one vertex.

# This is the name of an order, or of an algorithm, when the user supplied the permutation or the cuts.
CUSTOM = "custom"
