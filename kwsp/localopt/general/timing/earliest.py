"""The earliest start of one run, given its inputs and the moment at which its machine is free."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Placement, Search
from kwsp.sim.core.state import FOR_MACHINE, NO_WAIT, NONE, Machine, Sim


@inlined
def ready_time(search: Search, run: int) -> int:
    """When the run is released and its inputs are there. The last input becomes its cause."""
    node = search.nodes[run]
    ready, cause = node.release, NONE
    for link in range(node.first_input, node.first_output):
        source = search.links[link]
        arrival = search.runs[source].end + search.nodes[source].min_wait
        if arrival >= ready:
            ready, cause = arrival, source
    search.runs[run].cause = cause
    return _after_earlier_orders(search, run, ready) if node.waits_for_orders else ready


@jitable
def _after_earlier_orders(search: Search, run: int, ready: int) -> int:
    row = search.plant.orders[search.nodes[run].order]
    for link in range(row.first_earlier, row.first_later):
        earlier = search.orders[search.plant.order_links[link]]
        for final in range(earlier.first_final, earlier.stop_final):
            if search.runs[search.links[final]].end > ready:
                ready, search.runs[run].cause = search.runs[search.links[final]].end, search.links[final]
    return ready


@inlined
def set_earliest_times(
    search: Search, run: int, ready: int, wanted: int, free: int, holder: int, duration: int, pausable: bool
) -> None:
    """Write the run's start, no sooner than `wanted`, and its end. The run `holder` lets the machine go at `free`."""
    node, placed = search.nodes[run], search.runs[run]
    machine = search.plant.machines[placed.machine]
    begin = max(free, node.earliest_changeover, ready if machine.needs_lot else 0)
    placed.ready = placed.worked_ready = wanted
    if machine.first_span == machine.stop_span:
        set_up = begin + placed.changeover
        placed.start = max(set_up, wanted)
        placed.end = placed.worked_end = placed.start + duration
    else:
        set_up = _after_working(search.plant, machine, placed, begin, placed.changeover)
        placed.worked_ready = working_clock(search.plant, machine, placed.span, wanted)
        placed.start = _first_room(
            search.plant, machine, placed, max(set_up, wanted), 1 if pausable else max(duration, 1)
        )
        placed.end = _after_working(search.plant, machine, placed, placed.start, duration)
        placed.worked_end = _worked_by(search.plant, machine, placed.span, placed.start) + duration
    waited = set_up > wanted and begin == free
    placed.cause = holder if waited else placed.cause
    placed.waited_for = FOR_MACHINE if waited else NO_WAIT


# The simulator bisects the calendar. A run moves little from trial to trial, so here it remembers its place in it.


@inlined
def span_near(plant: Sim, machine: Machine, span: int, time: int) -> int:
    """The first downtime that ends after `time`, looked for from this span."""
    while span > machine.first_span and plant.spans[span - 1].end > time:
        span -= 1
    while span < machine.stop_span and plant.spans[span].end <= time:
        span += 1
    return span


@inlined
def _after_working(plant: Sim, machine: Machine, placed: Placement, time: int, work: int) -> int:
    if work == 0:
        return time
    span = span_near(plant, machine, placed.span, time)
    while span < machine.stop_span and time + work > plant.spans[span].begin:
        work -= max(plant.spans[span].begin - time, 0)
        time, span = plant.spans[span].end, span + 1
    return time + work


@inlined
def _first_room(plant: Sim, machine: Machine, placed: Placement, time: int, unbroken: int) -> int:
    """The first instant from `time` on after which the machine works for this long without a stop."""
    span = span_near(plant, machine, placed.span, time)
    while span < machine.stop_span and time + unbroken > plant.spans[span].begin:
        time, span = plant.spans[span].end, span + 1
    placed.span = span
    return time


@inlined
def _worked_by(plant: Sim, machine: Machine, span: int, time: int) -> int:
    """The working clock at an instant of working time that lies just before this span."""
    return (
        time if span == machine.first_span else plant.spans[span - 1].worked_before + time - plant.spans[span - 1].end
    )


@inlined
def working_clock(plant: Sim, machine: Machine, near: int, time: int) -> int:
    """Time since 0, less downtime. `near` is a span close to that time."""
    if machine.first_span == machine.stop_span:
        return time
    span = span_near(plant, machine, near, time)
    return _worked_by(plant, machine, span, min(time, plant.spans[span].begin) if span < machine.stop_span else time)
