"""What `check` hands back."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from typing import Any, Literal


@dataclass(frozen=True)
class Deviation:
    """The first thing that is wrong: the direction d_k, the update of x, or a Wolfe condition.

    `error` and `tolerance` are relative. `weights` gives, for each vector of the formula, its
    coefficient in the expected direction and in the one found. Where the trace has iterates
    only, `found` is the step, scaled to compare with `expected`.
    """

    k: int
    kind: Literal["direction", "update", "wolfe"]
    expected: tuple[Decimal, ...] = field(repr=False)
    found: tuple[Decimal, ...] = field(repr=False)
    error: Decimal
    tolerance: Decimal
    weights: Mapping[str, tuple[Decimal, Decimal]] = field(default_factory=dict)


@dataclass
class Report:
    """True only if the verdict is "conforms".

    `matches` lists the methods that fit every step, and `parameters` the values with which they
    do. Of the directions after the first, `checked` could have shown an error of 1% and did not,
    `restarts` were rightly -g, and rounding left `unjudged` too open to count. `resolution` is
    the least relative error that any step could have shown.
    """

    verdict: Literal["conforms", "deviates", "undecided"]
    diagnosis: str
    first_deviation: int | None = None
    matches: list[str] = field(default_factory=list)
    method: str | None = None
    parameters: dict[str, dict[str, str]] = field(default_factory=dict)
    deviation: Deviation | None = None
    checked: int = 0
    restarts: int = 0
    unjudged: int = 0
    resolution: float | None = None
    branches: list[str] = field(default_factory=list)
    untested_branches: list[str] = field(default_factory=list)
    n: int = 0
    rows: int = 0
    columns: list[str] = field(default_factory=list)
    precision: str = ""
    digits: int = 0
    notes: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.verdict == "conforms"

    def as_dict(self) -> dict[str, Any]:
        """As `tercet check --json` prints it. Long numbers are strings, to keep their digits."""
        record = asdict(self)
        if found := self.deviation:
            digits = max(self.digits, 17)
            record["deviation"] |= {
                "expected": [short(value, digits) for value in found.expected],
                "found": [short(value, digits) for value in found.found],
                "error": float(found.error),
                "tolerance": float(found.tolerance),
                "weights": {
                    name: {"expected": short(pair[0], digits), "found": short(pair[1], digits)}
                    for name, pair in found.weights.items()
                },
            }
        return record


def short(value: Decimal, digits: int = 6) -> str:
    """At most `digits` significant digits, and no trailing zeros."""
    if not value:
        return "0"
    mantissa, mark, exponent = f"{value:.{digits}g}".partition("e")
    if -7 < value.adjusted() < -4:  # Decimal writes these out in full
        mantissa, mark, exponent = f"{value:.{digits - 1}e}".partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + mark + exponent


def listed(words: Iterable[str], joiner: str = "and") -> str:
    *most, last = words
    return f"{', '.join(most)} {joiner} {last}" if most else last
