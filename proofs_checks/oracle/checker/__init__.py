"""Judges the trace of another program's run, step by step, and names its mistake."""

from .checking import check
from .report import Deviation, Report
from .single_steps import diagnose_steps

__all__ = ["Deviation", "Report", "check", "diagnose_steps"]
