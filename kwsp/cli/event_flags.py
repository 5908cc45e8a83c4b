"""Re-planning's events and pins, as they are typed on the command line."""

import csv
from pathlib import Path

from pydantic import ValidationError

from kwsp.cli.inputs import reading
from kwsp.db.examples import resolve
from kwsp.db.files import load_plan
from kwsp.db.formats.json_problems import problems
from kwsp.db.formats.schedule_json import schedule_from_document
from kwsp.db.workspace.access import read_document
from kwsp.db.workspace.database import is_workspace
from kwsp.errors import InputError, known
from kwsp.model.plan import WORKSPACE_KEY, Pin, Plan
from kwsp.model.plant_index import PlantIndex, machine_lines
from kwsp.model.project import Order, Project, machine_names
from kwsp.model.time.clock import Clock
from kwsp.replan.events import Breakdown, Cancellation, LateFinish, RushOrder, typed_instant
from kwsp.replan.replan import advanced


def plan_at(project: Project, file: str, plan_file: Path | None, now: str | None) -> Plan:
    """The plan in a file, or else the one that a workspace has adopted, moved on to `now`."""
    if plan_file is not None:
        plan = load_plan(plan_file)
    elif is_workspace(resolve(file)) and (document := read_document(resolve(file), WORKSPACE_KEY)):
        plan = schedule_from_document(Plan, document, file)
    else:
        raise InputError(f"{file} has no adopted plan. Name a schedule file after it.")
    if plan.runs and project.orders and {run.order for run in plan.runs}.isdisjoint(x.name for x in project.orders):
        raise InputError(f"{plan_file or file}: the plan has none of the orders of {file}.")
    if now is None:
        return plan
    with reading("--now"):
        return advanced(project, plan, EventReader(project, plan).instant(now, plan.now))


class EventReader:
    """A parser of the flags for events and pins. Commas separate values; a name with a comma is quoted."""

    def __init__(self, project: Project, plan: Plan) -> None:
        self.project, self.plan, self.clock = project, plan, Clock(project)

    def instant(self, text: str, since: int, *, end_of_day: bool = False) -> int:
        return typed_instant(self.clock, text, self.plan.now, since, end_of_day=end_of_day)

    def breakdown(self, text: str) -> Breakdown:
        machine, begin, end = _values(text, "MACHINE,FROM,END")
        first = self.instant(begin, self.plan.now)
        return Breakdown(self._machine(machine), first, self.instant(end, first, end_of_day=True))

    def late(self, text: str) -> LateFinish:
        *names, end = _values(text, "MACHINE,END", "ORDER,OPERATION,END")
        started = [run for run in self.plan.runs if run.start < self.plan.now]
        if len(names) == 1:
            runs = machine_lines(started).get(self._machine(names[0]), [])
        else:
            pin = self._pin(*names)
            runs = [run for run in started if (run.order, run.operation) == (pin.order, pin.operation)]
            if sum(run.end >= self.plan.now for run in runs) > 1:
                raise InputError("several of its lots are running. Name the machine instead.")
            runs.sort(key=lambda run: run.end)
        if not runs:
            raise InputError(f"nothing has started there by {self.clock.format_instant(self.plan.now)}. Give --now.")
        if end.startswith("+"):
            return LateFinish(runs[-1], extra=self.clock.parse_duration(end[1:]))
        return LateFinish(runs[-1], self.instant(end, 0))

    def rush(self, text: str) -> RushOrder:
        return RushOrder(self.order(*_values(text, "NAME,TECHNOLOGY,QUANTITY", "NAME,TECHNOLOGY,QUANTITY,DUE")))

    def order(self, name: str, technology: str, quantity: str | int, due: str | None = None) -> Order:
        known("technology", technology, [each.name for each in self.project.technologies])
        end = self.instant(due, self.plan.now, end_of_day=True) if due else None
        fields = {"name": name, "technology": technology, "quantity": quantity, "due": end}
        try:
            return Order.model_validate(fields)
        except ValidationError as error:
            fault = problems(Order, fields, error)[0]
            raise InputError(f"{fault.path[0]}: {fault.message}") from None

    def cancel(self, text: str) -> Cancellation:
        return Cancellation(known("order", text, [order.name for order in self.project.orders]))

    def pin(self, text: str) -> Pin:
        return self._pin(*_values(text, "ORDER", "ORDER,OPERATION"))

    def _pin(self, order: str, operation: str | None = None) -> Pin:
        routes = PlantIndex(self.project, []).routes
        route = routes[known("order", order, routes)]
        return Pin(order=order, operation=None if operation is None else known("operation", operation, route))

    def _machine(self, name: str) -> str:
        return known("machine", name, machine_names(self.project))


def _values(text: str, *forms: str) -> list[str]:
    values = [value.strip() for value in next(csv.reader([text.replace("\n", " ")], skipinitialspace=True), [])]
    if all(len(values) != len(form.split(",")) for form in forms):
        raise InputError(f"write it as {' or '.join(forms)}.")
    return values
