"""One step of a run, which is all that a direction may look at."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, cast

from mpmath import mp

from ..spec import records
from ..spec.errors import TercetError
from .vector import T, Vector, is_zero

# Unit vectors count as dependent when this many units of rounding could make them so.
RANK_TOLERANCE = 32


class Irrational(TercetError):
    """A square root in exact rational arithmetic is not rational."""


class Direction(records.Direction[Vector[T]]):
    """A direction over the scalar type T."""


class Step(Generic[T]):
    """The move from x_k along d by alpha, over which the gradient went from g_old to g.

    The scalars must defer to a vector in `scalar * vector`, as Fraction, mpf and sympy do.
    Square roots and rank are exact here; a subclass overrides them for its own arithmetic.
    """

    def __init__(
        self,
        g_old: Vector[T],
        g: Vector[T],
        d: Vector[T],
        alpha: T,
        *,
        memory: records.Memory[Vector[T]] | None = None,
        f_old: T | None = None,
        f: T | None = None,
    ) -> None:
        self.g_old, self.g, self.d, self.alpha = g_old, g, d, alpha
        self.memory, self.f_old, self.f = memory, f_old, f

    @cached_property
    def s(self) -> Vector[T]:
        return self.d * self.alpha

    @cached_property
    def y(self) -> Vector[T]:
        return self.g - self.g_old

    @property
    def n(self) -> int:
        return len(self.g)

    def norm(self, v: Vector[T]) -> T:
        return self.sqrt(v @ v)

    def sqrt(self, value: T) -> T:
        number: Any = value
        if isinstance(number, Fraction):
            root = Fraction(math.isqrt(number.numerator), math.isqrt(number.denominator))
            if root * root != number:
                raise Irrational(f"the square root of {number} is not rational")
            return cast(T, root)
        if hasattr(number, "sqrt"):
            return cast(T, number.sqrt())
        if hasattr(number, "ctx"):  # an mpmath interval
            return cast(T, number.ctx.sqrt(number))
        return cast(T, number ** Fraction(1, 2))

    def parallel(self) -> bool:
        """Are g and s linearly dependent?"""
        return is_zero(_area(self.g, self.d))

    def coplanar(self) -> bool:
        """Is span{g, s, y}, which is span{g, d, g_old}, of dimension 2 or less?"""
        return is_zero(_volume(self.g, self.d, self.g_old))


class RoundedStep(Step[Any]):
    """A step in mpf, whose rank tests allow for rounding at the working precision.

    Each compares an estimate of the least singular value of the vectors, scaled to length 1,
    with RANK_TOLERANCE units of rounding. The determinants cancel, so they get extra digits.
    """

    def parallel(self) -> bool:
        g, d, tolerance = self.g, self.d, RANK_TOLERANCE * mp.eps
        with mp.workprec(5 * mp.prec):
            return bool(_area(g, d) <= tolerance**2 * (g @ g) * (d @ d))

    def coplanar(self) -> bool:
        g, d, p, tolerance = self.g, self.d, self.g_old, RANK_TOLERANCE * mp.eps
        with mp.workprec(5 * mp.prec):
            areas = _area(g, d) * (p @ p) + _area(g, p) * (d @ d)
            return self.n < 3 or bool(_volume(g, d, p) <= tolerance**2 * areas)


def _area(u: Vector[T], v: Vector[T]) -> T:
    """The Gram determinant of two vectors."""
    return (u @ u) * (v @ v) - (u @ v) ** 2


def _volume(u: Vector[T], v: Vector[T], w: Vector[T]) -> T:
    """The Gram determinant of three vectors."""
    uv, uw, vw = u @ v, u @ w, v @ w
    return (u @ u) * _area(v, w) - uv**2 * (w @ w) - uw**2 * (v @ v) + 2 * uv * uw * vw
