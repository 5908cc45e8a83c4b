"""The Gantt chart as plain text, with the measures and the late orders."""

from kwsp.report.analysis import lateness_sentence, order_results
from kwsp.report.charts.gantt import gantt_lines
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports import facts
from kwsp.report.summary import headline
from kwsp.report.text import figure, printable

TEXT_WIDTH = 160


def text_report(timeline: Timeline, width: int, ascii_only: bool) -> str:
    project, schedule, clock = timeline.project, timeline.schedule, timeline.clock
    lines = [printable(facts.title(timeline)), headline(project, schedule), ""]
    lines += [line.plain for line in gantt_lines(project, schedule, width, ascii_only)]
    lines += ["", *(f"{each.name:<20}{figure(each.value):>14}  {each.duration}" for each in facts.measures(timeline))]
    lines += ["", lateness_sentence(timeline, order_results(timeline))]
    for late in facts.late_orders(timeline):
        due, ready = clock.format_deadline(late.order.due or 0), clock.format_instant(late.end)
        delay = clock.format_duration(late.lateness or 0)
        lines.append(f"  {printable(late.order.name)}: due {due}, ready {ready}, late by {delay}")
    return "".join(f"{line.rstrip()}\n" for line in lines)
