"""`tercet audit`: prove or refute the usual claims of any formula."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..spec.errors import InputError
from .output import JsonOption, ParamOption, print_json, progress, read_params, say, table

if TYPE_CHECKING:
    from ..proofs_checks.audit import Finding, Report


def command(
    rule: Annotated[
        str | None,
        typer.Argument(metavar="RULE", help="A file that defines rule(step), or a method's name."),
    ] = None,
    steps: Annotated[
        str,
        typer.Option(metavar="KIND", help="Assume any, wolfe, strong-wolfe or exact steps."),
    ] = "any",
    sigma: Annotated[
        str | None,
        typer.Option(metavar="NUMBER", help="Their constant: 0.9 for wolfe, 0.1 for strong-wolfe."),
    ] = None,
    param: ParamOption = None,
    claim: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this claim. Repeatable.")
    ] = None,
    seconds: Annotated[float, typer.Option(metavar="NUMBER", help="The time limit.")] = 18,
    certificates: Annotated[bool, typer.Option("--certificates", help="Print the proofs.")] = False,
    whole_table: Annotated[
        bool, typer.Option("--table", help="Audit every built-in method, and print Markdown.")
    ] = False,
    json: JsonOption = False,
) -> None:
    """Prove or refute descent, conjugacy and more for a formula."""
    if whole_table:
        if rule or param or claim or sigma or steps != "any":
            raise InputError("--table takes no rule and no hypotheses: it covers them all")
        _print_table(json)
        return
    if rule is None:
        raise InputError("name a rule file, such as my_rule.py, or a built-in method")
    from ..proofs_checks.audit import audit
    from ..proofs_checks.audit.report import STATEMENTS
    from ..spec.methods import find_method

    parameters: dict[str, Any] = read_params(param)
    if parameters and rule.lower().endswith(".py"):
        raise InputError("--param is for built-in methods; a rule file sets its own constants")
    if parameters:
        find_method(rule).bind(parameters)  # so that none can pass for an option of the audit
    with progress("Auditing", len(claim or STATEMENTS)) as advance:
        report = audit(
            rule,
            steps=steps,
            sigma=sigma,
            claims=claim,
            seconds=seconds,
            progress=lambda _: advance(),
            **parameters,
        )
    if json:
        print_json(report.to_json())
    else:
        _print_report(report, certificates)


def _print_table(json: bool) -> None:
    from ..proofs_checks.audit.table import page
    from ..spec.methods import METHODS

    with progress("Auditing every method", len(METHODS)) as advance:
        text = page(advance)
    if json:
        print_json({"markdown": text})
    else:
        print(text, end="")


def _print_report(report: "Report", certificates: bool) -> None:
    values = "".join(f", {name} = {value}" for name, value in report.parameters.items())
    say(f"{report.rule}{values}")
    say(f"Assuming {report.hypotheses}.\n")
    table(
        ("claim", "verdict", "statement"), [(x.id, x.verdict, x.statement) for x in report.claims]
    )
    previous = None
    for finding in report.claims:
        say(f"\n{finding.id}: {finding.verdict}")
        if previous and _support(previous) == _support(finding):
            say(f"As for {previous.id}.", 2)
            continue
        say(finding.evidence, 2)
        if finding.witness and finding.id != "known-method":
            say("\n".join(_witness(finding.witness)), 4)
        proof = finding.certificate or finding.details.get("certificate_in_runs")
        if certificates and proof and proof != (previous and previous.certificate):
            say(proof, 4)
        previous = finding
    if not certificates and any(finding.certificate for finding in report.claims):
        say("\nAdd --certificates to see the proofs.")


def _support(finding: "Finding") -> object:
    return finding.evidence, finding.witness, finding.certificate


def _witness(witness: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in witness.get("family", witness).items():
        if isinstance(value, Mapping):
            yield from _witness(value, f"{name} ")
        else:
            yield f"{prefix}{name} = {_entries(value)}"


def _entries(value: object) -> str:
    return f"({', '.join(map(_entries, value))})" if isinstance(value, list) else str(value)
