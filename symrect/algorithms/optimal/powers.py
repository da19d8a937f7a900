"""The high powers by which searches turn "the heaviest" into a sum."""

from symrect.runtime.compiling import compiled_inline


@compiled_inline
def clamped_power(base: float, least: float, most: float, squarings: int) -> float:
    """Raise to the power of 2 to `squarings`. The clamps keep that clear of overflow, and of slow denormal numbers."""
    value = min(max(base, least), most)
    for _ in range(squarings):
        value *= value
    return value
