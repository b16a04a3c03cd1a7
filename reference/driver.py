"""The whole algorithm at any precision: `minimize`, and the run behind it."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from mpmath import mp

from ..spec.errors import UndefinedDirection
from ..spec.hooks import Journal, TraceOption, notifier, with_gradient
from ..spec.records import Guard, Iterate, Memory, Result, Status, Stop, returns_best
from ..spec.rules import MethodLike
from ..spec.settings import Settings, resolve
from .formula import apply
from .line import Survey, largest
from .objective import Objective, Value
from .precision import entries_of, to_mpf, to_vector, working
from .schemes import powell_test
from .step import RoundedStep
from .stepper import NoStep, Stepper
from .vector import MpVector


def minimize(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    *,
    jac: bool | Callable[..., Any] | None = True,
    method: MethodLike = "ttscal",
    digits: int = 50,
    callback: Callable[..., Any] | None = None,
    trace: TraceOption = False,
    **options: Any,
) -> Result:
    """Minimise `fun` from `x0` with `digits` decimal digits; `fun` gets a numpy array of mpf.

    The `options` are those of `tercet.minimize`: gtol, maxiter, as_printed, paper, line_search,
    rho, sigma, restart, accelerate, and the method's parameters. Numbers are read exactly, so
    "0.1" is one tenth and 0.1 is the float.
    """
    settings = resolve(method, **options)
    fg, notify, journal = with_gradient(fun, jac, args), notifier(callback), Journal(trace)
    with working(digits):
        given = entries_of(x0)
        objective = Objective(fg, given.shape)
        run = Run(settings, objective, to_vector(given.reshape(-1), "x0"), journal)
        stop = Stop(Status.CONVERGED)
        try:
            for at in run.iterates():
                if notify:
                    notify(run.k, at.x.array(), at.f, at.g.array())
        except Stop as early:
            stop = early
        return run.result(stop)


class Heading(NamedTuple):
    """A direction, with the formula's branch and the reason if it is a restart."""

    d: MpVector
    branch: str | None = None
    restart: str | None = None


