"""Explains a failing float64 run, by repeating its steps at high precision."""

from .report import Cause, Report
from .session import debug

__all__ = ["Cause", "Report", "debug"]
