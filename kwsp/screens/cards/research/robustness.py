"""The Robustness card: how the current schedule and algorithm fare when times vary and machines break."""

from dataclasses import replace
from typing import Any

from kwsp.model.control import Control
from kwsp.model.schedule import Schedule
from kwsp.priority.catalogue import PRESETS
from kwsp.report.tuning.robustness import chance, orders_at_risk, summary
from kwsp.screens.cards.searching import GRAPH, SETUP, ReportPage, SearchCard, worker_fields
from kwsp.screens.charts.live_plot import LivePlot
from kwsp.screens.state.current import is_stale, is_the_plan, run_name
from kwsp.screens.state.planning import current_as_plan
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.fields import ChoiceField, Field, TextField, WholeField, beside
from kwsp.screens.widgets.form import Form
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.views import View, view_keys
from kwsp.search.progress import Budget, Monitor, Progress
from kwsp.tuning.disturbances import DEFAULT_SPREAD, Disturbances, parse_disturbances
from kwsp.tuning.presets import with_preset
from kwsp.tuning.robustness import DEFAULT_SCENARIOS, MOST_SCENARIOS, Robustness, RunningMean, assess

_VIEWS = [SETUP, GRAPH, View("o", "outcome", "Outcome"), View("t", "orders", "On time")]
_DEFAULTS = {"spreads": DEFAULT_SPREAD, "rival": "", "scenarios": DEFAULT_SCENARIOS, "seed": 0}


def _fields(saved: list[str]) -> list[Field]:
    rivals = [("nothing", ""), *((name, f"saved {name}") for name in saved), *((name, name) for name in PRESETS)]
    return [
        ChoiceField("rival", "Compare with", options=rivals, help="Another algorithm, on the same disturbances."),
        TextField("spreads", "Spread of times", optional=True, placeholder="none",
                  help="Standard deviation over mean, as in 20% or 10%; mixer=30%."),
        TextField("breakdowns", "Breakdowns", optional=True, placeholder="none",
                  help="Mean time between failures and to repair, as in 480:30 or K1=8h:30min; K2=6h:1h."),
        WholeField("scenarios", "Scenarios", minimum=1, maximum=MOST_SCENARIOS, step=100),
        WholeField("seed", "Seed", minimum=0),
        *worker_fields(),
    ]  # fmt: skip


class RobustnessCard(SearchCard):
    HELP = """
Simulates the current schedule and the current algorithm many times, with processing times and breakdowns drawn at \
random. The outcome gives the objective's mean and its 90th percentile; "On time" gives each order's chance of \
meeting its due date.

The schedule keeps its machines and sequences, and starts nothing early. The algorithm decides afresh as things \
happen. Once a plan is adopted, both start from its now.
"""
    WATCHES = SessionChange.ALGORITHMS
    BINDINGS = [*view_keys(_VIEWS)]

    def __init__(self) -> None:
        self.outcome = ReportPage("No test yet. Press r.")
        self.orders = FilterTable(empty="Orders that have a due date are listed here after a test.")
        self.result: Robustness | None = None
        plot = LivePlot(against="evaluations", label="mean", empty="The mean is plotted here while the test runs.")
        super().__init__(_VIEWS, Form(_fields([]), _DEFAULTS), plot, outcome=self.outcome, orders=self.orders)

    def update_view(self, changes: SessionChange) -> None:
        if SessionChange.OPENED in changes:
            self.result = None
            self.outcome.show(None)
            self.orders.set_columns([], [])
            self.plot.reset()
        values = self.settings
        if values["rival"] not in (*PRESETS, *(f"saved {name}" for name in self.session.algorithms)):
            values["rival"] = ""
        self.form.set_fields(_fields(list(self.session.algorithms)), values)

    def start(self, values: dict[str, Any]) -> None:
        project, plan = self.session.valid_project(), self.session.plan_under_way
        named = self._schedule() | self._controls(values["rival"])
        spreads, breakdowns = (
            [*filter(str.strip, (values[key] or "").split(";"))] for key in ("spreads", "breakdowns")
        )
        with beside("spreads"):
            varying = parse_disturbances(project, spreads, [])
        with beside("breakdowns"):
            disturbances = Disturbances(varying.spreads, parse_disturbances(project, [], breakdowns).breakdowns)
        budget = Budget(evaluations=values["scenarios"], workers=values["workers"], seed=values["seed"])
        cluster = values["cluster"]

        def work(monitor: Monitor) -> Robustness:
            from kwsp.replan.risk import subjects_from_now

            subjects = named if plan is None else subjects_from_now(project, plan, named)
            return assess(project, subjects, disturbances, budget, monitor, cluster)

        self.search("Robustness test", work, self._show)

    def _schedule(self) -> dict[str, Control | Schedule]:
        """The one that the header shows, under the name that it has there."""
        solution = self.session.solution
        if solution is None or is_stale(self.session):
            return {}
        name = "adopted plan" if is_the_plan(self.session, solution) else run_name(self.session, solution)
        return {name or "schedule": current_as_plan(self.session)}

    def _controls(self, rival: str) -> dict[str, Control]:
        controls = {"algorithm": self.session.control}
        if rival in PRESETS:
            controls[rival] = with_preset(self.session.control, rival)
        elif rival:
            name = rival.removeprefix("saved ")
            controls[rival if name in (*controls, "adopted plan") else name] = self.session.algorithms[name]
        return controls

    def note_progress(self, progress: Progress) -> None:
        if isinstance(progress, RunningMean):
            self.plot.add(replace(progress, best=progress.mean))

    def _show(self, result: Robustness) -> None:
        self.result = result
        self.outcome.show(summary(result, self.workbench.ascii_only))
        columns = [Column("Order", lambda row: row[0]), Column("Due", lambda row: row[1], right=True)]
        columns += [_chance_column(index, each.name) for index, each in enumerate(result.outcomes)]
        self.orders.set_columns(columns, orders_at_risk(result))
        self.show_view("outcome")
        self.warn(result.trouble)


def _chance_column(index: int, name: str) -> Column:
    return Column(name, lambda row: chance(row[2][index]), sort=lambda row: row[2][index], right=True)
