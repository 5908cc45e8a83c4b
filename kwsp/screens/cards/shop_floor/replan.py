"""The Re-plan card: the adopted plan, what happens to it, and what moved."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from textual.binding import Binding

from kwsp.db.formats.schedule_json import schedule_document
from kwsp.errors import InputError
from kwsp.model.plan import WORKSPACE_KEY, Pin, Plan
from kwsp.model.project import Order
from kwsp.replan.calm import CalmTerms
from kwsp.replan.changes import MovedRun
from kwsp.replan.events import Event, RushOrder
from kwsp.replan.promise import DateOffer, promise
from kwsp.replan.replan import replan, still_holds
from kwsp.replan.situation import Method
from kwsp.report.charts.timeline import Timeline
from kwsp.report.replanning import CALM_HEADINGS, calm_cells, offer_lines, progress_line, summary
from kwsp.screens.cards.shop_floor.plan_card import PlanCard, columns
from kwsp.screens.cards.shop_floor.replan_forms import EventForms
from kwsp.screens.cards.shop_floor.replan_views import PlanChart, move_columns, order_columns
from kwsp.screens.charts.whole_orders import move_whole_order
from kwsp.screens.state.current import contradicts_the_plan
from kwsp.screens.state.planning import accept, last_result, required_plan, run_on_plan
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.dialogs import choose, confirm
from kwsp.screens.widgets.table import FilterTable
from kwsp.screens.widgets.text import line
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Budget

_VIEWS = [
    *(View("g", "plan", "Plan"), View("w", "orders", "Who is affected"), View("m", "moves", "What moved")),
    View("x", "calm", "Gain against moves"),
]
_MOST_NOTES = 3
_COMMANDS = [
    Binding("a", "adopt", "Adopt", tooltip="Make the current schedule the plan"),
    Binding("t", "now", "Now", tooltip="Move now"),
    Binding("b", "breakdown", "Breakdown", show=False),
    Binding("l", "late", "Late finish", show=False),
    Binding("u", "rush", "Rush order", show=False),
    Binding("c", "cancel", "Cancel order", show=False),
    Binding("p", "pin", "Pin", show=False, tooltip="Pin the operation under the cursor; again, its order; again, none"),
    Binding("i", "promise", "Promise", show=False, tooltip="When could a new order be ready, and whom would it delay?"),
    Binding(
        "e", "whole_order", "Move order", show=False, tooltip="Make an order earlier, on time, or as late as can be"
    ),
    Binding("k", "search", "Search", show=False, tooltip="Search for calm plans, and show gain against moves"),
    Binding("r", "replan", "Plan again"),
]
_NO_PLAN = "There is no plan yet. Press a to adopt the current schedule."


class ReplanCard(PlanCard):
    HELP = """
The plan is the schedule that the plant is working to. Adopt one, move now as time passes, and record what happens.
Runs that are done, started or pinned stay where they are; the rest is planned again at once.

Each event changes the project too: a breakdown or a late finish becomes downtime. Ctrl+Z takes back both.

