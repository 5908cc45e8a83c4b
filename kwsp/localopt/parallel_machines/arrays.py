"""The sequences that the annealing kernel changes, with the running sums that make a move cheap to judge.

With N jobs, node N + m stands at both ends of machine m's sequence. As a predecessor it is what the machine ran
before; as a successor it is whatever follows, and takes no time.
"""

from typing import NamedTuple

from kwsp.jit import Ints, Ints2D, Ints3D, Table, inlined, jitable
from kwsp.localopt.parallel_machines.costs import Job, MachineRates, closing_cost, run_cost, start_of

# A walk's record is its cost, or this times its overrun while a machine works past its closing time.
OVERRUN_MARK = 1e200


class Slot:
    """A position in a sequence. The last four are sums up to and including it."""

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
    random: Ints


@inlined
def slot_at(walk: AnnealingState, machine: int, position: int) -> Slot:
    return walk.slots[machine * walk.drafts.shape[1] + position]


@inlined
def machine_cost(walk: AnnealingState, machine: int) -> float:
    last = slot_at(walk, machine, walk.lengths[machine] - 1)
    return last.cost + closing_cost(walk.machines[machine], last.end)


@jitable
def rewrite(walk: AnnealingState, machine: int, first: int, draft: int, drafted: int) -> None:
    """Take the positions from `first` up to `drafted` from a draft, and bring the sums up to date."""
    rules, before = walk.machines[machine], slot_at(walk, machine, first - 1)
    last, end, wait = before.node, before.end, before.wait
    cost, slope, late_cost = before.cost, before.slope, before.late_cost
    for position in range(first, walk.lengths[machine]):
        slot = slot_at(walk, machine, position)
        node = walk.drafts[draft, position] if position < drafted else slot.node
        job, time, changeover = walk.jobs[node], walk.times[machine, node], walk.changeovers[machine, last, node]
        start = start_of(job, rules, end, changeover)
        wait += start - end - changeover
        last, end = node, start + time
        cost += run_cost(job, rules, changeover, time, end)
        slope += job.flow_rate + job.delay_rate * (end > job.due)
        late_cost += job.late_cost * (end > job.due)
        if position < drafted:
            slot.node, walk.places[node].machine, walk.places[node].position = node, machine, position
        elif (end, wait, cost, slope, late_cost) == (slot.end, slot.wait, slot.cost, slot.slope, slot.late_cost):
            return
        slot.end, slot.wait, slot.cost, slot.slope, slot.late_cost = end, wait, cost, slope, late_cost


@jitable
def keep_if_best(walk: AnnealingState, record: float) -> float:
    """Copy the sequences to `best` if they beat the record. Return the record."""
    cost, overrun = 0.0, 0
    for machine in range(len(walk.machines)):
        cost += machine_cost(walk, machine)
        if not walk.machines[machine].may_overrun:
            overrun += max(0, slot_at(walk, machine, walk.lengths[machine] - 1).end - walk.machines[machine].closes)
    if overrun:
        cost = OVERRUN_MARK * overrun
    if cost >= record:
        return record
    for machine in range(len(walk.machines)):
        for position in range(walk.lengths[machine]):
            walk.best[machine, position] = slot_at(walk, machine, position).node
    return cost
