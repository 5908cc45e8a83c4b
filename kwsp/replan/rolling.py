"""Rolling on: finished orders leave the project for the archive, and its start moves up to the open work."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from kwsp.checker.check import verified
from kwsp.errors import InputError
from kwsp.model.declaration import INSTANTS, FieldKind, patterns
from kwsp.model.limits import MAX_NUMBER
from kwsp.model.loads import machine_loads
from kwsp.model.measures import measure
from kwsp.model.places import with_each
from kwsp.model.plan import Plan, Record, has_begun
from kwsp.model.plant_index import PlantIndex, machine_lines
from kwsp.model.project import Machine, Project
from kwsp.model.resources import Material
from kwsp.model.schedule import Run
from kwsp.model.stocks import movements
from kwsp.model.time.clock import Clock
from kwsp.model.time.shifts import parse_holiday
from kwsp.model.usage import TOLERANCE
from kwsp.replan.history import Outcome, outcomes
from kwsp.replan.replan import still_holds
from kwsp.sim.partial_schedule import run_key

_DAY_SECONDS = 86400


@dataclass(frozen=True)
class Rolled:
    """The project and the plan without the archived orders. The start has moved on by `shift`."""

    project: Project
    plan: Plan
    archived: list[str]
    history: list[Outcome]
    shift: int


def rolled_on(project: Project, plan: Plan) -> Rolled:
    """Nothing that is still to come moves. Without dates, times keep their numbers."""
    if not still_holds(project, plan):
        raise InputError("The project has changed since the plan was made. Plan again before rolling on.")
    plant = PlantIndex(project, plan.runs)
    gone = _to_archive(plant, plan)
    history = outcomes(project, plan, gone)
    rest = _without_orders(project, plant, plan, gone)
    runs = _as_they_stand(plant, rest, plan, gone)
    records = [each for each in plan.records or () if each.order not in gone]
    shift = _shift(rest, runs, records, plan.now)
    kept = {"records": records or None, "pins": [pin for pin in plan.pins if pin.order not in gone], "runs": []}
    rolled = _earlier_by(plan.model_copy(update=kept), shift)
    rest, runs = _with_later_start(rest, shift), [_run_earlier_by(run, shift) for run in runs]
    rolled = rolled.model_copy(update={"runs": runs, "measures": measure(rest, runs), "evaluations": None})
    return Rolled(rest, verified(rest, rolled), [x.name for x in project.orders if x.name in gone], history, shift)


def _to_archive(plant: PlantIndex, plan: Plan) -> set[str]:
    """The finished orders, but for those without which a machine's set-up or a stock could not be told."""
    gone = plant.orders.keys() - {run.order for run in plan.runs if not has_begun(run, plan.now) or run.end > plan.now}
    lines = machine_lines(run for run in plan.runs if has_begun(run, plan.now))
    while True:
        needed = set()
        for name, line in lines.items():
            last_kept = next((run for run in reversed(line) if run.order not in gone), line[-1])
            if plant.machines[name].table and plant.step(last_kept).family != plant.step(line[-1]).family:
                needed.add(line[-1].order)
        for name, stock in _stocks(plant, plan, gone).items():
            if stock < -TOLERANCE:
                needed |= {x.order for x in plan.runs if x.order in gone and plant.step(x).operation.consumes.get(name)}
        if not needed:
            return gone
        gone -= needed


def _stocks(plant: PlantIndex, plan: Plan, gone: set[str]) -> dict[str, float]:
    """Each stock after the deliveries so far and the work of the archived orders."""
    moved = movements(plant, (run for run in plan.runs if run.order in gone))
    return {
        name: plant.materials[name].stock + sum(each.amount for each in own if each.time <= plan.now)
        for name, own in moved.items()
    }


