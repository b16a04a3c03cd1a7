"""`tercet check`: judge the trace of another program's run."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..spec.errors import InputError
from .output import JsonOption, ParamOption, print_json, read_params, say, table

if TYPE_CHECKING:
    from ..proofs_checks.oracle.checker import Deviation, Report

_STATUS = {"conforms": 0, "deviates": 1, "undecided": 3}
_SHOWN = 6  # components of a wrong vector


def _option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar)


def command(
    trace: Annotated[
        str, typer.Argument(help="A table, JSON Lines, .npz or .mat file; - is standard input.")
    ],
    method: Annotated[
        str | None, _option("A method or a rule file. By default, whichever fits.", "METHOD")
    ] = None,
    param: ParamOption = None,
    restart: Annotated[
        str | None, _option("A rule by which the program restarts: powell, every:N, none.", "RULE")
    ] = None,
    require_restarts: Annotated[
        bool, typer.Option("--require-restarts", help="A missed restart is a deviation too.")
    ] = False,
    rho: Annotated[str | None, _option("Test sufficient decrease with this constant.", "X")] = None,
    sigma: Annotated[str | None, _option("Test Wolfe's curvature condition.", "X")] = None,
    strong: Annotated[bool, typer.Option("--strong", help="Test its strong form.")] = False,
    precision: Annotated[
        str | None,
        _option("The program's arithmetic: float32, float64 or a number of digits.", "P"),
    ] = None,
    digits: Annotated[
        int | None, _option("Significant digits that are right as printed.", "N")
    ] = None,
    columns: Annotated[
        str | None, _option("For a table with no header, such as k,f,x,g.", "NAMES")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Judge another program's run, and name its first mistake.

    Exits 0 if the run conforms, 1 if it deviates, and 3 if the data cannot tell.
    """
    from ..proofs_checks.oracle.checker import check
    from ..spec.methods import METHODS

    parameters: dict[str, Any] = read_params(param)
    known = sorted({p.name for entry in METHODS.values() for p in entry.parameters})
    for name in parameters:
        if name not in known:
            raise InputError(f"unknown parameter {name!r}; methods have {', '.join(known)}")
    report = check(
        trace, method, restart=restart, require_restarts=require_restarts, rho=rho, sigma=sigma,
        strong=strong, precision=precision, digits=digits, columns=columns, **parameters,
    )  # fmt: skip
    if as_json:
        print_json(report.as_dict())
    else:
        _show(report)
    raise typer.Exit(_STATUS[report.verdict])


def _show(report: "Report") -> None:
    where = "" if report.first_deviation is None else f" at k = {report.first_deviation}"
    typer.secho(f"{report.verdict}{where}", bold=True)
    say(report.diagnosis)
    if report.deviation:
        say()
        _show_deviation(report.deviation)
    say()
    counts = f"{report.checked} checked, {report.restarts} restarts, {report.unjudged} unjudged"
    stopped = report.deviation and report.deviation.kind == "direction" and report.deviation.k
    rows = [
        ("trace", f"{report.rows} rows of {', '.join(report.columns)}; n = {report.n}"),
        ("numbers", f"{report.precision}, printed to {report.digits} digits"),
        ("directions", counts + (f" before d_{report.first_deviation}" if stopped else "")),
    ]
    if report.resolution:
        rows.append(("resolution", f"a relative error of {report.resolution:.0e} would show"))
    if report.untested_branches:
        rows.append(
            ("untested", "the run never takes the branch " + ", ".join(report.untested_branches))
        )
    rows.append(("matches", ", ".join(_match(report, name) for name in report.matches) or "none"))
    table(None, rows + [("note", note) for note in report.notes])


def _match(report: "Report", name: str) -> str:
    values = " ".join(f"{key}={value}" for key, value in report.parameters.get(name, {}).items())
    return f"{name} ({values})" if values else name


def _show_deviation(found: "Deviation") -> None:
    from ..proofs_checks.oracle.checker.report import short

    digits = min(max(3 - found.error.adjusted(), 8), 200)  # enough to show the difference

    def row(name: str, pair: tuple[Decimal, Decimal]) -> list[str]:
        return [name, *(short(value, digits) for value in pair)]

    pairs = list(zip(found.expected, found.found, strict=True))
    if found.kind == "wolfe":
        table(["", "at most", "found"], [row("left side", pairs[0])])
        return
    name = f"d_{found.k}" if found.kind == "direction" else f"s_{found.k}"
    worst = sorted(range(len(pairs)), key=lambda i: -abs(pairs[i][0] - pairs[i][1]))[:_SHOWN]
    rows = [row(f"weight on {vector}", pair) for vector, pair in found.weights.items()]
    rows += [row(f"{name}[{i + 1}]", pairs[i]) for i in sorted(worst)]
    table(["", "expected", "found"], rows)
    some = f" These are its worst {_SHOWN} components." if len(pairs) > _SHOWN else ""
    say(
        f"{name} is off by {short(found.error, 2)} of its length; rounding explains at most "
        f"{short(found.tolerance, 2)}.{some}"
    )
