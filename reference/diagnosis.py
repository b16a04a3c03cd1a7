"""Compares a line's values with its slopes, to tell a wrong gradient from a noisy f."""

from typing import Any

from mpmath import mp

from ..spec.records import Status, Stop
from .line import Line, Point, rounding


def predicted(line: Line, point: Point) -> Any:
    """The change in f up to this point, by the trapezoid rule on the slopes."""
    return point.alpha * (line.slope0 + point.slope) / 2


def examine(line: Line, alpha: Any, f_size: Any) -> Any:
    """Return the noise found in f, or stop the run if the gradient is wrong.

    Over ever shorter steps, once the slope hardly changes, the change in f should match the
    slope's prediction. Noise misses it erratically; a wrong gradient by the same ratio each time,
    down to the shortest step: over long ones a ripple on f can average out and look the same.
    """
    noise, ratios, wrong = mp.zero, list[Any](), None
    for power in range(1, 25):
        point = line.point(alpha / 8**power)
        if not 10 * abs(point.slope / line.slope0 - 1) <= 1:
            ratios.clear()
            continue
        change, expected = point.f - line.f0, predicted(line, point)
        ratio = change / expected
        if 50 * abs(ratio - 1) <= 1:
            return noise
        noise = max(noise, abs(change - expected))
        if not change or max(abs(change), -expected) <= 16 * rounding(f_size):
            break
        ratios.append(ratio)
        steady = len(ratios) >= 3 and all(20 * abs(r / ratio - 1) <= 1 for r in ratios[-3:])
        if steady and 20 * abs(ratio - 1) > 1:
            wrong = wrong or ratio
    if wrong:
        times = mp.nstr(wrong, 3).removesuffix(".0")
        raise Stop(Status.WRONG_GRADIENT, f"f changes {times} times as fast as g says")
    return noise
