"""The project and the control algorithm that a command line names."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kwsp import plugins
from kwsp.cli.file_flags import flagged, print_notes
from kwsp.db.files import check_single_instance, load, load_control
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices
from kwsp.errors import InputError
from kwsp.model.control import Control, LotSize, LotTiming
from kwsp.model.objective import with_objective
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.priority.catalogue import priority_from_text
from kwsp.report.unused_data import unused_data

if TYPE_CHECKING:
    from kwsp.load_planning.plant import Plant


@contextmanager
def reading(flag: str) -> Iterator[None]:
    """Begin the message of an input error with the flag or file that caused it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag}: {error.message}") from None


def open_project(
    file: str, objective: str | None, plugin_files: Sequence[Path] | None = None, choices: SheetChoices = NO_CHOICES
) -> Project:
    """Read a project, and say on standard error what in it was ignored or can have no effect."""
    for path in plugin_files or ():
        plugins.load_file(path)
    project, notes = project_and_notes(file, objective, choices)
    print_notes(notes)
    return project


def project_and_notes(
    file: str, objective: str | None, choices: SheetChoices = NO_CHOICES
) -> tuple[Project, list[str]]:
    notes: list[str] = []
    project = with_objective(load(file, flagged(choices), notes=notes), objective)
    return project, [*notes, *unused_data(project)]


def open_plant(file: str) -> "Plant":
    """Read a plant for load planning."""
    from kwsp.db.formats.plant_file import load_plant

    plant, notes = load_plant(file), list[str]()
    check_single_instance(plant.name, file, flagged(), notes)
    print_notes(notes)
    return plant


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
