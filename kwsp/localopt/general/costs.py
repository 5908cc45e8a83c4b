"""The cost of the trial solution. Sums over runs and orders are kept up to date as each run is timed."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import OrderCosts, Search
from kwsp.localopt.general.guide import delay_cost, guide_lot, guide_order
from kwsp.localopt.general.trial import TRIAL, anchor_of, is_anchor
from kwsp.sim.core.lookup import worked_by
from kwsp.sim.core.measuring import (
    CHANGEOVER_TIME,
    IDLE_TIME,
    LOSSES,
    MAKESPAN,
    MAX_TARDINESS,
    THROUGHPUT,
    WORK_IN_PROGRESS,
)
from kwsp.sim.core.state import NEVER, NONE


@inlined
def cost_of(search: Search, solution: int) -> float:
    """The cost of TRIAL or KEPT, with a penalty for missed pins and closing times."""
    totals = search.totals[solution]
    return totals.additive + totals.overall + search.parameters[0].penalty * totals.violation


@inlined
def guided_cost_of(search: Search, solution: int) -> float:
    """What trials are judged by. Outside hot annealing it is the cost."""
    return cost_of(search, solution) + search.totals[solution].guide


@inlined
def order_cost(order: OrderCosts, end: int) -> float:
    return delay_cost(order, end) + order.early_rate * max(order.due - end, 0)


@inlined
def note_times(search: Search, run: int, former_end: int) -> None:
    """Bring the sums up to date with a run that has just been timed."""
    node, parameters = search.nodes[run], search.parameters[0]
    is_final = node.first_output == node.stop_output
    if is_final and search.runs[run].end != former_end:
        _note_order_end(search, run, former_end)
    if search.progress[0].lot_weight > 0 and is_final:
        guide_lot(search, run)
    if parameters.has_run_costs or (parameters.has_last_instant and is_final):
        _note_run_cost(search, run)


@inlined
def _note_order_end(search: Search, run: int, former_run_end: int) -> None:
    order, last = search.nodes[run].order, run
    row, former = search.orders[order], search.order_ends[order]
    if search.runs[run].end < former:
        if former_run_end < former:
            return
        for link in range(row.first_final, row.stop_final):
            last = search.links[link] if search.runs[search.links[link]].end > search.runs[last].end else last
    end = search.order_ends[order] = search.runs[last].end
    search.totals[TRIAL].additive += order_cost(row, end) - order_cost(row, former)
    search.totals[TRIAL].tie += row.tie_rate * (end - former)
    if search.progress[0].ramp > 0:
        guide_order(search, last)


@jitable
def _note_run_cost(search: Search, run: int) -> None:
    placed, totals = search.runs[run], search.totals[TRIAL]
    cost, violation = 0.0, 0
    if placed.items > 0:
        cost = search.plant.objective[CHANGEOVER_TIME] * placed.changeover
        cost -= _idle_rate(search, placed.machine) * (placed.busy if search.parameters[0].sweeps else placed.duration)
        cost += _price_of_departure(search, run)
        violation = _violation(search, run)
    totals.additive += cost - placed.cost
    totals.violation += violation - placed.violation
    placed.cost, placed.violation = cost, violation


@inlined
def _price_of_departure(search: Search, run: int) -> float:
    node, placed, parameters = search.nodes[run], search.runs[run], search.parameters[0]
    if node.planned_start == NONE:
        return 0.0
    has_moved = abs(placed.start - node.planned_start) > parameters.tolerance
    return parameters.move_price * has_moved + parameters.machine_price * (placed.machine != node.planned_machine)


@inlined
def _violation(search: Search, run: int) -> int:
    node, placed = search.nodes[run], search.runs[run]
    if search.position[run] < search.parameters[0].first_free:
        return 0
    closing = min(search.plant.machines[placed.machine].available_until, search.plant.settings[0].last_instant)
    violation = max(placed.end - closing, 0)
    if node.pinned_start != NONE:
        violation += placed.start - node.pinned_start
        violation += node.pinned_previous != NONE and not placed.joins and placed.previous != node.pinned_previous
    return violation


@inlined
def _idle_rate(search: Search, machine: int) -> float:
    weights = search.plant.objective
    return weights[IDLE_TIME] + weights[LOSSES] * search.plant.machines[machine].idle_cost


@jitable
def note_overall_costs(search: Search) -> None:
    """Work out the terms that are no sums over runs or orders, once all runs are timed."""
    weights, cost = search.plant.objective, 0.0
    if weights[MAKESPAN] != 0 or weights[MAX_TARDINESS] != 0:
        makespan = tardiness = 0
        for order in range(len(search.orders)):
            makespan = max(makespan, search.order_ends[order])
            tardiness = max(tardiness, search.order_ends[order] - search.orders[order].due)
        cost += weights[MAKESPAN] * makespan + weights[MAX_TARDINESS] * tardiness
        search.progress[0].work += len(search.orders) // 8
    if weights[IDLE_TIME] != 0 or weights[LOSSES] != 0:
        cost += _cost_of_open_time(search)
    if weights[WORK_IN_PROGRESS] != 0 or weights[THROUGHPUT] != 0:
        cost += _cost_of_parts(search)
    search.totals[TRIAL].overall = cost


@jitable
def _cost_of_open_time(search: Search) -> float:
    """Idle time is the working time up to a machine's last end, less the processing that each run has taken off."""
    plant, cost = search.plant, 0.0
    for machine in range(len(plant.machines)):
        last = (
            search.last_on[machine] if search.parameters[0].sweeps else search.runs[anchor_of(search, machine)].previous
        )
        if not is_anchor(search, last):
            row = plant.machines[machine]
            open_time = worked_by(plant, row, search.runs[last].end) - worked_by(plant, row, row.available_from)
            cost += _idle_rate(search, machine) * open_time
    search.progress[0].work += len(plant.machines)
    return cost


@jitable
def _cost_of_parts(search: Search) -> float:
    weights, cost = search.plant.objective, 0.0
    for index in range(len(search.lots)):
        lot = search.lots[index]
        for first in range(lot.first_run, lot.first_run + lot.part_slots):
            items = search.runs[first].items
            if items == 0:
                break
            start, end = NEVER, 0
            for run in range(first, lot.stop_run, lot.part_slots):
                start, end = min(start, search.runs[run].start), max(end, search.runs[run].end)
            cost += weights[WORK_IN_PROGRESS] * items * (end - start)
            cost += weights[THROUGHPUT] * items * (end <= search.plant.settings[0].horizon)
    search.progress[0].work += len(search.sequence) // 4
    return cost
