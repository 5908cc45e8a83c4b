"""What all commands that take FILE share: the flags that say how to read it, and the notes about what was read."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from inspect import Parameter, signature
from typing import Any, NamedTuple

from kwsp.cli import options
from kwsp.cli.console import print_lines
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices

_FLAGS = {"instance": options.Instance, "layout": options.Layout}


class _Invocation(NamedTuple):
    flags: dict[str, Any]
    notes_printed: set[str]


_current: ContextVar[_Invocation] = ContextVar("invocation")


def with_file_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The command with --instance and --format added, if it takes FILE."""
    own = signature(command)
    if own.parameters.keys().isdisjoint(("file", "files")):
        return command

    @wraps(command)
    def run(**arguments: Any) -> None:
        token = _current.set(_Invocation({name: arguments.pop(name) for name in _FLAGS}, set()))
        try:
            command(**arguments)
        finally:
            _current.reset(token)

    added = [Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=kind) for name, kind in _FLAGS.items()]
    run.__signature__ = own.replace(parameters=[*own.parameters.values(), *added])  # type: ignore[attr-defined]
    run.__annotations__ = command.__annotations__ | _FLAGS
    return run


def flagged(choices: SheetChoices = NO_CHOICES) -> SheetChoices:
    """The choices with the running command's --instance and --format."""
    return replace(choices, **_current.get().flags)


def print_notes(notes: Iterable[str]) -> None:
    """Print each note on standard error, once in a command."""
    printed = _current.get().notes_printed
    for note in notes:
        if note not in printed:
            printed.add(note)
            print_lines(f"note: {note}", stderr=True)
