"""The History card: planned against actual, the times that are usually wrong, and rolling on."""

from functools import partial
from operator import attrgetter

from textual.binding import Binding

from kwsp.replan.history import FEWEST_RUNS, Outcome, joined, outcomes, wrong_times
from kwsp.replan.rolling import Rolled, rolled_on
from kwsp.report import history as words
from kwsp.report.replanning import roll_line
from kwsp.screens.cards.file_dialogs import ask_save
from kwsp.screens.cards.shop_floor.plan_card import PlanCard, columns
from kwsp.screens.state.planning import adopt, required_plan, run_on_plan
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import FilterTable
from kwsp.screens.widgets.text import line
from kwsp.screens.widgets.views import View, view_keys

_RUNS, _WRONG = View("p", "runs", "Planned against actual"), View("w", "wrong", "Times that are usually wrong")
_COMMANDS = [
    Binding("r", "roll_on", "Roll on", tooltip="Archive the finished orders, and move the project's start"),
    Binding("e", "export", "Export", tooltip="Write the finished runs to a workbook or a CSV file"),
]


class HistoryCard(PlanCard):
    HELP = """
The finished runs of the plan and of the archive, beside what was planned when they were first reported.

Rolling on moves the finished orders into the archive, and the project's start up to the open work. Nothing that is \
still to come moves. Do it every few days to keep the workbench quick.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.DOCUMENTS
    BINDINGS = [*_COMMANDS, *view_keys([_RUNS, _WRONG])]

    def __init__(self) -> None:
        self.runs = FilterTable(empty="No run has finished yet. Report progress under G.")
        self.wrong = FilterTable(empty=f"None so far. It takes {FEWEST_RUNS} reported runs that are off the same way.")
        super().__init__({_RUNS: self.runs, _WRONG: self.wrong}, _COMMANDS)

    def update_view(self, changes: SessionChange) -> None:
        project, plan, archive = self.session.project, self.session.plan, self.session.store.archive()

        def work() -> list[Outcome]:
            return joined(archive, outcomes(project, plan) if plan else [])

        self.session.run_latest(work, self._show, lane="history")

    def _show(self, history: list[Outcome]) -> None:
        clock = self.session.clock
        sorts = [None, None, None, *map(attrgetter, ("later_by", "worked", "usual", "scrapped")), None]
        cells = partial(words.outcome_cells, clock=clock)
        self.runs.set_columns(columns(words.OUTCOME_HEADINGS, cells, sorts, range(2, 7)), history[::-1])
        sorts = [None, None, attrgetter("runs"), attrgetter("ratio"), attrgetter("lost")]
        heads = columns(words.WRONG_TIME_HEADINGS, partial(words.wrong_time_cells, clock=clock), sorts, (2, 3, 4))
        self.wrong.set_columns(heads, wrong_times(history))
        self.say([line(words.history_sentence(history, clock), "bold")])

    def action_roll_on(self) -> None:
        session = self.session
        project, plan = session.project, required_plan(session)

        def done(rolled: Rolled) -> None:
            if rolled.archived or rolled.shift:
                session.store.add_to_archive(rolled.history)
                adopt(session, rolled.project, rolled.plan, "Roll on")
            self.workbench.tell(roll_line(rolled))

        run_on_plan(session, "Rolling on", lambda _: rolled_on(project, plan), done)

    def action_export(self) -> None:
        write = partial(words.write_history, self.runs.items[::-1])
        ask_save(self.workbench, "Write the finished runs", "history.xlsx", partial(self.write_file, write))