class Run:
    """Alternates steps and new directions until a stopping test holds."""

    def __init__(
        self, settings: Settings, objective: Objective, x0: MpVector, journal: Journal
    ) -> None:
        self.settings, self.objective, self.journal = settings, objective, journal
        self.parameters = {name: to_mpf(value) for name, value in settings.parameters.items()}
        self.gtol = to_mpf(settings.gtol)
        self.at = objective.evaluate(x0)
        self.survey = Survey(objective, self.at)
        self.k = self.since_restart = 0
        self.memory: Memory[Any] | None = None
        self.uphill: Heading | None = None

    def iterates(self) -> Iterator[Value]:
        """x_1, x_2, ... It ends on convergence, and raises Stop for any other reason."""
        if not self.at.finite:
            raise Stop(Status.NOT_FINITE, f"at x0, f = {mp.nstr(self.at.f, 6)}")
        stepper, progress = Stepper(self.settings, self.survey, self.journal), _Progress(self.at)
        step: RoundedStep | None = None
        while not self._converged():
            self._test_limits(step)
            if step is None:
                heading = self._restart(None)
            else:
                heading = self._guard(Guard.SEARCH_FAILED) if stepper.failures else self._turn(step)
            step = self._advance(stepper, heading, step)
            yield self.at
            if self.settings.guarded and progress.stalled(self.at) and not self._converged():
                raise Stop(Status.STALLED)

    def _converged(self) -> bool:
        g, gtol = self.at.g, self.gtol
        if g @ g > 2 * len(g) * gtol**2:  # g.g is needed anyway, and mostly settles the test
            return False
        size = mp.sqrt(g @ g) if self.settings.norm == "2" else largest(g)
        return bool(size < gtol if self.settings.strict and size else size <= gtol)

    def _test_limits(self, step: RoundedStep | None) -> None:
        ftol = self.settings.ftol
        if ftol and step:
            f_old: Any = step.f_old
            if abs(self.at.f - f_old) <= to_mpf(ftol) * max(1, abs(f_old)):  # Chen-Yang (4.1)
                raise Stop(Status.SMALL_CHANGE)
        if self.k >= self.settings.maxiter:
            raise Stop(Status.MAXITER)

    def _advance(self, stepper: Stepper, heading: Heading, last: RoundedStep | None) -> RoundedStep:
        try:
            line = stepper.take(
                self.at, heading.d, heading.branch, last if heading.restart else None
            )
        except NoStep:
            if not self.since_restart or not self.settings.guarded:
                raise
            return self._advance(stepper, self._guard(Guard.SEARCH_FAILED, heading.branch), last)
        self._record(heading, line.last.alpha, stepper.search_alpha)
        old, new = self.at, line.value
        self.at, self.k, self.since_restart = new, self.k + 1, self.since_restart + 1
        return RoundedStep(
            old.g, new.g, heading.d, line.last.alpha, memory=self.memory, f_old=old.f, f=new.f
        )

    def _turn(self, step: RoundedStep) -> Heading:
        """The formula's direction, unless a restart rule or a guard acts."""
        settings = self.settings
        try:
            found = apply(settings.method, step, self.parameters)
            d = found.d if isinstance(found.d, MpVector) else MpVector(found.d)
            if not mp.isfinite(d @ d):
                raise UndefinedDirection("it is not finite")
        except UndefinedDirection as error:
            if not settings.guarded:
                raise Stop(Status.UNDEFINED, str(error)) from None
            return self._guard(Guard.UNDEFINED)
        powell = settings.restart.powell and powell_test(step)
        if powell or self.since_restart == settings.restart.period(step.n):
            self.journal.restarts += 1
            return self._restart("powell" if powell else "every", found.branch)
        self.memory = found.memory
        if self.at.g @ d < 0:
            return Heading(d, found.branch)
        if settings.guarded:
            return self._guard(Guard.UPHILL, found.branch)
        self.uphill = Heading(d, found.branch)
        raise Stop(Status.UPHILL)

    def _guard(self, guard: Guard, branch: str | None = None) -> Heading:
        self.journal.guard(guard)
        return self._restart(guard.value, branch)

    def _restart(self, reason: str | None, branch: str | None = None) -> Heading:
        self.memory, self.since_restart = None, 0
        return Heading(-self.at.g, branch, reason)

    def _record(self, heading: Heading | None, alpha: Any = None, search_alpha: Any = None) -> None:
        if not self.journal.emit:
            return
        row = Iterate(
            self.k, self.at.x.array(), self.at.f, self.at.g.array(), None, alpha, search_alpha
        )
        if heading:
            row.d, row.branch, row.restart = heading.d.array(), heading.branch, heading.restart
        self.journal.record(row)

    def result(self, stop: Stop) -> Result:
        self._record(self.uphill)
        at, best = self.at, self.survey.best
        if returns_best(stop.status, self.settings.guarded) and best.f < at.f:
            at = best
        result = self.journal.result(
            self.settings, stop, at.x.array(), at.f, at.g.array(), self.k, self.objective.calls
        )
        result.digits = mp.dps
        if self.objective.lost_precision:
            result.message += f"; {self.objective.lost_precision}"
        return result


class _Progress:
    """Notices when neither f nor the gradient has set a new low for a long time."""

    def __init__(self, start: Value) -> None:
        self.least_f, self.least_gg, self.idle = start.f, start.g @ start.g, 0

    def stalled(self, at: Value) -> bool:
        self.idle += 1
        if at.f < self.least_f:
            self.least_f, self.idle = at.f, 0
        elif at.g @ at.g < self.least_gg:
            self.least_gg, self.idle = at.g @ at.g, 0
        return self.idle > 100 + 2 * len(at.g)
