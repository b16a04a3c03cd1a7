"""tercet: the verified reference implementation of three-term conjugate gradient methods.

Everything loads on first use, so that `import tercet.fast` pulls in neither mpmath nor sympy.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import fast, problems, reference, testing
    from .fast import minimize
    from .proofs_checks.audit import audit
    from .proofs_checks.claims import verify
    from .proofs_checks.oracle.checker import check
    from .proofs_checks.oracle.debug import debug
    from .proofs_checks.oracle.traces import trace_writer, write_trace
    from .proofs_checks.studies import study
    from .scipy_adapter import scipy_method
    from .spec import (
        InputError,
        Memory,
        PrecisionWarning,
        Result,
        Status,
        TercetError,
        UndefinedDirection,
    )

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Memory",
    "PrecisionWarning",
    "Result",
    "Status",
    "TercetError",
    "UndefinedDirection",
    "audit",
    "check",
    "debug",
    "fast",
    "minimize",
    "problems",
    "reference",
    "scipy_method",
    "study",
    "testing",
    "trace_writer",
    "verify",
    "write_trace",
]

_MODULES = ("fast", "problems", "reference", "testing")
_HOMES = {
    "audit": "proofs_checks.audit",
    "check": "proofs_checks.oracle.checker",
    "debug": "proofs_checks.oracle.debug",
    "minimize": "fast",
    "scipy_method": "scipy_adapter",
    "study": "proofs_checks.studies",
    "trace_writer": "proofs_checks.oracle.traces",
    "verify": "proofs_checks.claims",
    "write_trace": "proofs_checks.oracle.traces",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in _MODULES:
        return importlib.import_module(f".{name}", __name__)
    home = importlib.import_module(f".{_HOMES.get(name, 'spec')}", __name__)
    globals()[name] = getattr(home, name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
