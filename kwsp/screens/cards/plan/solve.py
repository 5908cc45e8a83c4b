"""The Solve card: the best schedule that can be found in a given time."""

from typing import Any

from kwsp.model.schedule import Schedule
from kwsp.report.units import objective_title
from kwsp.screens.cards.searching import GRAPH, SETUP, SearchCard, seconds_field, seed_field
from kwsp.screens.charts.live_plot import LivePlot
from kwsp.screens.state.current import is_stale
from kwsp.screens.state.results import objective_line
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.text import plain
from kwsp.screens.widgets.views import view_keys
from kwsp.search.progress import Budget, Monitor

_VIEWS = [SETUP, GRAPH]


class SolveCard(SearchCard):
    HELP = """
Searches for the best schedule under the objective (4). It chooses the rules, the lot sizes and the method by itself.

F5 starts it from any card. Ctrl+C stops it sooner and keeps the best so far. The result becomes the current schedule.

Once a plan is adopted, it starts from now and keeps the pins. The plan stays until you adopt the result (N).
"""
    WATCHES = SessionChange.PROJECT | SessionChange.DOCUMENTS
    FIRST_FOCUS = "Button"
    BINDINGS = [*view_keys(_VIEWS)]

    def __init__(self) -> None:
        super().__init__(_VIEWS, Form([seconds_field(), seed_field()], {"seconds": 10, "seed": 0}), LivePlot())

    def update_view(self, changes: SessionChange) -> None:
        if SessionChange.OPENED in changes:
            self.plot.reset()
            self.show_view("setup")
        project = self.session.project
        aim = "most" if self.session.objective.maximised else "least"
        what = objective_title(project).lower().replace("objective", project.objective)
        self.setup_note.update(plain(f"\nAims at the {aim} {what}, as set under Objective (4).{self.starting_point()}"))

    def start(self, values: dict[str, Any]) -> None:
        session = self.session
        project, budget = session.valid_project(), Budget(seconds=values["seconds"], seed=values["seed"])
        plan = session.plan_under_way

        def work(monitor: Monitor) -> Schedule:
            if plan is not None:
                from kwsp.replan.from_now import solve_from

                return solve_from(project, plan, budget, monitor)
            from kwsp.solver.solve import solve

            return solve(project, budget, monitor)

        def done(schedule: Schedule) -> None:
            before = None if is_stale(session) else session.solution
            solution = session.record(schedule, None, f"solve {budget.seconds:g} s", project)
            self.plot.conclude(solution.value(project))
            self.show_view("setup")
            # Someone who has gone on to other work in the meantime is told, not interrupted.
            if self.display and len(self.app.screen_stack) == 1:
                self.post_message(self.Show("overview"))
            proof = " No schedule is better." if schedule.optimal else ""
            self.workbench.tell(f"Solved: {objective_line(project, solution, before).plain}.{proof}")

        self.search("Solving", work, done)
