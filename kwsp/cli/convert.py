"""kwsp convert"""

from pathlib import Path
from typing import Annotated

from typer import Option

from kwsp.cli.options import File
from kwsp.cli.sheet_options import Dates, Decimal, Encoding, Rounding

Target = Annotated[
    Path, Option("--out", metavar="OTHER", help="Ends in .json, .kwsp, .xlsx, .txt or .fjs, or is a folder for CSV.")
]
Until = Annotated[str | None, Option("--until", metavar="WHEN", help="In JSON, write shifts out as downtime this far.")]


def command(
    file: File,
    out: Target,
    until: Until = None,
    encoding: Encoding = None,
    dates: Dates = None,
    decimal: Decimal = None,
    rounding: Rounding = None,
) -> None:
    """Write a project in another format. JSON has plain numbers for every time, and shifts also as downtime."""
    from kwsp.cli.console import console
    from kwsp.db.files import load, save
    from kwsp.db.project_json import far_enough
    from kwsp.db.sheets.choices import Choices
    from kwsp.errors import InputError
    from kwsp.model.calendar import has_calendar
    from kwsp.model.clock import Clock
    from kwsp.report.text import printable

    project = load(file, Choices(encoding, dates, decimal, rounding))
    clock, is_json = Clock(project), out.suffix.lower() == ".json"
    if until is not None and not is_json:
        raise InputError("--until applies only to JSON; the other formats keep shifts as shifts.")
    try:
        end = None if until is None else clock.parse_instant(until, end_of_day=True)
    except InputError as error:
        raise InputError(f"--until: {error.message}") from None
    save(project, out, until=end)
    machines = sum(len(group.machines) for group in project.groups)
    lines = [f"Written to {out}: machines {machines:,}, orders {len(project.orders):,}."]
    if is_json and has_calendar(project):
        last = clock.format_instant(far_enough(project) if end is None else end)
        lines.append(f"For other programs, shifts and holidays are also written out as downtime until {last}.")
    console().print("\n".join(map(printable, lines)), soft_wrap=True)
