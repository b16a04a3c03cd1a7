"""What an audit hands back."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from ...spec.errors import unknown

Verdict = Literal["proved", "refuted", "observed", "untestable"]

STATEMENTS = {
    "sufficient-descent": "g.d+ <= -c g.g for some c > 0",
    "descent": "g.d+ < 0",
    "dai-liao": "y.d+ = -t g.s, with t >= 0 and no pole at g.s = 0",
    "quadratic-conjugacy": "exact steps on a quadratic: all d are conjugate",
    "finite-termination": "exact steps on a quadratic: g = 0 within n steps",
    "scale-invariance": "multiplying f by c > 0 does not turn d+",
    "well-defined": "no denominator vanishes: d+ always has a value",
    "known-method": "d+ points the way of a built-in method's",
}


@dataclass(frozen=True)
class Finding:
    """The verdict on one claim. `proved` has a certificate, and `refuted` a witness."""

    id: str
    verdict: Verdict
    evidence: str
    witness: dict[str, Any] | None = None
    certificate: str | None = None
    details: dict[str, Any] = field(default_factory=dict)  # c, t, methods or denominators

    @property
    def statement(self) -> str:
        return STATEMENTS[self.id]

    def to_json(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"id": self.id, "statement": self.statement} | asdict(self)
        fields |= fields.pop("details")
        return {name: value for name, value in fields.items() if value is not None}


@dataclass(frozen=True)
class Report:
    """The findings on one rule: `report["dai-liao"].verdict`."""

    rule: str
    parameters: dict[str, str]
    hypotheses: str
    claims: tuple[Finding, ...]

    def __getitem__(self, name: str) -> Finding:
        for finding in self.claims:
            if finding.id == name:
                return finding
        raise unknown("claim", name, (finding.id for finding in self.claims))

    def to_json(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "parameters": self.parameters,
            "hypotheses": self.hypotheses,
            "claims": [finding.to_json() for finding in self.claims],
        }
