"""`tercet debug`: a float64 run beside its high-precision shadow."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options
from .output import JsonOption, ParamOption, print_json, progress, read_params, say, table

if TYPE_CHECKING:
    from ..proofs_checks.oracle.debug import Report

_ROWS = 12


def command(
    problem: options.Problem,
    n: options.Size = None,
    x0: options.Start = None,
    method: options.Method = "ttscal",
    param: ParamOption = None,
    as_printed: options.AsPrinted = False,
    line_search: options.LineSearch = None,
    rho: options.Rho = None,
    sigma: options.Sigma = None,
    restart: options.Restart = None,
    accelerate: options.Accelerate = None,
    gtol: options.Gtol = "1e-6",
    maxiter: options.Maxiter = None,
    digits: Annotated[int, typer.Option(help="The precision of the shadow.")] = 200,
    seconds: Annotated[
        float, typer.Option(help="CPU time for the work at high precision; inf for no limit.")
    ] = 30,
    plot: Annotated[
        Path | None, options.text("Draw the run, as .png, .svg or .pdf.", "FILE")
    ] = None,
    as_json: JsonOption = False,
) -> int:
    """Find out why a run fails, by shadowing its steps at high precision."""
    from ..proofs_checks.oracle.debug import debug
    from ..proofs_checks.oracle.debug import plot as plotting
    from ..spec.rules import resolve_method

    if plot is not None:
        plotting.check_can_plot(plot)
    # What the user's code prints must not end up in the JSON.
    with contextlib.redirect_stdout(sys.stderr), progress(f"debugging {problem}", None):
        chosen = resolve_method(method)
        given: dict[str, Any] = {"as_printed": as_printed, **chosen.bind(read_params(param))}
        given |= {"line_search": line_search, "rho": rho, "sigma": sigma, "restart": restart}
        given |= {"accelerate": accelerate, "gtol": gtol, "maxiter": maxiter}
        report = debug(problem, x0, n=n, method=chosen, digits=digits, seconds=seconds, **given)
    if as_json:
        print_json(report.record())
    else:
        _print(report)
    if plot is not None:
        plotting.plot(report, plot)
    return 0


def _print(report: "Report") -> None:
    result = report.result
    say(f"{result.method} on {report.problem}, n = {len(result.x)}")
    say(f"float64 ended at k = {result.nit}: {result.message}.")
    if report.steps:
        say(f"\nDigits lost, of 16, against {report.digits} digits:")
        table(["k", "f", "max abs g", "in f", "in g", "in decrease", "in direction"], _rows(report))
        if first := report.first_decision:
            say(
                f'\nFirst decision that rounding changed: at k = {first.k}, "{first.test}" is '
                f"{first.float64} in float64, {first.precise} at {report.digits} digits."
            )
        else:
            say("\nRounding changed none of the decisions that were repeated.")
    say(f"\nCause: {report.headline}.")
    for line in filter(None, (*report.evidence, report.advice)):
        say(line, indent=2)
    for line in report.limits:
        say(f"\n{line}")


def _rows(report: "Report") -> list[list[object]]:
    """A spread of steps, with the last few and that of the first changed decision."""
    from ..proofs_checks.oracle.debug.report import QUANTITIES

    steps, first = report.steps, report.first_decision
    spread = steps[:: -(-len(steps) // _ROWS)]
    wanted = {step.k for step in (*spread, *steps[-3:])} | {first.k if first else 0}
    rows: list[list[object]] = []
    for step in steps:
        if step.k in wanted:
            f, size = report.history[step.k]
            lost = [getattr(step, name) for name in QUANTITIES]
            cells = ["-" if digits is None else f"{digits:.1f}" for digits in lost]
            rows.append([step.k, f"{f:.9g}", f"{size:.2e}", *cells])
    return rows
