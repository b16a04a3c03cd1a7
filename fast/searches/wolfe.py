"""The weak and strong Wolfe searches, by safeguarded cubic interpolation, and Armijo's."""

import math

from ...spec.records import Outcome
from ..line import Line
from ..step import EPS
from .interpolation import Point, cubic, quadratic, secant

TRIALS = 60


def wolfe(rho: float, sigma: float, strong: bool, line: Line, alpha: float) -> Outcome:
    """Andrei (1.4) with (1.5), or with (1.6) if `strong`.

    `low` lowers f enough but is still too steep; `high` fails to lower it or has turned upward.
    A step that meets the conditions lies between the two.
    """
    f0, slope0, noise = line.f0, line.slope0, line.noise
    low: Point = (0.0, f0, slope0)
    high: Point | None = None
    reach, margin = 4.0, 0.01
    last_width = older_width = math.inf
    for _ in range(TRIALS):
        f, slope = line.at(alpha)
        lowered = f - f0 <= rho * alpha * slope0 and f < f0
        drowned = noise is not None and abs(f - f0) <= noise
        if (lowered or drowned) and sigma * slope0 <= slope:
            if not strong or slope <= -sigma * slope0:
                if lowered:
                    return Outcome.ACCEPTED
                if slope <= (2 * rho - 1) * slope0:  # what (1.4) says of a quadratic
                    return Outcome.APPROXIMATE
            high = alpha, f, slope
        elif lowered or drowned:
            previous, low = low, (alpha, f, slope)
        else:
            high = alpha, f, slope
        if high is None:
            guess = _estimate(previous, low, noise)
            alpha = (
                min(max(guess, 1.1 * alpha), 100 * reach * alpha)
                if guess > alpha
                else reach * alpha
            )
            reach *= 4
            continue
        width = high[0] - low[0]
        if width <= 4 * EPS * high[0] or high[0] < 1e-300:
            break
        alpha = _inside(low, high, noise, margin, slow=2 * width > older_width)
        if not low[0]:
            margin = max(margin / 10, 1e-12)  # the first trial may be wrong by many decades
        older_width, last_width = last_width, width
    return Outcome.FAILED


def _estimate(p: Point, q: Point, noise: float | None) -> float:
    """The cubic's minimiser, or the secant's zero if the two values differ by little but noise."""
    if noise is not None and abs(p[1] - q[1]) <= 16 * noise:
        return secant(p, q)
    return cubic(p, q)


def _inside(low: Point, high: Point, noise: float | None, margin: float, slow: bool) -> float:
    """The next trial within the bracket, clear of both ends."""
    a, b = low[0], high[0]
    width = b - a
    if high[1] == math.inf:
        return a + width / 2 if a else width * min(0.25, 25 * margin)
    guess = math.nan if slow and a else _estimate(low, high, noise)
    if high[1] - low[1] > -10 * width * low[2]:
        # So steep a rise is no cubic's, whose minimiser would stay too near to it.
        parabola = quadratic(low, b, high[1])
        if parabola < guess:
            guess = math.sqrt((guess - a) * (parabola - a)) + a
    if not a <= guess <= b:
        return math.sqrt(a) * math.sqrt(b) if b > 100 * a > 0 else a + width / 2
    return min(max(guess, a + (0.01 if a else margin) * width), b - 0.01 * width)


def armijo(rho: float, sigma: float, line: Line, alpha: float) -> Outcome:
    """Chen-Yang (4.2): the longest of alpha, sigma alpha, ... that lowers f enough."""
    f0, slope0, noise = line.f0, line.slope0, line.noise
    while alpha > 1e-300:
        f, slope = line.at(alpha)
        if f - f0 <= rho * alpha * slope0 and f < f0:
            return Outcome.ACCEPTED
        if f == f0 and slope == slope0:  # the step no longer moves x
            break
        drowned = noise is not None and abs(f - f0) <= noise
        if drowned and 0.9 * slope0 <= slope <= (2 * rho - 1) * slope0:
            return Outcome.APPROXIMATE
        alpha *= sigma
    return Outcome.FAILED
