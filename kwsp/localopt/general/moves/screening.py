"""Judges a new order on a machine before it is made, from the prices of the runs that it shifts.

Times here are by the machine's working clock. A *segment* is a stretch of a ring, from `first` up to but not `stop`.
"""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.costs import order_cost
from kwsp.localopt.general.guide import delay_cost, weight_of_lot
from kwsp.localopt.general.prices import cost_of_shift
from kwsp.localopt.general.timing.earliest import working_clock
from kwsp.localopt.general.trial import is_anchor
from kwsp.sim.core.lookup import changeover_time, work_time
from kwsp.sim.core.measuring import CHANGEOVER_TIME, MAKESPAN, MAX_TARDINESS


@jitable
def estimate(
    search: Search, previous: int, first: int, stop: int, second: int, second_stop: int, follower: int
) -> float:
    """The likely change in cost if two segments, either of which may be empty, come between these two runs."""
    machine, near = search.runs[previous].machine, search.runs[previous].span
    cost, free, run = 0.0, search.runs[previous].worked_end, first
    for _ in range(2):
        while run != stop:
            end, changeover = _end_after(search, run, previous, free, machine, near)
            cost += _effect_on_order(search, run, end - _on_clock_of(search, machine, run, near))
            cost += search.plant.objective[CHANGEOVER_TIME] * (changeover - search.runs[run].changeover)
            previous, free, run = run, end, search.runs[run].following
        run, stop = second, second_stop
    if is_anchor(search, follower):
        return cost
    end, changeover = _end_after(search, follower, previous, free, machine, near)
    cost += search.plant.objective[CHANGEOVER_TIME] * (changeover - search.runs[follower].changeover)
    return cost + cost_of_shift(search, follower, end - search.runs[follower].worked_end)


@inlined
def _end_after(search: Search, run: int, previous: int, free: int, machine: int, near: int) -> tuple[int, int]:
    """When the run would end behind another that frees the machine then, and the changeover between the two."""
    plant, node, placed, row = search.plant, search.nodes[run], search.runs[run], search.plant.machines[machine]
    changeover = changeover_time(plant, row, search.nodes[previous].family, node.family)
    ready, duration = placed.worked_ready, placed.duration
    if machine != placed.machine:
        ready = working_clock(plant, row, near, placed.ready)
        duration = work_time(plant, plant.operations[node.operation], machine, placed.items, True)
    search.progress[0].work += 1
    return (max(ready, free) + changeover if row.needs_lot else max(ready, free + changeover)) + duration, changeover


@inlined
def _on_clock_of(search: Search, machine: int, run: int, near: int) -> int:
    """The run's present end."""
    placed = search.runs[run]
    if machine == placed.machine:
        return placed.worked_end
    return working_clock(search.plant, search.plant.machines[machine], near, placed.end)


@inlined
def _effect_on_order(search: Search, run: int, shift: int) -> float:
    node, end, cost = search.nodes[run], search.runs[run].end, 0.0
    if node.first_output == node.stop_output:
        return _effect_on_last_run(search, run, end, shift)
    for link in range(node.first_output, node.stop_output):
        waiter = search.runs[search.links[link]]
        start = waiter.worked_end - waiter.duration
        if waiter.cause == run:
            inherited = max(shift, search.runs[waiter.previous].worked_end + waiter.changeover - start)
        else:
            inherited = max(shift - (start - waiter.worked_ready), 0)
        cost += cost_of_shift(search, search.links[link], inherited)
    return cost


@inlined
def _effect_on_last_run(search: Search, run: int, end: int, shift: int) -> float:
    index = search.nodes[run].order
    order, order_end = search.orders[index], search.order_ends[index]
    weights, status = search.plant.objective, search.progress[0]
    cost = weight_of_lot(search, run) * (delay_cost(order, end + shift) - delay_cost(order, end))
    if end < order_end:
        shift = max(end + shift - order_end, 0)
    cost += order_cost(order, order_end + shift) - order_cost(order, order_end)
    cost += weights[MAKESPAN] * _change_of_maximum(status.makespan - order_end, shift)
    return cost + weights[MAX_TARDINESS] * _change_of_maximum(status.max_tardiness + order.due - order_end, shift)


@inlined
def _change_of_maximum(slack: int, shift: int) -> int:
    return shift if slack <= 0 else max(shift - slack, 0)
