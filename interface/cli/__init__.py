"""The `tercet` command: one module per subcommand, each with a function `command`."""

import importlib
import os
import sys
from collections.abc import Sequence

import typer

from ..spec.errors import TercetError
from .output import plain

COMMANDS = ("verify", "solve", "audit", "check", "vectors", "debug", "study", "methods", "problems")


def build() -> typer.Typer:
    app = typer.Typer(
        help="The verified reference implementation of three-term conjugate gradient methods.",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(lambda: None)
    for name in COMMANDS:
        app.command(name)(importlib.import_module(f"{__name__}.{name}").command)
    return app


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. Bad input is 2, with one line on stderr."""
    arguments = list(sys.argv[1:] if argv is None else argv) or ["--help"]
    try:
        status = build()(arguments, prog_name="tercet", standalone_mode=False)
    except TercetError as error:
        return _refuse(str(error))
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the exit flush fails
        return 141
    except Exception as error:
        # typer's usage errors come from click or from its own copy of it, depending on its version
        if not hasattr(error, "format_message"):
            raise
        return _refuse(error.format_message())
    return status if isinstance(status, int) else 0


def _refuse(cause: str) -> int:
    print(f"tercet: error: {plain(' '.join(cause.split()))}", file=sys.stderr)
    return 2
