"""Simplifies a project by leaving out the constraints that cannot bind, so that they cost the search nothing.

A search works on the simpler project, and its result is then timed afresh under the real one.
"""

from collections import Counter
from dataclasses import dataclass

from kwsp.localopt.ample import Ordered, without_ample_supplies
from kwsp.model.features import features
from kwsp.model.objective import Objective
from kwsp.model.places import with_each
from kwsp.model.plain import plain_project
from kwsp.model.project import Group, Machine, Project
from kwsp.model.schedule import Schedule
from kwsp.model.time.spans import WorkingTime, merged

_NEED_DUE_DATES = {"tardiness", "max_tardiness", "late_orders"}
_LIGHT_DOWNTIME = 0.01  # of the machines' time


@dataclass(frozen=True)
class Simplified:
    """A simpler project. If it is not `faithful`, something was left out that binds a little."""

    project: Project
    faithful: bool
    keeps_clock: bool  # costs mean the same in it, so its bounds hold for the real project


def simplified(project: Project, schedule: Schedule) -> Simplified:
    """The project without what cannot bind in any schedule that is not much longer than this one."""
    weights = Objective.parse(project.objective).weights
    horizon = max((run.leave for run in schedule.runs), default=0) * (1 if weights.keys() == {"makespan"} else 2)
    if "earliness_tardiness" in weights:
        horizon += max(order.due or 0 for order in project.orders)
    project = _without_far_due_dates(plain_project(project, horizon), horizon)
    project = without_ample_supplies(project, _ordered_operations(project), horizon)
    volumes = _volumes(project)
    groups = [_simpler_group(project, group, horizon, volumes[group.name]) for group in project.groups]
    project = project.model_copy(update={"groups": groups})
    if (on_working_clock := _on_working_clock(project)) is not None:
        return Simplified(on_working_clock, faithful=True, keeps_clock=False)
    machines = [machine for group in groups for machine in group.machines]
    down = sum(min(end, horizon) - begin for machine in machines for begin, end in merged(machine.downtime))
    if 0 < down <= _LIGHT_DOWNTIME * horizon * len(machines):
        never_down = with_each(project, "groups.*.machines.*.downtime", lambda _: [])
        return Simplified(never_down, faithful=False, keeps_clock=False)
    return Simplified(project, faithful=True, keeps_clock=True)


def _without_far_due_dates(project: Project, horizon: int) -> Project:
    weights = Objective.parse(project.objective).weights
    others = {name: weight for name, weight in weights.items() if name not in _NEED_DUE_DATES}
    if others and others != weights and all(order.due is None or order.due >= horizon for order in project.orders):
        return project.model_copy(update={"objective": str(Objective(others))})
    return project


def _ordered_operations(project: Project) -> Ordered:
    items: Counter[str] = Counter()
    for order in project.orders:
        items[order.technology] += order.quantity
    return [(step, items[each.name]) for each in project.technologies if items[each.name] for step in each.operations]


def _volumes(project: Project) -> Counter[str]:
    """All that each group ever puts out."""
    volumes: Counter[str] = Counter()
    for operation, items in _ordered_operations(project):
        volumes[operation.group] += operation.volume * items  # type: ignore[assignment]
    return volumes


def _simpler_group(project: Project, group: Group, horizon: int, volume: float) -> Group:
    tanks = [tank for _, tank in group.named_tanks() if not (tank.feeds or tank.one_family)]
    has_room = any(tank.capacity >= volume for tank in tanks)
    machines = [_simpler_machine(project, group, machine, horizon) for machine in group.machines]
    return group.model_copy(
        update={"machines": machines, "store": "unlimited" if has_room else group.store, "changeover": None}
    )


def _simpler_machine(project: Project, group: Group, machine: Machine, horizon: int) -> Machine:
    name = machine.changeover or group.changeover
    table = project.changeovers.get(name or "")
    takes_time = table and (
        table.default or any(table.initial.values()) or any(any(row.values()) for row in table.times.values())
    )
    closes = machine.available_until is not None and machine.available_until < horizon
    return machine.model_copy(
        update={
            "downtime": [span for span in machine.downtime if span[0] < horizon],
            "available_until": machine.available_until if closes else None,
            "changeover": name if takes_time else None,
        }
    )


def _on_working_clock(project: Project) -> Project | None:
    """Where all machines stop together and all work may pause, the makespan can be counted in working time."""
    operations = [operation for operation, _ in _ordered_operations(project)]
    used = {operation.group for operation in operations}
    calendars = {
        tuple(merged(machine.downtime)) for group in project.groups if group.name in used for machine in group.machines
    }
    downtime = calendars.pop()
    is_by_the_clock = any(not each.pausable or each.min_wait or each.max_wait is not None for each in operations)
    has_supplies = not features(project).keys().isdisjoint({"resources", "materials"})
    if calendars or not downtime or is_by_the_clock or has_supplies or project.objective != "makespan":
        return None
    worked = WorkingTime(downtime).until
    orders = [order.model_copy(update={"release": worked(order.release)}) for order in project.orders]

    def on_clock(machine: Machine) -> Machine:
        until = machine.available_until
        window = {"available_from": worked(machine.available_from), "available_until": until and worked(until)}
        return machine.model_copy(update={"downtime": [], **window})

    on_working_clock: Project = with_each(project, "groups.*.machines.*", on_clock)
    return on_working_clock.model_copy(update={"orders": orders})
