"""For other people's test suites: an assertion, hypothesis strategies, and a trace recorder."""

from .proofs_checks.oracle.testing.matching import assert_direction_matches
from .proofs_checks.oracle.testing.recorder import Recorder
from .proofs_checks.oracle.testing.strategies import (
    DEGENERATE_SHAPES,
    SHAPES,
    Quadratic,
    quadratics,
    steps,
)
from .proofs_checks.oracle.vectors.state import State

__all__ = [
    "DEGENERATE_SHAPES",
    "SHAPES",
    "Quadratic",
    "Recorder",
    "State",
    "assert_direction_matches",
    "quadratics",
    "steps",
]
