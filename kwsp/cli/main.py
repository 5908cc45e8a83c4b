"""Finds the command that was asked for, runs it, and turns every failure into a message and an exit status."""

import os
import sys
from importlib import import_module

import typer

from kwsp.errors import KwspError

# Each is a module of this package with a function `command`. Only the one that runs is imported.
COMMANDS = {
    "open": "workbench",
    "simulate": "simulate",
    "replay": "replay",
    "tune": "tune",
    "sweep": "sweep",
    "robustness": "robustness",
    "improve": "improve",
    "solve": "solve",
    "exact": "exact",
    "check": "check",
    "convert": "convert",
    "template": "template",
    "import-orders": "import_orders",
    "replan": "replan",
    "promise": "promise",
    "export": "export",
    "plan": "plan",
}
_INTERRUPTED = 130


def main() -> None:
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    from kwsp.cli.console import print_error

    try:
        _dispatch(arguments)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except KwspError as error:
        print_error(error.message)
        return error.exit_status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        if os.environ.get("KWSP_DEBUG"):
            raise
        print_error(f"internal error: {error!r}. Set KWSP_DEBUG=1 for the details.")
        return 2
    return 0


def _dispatch(arguments: list[str]) -> None:
    first = arguments[0] if arguments else ""
    if first == "--version":
        from importlib.metadata import version

        print(f"kwsp {version('kwsp')}")
    elif first in ("--help", "-h"):
        _application(list(COMMANDS))(arguments, prog_name="kwsp")
    elif first in COMMANDS:
        _application([first])(arguments, prog_name="kwsp")
    else:
        _refuse_mistyped_command(first)
        _application(["open"])(["open", *arguments], prog_name="kwsp")


def _refuse_mistyped_command(word: str) -> None:
    from kwsp.errors import InputError, suggestion

    if word.isalpha() and not os.path.exists(word) and (hint := suggestion(word, COMMANDS)):
        from kwsp.db.examples import EXAMPLES

        if word not in EXAMPLES:
            raise InputError(f'There is no command or file "{word}".{hint}')


def _application(names: list[str]) -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )

    @application.callback()
    def kwsp() -> None:
        """A workbench for production scheduling. `kwsp` or `kwsp FILE` opens it; the commands serve scripts."""

    for name in names:
        application.command(name)(import_module(f"kwsp.cli.{COMMANDS[name]}").command)
    return application
