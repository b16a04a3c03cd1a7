"""One step along a direction: first trial, line search, acceleration, and their guards."""

from typing import Any

from mpmath import mp

from ..spec.hooks import Journal
from ..spec.records import Guard, Outcome, Status, Stop
from ..spec.settings import Settings
from .diagnosis import examine, predicted
from .line import Line, Survey, largest, rounding
from .objective import Value
from .schemes import acceleration
from .searches import line_search
from .searches.interpolation import misfit
from .step import RoundedStep
from .vector import MpVector

_MOST_FAILURES = 20  # of the search in a row, each of which still lowered f


class NoStep(Stop):
    """No step could be found along this direction."""

    def __init__(self, moved: bool) -> None:
        super().__init__(Status.SEARCH_FAILED if moved else Status.STALLED)


class Stepper:
    """Finds each step of one run."""

    def __init__(self, settings: Settings, survey: Survey, journal: Journal) -> None:
        self.settings, self.survey, self.journal = settings, survey, journal
        self.search = line_search(settings)
        self.search_alpha: Any = None
        self.failures = 0
        self._previous: Line | None = None
        self._f_size = self._noise_floor = mp.zero
        self._ratio: Any = mp.one  # None once the gradient has been examined

    def take(
        self, start: Value, d: MpVector, branch: str | None, restarted: RoundedStep | None
    ) -> Line:
        """The line along d, standing on the step to take. If d = -g, `restarted` led to it."""
        guarded = self.settings.guarded
        self._f_size = max(self._f_size, abs(start.f))
        noise = rounding(start.f) + self._noise_floor if guarded else None
        line = Line(self.survey, start, d, noise)
        trial, self._previous = self._trial(line, branch, restarted), None
        self._search(line, trial)
        self.search_alpha = line.last.alpha
        if self.settings.accelerate and not (guarded and _accurate(line)):
            self._accelerate(line)
        if line.value.x.entries == start.x.entries:
            examine(line, trial, self._f_size)
            raise NoStep(moved=False)
        if guarded and self._ratio is not None:
            self._watch(line)
        self._previous = line
        return line

    def _trial(self, line: Line, branch: str | None, restarted: RoundedStep | None) -> Any:
        rule, previous, start = self.settings.first_trial, self._previous, line.start
        if rule == "unit":
            return mp.one
        if rule == "hager-zhang":
            return 2 * (self.search_alpha if previous else _hager_zhang_start(start))
        if previous is None and rule == "scaled":
            return max(1, largest(start.x)) / largest(line.d)
        if previous is None:
            return 1 / line.d_norm
        if restarted and rule == "scaled" and restarted.y @ restarted.s > 0:
            return (restarted.y @ restarted.s) / (restarted.y @ restarted.y)
        if rule != "conmin":
            return self.search_alpha * previous.d_norm / line.d_norm
        return mp.one if branch == "restart" else self.search_alpha * previous.slope0 / line.slope0

    def _search(self, line: Line, trial: Any) -> None:
        outcome = self._attempt(line, trial)
        if outcome is Outcome.FAILED:
            failure = NoStep(line.moves(line.last.alpha))
            noise = 4 * examine(line, trial, self._f_size)
            if line.noise is None:
                raise failure
            # Beyond this share of the largest abs f, the error is not rounding.
            if line.noise < noise <= mp.eps ** (mp.mpf(3) / 8) * self._f_size:
                self._noise_floor = line.noise = noise
                outcome = self._attempt(line, trial)
            if outcome is Outcome.FAILED:
                return self._take_lowest(line, failure)
        self.failures = 0
        if outcome is Outcome.APPROXIMATE:
            self.journal.guard(Guard.APPROXIMATE_WOLFE)
        elif outcome is Outcome.FORCED:
            self.journal.forced()
            if line.last.f >= line.f0 and self._ratio is not None:
                self._examine_once(line, trial)
        return None

    def _attempt(self, line: Line, trial: Any) -> Outcome:
        outcome = self.search(line, trial)
        raised = outcome is Outcome.FORCED and self.settings.guarded and line.last.f >= line.f0
        return Outcome.FAILED if raised else outcome

    def _take_lowest(self, line: Line, failure: NoStep) -> None:
        """The search failed; go on from its lowest point, if that is progress."""
        self.failures += 1
        hopeless = line.lowest.f >= line.f0 - line.noise or self.failures > _MOST_FAILURES
        if hopeless or line.point(line.lowest.alpha).f >= line.f0:
            raise failure

    def _accelerate(self, line: Line) -> None:
        """Andrei, Steps 4 to 6."""
        z, value = line.last, line.value
        xi = acceleration(z.alpha, line.slope0, z.slope)
        if xi is None:
            return
        new = line.point(xi * z.alpha)
        if line.noise is None:
            if new.f == mp.inf:
                raise Stop(Status.NOT_FINITE, "at the accelerated point")
        elif new.f > z.f and not (new.f - z.f <= line.noise and abs(new.slope) < abs(z.slope)):
            line.last, line.value = z, value
            self.journal.guard(Guard.DROPPED_ACCELERATION)

    def _watch(self, line: Line) -> None:
        """Examine the gradient if two steps running miss their predicted fall by the same ratio.

        A gradient that is off by a constant factor passes every Wolfe test.
        """
        point = line.last
        if predicted(line, point) >= -1000 * rounding(self._f_size):
            return
        before, ratio = self._ratio, (point.f - line.f0) / predicted(line, point)
        self._ratio = ratio
        if 20 * abs(ratio - 1) > 1 and 100 * abs(ratio - before) <= abs(ratio):
            self._examine_once(line, point.alpha / 4)

    def _examine_once(self, line: Line, alpha: Any) -> None:
        point, value = line.last, line.value
        examine(line, alpha, self._f_size)
        line.last, line.value, self._ratio = point, value, None


def _accurate(line: Line) -> bool:
    """Is the step already as good as the acceleration would make it?

    The acceleration fits a quadratic, so it cannot beat that model's misfit along this line.
    On a true quadratic it must be made, since conjugacy needs exact steps.
    """
    point = line.last
    left = abs(point.slope / line.slope0)
    relative = (misfit(line.origin, point) - 16 * line.noise) / (point.alpha * -line.slope0)
    return bool(10**4 * left <= 1 or (10 * left <= 1 and left <= 10 * relative))


def _hager_zhang_start(start: Value) -> Any:
    if any(start.x):
        return largest(start.x) / largest(start.g) / 100
    return abs(start.f) / (start.g @ start.g) / 100 if start.f else mp.one
