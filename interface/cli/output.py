"""What the commands share: common options, and printing that keeps users' text as text."""

import contextlib
import json
import math
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

import typer

from ..spec.errors import InputError

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON on standard output.")]
ParamOption = Annotated[
    list[str] | None,
    typer.Option("--param", metavar="NAME=VALUE", help="A parameter of the method. Repeatable."),
]


def read_params(pairs: Sequence[str] | None) -> dict[str, str]:
    """The values of --param, left as text so that 0.1 stays one tenth."""
    values = {}
    for pair in pairs or ():
        name, _, value = pair.partition("=")
        if not name.strip() or not value.strip():
            raise InputError(f"--param takes NAME=VALUE, not {pair!r}")
        values[name.strip()] = value.strip()
    return values


def plain(text: str) -> str:
    """Spell out control characters, so that a file's content cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def width() -> int:
    """The terminal's width up to 120, or 80 through a pipe."""
    return max(40, min(shutil.get_terminal_size().columns, 120)) if sys.stdout.isatty() else 80


def say(text: str = "", indent: int = 0) -> None:
    """Print text wrapped to the width; each line keeps its own indentation."""
    for line in plain(text).split("\n"):
        margin = " " * (indent + len(line) - len(line.lstrip()))
        pieces = textwrap.wrap(line.lstrip(), max(20, width() - len(margin)), **_WHOLE_WORDS)
        print("\n".join(margin + piece for piece in pieces))


_WHOLE_WORDS: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}


def table(header: Sequence[str] | None, rows: Sequence[Sequence[object]]) -> None:
    """Print columns. Only the last one wraps, so every row can be found with grep."""
    cells = [[plain(str(cell)) for cell in row] for row in ([header] if header else []) + [*rows]]
    if not cells:
        return
    widths = [max(len(row[i]) for row in cells) for i in range(len(cells[0]) - 1)]
    for number, row in enumerate(cells):
        lead = "".join(cell.ljust(size + 2) for cell, size in zip(row, widths, strict=False))
        pieces = textwrap.wrap(row[-1], max(20, width() - len(lead)), **_WHOLE_WORDS)
        line = (lead + ("\n" + " " * len(lead)).join(pieces)).rstrip()
        typer.secho(line, bold=bool(header) and number == 0)


def print_json(value: Any) -> None:
    """Print strict JSON. What JSON lacks (inf, nan, a Fraction, an mpf) becomes a string."""
    print(json.dumps(_finite(value), indent=2, default=str, allow_nan=False))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


@contextlib.contextmanager
def progress(title: str, total: int | None) -> Iterator[Callable[[], None]]:
    """A progress bar on standard error, if that is a terminal. Call the result to advance it."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(plain(title), total=total)
        yield lambda: bar.advance(task)
