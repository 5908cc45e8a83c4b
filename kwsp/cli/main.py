"""The entry point. It runs the command asked for, and turns every failure into a message and an exit status."""

import os
import sys
from importlib import import_module

import typer

from kwsp.cli.console import print_error
from kwsp.cli.destinations import guarded
from kwsp.cli.file_flags import with_file_flags
from kwsp.cli.streams import prepare_streams
from kwsp.db.examples import EXAMPLES
from kwsp.errors import InputError, KwspError, suggestion, system_failure

# Each is a module of kwsp.cli.commands with a function `command`. Only the one that runs is imported.
COMMANDS = (
    *("open", "simulate", "replay", "tune", "sweep", "robustness", "improve", "solve", "exact", "check"),
    *("convert", "template", "import-orders", "import-routings", "replan", "promise", "explain", "history"),
    *("export", "shortages", "plan", "compile"),
)
_SCHEDULING = ("simulate", "tune", "sweep", "improve", "solve", "exact", "replan", "explain", "history")
_INTERRUPTED = 130


def main() -> None:
    prepare_streams(as_json="--json" in sys.argv)
    status = run(sys.argv[1:])
    if "kwsp.jit.background" in sys.modules and sys.modules["kwsp.jit.kernel"].is_compiling():
        # A thread that is inside the compiler could crash the interpreter as it shuts down.
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)


def run(arguments: list[str]) -> int:
    """Run one command line and return its exit status."""
    try:
        try:
            _dispatch(arguments)
        finally:
            sys.stdout.flush()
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
        print_error(_in_words(error))
        return 2
    return 0


def _in_words(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "there is not enough memory for this."
    if isinstance(error, OSError) and error.strerror:
        return system_failure(error)
    return f"internal error: {error!r}. Set KWSP_DEBUG=1 for the details."


def _dispatch(arguments: list[str]) -> None:
    first = arguments[0] if arguments else ""
    if first == "--version":
        from importlib.metadata import version

        print(f"kwsp {version('kwsp')}")
    elif first in ("--help", "-h") or (first == "help" and not os.path.exists(first)):
        _application(list(COMMANDS))(
            [*(word for word in arguments[1:2] if word in COMMANDS), "--help"], prog_name="kwsp"
        )
    elif first in COMMANDS:
        _application([first])(arguments, prog_name="kwsp")
    else:
        _refuse_mistyped_command(first)
        _application(["open"])(["open", *arguments], prog_name="kwsp")


def _refuse_mistyped_command(word: str) -> None:
    if word.isalpha() and word not in EXAMPLES and not os.path.exists(word) and (hint := suggestion(word, COMMANDS)):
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
        command = import_module(f"kwsp.cli.commands.{name.replace('-', '_')}").command
        application.command(name)(with_file_flags(guarded(command) if name in _SCHEDULING else command))
    return application
