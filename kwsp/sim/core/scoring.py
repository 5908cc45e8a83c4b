"""The priority of a waiting lot."""

import math
from typing import Any

from kwsp.jit import inlined, jitable, python_only
from kwsp.priority.features import (
    AGE,
    CHANGEOVER,
    CRITICAL_RATIO,
    DUE,
    FREE_ROOM,
    ITEMS,
    LABOUR,
    NEXT_QUEUE,
    NOW,
    ORDER_PRIORITY,
    REMAINING_OPERATIONS,
    REMAINING_WORK,
    SLACK,
    TARDINESS_COST,
    TIME,
    TIME_IN_QUEUE,
    TIME_TO_DUE,
    VOLUME,
    WEIGHT,
    WEIGHT_PER_TIME,
)
from kwsp.priority.program import run_program
from kwsp.sim.core.events import give_up
from kwsp.sim.core.lookup import changeover_time, work_time
from kwsp.sim.core.outlook import outlook_feature, remaining_work
from kwsp.sim.core.state import NEVER, UNDEFINED_PRIORITY, VOLUME_SCALE, Group, PriorityRule, Sim, Task
from kwsp.sim.core.supply_features import supply_feature
from kwsp.sim.core.tanks import free_room

# Work that takes no time counts as half a unit where it divides.
_LEAST_DIVISOR = 0.5
# The look-ahead factors of apparent tardiness cost, for slack and for changeovers.
_SLACK_FACTOR, _CHANGEOVER_FACTOR = 2.0, 0.5
_URGENT = 1e60


@inlined
def score(sim: Sim, group: Group, task: int, machine: int, now: int) -> float:
    row, rule = sim.tasks[task], sim.rules[group.rule]
    total = sim.steps[row.step].bonus
    if sim.settings[0].lots_are_given:
        total += sim.task_constraints[task].priority
    if not group.is_sum:
        total += _computed_priority(sim, rule, task, machine, now)
    else:
        for term in range(rule.first_term, rule.stop_term):
            weight = sim.numbers[sim.terms[term].weight_slot]
            if weight != 0:
                total += weight * _feature(sim, sim.terms[term].feature, task, machine, now)
    if sim.status[0].urgent_first:
        deadline = sim.technologies[sim.lots[row.lot].technology].deadline
        return total if deadline == NEVER else _URGENT / (deadline + 1)
    return total


@inlined
def formula_value(sim: Sim, rule: PriorityRule, task: int, machine: int, now: int) -> float:
    for term in range(rule.first_term, rule.stop_term):
        sim.features[sim.terms[term].feature] = _feature(sim, sim.terms[term].feature, task, machine, now)
    if rule.asks_plugin:
        return _ask_plugin(sim, task, machine)
    return run_program(sim.program, rule.first_instruction, rule.stop_instruction, sim.numbers, sim.features, sim.stack)


@jitable
def _computed_priority(sim: Sim, rule: PriorityRule, task: int, machine: int, now: int) -> float:
    value = formula_value(sim, rule, task, machine, now)
    if math.isfinite(value):
        return value
    give_up(sim, UNDEFINED_PRIORITY, task)
    return 0.0


@python_only
def _ask_plugin(sim: Any, task: int, machine: int) -> float:
    return sim.plugins.priority(sim, task, machine)


@inlined
def _feature(sim: Sim, feature: int, task: int, machine: int, now: int) -> float:
    row = sim.tasks[task]
    order, operation = sim.orders[row.order], sim.operations[row.operation]
    if feature == TIME:
        return _lot_time(sim, row, machine)
    if feature == VOLUME:
        return float(operation.volume) / VOLUME_SCALE * row.items
    if feature == CHANGEOVER:
        return _changeover(sim, row, machine)
    if feature == TIME_TO_DUE:
        return float(order.due - now)
    if feature == SLACK:
        return order.due - now - remaining_work(sim, row)
    if feature == CRITICAL_RATIO:
        return (order.due - now) / max(remaining_work(sim, row), _LEAST_DIVISOR)
    if feature == ORDER_PRIORITY:
        return order.priority
    if feature == REMAINING_WORK:
        return remaining_work(sim, row)
    if feature == REMAINING_OPERATIONS:
        return float(operation.remaining_operations)
    if feature == TIME_IN_QUEUE:
        return float(now - row.joined)
    if feature == AGE:
        return float(now - sim.lots[row.lot].released)
    if feature == NEXT_QUEUE:
        return _next_queue(sim, task)
    if feature == FREE_ROOM:
        return free_room(sim, operation.group)
    if feature == WEIGHT_PER_TIME:
        return order.weight / max(_lot_time(sim, row, machine), _LEAST_DIVISOR)
    if feature == TARDINESS_COST:
        return _tardiness_cost(sim, row, machine, order.due - now - remaining_work(sim, row))
    if feature == WEIGHT:
        return order.weight
    if feature == ITEMS:
        return float(row.items)
    if feature >= LABOUR:
        return supply_feature(sim, feature, task, machine, now)
    if feature > NOW:
        return outlook_feature(sim, feature, task, now)
    return float(order.due if feature == DUE else now)


@inlined
def _lot_time(sim: Sim, task: Task, machine: int) -> float:
    operation = sim.operations[task.operation]
    return float(work_time(sim, operation, machine, task.items, True))


@inlined
def _changeover(sim: Sim, task: Task, machine: int) -> float:
    row = sim.machines[machine]
    return float(changeover_time(sim, row, row.family, sim.operations[task.operation].family))


@inlined
def _next_queue(sim: Sim, task: int) -> float:
    """Where the route forks, the longest of the queues."""
    operation, work = sim.operations[sim.tasks[task].operation], 0
    for link in range(operation.first_successor, operation.stop_successor):
        successor = sim.operations[sim.tasks[task + sim.links[link]].operation]
        work = max(work, sim.groups[successor.group].queued_work)
    return float(work)


@jitable
def _tardiness_cost(sim: Sim, task: Task, machine: int, slack: float) -> float:
    group = sim.groups[sim.machines[machine].group]
    mean_time = max(group.queued_work / max(group.queue_length, 1), _LEAST_DIVISOR)
    # The cap keeps far-off lots from all rounding to 0, where they could not be ranked.
    discount = min(max(slack, 0.0) / (_SLACK_FACTOR * mean_time), 500.0)
    mean_changeover = max(sim.machines[machine].mean_changeover, _LEAST_DIVISOR)
    discount += _changeover(sim, task, machine) / (_CHANGEOVER_FACTOR * mean_changeover)
    return sim.orders[task.order].weight / max(_lot_time(sim, task, machine), _LEAST_DIVISOR) * math.exp(-discount)
