"""Test functions, each written once for float64 and mpmath.

>>> from tercet import problems
>>> p = problems.get("cutest/tridia", n=100)
>>> f, g = p.fg(p.x0)
"""

from .catalogue import get, names, unavailable
from .definition import Sizes
from .loading import load
from .problem import Problem

__all__ = ["Problem", "Sizes", "get", "load", "names", "unavailable"]
