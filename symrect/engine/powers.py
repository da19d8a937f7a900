"""The high powers by which searches turn "the heaviest" into a sum."""

from symrect.engine.jit import inline_kernel


@inline_kernel
def clamped_power(base: float, least: float, most: float, squarings: int) -> float:
    """Raise to the power of 2 to `squarings`. The clamps keep that clear of overflow, and of slow denormal numbers."""
    value = min(max(base, least), most)
    for _ in range(squarings):
        value *= value
    return value
