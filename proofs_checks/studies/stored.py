"""The results of the four studies that ship with the package."""

from functools import cache
from pathlib import Path

from ...spec.papers import find_paper
from .results import Results, read

DATA = Path(__file__).parent / "data"


def file_name(paper: str) -> str:
    return f"{paper}.jsonl.gz"


@cache
def stored(paper: str) -> Results:
    return read(DATA / file_name(find_paper(paper).name))