Search (k) looks for better plans at several prices of a move, and lists what each gains. Enter adopts one.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.DOCUMENTS
    BINDINGS = [*_COMMANDS, *view_keys(_VIEWS)]

    def __init__(self) -> None:
        self.chart = PlanChart(empty="")
        self.orders = FilterTable(empty="No order has a new completion.")
        self.moves = FilterTable(empty="Nothing has moved.")
        self.calm = FilterTable(empty="Press k to search for better plans. Enter then adopts one.")
        super().__init__(dict(zip(_VIEWS, (self.chart, self.orders, self.moves, self.calm), strict=True)), _COMMANDS)
        self.method: Method = "best"
        self._search = {"seconds": 10, "frozen": 0, "move_price": 0, "machine_price": 0, "tolerance": 0}

    # What is shown

    def update_view(self, changes: SessionChange) -> None:
        project, plan, drawn = self.session.project, self.session.plan, self.chart.timeline
        self.calm.set_rows([])  # They were found for another project or plan.

        def prepare() -> Timeline | None:
            if plan is not None and drawn is not None and drawn.project is project and drawn.schedule.runs is plan.runs:
                return drawn
            return Timeline(project, plan) if plan is not None and still_holds(project, plan) else None

        def show(timeline: Timeline | None) -> None:
            if plan is self.session.plan:
                self._show(plan, timeline)

        self.session.run_latest(prepare, show, lane="plan")

    def _show(self, plan: Plan | None, timeline: Timeline | None) -> None:
        clock, last = self.session.clock, last_result(self.session)
        lines = [line(_NO_PLAN if plan is None else progress_line(plan, clock), "bold")]
        if plan is not None and timeline is None:
            lines.append(line("The project has changed since. Press r to plan again.", "$text-warning"))
        elif last is not None:
            more = [f"And {len(last.notes) - _MOST_NOTES:,} more notes."] * (len(last.notes) > _MOST_NOTES)
            lines += [*map(line, summary(last)), line(" ".join([*last.notes[:_MOST_NOTES], *more]), "$text-warning")]
        self.say(each for each in lines if each)
        self.orders.set_columns(order_columns(clock), last.changes.orders if last else [])
        self.moves.set_columns(move_columns(clock), last.changes.moved if last else [])
        self.chart.plan = plan
        if timeline is None:
            self.chart.clear()
        else:
            self.chart.show_timeline(timeline)

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        """Enter on a plan adopts it, and on any other row leads to that on the chart."""
        if event.table is self.calm:
            accept(self.session, event.item.result, "Adopt a searched plan")
            self.action_view("plan")
            return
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
        return required_plan(self.session)

    def _store(self, plan: Plan, label: str, is_amended: bool = False) -> None:
        """An amended plan has the same runs as before, which need not be written out again."""
        if is_amended:
            head = plan.model_dump(mode="json", include={"now", "pins"}, exclude_none=True)
            document = {**(self.session.document(WORKSPACE_KEY) or {}), **head}
        else:
            document = schedule_document(plan)
        self.session.memo("plan", document, lambda _: plan)
        self.session.set_document(WORKSPACE_KEY, document, label)

    def action_adopt(self) -> None:
        solution = self.session.solution
        if solution is None or self.session.out_of_date:
            raise InputError("There is no current schedule of this project. Simulate (6) or solve (F5) first.")
        schedule, old = solution.schedule, self.session.plan
        if old is None:
            self._store(Plan.adopt(schedule), "Adopt a plan")
        elif not contradicts_the_plan(self.session, solution) or old.has_the_past_of(schedule):
            self._store(old.continued_by(schedule), "Adopt a plan")
        else:
            lost = ", drop the reports" * bool(old.records)
            text = f"The current schedule differs in what has happened. Adopt it{lost}, and set now back to the start?"
            confirm(self.app, "Adopt", text, "Adopt", partial(self._store, Plan.adopt(schedule), "Adopt a plan"))

    def action_now(self) -> None:
        self.app.push_screen(self._forms().now(lambda plan: self._store(plan, "Move now", is_amended=True)))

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
        self._store(plan, "Pin", is_amended=True)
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

    def action_whole_order(self) -> None:
        order = self.chart.run.order if self.chart.run else None
        move_whole_order(self.workbench, self.plan, order, lambda x: accept(self.session, x, "Move a whole order"))

    def action_search(self) -> None:
        from kwsp.replan.trade_off import trade_off

        project, plan = self.session.valid_project(), self.plan

        def show(options: Sequence[object]) -> None:
            self.calm.set_columns(columns(CALM_HEADINGS, calm_cells, right=range(5)), options)
            self.action_view("calm")

        def start(values: dict[str, Any]) -> None:
            self._search, terms = values, CalmTerms(**{key: x for key, x in values.items() if key != "seconds"})
            budget = Budget(values["seconds"])
            run_on_plan(
                self.session, "Searching", lambda monitor: trade_off(project, plan, budget, monitor, terms), show
            )

        self.app.push_screen(self._forms().calm_search(self._search, start))

    def _replan(self, label: str, *events: Event) -> None:
        work = partial(replan, self.session.project, self.plan, events, self.session.control, self.method)
        run_on_plan(self.session, "Re-planning", work, lambda result: accept(self.session, result, label))

    def _promise(self, order: Order) -> None:
        session = self.session

        def ask(offers: list[DateOffer]) -> None:
            when = session.clock.format_instant
            answers = {f"Accept {when(x.ready)}": partial(accept, session, x.result, "New order") for x in offers}
            text = "\n\n".join("\n".join(offer_lines(offer, order)) for offer in offers)
            choose(self.app, f"{order.quantity} of {order.technology}", text, answers)

        run_on_plan(
            session, "Finding a date", partial(promise, session.project, self.plan, order, session.control), ask
        )
