"""A sum of high powers of the loads stands in for their maximum, and unlike it changes with every move."""

from symrect.runtime.compiling import compiled_inline


@compiled_inline
def clamped_power(base: float, clamp: float, squarings: int) -> float:
    """Clamp `base` to between 1 / `clamp` and `clamp`, and then square it `squarings` times.

    The clamp keeps the result clear of overflow, and of denormal numbers, which are slow.
    """
    value = min(max(base, 1.0 / clamp), clamp)
    for _ in range(squarings):
        value *= value
    return value
