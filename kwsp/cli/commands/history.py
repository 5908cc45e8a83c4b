"""`kwsp history`: planned against actual."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from kwsp.cli import options
from kwsp.cli.console import console, print_lines
from kwsp.errors import InputError

Export = Annotated[Path | None, Option("--export", metavar="X.csv|xlsx", help="Write every finished run to this file.")]
_MOST_ROWS = 12


def command(
    file: options.File, plan_file: options.PlanFile = None, export: Export = None, as_json: options.Json = False
) -> None:
    """Show planned against actual, and the operations whose times are usually wrong. A workspace adds its archive."""
    from kwsp.cli.event_flags import plan_at
    from kwsp.cli.inputs import open_project
    from kwsp.db.examples import resolve
    from kwsp.db.workspace.access import read_archive
    from kwsp.db.workspace.database import is_workspace
    from kwsp.model.time.clock import Clock
    from kwsp.replan.history import joined, outcomes, wrong_times
    from kwsp.report import history as words
    from kwsp.report.tuning.text import plain_table

    if export is not None and export.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--export {export}: end the name with .csv or .xlsx.")
    project = open_project(file, None)
    archive = read_archive(resolve(file)) if is_workspace(resolve(file)) else []
    history, clock = joined(archive, outcomes(project, plan_at(project, file, plan_file, None))), Clock(project)
    wrong = wrong_times(history)
    if export is not None:
        words.write_history(history, export)
    if as_json:
        print(json.dumps({"runs": [x._asdict() for x in history], "wrong_times": [x._asdict() for x in wrong]}))
        return
    if rows := [words.outcome_cells(each, clock) for each in history[-_MOST_ROWS:]]:
        console().print(plain_table(words.OUTCOME_HEADINGS, rows, words=(0, 1, 7)), "", sep="\n")
    if rows := [words.wrong_time_cells(each, clock) for each in wrong]:
        console().print(plain_table(words.WRONG_TIME_HEADINGS, rows, words=(0, 1)), "", sep="\n")
    print_lines(words.history_sentence(history, clock), *[f"Written to {export}"] * (export is not None))
