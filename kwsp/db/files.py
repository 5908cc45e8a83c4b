"""Loading and saving in every format. A format's module is imported only when a file needs it."""

import os
from pathlib import Path
from typing import Any

from kwsp.db.decoding import WORKBOOK_SIGNATURES, WORKSPACE_SIGNATURE, decode, missing_file, read_bytes
from kwsp.db.examples import EXAMPLES, resolve
from kwsp.db.formats.json_format import OtherKindError, json_text, parse, parse_json, read_json
from kwsp.db.formats.project_json import project_document, project_from_document
from kwsp.db.formats.schedule_json import schedule_from_document, schedule_json
from kwsp.db.paths import expanded, write_atomically
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices, is_spreadsheet
from kwsp.errors import InputError
from kwsp.model.bulk import collector_paused
from kwsp.model.control import Control
from kwsp.model.limits import MAX_PROJECT_BYTES
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.model.validation import validate

_JOB_SHOP_SUFFIXES = (".txt", ".jsp", ".jss")


def load(
    name_or_path: str | Path,
    choices: SheetChoices | None = None,
    *,
    checked: bool = True,
    notes: list[str] | None = None,
) -> Project:
    """Read a project from a file in any format, a folder of CSV files, or an example's name.

    `choices` settles what the file leaves open. With `checked` off, a half-built project is let through.
    What was ignored or assumed in reading is added to `notes`.
    """
    path = resolve(name_or_path)
    if not os.path.exists(path):
        raise missing_file(path, tuple(EXAMPLES))
    with collector_paused():
        project = _read(path, choices or NO_CHOICES, [] if notes is None else notes)
    if checked:
        validate(project, path)
    return project


def save(project: Project, path: str | Path, *, until: int | None = None) -> None:
    """Write a project in the format that the name's ending asks for; a name with none is a folder of CSV files."""
    path = expanded(path)
    suffix = "" if os.path.isdir(path) else path.suffix.lower()
    if suffix == ".json":
        write_atomically(path, json_text(project_document(project, until=until)))
    elif suffix == ".kwsp":
        from kwsp.db.workspace import access

        access.write_project(project, path)
    elif suffix in ("", ".xlsx"):
        from kwsp.db.sheets import project_writer

        project_writer.write_project(project, path)
    elif suffix in (".fjs", *_JOB_SHOP_SUFFIXES):
        _save_benchmark(project, path)
    else:
        raise InputError(
            f"{path}: a project cannot be written as {suffix}. End the name with .json, .kwsp, .xlsx, .txt (job shop) "
            "or .fjs, or name a folder for CSV files."
        )


def load_schedule(path: str | Path) -> Schedule:
    return schedule_from_document(Schedule, _schedule_document(path), path)


def load_plan(path: str | Path) -> Plan:
    """Any schedule file; one that re-planning wrote also remembers its "now" and its pins."""
    return schedule_from_document(Plan, _schedule_document(path), path)


def save_schedule(schedule: Schedule, path: str | Path) -> None:
    write_atomically(path, schedule_json(schedule))


def load_control(path: str | Path) -> Control:
    """From a control file, or the algorithm that a workspace has in hand."""
    if Path(path).suffix.lower() == ".kwsp":
        from kwsp.db.workspace import access

        return access.read_control(expanded(path))
    return parse(Control, read_json(path), path)


def save_control(control: Control, path: str | Path) -> None:
    """To a control file, or into a workspace as the algorithm in hand."""
    if Path(path).suffix.lower() == ".kwsp":
        from kwsp.db.workspace import access

        access.write_control(control, expanded(path))
    else:
        fields = control.model_dump(mode="json", exclude_defaults=True)
        write_atomically(path, json_text({"kwsp_control": 1, **fields}))


def _schedule_document(path: str | Path) -> Any:
    if Path(path).suffix.lower() != ".kwsp":
        return read_json(path)
    from kwsp.db.workspace import access

    if (document := access.read_schedule(expanded(path))) is None:
        raise InputError(f"{path}: this workspace holds no schedule yet.")
    return document


def _save_benchmark(project: Project, path: Path) -> None:
    from kwsp.db.formats.benchmarks import instance_count, unmistakable_jobshop_text
    from kwsp.db.formats.fjs import fjs_text

    validate(project)
    if path.is_file() and (count := instance_count(read_bytes(path).decode(errors="replace"), path)) > 1:
        raise InputError(f"{path} holds {count:,} instances, which would be lost. Write to another name.")
    write_atomically(path, fjs_text(project) if path.suffix.lower() == ".fjs" else unmistakable_jobshop_text(project))


def _read(path: Path, choices: SheetChoices, notes: list[str]) -> Project:
    suffix = path.suffix.lower()
    is_tabular = suffix in (".csv", ".tsv") or is_spreadsheet(path)
    is_told_by_name = is_tabular or suffix in (".kwsp", ".job", ".mch")
    content = b"" if is_told_by_name else read_bytes(path, MAX_PROJECT_BYTES)
    if suffix in (".job", ".mch"):
        from kwsp.db.formats.lekin import read_lekin

        project = read_lekin(path, choices.encoding)
    elif is_tabular or content.startswith(WORKBOOK_SIGNATURES):
        from kwsp.db.sheets import project_reader

        project = project_reader.read_project(path, choices, notes)
    elif suffix == ".kwsp" or content.startswith(WORKSPACE_SIGNATURE):
        project = _from_workspace(path)
    elif (text := decode(content, path, choices.encoding))[:4096].lstrip().startswith("{") or suffix == ".json":
        project = project_from_document(parse_json(text, path), path, checked=False)
    else:
        from kwsp.db.formats.benchmarks import parse_benchmark

        return parse_benchmark(text, path, choices, notes)
    check_single_instance(project.name, path, choices, notes)
    return project


def check_single_instance(name: str, path: object, choices: SheetChoices, notes: list[str]) -> None:
    """A file that is no benchmark file is instance 1, and has no layout to choose."""
    if choices.instance is not None:
        from kwsp.db.formats.instances import chosen_index

        chosen_index([name], choices.instance, path)
    if choices.layout is not None:
        notes.append(f"{path}: --format has no effect, since this is no benchmark file.")


def _from_workspace(path: Path) -> Project:
    from kwsp.db.workspace import access
    from kwsp.db.workspace.records import PLANT_KEY

    project = access.read_project(path)
    if not project.groups and access.read_document(path, PLANT_KEY):
        message = f"{path}: this workspace holds a plant for load planning, not a project. Use `kwsp plan`."
        raise OtherKindError(message, "kwsp_plan")
    return project
