"""Iterated greedy for the makespan, after Ruiz and Stützle: take a few jobs out, and put each back where it fits best.

With Taillard's acceleration, heads and tails give the makespan for all places of a job in one pass.
"""

from kwsp.jit import Kernel, by_reference, inlined, jitable
from kwsp.localopt.flow_shop.arrays import Flow, changeovers_at, copy_order
from kwsp.localopt.flow_shop.timing import append, prepend
from kwsp.search.annealing import allowed_rise
from kwsp.search.rng import random_below
from kwsp.sim.core.state import NEVER

_FEWEST_REMOVED, _MOST_REMOVED = 2, 8


@Kernel
def iterate_greedily(arrays: Flow, insertions: int, temperature: float) -> int:
    """Make at least so many insertions, and return how many. The first call builds an order from `kept`."""
    flow = by_reference(arrays)
    status, count, made = flow.status[0], len(flow.jobs), 0
    while made < insertions:
        is_first = status.cost >= NEVER
        copy_order(flow.kept, flow.order, 0, count)
        status.length, status.known_heads, status.known_tails = count, 0, 0
        removed = count if is_first else min(_FEWEST_REMOVED + random_below(flow.rng, _MOST_REMOVED - 1), count - 1)
        makespan = _rebuild(flow, removed, is_first)
        makespan, descent = _descend(flow, makespan)
        made += removed + descent
        if makespan <= status.cost + allowed_rise(temperature, flow.rng):
            status.cost = makespan
            copy_order(flow.order, flow.kept, 0, count)
        if makespan < status.best_cost:
            status.best_cost = makespan
            copy_order(flow.order, flow.best, 0, count)
    return made


@inlined
def _rebuild(flow: Flow, removed: int, in_order: bool) -> int:
    makespan = 0
    for index in range(removed):
        flow.picks[index] = _remove(flow, 0 if in_order else random_below(flow.rng, flow.status[0].length))
    for index in range(removed):
        makespan = _insert_best(flow, flow.picks[index])
    return makespan


@inlined
def _descend(flow: Flow, makespan: int) -> tuple[int, int]:
    """Reinsert the jobs in a random order, round and round, until a whole round brings nothing."""
    count, fruitless, made = len(flow.jobs), 0, 0
    for index in range(count):
        other = random_below(flow.rng, index + 1)
        flow.picks[index] = flow.picks[other]
        flow.picks[other] = index
    while fruitless < count:
        job, place = flow.picks[made % count], 0
        while flow.order[place] != job:
            place += 1
        found = _insert_best(flow, _remove(flow, place))
        fruitless, makespan, made = 0 if found < makespan else fruitless + 1, found, made + 1
    return makespan, made


@jitable
def _remove(flow: Flow, place: int) -> int:
    status, job = flow.status[0], flow.order[place]
    status.length -= 1
    for later in range(place, status.length):
        flow.order[later] = flow.order[later + 1]
    status.known_heads, status.known_tails = (
        min(status.known_heads, place),
        min(status.known_tails, status.length - place),
    )
    return job


@jitable
def _insert_best(flow: Flow, job: int) -> int:
    """Put the job in at its best place, or at a random one of the best. Return the makespan."""
    status, stages = flow.status[0], len(flow.stages)
    _update_heads_and_tails(flow)
    best, best_place, ties = NEVER, 0, 0
    for place in range(status.length + 1):
        append(flow, _job_at(flow, place - 1), job, flow.heads, place * stages, flow.trial_heads, 0)
        tails, changeovers = (status.length - place) * stages, changeovers_at(flow, job, _job_at(flow, place))
        makespan = 0
        for stage in range(stages):
            makespan = max(
                makespan, flow.trial_heads[stage] + flow.changeovers[changeovers + stage] + flow.tails[tails + stage]
            )
        if makespan <= best:
            ties = ties + 1 if makespan == best else 1
            best, best_place = makespan, place if random_below(flow.rng, ties) == 0 else best_place
    for place in range(status.length, best_place, -1):
        flow.order[place] = flow.order[place - 1]
    flow.order[best_place] = job
    status.known_heads, status.known_tails, status.length = best_place, status.length - best_place, status.length + 1
    return best


@inlined
def _job_at(flow: Flow, place: int) -> int:
    return flow.order[place] if 0 <= place < flow.status[0].length else len(flow.jobs)


@inlined
def _update_heads_and_tails(flow: Flow) -> None:
    status, stages = flow.status[0], len(flow.stages)
    for row in range(status.known_heads, status.length):
        append(flow, _job_at(flow, row - 1), flow.order[row], flow.heads, row * stages, flow.heads, (row + 1) * stages)
    for row in range(status.known_tails, status.length):
        place = status.length - 1 - row
        prepend(flow, flow.order[place], _job_at(flow, place + 1), row * stages, (row + 1) * stages)
