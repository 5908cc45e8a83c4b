"""The current solution's Gantt chart, above a panel that explains the run under the cursor."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical

from kwsp.model.best_five import Solution
from kwsp.report.charts.timeline import Timeline
from kwsp.screens.charts.by_hand import MovableGantt
from kwsp.screens.charts.dragging import DraggableGantt
from kwsp.screens.charts.run_panel import RunPanel
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.actions import CommandRow

_PANEL_LINES = 7
_MOVES = [
    Binding("<", "earlier", "earlier"),
    Binding(">", "later", "later"),
    Binding("x", "other_machine", "other machine"),
    Binding("u", "take_back", "undo"),
]


class ChartView(Vertical):
    BINDINGS = [Binding("w", "explain", "Tell which lots this run beat in the queue", show=False)]

    def __init__(self) -> None:
        super().__init__()
        self.chart, self.panel = DraggableGantt(), RunPanel()
        self._shown: tuple[Session, Solution, Timeline] | None = None

    def compose(self) -> ComposeResult:
        yield self.chart
        yield CommandRow(self.chart, _MOVES, "Drag it, or:  ")
        yield self.panel

    def show(self, session: Session, solution: Solution, timeline: Timeline) -> None:
        self._shown = (session, solution, timeline)
        self.chart.show_timeline(timeline)
        self.chart.start_cursor()
        self.on_resize()

    def clear(self) -> None:
        self._shown = None
        self.chart.clear()

    def on_resize(self) -> None:
        self.chart.fit_height(self.size.height - _PANEL_LINES)

    def on_gantt_chart_cursor_moved(self) -> None:
        self.on_resize()  # rows by order are more than rows by machine
        if self._shown is not None:
            self.panel.show(*self._shown, self.chart.cursor)

    def action_explain(self) -> None:
        if self._shown is not None:
            self.panel.show(*self._shown, self.chart.cursor, asked=True)

    def on_movable_gantt_refused(self, event: MovableGantt.Refused) -> None:
        self.panel.refuse(event.reason)
