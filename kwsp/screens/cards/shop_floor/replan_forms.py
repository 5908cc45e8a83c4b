"""The dialogs in which events are recorded. Each checks its event before it closes, so nothing typed is lost."""

from collections.abc import Callable
from typing import Any

from kwsp.errors import InputError, known
from kwsp.model.limits import MAX_QUANTITY
from kwsp.model.measures import completions
from kwsp.model.plan import Plan
from kwsp.model.plant_index import machine_lines
from kwsp.model.project import Order, Project, machine_names
from kwsp.model.schedule import Run
from kwsp.model.time.clock import Clock
from kwsp.replan.events import Breakdown, Cancellation, Event, LateFinish, typed_instant, with_order
from kwsp.replan.promise import free_name
from kwsp.replan.replan import METHODS, advanced
from kwsp.replan.situation import Method
from kwsp.screens.cards.searching import seconds_field
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import (
    ChoiceField,
    DurationField,
    Field,
    FieldError,
    InstantField,
    NumberField,
    ParsedField,
    TextField,
    WholeField,
    beside,
)

_USUAL_REPAIR_SECONDS = 4 * 3600


class EventForms:
    """The Re-plan card's dialogs. They offer first the machine and order of `chosen`, the run under the cursor."""

    def __init__(self, project: Project, plan: Plan, chosen: Run | None) -> None:
        self.project, self.plan, self.chosen, self.clock = project, plan, chosen, Clock(project)

    def now(self, then: Callable[[Plan], object]) -> FormDialog:
        help = "The new time, or how much has passed, as in +8h."
        field = ParsedField("now", "Now", parse=self._instant, format=self.clock.format_instant, help=help)

        def submit(values: dict[str, Any]) -> None:
            then(advanced(self.project, self.plan, values["now"]))

        intro = "Runs that start before now count as begun, and stay where they are."
        return FormDialog("Move now", [field], {"now": self.plan.now}, submit, intro=intro)

    def method(self, current: Method, then: Callable[[Method], object]) -> FormDialog:
        field = ChoiceField("method", "Aim", options=[(words, name) for name, words in METHODS.items()])
        intro = "Takes in edits to the orders and the plant. The aim also holds for the events that follow."
        return FormDialog(
            "Plan again", [field], {"method": current}, lambda values: then(values["method"]), ok="Re-plan", intro=intro
        )

    def calm_search(self, values: dict[str, Any], then: Callable[[dict[str, Any]], object]) -> FormDialog:
        price = f"In units of the objective, {self.project.objective.replace('_', ' ')}."
        fields = [
            seconds_field(),
            DurationField("frozen", "Frozen for", clock=self.clock, help="What begins within so long stays as it is."),
            NumberField("move_price", "Least price of a move", minimum=0, help=f"{price} Higher ones are tried too."),
            NumberField("machine_price", "Price of another machine", minimum=0, help=price),
            DurationField("tolerance", "Not a move within", clock=self.clock, help="Smaller shifts cost nothing."),
        ]
        intro = "Lists plans by how many runs they move and what they gain. Nothing changes until you adopt one."
        return FormDialog("Search for a calm plan", fields, values, then, ok="Search", intro=intro)

    def breakdown(self, then: Callable[[Event], object]) -> FormDialog:
        fields = [
            ChoiceField("machine", "Machine", options=[(name, name) for name in machine_names(self.project)]),
            ParsedField("begin", "From", parse=self._instant, format=self.clock.format_instant),
            TextField("end", "Until", help="When it works again, or + and how long it stands."),
        ]

        def submit(values: dict[str, Any]) -> None:
            with beside("end"):
                end = typed_instant(self.clock, values["end"], self.plan.now, values["begin"], end_of_day=True)
            if end <= values["begin"]:
                raise FieldError("end", "It must end after it begins.")
            then(Breakdown(values["machine"], values["begin"], end))

        usual = f"+{self.clock.format_duration(max(_USUAL_REPAIR_SECONDS // self.clock.unit_seconds, 1))}"
        values = {"machine": self.chosen.machine if self.chosen else None, "begin": self.plan.now, "end": usual}
        return FormDialog("Breakdown", fields, values, submit, ok="Re-plan")

    def late(self, then: Callable[[Event], object]) -> FormDialog:
        started = [run for run in self.plan.runs if run.start < self.plan.now and run.start < run.end]
        runs = [line[-1] for line in machine_lines(started).values()]
        if not runs:
            raise InputError("Nothing has started yet. Move now first (t).")
        if self.chosen in started and self.chosen not in runs:
            runs.append(self.chosen)
        runs.sort(key=lambda run: (run.end < self.plan.now, run != self.chosen, run.machine))
        when = self.clock.format_instant
        options = [(f"{run.machine}: {run.order} {run.operation}, to {when(run.end)}", run) for run in runs]
        fields = [
            ChoiceField("run", "Run", options=options),
            DurationField("extra", "Needs another", clock=self.clock, minimum=1, help="Working time, such as 1h30."),
        ]
        return FormDialog("Late finish", fields, {}, lambda values: then(LateFinish(**values)), ok="Re-plan")

    def cancellation(self, then: Callable[[Event], object]) -> FormDialog:
        ends = completions(self.plan.runs)

        def unfinished(name: str) -> str:
            if (
                ends.get(known("order", name, [order.name for order in self.project.orders]), self.plan.now + 1)
                <= self.plan.now
            ):
                raise InputError("It is already finished.")
            return name

        return FormDialog(
            "Cancel an order",
            [ParsedField("order", "Order", parse=unfinished)],
            {"order": self.chosen.order if self.chosen else None},
            lambda values: then(Cancellation(unfinished(values["order"]))),
            ok="Re-plan",
            intro="What has begun is finished, as far as it takes to clear machines and tanks. The rest is dropped.",
        )

    def new_order(self, title: str, ok: str, stem: str, then: Callable[[Order], object]) -> FormDialog:
        fields: list[Field] = [
            ChoiceField("technology", "Technology", options=[(x.name, x.name) for x in self.project.technologies]),
            WholeField("quantity", "Quantity", minimum=1, maximum=MAX_QUANTITY),
            InstantField("due", "Due", clock=self.clock, end_of_day=True, optional=True, placeholder="at once"),
            TextField("name", "Name"),
        ]

        def submit(values: dict[str, Any]) -> None:
            order = Order(**values)
            with_order(self.project, order, self.plan.now)
            then(order)

        return FormDialog(title, fields, {"name": free_name(self.project, stem), "quantity": 1}, submit, ok=ok)

    def _instant(self, text: str) -> int:
        return typed_instant(self.clock, text, self.plan.now, self.plan.now)
