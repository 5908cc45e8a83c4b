"""The Re-plan card's chart, and the columns of its tables."""

from functools import partial
from operator import attrgetter

from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip

from kwsp.model.plan import Plan, has_begun
from kwsp.model.schedule import Run
from kwsp.model.time.clock import Clock
from kwsp.report.replanning import MOVE_HEADINGS, ORDER_HEADINGS, move_cells, order_cells
from kwsp.screens.cards.shop_floor.plan_card import columns
from kwsp.screens.charts.gantt import GanttChart
from kwsp.screens.charts.time_chart import Line
from kwsp.screens.widgets.table import Column


class PlanChart(GanttChart):
    """A Gantt chart that marks `plan.now`, and says whether the run under the cursor can still move."""

    plan: Plan | None = None

    @property
    def run(self) -> Run | None:
        return None if self.timeline is None or self.cursor is None else self.timeline.runs[self.cursor]

    def scale_lines(self) -> list[Line]:
        *above, rule = super().scale_lines()
        cell = self.window.cell(self.plan.now) if self.plan else -1
        if 0 <= cell < self.window.width:
            strip, mark = Strip(rule), f"{self.glyphs.now} now"[: self.window.width - cell]
            marked = Segment(mark, self.base_style + Style(bold=True, reverse=True))
            rule = [*strip.crop(0, cell), marked, *strip.crop(cell + len(mark))]
        return [*above, rule]

    def notes(self) -> list[Line]:
        notes, run, plan = super().notes(), self.run, self.plan
        if run is None or plan is None:
            return notes
        state = "Pinned. " if plan.is_pinned(run) else ""
        if has_begun(run, plan.now):
            state = "Done. " if run.end <= plan.now else "Running. "
            state = f"Reported: {state.lower()}" if run.actual else state
        return [[Segment(state, self.base_style + Style(bold=True)), *notes[0]], *notes[1:]]


def order_columns(clock: Clock) -> list[Column]:
    sorts = [
        None,
        lambda each: each.after or 0,
        attrgetter("delay"),
        attrgetter("lateness"),
        lambda each: each.due or 0,
    ]
    return columns(ORDER_HEADINGS, partial(order_cells, clock=clock), sorts)


def move_columns(clock: Clock) -> list[Column]:
    sorts = [None, None, lambda move: move.after.start - move.before.start, attrgetter("after.start"), None]
    return columns(MOVE_HEADINGS, partial(move_cells, clock=clock), sorts)
