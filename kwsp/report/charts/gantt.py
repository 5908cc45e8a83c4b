"""The Gantt chart as lines of text, for the commands and the workbench alike."""

import numpy as np
from rich.cells import cell_len
from rich.segment import Segment
from rich.text import Text

from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.report.charts.axis import Window, axis_lines
from kwsp.report.charts.bars import ChartStyle, ink, paint
from kwsp.report.charts.glyphs import (
    BLOCKED_COLOUR,
    CHANGEOVER_COLOUR,
    QUIET_COLOUR,
    WORKING_COLOUR,
    fitted,
    glyphs_for,
)
from kwsp.report.charts.rows import END, LEAVE, ChartRow
from kwsp.report.charts.timeline import Timeline
from kwsp.report.text import printable

_NARROWEST = 12


def gantt_lines(
    project: Project,
    schedule: Schedule,
    width: int,
    ascii_only: bool = False,
    by_order: bool = False,
    by_resource: bool = False,
) -> list[Text]:
    """The whole schedule, no line wider than `width`: the scale, the rows and a legend."""
    timeline = Timeline(project, schedule)
    look = ChartStyle(glyphs_for(ascii_only), by_order)
    rows = timeline.supplies.rows if by_resource else timeline.order_rows if by_order else timeline.machine_rows
    drawn_width = max(width, _NARROWEST)
    margin = margin_width([row.name for row in rows], drawn_width)
    window = Window.whole(timeline.end, drawn_width - margin, timeline.begin)
    lines = [[Segment(" " * margin), *line] for line in scale_lines(timeline, window, look)]
    lines += [[row_name(row, margin, look), *paint(timeline, row, window, look)] for row in rows]
    lines.append(legend(timeline, look, width))
    texts = [Text.assemble(*((piece.text, piece.style or "") for piece in line), no_wrap=True) for line in lines]
    for text in texts:
        text.truncate(width)
        text.rstrip()
    return texts


def margin_width(names: list[str], width: int) -> int:
    """Room for the rows' names and a gap, but at most a quarter of the chart."""
    return min(max((cell_len(printable(name)) for name in set(names)), default=0), max(width // 4, 3), 28) + 1


def row_name(row: ChartRow, margin: int, look: ChartStyle, current: bool = False) -> Segment:
    name = fitted(row.name if current or not row.lane else "", margin - 1, look.glyphs)
    return Segment(name + (look.glyphs.pointer if current else " "), ink(None, look.base, bold=current))


def scale_lines(timeline: Timeline, window: Window, look: ChartStyle) -> list[list[Segment]]:
    """The times, and the rule under them with the due dates: all of them, or the highlighted order's."""
    labels, rule = axis_lines(window, timeline.clock, look.glyphs)
    dues = timeline.dues
    if look.order is not None:
        dues = dues[dues == timeline.due(timeline.order_names[look.order])]
    quiet = ink(QUIET_COLOUR, look.base)
    ruled: list[Segment] = []
    reached = 0
    marks = dict.fromkeys([] if look.by_order else np.unique(window.cells(dues)).tolist(), look.glyphs.due)
    marks |= {window.cell(instant): glyph for glyph, _, instant in _landmarks(timeline, look)}
    for cell in sorted(marks.keys() - {-1, window.width}):
        ruled += [Segment(rule[reached:cell], quiet), Segment(marks[cell], ink(None, look.base))]
        reached = cell + 1
    return [[Segment(labels, quiet)], [*ruled, Segment(rule[reached:], quiet)]]


def _landmarks(timeline: Timeline, look: ChartStyle) -> list[tuple[str, str, int]]:
    now = timeline.schedule.now if isinstance(timeline.schedule, Plan) else None
    marks = ((look.glyphs.horizon, "horizon", timeline.project.horizon), (look.glyphs.now, "now", now))
    return [(glyph, name, instant) for glyph, name, instant in marks if instant]


def legend(timeline: Timeline, look: ChartStyle, width: int) -> list[Segment]:
    glyphs = look.glyphs
    entries: list[tuple[str, str, str | None]] = [
        (glyphs.working, "working", WORKING_COLOUR),
        (glyphs.changeover, "changeover", CHANGEOVER_COLOUR),
    ]
    if look.by_order:
        del entries[1]
    # A narrow legend loses its last entries, so it lists only what the chart has.
    if any(timeline.is_late):
        entries.append((glyphs.late, "late", BLOCKED_COLOUR))
    if np.any(timeline.times[:, LEAVE] > timeline.times[:, END]):
        entries.append((glyphs.blocked, "blocked", BLOCKED_COLOUR))
    if any(len(row.downtime.stops) for row in timeline.machine_rows):
        entries.append((glyphs.down, "down", BLOCKED_COLOUR))
    if any(row.working_time.spans != row.downtime.spans for row in timeline.machine_rows):
        entries.append((glyphs.closed, "closed", QUIET_COLOUR))
    if any(row.pauses for row in timeline.machine_rows):
        entries.append((glyphs.paused, "paused", BLOCKED_COLOUR))
    if any(row.kind == "oven" for row in timeline.machine_rows) and not look.by_order:
        entries.append(("[]", "a load", None))
    if len(timeline.dues):
        entries.append((glyphs.due, "due", None))
    entries += [(glyph, name, None) for glyph, name, _ in _landmarks(timeline, look)]
    quiet = ink(QUIET_COLOUR, look.base)
    pieces: list[Segment] = []
    for glyph, name, colour in entries:
        if Segment.get_line_length(pieces) + len(glyph + name) + 1 > width:
            return pieces
        pieces += [Segment(glyph, ink(colour, look.base)), Segment(f" {name}  ", quiet)]
    unit = "" if timeline.clock.dated else f"time in {timeline.project.time_unit}"
    return [*pieces, Segment(unit, quiet)] if Segment.get_line_length(pieces) + len(unit) <= width else pieces
