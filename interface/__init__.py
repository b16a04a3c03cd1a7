"""tercet: the verified reference implementation of three-term conjugate gradient methods.

Everything loads on first use, so that `import tercet.fast` pulls in neither mpmath nor sympy.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import fast, problems, reference, testing
    from .fast import minimize
    from .scipy_adapter import scipy_method
    from .spec import InputError, PrecisionWarning, Result, Status, TercetError, UndefinedDirection

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "PrecisionWarning",
    "Result",
    "Status",
    "TercetError",
    "UndefinedDirection",
    "fast",
    "minimize",
    "problems",
    "reference",
    "scipy_method",
    "testing",
]

_MODULES = ("fast", "problems", "reference", "testing")
_HOMES = {"minimize": "fast", "scipy_method": "scipy_adapter"}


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
