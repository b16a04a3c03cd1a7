"""How far rounding can move a direction: the reference's own code, run on balls."""

from .agreement import Agreement, Bound, agrees, bound
from .step import Candidate

__all__ = ["Agreement", "Bound", "Candidate", "agrees", "bound"]
