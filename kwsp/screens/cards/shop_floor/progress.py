"""The Progress card: what really happened, typed into a grid or read from a file."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from textual import events
from textual.binding import Binding

from kwsp.db.sheets.choices import DateOrder, SheetChoices
from kwsp.db.sheets.grid import Grid
from kwsp.db.sheets.problems import SheetError
from kwsp.db.sheets.progress import read_progress, reports_in
from kwsp.errors import InputError
from kwsp.model.plan import Plan, has_begun
from kwsp.model.schedule import Run
from kwsp.replan.events import typed_instant
from kwsp.replan.progress.report import Report, ReportError, Reports, last_instant
from kwsp.replan.replan import METHODS, advanced, first_plan, replan
from kwsp.replan.situation import Replanned
from kwsp.report.replanning import progress_line
from kwsp.report.text import counted
from kwsp.screens.cards.file_dialogs import ask_open
from kwsp.screens.cards.shop_floor.plan_card import PlanCard
from kwsp.screens.cards.shop_floor.progress_grid import ProgressGrid
from kwsp.screens.editing.pasting import pasted_rows
from kwsp.screens.state.planning import accept, run_on_plan
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.dialogs import FormDialog, choose
from kwsp.screens.widgets.fields import ChoiceField, ParsedField
from kwsp.screens.widgets.text import line
from kwsp.screens.widgets.views import View

_COMMANDS = [
    Binding("r", "record", "Record", tooltip="Record what is typed, and plan again"),
    Binding("f", "read", "Read a file", tooltip="Read a report, or a work list that has been filled in"),
    Binding("c", "discard", "Clear all", show=False, tooltip="Clear all that is typed in the grid"),
]
_UNREPORTED = [("went as planned", False), ("has not begun", True)]


class ProgressCard(PlanCard):
    HELP = """
Type what happened over the plan's values, which stand in brackets: a time such as 9:40, or +20 for 20 later than \
planned. Space says that a run went as planned. Leave Finished empty while a run goes on, and give the items done.

Scrapped items are made again. Nothing changes until you press r, and an impossible row changes nothing.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.DOCUMENTS
    BINDINGS = [*_COMMANDS]

    def __init__(self) -> None:
        self.grid = ProgressGrid()
        super().__init__({View("g", "grid", "Grid"): self.grid}, _COMMANDS)
        self._plan: Plan | None = None  # the adopted one, or else a first one to report on
        self._choices: dict[str, Any] = {"only_reported": False, "method": "best"}

    def update_view(self, changes: SessionChange) -> None:
        project, control, adopted = self.session.project, self.session.control, self.session.plan
        if SessionChange.OPENED in changes:
            self.grid.drafts.clear()

        def show(plan: Plan | None) -> None:
            self._plan = plan
            self.grid.show_runs(project, _open_runs(plan) if plan else [])
            self.on_progress_grid_edited()

        if adopted is not None or not project.orders:
            show(adopted)
        else:
            self.session.run_latest(lambda: first_plan(project, control), show, lambda _: show(None), lane="progress")

    def on_progress_grid_edited(self) -> None:
        plan, typed = self.session.plan, len(self.grid.drafts)
        first = (
            progress_line(plan, self.session.clock) if plan else "No plan yet. Report the work under way to start one."
        )
        advice = "Type over the planned values; Space means as planned."
        self.say([line(first, "bold"), line(f"{counted(typed, 'row')} typed. Press r to record." if typed else advice)])

    def action_discard(self) -> None:
        self.grid.drafts.clear()
        self.update_view(SessionChange.NONE)

    def action_record(self) -> None:
        if not self.grid.drafts:
            raise InputError("Nothing is typed yet. Enter a start, a finish or a count, or press Space for as planned.")
        self._ask(self.grid.reports(), [])

    def action_read(self) -> None:
        project = self.session.valid_project()
        ask_open(self.workbench, "Read a report", lambda path: self._read(partial(read_progress, path, project)))

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        self._read(partial(reports_in, Grid("The pasted rows", pasted_rows(event.text)), self.session.valid_project()))

    def _read(
        self, read: Callable[[SheetChoices], tuple[list[Report], list[str]]], dates: DateOrder | None = None
    ) -> None:
        def failed(error: Exception) -> None:
            if (
                dates is None
                and isinstance(error, SheetError)
                and (unclear := [x for x in error.problems if x.choice == "dates"])
            ):
                answers = {
                    "Day first": partial(self._read, read, "dmy"),
                    "Month first": partial(self._read, read, "mdy"),
                }
                choose(self.app, "Which dates are these?", unclear[0].cause, answers)
            else:
                self.workbench.show_error(error)

        choices = SheetChoices(dates=dates)
        run_on_plan(self.session, "Reading", lambda _: read(choices), lambda found: self._ask(*found), failed)

    def _ask(self, rows: Sequence[Report], notes: list[str]) -> None:
        project, plan, clock = self.session.valid_project(), self._plan, self.session.clock
        if plan is None:
            raise InputError("The project has no schedule to report on. Simulate (6) to see why.")
        fields = [
            ParsedField("now", "Now", parse=lambda text: typed_instant(clock, text, plan.now, plan.now),
                        format=clock.format_instant, help="Work that is under way goes on from this time."),
            *[ChoiceField("only_reported", "Other work so far", options=_UNREPORTED)] * (self.session.plan is not None),
            ChoiceField("method", "Aim", options=[(words, name) for name, words in METHODS.items()]),
        ]  # fmt: skip

        def submit(values: dict[str, Any]) -> None:
            later, control = advanced(project, plan, values["now"]), self.session.control
            reports = Reports(rows, plan.now, values.get("only_reported", True))
            self._choices |= values
            run_on_plan(
                self.session,
                "Recording",
                lambda monitor: replan(project, later, [reports], control, values["method"], monitor),
                self._recorded,
                self._refused,
            )

        values = self._choices | {"now": max(plan.now, last_instant(rows))}
        intro = "\n".join([f"{counted(sum(not row.is_blank for row in rows), 'row')} to record.", *notes])
        self.app.push_screen(FormDialog("Record progress", fields, values, submit, ok="Record", intro=intro))

    def _recorded(self, result: Replanned) -> None:
        records = {record.key: record for record in result.plan.records or () if record.as_of == result.plan.now}
        self.grid.drafts = {key: draft for key, draft in self.grid.drafts.items() if key not in records}
        accept(self.session, result, "Progress")
        self.post_message(self.Show("replan"))

    def _refused(self, error: Exception) -> None:
        if isinstance(error, ReportError) and (row := error.report) is not None:
            meant = row.order, row.lot, row.part, row.operation
            self.grid.move_to(
                next((x for x in self.grid.items if (x.order, x.lot, x.part, x.operation) == meant), None)
            )
        self.workbench.show_error(error)


def _open_runs(plan: Plan) -> list[Run]:
    """Those that no report has finished: first what is under way or to come, and then what is only assumed done."""
    finished = {record.key for record in plan.records or () if record.finished is not None}
    runs = [run for run in plan.runs if (run.order, run.lot, run.part, run.operation) not in finished]

    def turn(run: Run) -> tuple[bool, int]:
        is_over = has_begun(run, plan.now) and run.end <= plan.now
        return is_over, -run.end if is_over else run.start

    return sorted(runs, key=turn)
