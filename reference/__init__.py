"""The mpmath reference: each method as printed, at any precision."""

from .formula import direction

__all__ = ["direction"]
