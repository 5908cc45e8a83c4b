"""Saving and printing the schedule that a command has made."""

import sys
from pathlib import Path

from rich.columns import Columns
from rich.text import Text

from kwsp.cli.console import console, print_lines
from kwsp.db.files import save_schedule
from kwsp.db.formats.schedule_json import schedule_json
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.report.summary import headline, measure_figures
from kwsp.report.text import printable

_MOST_ROWS = 60


def deliver(
    project: Project, schedule: Schedule, *, out: Path | None = None, as_json: bool = False, ascii_only: bool = False
) -> None:
    """Write the schedule to `out`, then print it: as one JSON document, or as its chart and measures."""
    try:
        if out is not None:
            save_schedule(schedule, out)
    finally:
        # A file that cannot be written must not cost the user the result of a long search.
        if as_json:
            sys.stdout.write(schedule_json(schedule).rstrip("\n") + "\n")
        else:
            _print(project, schedule, ascii_only)
    if out is not None and not as_json:
        print_lines(f"Schedule written to {out}")


def _print(project: Project, schedule: Schedule, ascii_only: bool) -> None:
    from kwsp.report.charts.gantt import gantt_lines

    terminal = console()
    if project.name:
        terminal.print(Text(printable(project.name), style="bold"))
    *chart, legend = gantt_lines(project, schedule, terminal.width, ascii_only or terminal.options.ascii_only)
    rows_left_out = len(chart) - 2 - _MOST_ROWS
    if rows_left_out > 1:
        chart[-rows_left_out:] = [Text(f"and {rows_left_out} more machines; the workbench shows them all")]
    terminal.print(*chart, legend, "", sep="\n")
    figures = measure_figures(schedule.measures)
    cells = [Text.assemble((f"{name} ", "dim"), value) for name, value in figures.items()]
    terminal.print(Columns(cells, padding=(0, 3)))
    terminal.print(Text(headline(project, schedule), style="bold"), soft_wrap=True)
