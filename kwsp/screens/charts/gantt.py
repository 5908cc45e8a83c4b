"""The Gantt chart, with a cursor on one run."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from rich.segment import Segment
from textual.binding import Binding
from textual.message import Message

from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.report.charts import gantt
from kwsp.report.charts.bars import ChartStyle, ink, paint
from kwsp.report.charts.rows import END, LEAVE, START, ChartRow
from kwsp.report.charts.timeline import Timeline
from kwsp.report.runs import find_runs, run_sentence, wait_sentence
from kwsp.screens.charts.time_chart import Line, TimeChart
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import FieldError, TextField

_NEXT_GROUPING = {"machine": "order", "order": "resource", "resource": "machine"}


class GanttChart(TimeChart):
    """A Gantt chart, filled by `show(project, schedule)`. It keeps its zoom and cursor when the schedule changes.

    The cursor shows while the chart has the focus, or always with `steady_cursor`.
    """

    BINDINGS = [
        Binding("left", "step(-1)", "Previous run", show=False),
        Binding("right", "step(1)", "Next run", show=False),
        Binding("up", "climb(-1)", "Row above", show=False),
        Binding("down", "climb(1)", "Row below", show=False),
        Binding("pageup", "page(-1)", "A page of rows up", show=False),
        Binding("pagedown", "page(1)", "A page of rows down", show=False),
        Binding("home", "edge(0)", "First run of the row", show=False),
        Binding("end", "edge(-1)", "Last run of the row", show=False),
        Binding("comma", "follow(-1)", "Previous run of this order", show=False),
        Binding("full_stop", "follow(1)", "Next run of this order", show=False),
        Binding("h,enter", "highlight", "Highlight", tooltip="Highlight this order along its route"),
        Binding("o", "regroup", "Rows", tooltip="Rows by machine, by order, or by person and tool"),
        Binding("slash", "search", "Find", tooltip="Find an order, an operation or a machine"),
        Binding("n", "next_match", "Next match", show=False),
    ]

    class CursorMoved(Message):
        """The cursor is on another run, or on none."""

    @dataclass
    class Highlighted(Message):
        order: str | None

    def __init__(self, *, caption: bool = True, steady_cursor: bool = False, empty: str = "No schedule yet.") -> None:
        super().__init__(empty)
        self.grouping = "machine"
        self.cursor: int | None = None
        self.highlighted: str | None = None
        self.caption = caption
        self._steady_cursor = steady_cursor
        self._rows: list[ChartRow] = []
        self._row = self._position = 0
        self._aim = 0.0  # the time that the cursor keeps to while it crosses rows
        self._query = ""
        self._matches: list[int] | None = None
        self._match_note = ""

    @property
    def by_order(self) -> bool:
        return self.grouping == "order"

    def show(self, project: Project, schedule: Schedule) -> None:
        shown = self.timeline
        if shown is None or shown.schedule is not schedule or shown.project is not project:
            self.show_timeline(Timeline(project, schedule))

    def show_timeline(self, timeline: Timeline) -> None:
        """For a timeline that other views share, or that was built off the UI thread."""
        run = self.timeline.runs[self.cursor] if self.timeline is not None and self.cursor is not None else None
        self.cursor, self._matches, self._match_note = None, None, ""
        self._group_rows(timeline)
        same = None if run is None else timeline.counterpart(run)
        if same is not None and self._place_of(same):
            self.move_to(same, reveal=self.has_focus)
        elif run is not None or self.has_focus:
            self.start_cursor()
            self.post_message(self.CursorMoved())

    def _group_rows(self, timeline: Timeline) -> None:
        if self.grouping == "resource" and timeline.plant.resources:
            self._rows = timeline.supplies.rows
        else:
            self.grouping = "order" if self.by_order else "machine"
            self._rows = timeline.order_rows if self.by_order else timeline.machine_rows
        self.set_rows(timeline, [row.name for row in self._rows])

    def reset_view(self) -> None:
        super().reset_view()
        self.highlighted = None

    def clear(self) -> None:
        self.cursor, self._rows = None, []
        super().clear()

    def move_to(self, run: int, reveal: bool = True) -> None:
        """Put the cursor on a run, given by its position in the schedule."""
        assert self.timeline is not None
        if self.grouping == "resource" and not self._place_of(run):
            self.grouping = "machine"  # the run uses no person and no tool
            self._group_rows(self.timeline)
        if place := self._place_of(run):
            self._place(*place, reveal)

    def _place_of(self, run: int) -> tuple[int, int] | None:
        """The first row that has the run, and its position there."""
        assert self.timeline is not None
        name = self.timeline.runs[run].order if self.by_order else self.timeline.runs[run].machine
        for number, row in enumerate(self._rows):
            if (row.kind == "resource" or row.name == name) and len(found := np.flatnonzero(row.runs == run)):
                return number, int(found[0])
        return None

    def _place(self, row: int, position: int, reveal: bool = True, aim: float | None = None) -> None:
        self._row, self._position, self._match_note = row, position, ""
        self.cursor = int(self._rows[row].runs[position])
        times = self._rows[row].times[position]
        self._aim = (times[START] + times[END]) / 2 if aim is None else aim
        if reveal:
            self.reveal_row(row)
            self.set_window(self.window.revealing(times[START], times[LEAVE]))
        self.redraw()
        self.post_message(self.CursorMoved())

    def start_cursor(self) -> None:
        rows = [number for number, row in enumerate(self._rows) if len(row.runs)]
        if self.cursor is None and rows:
            row = rows[min(bisect_left(rows, self.top), len(rows) - 1)]
            self._place(row, self._rows[row].nearest(float(self.window.edges[0])), reveal=False)

    def on_focus(self) -> None:
        self.start_cursor()
        self.redraw()

    def on_blur(self) -> None:
        self.redraw()

    @property
    def _look(self) -> ChartStyle:
        order = None if self.timeline is None else self.timeline.order_numbers.get(self.highlighted or "")
        cursor = self.cursor if self.has_focus or self._steady_cursor else None
        return ChartStyle(self.glyphs, self.by_order, cursor, order, self.base_style)

    def scale_lines(self) -> list[Line]:
        assert self.timeline is not None
        return gantt.scale_lines(self.timeline, self.window, self._look)

    def row_lines(self, row: int, height: int) -> list[Line]:
        assert self.timeline is not None
        look, shown = self._look, self._rows[row]
        name = gantt.row_name(shown, self.margin, look, current=look.cursor is not None and row == self._row)
        lines = [[name, *paint(self.timeline, shown, self.window, look)]]
        if height > 2:
            bare = paint(self.timeline, shown, self.window, replace(look, labels=False))
            edge = [Segment(" " * self.margin, look.base), *bare]
            lines = [edge, *lines, edge][-(height - 1) :]
        return [*lines, [Segment(" ", look.base)]][:height]

    def legend(self, width: int) -> Line:
        assert self.timeline is not None
        if self._match_note:
            return [Segment(self._match_note, ink(None, self.base_style))]
        return gantt.legend(self.timeline, self._look, width)

    def notes(self) -> list[Line]:
        if not self.caption:
            return []
        if self.timeline is None or self.cursor is None:
            return [[]]
        text = f"{run_sentence(self.timeline, self.cursor)} {wait_sentence(self.timeline, self.cursor)}"
        return [[Segment(text, self.base_style)]]

    def focus_instant(self) -> float | None:
        return (
            None if self.cursor is None else float(self._rows[self._row].times[self._position, START : END + 1].mean())
        )

    def pick(self, row: int | None, instant: float, clicks: int) -> None:
        if row is not None and len(self._rows[row].runs):
            self._place(row, self._rows[row].nearest(instant), reveal=False, aim=instant)
            if clicks == 2:
                self.action_highlight()

    def action_step(self, direction: int) -> None:
        if self.cursor is not None:
            self._place(self._row, max(0, min(self._position + direction, len(self._rows[self._row].runs) - 1)))

    def action_edge(self, position: int) -> None:
        if self.cursor is not None:
            self._place(self._row, position % len(self._rows[self._row].runs))

    def action_climb(self, rows: int) -> None:
        ahead = range(self._row + 1, len(self._rows)) if rows > 0 else range(self._row - 1, -1, -1)
        used = [number for number in ahead if len(self._rows[number].runs)]
        if self.cursor is None or not used:
            self.scroll_rows(rows)
            return
        if not self.window.shows(self._aim):
            self._aim = self.window.instant(self.window.width // 2)
        row = used[min(abs(rows), len(used)) - 1]
        self._place(row, self._rows[row].nearest(self._aim), aim=self._aim)

    def action_page(self, direction: int) -> None:
        self.action_climb(direction * max(self.rows_in_view, 1))

    def action_follow(self, direction: int) -> None:
        if self.timeline is not None and self.cursor is not None:
            route = self.timeline.order_runs[self.timeline.order_of[self.cursor]].tolist()
            self.move_to(route[max(0, min(route.index(self.cursor) + direction, len(route) - 1))])

    def action_highlight(self) -> None:
        if self.timeline is not None and self.cursor is not None:
            order = self.timeline.runs[self.cursor].order
            self.highlight(None if order == self.highlighted else order)

    def highlight(self, order: str | None) -> None:
        self.highlighted = order
        self.redraw()
        self.post_message(self.Highlighted(order))

    def action_regroup(self) -> None:
        self.grouping = _NEXT_GROUPING[self.grouping]
        if self.timeline is not None:
            self.show_timeline(self.timeline)

    def show_resource(self, name: str) -> None:
        """Turn to the rows by person and tool, with the cursor on one of them."""
        if self.timeline is not None:
            self.grouping = "resource"
            self.show_timeline(self.timeline)
            for number, row in enumerate(self._rows):
                if row.name == name and not row.lane and len(row.runs):
                    self._place(number, 0)

    def action_search(self) -> None:
        if self.timeline is not None:
            field = TextField(
                "query", "Find", help="An order, a lot such as 10.2, an operation, a machine, a person or a customer."
            )
            self.app.push_screen(FormDialog("Find a run", [field], {"query": self._query}, self._search))

    def _search(self, values: dict[str, Any]) -> None:
        assert self.timeline is not None
        matches = find_runs(self.timeline, values["query"])
        if not matches:
            raise FieldError("query", "No run has such a name.")
        self._query, self._matches = values["query"], matches
        orders = {self.timeline.runs[run].order for run in matches}
        self.highlight(orders.pop() if len(orders) == 1 else None)
        self._go_to_match(0)

    def action_next_match(self) -> None:
        if self.timeline is not None and self._matches is None:
            self._matches = find_runs(self.timeline, self._query)
        if self._matches:
            self._go_to_match(self._matches.index(self.cursor) + 1 if self.cursor in self._matches else 0)

    def _go_to_match(self, number: int) -> None:
        assert self._matches
        number %= len(self._matches)
        self.move_to(self._matches[number])
        self._match_note = f"Match {number + 1} of {len(self._matches)}; n goes to the next."
