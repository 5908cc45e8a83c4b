"""`kwsp check`: verify and measure a schedule, or look a project over."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from kwsp.cli.console import print_lines
from kwsp.cli.options import ControlFile, Dates, Decimal, Encoding, File, Json, ObjectiveName, Rounding
from kwsp.db.sheets.choices import SheetChoices
from kwsp.errors import InputError

OptionalSchedule = Annotated[Path | None, Argument(metavar="[SCHEDULE]", help="A schedule file (JSON).")]


def command(
    file: File,
    schedule: OptionalSchedule = None,
    objective: ObjectiveName = None,
    control_file: ControlFile = None,
    encoding: Encoding = None,
    dates: Dates = None,
    decimal: Decimal = None,
    rounding: Rounding = None,
    as_json: Json = False,
) -> None:
    """Verify and measure a schedule from anywhere. The exit status is 1 if it breaks a rule.

    Without a schedule, list what in the project is ignored or can have no effect, and the overloaded groups.
    """
    choices = SheetChoices(encoding, dates, decimal, rounding)
    if schedule is None:
        _check_project(file, objective, control_file, choices, as_json)
    elif control_file is not None:
        raise InputError("--control applies only to a check without a schedule.")
    else:
        _check_schedule(file, schedule, objective, choices, as_json)


def _check_project(
    file: str, objective: str | None, control: Path | None, choices: SheetChoices, as_json: bool
) -> None:
    from kwsp.cli.inputs import chosen_control, project_and_notes
    from kwsp.report.overloads import overload_line, overloads
    from kwsp.report.text import counted
    from kwsp.report.unused_data import ignored_priorities

    project, notes = project_and_notes(file, objective, choices)
    notes += ignored_priorities(project, chosen_control(project, control))
    overloaded = overloads(project)
    if as_json:
        print(json.dumps({"warnings": notes, "overloads": [each._asdict() for each in overloaded]}))
    elif lines := [*notes, *(overload_line(project, each) for each in overloaded)]:
        print_lines(f"{file} can be read, with {counted(len(lines), 'warning')}:", *(f"  {line}" for line in lines))
    else:
        print_lines(f"{file} can be read. Nothing in it is ignored, and no group has more work than time.")


def _check_schedule(file: str, schedule: Path, objective: str | None, choices: SheetChoices, as_json: bool) -> None:
    from kwsp.checker.check import MOST_FAULTS, check
    from kwsp.cli.inputs import open_project
    from kwsp.db.files import load_schedule
    from kwsp.model.objective import Objective
    from kwsp.report.text import figure

    project = open_project(file, objective, choices=choices)
    goal = Objective.parse(project.objective)
    verdict = check(project, load_schedule(schedule))
    if as_json:
        value = {"objective": str(goal), "value": goal.value(verdict.measures)} if verdict.measures else {}
        print(
            json.dumps({"feasible": verdict.feasible, "faults": verdict.faults, "measures": verdict.measures, **value})
        )
    elif verdict.feasible:
        lines = [f"  {name:<20} {figure(value):>12}" for name, value in verdict.measures.items()]
        print(f"The schedule keeps every rule. {goal} = {figure(goal.value(verdict.measures))}", *lines, sep="\n")
    else:
        count = len(verdict.faults)
        amount = "1 fault" if count == 1 else f"{count}{' or more' if count == MOST_FAULTS else ''} faults"
        lines = [f"{schedule} is not a valid schedule for {file}: {amount}.", *(f"  {x}" for x in verdict.faults)]
        print_lines(*lines)
    if not verdict.feasible:
        raise Exit(1)
