"""What `debug` hands back."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from ....spec.records import Result
from .gradient import Mismatch
from .rerun import Rerun
from .shadow import Decision, Loss


class Cause(StrEnum):
    NOTHING_WRONG = "nothing-wrong"
    ROUNDING_IN_F = "rounding-in-f"
    CANCELLATION = "cancellation-in-direction"
    WRONG_GRADIENT = "wrong-gradient"
    METHOD = "method"
    UNBOUNDED = "unbounded"
    ACCUMULATED_ROUNDING = "accumulated-rounding"


TITLES = {
    Cause.NOTHING_WRONG: "nothing wrong",
    Cause.ROUNDING_IN_F: "rounding in f",
    Cause.CANCELLATION: "cancellation in the direction",
    Cause.WRONG_GRADIENT: "a wrong gradient",
    Cause.METHOD: "the method itself",
    Cause.UNBOUNDED: "an unbounded function",
    Cause.ACCUMULATED_ROUNDING: "rounding that builds up over many steps",
}


@dataclass(frozen=True)
class Finding:
    """A cause. It is not `confirmed` if the experiment that would test it could not be finished."""

    cause: Cause
    evidence: tuple[str, ...]
    advice: str = ""
    confirmed: bool = True
    mismatches: tuple[Mismatch, ...] = ()


@dataclass(frozen=True, repr=False)
class Report:
    """The cause of a run's failure, with its evidence.

    `result` and `history` (f and max abs g at each iterate) are the float64 run's. `steps` has
    the digits lost at each iterate that was shadowed. `limits` says what could not be done.
    """

    problem: str
    cause: Cause
    evidence: tuple[str, ...]
    advice: str
    confirmed: bool
    mismatches: tuple[Mismatch, ...]
    limits: tuple[str, ...]
    digits: int
    result: Result
    history: list[tuple[float, float]]
    steps: list[Loss]
    rerun: Rerun | None

    @property
    def component(self) -> int | None:
        """The first wrong component of the gradient, counting from 0."""
        return self.mismatches[0].component if self.mismatches else None

    @property
    def first_decision(self) -> Decision | None:
        """The first test, among the shadowed steps, whose outcome rounding changed."""
        return next((step.decisions[0] for step in self.steps if step.decisions), None)

    @property
    def headline(self) -> str:
        named = "" if self.component is None else f", in component g[{self.component}]"
        return f"{TITLES[self.cause]}{named}{'' if self.confirmed else ' (not confirmed)'}"

    def __repr__(self) -> str:
        return f"<Report on {self.problem}: {self.headline}>"

    def __str__(self) -> str:
        parts = f"Cause: {self.headline}.", *self.evidence, self.advice, *self.limits
        return "\n".join(filter(None, parts))

    def record(self) -> dict[str, Any]:
        """As `tercet debug --json` prints it."""
        result, again, first = self.result, self.rerun, self.first_decision
        return {
            "problem": self.problem,
            "method": result.method,
            "n": len(result.x),
            "digits": self.digits,
            "cause": self.cause.value,
            "confirmed": self.confirmed,
            "component": self.component,
            "evidence": self.evidence,
            "advice": self.advice or None,
            "limits": self.limits,
            "mismatches": [asdict(mismatch) for mismatch in self.mismatches],
            "float64": {"status": result.status.value, "nit": result.nit, "fun": result.fun},
            "rerun": again and {"start": again.start, "status": again.status, "nit": again.nit},
            "first_decision": first and asdict(first),
            "steps": [
                {
                    "k": step.k,
                    "digits_lost": {name: getattr(step, name) for name in QUANTITIES},
                    "decisions": [decision.test for decision in step.decisions],
                }
                for step in self.steps
            ],
        }


QUANTITIES = ("f", "g", "decrease", "direction")
