"""A schedule as a file for the shop floor, in the format that the file's name asks for."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from kwsp.checker.check import check
from kwsp.db.paths import expanded, write_atomically
from kwsp.db.sheets.layout import table_called
from kwsp.db.sheets.overwriting import refuse_losing_work
from kwsp.errors import InfeasibleError, InputError
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.report.analysis import lateness_sentence, order_results
from kwsp.report.charts.gantt import gantt_lines
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports import facts
from kwsp.report.exports.html_report import html_report
from kwsp.report.exports.tables import runs_csv, schedule_workbook
from kwsp.report.summary import headline
from kwsp.report.text import figure, printable

_FAULTS_SHOWN = 5
TEXT_WIDTH = 160


class Format(NamedTuple):
    title: str
    content: str


FORMATS = {
    ".html": Format("Report", "One page to open in a browser or print: when orders are ready, charts, work lists."),
    ".xlsx": Format("Workbook", "Work lists by machine and person, all the runs, and when each order is ready."),
    ".csv": Format("Table", "One line per run, for other programs."),
    ".txt": Format("Text", "The Gantt chart, the measures and the late orders, for an e-mail or a terminal."),
}


def export(
    project: Project,
    schedule: Schedule,
    path: Path,
    width: int = TEXT_WIDTH,
    ascii_only: bool = False,
    semicolons: bool = False,
) -> None:
    """A schedule that breaks a rule is refused: people would work to it."""
    writers: dict[str, Callable[[Timeline], bytes | str]] = {
        ".html": html_report,
        ".htm": html_report,
        ".xlsx": schedule_workbook,
        ".csv": lambda timeline: runs_csv(timeline, semicolons),
        ".txt": lambda timeline: text_report(timeline, width, ascii_only),
    }
    if path.suffix.lower() not in writers:
        raise InputError(f"{path}: end the name with one of {', '.join(FORMATS)}.")
    refuse_losing_work(path)
    # Measures are taken afresh, as due dates or weights may have changed since the schedule was made.
    verdict = check(project, schedule.model_copy(update={"measures": {}}))
    if not verdict.feasible:
        lines = ["The schedule does not fit the project, so nothing was written.", *verdict.faults[:_FAULTS_SHOWN]]
        raise InfeasibleError("\n".join(lines))
    measured = schedule.model_copy(update={"measures": verdict.measures})
    write_atomically(path, writers[path.suffix.lower()](Timeline(project, measured)))


def refuse_overwriting(path: Path, project_path: Path) -> None:
    """Projects and exports share the endings .xlsx, .csv and .txt."""
    target, own = Path(os.path.realpath(expanded(path))), Path(os.path.realpath(project_path))
    if target == own or (target.parent == own and target.suffix.lower() == ".csv" and table_called(target.stem)):
        raise InputError(f"{path} holds the project itself. Give the export another name.")


def text_report(timeline: Timeline, width: int, ascii_only: bool) -> str:
    """The Gantt chart as plain text, with the measures and the late orders."""
    project, schedule, clock = timeline.project, timeline.schedule, timeline.clock
    lines = [printable(facts.title(timeline)), headline(project, schedule), ""]
    lines += [line.plain for line in gantt_lines(project, schedule, width, ascii_only)]
    if project.resources:
        lines += ["", *(line.plain for line in gantt_lines(project, schedule, width, ascii_only, by_resource=True))]
    lines += ["", *(f"{each.name:<20}{figure(each.value):>14}  {each.duration}" for each in facts.measures(timeline))]
    lines += ["", lateness_sentence(timeline, order_results(timeline))]
    for late in facts.late_orders(timeline):
        due, ready = clock.format_deadline(late.order.due or 0), clock.format_instant(late.end)
        delay = clock.format_duration(late.lateness or 0)
        lines.append(f"  {printable(late.order.name)}: due {due}, ready {ready}, late by {delay}")
    return "".join(f"{line.rstrip()}\n" for line in lines)
