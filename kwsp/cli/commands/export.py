"""`kwsp export`: write a schedule for the shop floor."""

from pathlib import Path
from typing import Annotated

from typer import Option

from kwsp.cli.console import print_lines
from kwsp.cli.options import Ascii, File, ScheduleFile


def command(
    file: File,
    schedule: ScheduleFile,
    out: Annotated[
        list[Path],
        Option(
            "--out", metavar="X.html|xlsx|csv|txt", help="A report, work lists, a table or a chart. May be repeated."
        ),
    ],
    width: Annotated[
        int, Option("--width", metavar="N", min=40, max=10_000, help="Of the chart in a text file.")
    ] = 160,
    ascii_only: Ascii = False,
    semicolons: Annotated[
        bool, Option("--semicolons", help="Write CSV with semicolons and decimal commas, as much of Europe expects.")
    ] = False,
) -> None:
    """Write a schedule for the shop floor. One that breaks a rule is refused."""
    from kwsp.cli.inputs import open_project
    from kwsp.db.examples import resolve
    from kwsp.db.files import load_plan
    from kwsp.db.paths import expanded
    from kwsp.report.exports.export import export, refuse_overwriting

    for path in out:
        refuse_overwriting(expanded(path).absolute(), resolve(file).absolute())
    project, plan = open_project(file, None), load_plan(schedule)
    for path in out:
        export(project, plan, path, width, ascii_only, semicolons)
        print_lines(f"Wrote {path}.")
