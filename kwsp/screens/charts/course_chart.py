"""Queues, tanks, people, tools and stocks over time, with a cursor that steps from event to event."""

from operator import itemgetter

import numpy as np
from rich.segment import Segment
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.content import Content
from textual.message import Message
from textual.widgets import Static

from kwsp.report.charts.axis import axis_lines
from kwsp.report.charts.bars import ink
from kwsp.report.charts.course import MATERIALS, RESOURCES, Level, ProcessCourse
from kwsp.report.charts.glyphs import ORDER_COLOURS, QUIET_COLOUR, fitted
from kwsp.report.text import figure, printable
from kwsp.report.units import instant_words
from kwsp.screens.charts.time_chart import Line, TimeChart
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line

_COLOURS = {
    "queue": ORDER_COLOURS[1],
    "tank": ORDER_COLOURS[4],
    "store": ORDER_COLOURS[7],
    "in use": ORDER_COLOURS[0],
    "stock": ORDER_COLOURS[2],
}


class CourseChart(TimeChart):
    BINDINGS = [
        Binding("right", "step(1)", "Event", key_display="←/→", tooltip="Step to the next event"),
        Binding("left", "step(-1)", "Previous event", show=False),
        Binding("pagedown", "step(10)", "Ten events on", show=False),
        Binding("pageup", "step(-10)", "Ten events back", show=False),
        Binding("home", "edge(0)", "First event", show=False),
        Binding("end", "edge(-1)", "Last event", show=False),
        Binding("up", "roll(-1)", "Scroll the rows up", show=False),
        Binding("down", "roll(1)", "Scroll the rows down", show=False),
        Binding(
            "o", "next_group", "Group", tooltip="Show the whole plant, or its groups, people and materials in turn"
        ),
    ]

    class CursorMoved(Message):
        """The time or the group in view has changed."""

    def __init__(self) -> None:
        super().__init__("No schedule yet.")
        self.course: ProcessCourse | None = None
        self.levels: list[Level] = []
        self.group: str | None = None
        self.instant = 0

    def show(self, course: ProcessCourse) -> None:
        self.course = course
        if all(level.group != self.group for level in course.levels):
            self.group = None
        self.levels = [level for level in course.levels if self.group in (None, level.group)]
        self.set_rows(course.timeline, [level.title for level in self.levels])
        self.go_to(course.nearest_event(self.instant))

    def go_to(self, instant: int) -> None:
        self.instant = instant
        self.set_window(self.window.revealing(instant, instant))
        self.post_message(self.CursorMoved())

    def scale_lines(self) -> list[Line]:
        assert self.timeline is not None
        quiet = ink(QUIET_COLOUR, self.base_style)
        labels, rule = axis_lines(self.window, self.timeline.clock, self.glyphs)
        return [[Segment(labels, quiet)], self._with_cursor(rule, QUIET_COLOUR)]

    def row_lines(self, row: int, height: int) -> list[Line]:
        level, ramp = self.levels[row], self.glyphs.levels
        tall, top = max(height - 1, 1), level.capacity or level.peak or 1
        eighths = np.ceil(level.peaks(self.window) / top * tall * 8 - 1e-9).astype(int)
        now, capacity = figure(level.at(self.instant)), level.capacity_at(self.instant)
        beside = f"min {figure(level.minimum)}" if level.minimum else f"peak {figure(level.peak)}"
        captions = [level.title, f"{now}, {beside}" if capacity is None else f"{now} of {figure(capacity)}"]
        middles = self.window.middles
        there = np.array([level.present.at(each) if level.present else top for each in middles.tolist()]) / top * tall
        lines = []
        for row in range(height):
            caption = fitted(captions[row] if row < 2 else "", self.margin - 1, self.glyphs) + " "
            name = Segment(caption, ink(QUIET_COLOUR if row else None, self.base_style))
            below = tall - 1 - row
            steps = zip(np.clip(eighths - 8 * below, 0, 8).tolist(), (there <= below).tolist(), strict=True)
            # Dots stand for the part of a resource that is away.
            cells = "".join(self.glyphs.closed if is_away and not step else ramp[step] for step, is_away in steps)
            lines.append([name, *self._with_cursor(cells if row < tall else " " * len(cells), _COLOURS[level.kind])])
        return lines

    def _with_cursor(self, cells: str, colour: str) -> Line:
        style, at = ink(colour, self.base_style), self.window.cell(self.instant)
        if not 0 <= at < len(cells):
            return [Segment(cells, style)]
        return [Segment(cells[:at], style), Segment("│", ink(None, self.base_style)), Segment(cells[at + 1 :], style)]

    def legend(self, width: int) -> Line:
        scope = "Whole plant" if self.group is None else printable(self.group)
        units = {RESOURCES: f"in use; {self.glyphs.closed} is away", MATERIALS: "the lowest stock in each cell"}
        meaning = units.get(self.group or "", "queues in lots, stores in volume")
        return [Segment(f"{scope}: {meaning}", ink(QUIET_COLOUR, self.base_style))]

    def focus_instant(self) -> float:
        return self.instant

    def pick(self, row: int | None, instant: float, clicks: int) -> None:
        if self.course is not None:
            self.go_to(self.course.nearest_event(instant))

    def action_step(self, events: int) -> None:
        if self.course is not None:
            self.go_to(self.course.event_after(self.instant, events))

    def action_edge(self, position: int) -> None:
        if self.course is not None:
            self.go_to(int(self.course.events[position]))

    def action_roll(self, rows: int) -> None:
        self.scroll_rows(rows)

    def action_next_group(self) -> None:
        if self.course is not None:
            groups = [None, *dict.fromkeys(level.group for level in self.course.levels)]
            self.group = groups[(groups.index(self.group) + 1) % len(groups)]
            self.show(self.course)


class CourseView(Vertical):
    """The course of the process: levels over time, above the state of the plant at the cursor."""

    DEFAULT_CSS = """
    CourseView {
        #moment { height: 2; padding: 0 1; background: $surface; }
        FilterTable { height: 1fr; }
    }
    """

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.chart = CourseChart()
        titles = ("Place", "State", "Lots")
        self.state = FilterTable([Column(title, itemgetter(at)) for at, title in enumerate(titles)], empty="")

    def compose(self) -> ComposeResult:
        yield self.chart
        yield Static(id="moment")
        yield self.state

    def on_resize(self) -> None:
        self.chart.fit_height(self.size.height - max(self.size.height // 3, 8))

    def on_course_chart_cursor_moved(self) -> None:
        self.on_resize()  # one group has fewer rows than the plant
        course, instant, group = self.chart.course, self.chart.instant, self.chart.group
        if course is None:
            return
        timeline = course.timeline
        happenings = "; ".join(course.happenings(instant)) or "nothing starts or ends"
        moment = Content.assemble(
            line(f"At {instant_words(timeline.clock, instant)}: ", "bold"), line(happenings + ".")
        )
        self.query_one("#moment", Static).update(moment, layout=False)
        rows = [
            (row.name, *course.machine_state(row, instant))
            for row in timeline.machine_rows
            if group in (None, timeline.plant.machines[row.name].group.name)
        ]
        rows += [
            (level.title, *course.contents(level, instant))
            for level in self.chart.levels
            if level.at(instant) or level.group == group == MATERIALS
        ]
        self.state.set_rows(rows)
