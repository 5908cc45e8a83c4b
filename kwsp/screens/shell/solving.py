"""The Solve command, which searches for the best schedule from any card."""

from typing import Any

from kwsp.model.plan import WORKSPACE_KEY
from kwsp.model.schedule import Schedule
from kwsp.report.text import figure
from kwsp.screens.shell.navigation import CardApp
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import NumberField
from kwsp.search.progress import Budget, Monitor

SECONDS = 10.0
_IGNORES_THE_PLAN = "It ignores the adopted plan's past and pins. Re-plan (N) and Improve (8) keep them."


def solve(app: CardApp, seconds: float = SECONDS) -> None:
    session = app.session
    project = session.valid_project()

    def work(monitor: Monitor) -> Schedule:
        from kwsp.solver.solve import solve

        return solve(project, Budget(seconds=seconds), monitor)

    def done(schedule: Schedule) -> None:
        solution = session.record(schedule, None, "solve", project)
        # Someone who has gone on to other work in the meantime is told, not interrupted.
        if app.card_name == started_on and len(app.screen_stack) == 1:
            app.show_card("simulate")
        proof = " No schedule is better." if schedule.optimal else ""
        text = f"Solved: {project.objective} {figure(solution.value(project))}.{proof}"
        plan = session.document(WORKSPACE_KEY) or {}
        if plan.get("now") or plan.get("pins"):
            app.tell(f"{text} {_IGNORES_THE_PLAN}", "warning")
        else:
            app.tell(text)

    started_on = app.card_name
    session.run_job("Solving", work, done)


def ask_and_solve(app: CardApp) -> None:
    def start(values: dict[str, Any]) -> None:
        solve(app, values["seconds"])

    app.session.valid_project()
    field = NumberField(
        "seconds", "Seconds", minimum=0.1, maximum=86_400, help="Ctrl+C stops sooner and keeps the best."
    )
    app.push_screen(FormDialog("Solve", [field], {"seconds": 60}, start, ok="Solve"))
