"""The Why late card: each late order's delay by cause, and the remedies that would help."""

from functools import partial
from operator import attrgetter

from textual.binding import Binding
from textual.containers import Vertical

from kwsp.errors import InputError
from kwsp.explain.causes import Delay, Delays
from kwsp.explain.trials import Advice, Trial, advise
from kwsp.model.project import Project
from kwsp.report import explaining
from kwsp.report.units import length_words
from kwsp.screens.cards.shop_floor.plan_card import PlanCard, columns
from kwsp.screens.state.planning import accept, current_as_plan, run_on_plan
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Budget

_CAUSES, _REMEDIES = View("c", "causes", "Causes"), View("m", "remedies", "Remedies")
_COMMANDS = [
    Binding("r", "advise", "Remedies", tooltip="Try remedies for this order"),
    Binding("a", "advise(True)", "Remedies for all", tooltip="Try remedies for all late orders"),
]


class WhyLateCard(PlanCard):
    HELP = """
The late orders of the current schedule. Below, the time from the order's release to its end is split by cause, along \
the runs that bind it. The waits share the delay by their lengths.

r tries remedies. Each gets a search of its own, and is compared with an equally long search without it. Enter \
applies one, to the project and the schedule together; Ctrl+Z takes it back.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.SOLUTION | SessionChange.DOCUMENTS
    BINDINGS = [*_COMMANDS, *view_keys([_CAUSES, _REMEDIES])]

    def __init__(self) -> None:
        self.orders = FilterTable(empty="No order is late.", key=lambda delay: delay.order.name)
        self.causes = FilterTable(empty="")
        self.remedies = FilterTable(empty="Press r to try remedies for the order under the cursor, or a for all.")
        super().__init__({_CAUSES: Vertical(self.orders, self.causes), _REMEDIES: self.remedies}, _COMMANDS)
        self.budget = Budget(seconds=10)
        self._wanted: object = None
        self._advice_line = ""
        self._shown: tuple[object, ...] = ()

    def update_view(self, changes: SessionChange) -> None:
        session = self.session
        project, subject = session.project, (session.project, session.solution, session.plan)
        if len(self._shown) == len(subject) and all(a is b for a, b in zip(subject, self._shown, strict=True)):
            return
        self._shown, self._advice_line = subject, ""
        self.remedies.set_rows([])
        try:
            plan = current_as_plan(session)
        except InputError as error:
            self._show([], error.message)
            return
        show = partial(self._show, empty="No order is late.")
        session.run_latest(lambda: Delays(project, plan).of_late_orders(), show, lane="delays")

    def _show(self, delays: list[Delay], empty: str) -> None:
        length = partial(length_words, self.session.clock)
        self.orders.empty = empty
        heads = [
            Column("Order", lambda delay: delay.order.name),
            Column("Late by", lambda delay: length(delay.late), attrgetter("late"), right=True),
            Column("Mostly", lambda delay: explaining.share_words(delay.shares[0])),
        ]
        self.orders.set_columns(heads, delays)
        self._turn_to_wanted()

    def reveal(self, subject: object) -> None:
        """The subject is an order's name."""
        self._wanted = subject
        self.action_view("causes")
        self._turn_to_wanted()

    def _turn_to_wanted(self) -> None:
        if wanted := next((each for each in self.orders.items if each.order.name == self._wanted), None):
            self._wanted = None
            self.orders.move_to(wanted)
        self._show_causes()

    def on_filter_table_highlighted(self, event: FilterTable.Highlighted) -> None:
        if event.table is self.orders:
            self._show_causes()

    def _show_causes(self) -> None:
        delay, clock = self.orders.current, self.session.clock
        sorts = None, attrgetter("waited"), attrgetter("delay")
        heads = columns(explaining.CAUSE_HEADINGS, partial(explaining.cause_cells, clock=clock), sorts, (1, 2))
        self.causes.display = delay is not None
        self.causes.set_columns(heads, delay.shares if delay else [])
        first = [line(explaining.delay_sentence(delay, clock), "bold")] if delay else []
        self.say([*first, *[line(self._advice_line)] * bool(self._advice_line)])

    def action_advise(self, for_all: bool = False) -> None:
        project, plan, delay = self.session.valid_project(), current_as_plan(self.session), self.orders.current
        if delay is None:
            raise InputError("No order is late.")
        order = None if for_all else delay.order.name
        work = partial(advise, project, plan, order, self.budget)
        run_on_plan(self.session, "Trying remedies", work, partial(self._show_advice, project, order))

    def _show_advice(self, project: Project, order: str | None, advice: Advice) -> None:
        heads = columns(
            explaining.trial_headings(advice, order), partial(explaining.trial_cells, advice=advice), (), (1, 2, 3)
        )
        self.remedies.set_columns(heads, [*advice.trials, *filter(None, [advice.searched_only])])
        self._advice_line = explaining.baseline_sentence(advice, project) + " Enter applies a row." * bool(
            self.remedies.items
        )
        self._show_causes()
        self.action_view("remedies")

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        if event.table is self.orders:
            self.action_advise()
        elif event.table is self.remedies:
            self._apply(event.item)

    def _apply(self, trial: Trial) -> None:
        """With no adopted plan, the result only becomes the current schedule."""
        session, result, title = self.session, trial.result, trial.remedy.title if trial.remedy else "Search"
        if session.plan is not None:
            accept(session, result, title)
        else:
            session.edit(result.project, title)
            session.record(result.plan, None, "remedy", result.project)
        self.action_view("causes")
        self.workbench.tell(f"Applied: {title}. Ctrl+Z takes it back.")
