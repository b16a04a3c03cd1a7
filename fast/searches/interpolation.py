"""Estimates of the minimiser from two points (alpha, phi, slope). NaN means there is none."""

import math
from typing import TypeAlias

Point: TypeAlias = tuple[float, float, float]


def cubic(p: Point, q: Point, clamp: bool = False) -> float:
    """The local minimiser of the cubic through both. `clamp` reads a negative discriminant as 0."""
    (a, fa, sa), (b, fb, sb) = p, q
    width = b - a
    z = sa + sb - 3 * (fb - fa) / width
    scale = max(abs(z), abs(sa), abs(sb))  # keeps the squares within range
    if not 0 < scale < math.inf:
        return math.nan
    z, sa, sb = z / scale, sa / scale, sb / scale
    discriminant = z * z - sa * sb
    if discriminant < 0:  # the forms below differ once clamped; this one is CONMIN's
        return b - width * ((sb - z) / (sb - sa)) if clamp and sa != sb else math.nan
    root = math.copysign(math.sqrt(discriminant), width)
    # Of the two equal forms, take the one in which the root does not cancel.
    if (z + sa) * root <= 0:
        top, bottom = -sa, root - z - sa
    else:
        top, bottom = root + z + sa, sa + sb + 2 * z
    return a + width * (top / bottom) if bottom else math.nan


def quadratic(p: Point, b: float, fb: float) -> float:
    """The minimiser of the parabola through p and the value fb at b."""
    a, fa, sa = p
    bend = (fb - fa) / (b - a) - sa
    return a - (b - a) * (sa / bend) / 2 if bend * (b - a) > 0 else math.nan


def secant(p: Point, q: Point) -> float:
    """The zero of the line through both slopes, measured from the nearer point."""
    (a, _, sa), (b, _, sb) = (p, q) if abs(p[2]) < abs(q[2]) else (q, p)
    return a + (b - a) * (sa / (sa - sb)) if sa != sb else math.nan
