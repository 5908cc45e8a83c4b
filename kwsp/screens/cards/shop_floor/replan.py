"""The Re-plan card: the adopted plan, what happens to it, and what moved."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from kwsp.db.formats.schedule_json import schedule_document, schedule_from_document
from kwsp.db.workspace.records import Json
from kwsp.errors import InputError
from kwsp.model.plan import WORKSPACE_KEY, Pin, Plan
from kwsp.model.project import Order
from kwsp.replan.changes import MovedRun
from kwsp.replan.events import Event, RushOrder
from kwsp.replan.promise import DateOffer, promise
from kwsp.replan.replan import Method, Replanned, replan, still_holds
from kwsp.report.charts.timeline import Timeline
from kwsp.report.replanning import offer_lines, progress_line, summary
from kwsp.screens.cards.card import TabbedCard
from kwsp.screens.cards.shop_floor.replan_forms import EventForms
from kwsp.screens.cards.shop_floor.replan_views import PlanChart, move_columns, order_columns
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.actions import CommandRow
from kwsp.screens.widgets.dialogs import choose, confirm
from kwsp.screens.widgets.table import FilterTable
from kwsp.screens.widgets.text import line
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Monitor

T = TypeVar("T")

_VIEWS = [View("g", "plan", "Plan"), View("w", "orders", "Who is affected"), View("m", "moves", "What moved")]
_COMMANDS = [
    Binding("a", "adopt", "Adopt", tooltip="Make the current schedule the plan"),
    Binding("t", "now", "Now", tooltip="Move now"),
    Binding("b", "breakdown", "Breakdown", show=False),
    Binding("l", "late", "Late finish", show=False),
    Binding("u", "rush", "Rush order", show=False),
    Binding("c", "cancel", "Cancel order", show=False),
    Binding("p", "pin", "Pin", show=False, tooltip="Pin the operation under the cursor; again, its order; again, none"),
    Binding("i", "promise", "Promise", show=False, tooltip="When could a new order be ready, and whom would it delay?"),
    Binding("r", "replan", "Plan again"),
]
_NO_PLAN = "There is no plan yet. Press a to adopt the current schedule."


class ReplanCard(TabbedCard):
    HELP = """
The plan is the schedule that the plant is working to. Adopt one, move now as time passes, and record what happens.
Runs that are done, started or pinned stay where they are; the rest is planned again at once.

