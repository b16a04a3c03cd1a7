"""Hunts for a step that breaks a claim, and shrinks it to numbers that a reader can check."""

import tempfile
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from ..prover.real import Doubt
from . import points
from .survey import Survey, Trial

Test = Callable[[Trial], bool]
Measure = Callable[[Trial], Any]  # an Enclosure, or None where it does not apply

_MORE_TRIALS, _EXAMPLES, _STARTS = 600, 200, 5


def surely(test: Test, trial: Trial | None) -> bool:
    try:
        return trial is not None and bool(test(trial))
    except (Doubt, ZeroDivisionError):
        return False


def witness(survey: Survey, breaks: Test, trials: Iterable[Trial] | None = None) -> Trial | None:
    """The first of the trials that breaks the claim, shrunk. One off all borders is preferred."""
    tied = None
    for trial in survey.trials if trials is None else trials:
        if surely(breaks, trial):
            if not trial.tied:
                return _shrink(survey, trial, lambda t: not t.tied and breaks(t))
            tied = tied or trial
        if survey.clock.late():
            break
    return tied and _shrink(survey, tied, breaks)


def _shrink(survey: Survey, trial: Trial, breaks: Test) -> Trial:
    improved = True
    while improved and not survey.clock.late():
        improved, least = False, points.complexity(trial.point)
        for point in points.simpler(trial.point):
            if points.complexity(point) < least:
                found = survey.run(point)
                if found is not None and surely(breaks, found):
                    trial, improved = found, True
                    break
    return trial


def harder(survey: Survey, breaks: Test, measure: Measure | None = None) -> Trial | None:
    """More random steps, then minimisation of a measure that falls below 0, then hypothesis."""
    found = witness(survey, breaks, survey.draw(_MORE_TRIALS))
    if found is None and measure is not None:
        found = witness(survey, breaks, [trial for _, trial in lowest(survey, measure, 1200)])
    return found or witness(survey, breaks, _by_hypothesis(survey, breaks))


def _value(measure: Measure, trial: Trial | None) -> Fraction | None:
    try:
        number = None if trial is None or trial.new is None else measure(trial)
    except (Doubt, ZeroDivisionError):
        return None
    return None if number is None else number.bounds[1]


def lowest(survey: Survey, measure: Measure, effort: int) -> list[tuple[Fraction, Trial]]:
    """Local minima of the measure, least first, from the best trial of each of a few branches."""
    rated = [(v, t) for t in survey.trials if (v := _value(measure, t)) is not None]
    rated.sort(key=lambda pair: pair[0])
    if not effort or not rated:
        return rated[:1]
    starts = list({trial.route: (value, trial) for value, trial in reversed(rated)}.values())
    starts = sorted(starts, key=lambda pair: pair[0])[: _STARTS - 2]
    # An extreme step may sit on a plateau, so two plain ones start as well.
    plain = [pair for pair in rated if points.complexity(pair[1].point)[0] < 40]
    starts += plain[:1] + plain[len(plain) // 3 :][:1]
    ends = [_descend(survey, measure, *start, effort // (2 * len(starts))) for start in starts]
    ends.sort(key=lambda pair: pair[0])
    return [_descend(survey, measure, *ends[0], effort // 2), *ends[1:]]


def _descend(
    survey: Survey, measure: Measure, least: Fraction, best: Trial, effort: int
) -> tuple[Fraction, Trial]:
    """A (1+1) evolution strategy. It needs no smoothness, and every value that it sees is exact."""
    move = None
    for _ in range(effort):
        if least < 0 or 0 < least < 1e-60 or survey.clock.late():
            break
        move = move or points.nudge(best.point, survey.chance)
        point = move(best.point)
        sane = point != best.point and all(not x or 1e-300 < abs(x) < 1e300 for x in point.values())
        trial = survey.run(point) if sane else None
        value = _value(measure, trial)
        if trial is None or value is None or value >= least:
            move = None
        else:
            if least - value < least / 10**9:  # repeating it would gain next to nothing
                move = None
            least, best = value, trial
    return least, best


def _by_hypothesis(survey: Survey, breaks: Test) -> list[Trial]:
    """hypothesis favours zeros, repeats and extremes, which uniform draws seldom make."""
    if survey.clock.late():
        return []
    import hypothesis
    from hypothesis import strategies
    from hypothesis.configuration import set_hypothesis_home_dir

    numbers = strategies.builds(
        lambda digits, power: digits * Fraction(10) ** power,
        strategies.integers(-100, 100),
        strategies.just(0) | strategies.integers(-12, 12) | strategies.integers(-150, 150),
    )
    found: list[Trial] = []
    faults: list[Exception] = []

    @hypothesis.settings(
        max_examples=_EXAMPLES,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(strategies.data())
    def search(data: strategies.DataObject) -> None:
        point = points.shaped(
            lambda: data.draw(numbers),
            lambda count: data.draw(strategies.integers(0, count - 1)),
            survey.subject.setting,
            data.draw(strategies.sampled_from(survey.subject.situations)),
        )
        try:
            trial = None if found or faults or survey.clock.late() else survey.run(point)
            found.extend([trial] if trial is not None and surely(breaks, trial) else [])
        except Exception as fault:  # the rule's own, which hypothesis would take for a find
            faults.append(fault)

    with tempfile.TemporaryDirectory() as scratch:  # or it leaves a folder in the user's
        set_hypothesis_home_dir(scratch)
        try:
            search()
        finally:
            set_hypothesis_home_dir(None)
    if faults:
        raise faults[0]
    return found
