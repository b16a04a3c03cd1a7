"""Hunts for a step that breaks a claim, and shrinks it to numbers that a reader can check."""

import tempfile
from collections.abc import Callable, Iterable
from fractions import Fraction

from ..prover.real import Doubt
from . import points
from .minimise import Measure, lowest
from .survey import Survey, Trial

Test = Callable[[Trial], bool]

_MORE_TRIALS, _EXAMPLES = 600, 200


def surely(test: Test, trial: Trial | None) -> bool:
    try:
        return trial is not None and bool(test(trial))
    except (Doubt, ZeroDivisionError):
        return False


def witness(survey: Survey, breaks: Test, trials: Iterable[Trial] | None = None) -> Trial | None:
    """The first of the trials that breaks the claim, shrunk. One off all borders is preferred."""
    tied = None
    for trial in survey.trials if trials is None else trials:
        try:
            broken = breaks(trial)
        except (Doubt, ZeroDivisionError):
            continue
        survey.note_tested(trial)
        if broken and survey.firm(trial):
            return _shrink(survey, trial, lambda t: breaks(t) and survey.firm(t))
        if broken:
            tied = tied or trial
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
    """Branches not yet entered, more random steps, minimisation of a measure, and hypothesis."""
    found = witness(survey, breaks, survey.other_answers(tries=16))
    found = found or witness(survey, breaks, survey.draw(_MORE_TRIALS))
    if found is None and measure is not None:
        found = witness(survey, breaks, [trial for _, trial in lowest(survey, measure, 1200)])
    return found or witness(survey, breaks, _by_hypothesis(survey))


def _by_hypothesis(survey: Survey) -> list[Trial]:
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
            trial = None if faults or survey.clock.late() else survey.run(point)
            found.extend([trial] if trial else [])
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
