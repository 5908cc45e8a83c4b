"""The kernel that makes one stage's states from those of the stage before.

Machines are filled in index order, so a state is a set of placed jobs, the machine being filled, its last job and the
time at which it is free. A state's value leaves out the open machine's cost per unit of time, which is paid on closing
it. So of two states that differ only in time and value, one that is no worse in both dominates.
"""

import math
from typing import NamedTuple

import numpy as np

from kwsp.exact.problem import ExactProblem
from kwsp.exact.relaxation import STOP, Relaxation
from kwsp.jit import Floats, Ints, Ints2D, Kernel, Table, by_reference, inlined, jitable
from kwsp.localopt.parallel_machines.costs import CANNOT, closing_cost, job_cost, run_cost, start_of

JOBS_PER_WORD = 62
NO_STATE = -1
FILLED, MADE, EXHAUSTED, DOMINATED, SOUNDED = range(5)  # places in `Expansion.counts`

_MIXER = 0x9E3779B97F4A7C15


class StageState:
    node: int  # machine * (jobs + 1) + its last job, where `jobs` means none; that machine may then be passed over
    free: int
    value: float
    bound: float  # infinite once it is dominated
    parent: int
    move: int  # machine * jobs + job
    chain: int  # the next state in its bucket


class Expansion(NamedTuple):
    """The arrays in which one stage's states become the next stage's."""

    parents: Table[StageState]
    parent_sets: Ints2D  # [state, word]
    children: Table[StageState]
    child_sets: Ints2D
    buckets: Ints  # a power of two of them
    alike: Ints2D  # [machine, job]: the first job after which all changeovers are the same
    predecessors: Ints2D  # [job, word]: the jobs that must be placed first
    later_paths: Floats  # [machine]: the relaxed cost of this machine and those after it; one spare place
    unplaced: Ints  # scratch
    counts: Ints


