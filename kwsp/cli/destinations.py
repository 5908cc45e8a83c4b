"""The check, before a search starts, that a command's files can be written and would overwrite no input."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from kwsp.db.examples import resolve
from kwsp.db.paths import check_writable, expanded, same_file
from kwsp.errors import InputError

# What each parameter of a command names. A result may replace only an input of its own kind.
_READ = {
    "file": "project",
    "files": "project",
    "hold_out": "project",
    "schedule_file": "schedule",
    "plan_file": "schedule",
    "progress": "report",
    "control_file": "control algorithm",
    "plugin_files": "plug-in",
}
_WRITTEN = {
    "out": ("--out", "schedule"),
    "save_control": ("--save-control", "control algorithm"),
    "new_project": ("--save-project", "project"),
    "export": ("--export", "table"),
}
_NOT_SCHEDULES = (".kwsp", ".xlsx", ".csv", ".html")


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def check_and_run(**arguments: Any) -> None:
        _check(arguments)
        command(**arguments)

    return check_and_run


def _check(arguments: dict[str, Any]) -> None:
    inputs = [(resolve(path), kind) for name, kind in _READ.items() for path in _listed(arguments.get(name))]
    outputs = [(expanded(arguments[name]), *role) for name, role in _WRITTEN.items() if arguments.get(name)]
    for at, (path, flag, kind) in enumerate(outputs):
        suffix = path.suffix.lower()
        if kind == "schedule" and suffix in _NOT_SCHEDULES:
            raise InputError(f"{flag} {path}: a schedule is written as .json; `kwsp export` makes other files of it.")
        # A workspace holds a project and an algorithm side by side.
        for other, other_kind in inputs if suffix != ".kwsp" else ():
            if other_kind != kind and same_file(path, other):
                raise InputError(f"{flag} {path} would overwrite the {other_kind}. Give another name.")
        for other, other_flag, _ in outputs[:at]:
            if same_file(path, other):
                raise InputError(f"{other_flag} and {flag} name the same file.")
        if kind != "project" or suffix:
            check_writable(path)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] if value else []
