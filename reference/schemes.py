"""Powell's restart test and Andrei's acceleration, generic in their scalar like the directions."""

from .step import Step
from .vector import T


def powell_test(step: Step[T]) -> bool:
    """Andrei, Step 9: abs(g.g_old) > 0.2 g.g."""
    return bool(abs(step.g @ step.g_old) > (step.g @ step.g) / 5)


def acceleration(alpha: T, slope_old: T, slope_z: T) -> T | None:
    """Andrei's xi in (3.2), from g_k.d and g_z.d; None where the step stays as it is."""
    a_bar = alpha * slope_old
    b_bar = -alpha * (slope_old - slope_z)
    return -a_bar / b_bar if b_bar > 0 else None
