"""The arithmetic of the program under test, and the far longer one in which we judge it.

We judge in `decimal`: it has any precision and range, reads text exactly, and is written in C.
"""

import decimal
import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, TypeVar

from ....spec.errors import InputError
from ....spec.numbers import exact, whole

R = TypeVar("R")
ZERO, ONE, INFINITY = Decimal(0), Decimal(1), Decimal("inf")
MAX_DIGITS = 20_000
MAX_PATHS = 64

# Significand bits, and the exponents of the least normal number and of overflow.
_FORMATS = {
    "float16": (11, -14, 16),
    "bfloat16": (8, -126, 128),
    "float32": (24, -126, 128),
    "float64": (53, -1022, 1024),
}
_ALIASES = {"half": "float16", "single": "float32", "double": "float64"}


class Unbounded(ZeroDivisionError):
    """Rounding could give any result: a denominator could vanish, or a value overflow."""


@dataclass(frozen=True)
class Precision:
    """A binary floating-point format. Only the named ones have a limited range."""

    name: str
    bits: int
    exponents: tuple[int, int] | None = None

    @classmethod
    def read(cls, value: Any) -> "Precision":
        """From a name such as "float32", or a number of decimal digits as mpmath counts them."""
        if isinstance(value, Precision):
            return value
        text = str(getattr(value, "__name__", value)).strip().lower()
        text = _ALIASES.get(text, text).removesuffix(" digits")
        if text in _FORMATS:
            return cls(text, _FORMATS[text][0], _FORMATS[text][1:])
        if not (text.isdecimal() and len(text) < 9 and int(text) <= MAX_DIGITS):
            raise InputError(
                f"precision must be {', '.join(_FORMATS)} or a number of digits up to "
                f"{MAX_DIGITS}, not {value!r}"
            )
        digits = whole(text, "precision", 1)
        return cls(f"{digits} digits", round((digits + 1) * math.log2(10)))


class Machine:
    """What every ball of one computation shares: the rounding model, and the branch being tried.

    `stretch` is the range of the unknown factor in the length of d (see Ball), or None if
    nothing is known of it.
    """

    def __init__(self, precision: Precision, limited_range: bool = False) -> None:
        self.precision = precision
        # A distance found from inner products keeps half of their digits.
        self.digits = 2 * math.ceil(precision.bits * math.log10(2)) + 25
        with self.working():
            self.unit = Decimal(2) ** -precision.bits
            # An equivalent formula may spend a few operations where the printed one spends one.
            self.slip = 3 * self.unit
            self.tiny, self.huge = ZERO, INFINITY
            if limited_range and precision.exponents:
                self.tiny, self.huge = (Decimal(2) ** e for e in precision.exponents)
        self.stretch: tuple[Decimal, Decimal] | None = (ONE, ONE)
        self.doubts_everything = False  # to walk through all the branches of a formula
        self._flips: list[bool] = []
        self._asked = 0

    def working(self) -> AbstractContextManager[decimal.Context]:
        limits: dict[str, Any] = {"Emin": decimal.MIN_EMIN, "Emax": decimal.MAX_EMAX}
        traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
        return decimal.localcontext(
            decimal.Context(self.digits, decimal.ROUND_HALF_EVEN, traps=traps, **limits)
        )

    def doubt(self, exactly: bool) -> bool:
        """The outcome, on the current path, of a test that rounding could flip."""
        if self._asked == len(self._flips):
            self._flips.append(False)
        self._asked += 1
        return exactly != self._flips[self._asked - 1]

    def paths(self, compute: Callable[[], R]) -> Iterator[R | None]:
        """The result on each path through the doubtful tests, that of exact arithmetic first.

        None stands for a path with no bound, and for all those beyond MAX_PATHS.
        """
        flips: list[bool] = []
        for _ in range(MAX_PATHS):
            self._flips, self._asked = flips, 0
            try:
                yield compute()
            except ZeroDivisionError:
                yield None
            while flips and flips[-1]:
                flips.pop()
            if not flips:
                return
            flips[-1] = True
        yield None


def root(value: Decimal) -> Decimal:
    """The square root, by Newton's method: Decimal.sqrt is slow, and quadratic in the digits."""
    if value <= 0:
        return ZERO
    half, digits, wanted = value.adjusted() // 2, 15, decimal.getcontext().prec
    guess = Decimal(math.sqrt(value.scaleb(-2 * half))).scaleb(half)
    while digits < wanted:
        guess, digits = (guess + value / guess) / 2, 2 * digits
    return guess


def to_decimal(value: Any, name: str = "value") -> Decimal:
    """Any finite number, exactly or to the digits of the current context."""
    if isinstance(value, float) and math.isfinite(value):
        return +Decimal(value)
    if isinstance(value, Decimal) and value.is_finite():
        return value
    ratio = exact(value, name)
    return Decimal(ratio.numerator) / Decimal(ratio.denominator)
