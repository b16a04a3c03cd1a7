"""Line searches. Each sees only phi(alpha) and its slope, and ends on the step that it chooses."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from mpmath import mp

from ...spec.errors import InputError
from ...spec.records import Outcome
from ...spec.settings import Settings
from ..line import Line
from ..precision import to_mpf
from .andrei import andrei
from .exact import exact
from .hager_zhang import HagerZhang
from .wolfe import armijo, wolfe

Search: TypeAlias = Callable[[Line, Any], Outcome]


def line_search(settings: Settings) -> Search:
    """The search of one run, as a function of the line and the first trial step."""
    if callable(settings.line_search):
        return partial(_scripted, settings.line_search)
    constants = to_mpf(settings.rho), to_mpf(settings.sigma)
    searches: dict[str, Search] = {
        "wolfe": partial(wolfe, *constants, False),
        "strong-wolfe": partial(wolfe, *constants, True),
        "armijo": partial(armijo, *constants),
        "exact": exact,
        "andrei": partial(andrei, *constants),
        "hager-zhang": HagerZhang(*constants),
    }
    return searches[settings.line_search]


def _scripted(choose: Callable[..., Any], line: Line, trial: Any) -> Outcome:
    alpha = to_mpf(choose(line, trial), "the step that line_search returns")
    if alpha <= 0:
        raise InputError(f"line_search must return a positive step length, not {alpha}")
    return Outcome.ACCEPTED if line.point(alpha).f < mp.inf else Outcome.FAILED
