"""Code that several algorithms and readers share: patterns, orders, the index of rectangles, and tile loads."""
