"""Judges the trace of another program's run, step by step, and names its mistake."""

from .report import Deviation, Report
from .single_steps import diagnose_steps
from .verdict import check

__all__ = ["Deviation", "Report", "check", "diagnose_steps"]
