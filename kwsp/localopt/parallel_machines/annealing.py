"""The annealing kernel: draws moves and keeps those that the temperature allows."""

import math

import numpy as np

from kwsp.jit import Kernel, by_reference, inlined, jitable
from kwsp.localopt.parallel_machines.arrays import AnnealingState, keep_if_best, rewrite, slot_at
from kwsp.localopt.parallel_machines.moves import exchange_between_machines, exchange_on_machine
from kwsp.search.annealing import allowed_rise
from kwsp.search.rng import random_below

_MOVES_PER_ALLOWANCE = 4


@inlined
def _below(state: AnnealingState, limit: int) -> int:
    return random_below(state.rng, limit)


@inlined
def _mostly_small(state: AnnealingState, limit: int) -> int:
    return _below(state, _below(state, limit) + 1)


@inlined
def _cheap_follower(state: AnnealingState, machine: int, position: int) -> int:
    """A job with a short changeover after the one before `position`."""
    rank = _mostly_small(state, state.followers.shape[2])
    return state.followers[machine, slot_at(state, machine, position - 1).node, rank]


@inlined
def _blocks_on_machine(
    state: AnnealingState, machine: int, one: int, other: int, guided: bool
) -> tuple[int, int, int, int]:
    """Two blocks with ends at the positions `one` and `other`. They may overlap or be empty, and are then no move."""
    left, right = min(one, other), max(one, other)
    kind = _below(state, 8)
    if guided and kind < 4:
        place = state.places[_cheap_follower(state, machine, other)]
        third = place.position if place.machine == machine else state.lengths[machine] - 1
    elif kind == 4 or kind == 0:
        return left, left + 1, right, right + 1
    elif kind == 5:
        return left, left + 1 + _below(state, 3), right, right + 1 + _below(state, 3)
    else:
        size = 1 + _mostly_small(state, 12) * (guided or kind == 7)
        third = other + size if _below(state, 2) else one + size if one < other else one - size
    middle = max(left, min(right, third))
    return min(left, third), middle, middle, max(right, third)


@jitable
def _position_at(state: AnnealingState, machine: int, instant: int) -> int:
    """The first position that ends at or after `instant`, or the one after the last job."""
    low, high = 1, state.lengths[machine] - 1
    while low < high:
        middle = (low + high) // 2
        if slot_at(state, machine, middle).end < instant:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _try_move(state: AnnealingState, allowance: float) -> float:
    place = state.places[_below(state, len(state.jobs) - len(state.machines))]
    machine, position, stop = place.machine, place.position, state.lengths[place.machine] - 1
    guided = state.followers.shape[2] > 0 and _below(state, 4) > 0
    if guided:
        target = state.places[_cheap_follower(state, machine, position)]
        other, other_position = target.machine, target.position
    else:
        other = _below(state, len(state.machines)) if len(state.machines) > 1 and _below(state, 3) else machine
        near = position if other == machine else _position_at(state, other, slot_at(state, machine, position).end)
        distance = _mostly_small(state, _below(state, 2 * state.lengths[other]) + 1)
        other_position = near + distance + (other == machine) if _below(state, 2) else near - distance - 1
    if other == machine:
        left, left_stop, right, right_stop = _blocks_on_machine(state, machine, position, other_position, guided)
        if not 1 <= left < left_stop <= right < right_stop <= stop:
            return math.inf
        return exchange_on_machine(state, machine, left, left_stop, right, right_stop, allowance)
    other_stop = state.lengths[other] - 1
    other_position = max(1, min(other_position, other_stop))
    if _below(state, 16):
        stop = min(stop, position + _mostly_small(state, 4) + (not guided))
        other_stop = min(other_stop, other_position + _mostly_small(state, 4) + guided)
    return exchange_between_machines(state, machine, position, stop, other, other_position, other_stop, allowance)


@Kernel
def anneal(arrays: AnnealingState, moves: int, temperature: float, record: float) -> tuple[float, int]:
    """Try `moves` moves. Return the record, and the number of moves made that raised the cost."""
    state = by_reference(arrays)
    for machine in range(len(state.machines)):
        for position in range(state.lengths[machine]):
            state.drafts[0, position] = slot_at(state, machine, position).node
        rewrite(state, machine, np.int64(1), np.int64(0), state.lengths[machine])  # type: ignore[arg-type]
    record = keep_if_best(state, record)
    rises, allowance = 0, 0.0
    for move in range(moves):
        if move % _MOVES_PER_ALLOWANCE == 0:
            allowance = allowed_rise(temperature, state.rng)
        added = _try_move(state, allowance)
        if added < 0:
            record = keep_if_best(state, record)
        rises += 1e-6 * temperature < added < math.inf
    return record, rises
