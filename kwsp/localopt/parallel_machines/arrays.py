"""The sequences that the annealing kernel changes, with the running sums that make a move cheap to judge.

With N jobs, node N + m stands at both ends of machine m's sequence. As a predecessor it is what the machine ran
before; as a successor it is whatever follows, and takes no time.
"""

from typing import NamedTuple

from kwsp.jit import Ints, Ints2D, Ints3D, Table, inlined, jitable
from kwsp.localopt.parallel_machines.costs import Job, MachineRates, closing_cost, run_cost, start_of

# The record is the best cost, or this times its overrun while a machine works past its closing time.
OVERRUN_MARK = 1e200


class Slot:
    """A position in a sequence. The last four fields are sums up to and including it."""

    node: int
    end: int
    cost: float
    slope: float  # what a delay of one unit would add
    late_cost: float
    wait: int  # for releases; it absorbs delays


class Place:
    machine: int
    position: int


class AnnealingState(NamedTuple):
    jobs: Table[Job]
    machines: Table[MachineRates]
    times: Ints2D  # [machine, node]
    changeovers: Ints3D  # [machine, node, node]
    followers: Ints3D  # [machine, node, rank]: the jobs with the shortest changeovers after a node
    slots: Table[Slot]  # a row of len(jobs) + 2 for each machine
    lengths: Ints  # of each sequence, with the nodes at its two ends
    places: Table[Place]
    drafts: Ints2D  # [2, position]: the new tails of the sequences that a move changes
    best: Ints2D  # [machine, position]
    rng: Ints


@inlined
def slot_at(state: AnnealingState, machine: int, position: int) -> Slot:
    return state.slots[machine * state.drafts.shape[1] + position]


@inlined
def machine_cost(state: AnnealingState, machine: int) -> float:
    last = slot_at(state, machine, state.lengths[machine] - 1)
    return last.cost + closing_cost(state.machines[machine], last.end)


@jitable
def rewrite(state: AnnealingState, machine: int, first: int, draft: int, drafted: int) -> None:
    """Take the positions from `first` up to `drafted` from a draft, and bring the sums up to date."""
    rates, before = state.machines[machine], slot_at(state, machine, first - 1)
    last, end, wait = before.node, before.end, before.wait
    cost, slope, late_cost = before.cost, before.slope, before.late_cost
    for position in range(first, state.lengths[machine]):
        slot = slot_at(state, machine, position)
        node = state.drafts[draft, position] if position < drafted else slot.node
        job, time, changeover = state.jobs[node], state.times[machine, node], state.changeovers[machine, last, node]
        start = start_of(job, rates, end, changeover)
        wait += start - end - changeover
        last, end = node, start + time
        cost += run_cost(job, rates, changeover, time, end)
        slope += job.flow_rate + job.delay_rate * (end > job.due)
        late_cost += job.late_cost * (end > job.due)
        if position < drafted:
            slot.node, state.places[node].machine, state.places[node].position = node, machine, position
        elif (end, wait, cost, slope, late_cost) == (slot.end, slot.wait, slot.cost, slot.slope, slot.late_cost):
            return
        slot.end, slot.wait, slot.cost, slot.slope, slot.late_cost = end, wait, cost, slope, late_cost


@jitable
def keep_if_best(state: AnnealingState, record: float) -> float:
    """Copy the sequences to `best` if they beat the record. Return the record."""
    cost, overrun = 0.0, 0
    for machine in range(len(state.machines)):
        cost += machine_cost(state, machine)
        if not state.machines[machine].may_overrun:
            overrun += max(0, slot_at(state, machine, state.lengths[machine] - 1).end - state.machines[machine].closes)
    if overrun:
        cost = OVERRUN_MARK * overrun
    if cost >= record:
        return record
    for machine in range(len(state.machines)):
        for position in range(state.lengths[machine]):
            state.best[machine, position] = slot_at(state, machine, position).node
    return cost
