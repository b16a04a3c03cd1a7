"""The branches of a rule that a step may be able to take, on symbols."""

from collections.abc import Callable
from typing import Any

from ...reference.step import Step
from ..prover.certificate import Case, Outcome
from ..prover.contradict import Refuter
from ..prover.proof import conjunction, countdown
from ..prover.real import Doubt
from ..prover.space import Space
from ..prover.symbolic import explore
from .subject import Subject


def open_cases(
    subject: Subject, code: Callable[[Step[Any]], Any], outcome: Outcome, part: float
) -> list[tuple[Space, Case]] | None:
    """The cases with that outcome that were not shown impossible, or None if time ran out."""
    found, assume = [], conjunction(subject.setting.holds)
    with subject.clock.enforce(part):
        tick = countdown(subject.clock.left)
        try:
            for situation in subject.situations:
                space = Space(memory=situation == "memory", values=situation == "values")
                refuter = Refuter(space, tick)
                for case in explore(space, assume, lambda step, _: code(step), tick):
                    if case.outcome is outcome and not refuter.contradiction(case.facts, rounds=1):
                        found.append((space, case))
        except Doubt:
            return None
        return found
    return None
