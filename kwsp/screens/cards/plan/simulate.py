"""The Simulate card: the current solution, seen in several ways."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from kwsp.model.best_five import Solution
from kwsp.report.charts.course import MATERIALS, ProcessCourse
from kwsp.report.charts.timeline import Timeline
from kwsp.screens.cards.card import TabbedCard
from kwsp.screens.charts.by_hand import effect
from kwsp.screens.charts.chart_view import ChartView
from kwsp.screens.charts.course_chart import CourseView
from kwsp.screens.charts.result_tables import LatenessView, MachinesView, MeasuresTable
from kwsp.screens.charts.supply_tables import ResourcesView, StocksView
from kwsp.screens.state.jobs import message_of
from kwsp.screens.state.results import needs_simulating, origin, with_timeline
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import FilterTable
from kwsp.screens.widgets.text import line, plain
from kwsp.screens.widgets.views import View, view_keys

_VIEWS = [
    View("g", "gantt", "Gantt"),
    View("t", "course", "Over time"),
    View("m", "machines", "Machines"),
    View("p", "resources", "People"),
    View("k", "materials", "Stocks"),
    View("l", "lateness", "Lateness"),
    View("a", "measures", "Measures"),
]


class SimulateCard(TabbedCard):
    HELP = """
The current schedule, whichever method made it. After an edit to the project it is simulated again.

With the mouse: click a run, double-click to highlight its order, drag to scroll, and Ctrl+wheel or [-][+] to zoom.

A run can be moved by hand here, as on the Improve card.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.CONTROL | SessionChange.SOLUTION
    BINDINGS = [
        Binding("r", "run", "Run", tooltip="Simulate the project under the current algorithm"),
        *view_keys(_VIEWS),
    ]
    DEFAULT_CSS = """
    SimulateCard {
        #status { height: auto; max-height: 8; padding: 0 1; }
        #status.-brief { height: 1; text-wrap: nowrap; text-overflow: ellipsis; }
    }
    """

    def __init__(self) -> None:
        super().__init__(_VIEWS)
        self.gantt = ChartView()
        self.chart = self.gantt.chart
        self.course, self.machines = CourseView("course"), MachinesView("machines")
        self.lateness, self.measures = LatenessView("lateness"), MeasuresTable()
        self.resources, self.materials = ResourcesView("resources"), StocksView("materials")
        self._analyses = {view.id: view for view in (self.machines, self.resources, self.materials, self.lateness)}
        self._views: dict[str, tuple[Widget, Widget]] = {
            "gantt": (self.gantt, self.chart),
            "course": (self.course, self.course.chart),
            **{str(name): (view, view.table.rows) for name, view in self._analyses.items()},
            "measures": (self.measures, self.measures.rows),
        }
        self._shown: tuple[Solution, Timeline] | None = None
        self._drawn: set[str] = set()

    def compose(self) -> ComposeResult:
        yield self._bar
        yield Static(id="status")
        for view, _ in self._views.values():
            view.display = False
            yield view

    def update_view(self, changes: SessionChange) -> None:
        solution = self.session.solution
        if solution is None or SessionChange.OPENED in changes:
            self._shown = None
            self.gantt.clear()
            self._draw()
        if needs_simulating(self.session):
            self.action_run()
        else:
            self._take(solution)

    def action_run(self) -> None:
        self._say(line("Simulating…", "dim"))
        self.session.simulate(self._take, self._fail)

    def _fail(self, error: Exception) -> None:
        earlier = "" if self.session.solution is None else "\nBelow is the last schedule that could be made."
        self._say(Content.assemble(plain(f"! {message_of(error)}", "$text-error"), earlier), brief=False)
        self._index(self.session.solution)

    def _take(self, solution: Solution | None) -> None:
        if solution is not None:
            stale = "Out of date: r simulates again.  " if solution.out_of_date(self.session.project) else ""
            self._say(
                Content.assemble(
                    line(stale, "bold $text-warning"), effect(self.session) or line(origin(solution), "dim")
                )
            )
            self._index(solution)

    def _say(self, text: Content, brief: bool = True) -> None:
        status = self.query_one("#status", Static)
        status.set_class(brief, "-brief")
        status.update(text, layout=not brief)

    def _index(self, solution: Solution | None) -> None:
        def indexed(timeline: Timeline) -> None:
            assert solution is not None
            self._shown, self._drawn = (solution, timeline), set()
            self._draw()

        if solution is not None:
            with_timeline(self.session, solution, indexed, "simulate chart")

    def _draw(self) -> None:
        """Only the view in sight is worked out."""
        # People and stocks have a tab only where the project has some.
        project = self._shown[1].project if self._shown else self.session.project
        absent = [name for name in ("resources", "materials") if not getattr(project, name)]
        if (views := [view for view in _VIEWS if view.name not in absent]) != self._bar.views:
            self._bar.views = views
            self._bar.mark("gantt" if self._bar.current in absent else self._bar.current)
            self._bar.refresh(layout=True)
        current = self._bar.current
        had_focus = self.has_focus_within
        for name, (view, _) in self._views.items():
            view.display = name == current and self._shown is not None
        if self._shown is not None and current not in self._drawn:
            self._drawn.add(current)
            self._fill(current, *self._shown)
        view, first = self._views[current]
        if had_focus and not (view.display and view.has_focus_within):
            self.can_focus = not view.display
            self.screen.set_focus(first if view.display else self)

    def _fill(self, view: str, solution: Solution, timeline: Timeline) -> None:
        if view == "gantt":
            self.gantt.show(self.session, solution, timeline)
        elif view == "course":
            self.session.run_latest(lambda: ProcessCourse(timeline), self.course.chart.show, lane="course")
        elif view == "measures":
            self.measures.show(self.session.project, {"Value": solution})
        else:
            self._analyses[view].show(timeline)

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        """Enter on an order, a machine or a resource leads to it on the chart, and on a material to its course."""
        if event.table is self.resources.table:
            self.action_view("gantt")
            self.chart.show_resource(event.item.resource.name)
        elif event.table is self.materials.table:
            self.course.chart.group, self.course.chart.instant = MATERIALS, event.item.lowest_at
            self._drawn.discard("course")
            self.action_view("course")
        if self._shown is None or event.table not in (self.lateness.table, self.machines.table):
            return
        timeline = self._shown[1]
        self.action_view("gantt")
        if event.table is self.lateness.table:
            runs = timeline.order_runs[timeline.order_numbers[event.item.order.name]][-1:]
            self.chart.highlight(event.item.order.name)
        else:
            runs = timeline.machine_rows[timeline.machine_names.index(event.item.machine)].runs[:1]
        for run in runs.tolist():
            self.chart.move_to(run)

    def action_view(self, name: str) -> None:
        if all(view.name != name for view in self._bar.views):
            return
        self._bar.mark(name)
        self._draw()
        if self._shown is not None:
            self.screen.set_focus(self._views[name][1])
