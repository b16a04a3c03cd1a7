"""Line searches. Each sees only phi(alpha) and its slope, and ends on the step that it chooses."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from ...spec.errors import InputError
from ...spec.records import Outcome
from ...spec.settings import Settings
from ..formula import to_float
from ..line import Line
from .andrei import andrei
from .exact import exact
from .hager_zhang import HagerZhang
from .wolfe import armijo, wolfe

Search: TypeAlias = Callable[[Line, float], Outcome]


def line_search(settings: Settings) -> Search:
    """The search of one run, as a function of the line and the first trial step."""
    name = settings.line_search
    rho, sigma = to_float(settings.rho, "rho"), to_float(settings.sigma, "sigma")
    if callable(name):
        return partial(_scripted, name)
    if name in ("wolfe", "strong-wolfe"):
        return partial(wolfe, rho, sigma, name == "strong-wolfe")
    if name == "hager-zhang":
        return HagerZhang(rho, sigma)
    return exact if name == "exact" else partial(armijo if name == "armijo" else andrei, rho, sigma)


def _scripted(choose: Callable[..., Any], line: Line, trial: float) -> Outcome:
    alpha = float(choose(line, trial))
    if not 0 < alpha < math.inf:
        raise InputError(f"line_search must return a positive step length, not {alpha}")
    return Outcome.ACCEPTED if line.at(alpha)[0] < math.inf else Outcome.FAILED
