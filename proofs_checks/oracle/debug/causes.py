"""Weighs the evidence of the shadow, the probes and the rerun, and names a cause."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ....spec.errors import InputError
from ....spec.records import Status
from ....spec.settings import Settings
from . import probes
from .gradient import MOST_NAMED, Mismatch, mismatches
from .objective import Clock, Objective, largest, scales
from .probes import shown
from .report import Cause, Finding
from .rerun import Rerun, rerun
from .shadow import Loss, shadow, size_of_gradient
from .watching import TAIL, Watched

_RUINED = 14  # digits lost, of 16: the line search needs the rest
_SPOILED = 12  # a direction with four digits left no longer keeps its conjugacy
_GROSS = 1e-4  # a relative error in the gradient that no difference quotient has

_ADVICE = {
    Cause.ROUNDING_IN_F: "Rewrite f and g without large terms that cancel or overflow, shift and "
    "scale x, ask for a larger gtol, or solve with --digits.",
    Cause.CANCELLATION: "Rearrange the formula, rescale f or x, or choose another method.",
    Cause.WRONG_GRADIENT: "Correct the gradient, or f: no solver can work while they disagree.",
    Cause.UNBOUNDED: "There is no minimum to find that way. Look for a wrong sign or a missing term.",
    Cause.ACCUMULATED_ROUNDING: "Allow more iterations, or scale the variables to improve the "
    "conditioning.",
}


class Inquiry:
    """The study of one float64 run. `shadowed` is False if n is too large for even one step."""

    def __init__(
        self,
        objective: Objective,
        run: Watched,
        settings: Settings,
        options: Mapping[str, Any],
        clock: Clock,
        shadowed: bool,
    ) -> None:
        self._objective, self._run, self._settings = objective, run, settings
        self._options, self._clock, self._shadowed = options, clock, shadowed
        self._status = run.result.status
        self._remarks: list[str] = []
        self.rerun: Rerun | None = None

    @cached_property
    def losses(self) -> list[Loss]:
        if not self._shadowed:
            return []
        return shadow(self._objective, self._run, self._settings, self._clock.share(0.4))

    def finding(self) -> Finding:
        found = self._at_the_start() or self._wrong_gradient() or self._unbounded()
        found = found or (
            self._after_success() if self._run.result.success else self._after_failure()
        )
        evidence, advice = (
            (*found.evidence, *self._remarks),
            found.advice or _ADVICE.get(found.cause, ""),
        )
        return Finding(found.cause, evidence, advice, found.confirmed, found.mismatches)

    def _at_the_start(self) -> Finding | None:
        x0 = self._run.frames[0].row.x
        if self._objective.in_float64(x0):
            return None
        if (value := self._objective.best(x0)) is None:
            raise InputError("f or its gradient is not finite at x0; choose another start point")
        sizes = f"f is {shown(value[0])} and max abs g is {shown(largest(value[1]))}"
        evidence = f"At x0 float64 gives an infinity or a NaN, where at high precision {sizes}."
        return Finding(Cause.ROUNDING_IN_F, (evidence,))

    def _wrong_gradient(self) -> Finding | None:
        x0, end = self._run.frames[0].row.x, self._run.result.x
        # Start points are often so regular that an error, such as a wrong index, cannot show.
        near = x0 + scales(x0) * np.random.default_rng(1).uniform(-0.1, 0.1, len(x0))
        harmful = max(float(self._settings.gtol), largest(self._run.result.jac) / 10)
        clock, slight = self._clock.share(0.3), list[Mismatch]()
        for x, where in ((x0, "at x0"), (near, "near x0"), (end, "at the last point")):
            found = mismatches(self._objective, x, where, clock)
            slight += found
            matter = [
                m
                for m in found
                if m.relative > _GROSS or (x is end and abs(m.given - m.true) > harmful)
            ]
            if matter:
                return Finding(Cause.WRONG_GRADIENT, _told(matter), mismatches=tuple(matter))
        if slight:
            worst = max(slight, key=lambda mismatch: mismatch.relative)
            self._remarks.append(
                f"The gradient is only approximate: g[{worst.component}] is off by a relative "
                f"{worst.relative:.0e} {worst.where}. That is too little to matter here."
            )
        return None

    def _unbounded(self) -> Finding | None:
        objective, run = self._objective, self._run
        seen = probes.endless_fall(objective, run) or probes.pole(objective, run)
        if seen and run.result.success:
            self._remarks.append("The gradient test held only because f flattens out.")
        return Finding(Cause.UNBOUNDED, (seen,), confirmed=bool(objective.long)) if seen else None

    def _after_success(self) -> Finding:
        result, settings = self._run.result, self._settings
        value = self._objective.precisely(result.x) if self._objective.long else None
        size = size_of_gradient(value[1] if value else result.jac, settings)
        if size > 2 * float(settings.gtol):
            evidence = (
                f"The run stopped on a gradient of {shown(size_of_gradient(result.jac, settings))}, "
                f"but the true gradient there is {shown(size)}: the success is false."
            )
            return Finding(Cause.ROUNDING_IN_F, (evidence,))
        if seen := self._spoiled_directions():
            return Finding(Cause.CANCELLATION, (seen, "The run converged in spite of that."))
        checked = "at high precision too" if value else "in float64"
        evidence = f"The gradient agrees with f, and the gradient test holds {checked}."
        return Finding(Cause.NOTHING_WRONG, (evidence,))

    def _after_failure(self) -> Finding:
        objective, run = self._objective, self._run
        if seen := probes.kink(objective, run):
            advice = "Conjugate gradient methods need a smooth f at any precision. Smooth it."
            return Finding(Cause.METHOD, (seen,), advice, confirmed=bool(objective.long))
        in_direction, in_f = self._spoiled_directions() or self._fatal_direction(), self._drowned()
        if objective.long:
            self.rerun = rerun(objective, run, self._settings, self._options, self._clock)
        again = self.rerun
        status, told = (again.status, (again.sentence,)) if again else (None, ())
        if status is Status.UNBOUNDED or (self._status is Status.UNBOUNDED and status is None):
            fell = f"In float64 f fell to {shown(run.result.fun)}."
            return Finding(Cause.UNBOUNDED, (fell, *told), confirmed=status is not None)
        further = bool(again and (status is Status.CONVERGED or self._outran(again)))
        if (in_direction or in_f) and (further or status is None):
            cause = Cause.CANCELLATION if in_direction else Cause.ROUNDING_IN_F
            seen_all = [in_direction] if in_direction else in_f
            return Finding(cause, (*seen_all, *told), confirmed=further)
        if status is Status.CONVERGED and self._status not in _CHOSEN_STOPS:
            calm = "No single shadowed step loses enough digits to explain the failure."
            return Finding(Cause.ACCUMULATED_ROUNDING, (calm, *told))
        return self._the_method(told, confirmed=status is not None)

    def _outran(self, again: Rerun) -> bool:
        """Did it get past the point where float64 failed, whatever became of it later?"""
        history = self._run.history
        if again.least_gradient < min(size for _, size in history) / 100:
            return True
        lower = bool(again.history) and again.history[-1][0] < min(f for f, _ in history)
        went_on = again.status in (Status.MAXITER, None) and again.nit > 2 * len(history)
        return lower and went_on

    def _the_method(self, told: tuple[str, ...], confirmed: bool) -> Finding:
        status, last = self._status, self.losses[-1] if self.losses else None
        evidence, advice = [], "Try another method or line search, or scale the variables."
        if status in (Status.UPHILL, Status.UNDEFINED) and last and not last.decisions:
            evidence.append(f"From the same state, d_{last.k} is {status} at high precision too.")
            advice, confirmed = "Without --as-printed, the run restarts there and goes on.", True
        elif status is Status.SMALL_CHANGE:
            evidence.append("The paper's test on the change in f holds far from a minimum.")
            advice = "Without --as-printed, only the gradient test ends a run."
        elif status is Status.MAXITER:
            advice = "Allow more iterations, try another method, or scale the variables."
        if not evidence and not confirmed:
            evidence.append("The gradient agrees with f, and no loss of digits was found to blame.")
        return Finding(Cause.METHOD, (*evidence, *told), advice, confirmed)

    def _spoiled_directions(self) -> str | None:
        lost = [loss.direction for loss in self.losses if loss.direction is not None]
        spoiled = sum(digits >= _SPOILED for digits in lost)
        if spoiled < max(3, len(lost) / 4):
            return None
        return (
            f"From exact inputs, the formula loses {_SPOILED} or more of its 16 digits in "
            f"{spoiled} of the {len(lost)} directions compared."
        )

    def _fatal_direction(self) -> str | None:
        """A run with no guards can end on one bad direction."""
        for loss in reversed(self.losses[-2:] if self._status is not Status.MAXITER else []):
            if changed := [decision for decision in loss.decisions if decision.on_direction]:
                test = changed[0]
                return (
                    f"At k = {loss.k}, from the same inputs, {test.test}: {test.float64} in "
                    f"float64, {test.precise} at high precision."
                )
            if (loss.direction or 0) >= _RUINED:
                return f"From exact inputs, d_{loss.k} loses {loss.direction:.0f} of its 16 digits."
        return None

    def _drowned(self) -> list[str]:
        """Signs that the values of f and g were too rough for the last steps."""
        objective, run, tail = self._objective, self._run, self.losses[-TAIL:]
        seen = [probes.coarse_grid(objective, run)]
        if not objective.long:
            return list(filter(None, [*seen, probes.unresolved_fall(objective, run)]))
        for name, what in (("g", "the gradient"), ("decrease", "the change in f"), ("f", "f")):
            worst = max(tail, key=lambda loss: getattr(loss, name) or 0)
            # A guarded search lets slopes stand in for f, and f itself may be near 0.
            coped = name != "g" and self._status is Status.MAXITER and self._settings.guarded
            if (getattr(worst, name) or 0) >= _RUINED and not (coped and not self._limping()):
                lost = getattr(worst, name)
                seen.append(f"At k = {worst.k}, {what} has lost {lost:.0f} of its 16 digits.")
        if any("finite" in decision.test for loss in tail for decision in loss.decisions):
            seen.append("float64 gives an infinity or a NaN where the true f and g are moderate.")
        return list(filter(None, seen))

    def _limping(self) -> bool:
        return self._run.result.guards.get("search-failed", 0) > self._run.result.nit / 10


# The algorithm itself chose to stop, so another path that happens to converge does not clear it.
_CHOSEN_STOPS = (Status.UPHILL, Status.UNDEFINED, Status.SMALL_CHANGE)


def _told(found: list[Mismatch]) -> tuple[str, ...]:
    first = found[0]
    lines = [
        f"g[{first.component}] (counting from 0) is {first.given:.10g} {first.where}, but the "
        f"slope of f is {first.true:.10g}{_hint(found)}."
    ]
    if len(found) > 1:
        others = ", ".join(f"g[{m.component}]" for m in found[1:MOST_NAMED])
        lines.append(f"Also wrong there: {others}{' and more' * (len(found) > MOST_NAMED)}.")
    return tuple(lines)


def _hint(found: list[Mismatch]) -> str:
    if not all(mismatch.true and mismatch.given for mismatch in found):
        return ""
    ratios = [mismatch.given / mismatch.true for mismatch in found]
    simple = round(ratios[0] * 12) / 12
    if simple in (0, 1) or any(abs(ratio / simple - 1) > 1e-6 for ratio in ratios):
        return ""
    return (
        ": the sign is wrong" if simple == -1 else f": it is {simple:.4g} times what it should be"
    )
