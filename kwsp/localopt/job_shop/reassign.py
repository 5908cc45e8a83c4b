"""Moves of a critical operation to another machine, after Mastrolilli and Gambardella."""

from kwsp.jit import inlined
from kwsp.localopt.job_shop.arrays import Graph, TabuArrays, changeover_between
from kwsp.localopt.job_shop.choice import ban_on, may_follow, may_precede, offer, score_of, slot_of
from kwsp.search.rng import random_below

_REWARD_FOR_ANOTHER_MACHINE = 0.25  # in typical durations
_LOOKS_PER_NODE, _EXTRA_LOOKS = 4, 3000
_STEPS_PER_PRICING, _PRICING_RATE, _LOWEST_PRICE = 8, 0.008, 0.2


@inlined
def offer_other_machines(graph: Graph, state: TabuArrays, origin: int) -> None:
    """Offer moves for the operations of `state.path[origin:]`.

    Where jobs have much slack, each has about as many places as there are operations. So that a step stays linear, it
    begins anywhere on the path and ends after a number of looks that ordinary shops do not reach.
    """
    length, looks = len(state.path) - origin, _LOOKS_PER_NODE * graph.operations + _EXTRA_LOOKS
    if state.status[0].step % _STEPS_PER_PRICING == 0:
        _update_prices(graph, state, origin)
    place = origin + random_below(state.rng, length)
    for _ in range(length):
        looks -= _offer_places(graph, state, state.path[place])
        if looks < 0:
            break
        place = place + 1 if place + 1 < len(state.path) else origin


@inlined
def _update_prices(graph: Graph, state: TabuArrays, origin: int) -> None:
    """A machine's share of the critical path, averaged over many steps, is what its time is worth to the makespan."""
    for machine in range(graph.machines):
        state.price[machine] += _PRICING_RATE * (_LOWEST_PRICE - state.price[machine])
    rate = _PRICING_RATE * (1 - _LOWEST_PRICE) * min(graph.machines, graph.operations) / state.status[0].makespan
    for node in state.path[origin:]:
        state.price[state.machine[node]] += rate * state.duration[node]


@inlined
def _offer_places(graph: Graph, state: TabuArrays, node: int) -> int:
    """Offer the places on other machines that no other place there beats, and return how many were looked at.

    They lie between the last operation that ends before `node` is ready and the first whose tail is no longer than
    the rest of `node`'s job.
    """
    status, end, tail, looks = state.status[0], state.end, state.tail, 0
    ready, rest = end[graph.job_before[node]], tail[graph.job_after[node]]
    present_charge = state.duration[node] * state.price[state.machine[node]]
    reward = _REWARD_FOR_ANOTHER_MACHINE * graph.typical_duration
    for option in range(graph.options_from[node], graph.options_to[node]):
        machine, duration = graph.option_machine[option], graph.option_duration[option]
        extra = (duration * state.price[machine] - present_charge) * status.work_weight / 16 - reward
        if machine == state.machine[node] or score_of(graph, state, ready + duration + rest, 0) + extra > status.score:
            continue
        looks += _seek(graph, state, machine, ready)
        before = state.cursor[machine]
        while True:
            looks += 1
            after = state.machine_after[before]
            start = max(ready, end[before] + changeover_between(graph, machine, before, node))
            onward = max(rest, changeover_between(graph, machine, node, after) + tail[after])
            spill = _spill(graph, state, before, after, start + duration, duration + onward)
            score = score_of(graph, state, start + duration + onward, spill) + extra
            if score <= status.score and _fits_between(graph, state, node, before, after):
                anchor = graph.first_anchor + machine
                offer(graph, state, node, before, score, ban_on(state, anchor, node), slot_of(anchor, node))
            if tail[after] <= rest:
                break
            before = after
    return looks


@inlined
def _spill(graph: Graph, state: TabuArrays, before: int, after: int, end: int, tail: int) -> int:
    """How far an operation with this end and tail would push the one after it later, and the one before it earlier."""
    later = max(end - state.end[after] + state.duration[after], 0)
    earlier = max(tail - state.tail[before] + state.duration[before], 0)
    return later * (after < graph.operations) + earlier * (before < graph.operations)


@inlined
def _seek(graph: Graph, state: TabuArrays, machine: int, instant: int) -> int:
    """Move the machine's cursor to the last operation that ends by this instant, and return how far that was."""
    node, distance = state.cursor[machine], 0
    while node < graph.operations and state.end[node] > instant:
        node, distance = state.machine_before[node], distance + 1
    after = state.machine_after[node]
    while after < graph.operations and state.end[after] <= instant:
        node, after, distance = after, state.machine_after[after], distance + 1
    state.cursor[machine] = node
    return distance


@inlined
def _fits_between(graph: Graph, state: TabuArrays, node: int, before: int, after: int) -> bool:
    return (before >= graph.operations or may_follow(graph, state, node, before)) and (
        after >= graph.operations or may_precede(graph, state, node, after)
    )
