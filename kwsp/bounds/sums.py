"""Bounds on sums over orders that one set of machines allows."""

from collections import defaultdict
from fractions import Fraction

import numpy as np

from kwsp.bounds.machine_sets import MachineSet
from kwsp.model.time.spans import WorkingTime

_ROUNDS = 60
_MOST_ORDER_ROUNDS = 300_000


def weighted_delay_bound(machines: MachineSet, targets: list[int | None]) -> float:
    """A bound on the sum of weight * max(0, end - target), where orders without a target count nothing.

    For any multipliers up to the weights, that sum is at least the sum of multiplier * (end - target), which Smith's
    rule minimises on one machine as fast as the whole set (Potts and Van Wassenhove). Subgradient steps choose them.
    """
    orders, floors = machines.relaxation.project.orders, machines.relaxation.floors
    tasks = [task for task in machines.tasks if targets[task.order] is not None]
    if not tasks:
        return 0.0
    numbers, owner = np.unique([task.order for task in tasks], return_inverse=True)
    work = np.bincount(owner, [float(task.work) for task in tasks]) / len(machines.members)
    tail = np.full(len(numbers), np.inf)
    np.minimum.at(tail, owner, [float(task.tail) for task in tasks])
    weight = np.array([orders[number].weight for number in numbers], float)
    target = np.array([targets[number] for number in numbers], float)
    # What an order is late by even in an empty plant is certain; the multipliers price only the rest.
    certain = np.maximum(np.array([floors[number].last_end for number in numbers], float) - target, 0)
    offset = min(task.head for task in tasks) + tail - target - certain
    price, best = weight.copy(), 0.0
    for round_number in range(max(1, min(_ROUNDS, _MOST_ORDER_ROUNDS // len(numbers)))):
        sequence = np.argsort(-price / np.maximum(work, 1e-9))
        delay = offset.copy()
        delay[sequence] += np.cumsum(work[sequence])
        rounding = 1e-10 * float(price @ (np.abs(offset) + work.sum()))
        best = max(best, float(price @ delay) - rounding)
        step = 0.93**round_number * work / max(work.mean(), 1e-9) * weight.mean() / max(np.abs(delay).max(), 1e-9)
        price = np.clip(price + step * delay, 0, weight)
    return best


def changeover_bound(machines: MachineSet) -> int:
    """Every family is entered once, and only one on each machine can be the first."""
    between, first = machines.changeovers()
    savings = sorted((max(entry - start, 0) for entry, start in zip(between, first, strict=True)), reverse=True)
    return sum(between) - sum(savings[: len(machines.members)])


def items_left_over(machines: MachineSet, horizon: int) -> int:
    """How many items cannot pass these machines by the horizon, even with the quickest first."""
    orders = machines.relaxation.project.orders
    head, tail = min(task.head for task in machines.tasks), min(task.tail for task in machines.tasks)
    room: int | Fraction = 0
    for _, machine in machines.members:
        begin = max(head, machine.available_from)
        end = horizon - tail if machine.available_until is None else min(horizon - tail, machine.available_until)
        room += WorkingTime(machine.downtime).between(begin, end) if begin < end else 0
    item_times: defaultdict[int, int | Fraction] = defaultdict(int)
    for task in machines.tasks:
        item_times[task.order] += task.item_time
    left_over = 0
    for number, time in sorted(item_times.items(), key=lambda pair: pair[1]):
        made = min(orders[number].quantity, room // time) if time else orders[number].quantity
        room -= made * time
        left_over += orders[number].quantity - made
    return left_over
