"""Re-planning's events and pins, as they are typed on the command line."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from pydantic import ValidationError

from kwsp.cli.file_flags import print_notes
from kwsp.cli.inputs import reading
from kwsp.db.examples import resolve
from kwsp.db.files import load_plan
from kwsp.db.formats.json_problems import problems
from kwsp.db.formats.schedule_json import schedule_from_document
from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.progress import read_progress
from kwsp.db.workspace.access import read_document
from kwsp.db.workspace.database import is_workspace
from kwsp.errors import InputError, known
from kwsp.model.control import Control
from kwsp.model.plan import WORKSPACE_KEY, Pin, Plan, has_begun
from kwsp.model.plant_index import PlantIndex, machine_lines
from kwsp.model.project import Order, Project, machine_names
from kwsp.model.time.clock import Clock
from kwsp.replan.calm import CalmTerms
from kwsp.replan.events import Breakdown, Cancellation, Event, LateFinish, RushOrder, typed_instant
from kwsp.replan.progress.report import Reports, last_instant
from kwsp.replan.replan import advanced, first_plan, replan
from kwsp.replan.wishes import WISHES, Wish


def _stored_plan(file: str, plan_file: Path | None) -> Plan | None:
    if plan_file is not None:
        return load_plan(plan_file)
    document = read_document(resolve(file), WORKSPACE_KEY) if is_workspace(resolve(file)) else None
    return schedule_from_document(Plan, document, file) if document else None


def plan_at(project: Project, file: str, plan_file: Path | None, now: str | None) -> Plan:
    """The plan in a file, or else the one that a workspace has adopted, moved on to `now`."""
    if (plan := _stored_plan(file, plan_file)) is None:
        raise InputError(f"{file} has no adopted plan. Name a schedule file after it.")
    if plan.runs and project.orders and {run.order for run in plan.runs}.isdisjoint(x.name for x in project.orders):
        raise InputError(f"{plan_file or file}: the plan has none of the orders of {file}.")
    return _moved_on(project, plan, now)


def reported(
    project: Project,
    file: str,
    plan_file: Path | None,
    now: str | None,
    report_file: Path,
    only_reported: bool,
    choices: SheetChoices,
    control: Control | None,
) -> tuple[Plan, Reports]:
    """The plan, moved on to `now` or else to the report's latest time, and the report. With no plan, one is begun."""
    rows, notes = read_progress(report_file, project, choices)
    print_notes(notes)
    if plan_file is None and _stored_plan(file, None) is None:
        plan, only_reported = first_plan(project, control), True
    else:
        plan = plan_at(project, file, plan_file, None)
    later = _moved_on(project, plan, now) if now else advanced(project, plan, max(plan.now, last_instant(rows)))
    if now is None and later.now > plan.now:
        print_notes(
            [f"Now is taken as {Clock(project).format_instant(later.now)}, the report's latest time. See --now."]
        )
    return later, Reports(rows, plan.now, only_reported)


def calm_terms(
    project: Project, frozen: str | None, move_price: float, machine_price: float, tolerance: str | None
) -> CalmTerms:
    lengths = []
    for flag, text in (("--frozen", frozen), ("--tolerance", tolerance)):
        with reading(flag):
            lengths.append(Clock(project).parse_duration(text) if text else 0)
    return CalmTerms(lengths[0], move_price, machine_price, lengths[1])


def _moved_on(project: Project, plan: Plan, now: str | None) -> Plan:
    if now is None:
        return plan
    with reading("--now"):
        return advanced(project, plan, EventReader(project, plan).instant(now, plan.now))


class EventReader:
    """A parser of the flags for events and pins. Commas separate values; a name with a comma is quoted."""

    def __init__(self, project: Project, plan: Plan, earlier: Sequence[Event] = ()) -> None:
        """`earlier` are the reports, which decide what has started."""
        self.project, self.plan, self.clock, self._earlier = project, plan, Clock(project), list(earlier)

    def with_pins(self, unpins: Iterable[str], pins: Iterable[str]) -> Plan:
        plan = self.plan
        for flag, texts, change in (("unpin", unpins, Plan.without_pin), ("pin", pins, Plan.with_pin)):
            for text in texts:
                with reading(f"--{flag} {text}"):
                    plan = change(plan, self.pin(text))
        return plan

    def events(self, **flags: list[str] | None) -> list[Event]:
        found = []
        for flag, texts in flags.items():
            for text in texts or ():
                with reading(f"--{flag} {text}"):
                    found.append(getattr(self, flag)(text))
        return found

    def wishes(self, *flags: list[str] | None) -> list[tuple[Wish, str | None]]:
        """One list of names for each kind of wish. `all` means every order, unless one has that name."""
        names = {order.name for order in self.project.orders}
        return [
            (wish, None if name == "all" and name not in names else name)
            for wish, given in zip(WISHES, flags, strict=True)
            for name in given or ()
        ]

    def instant(self, text: str, since: int, *, end_of_day: bool = False) -> int:
        return typed_instant(self.clock, text, self.plan.now, since, end_of_day=end_of_day)

    def breakdown(self, text: str) -> Breakdown:
        machine, begin, end = _values(text, "MACHINE,FROM,END")
        first = self.instant(begin, self.plan.now)
        return Breakdown(self._machine(machine), first, self.instant(end, first, end_of_day=True))

    def late(self, text: str) -> LateFinish:
        *names, end = _values(text, "MACHINE,END", "ORDER,OPERATION,END")
        plan = replan(self.project, self.plan, self._earlier, method="repair").plan if self._earlier else self.plan
        started = [run for run in plan.runs if has_begun(run, plan.now)]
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
