"""Annealing over orders of jobs, where Taillard's acceleration does not apply: for sums and releases."""

import math

from kwsp.jit import Kernel, by_reference, inlined, jitable
from kwsp.localopt.flow_shop.arrays import Flow, copy_order
from kwsp.localopt.flow_shop.timing import append
from kwsp.localopt.general.guide import delay_cost
from kwsp.search.annealing import allowed_rise
from kwsp.search.rng import random_below
from kwsp.sim.core.state import NONE

_NEAR = 12
_FIRST_LOOK, _LOOK_SPACING = 2, 3
_LASTING_DELAY = 0.6  # the share of a delay that is not soaked up by idle time further on


@Kernel
def anneal_order(arrays: Flow, trials: int, temperature: float) -> int:
    """Try so many moves from `kept`. Afterwards the tables hold the times of `kept`."""
    flow = by_reference(arrays)
    status, count = flow.status[0], len(flow.jobs)
    copy_order(flow.kept, flow.order, 0, count)
    _keep(flow, 0, count, _cost_from(flow, 0, count, math.inf))
    for _ in range(trials):
        first, stop = _move(flow)
        limit = status.cost + allowed_rise(temperature, flow.rng)
        cost = _cost_from(flow, first, stop, limit)
        if cost <= limit:
            _keep(flow, first, stop, cost)
        else:
            copy_order(flow.kept, flow.order, first, stop)
    return trials


@inlined
def _move(flow: Flow) -> tuple[int, int]:
    """Swap the two ends of a stretch of the order, or take one end to the other. Return the stretch."""
    count = len(flow.jobs)
    reach = count if random_below(flow.rng, 6) == 0 else min(_NEAR, count)
    span = 2 + random_below(flow.rng, reach - 1)
    first = min(max(random_below(flow.rng, count - span + 1 + 2 * (span // 4)) - span // 4, 0), count - span)
    last, kind = first + span - 1, random_below(flow.rng, 3)
    if kind == 0:
        flow.order[first], flow.order[last] = flow.kept[last], flow.kept[first]
    else:
        for place in range(first, last + 1):
            source = place + (1 if kind == 1 else -1)
            flow.order[place] = flow.kept[first if source > last else last if source < first else source]
    return first, last + 1


@jitable
def _keep(flow: Flow, first: int, stop: int, cost: float) -> None:
    status, count, stages = flow.status[0], len(flow.jobs), len(flow.stages)
    status.cost = cost
    copy_order(flow.order, flow.kept, first, stop)
    copy_order(flow.trial_heads, flow.heads, (first + 1) * stages, (count + 1) * stages)
    for place in range(first, count):
        flow.sums[place + 1] = flow.trial_sums[place + 1]
        flow.ends[flow.order[place]] = flow.trial_ends[flow.order[place]]
    for place in range(count - 1, NONE, -1):
        job, end = flow.jobs[flow.order[place]], flow.ends[flow.order[place]]
        flow.slopes[place] = flow.slopes[place + 1] + job.flow_rate + job.late_rate * (end > job.due)


@inlined
def _noted_if_best(flow: Flow, cost: float) -> float:
    if cost < flow.status[0].best_cost:
        flow.status[0].best_cost = cost
        copy_order(flow.order, flow.best, 0, len(flow.jobs))
    return cost


@jitable
def _cost_from(flow: Flow, first: int, stop: int, limit: float) -> float:
    """The cost of `order`, which differs from `kept` in this stretch only; infinite if it looks hopeless."""
    count, stages = len(flow.jobs), len(flow.stages)
    copy_order(flow.heads, flow.trial_heads, first * stages, (first + 1) * stages)
    total, next_look = flow.sums[first], stop + _FIRST_LOOK
    for place in range(first, count):
        if place == next_look:
            if _forecast(flow, place, total) > limit:
                return math.inf
            next_look += _LOOK_SPACING
        job, previous = flow.order[place], flow.order[place - 1] if place > 0 else count
        flow.trial_ends[job] = append(
            flow, previous, job, flow.trial_heads, place * stages, flow.trial_heads, (place + 1) * stages
        )
        total = flow.trial_sums[place + 1] = total + delay_cost(flow.jobs[job], flow.trial_ends[job])
    return _noted_if_best(flow, total + _cost_of_maxima(flow, first))


@inlined
def _cost_of_maxima(flow: Flow, first: int) -> float:
    status, makespan, tardiness = flow.status[0], 0, 0
    for place in range(len(flow.jobs) if status.makespan_rate + status.max_tardiness_rate > 0 else 0):
        job = flow.order[place]
        end = flow.ends[job] if place < first else flow.trial_ends[job]
        makespan, tardiness = max(makespan, end), max(tardiness, end - flow.jobs[job].due)
    return status.makespan_rate * makespan + status.max_tardiness_rate * tardiness


@inlined
def _forecast(flow: Flow, place: int, total: float) -> float:
    """The same jobs have been timed as in `kept`, so the rest will be about as far behind as the machines are."""
    stages, behind = len(flow.stages), 0
    for index in range(place * stages, (place + 1) * stages):
        behind += flow.trial_heads[index] - flow.heads[index]
    slope = flow.status[0].makespan_rate + flow.slopes[place]
    return (
        flow.status[0].cost
        + total
        - flow.sums[place]
        + slope * behind / stages * (_LASTING_DELAY if behind > 0 else 1.0)
    )
