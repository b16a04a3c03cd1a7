"""The ledger: every numbered statement of the four papers, and a check that decides it."""

from .ledger import Entry, verify
from .model import Verdict

__all__ = ["Entry", "Verdict", "verify"]
