"""The move that routes a lot afresh: task by task, each takes the nearby place that costs it and the others least."""

import math

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.moves.editing import assign, rearrange, send
from kwsp.localopt.general.trial import is_movable, last_part_of
from kwsp.search.rng import random_below, random_fraction
from kwsp.sim.core.lookup import after_working, changeover_time, item_time, work_time, worked_by
from kwsp.sim.core.state import NONE

_PLACES_PER_MACHINE, _MOST_PLACES = 3, 10
_FURTHEST_SHIFT = 20  # in typical durations
_PUSH_PRICE = 0.3  # for delaying a run that is not critical, as a share of the lot's own price


@jitable
def reroute_lot(search: Search, run: int) -> bool:
    """Route the run's lot from this task on, or all of it from a time somewhat sooner or later than now."""
    lot, node, scale = search.lots[search.nodes[run].lot], search.nodes[run], search.parameters[0].time_scale
    first = lot.first_run if random_below(search.rng, 3) > 0 else run - node.part
    if not is_movable(search, first) or lot.has_fixed_runs:
        return False
    step = (random_fraction(search.rng) - 0.55) * 2
    earliest = search.runs[first].start + int(step * abs(step) * _FURTHEST_SHIFT * scale)
    order = search.orders[node.order]
    urgency = max(order.flow_rate + order.late_rate, 1e-3) * 8 ** (random_fraction(search.rng) - 0.5)
    for task in range(first, lot.stop_run, lot.part_slots):
        _route_task(search, task, earliest, urgency)
    rearrange(search)
    return True


@inlined
def _route_task(search: Search, task: int, earliest: int, urgency: float) -> None:
    plant, node, progress = search.plant, search.nodes[task], search.progress[0]
    ready, place = max(node.release, earliest), search.parameters[0].first_free
    for link in range(node.first_input, node.first_output):
        source = search.links[link]
        is_sent = search.destination[source] != NONE
        ready = max(ready, search.expected_ends[source] if is_sent else search.runs[source].end)
        place = max(place, search.destination[source] if is_sent else search.position[source] + 1)
    place = max(place, _place_at(search, ready - search.parameters[0].time_scale // 2))
    operation = plant.operations[node.operation]
    group = plant.groups[operation.group]
    machines = operation.stop_option - operation.first_option
    left = min(
        _PLACES_PER_MACHINE * (machines if machines > 0 else group.stop_machine - group.first_machine), _MOST_PLACES
    )
    best_cost, best_place, best_machine, best_end, first = math.inf, place, search.runs[task].machine, ready, place
    while left > 0 and place < progress.stop_active:
        other = search.sequence[place]
        machine = search.runs[other].machine
        if group.first_machine <= machine < group.stop_machine and _is_candidate(search, task, other):
            cost, end = _cost_before(search, task, other, ready, urgency)
            if cost < best_cost:
                best_cost, best_place, best_machine, best_end = cost, place, machine, end
            left -= 1
        place += 1
    if left > 0 and best_cost == math.inf:
        best_end = ready + search.runs[task].duration
    progress.work += (place - first) // 8 + 6
    if best_machine != search.runs[task].machine:
        assign(search, task, best_machine)
    search.expected_ends[task] = best_end
    # It goes no further down the list than its own start requires, so that its successors keep their choice.
    previous = search.runs[search.sequence[best_place]].previous if best_cost < math.inf else task
    destination = max(first, search.position[previous] + 1) if best_cost < math.inf else first
    for part in range(task, last_part_of(search, task) + 1):
        send(search, part, min(destination, best_place))


@inlined
def _is_candidate(search: Search, task: int, other: int) -> bool:
    node, placed = search.nodes[other], search.runs[other]
    if placed.items == 0 or node.part > 0 or node.lot == search.nodes[task].lot:
        return False
    return item_time(search.plant, search.plant.operations[search.nodes[task].operation], placed.machine) != NONE


@inlined
def _place_at(search: Search, time: int) -> int:
    """The first place with a start from this time on. The list is only nearly sorted, which is good enough."""
    low, high = search.parameters[0].first_free, search.progress[0].stop_active
    while low < high:
        middle = (low + high) >> 1
        if search.runs[search.sequence[middle]].start < time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def _cost_before(search: Search, task: int, other: int, ready: int, urgency: float) -> tuple[float, int]:
    """What putting the task just before another run would cost, roughly, and when the task would end."""
    plant, node, following = search.plant, search.nodes[task], search.kept_runs[other]
    machine, previous = plant.machines[following.machine], following.previous
    if previous == task:
        previous = search.kept_runs[task].previous
    before = changeover_time(plant, machine, search.nodes[previous].family, node.family)
    after = changeover_time(plant, machine, node.family, search.nodes[other].family)
    work = work_time(plant, plant.operations[node.operation], following.machine, search.runs[task].items, True)
    start = max(worked_by(plant, machine, ready), search.runs[previous].worked_end + before)
    push = max(start + work + after - (following.worked_end - following.duration), 0)
    end = after_working(plant, machine, 0, start + work)
    return urgency * end + (search.prices[other].price + _PUSH_PRICE * urgency) * push, end
