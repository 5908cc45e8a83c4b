"""Forward loading: each run in turn takes the gap, on any able machine, that suits it best.

It knows of routes, calendars and changeovers only. So it just proposes a list, which the timing pass then judges.
"""

import math
from typing import NamedTuple

from kwsp.jit import Ints, Kernel, Table, by_reference, inlined
from kwsp.localopt.general.arrays import Node
from kwsp.localopt.general.timing.earliest import span_near, working_clock
from kwsp.sim.core.lookup import after_working, changeover_time, last_instant_at, work_time, worked_by
from kwsp.sim.core.state import NEVER, NONE, Machine, Sim

_MOST_GAPS = 30  # that are looked at on one machine, from its last one back
_WASTE_OF_IDLING = 0.2  # the share of an idle time before a run that is likely to stay unused


class Gap:
    """Free time on a machine, by its working clock. Its gaps form a chain from the last, which never ends."""

    begin: int
    end: int
    family_before: int
    family_after: int
    earlier: int


class Booking:
    """Where a run has been put. For the runs of the past, only `end` matters."""

    items: int
    machine: int
    start: int
    end: int


class Offer:
    """The best place found so far for the run at hand. Its times are by the machine's working clock."""

    cost: float
    machine: int
    gap: int
    start: int
    end: int


class LoadingStatus:
    """The settings and the counters of one loading."""

    now: int
    shortest_gap: int  # a shorter one is forgotten
    work_price: float  # what a unit of a machine's time is worth, in units of delay to the run
    gap_count: int
    looks: int


class Loading(NamedTuple):
    """The tables of one thread. The first gaps are the machines' last ones."""

    plant: Sim
    nodes: Table[Node]
    links: Ints
    status: Table[LoadingStatus]
    offer: Table[Offer]
    gaps: Table[Gap]
    bookings: Table[Booking]
    spans: Ints  # for each machine, the downtime at which the next look into its calendar begins


@Kernel
def load_runs(arrays: Loading, runs: Ints) -> int:
    """Book these runs, each after its inputs. Return the number of gaps and machines that were looked at."""
    loading = by_reference(arrays)
    status = loading.status[0]
    if status.gap_count == 0:
        _begin(loading)
    status.looks = 0
    for run in runs:
        _find_best_offer(loading, run)
        _book(loading, run)
    return status.looks


@inlined
def _begin(loading: Loading) -> None:
    """Put the beginning of each machine's one gap on its working clock."""
    for machine in range(len(loading.plant.machines)):
        gap = loading.gaps[machine]
        gap.begin = worked_by(loading.plant, loading.plant.machines[machine], gap.begin)
    loading.status[0].gap_count = len(loading.plant.machines)


@inlined
def _find_best_offer(loading: Loading, run: int) -> None:
    plant, node = loading.plant, loading.nodes[run]
    operation, ready = plant.operations[node.operation], max(node.release, loading.status[0].now)
    for link in range(node.first_input, node.first_output):
        ready = max(ready, loading.bookings[loading.links[link]].end + loading.nodes[loading.links[link]].min_wait)
    group, options = plant.groups[operation.group], operation.stop_option - operation.first_option
    loading.offer[0].cost, items = math.inf, loading.bookings[run].items
    for index in range(options if options > 0 else group.stop_machine - group.first_machine):
        machine = plant.options[operation.first_option + index].machine if options > 0 else group.first_machine + index
        if node.is_flexible or machine == loading.bookings[run].machine:
            _look_at_machine(loading, node, machine, ready, work_time(plant, operation, machine, items, True))


@inlined
def _look_at_machine(loading: Loading, node: Node, machine: int, ready: int, duration: int) -> None:
    status, row = loading.status[0], loading.plant.machines[machine]
    status.looks += 1
    if ready + duration * (1 + status.work_price) >= loading.offer[0].cost:
        return
    loading.spans[machine] = span_near(loading.plant, row, loading.spans[machine], ready)
    worked_ready, gap = working_clock(loading.plant, row, loading.spans[machine], ready), machine
    for _ in range(_MOST_GAPS):
        if gap == NONE or loading.gaps[gap].end < worked_ready + duration:
            return
        start, status.looks = max(worked_ready, loading.gaps[gap].begin), status.looks + 1
        least_cost = ready + start - worked_ready + duration * (1 + status.work_price)
        if start + duration <= loading.gaps[gap].end and least_cost < loading.offer[0].cost:
            _look_at_gap(loading, node, machine, gap, worked_ready, duration)
        gap = loading.gaps[gap].earlier


@inlined
def _look_at_gap(loading: Loading, node: Node, machine: int, index: int, ready: int, duration: int) -> None:
    """A place costs the run's end there, and the machine's time that it takes up."""
    plant, status, gap, offer = loading.plant, loading.status[0], loading.gaps[index], loading.offer[0]
    row, work = plant.machines[machine], duration
    before = changeover_time(plant, row, gap.family_before, node.family)
    start = max(gap.begin, ready) + before if row.needs_lot else max(gap.begin + before, ready)
    if gap.end != NEVER:
        after = changeover_time(plant, row, node.family, gap.family_after)
        if start + duration + after > gap.end:
            return
        work += after - changeover_time(plant, row, gap.family_before, gap.family_after)
    idle = min(start - before - gap.begin, status.shortest_gap)
    end = _clock_at(plant, row, loading.spans[machine], start + duration)
    cost = end + status.work_price * (work + before + _WASTE_OF_IDLING * idle)
    if cost < offer.cost:
        offer.cost, offer.machine, offer.gap, offer.start, offer.end = cost, machine, index, start, start + duration


@inlined
def _clock_at(plant: Sim, machine: Machine, span: int, worked: int) -> int:
    """The first instant at which the working clock shows this, looked for from a span that is not after it."""
    while span < machine.stop_span and plant.spans[span].worked_before < worked:
        span += 1
    if span == machine.first_span:
        return worked
    return plant.spans[span - 1].end + worked - plant.spans[span - 1].worked_before


@inlined
def _book(loading: Loading, run: int) -> None:
    offer, booking = loading.offer[0], loading.bookings[run]
    row = loading.plant.machines[offer.machine]
    booking.machine, booking.start = offer.machine, last_instant_at(loading.plant, row, offer.start)
    booking.end = after_working(loading.plant, row, booking.start, offer.end - offer.start)
    _split_gap(loading, offer, loading.nodes[run].family)


@inlined
def _split_gap(loading: Loading, offer: Offer, family: int) -> None:
    """The part before the run gets a new row, and the part after it keeps the old one."""
    status, gap = loading.status[0], loading.gaps[offer.gap]
    if offer.start - gap.begin >= status.shortest_gap:
        rest = loading.gaps[status.gap_count]
        rest.begin, rest.end, rest.earlier = gap.begin, offer.start, gap.earlier
        rest.family_before, rest.family_after = gap.family_before, family
        gap.earlier, status.gap_count = status.gap_count, status.gap_count + 1
    gap.begin, gap.family_before = offer.end, family
    if gap.end - gap.begin < status.shortest_gap:
        later = offer.machine
        while loading.gaps[later].earlier != offer.gap:
            later = loading.gaps[later].earlier
        loading.gaps[later].earlier = gap.earlier
