"""The objective along x + alpha d: all that a line search sees."""

from typing import Any, NamedTuple

from mpmath import mp

from ..spec.records import Status, Stop
from .objective import Objective, Value
from .vector import MpVector


class Point(NamedTuple):
    """A step length, with phi and its slope there: inf and nan if either is not finite."""

    alpha: Any
    f: Any
    slope: Any


def rounding(f: Any) -> Any:
    """The rounding error assumed in a value of f, until more is measured."""
    return 256 * mp.eps * abs(f)


def largest(v: MpVector) -> Any:
    return max(map(abs, v))


class Survey:
    """What all the lines of a run share: the objective, and the best point seen on any."""

    def __init__(self, objective: Objective, start: Value) -> None:
        self.objective, self.best = objective, start
        # mpmath never overflows, so "unbounded" needs these caps on the step and on the fall.
        size = max(1, largest(start.x))
        self.far = 10**60 * size
        self.floor = start.f - 10**130 * (abs(start.f) + largest(start.g) * size)


class Line:
    """phi(alpha) = f(x + alpha d). `last` is the latest point, and `value` its x, f and g.

    `noise` is the error to expect in f, or None if slopes may not stand in for values.
    """

    def __init__(self, survey: Survey, start: Value, d: MpVector, noise: Any) -> None:
        self.survey, self.start, self.d, self.noise = survey, start, d, noise
        self.f0, self.slope0, self.d_norm = start.f, start.g @ d, mp.sqrt(d @ d)
        self.origin = self.last = self.lowest = Point(mp.zero, self.f0, self.slope0)
        self.value = start

    def point(self, alpha: Any) -> Point:
        survey = self.survey
        self.value = value = survey.objective.evaluate(self._moved(alpha))
        point = Point(alpha, value.f, value.g @ self.d)
        finite = mp.isfinite(point.f) and mp.isfinite(point.slope)
        far = alpha * self.d_norm > survey.far
        if finite and point.f < self.lowest.f:
            self.lowest = point
            if point.f < survey.best.f:
                survey.best = value
            if point.f < survey.floor or (far and point.slope < 0):
                raise Stop(Status.UNBOUNDED, f"it fell to {mp.nstr(point.f, 3)}")
        self.last = point if finite and not far else Point(alpha, mp.inf, mp.nan)
        return self.last

    def at(self, alpha: Any) -> tuple[Any, Any]:
        """phi(alpha) and phi'(alpha), for a user's own search."""
        return self.point(alpha)[1:]

    def lowered(self, point: Point, rho: Any) -> bool:
        """The first Wolfe condition, Andrei (1.4)."""
        return bool(point.f - self.f0 <= rho * point.alpha * self.slope0)

    def drowned(self, point: Point) -> bool:
        """Is the change in f no more than its noise?"""
        return self.noise is not None and bool(abs(point.f - self.f0) <= self.noise)

    def lowered_by_slope(self, point: Point, rho: Any) -> bool:
        """What (1.4) says of the slope if phi is quadratic: the approximate Wolfe condition."""
        return bool(point.slope <= (2 * rho - 1) * self.slope0)

    def moves(self, alpha: Any) -> bool:
        return self._moved(alpha).entries != self.start.x.entries

    def _moved(self, alpha: Any) -> MpVector:
        s: MpVector = self.d * alpha
        return self.start.x + s
