"""The mpmath reference: each method as printed, at any precision."""

from .driver import minimize
from .formula import direction

__all__ = ["direction", "minimize"]