Each event changes the project too: a breakdown or a late finish becomes downtime. Ctrl+Z takes back both.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.DOCUMENTS
    BINDINGS = [*_COMMANDS, *view_keys(_VIEWS)]
    DEFAULT_CSS = "ReplanCard #status { height: auto; max-height: 6; padding: 0 1; }"

    def __init__(self) -> None:
        super().__init__(_VIEWS)
        self.chart = PlanChart(empty="")
        self.orders = FilterTable(empty="No order has a new completion.")
        self.moves = FilterTable(empty="Nothing has moved.")
        self.method: Method = "best"
        self._status = Static(id="status")
        self._views: dict[str, Widget] = {"plan": self.chart, "orders": self.orders, "moves": self.moves}
        self._parsed: tuple[Json, Plan] | None = None
        self._last: Replanned | None = None

    def compose(self) -> ComposeResult:
        self.orders.display = self.moves.display = False
        yield from (self._bar, self._status, *self._views.values(), CommandRow(self, _COMMANDS))

    # What is shown

    def update_view(self, changes: SessionChange) -> None:
        project, document, parsed = self.session.project, self.session.document(WORKSPACE_KEY), self._parsed
        drawn = self.chart.timeline

        def prepare() -> tuple[Plan | None, Timeline | None]:
            if document is None:
                return None, None
            plan = parsed[1] if parsed and parsed[0] is document else _from_document(document)
            if drawn is not None and drawn.project is project and drawn.schedule.runs is plan.runs:
                return plan, drawn
            return plan, Timeline(project, plan) if still_holds(project, plan) else None

        def show(prepared: tuple[Plan | None, Timeline | None]) -> None:
            if document is self.session.document(WORKSPACE_KEY):
                self._parsed = (document, prepared[0]) if document and prepared[0] else None
                self._show(*prepared)

        self.session.run_latest(prepare, show, lane="plan")

    def _show(self, plan: Plan | None, timeline: Timeline | None) -> None:
        clock = self.session.clock
        last = self._last if self._last and plan and self._last.plan.runs is plan.runs else None
        lines = [line(_NO_PLAN if plan is None else progress_line(plan, clock), "bold")]
        if plan is not None and timeline is None:
            lines.append(line("The project has changed since. Press r to plan again.", "$text-warning"))
        elif last is not None:
            lines += map(line, summary(last))
        self._status.update(Content("\n").join(lines))
        self.orders.set_columns(order_columns(clock), last.changes.orders if last else [])
        self.moves.set_columns(move_columns(clock), last.changes.moved if last else [])
        self.chart.plan = plan
        if timeline is None:
            self.chart.clear()
        else:
            self.chart.show_timeline(timeline)

    def action_view(self, name: str) -> None:
        self._bar.mark(name)
        for other, view in self._views.items():
            view.display = other == name
        self.screen.set_focus({"orders": self.orders.rows, "moves": self.moves.rows}.get(name, self.chart))

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        """Enter on a row leads to it on the chart."""
        runs, item = self.chart.timeline.runs if self.chart.timeline else [], event.item
        found = [
            at
            for at, run in enumerate(runs)
            if (run == item.after if isinstance(item, MovedRun) else run.order == item.order)
        ]
        if found:
            self.action_view("plan")
            self.chart.move_to(found[-1])

    # The plan

    @property
    def plan(self) -> Plan:
        document = self.session.document(WORKSPACE_KEY)
        if document is None:
            raise InputError(_NO_PLAN)
        if self._parsed is None or self._parsed[0] is not document:
            self._parsed = (document, _from_document(document))
        return self._parsed[1]

    def _amend(self, plan: Plan, label: str) -> None:
        """Store a plan whose runs are the same as before."""
        head = plan.model_dump(mode="json", include={"now", "pins"}, exclude_none=True)
        self._parsed = ({**(self.session.document(WORKSPACE_KEY) or {}), **head}, plan)
        self.session.set_document(WORKSPACE_KEY, self._parsed[0], label)

    def action_adopt(self) -> None:
        solution = self.session.solution
        if solution is None or self.session.out_of_date:
            raise InputError("There is no current schedule of this project. Simulate (6) or solve (F5) first.")
        schedule, old = solution.schedule, self.plan if self.session.document(WORKSPACE_KEY) else None
        plan = Plan.adopt(schedule)
        if old is not None and old.has_the_past_of(schedule):
            plan = Plan.adopt(schedule, old.now, old.pins)

        def adopt() -> None:
            self._parsed = (schedule_document(plan), plan)
            self.session.set_document(WORKSPACE_KEY, self._parsed[0], "Adopt a plan")

        if old is None or plan.now == old.now:
            adopt()
        else:
            text = "The current schedule differs in what has already happened. Adopt it, and set now back to the start?"
            confirm(self.app, "Adopt", text, "Adopt", adopt)

    def action_now(self) -> None:
        self.app.push_screen(self._forms().now(lambda plan: self._amend(plan, "Move now")))

    def action_pin(self) -> None:
        plan, run = self.plan, self.chart.run
        if run is None or not self.chart.display:
            raise InputError("Put the chart's cursor on the run that is to stay (g, then the arrow keys).")
        whole, operation = Pin(order=run.order), Pin(order=run.order, operation=run.operation)
        if whole in plan.pins:
            plan, note = plan.without_pin(whole), f"Order {run.order} may move again."
        elif operation in plan.pins:
            plan, note = plan.without_pin(whole).with_pin(whole), f"All of {run.order} is pinned; p again frees it."
        else:
            plan, note = plan.with_pin(operation), f"{run.operation} of {run.order} is pinned; p again pins it all."
        self._amend(plan, "Pin")
        self.workbench.tell(note)

    # Events

    def _forms(self) -> EventForms:
        return EventForms(self.session.valid_project(), self.plan, self.chart.run)

    def action_breakdown(self) -> None:
        self.app.push_screen(self._forms().breakdown(lambda event: self._replan("Breakdown", event)))

    def action_late(self) -> None:
        self.app.push_screen(self._forms().late(lambda event: self._replan("Late finish", event)))

    def action_cancel(self) -> None:
        self.app.push_screen(self._forms().cancellation(lambda event: self._replan("Cancellation", event)))

    def action_rush(self) -> None:
        form = self._forms().new_order(
            "Rush order", "Re-plan", "rush", lambda x: self._replan("Rush order", RushOrder(x))
        )
        self.app.push_screen(form)

    def action_promise(self) -> None:
        self.app.push_screen(self._forms().new_order("When could it be ready?", "Ask", "new order", self._promise))

    def action_replan(self) -> None:
        def start(method: Method) -> None:
            self.method = method
            self._replan("Plan again")

        self.app.push_screen(self._forms().method(self.method, start))

    def _replan(self, label: str, *events: Event) -> None:
        project, plan, control, method = self.session.project, self.plan, self.session.control, self.method

        def work(monitor: Monitor) -> tuple[Replanned, Json]:
            result = replan(project, plan, events, control, method, monitor)
            return result, schedule_document(result.plan)

        self._run("Re-planning", work, lambda outcome: self._accept(label, *outcome))

    def _promise(self, order: Order) -> None:
        project, plan, control = self.session.project, self.plan, self.session.control

        def accept(result: Replanned) -> None:
            self._accept("New order", result, schedule_document(result.plan))

        def ask(offers: list[DateOffer]) -> None:
            when = self.session.clock.format_instant
            answers = {f"Accept {when(offer.ready)}": partial(accept, offer.result) for offer in offers}
            text = "\n\n".join("\n".join(offer_lines(offer, order)) for offer in offers)
            choose(self.app, f"{order.quantity} of {order.technology}", text, answers)

        self._run("Finding a date", lambda monitor: promise(project, plan, order, control, monitor), ask)

    def _run(self, title: str, work: Callable[[Monitor], T], done: Callable[[T], object]) -> None:
        project, document = self.session.project, self.session.document(WORKSPACE_KEY)

        def unless_changed(outcome: T) -> None:
            if self.session.project is not project or self.session.document(WORKSPACE_KEY) is not document:
                raise InputError("The project or the plan was edited meanwhile, so nothing was changed. Try again.")
            done(outcome)

        self.session.run_job(title, work, unless_changed)

    def _accept(self, label: str, result: Replanned, document: Json) -> None:
        """The project and the plan change together, as one step of undo."""
        state = self.session.state
        self._parsed, self._last = (document, result.plan), result
        self.session.apply(
            replace(state, project=result.project, documents={**state.documents, WORKSPACE_KEY: document}), label
        )
        self.session.record(result.plan, None, "re-planning", result.project)
        self.note_changes(SessionChange.DOCUMENTS)


def _from_document(document: Json) -> Plan:
    return schedule_from_document(Plan, document, "The adopted plan")
