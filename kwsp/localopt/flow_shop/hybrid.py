"""Annealing for a hybrid flow shop, which has several machines at a stage.

A move shifts jobs in time. The shop is then packed backwards from the jobs' deadlines, and forwards again. Both
passes choose the machines afresh, and let jobs overtake each other between the stages. The backward one works in
mirrored time.
"""

import math

from kwsp.jit import Kernel, by_reference, inlined, jitable
from kwsp.localopt.flow_shop.arrays import Flow, changeovers_at, copy_order
from kwsp.localopt.general.deadlines import own_deadline
from kwsp.localopt.general.guide import delay_cost
from kwsp.search.annealing import allowed_rise
from kwsp.search.rng import random_below, random_fraction
from kwsp.sim.core.state import NEVER

_SHORTEST_SHIFT, _LONGEST_OVERTAKING, _PATIENCE = 0.4, 1.6, 0.2  # in typical durations
_GUIDED_SHARE = 0.7


@Kernel
def anneal_hybrid(arrays: Flow, trials: int, temperature: float) -> int:
    """Try so many moves. The first call begins from the starts in `keys`."""
    flow = by_reference(arrays)
    status = flow.status[0]
    if status.cost == math.inf:
        _keep(flow, _pack_forwards(flow))
    for _ in range(trials):
        _mirror_kept(flow)
        _move(flow)
        _pack_backwards(flow)
        cost = _pack_forwards(flow)
        if cost <= status.cost + allowed_rise(temperature, flow.rng):
            _keep(flow, cost)
    return trials


@jitable
def _keep(flow: Flow, cost: float) -> None:
    flow.status[0].cost = cost
    copy_order(flow.keys, flow.kept_keys, 0, len(flow.keys))
    copy_order(flow.queues, flow.kept_queues, 0, len(flow.keys))


@inlined
def _mirror_kept(flow: Flow) -> None:
    """Each job is ready, in mirrored time, at the last end that would cost no more than its present one."""
    status, count = flow.status[0], len(flow.jobs)
    ends, makespan, tardiness = (len(flow.stages) - 1) * count, 0, 0
    for job in range(count):
        makespan = max(makespan, flow.kept_keys[ends + job])
        tardiness = max(tardiness, flow.kept_keys[ends + job] - flow.jobs[job].due)
    for job in range(count):
        deadline = own_deadline(flow.jobs[job], flow.kept_keys[ends + job], tardiness, status.max_tardiness_rate)
        flow.ready[job] = max(makespan - deadline, 0)
    for task in range(len(flow.keys)):
        flow.keys[task], flow.queues[task] = makespan - flow.kept_keys[task], flow.kept_queues[task]
    status.makespan = makespan


@inlined
def _move(flow: Flow) -> None:
    """Exchange two jobs, shift one by any distance, or shift its stages on one side of some stage by a short one."""
    status, count, stages, kind = flow.status[0], len(flow.jobs), len(flow.stages), random_below(flow.rng, 3)
    stage, place = random_below(flow.rng, stages), random_below(flow.rng, count)
    job, sign = flow.queues[stage * count + place], 2 * random_below(flow.rng, 2) - 1
    if kind == 0:
        place = min(max(place + sign * int(count ** random_fraction(flow.rng)), 0), count - 1)
        other = flow.queues[stage * count + place]
        distance = flow.keys[stage * count + other] - flow.keys[stage * count + job]
        _shift(flow, job, 0, stages, distance)
        _shift(flow, other, 0, stages, -distance)
    elif kind == 1:
        shortest = _SHORTEST_SHIFT * status.time_scale
        distance = int(shortest * (1 + status.makespan / shortest) ** random_fraction(flow.rng))
        _shift(flow, job, 0, stages, sign * (1 + distance))
    else:
        distance = int(_LONGEST_OVERTAKING * status.time_scale * random_fraction(flow.rng))
        _shift(flow, job, 0 if sign > 0 else stage, stage + 1 if sign > 0 else stages, sign * (1 + distance))


@jitable
def _shift(flow: Flow, job: int, first: int, stop: int, distance: int) -> None:
    """Shift these stages of the job in mirrored time. A deadline that is in the way goes along."""
    for stage in range(first, stop):
        flow.keys[stage * len(flow.jobs) + job] += distance
    if stop == len(flow.stages):
        flow.ready[job] = max(min(flow.ready[job], flow.keys[(stop - 1) * len(flow.jobs) + job]), 0)