@inlined
def _has(sets: Ints, state: int, job: int) -> bool:
    return sets[state, job // JOBS_PER_WORD] >> (job % JOBS_PER_WORD) & 1 == 1


@inlined
def _is_ready(step: Expansion, parent: int, job: int) -> bool:
    for word in range(step.parent_sets.shape[1]):
        if step.predecessors[job, word] & ~step.parent_sets[parent, word]:
            return False
    return True


@jitable
def _bucket_of(step: Expansion, child: int) -> int:
    mixed = np.uint64(step.children[child].node + 1) * np.uint64(_MIXER)
    for word in range(step.child_sets.shape[1]):
        mixed = (mixed ^ (mixed >> np.uint64(29)) ^ np.uint64(step.child_sets[child, word])) * np.uint64(_MIXER)
    return int(np.int64(mixed >> np.uint64(32))) & (len(step.buckets) - 1)


@inlined
def _same_set(sets: Ints, one: int, other: int) -> bool:
    for word in range(sets.shape[1]):
        if sets[one, word] != sets[other, word]:
            return False
    return True


@jitable
def _add_child(
    step: Expansion, parent: int, move: int, job: int, node: int, free: int, value: float, bound: float
) -> None:
    """Keep the child unless a state dominates it. It takes the place of the first state that it dominates."""
    new = step.counts[FILLED]
    for word in range(step.child_sets.shape[1]):
        step.child_sets[new, word] = step.parent_sets[parent, word]
    step.child_sets[new, job // JOBS_PER_WORD] |= 1 << (job % JOBS_PER_WORD)
    step.children[new].node = node
    bucket = _bucket_of(step, new)
    place, index = new, step.buckets[bucket]
    while index != NO_STATE:
        rival = step.children[index]
        if rival.node == node and rival.bound < math.inf and _same_set(step.child_sets, index, new):
            if rival.free <= free and rival.value <= value:
                step.counts[DOMINATED] += 1
                return
            if free <= rival.free and value <= rival.value:
                step.counts[DOMINATED] += 1
                rival.bound, place = math.inf, index
        index = rival.chain
    child = step.children[place]
    child.free, child.value, child.bound, child.parent, child.move = free, value, bound, parent, move
    if place == new:
        child.chain, step.buckets[bucket] = step.buckets[bucket], new
        step.counts[FILLED] += 1


@jitable
def _least_rest(problem: ExactProblem, step: Expansion, state: StageState, left: int) -> float:
    """The value with each unplaced job at its cheapest, as if it were alone; infinite if one fits nowhere."""
    machine = state.node // (len(problem.jobs) + 1)
    rates = problem.machines[machine]
    total = state.value + closing_cost(rates, state.free)
    for job in step.unplaced[:left]:
        least = problem.least_costs[machine + 1, job]
        changeover, time = problem.cheapest_changeovers[machine, job], problem.times[machine, job]
        end = start_of(problem.jobs[job], rates, state.free, changeover) + time
        if time != CANNOT and end <= rates.closes:
            here = job_cost(problem.jobs[job], end) + (rates.idle_rate + rates.changeover_rate) * changeover
            least = min(least, here)
        total += least
    return total


@jitable
def _branch(
    problem: ExactProblem, relaxed: Relaxation, step: Expansion, parent: int, machine: int, left: int, cutoff: float
) -> None:
    """Place each unplaced job on `machine`, which then either stays open or is closed."""
    count, state, rates = len(problem.jobs), step.parents[parent], problem.machines[machine]
    last = state.node % (count + 1)
    free = rates.opens if last == count else state.free
    rest = step.later_paths[machine + 1]
    for job in step.unplaced[:left]:
        rest += relaxed.prices[job]
    for job in step.unplaced[:left]:
        changeover, time = problem.changeovers[machine, last, job], problem.times[machine, job]
        end = start_of(problem.jobs[job], rates, free, changeover) + time
        if time == CANNOT or end > rates.closes or not _is_ready(step, parent, job):
            continue
        move, value = machine * count + job, state.value + run_cost(problem.jobs[job], rates, changeover, time, end)
        closed = value + closing_cost(rates, end)
        if left == 1:
            _offer(step, parent, move, job, count, problem.machines[0].opens, closed, closed, cutoff)
            continue
        if machine + 1 < len(problem.machines):
            node, opens = (machine + 1) * (count + 1) + count, problem.machines[machine + 1].opens
            _offer(step, parent, move, job, node, opens, closed, closed + rest - relaxed.prices[job], cutoff)
        onward = relaxed.onward[move * relaxed.stride + (end - rates.opens) // relaxed.cell]
        if onward.follower == STOP:
            # Closing was offered above, but jobs that paths leave out may yet follow.
            way_on = onward.cost if relaxed.has_short_jobs else onward.second_cost
        else:
            way_on = onward.second_cost if _has(step.parent_sets, parent, onward.follower) else onward.cost
        bound = state.value + rates.changeover_rate * changeover + way_on + rest
        _offer(step, parent, move, job, machine * (count + 1) + step.alike[machine, job], end, value, bound, cutoff)


@inlined
def _offer(
    step: Expansion, parent: int, move: int, job: int, node: int, free: int, value: float, bound: float, cutoff: float
) -> None:
    step.counts[MADE] += 1
    if bound > cutoff:
        step.counts[SOUNDED] += 1
    else:
        _add_child(step, parent, move, job, node, free, value, max(bound, step.parents[parent].bound))


@Kernel
def expand(
    tables: ExactProblem, relaxation: Relaxation, arrays: Expansion, first: int, stop: int, cutoff: float
) -> int:
    """Expand the parents from `first` up to `stop`, or until the children lack room. Return the next parent.

    Children that are already there but in no bucket, as after thinning, are put in their buckets first.
    """
    problem, relaxed, step = by_reference(tables), by_reference(relaxation), by_reference(arrays)
    count, machines = len(problem.jobs), len(problem.machines)
    if step.counts[FILLED] and step.buckets[_bucket_of(step, step.counts[FILLED] - 1)] == NO_STATE:
        for child in range(step.counts[FILLED]):
            bucket = _bucket_of(step, child)
            step.children[child].chain, step.buckets[bucket] = step.buckets[bucket], child
    for parent in range(first, stop):
        if step.counts[FILLED] + 2 * count * machines >= len(step.children):
            return parent
        state, left = step.parents[parent], 0
        for job in range(count):
            step.unplaced[left] = job
            left += not _has(step.parent_sets, parent, job)
        least = _least_rest(problem, step, state, left)
        if max(least, state.bound) > cutoff:
            step.counts[EXHAUSTED if least == math.inf else SOUNDED] += 1
            continue
        machine, last = divmod(state.node, count + 1)
        for chosen in range(machine, machines if last == count else machine + 1):
            _branch(problem, relaxed, step, parent, chosen, left, cutoff)
    return stop
