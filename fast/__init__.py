"""The numpy fast path: the same methods in float64, with arithmetic of its own."""

from .driver import minimize
from .formula import direction

__all__ = ["direction", "minimize"]
