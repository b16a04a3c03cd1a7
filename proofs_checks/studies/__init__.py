"""Repeats the papers' experiments. `study` is the entry point; the rest is internal."""

from .conduct import Study, study

__all__ = ["Study", "study"]
