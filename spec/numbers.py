"""Reads a user's number exactly, whatever its type."""

import operator
import re
from fractions import Fraction
from typing import Any

from .errors import InputError

# Fraction("1e999999999") would fill the memory before it failed.
_HUGE_EXPONENT = re.compile(r"[eE][+-]?0*[1-9]\d{6}")


def exact(value: Any, name: str) -> Fraction:
    """The exact value of an int, float, str, Fraction, Decimal, numpy scalar or mpf."""
    if isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value!r}")
    if isinstance(value, complex) or hasattr(value, "_mpc_"):
        raise InputError(f"{name} must be real, not complex: {value}")
    if isinstance(value, str) and _HUGE_EXPONENT.search(value):
        raise InputError(f"{name} has an exponent of more than six digits")
    try:
        if hasattr(value, "_mpf_"):
            sign, mantissa, exponent, _ = value._mpf_
            if not mantissa and exponent:
                raise ValueError
            return Fraction((-1) ** sign * int(mantissa)) * Fraction(2) ** int(exponent)
        if hasattr(value, "as_integer_ratio"):
            return Fraction(*map(int, value.as_integer_ratio()))
        return Fraction(value) if isinstance(value, str) else Fraction(operator.index(value))
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"{name} must be a finite real number, not {value!r}") from None


def whole(value: Any, name: str, least: int) -> int:
    """A count; 1e4 is as good as 10000."""
    number = exact(value, name)
    if number.denominator != 1 or number < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return number.numerator
