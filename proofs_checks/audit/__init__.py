"""Puts any formula through the checks that the four papers' methods get."""

from .report import Finding, Report
from .runner import audit

__all__ = ["Finding", "Report", "audit"]
