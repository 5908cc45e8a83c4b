"""The cost of a list, worked out from the first place that changed."""

import math

from kwsp.jit import inlined, jitable
from kwsp.localopt.flow_shop.arrays import CURRENT, LAST_END, MACHINES, MOST_LATE, TRIAL, Permutation
from kwsp.localopt.flow_shop.placing import end_cost, place_lot
from kwsp.sim.core.measuring import FLOW_TIME, MAKESPAN, MAX_TARDINESS, TARDINESS
from kwsp.sim.core.state import Sim

# How many lots after the change the first forecast is made, and how much of a delay slack is not expected to absorb.
_FIRST_LOOK, _LASTING_SHARE = 5, 0.5


@jitable
def trial_cost(sim: Sim, listing: Permutation, limit: float) -> float:
    """Infinity if, some way past the change, the trial looks set to cost more than the limit."""
    flow, count = listing.flow[0], len(listing.items)
    total, next_look = _resume(listing, flow.first_changed), flow.stop_changed + _FIRST_LOOK
    for place in range(flow.first_changed, count):
        if place == next_look:
            if _forecast(listing, place, total) > limit:
                return math.inf
            next_look += 2 + (place - flow.stop_changed) // 2
        total += place_lot(sim, listing, TRIAL, place, False)
    return _final_cost(sim, listing, TRIAL, flow.first_changed, total)


@jitable
def settle(sim: Sim, listing: Permutation, first: int) -> None:
    """Work CURRENT out from a place on, keeping the state before each place."""
    count, total = len(listing.items), _resume(listing, first)
    for place in range(first, count):
        total += place_lot(sim, listing, CURRENT, place, True)
        listing.sums[place + 1] = total
        for index in range(len(listing.state)):
            listing.states[place + 1, index] = listing.state[index]
    listing.flow[0].cost = _final_cost(sim, listing, CURRENT, 0, total)
    slope = sim.objective[MAKESPAN]
    for place in range(count - 1, -1, -1):
        item = listing.items[listing.lots[CURRENT, place]]
        is_late = listing.ends[CURRENT, place] > item.due
        slope += item.weight * (sim.objective[FLOW_TIME] + sim.objective[TARDINESS] * is_late)
        listing.slopes[place] = slope


@inlined
def _resume(listing: Permutation, place: int) -> float:
    for index in range(len(listing.state)):
        listing.state[index] = listing.states[place, index]
    return listing.sums[place]


@inlined
def _forecast(listing: Permutation, place: int, total: float) -> float:
    """The same lots are placed as in CURRENT, so the rest will be about as far behind as the last machines are."""
    behind = 0
    for index in range(len(listing.final_machines)):
        free_at = MACHINES + 2 * listing.final_machines[index]
        behind += listing.state[free_at] - listing.states[place, free_at]
    lag = behind / len(listing.final_machines)
    lag *= _LASTING_SHARE if lag > 0 else 1.0
    return listing.flow[0].cost + total - listing.sums[place] + lag * listing.slopes[place]


@inlined
def _final_cost(sim: Sim, listing: Permutation, row: int, first: int, total: float) -> float:
    total += sim.objective[MAKESPAN] * listing.state[LAST_END] + sim.objective[MAX_TARDINESS] * listing.state[MOST_LATE]
    return total + _split_correction(sim, listing, row, first) if listing.flow[0].orders_are_split else total


@jitable
def _split_correction(sim: Sim, listing: Permutation, row: int, first: int) -> float:
    """Each lot has been costed by its own end, but an order ends with its last lot."""
    for order in range(len(listing.order_ends)):
        listing.order_ends[order] = 0
    correction = 0.0
    for place in range(len(listing.items)):
        item, end = listing.items[listing.lots[row, place]], listing.ends[row if place >= first else CURRENT, place]
        listing.order_ends[item.order] = max(listing.order_ends[item.order], end)
        correction -= item.weight * end_cost(sim, item, end)
    for lot in range(len(listing.items)):
        item = listing.items[lot]
        correction += item.weight * end_cost(sim, item, listing.order_ends[item.order])
    return correction
