"""Proofs about a step, made by running its code on symbols, and sound arithmetic for witnesses."""

from . import hypotheses
from .enclosure import Enclosure, exact_step
from .hypotheses import equal
from .proof import Proof, prove
from .real import Undecided
from .recheck import InvalidCertificate

__all__ = [
    "Enclosure",
    "InvalidCertificate",
    "Proof",
    "Undecided",
    "equal",
    "exact_step",
    "hypotheses",
    "prove",
]
