"""A quick, hopeful guess at what it costs to move a lot in a list of whole lots. Most far moves fail it."""

import math

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.costs import order_cost

# In typical durations: how long the first machine may wait for a lot's release, and the most and the least by which
# one lot holds up those behind it.
_WAIT_FOR_RELEASE, _MOST_ROOM, _LEAST_ROOM = 3.0, 1.0, 0.4
_LUCKY_FIT = 0.12  # and how much sooner all later lots might be, for a better fit of changeovers and stores


@inlined
def is_screened(search: Search) -> bool:
    parameters = search.parameters[0]
    return search.progress[0].keeps_lots_together and parameters.sweeps and parameters.sums_over_orders


@jitable
def rise_of_taking_place(search: Search, run: int, guide: int) -> float:
    """The change in the cost of the run's own order if its lot takes the place of the guide's."""
    node, lot = search.nodes[run], search.lots[search.nodes[guide].lot]
    order, end = search.orders[node.order], search.order_ends[node.order]
    if (
        order.release
        > search.runs[lot.stop_run - lot.part_slots].start + _WAIT_FOR_RELEASE * search.parameters[0].time_scale
    ):
        return math.inf
    return order_cost(order, search.runs[lot.stop_run - lot.part_slots].end) - order_cost(order, end)


@inlined
def rise_of_passing(search: Search, run: int, guide: int) -> float:
    """The change in the cost of the orders in between, which one lot less or more is then ahead of."""
    slope = _slope_at(search, guide) - _slope_at(search, run)
    return slope * search.parameters[0].time_scale * (_LEAST_ROOM if slope > 0 else _MOST_ROOM)


@inlined
def hoped_gain(search: Search, run: int, guide: int) -> float:
    """What a luckier fit of changeovers and stores might save for all later orders."""
    slope = max(_slope_at(search, run), _slope_at(search, guide))
    return _LUCKY_FIT * search.parameters[0].time_scale * slope


@inlined
def _slope_at(search: Search, run: int) -> float:
    parameters = search.parameters[0]
    return search.checkpoints[
        max(search.position[run] - parameters.first_free, 0) // parameters.checkpoint_spacing
    ].slope
