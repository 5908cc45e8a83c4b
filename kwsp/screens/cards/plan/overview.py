"""The Overview card: what is late or short, each a key away from its cause."""

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import Static

from kwsp.model.plan import WORKSPACE_KEY
from kwsp.report.charts.glyphs import BLOCKED_COLOUR, CHANGEOVER_COLOUR
from kwsp.report.charts.timeline import Timeline
from kwsp.report.overview import Finding, longest_wait, project_findings, schedule_findings, verdict
from kwsp.screens.cards.card import Card
from kwsp.screens.charts.gantt import GanttChart
from kwsp.screens.state.current import is_stale, is_the_plan
from kwsp.screens.state.jobs import message_of
from kwsp.screens.state.results import timeline_of
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line, plain

# For each topic of a finding, the card and the view that show its cause.
_CAUSES = {
    "machines": ("simulate", "machines"),
    "people": ("simulate", "resources"),
    "stocks": ("simulate", "materials"),
    "shortages": ("resources", "shortages"),
    "resources": ("resources", "resources"),
    "changeovers": ("plant", "changeovers"),
    "shifts": ("plant", "project"),
    "technologies": ("technologies", None),
    "objective": ("objective", None),
    "algorithm": ("control", None),
    "file": ("spreadsheets", None),
}
_COLOURS = {"Late": BLOCKED_COLOUR, "Short": BLOCKED_COLOUR, "Bottleneck": ""}
_CHART_LINES = 5  # beside its rows
_LEAST_TABLE = 8


class OverviewCard(Card):
    HELP = """
What needs attention in the current schedule. Enter on a line leads to its cause. g shows an order on the chart, at \
the run that waited longest.

An order is at risk if it is on time, but would be late if the rest of its time in the plant grew by a tenth.
"""
    WATCHES = SessionChange.PROJECT | SessionChange.CONTROL | SessionChange.SOLUTION | SessionChange.DOCUMENTS
    BINDINGS = [
        Binding("c", "cause", "Cause", tooltip="Go to the cause of this line (also Enter)"),
        Binding("g", "chart", "Chart", tooltip="Show this line's order on the chart"),
    ]
    DEFAULT_CSS = """
    OverviewCard {
        #verdict { height: auto; max-height: 50%; padding: 0 1; }
        #next { height: auto; padding: 0 1; background: $surface; color: $text-muted; }
    }
    """

    def __init__(self) -> None:
        super().__init__()
        columns = [
            Column("", lambda each: Text(each.kind, f"bold {_COLOURS.get(each.kind, CHANGEOVER_COLOUR)}")),
            Column("Enter leads to the cause", lambda each: each.text),
        ]
        self.table, self.chart = FilterTable(columns, empty=""), GanttChart(caption=False, empty="")
        self._verdict, self._next = Static(id="verdict"), Static(id="next")

    def compose(self) -> ComposeResult:
        yield from (self._verdict, self.table, self.chart, self._next)

    def update_view(self, changes: SessionChange) -> None:
        session = self.session
        project, control, solution = session.project, session.control, session.solution
        now, path = (session.document(WORKSPACE_KEY) or {}).get("now", 0), session.path
        notes = [each.replace(str(path), path.name) if path else each for each in session.store.reading_notes]
        if SessionChange.OPENED in changes:
            self._show(None, "", [])
            self.table.rows.place(0, 1)
        if solution is None:
            self._verdict.update(line("Simulating…", "dim"))
            session.simulate(failed=self._fail)

        def work() -> tuple[Timeline | None, str, list[Finding]]:
            found = [*project_findings(project, control), *(Finding("Note", note, "file") for note in notes)]
            if solution is None:
                return None, "", found
            timeline = timeline_of(solution)
            found = sorted([*schedule_findings(timeline, now), *found], key=lambda each: each.order is not None)
            return timeline, verdict(timeline, now), found

        session.run_latest(work, lambda outcome: self._show(*outcome), lane="overview")

    def _fail(self, error: Exception) -> None:
        self._verdict.update(plain(message_of(error), "$text-warning"))

    def _show(self, timeline: Timeline | None, words: str, findings: list[Finding]) -> None:
        if timeline is None:
            self.chart.clear()
        else:
            self.chart.show_timeline(timeline)
            self._verdict.update(line(words, "bold"))
        self.table.set_rows(findings)
        self._next.update(self._next_steps())
        self.on_resize()

    def _next_steps(self) -> Content:
        session = self.session
        if session.solution is None:
            steps = {"0": "open a project", "1": "plant", "2": "products", "3": "orders"}
        elif is_the_plan(session, session.solution) and not session.out_of_date:
            steps = {"6": "chart", "E": "export", "N": "re-plan"}
        elif is_stale(session):
            return line("This schedule is out of date. F5 solves again; 6, then r, simulates.", "$text-warning")
        elif session.document(WORKSPACE_KEY):
            steps = {"6": "chart", "N": "adopt this", "A": "back to the adopted plan"}
        elif session.solution.method != "simulation":
            steps = {"N": "adopt it as the plan", "6": "chart", "E": "export"}
        else:
            steps = {"F5": "find a better plan", "6": "chart", "N": "adopt it"}
        keys = (Content.assemble((key, "bold $text-accent"), f" {words}") for key, words in steps.items())
        return Content("Next: ") + Content(" · ").join(keys)

    def on_resize(self) -> None:
        """The chart is shown where all its rows fit beside a useful part of the table."""
        timeline, room = self.chart.timeline, self.size.height - 3
        table = min(2 * len(self.table.items) + 2, max(_LEAST_TABLE, room // 2))
        self.chart.display = timeline is not None and len(timeline.machine_names) + _CHART_LINES <= room - table
        if self.chart.display:
            self.chart.fit_height(room - table)

    def on_filter_table_highlighted(self, event: FilterTable.Highlighted) -> None:
        self.chart.highlight(event.item.order)

    def on_filter_table_chosen(self) -> None:
        self.action_cause()

    def action_cause(self) -> None:
        finding = self.table.current
        if finding is None:
            return
        if finding.order is None:
            self.post_message(self.Show(*_CAUSES[finding.topic]))
        elif finding.kind == "Late" and not is_stale(self.session):
            self.post_message(self.Show("why_late", finding.order))
        else:
            self.action_chart()

    def action_chart(self) -> None:
        order, timeline = self.table.current and self.table.current.order, self.chart.timeline
        self.post_message(self.Show("simulate", longest_wait(timeline, order) if order and timeline else "gantt"))
