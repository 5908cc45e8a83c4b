"""`kwsp check`: verify and measure a schedule."""

import json

from typer import Exit

from kwsp.cli.console import print_lines
from kwsp.cli.options import File, Json, ObjectiveName, ScheduleFile


def command(file: File, schedule: ScheduleFile, objective: ObjectiveName = None, as_json: Json = False) -> None:
    """Verify and measure a schedule from anywhere. The exit status is 1 if it breaks a rule."""
    from kwsp.checker.check import MOST_FAULTS, check
    from kwsp.db.files import load, load_schedule
    from kwsp.model.objective import Objective
    from kwsp.report.text import figure

    project = load(file)
    goal = Objective.parse(project.objective if objective is None else objective)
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
