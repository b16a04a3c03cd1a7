"""Functions in which the first or the last variable meets all the others."""

from ..arithmetic import Arithmetic, Vector
from ..definition import Value
from .shapes import plain


@plain
def liarwhd(m: Arithmetic, x: Vector) -> Value:
    """sum 4 (x_i^2 - x_1)^2 + (x_i - 1)^2"""
    r = x * x - x[0]
    g = x - 1
    f = 4 * (r @ r) + g @ g
    first = 8 * r.sum()
    r *= x
    r *= 8
    g += r
    g *= 2
    g[0] -= first
    return f, g
