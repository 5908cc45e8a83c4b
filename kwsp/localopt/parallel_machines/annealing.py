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
def _below(walk: AnnealingState, limit: int) -> int:
    return random_below(walk.random, limit)


@inlined
def _mostly_small(walk: AnnealingState, limit: int) -> int:
    return _below(walk, _below(walk, limit) + 1)


@inlined
def _cheap_follower(walk: AnnealingState, machine: int, position: int) -> int:
    """A job with a short changeover after the one before `position`."""
    rank = _mostly_small(walk, walk.followers.shape[2])
    return walk.followers[machine, slot_at(walk, machine, position - 1).node, rank]


@inlined
def _blocks_on_machine(
    walk: AnnealingState, machine: int, one: int, other: int, guided: bool
) -> tuple[int, int, int, int]:
    """Two blocks with ends at the positions `one` and `other`. They may overlap or be empty, and are then no move."""
    left, right = min(one, other), max(one, other)
    kind = _below(walk, 8)
    if guided and kind < 4:
        place = walk.places[_cheap_follower(walk, machine, other)]
        third = place.position if place.machine == machine else walk.lengths[machine] - 1
    elif kind == 4 or kind == 0:
        return left, left + 1, right, right + 1
    elif kind == 5:
        return left, left + 1 + _below(walk, 3), right, right + 1 + _below(walk, 3)
    else:
        size = 1 + _mostly_small(walk, 12) * (guided or kind == 7)
        third = other + size if _below(walk, 2) else one + size if one < other else one - size
    middle = max(left, min(right, third))
    return min(left, third), middle, middle, max(right, third)


@jitable
def _position_at(walk: AnnealingState, machine: int, instant: int) -> int:
    """The first position that ends at or after `instant`, or the one after the last job."""
    low, high = 1, walk.lengths[machine] - 1
    while low < high:
        middle = (low + high) // 2
        if slot_at(walk, machine, middle).end < instant:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _try_move(walk: AnnealingState, allowance: float) -> float:
    place = walk.places[_below(walk, len(walk.jobs) - len(walk.machines))]
    machine, position, stop = place.machine, place.position, walk.lengths[place.machine] - 1
    guided = walk.followers.shape[2] > 0 and _below(walk, 4) > 0
    if guided:
        target = walk.places[_cheap_follower(walk, machine, position)]
        other, other_position = target.machine, target.position
    else:
        other = _below(walk, len(walk.machines)) if len(walk.machines) > 1 and _below(walk, 3) else machine
        near = position if other == machine else _position_at(walk, other, slot_at(walk, machine, position).end)
        distance = _mostly_small(walk, _below(walk, 2 * walk.lengths[other]) + 1)
        other_position = near + distance + (other == machine) if _below(walk, 2) else near - distance - 1
    if other == machine:
        left, left_stop, right, right_stop = _blocks_on_machine(walk, machine, position, other_position, guided)
        if not 1 <= left < left_stop <= right < right_stop <= stop:
            return math.inf
        return exchange_on_machine(walk, machine, left, left_stop, right, right_stop, allowance)
    other_stop = walk.lengths[other] - 1
    other_position = max(1, min(other_position, other_stop))
    if _below(walk, 16):
        stop = min(stop, position + _mostly_small(walk, 4) + (not guided))
        other_stop = min(other_stop, other_position + _mostly_small(walk, 4) + guided)
    return exchange_between_machines(walk, machine, position, stop, other, other_position, other_stop, allowance)


@Kernel
def anneal(arrays: AnnealingState, moves: int, temperature: float, record: float) -> tuple[float, int]:
    """Try `moves` moves. Return the record, and the number of moves made that raised the cost."""
    walk = by_reference(arrays)
    for machine in range(len(walk.machines)):
        for position in range(walk.lengths[machine]):
            walk.drafts[0, position] = slot_at(walk, machine, position).node
        rewrite(walk, machine, np.int64(1), np.int64(0), walk.lengths[machine])  # type: ignore[arg-type]
    record = keep_if_best(walk, record)
    rises, allowance = 0, 0.0
    for move in range(moves):
        if move % _MOVES_PER_ALLOWANCE == 0:
            allowance = allowed_rise(temperature, walk.random)
        added = _try_move(walk, allowance)
        if added < 0:
            record = keep_if_best(walk, record)
        rises += 1e-6 * temperature < added < math.inf
    return record, rises
