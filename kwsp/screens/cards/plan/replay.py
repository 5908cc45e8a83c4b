"""The Replay card: the papers' tables beside ours."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from kwsp.errors import InputError
from kwsp.model.best_five import Solution
from kwsp.papers import chemical, evol, polystyrene, shears
from kwsp.papers.table import ReplayRow, ReplayTable
from kwsp.report.charts.glyphs import QUIET_COLOUR
from kwsp.screens.cards.card import TabbedCard
from kwsp.screens.charts.comparison import ComparisonView
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line
from kwsp.screens.widgets.views import View
from kwsp.search.progress import Monitor

_WIDE = 140


class Replay(NamedTuple):
    """A tab of the card. A `long` replay searches, so it starts only on request, as a job that can be stopped."""

    key: str
    tab: str
    title: str
    run: Callable[[Monitor], ReplayTable]
    long: bool = True


REPLAYS = [
    *(
        Replay(key, f"Table {table.number}", table.heading, partial(chemical.replay_at_once, table), long=False)
        for key, table in zip("abc", chemical.TABLES, strict=True)
    ),
    Replay("y", "Polystyrene", polystyrene.TITLE, partial(polystyrene.replay, many=0)),
    Replay("e", "EVOL", evol.TITLE, evol.replay),
    Replay("x", "Shears", shears.TITLE, shears.replay),
]
_REPLAYS = {replay.tab: replay for replay in REPLAYS}


class ReplayCard(TabbedCard):
    HELP = """
The papers' experiments, run again here, with the published figure beside each of ours.

Enter on a row opens its charts, measures and algorithm. The open project is not touched, unless you press u there \
to take the algorithm over: the one of the chart that has the cursor.
"""
    WATCHES = SessionChange.NONE
    BINDINGS = [
        Binding("enter", "open", "Open", tooltip="Open this row's charts and algorithm, or run the experiment"),
        Binding("r", "run", "Run", tooltip="Run this experiment"),
        *(Binding(replay.key, f"view('{replay.tab}')", f"Replay: {replay.title}", show=False) for replay in REPLAYS),
        Binding("u", "use", "Use", tooltip="Use this algorithm on the open project"),
        Binding("escape,backspace", "back", "Back"),
    ]
    DEFAULT_CSS = """
    ReplayCard {
        #list > FilterTable { padding-left: 1; }
        #title { height: 1; padding: 0 1; text-style: bold; text-wrap: nowrap; text-overflow: ellipsis; }
        #note { height: auto; max-height: 46%; padding: 0 1; background: $surface; color: $text-muted; }
        &.-wide #list { width: 58; margin-right: 1; }
    }
    """

    def __init__(self) -> None:
        super().__init__([View(replay.key, replay.tab, replay.tab) for replay in REPLAYS])
        self.table, self.comparison = FilterTable(), ComparisonView(every_parameter=True)
        self._replayed: dict[str, ReplayTable] = {}
        self._opened: list[Solution] = []

    def compose(self) -> ComposeResult:
        yield self._bar
        with Horizontal():
            yield Vertical(Static(id="title"), self.table, Static(id="note"), id="list")
            yield self.comparison

    def on_resize(self) -> None:
        self.set_class(self.size.width >= _WIDE, "-wide")
        self._arrange()
        self._preview()

    def _arrange(self) -> None:
        """On a wide terminal the charts stand beside the table; on a narrow one they take its place."""
        wide, is_open = self.has_class("-wide"), self.has_class("-open")
        self._bar.display = self.query_one("#list").display = wide or not is_open
        self.comparison.display = is_open or (wide and self.table.current is not None)

    def on_filter_table_highlighted(self, event: FilterTable.Highlighted) -> None:
        if event.table is self.table:
            self._preview()

    def _preview(self) -> None:
        if self.has_class("-wide") and self.table.current is not None:
            self.session.run_latest(self.table.current.solutions, self._compare, lane="replayed row")

    def update_view(self, changes: SessionChange) -> None:
        self.action_view(self._bar.current)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("use", "back"):
            return self.has_class("-open") or (action == "use" and self.comparison.display)
        return self.has_class("-wide") or not self.has_class("-open")

    def action_view(self, tab: str) -> None:
        self._bar.mark(tab)
        if self.comparison.has_focus_within:
            self.action_back()
        self._draw()
        if tab not in self._replayed and not _REPLAYS[tab].long:
            self.action_run()

    def action_run(self) -> None:
        replay = _REPLAYS[self._bar.current]
        if replay.long:
            self.session.run_job(f"Replaying {replay.tab}", replay.run, partial(self._keep, replay))
        else:
            self.session.run_latest(lambda: replay.run(Monitor()), partial(self._keep, replay), lane=replay.tab)

    def _keep(self, replay: Replay, replayed: ReplayTable) -> None:
        self._replayed[replay.tab] = replayed
        if replay.tab == self._bar.current:
            self._draw()

    def _draw(self) -> None:
        replay = _REPLAYS[self._bar.current]
        replayed = self._replayed.get(replay.tab, ReplayTable(replay.title))
        self.query_one("#title", Static).update(line(replayed.title))
        self.query_one("#note", Static).update(line(" ".join(replayed.notes)))
        self.table.empty = "Press r to run this experiment. It takes some seconds." if replay.long else "Simulating…"
        self.table.set_columns([_column(replayed, at) for at in range(len(replayed.headings))], replayed.rows)
        self._arrange()

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        if event.table is self.table:
            self.action_open()

    def action_open(self) -> None:
        if self.table.current is None:
            self.action_run()
        else:
            self.session.run_latest(self.table.current.solutions, self._open, lane="replayed row")

    def _compare(self, solutions: dict[str, Solution]) -> None:
        self._opened = list(solutions.values())
        self.comparison.show(self.session, solutions, self._opened[0].project)

    def _open(self, solutions: dict[str, Solution]) -> None:
        self._compare(solutions)
        self.add_class("-open")
        self._arrange()
        if self.display:
            self.comparison.action_view("charts")

    def action_back(self) -> None:
        self.remove_class("-open")
        self._arrange()
        self.screen.set_focus(self.table.rows)

    def action_use(self) -> None:
        if not self._opened:
            return
        solution = self._opened[self.comparison.pair.charts[1].has_focus]
        groups = {group.name for group in self.session.project.groups}
        if solution.control is None:
            raise InputError("This schedule was not made by a control algorithm.")
        if not groups >= {group.name for group in solution.project.groups}:
            raise InputError(f'This algorithm is for the plant of "{solution.project.name}". Open that first (0).')
        self.session.set_control(solution.control, "Use a replayed algorithm")
        self.session.simulate(lambda _: self.post_message(self.Show("control")))


def _column(table: ReplayTable, at: int) -> Column:
    def cell(row: ReplayRow) -> Text:
        return Text(row.cells[at].replace("\n", " "), QUIET_COLOUR if table.headings[at] == "paper" else "")

    return Column(table.headings[at], cell, right=not table.has_words(at))
