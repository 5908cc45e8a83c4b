"""The guide: what annealing adds to the cost while it is hot, so that cliffs and plateaus have a slope.

An order that ends a minute into Monday costs a whole weekend more than one that ends on Friday night. The guide spreads
that step over a *ramp* of working time. An order gains nothing until its last lot is sooner, so the guide also charges
each lot for its own end. The best solution is always chosen by the cost alone.
"""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import OrderCosts, Search
from kwsp.localopt.general.timing.earliest import span_near, working_clock
from kwsp.localopt.general.trial import TRIAL, accept, touch


@inlined
def delay_cost(order: OrderCosts, end: int) -> float:
    """The part of an order's cost that grows with its end."""
    cost = order.flow_rate * (end - order.release)
    return cost + order.late_rate * (end - order.due) + order.late_cost if end > order.due else cost


@inlined
def weight_of_lot(search: Search, run: int) -> float:
    """The share of its order's delay cost that the guide charges for this last run's own end."""
    order = search.orders[search.nodes[run].order]
    return search.progress[0].lot_weight * order.share_of_item * search.runs[run].items


@jitable
def renew_guide(search: Search) -> None:
    """Work the guide out afresh for the kept solution, since its strength may have changed."""
    for order in range(len(search.orders)):
        for link in range(search.orders[order].first_final, search.orders[order].stop_final):
            run = search.links[link]
            touch(search, run)
            guide_lot(search, run)
            if search.runs[run].end == search.order_ends[order]:
                guide_order(search, run)
    accept(search)


@jitable
def guide_lot(search: Search, run: int) -> None:
    placed, weight = search.runs[run], weight_of_lot(search, run)
    guide = weight * delay_cost(search.orders[search.nodes[run].order], _eased_end(search, run)) if weight > 0 else 0.0
    search.totals[TRIAL].guide += guide - placed.guide
    placed.guide = guide


@jitable
def guide_order(search: Search, last_run: int) -> None:
    index = search.nodes[last_run].order
    order = search.orders[index]
    guide = delay_cost(order, _eased_end(search, last_run)) - delay_cost(order, search.runs[last_run].end)
    search.totals[TRIAL].guide += guide - search.order_guides[index]
    search.order_guides[index] = guide


@inlined
def _eased_end(search: Search, run: int) -> int:
    """The run's end, less a share of each downtime that lies within a ramp before it."""
    plant, placed, ramp = search.plant, search.runs[run], search.progress[0].ramp
    machine, eased = plant.machines[placed.machine], placed.end
    span = span_near(plant, machine, placed.span, placed.end - 1)
    worked = working_clock(plant, machine, span, placed.end)
    while ramp > 0 and span > machine.first_span and worked - plant.spans[span - 1].worked_before < ramp:
        span -= 1
        downtime = plant.spans[span]
        eased -= int((downtime.end - downtime.begin) * (1 - (worked - downtime.worked_before) / ramp))
    return eased
