"""The project and the control algorithm that a command line names."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kwsp import plugins
from kwsp.db.files import load, load_control
from kwsp.errors import InputError
from kwsp.model.control import Control, LotSize, LotTiming
from kwsp.model.objective import with_objective
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.priority.catalogue import priority_from_text


@contextmanager
def reading(flag: str) -> Iterator[None]:
    """Begin the message of an input error with the flag or file that caused it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {error.message}") from None


def open_project(file: str, objective: str | None, plugin_files: Sequence[Path] | None = None) -> Project:
    for path in plugin_files or ():
        plugins.load_file(path)
    return with_objective(load(file), objective)


def chosen_control(
    project: Project,
    control_file: Path | None,
    rule: str | None = None,
    transfer: str | None = None,
    size: int | None = None,
    interval: str | None = None,
) -> Control:
    """The algorithm in the file, or else the default one, with the flags on top. A rule serves every group."""
    control = load_control(control_file) if control_file else Control()
    update: dict[str, Any] = {}
    if rule is not None:
        control = control.with_priority(priority_from_text(rule))
    if size is not None:
        update["lot_size"] = LotSize(maximum=size)
    if interval is not None:
        with reading("--lot-interval"):
            update["lot_timing"] = LotTiming(w21=Clock(project).parse_duration(interval))
    if transfer is not None:
        is_count = transfer.isascii() and transfer.isdigit() and len(transfer) < 10 and int(transfer) > 0
        if transfer != "lot" and not is_count:
            raise InputError(f'--transfer takes "lot" or a number of items from 1 up, not "{transfer}".')
        update["transfer"] = int(transfer) if is_count else transfer
    return control.model_copy(update=update)
