"""A Gantt chart on which the run under the cursor can be moved."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from textual.binding import Binding
from textual.content import Content
from textual.message import Message

from kwsp.model.best_five import Solution
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.report.runs import other_machines
from kwsp.report.units import objective_amount
from kwsp.screens.charts.gantt import GanttChart
from kwsp.screens.charts.whole_orders import move_whole_order
from kwsp.screens.state.jobs import message_of
from kwsp.screens.state.planning import current_as_plan
from kwsp.screens.state.results import objective_line
from kwsp.screens.state.session import Session
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import ChoiceField
from kwsp.screens.widgets.text import line

if TYPE_CHECKING:
    from kwsp.replan.situation import Replanned


class ManualMove(NamedTuple):
    before: Solution
    after: Solution


def moves(session: Session) -> list[ManualMove]:
    """The moves that led to the current solution, whichever card they were made on."""
    made: list[ManualMove] = session.derived("moves by hand", lambda _: [])
    if made and made[-1].after is not session.solution:
        made.clear()
    return made


def effect(session: Session) -> Content | None:
    """What the last move did to the objective, if the current solution came from one."""
    made = moves(session)
    if not made:
        return None
    first = objective_amount(session.project, made[0].before.value(session.project))
    since = f"  {len(made)} moves from {first}" if len(made) > 1 else ""
    return Content.assemble(objective_line(session.project, made[-1].after, made[-1].before), line(since, "dim"))


class MovableGantt(GanttChart):
    """A chart of the session's current solution. Each move of a run is logged, and makes a new current solution."""

    BINDINGS = [
        Binding("less_than_sign,ctrl+left", "earlier", "Move this run earlier", show=False),
        Binding("greater_than_sign,ctrl+right", "later", "Move this run later", show=False),
        Binding("x", "other_machine", "Move this run to another machine", show=False),
        Binding("e", "whole_order", "Move this whole order: earlier, on time, or as late as can be", show=False),
        Binding("u,ctrl+z", "take_back", "Undo the last move", show=False),
    ]

    @dataclass
    class Refused(Message):
        reason: str

    def __init__(self) -> None:
        super().__init__(caption=False, steady_cursor=True, empty="")

    @property
    def _session(self) -> Session:
        return app_of(self).session

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        # With no move to take back, Ctrl+Z goes on to the workbench's own undo.
        return action != "take_back" or bool(moves(self._session))

    def action_earlier(self) -> None:
        from kwsp.localopt.manual import move_earlier

        self._move(move_earlier)

    def action_later(self) -> None:
        from kwsp.localopt.manual import move_later

        self._move(move_later)

    def action_other_machine(self) -> None:
        from kwsp.localopt.manual import move_to_machine

        if self.timeline is None or self.cursor is None:
            return
        run, machines = self.timeline.runs[self.cursor], other_machines(self.timeline, self.cursor)

        def move(values: dict[str, str]) -> None:
            self._move(partial(move_to_machine, machine=values["machine"]))

        if not machines:
            self.post_message(self.Refused(f"Only {run.machine} can do {run.operation}."))
        elif len(machines) == 1:
            move({"machine": machines[0]})
        else:
            field = ChoiceField("machine", "Machine", [(name, name) for name in machines])
            self.app.push_screen(FormDialog("Move to another machine", [field], {}, move, ok="Move"))

    def action_whole_order(self) -> None:
        session, start = self._session, self._session.solution
        order = None if self.timeline is None or self.cursor is None else self.timeline.runs[self.cursor].order

        def accept(result: "Replanned") -> None:
            if start is not None and session.solution is start:
                made = moves(session)
                made[:] = [*made, ManualMove(start, session.record(result.plan, start.control, "by hand"))]

        move_whole_order(app_of(self), current_as_plan(session), order, accept)

    def _move(self, move: Callable[[Project, Schedule, Run], Schedule]) -> None:
        session, start = self._session, self._session.solution
        if start is None or self.timeline is None or self.cursor is None:
            return
        if session.out_of_date:
            self.post_message(self.Refused("This schedule is out of date. Simulate again first."))
            return
        project, run = session.project, self.timeline.runs[self.cursor]

        def done(schedule: Schedule) -> None:
            if session.solution is start and session.project is project:
                made = moves(session)
                made[:] = [*made, ManualMove(start, session.record(schedule, start.control, "by hand", project))]

        def failed(error: Exception) -> None:
            self.post_message(self.Refused(message_of(error)))

        # A key pressed before the last move is on the chart would move a run of the wrong schedule.
        if self.timeline.schedule is start.schedule:
            session.run_latest(lambda: move(project, start.schedule, run), done, failed, lane="move by hand")

    def action_take_back(self) -> None:
        if made := moves(self._session):
            self._session.show(made.pop().before)
