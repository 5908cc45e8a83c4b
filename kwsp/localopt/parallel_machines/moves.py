"""Exchanges of two blocks of jobs, on one machine or between two. An empty block makes it an insertion.

A move is first judged by a lower bound that takes constant time, and nearly all end there. Only the rest are timed
job by job. Blocks are half-open ranges of positions.
"""

import math
from typing import cast

import numpy as np

from kwsp.jit import inlined, jitable
from kwsp.localopt.parallel_machines.arrays import AnnealingState, machine_cost, rewrite, slot_at
from kwsp.localopt.parallel_machines.costs import CANNOT, closing_cost, run_cost, start_of

# The two drafts. Plain integers would be literals, for each of which Numba compiles a callee anew.
_ONE, _OTHER = cast(int, np.int64(0)), cast(int, np.int64(1))

Tip = tuple[int, int, float]  # of a sequence being built: its last node, that node's end, the cost so far


@inlined
def _tip_before(state: AnnealingState, machine: int, position: int) -> Tip:
    slot = slot_at(state, machine, position - 1)
    return slot.node, slot.end, slot.cost


@inlined
def _with_job(state: AnnealingState, machine: int, tip: Tip, node: int) -> Tip:
    last, free, cost = tip
    job, rates = state.jobs[node], state.machines[machine]
    time, changeover = state.times[machine, node], state.changeovers[machine, last, node]
    end = start_of(job, rates, free, changeover) + time
    return node, end, cost + run_cost(job, rates, changeover, time, end)


@inlined
def _with_own_block(state: AnnealingState, machine: int, tip: Tip, first: int, stop: int) -> Tip:
    """Lower bounds on the end and the cost after appending a block of this machine's present sequence.

    Delay costs are convex, so the present slope never overstates a shift. A delay shrinks by the waits in the block,
    and an advance can at best put every late job on time.
    """
    head, last = slot_at(state, machine, first), slot_at(state, machine, stop - 1)
    _, end, cost = _with_job(state, machine, tip, head.node)
    shift = end - head.end
    shift = min(shift, 0) + max(shift - (last.wait - head.wait), 0)
    saved = (last.late_cost - head.late_cost) * (shift < 0)
    return last.node, last.end + shift, cost + last.cost - head.cost + shift * (last.slope - head.slope) - saved


@inlined
def _closed_from(state: AnnealingState, machine: int, tip: Tip, position: int) -> float:
    _, end, cost = _with_own_block(state, machine, tip, position, state.lengths[machine])
    return cost + closing_cost(state.machines[machine], end)


@jitable
def _copy_block(state: AnnealingState, draft: int, position: int, machine: int, first: int, stop: int) -> int:
    for source in range(first, stop):
        state.drafts[draft, position + source - first] = slot_at(state, machine, source).node
    return position + stop - first


@jitable
def _draft_cost(state: AnnealingState, machine: int, first: int, draft: int, drafted: int, rest: int) -> float:
    """A machine's cost with a draft from position `first` up to `drafted`, then its present jobs from `rest` on."""
    tip = _tip_before(state, machine, first)
    for position in range(first, drafted):
        tip = _with_job(state, machine, tip, state.drafts[draft, position])
    for position in range(rest, state.lengths[machine]):
        slot = slot_at(state, machine, position)
        tip = _with_job(state, machine, tip, slot.node)
        if tip[1] == slot.end:
            return tip[2] + machine_cost(state, machine) - slot.cost
    return tip[2] + closing_cost(state.machines[machine], tip[1])


@inlined
def exchange_on_machine(
    state: AnnealingState, machine: int, left: int, left_stop: int, right: int, right_stop: int, allowance: float
) -> float:
    """Make the move if it adds at most `allowance`. Return what it added, or infinity if it was not made."""
    tip = _with_own_block(state, machine, _tip_before(state, machine, left), right, right_stop)
    if left_stop < right:
        tip = _with_own_block(state, machine, tip, left_stop, right)
    tip = _with_own_block(state, machine, tip, left, left_stop)
    old_cost = machine_cost(state, machine)
    if _closed_from(state, machine, tip, right_stop) - old_cost > allowance:
        return math.inf
    drafted = _copy_block(state, _ONE, left, machine, right, right_stop)
    drafted = _copy_block(state, _ONE, drafted, machine, left_stop, right)
    drafted = _copy_block(state, _ONE, drafted, machine, left, left_stop)
    added = _draft_cost(state, machine, left, _ONE, drafted, right_stop) - old_cost
    if added > allowance:
        return math.inf
    rewrite(state, machine, left, _ONE, drafted)
    return added


@jitable
def _bound_with_guests(
    state: AnnealingState, machine: int, first: int, stop: int, home: int, guest: int, guest_stop: int
) -> float:
    """A lower bound on a machine's cost with one of its blocks replaced by a block of the machine `home`."""
    tip = _tip_before(state, machine, first)
    for position in range(guest, guest_stop):
        node = slot_at(state, home, position).node
        if state.times[machine, node] == CANNOT:
            return math.inf
        tip = _with_job(state, machine, tip, node)
    return _closed_from(state, machine, tip, stop)


@jitable
def exchange_between_machines(
    state: AnnealingState,
    one: int,
    first: int,
    stop: int,
    other: int,
    other_first: int,
    other_stop: int,
    allowance: float,
) -> float:
    """As `exchange_on_machine`, for a block of machine `one` and a block of machine `other`."""
    old_cost = machine_cost(state, one) + machine_cost(state, other)
    bound = _bound_with_guests(state, one, first, stop, other, other_first, other_stop)
    if bound + _bound_with_guests(state, other, other_first, other_stop, one, first, stop) - old_cost > allowance:
        return math.inf
    drafted = _copy_block(state, _ONE, first, other, other_first, other_stop)
    other_drafted = _copy_block(state, _OTHER, other_first, one, first, stop)
    added = _draft_cost(state, one, first, _ONE, drafted, stop) - old_cost
    added += _draft_cost(state, other, other_first, _OTHER, other_drafted, other_stop)
    if added > allowance:
        return math.inf
    state.lengths[one] = _copy_block(state, _ONE, drafted, one, stop, state.lengths[one])
    state.lengths[other] = _copy_block(state, _OTHER, other_drafted, other, other_stop, state.lengths[other])
    rewrite(state, one, first, _ONE, state.lengths[one])
    rewrite(state, other, other_first, _OTHER, state.lengths[other])
    return added
