"""Can a denominator vanish, or a root have no value?"""

from collections.abc import Iterator

from ..prover import printing
from ..prover.certificate import Outcome
from . import hunt, wording
from .cases import open_cases
from .report import Finding
from .subject import Subject
from .survey import Survey, Trial

_ID = "well-defined"


def _undefined(trial: Trial) -> bool:
    return trial.new is None


def findings(survey: Survey) -> Iterator[Finding]:
    subject = survey.subject
    found = hunt.witness(survey, _undefined)
    if found is None:
        attempt = subject.prove(lambda step: subject(step) is not None, total=True, part=0.5)
        if attempt:
            yield wording.proved(_ID, "The hypotheses keep every denominator from 0", attempt)
            return
        with survey.clock.share(0.6):
            found = hunt.harder(survey, _undefined)
    places = _places(subject)
    listed = f"Not ruled out: {'; '.join(places)}. " if places else ""
    if found is not None:
        at = f" ({found.where})" if found.where else ""
        text = f"{listed}d+ has no value at this step{at}"
        yield wording.refuted(_ID, text, found, undefined_where=places)
    else:
        text, count = f"{listed}No such step came up", len(survey.tested)
        yield wording.observed(_ID, text, count, attempt, undefined_where=places)


def _places(subject: Subject) -> list[str]:
    """The last condition of each case without a value that was not shown to be impossible."""
    cases = None
    with subject.clock.enforce(0.7):
        cases = open_cases(subject, subject, Outcome.UNDEFINED)
    texts = (printing.show_fact(refuter.space, case.forks[-1]) for refuter, case in cases or ())
    return [text for text in dict.fromkeys(texts) if len(text) < 200]
