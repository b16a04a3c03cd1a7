from .proofs_checks.oracle.testing.strategies import *
from .proofs_checks.oracle.vectors.state import State
