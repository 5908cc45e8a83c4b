"""What can happen to a plan. Each event changes the project, so the new plan is an ordinary schedule of it."""

from collections.abc import Sequence
from dataclasses import dataclass

from kwsp.errors import InputError, known
from kwsp.model.limits import MAX_TIME
from kwsp.model.places import with_each
from kwsp.model.plan import has_begun
from kwsp.model.plant_index import PlantIndex, RouteStep
from kwsp.model.project import Machine, Operation, Order, Project, machine_names
from kwsp.model.schedule import Run
from kwsp.model.time.clock import Clock
from kwsp.replan.progress.report import Reports


@dataclass(frozen=True)
class Breakdown:
    machine: str
    begin: int
    end: int


@dataclass(frozen=True)
class LateFinish:
    """A started run ends at `end`, or needs `extra` working time."""

    run: Run
    end: int | None = None
    extra: int = 0


@dataclass(frozen=True)
class RushOrder:
    order: Order


@dataclass(frozen=True)
class Cancellation:
    order: str


Event = Breakdown | LateFinish | RushOrder | Cancellation | Reports


def typed_instant(clock: Clock, text: str, now: int, since: int, *, end_of_day: bool = False) -> int:
    """A date, a number, `now`, or `+` and a duration after `since`."""
    if text.lower() == "now":
        return now
    if text.startswith("+"):
        instant = since + clock.parse_duration(text[1:])
    else:
        instant = clock.parse_instant(text, end_of_day=end_of_day)
    if instant > MAX_TIME:
        raise InputError(f"{text} exceeds the limit of {MAX_TIME:,}.")
    return instant


def with_breakdown(project: Project, event: Breakdown, started: Sequence[Run]) -> Project:
    """It becomes downtime. A started run that may not pause has to, so its order gets a technology that lets it."""
    known("machine", event.machine, machine_names(project))
    if event.end <= event.begin:
        raise InputError(f"The breakdown of {event.machine} must end after it begins.")
    span = (event.begin, event.end)

    def stopped(machine: Machine) -> Machine:
        is_new = machine.name == event.machine and span not in machine.downtime
        return machine.model_copy(update={"downtime": [*machine.downtime, span]}) if is_new else machine

    project = with_each(project, "groups.*.machines.*", stopped)
    for run in started:
        if run.machine == event.machine and run.start < event.end and event.begin < run.end and not run.actual:
            project = _with_pause_allowed(project, run)
    return project


def as_breakdown(project: Project, event: LateFinish, run: Run) -> Breakdown:
    """The machine stands still just before the last unit of the run's work. `run` is as now planned."""
    plant, when = PlantIndex(project, [run], 2 * (run.end + event.extra)), Clock(project).format_instant
    working, duration = plant.machines[run.machine].working, plant.step(run).duration(run)
    duration = duration or run.end - run.start
    if not duration:
        raise InputError(f"{run.operation} of {run.order} takes no time, so it cannot finish late.")
    # A run that pauses, or shares a load with a longer one, ends later than its own work would.
    planned = run.end if run.actual else max(working.finish(run.start, duration), run.end)
    end = working.finish(planned, event.extra) if event.end is None else event.end
    if end <= planned:
        raise InputError(f"{run.operation} of {run.order} is planned to end at {when(planned)}; give a later end.")
    return Breakdown(run.machine, planned - 1, end - 1)


def with_order(project: Project, order: Order, now: int) -> Project:
    known("technology", order.technology, [technology.name for technology in project.technologies])
    if any(each.name == order.name for each in project.orders):
        raise InputError(f'There is already an order "{order.name}".')
    released = order.model_copy(update={"release": max(order.release, now)})
    return project.model_copy(update={"orders": [*project.orders, released]})


def with_cancellation(project: Project, name: str, runs: Sequence[Run], now: int) -> tuple[Project, list[Run]]:
    """An order that has begun stays, with its begun lots, as far as it takes to clear their machines and tanks."""
    known("order", name, [order.name for order in project.orders])
    own = [run for run in runs if run.order == name]
    started = [run for run in own if has_begun(run, now)]
    if not started:
        orders = [_not_after(order, name) for order in project.orders if order.name != name]
        return project.model_copy(update={"orders": orders}), [run for run in runs if run.order != name]
    if all(run.end <= now for run in own):
        raise InputError(f"Order {name} is already finished.")
    plant, lots = PlantIndex(project, []), {run.lot for run in started}
    route = plant.routes[name]
    needed = _operations_to_clear(project, route, started)
    if len(needed) < len(route):
        operations = [step.operation.model_copy(update={"after": step.before}) for step in route.values()]
        project = with_own_technology(project, name, [each for each in operations if each.name in needed])
    quantity = sum({(run.lot, run.part): run.items for run in own if run.lot in lots}.values())
    kept = [run for run in runs if run.order != name or (run.lot in lots and run.operation in needed)]
    return _with_order_changed(project, name, quantity=quantity, due=None), kept


def _not_after(order: Order, name: str) -> Order:
    return order.model_copy(update={"after": [each for each in order.after if each != name]}) if order.after else order


def _operations_to_clear(project: Project, route: dict[str, RouteStep], started: list[Run]) -> set[str]:
    """The started operations, and whatever must follow until all output lies in unlimited stores."""
    unlimited = {group.name for group in project.groups if group.store == "unlimited"}
    needed: set[str] = set()
    pending = [run.operation for run in started]
    while pending:
        if (name := pending.pop()) not in needed:
            needed.add(name)
            step = route[name]
            pending += step.before if step.operation.group in unlimited else [*step.before, *step.after]
    return needed


def _with_pause_allowed(project: Project, run: Run) -> Project:
    route = PlantIndex(project, []).routes[run.order]
    if route[run.operation].operation.pausable:
        return project
    operations = [
        step.operation.model_copy(update={"pausable": True}) if name == run.operation else step.operation
        for name, step in route.items()
    ]
    return with_own_technology(project, run.order, operations)


def with_own_technology(project: Project, order: str, operations: list[Operation], **fields: object) -> Project:
    """Give one order a copy of its technology with these operations, which keep their families."""
    technologies = {technology.name: technology for technology in project.technologies}
    original = technologies[next(each.technology for each in project.orders if each.name == order)]
    name = f"{original.name.removesuffix(f' ({order})')} ({order})"
    while name in technologies:
        name += "'"
    operations = [each.model_copy(update={"family": original.family_of(each)}) for each in operations]
    copy = original.model_copy(update={"name": name, "operations": operations, **fields})
    project = project.model_copy(update={"technologies": [*project.technologies, copy]})
    return _with_order_changed(project, order, technology=name)


def _with_order_changed(project: Project, name: str, **fields: object) -> Project:
    orders = [order.model_copy(update=fields) if order.name == name else order for order in project.orders]
    return project.model_copy(update={"orders": orders})
