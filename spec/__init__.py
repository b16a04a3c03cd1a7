"""What both sides share, with no arithmetic: catalogues, settings, records and errors."""

from .errors import InputError, PrecisionWarning, RuleError, TercetError, UndefinedDirection
from .methods import METHODS, Method
from .papers import PAPERS, Paper
from .records import Direction, Iterate, Memory, Result, Status

__all__ = [
    "METHODS",
    "PAPERS",
    "Direction",
    "InputError",
    "Iterate",
    "Memory",
    "Method",
    "Paper",
    "PrecisionWarning",
    "Result",
    "RuleError",
    "Status",
    "TercetError",
    "UndefinedDirection",
]
