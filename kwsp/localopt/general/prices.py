"""Prices: what a delay of each run would cost. They say which runs are critical, and let a move be judged in advance.

A run's price is the cost per unit of time of all the orders whose chain of waits passes through it. After some slack a
delay also reaches other orders, and costs a further price.
"""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Price, Search
from kwsp.localopt.general.guide import weight_of_lot
from kwsp.localopt.general.trial import is_anchor
from kwsp.sim.core.measuring import MAKESPAN, MAX_TARDINESS
from kwsp.sim.core.state import NEVER, NO_WAIT, NONE

_TOKEN = 1e-9  # makes a run critical where the objective has no slope, as for the number of late orders


@jitable
def find_prices(search: Search) -> None:
    """Price the kept solution, and list its critical runs: first those that waited for another lot, then the rest."""
    progress, makespan, tardiness = search.progress[0], 0, 0
    for order in range(len(search.orders)):
        makespan = max(makespan, search.order_ends[order])
        tardiness = max(tardiness, search.order_ends[order] - search.orders[order].due)
    progress.makespan, progress.max_tardiness = makespan, tardiness
    for run in range(len(search.prices)):
        search.prices[run].price = 0.0
    progress.waiting_count = progress.critical_count = 0
    for place in range(progress.stop_active - 1, search.parameters[0].first_free - 1, -1):
        run = search.sequence[place]
        node, placed, priced = search.nodes[run], search.runs[run], search.prices[run]
        if placed.items == 0:
            continue
        priced.slack, priced.further = NEVER, 0.0
        if node.first_output == node.stop_output:
            _price_final_run(search, run, makespan, tardiness)
        for link in range(node.first_output, node.stop_output):
            _look_along(search, run, search.links[link], 0)
        if not (search.parameters[0].sweeps or is_anchor(search, placed.following)):
            _look_along(search, run, placed.following, search.runs[placed.following].changeover)
        if priced.price > 0:
            _list_as_critical(search, run)
    progress.work += len(search.sequence) // 3
    progress.priced_at, progress.is_priced = progress.work, True


@inlined
def _price_final_run(search: Search, run: int, makespan: int, tardiness: int) -> None:
    weights, order = search.plant.objective, search.orders[search.nodes[run].order]
    end, priced = search.runs[run].end, search.prices[run]
    order_end = search.order_ends[search.nodes[run].order]
    _charge(priced, order_end - end, order.flow_rate)
    _charge(priced, max(order_end, order.due) - end, order.late_rate + _TOKEN * order.late_cost)
    priced.price += weight_of_lot(search, run) * (order.flow_rate + order.late_rate * (end > order.due))
    _charge(priced, makespan - end, weights[MAKESPAN])
    _charge(priced, order.due + tardiness - end, weights[MAX_TARDINESS])


@inlined
def _charge(priced: Price, slack: int, rate: float) -> None:
    if slack <= 0:
        priced.price += rate
    elif rate > 0 and slack < priced.slack:
        priced.slack, priced.further = slack, rate


@inlined
def _look_along(search: Search, run: int, waiter: int, changeover: int) -> None:
    priced, onward = search.prices[run], search.prices[waiter]
    slack, rate = onward.slack, onward.further
    if search.runs[waiter].cause != run:
        gap = max(search.runs[waiter].start - changeover - search.runs[run].end, 0)
        slack, rate = (gap, onward.price) if onward.price > 0 else (gap + slack, rate)
    if slack < priced.slack:
        priced.slack, priced.further = slack, rate


@inlined
def _list_as_critical(search: Search, run: int) -> None:
    progress, placed = search.progress[0], search.runs[run]
    if placed.cause != NONE:
        search.prices[placed.cause].price += search.prices[run].price
    search.critical[progress.critical_count] = run
    if placed.waited_for != NO_WAIT:
        search.critical[progress.critical_count] = search.critical[progress.waiting_count]
        search.critical[progress.waiting_count] = run
        progress.waiting_count += 1
    progress.critical_count += 1


@inlined
def cost_of_shift(search: Search, run: int, shift: int) -> float:
    """The expected cost of making a run so much later, or earlier."""
    priced = search.prices[run]
    return priced.price * shift + priced.further * max(shift - priced.slack, 0)
