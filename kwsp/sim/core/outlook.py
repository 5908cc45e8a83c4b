"""The simple functions that look along a lot's route: at its due dates, its partners and the groups ahead of it."""

from kwsp.jit import inlined, jitable
from kwsp.priority.features import (
    CHANGEOVER_AHEAD,
    NEXT_FREE_IN,
    NEXT_TIME,
    OPERATION_DUE,
    OPERATION_SLACK,
    PARTNER_READY,
    PARTNER_WAIT,
    QUEUE_LENGTH,
    QUEUES_AHEAD,
)
from kwsp.sim.core.lookup import changeover_time
from kwsp.sim.core.state import NONE, Operation, Sim, Task


@jitable
def outlook_feature(sim: Sim, feature: int, task: int, now: int) -> float:
    row = sim.tasks[task]
    if feature == NEXT_TIME:
        following = _next_on_route(sim, task)
        return 0.0 if following == NONE else float(sim.tasks[following].work)
    if feature == OPERATION_DUE:
        return _operation_due(sim, row)
    if feature == OPERATION_SLACK:
        return _operation_due(sim, row) - now - row.work
    if feature == QUEUES_AHEAD:
        return _queues_ahead(sim, task)
    if feature == NEXT_FREE_IN:
        return _next_free_in(sim, task, now)
    if feature == CHANGEOVER_AHEAD:
        return _changeover_ahead(sim, task)
    if feature == PARTNER_READY or feature == PARTNER_WAIT:
        ready, wait = _partners(sim, task, now)
        return ready if feature == PARTNER_READY else wait
    group = sim.groups[sim.operations[row.operation].group]
    return float(group.queue_length if feature == QUEUE_LENGTH else group.queued_work)


@inlined
def remaining_work(sim: Sim, task: Task) -> float:
    operation = sim.operations[task.operation]
    return operation.remaining_item_time * task.items + operation.remaining_lot_time


@inlined
def _operation_of(sim: Sim, task: int) -> Operation:
    return sim.operations[sim.tasks[task].operation]


@inlined
def _next_on_route(sim: Sim, task: int) -> int:
    """The task that follows, or NONE. Where the route forks, the one with most work remaining."""
    operation = _operation_of(sim, task)
    if operation.first_successor == operation.stop_successor:
        return NONE
    chosen = task + sim.links[operation.first_successor]
    for link in range(operation.first_successor + 1, operation.stop_successor):
        if remaining_work(sim, sim.tasks[task + sim.links[link]]) > remaining_work(sim, sim.tasks[chosen]):
            chosen = task + sim.links[link]
    return chosen


@inlined
def _operation_due(sim: Sim, task: Task) -> float:
    """The time from release to due date is shared among the operations in proportion to their work."""
    order, operation = sim.orders[task.order], sim.operations[task.operation]
    technology = sim.technologies[order.technology]
    whole = technology.route_item_time * task.items + technology.route_lot_time
    later = remaining_work(sim, task) - operation.mean_time * task.items - operation.time_per_lot
    return order.due - (order.due - order.release) * later / whole if whole > 0 else float(order.due)


@inlined
def _queues_ahead(sim: Sim, task: int) -> float:
    work, following = 0.0, _next_on_route(sim, task)
    while following != NONE:
        group = sim.groups[_operation_of(sim, following).group]
        work += group.queued_work / (group.stop_machine - group.first_machine)
        following = _next_on_route(sim, following)
    return work


@inlined
def _next_free_in(sim: Sim, task: int, now: int) -> float:
    following = _next_on_route(sim, task)
    if following == NONE:
        return 0.0
    group = sim.groups[_operation_of(sim, following).group]
    soonest = sim.machines[group.first_machine].last_end
    for machine in range(group.first_machine + 1, group.stop_machine):
        soonest = min(soonest, sim.machines[machine].last_end)
    return float(max(soonest - now, 0))


@inlined
def _changeover_ahead(sim: Sim, task: int) -> float:
    """Lots tend to arrive as they were sent: this one will follow the last, or on several machines the one before."""
    later = _next_with_changeovers(sim, task)
    if later == NONE:
        return 0.0
    group, there = sim.groups[_operation_of(sim, task).group], sim.groups[_operation_of(sim, later).group]
    time = _changeover_behind(sim, group.latest_task, later)
    if there.stop_machine - there.first_machine > 1:
        time = min(time, _changeover_behind(sim, group.task_before_latest, later))
    return float(time)


@jitable
def _next_with_changeovers(sim: Sim, task: int) -> int:
    following = _next_on_route(sim, task)
    while following != NONE:
        if sim.machines[sim.groups[_operation_of(sim, following).group].first_machine].changeover_table != NONE:
            return following
        following = _next_on_route(sim, following)
    return NONE


@jitable
def _changeover_behind(sim: Sim, sent_before: int, task: int) -> int:
    """The task's changeover after an earlier lot; from its group's present family if that lot goes elsewhere."""
    operation = _operation_of(sim, task)
    machine = sim.machines[sim.groups[operation.group].first_machine]
    ahead = NONE if sent_before == NONE else _next_with_changeovers(sim, sent_before)
    goes_there = ahead != NONE and _operation_of(sim, ahead).group == operation.group
    family = _operation_of(sim, ahead).family if goes_there else machine.family
    return changeover_time(sim, machine, family, operation.family)


@inlined
def _partners(sim: Sim, task: int, now: int) -> tuple[float, float]:
    """Of the other inputs of the lot's next assembly: the share that has begun, and the time until all can end."""
    branch, assembly = task, _next_on_route(sim, task)
    while assembly != NONE and _input_count(_operation_of(sim, assembly)) == 1:
        branch, assembly = assembly, _next_on_route(sim, assembly)
    if assembly == NONE:
        return 1.0, 0.0
    operation, begun, wait = _operation_of(sim, assembly), 0, 0
    for link in range(operation.first_predecessor, operation.first_successor):
        if assembly + sim.links[link] != branch:
            begun += sim.tasks[assembly + sim.links[link]].started > 0
            wait = max(wait, _time_to_end(sim, assembly + sim.links[link], now))
    return begun / (_input_count(operation) - 1), float(wait)


@inlined
def _input_count(operation: Operation) -> int:
    return operation.first_successor - operation.first_predecessor


@inlined
def _time_to_end(sim: Sim, task: int, now: int) -> int:
    """If it and the work before it, along its first inputs, never had to queue."""
    work = 0
    while sim.tasks[task].started == 0:
        work += sim.tasks[task].work
        operation = _operation_of(sim, task)
        if _input_count(operation) == 0:
            return work
        task += sim.links[operation.first_predecessor]
    row = sim.tasks[task]
    later_parts = row.work * (row.parts - row.started) // row.parts
    return work + later_parts + max(sim.runs[row.first_run + row.started - 1].end - now, 0)
