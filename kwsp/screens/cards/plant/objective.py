"""The Objective card: one measure, or a weighted sum of several."""

from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import Static

from kwsp.model.objective import MEASURES, Objective
from kwsp.model.project import Project
from kwsp.report.units import measure_amount, measure_title, objective_amount
from kwsp.screens.cards.card import Card
from kwsp.screens.editing.declared import form_fields
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import FieldError, NumberField
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import line

_NEED_DUE_DATES = {"tardiness", "max_tardiness", "late_orders", "earliness_tardiness"}


class ObjectiveCard(Card):
    HELP = (
        "The objective decides which of two schedules is better: searches aim at it, and the best five are ranked "
        "by it. Enter makes the measure under the cursor the whole objective; giving weights to several makes a sum."
        "\n\nLower is better, except for throughput, which counts as a gain and needs a horizon."
    )
    WATCHES = SessionChange.PROJECT | SessionChange.SOLUTION
    BINDINGS = [
        Binding("u", "use", "Use alone", tooltip="Make this measure the whole objective (also Enter)"),
        Binding("w,space", "weigh", "Weight", tooltip="Give this measure a weight in a sum"),
        Binding("h", "horizon", "Horizon", tooltip="Set the horizon for throughput"),
    ]
    DEFAULT_CSS = """
    ObjectiveCard {
        #formula { padding: 0 1; }
        #meaning { height: auto; min-height: 3; padding: 0 1; color: $text-muted; }
    }
    """

    def compose(self) -> ComposeResult:
        self._measures: dict[str, int | float] = {}
        yield Static(id="formula")
        yield FilterTable(
            [
                Column("Weight", self._weight, lambda name: self.session.objective.weights.get(name), right=True),
                Column("Measure", measure_title),
                Column("Now", self._value, lambda name: self._measures.get(name), right=True),
                Column("Meaning", MEASURES.__getitem__),
            ]
        )
        yield Static(id="meaning")

    def _weight(self, name: str) -> str:
        weight = self.session.objective.weights.get(name)
        return f"{weight:.12g}" if weight else ""

    def _value(self, name: str) -> str:
        return measure_amount(self.session.clock, name, self._measures[name]) if name in self._measures else ""

    def update_view(self, changes: SessionChange) -> None:
        session, table = self.session, self.query_one(FilterTable)
        objective, solution = session.objective, session.solution
        self._measures = solution.measures(session.project) if solution else {}
        table.set_columns(table.rows.columns, MEASURES)
        if SessionChange.OPENED in changes:
            table.move_to(next(iter(objective.weights)))
        text = str(objective) if objective.maximised else str(objective).replace("throughput", "(-throughput)")
        if len(objective.weights) == 1 and text in MEASURES:
            text = measure_title(text).lower()
        value = f" = {objective_amount(session.project, objective.value(self._measures))}" if self._measures else ""
        value += " (out of date)" if session.out_of_date else ""
        aim = "Maximise " if objective.maximised else "Minimise "
        self.query_one("#formula", Static).update(Content.assemble(aim, line(text, "bold $text-accent"), value))
        self.on_filter_table_highlighted()

    def on_filter_table_highlighted(self) -> None:
        name, project = self.query_one(FilterTable).current, self.session.project
        lines = [f'{measure_title(name)} ("{name}" in files): {MEASURES[name]}.'] if name else []
        if name in _NEED_DUE_DATES and all(order.due is None for order in project.orders):
            lines.append("No order has a due date, so this is always 0.")
        if name == "throughput":
            horizon = "not set" if project.horizon is None else self.session.clock.format_instant(project.horizon)
            lines.append(f"The horizon is {horizon}; h changes it.")
        lines.append("Enter uses it alone; w gives it a weight in a sum.")
        self.query_one("#meaning", Static).update(Content("\n".join(lines)))

    def on_filter_table_chosen(self) -> None:
        self.action_use()

    def action_use(self) -> None:
        if name := self.query_one(FilterTable).current:
            self._set({name: 1})

    def action_weigh(self) -> None:
        def submit(values: dict[str, Any]) -> None:
            weights = {each: weight for each, weight in {**current, name: values["weight"]}.items() if weight}
            if not weights:
                raise FieldError("weight", "One measure at least needs a weight.")
            self._set(weights)

        current = self.session.objective.weights
        if name := self.query_one(FilterTable).current:
            field = NumberField("weight", "Weight", minimum=0, optional=True, help="0 takes it out of the sum.")
            self.app.push_screen(FormDialog(name, [field], {"weight": current.get(name, 1)}, submit))

    def action_horizon(self) -> None:
        def submit(values: dict[str, Any]) -> None:
            session.edit(session.project.model_copy(update=values), "Change the horizon")

        session = self.session
        field = form_fields(Project, session.project, session.clock)["horizon"]
        self.app.push_screen(FormDialog("Horizon", [field], {"horizon": session.project.horizon}, submit))

    def _set(self, weights: dict[str, float]) -> None:
        project = self.session.project
        self.session.edit(project.model_copy(update={"objective": str(Objective(weights))}), "Change the objective")
        if "throughput" in weights and project.horizon is None:
            self.action_horizon()