@inlined
def _pack_backwards(flow: Flow) -> None:
    """Leave the latest starts in `keys`, moved together until the tightest job starts at its release."""
    for machine in range(len(flow.free)):
        flow.free[machine], flow.last[machine] = 0, len(flow.jobs)
    for stage in range(len(flow.stages) - 1, -1, -1):
        _pack_stage(flow, stage, True, flow.stages[stage - 1].min_wait if stage > 0 else 0)
    mirror = 0
    for job in range(len(flow.jobs)):
        mirror = max(mirror, flow.ready[job] + flow.jobs[job].release)
    for task in range(len(flow.keys)):
        flow.keys[task] = mirror - flow.keys[task]


@jitable
def _pack_forwards(flow: Flow) -> float:
    """Leave the ends in `keys`, and return the guided cost."""
    for machine in range(len(flow.free)):
        flow.free[machine], flow.last[machine] = flow.openings[machine], len(flow.jobs)
    for job in range(len(flow.jobs)):
        flow.ready[job] = flow.jobs[job].release
    for stage in range(len(flow.stages)):
        _pack_stage(flow, stage, False, flow.stages[stage].min_wait)
    return _guided_cost(flow)


@inlined
def _pack_stage(flow: Flow, stage: int, is_backward: bool, wait: int) -> None:
    """Start the jobs in the order of their keys, and replace the keys by the ends."""
    first = stage * len(flow.jobs)
    _sort_queue(flow, first)
    for place in range(first, first + len(flow.jobs)):
        job = flow.queues[place]
        flow.keys[first + job] = _take_first_to_finish(flow, stage, job, is_backward)
        flow.ready[job] = flow.keys[first + job] + wait


@inlined
def _sort_queue(flow: Flow, first: int) -> None:
    """The last pass went the other way, so the queue is turned round, and is then nearly sorted.

    A job that is not ready by its key loses its turn, lest a machine wait long for it.
    """
    count, patience = len(flow.jobs), int(_PATIENCE * flow.status[0].time_scale)
    for job in range(count):
        flow.keys[first + job] = max(flow.keys[first + job], flow.ready[job] - patience)
        flow.order[job] = flow.queues[first + count - 1 - job]
    for source in range(count):
        job, place = flow.order[source], first + source
        while place > first and flow.keys[first + flow.queues[place - 1]] > flow.keys[first + job]:
            flow.queues[place], place = flow.queues[place - 1], place - 1
        flow.queues[place] = job


@inlined
def _take_first_to_finish(flow: Flow, stage: int, job: int, is_backward: bool) -> int:
    """Give the job to that machine, or among equals to the one that is free last, and return its end."""
    times, ready = job * flow.status[0].machines, flow.ready[job]
    best, best_end, best_free = 0, NEVER, 0
    for machine in range(flow.stages[stage].first_machine, flow.stages[stage].stop_machine):
        free, last = flow.free[machine], flow.last[machine]
        if flow.status[0].changeover_stride > 0:
            row = changeovers_at(flow, job, last) if is_backward else changeovers_at(flow, last, job)
            free += flow.changeovers[row + machine]
        end = max(ready, free) + flow.times[times + machine]
        is_better = end - (free > best_free) < best_end
        best, best_free = machine if is_better else best, free if is_better else best_free
        best_end = min(end, best_end)
    flow.free[best], flow.last[best], flow.chosen[stage * len(flow.jobs) + job] = best_end, job, best
    return best_end


@inlined
def _guided_cost(flow: Flow) -> float:
    """The cost, with most of the makespan replaced by the mean time at which the last stage's machines are done.

    The makespan alone shows no gain until all of them are sooner. The best schedule is noted by its real cost.
    """
    status, last_stage = flow.status[0], flow.stages[len(flow.stages) - 1]
    cost, makespan, tardiness, done = 0.0, 0, 0, 0
    for job in range(len(flow.jobs)):
        row, end = flow.jobs[job], flow.ready[job]
        cost, makespan, tardiness = cost + delay_cost(row, end), max(makespan, end), max(tardiness, end - row.due)
    cost += status.makespan_rate * makespan + status.max_tardiness_rate * tardiness
    if cost < status.best_cost:
        status.best_cost = cost
        copy_order(flow.keys, flow.best_ends, 0, len(flow.keys))
        copy_order(flow.chosen, flow.best_chosen, 0, len(flow.keys))
    for machine in range(last_stage.first_machine, last_stage.stop_machine):
        done += flow.free[machine]
    mean_done = done / (last_stage.stop_machine - last_stage.first_machine)
    return cost + _GUIDED_SHARE * status.makespan_rate * (mean_done - makespan)