def _without_orders(project: Project, plant: PlantIndex, plan: Plan, gone: set[str]) -> Project:
    stocks, lines = _stocks(plant, plan, gone), machine_lines(plan.runs)

    def as_stocked(material: Material) -> Material:
        stock = min(max(round(stocks[material.name], 9), 0), MAX_NUMBER)
        coming = [each for each in material.deliveries if each[0] > plan.now]
        return material.model_copy(update={"stock": stock, "deliveries": coming})

    def as_set_up(machine: Machine) -> Machine:
        family = machine.initial_family
        for run in lines.get(machine.name, []) if plant.machines[machine.name].table else ():
            if run.order not in gone:
                break
            family = plant.step(run).family
        return machine.model_copy(update={"initial_family": family})

    orders = [
        order.model_copy(update={"after": [name for name in order.after if name not in gone]})
        for order in project.orders
        if order.name not in gone
    ]
    # An event may have given an order a technology of its own.
    own = {each.technology for each in project.orders if each.name in gone and f" ({each.name})" in each.technology}
    own -= {order.technology for order in orders}
    technologies = [each for each in project.technologies if each.name not in own]
    project = project.model_copy(update={"orders": orders, "technologies": technologies})
    return with_each(with_each(project, "materials.*", as_stocked), "groups.*.machines.*", as_set_up)


def _as_they_stand(plant: PlantIndex, rest: Project, plan: Plan, gone: set[str]) -> list[Run]:
    """The kept runs. One whose changeover or load is no longer what it was stands as a report."""
    runs = [run for run in plan.runs if run.order not in gone]

    def times(index: PlantIndex, chosen: list[Run]) -> dict[object, tuple[int, int]]:
        loads = (load for line in machine_loads(index, chosen).values() for load in line)
        return {run_key(run): (load.changeover, load.duration) for load in loads for run in load.runs}

    before, after = times(plant, plan.runs), times(PlantIndex(rest, runs), runs)
    changed = {(run.machine, run.start) for run in runs if before[run_key(run)] != after[run_key(run)]}
    return [_reported(plant, run) if (run.machine, run.start) in changed else run for run in runs]


def _reported(plant: PlantIndex, run: Run) -> Run:
    """With another run before it, it may seem to have changed over, and then needs somebody to have done that."""
    served_by = dict(run.served_by or {})
    for need in plant.step(run).changeover_needs.keys() - plant.resources.keys():
        served_by.setdefault(need, next(name for name, each in plant.resources.items() if need in each.skills))
    return replace(run, actual=True, served_by=served_by or None)


def _shift(project: Project, runs: list[Run], records: list[Record], now: int) -> int:
    """Whole days, so that the start keeps its time of day. No due date may fall before it."""
    clock = Clock(project)
    if clock.start is None:
        return 0
    instants = [now - 1, *(run.changeover_start for run in runs), *(x.due for x in project.orders if x.due is not None)]
    instants += [time for each in records for time in (each.started, each.planned_start) if time is not None]
    limit = min(*instants, now if project.horizon is None else project.horizon - 1) * clock.unit_seconds
    for days in range(limit // _DAY_SECONDS + 1, 0, -1):
        start = clock.start + timedelta(days=days)
        seconds = clock.seconds_to(start)
        is_plain = not (clock.is_skipped(start) or clock.is_repeated(start) or seconds % clock.unit_seconds)
        if is_plain and seconds <= limit:
            return seconds // clock.unit_seconds
    return 0


def _earlier_by(document: Any, shift: int) -> Any:
    """The document with every declared instant so much earlier, and none before 0."""
    for pattern in set(patterns(type(document), *INSTANTS)):
        document = with_each(document, pattern, lambda time: time and max(time - shift, 0))
    return document


def _run_earlier_by(run: Run, shift: int) -> Run:
    times = {name: getattr(run, name) - shift for name in ("changeover_start", "start", "end", "leave")}
    pauses = [(max(begin - shift, 0), max(end - shift, 0)) for begin, end in run.pauses or ()]
    return replace(run, **times, ready=run.ready and max(run.ready - shift, 0), pauses=pauses or None)


def _with_later_start(project: Project, shift: int) -> Project:
    """Downtime, overtime and holidays that are over by then are dropped."""
    if not shift:
        return project
    start = Clock(project).to_datetime(shift)
    for pattern in {each.removesuffix(".*.1") for each in patterns(Project, FieldKind.SPAN_END)}:
        project = with_each(project, pattern, lambda spans: [span for span in spans if span[1] > shift])
    # A holiday cancels the shifts that begin on it, and those may run into the next day.
    eve = start.date() - timedelta(days=1)
    for pattern in patterns(Project, FieldKind.HOLIDAYS):
        project = with_each(project, pattern, lambda days: [each for each in days if parse_holiday(each)[1] >= eve])
    project = with_each(project, "groups.*.machines.*.available_until", lambda time: time and max(time, shift + 1))
    return _earlier_by(project, shift).model_copy(update={"start": start})
