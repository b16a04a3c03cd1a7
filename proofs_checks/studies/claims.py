"""The numerical claims for the ledger, judged each time from the stored results."""

from functools import partial

from ...spec.methods import METHODS, UNAVAILABLE
from ..claims.model import Claim, Finding, Section, Verdict
from .criteria import CRITERIA, Criterion, judge
from .stored import stored

RECORDED: dict[str, Verdict] = {}
HEADLINES: dict[str, str] = {}


def claims() -> list[Claim]:
    judged = [
        Claim(
            criterion.id,
            criterion.title,
            criterion.statement,
            RECORDED[criterion.id],
            partial(_check, criterion),
            criterion.covers,
            tuple(method for method in criterion.methods if method in METHODS),
            headline=HEADLINES.get(criterion.id, ""),
        )
        for criterion in CRITERIA
        if criterion.id in RECORDED
    ]
    return (
        judged
        + _missing_rival("lotfi-hosseini", "TMLS-DL", "nls")
        + (_missing_rival("chen-yang", "STCG", "stt"))
    )


def _check(criterion: Criterion) -> Finding:
    paper = criterion.id.partition("/")[0]
    judgement = judge(criterion, stored(paper))
    return Finding(
        judgement.verdict,
        f"{judgement.evidence} Test, fixed before the runs: {judgement.rule} "
        f"`tercet study {paper} --stored` shows the runs and their limits.",
    )


def _missing_rival(paper: str, subject: str, rival: str) -> list[Claim]:
    section = Section(paper)
    section.untestable(
        f"versus-{rival}",
        f"beats {rival.upper()}",
        f"{subject} performs better than {rival.upper()}.",
        f"{UNAVAILABLE[rival]}. The other comparisons are made without it.",
    )
    return section.claims
