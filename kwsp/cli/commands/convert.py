"""`kwsp convert`: write a project or a plant in another format."""

from pathlib import Path
from typing import Annotated

from typer import Option

from kwsp.cli.console import print_lines
from kwsp.cli.options import Dates, Decimal, Encoding, File, Json, ObjectiveName, Rounding, TopPriorityFlag

Target = Annotated[
    Path | None,
    Option("--out", metavar="OTHER", help="Ends in .json, .kwsp, .xlsx, .txt or .fjs, or is a folder for CSV."),
]
Until = Annotated[str | None, Option("--until", metavar="WHEN", help="In JSON, write shifts out as downtime this far.")]


def command(
    file: File,
    out: Target = None,
    objective: ObjectiveName = None,
    until: Until = None,
    encoding: Encoding = None,
    dates: Dates = None,
    decimal: Decimal = None,
    rounding: Rounding = None,
    top_priority: TopPriorityFlag = None,
    as_json: Json = False,
) -> None:
    """Write a project in another format. JSON has plain numbers for every time, and shifts also as downtime.

    A plant file for load planning goes between .json and .kwsp.
    """
    from kwsp.cli.inputs import open_project, reading
    from kwsp.db.files import save
    from kwsp.db.formats.json_format import OtherKindError, json_text
    from kwsp.db.formats.project_json import far_enough, project_document
    from kwsp.db.sheets.choices import SheetChoices
    from kwsp.errors import InputError
    from kwsp.model.time.calendar import has_calendar
    from kwsp.model.time.clock import Clock

    if out is None and not as_json:
        raise InputError("Name the new file with --out, or print the project with --json.")
    try:
        project = open_project(file, objective, choices=SheetChoices(encoding, dates, decimal, rounding, top_priority))
    except OtherKindError as error:
        if error.kind != "kwsp_plan":
            raise
        _convert_plant(file, out, as_json)
        return
    clock, is_json = Clock(project), out is not None and out.suffix.lower() == ".json"
    if until is not None and not (is_json or as_json):
        raise InputError("--until applies only to JSON; the other formats keep shifts as shifts.")
    with reading("--until"):
        end = None if until is None else clock.parse_instant(until, end_of_day=True)
    if out is not None:
        save(project, out, until=end)
    if as_json:
        print(json_text(project_document(project, until=end)), end="")
        return
    machines = sum(len(group.machines) for group in project.groups)
    lines = [f"Written to {out}: machines {machines:,}, orders {len(project.orders):,}."]
    if is_json and has_calendar(project):
        last = clock.format_instant(far_enough(project) if end is None else end)
        lines.append(f"For other programs, shifts and holidays are also written out as downtime until {last}.")
    print_lines(*lines)


def _convert_plant(file: str, out: Path | None, as_json: bool) -> None:
    from kwsp.cli.inputs import open_plant
    from kwsp.db.formats.json_format import json_text
    from kwsp.db.formats.plant_file import plant_document, save_plant

    plant = open_plant(file)
    if out is not None:
        save_plant(plant, out)
    if as_json:
        print(json_text(plant_document(plant)), end="")
    else:
        print_lines(f"Written to {out}: a plant for load planning.")
