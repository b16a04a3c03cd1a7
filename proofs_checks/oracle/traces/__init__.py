"""Reads and writes the trace of a run."""

from .writer import trace_writer, write_trace

__all__ = ["trace_writer", "write_trace"]
