"""A machine's list of bookings, and what other work must respect of it."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claim_state import CHANGEOVER, ENDS, NODE
from kwsp.sim.core.claims.labour import need_count, operation_of, server
from kwsp.sim.core.claims.profiles import note_change
from kwsp.sim.core.lookup import before_working, changeover_time
from kwsp.sim.core.state import NEVER, NONE, Machine, Sim


@inlined
def machine_of(sim: Sim, run: int) -> Machine:
    return sim.machines[sim.tasks[sim.runs[run].task].machine]


@inlined
def free_after(sim: Sim, node: int) -> int:
    """When the last of a node's runs leaves the machine; NEVER while that is not known."""
    return NEVER if sim.bookings[node].staying > 0 else sim.bookings[node].last_leave


@inlined
def is_on_trial(sim: Sim, run: int) -> bool:
    return sim.bookings[run].trial == sim.status[0].trial


@jitable
def pass_bookings(sim: Sim, machine: Machine, now: int) -> None:
    """Take the bookings that are over by `now` off the list, and leave the machine as they left it."""
    node = machine.first_booking
    while node != NONE and free_after(sim, node) <= now:
        machine.family, machine.empty_since = operation_of(sim, node).family, free_after(sim, node)
        machine.latest_run, node = sim.bookings[node].last_member, sim.bookings[node].next
    machine.first_booking = node
    machine.last_booking = NONE if node == NONE else machine.last_booking


@jitable
def is_ambiguous(sim: Sim, run: int, previous: int, start: int) -> bool:
    """Times alone cannot tell the order of instant runs of two lots, once the earlier has several parts."""
    if sim.runs[run].duration > 0 or previous == NONE or sim.runs[previous].task == sim.runs[run].task:
        return False
    return sim.tasks[sim.runs[previous].task].parts > 1 and sim.runs[previous].start == start


@jitable
def fits_before(sim: Sim, run: int, node: int) -> bool:
    """Whether the run ends in time for a booking, whose changeover it may alter."""
    row, booked = sim.runs[run], sim.runs[node]
    needed, begin = _changeover_after(sim, run, node)
    if needed != booked.changeover:
        is_too_early = needed > 0 and machine_of(sim, node).needs_lot and begin < sim.bookings[node].ready
        if is_too_early or not _may_alter_changeover(sim, node):
            return False
    return row.end <= begin and row.start < booked.start


@jitable
def _changeover_after(sim: Sim, run: int, node: int) -> tuple[int, int]:
    """The changeover that a booking needs if it follows the run, and its start."""
    machine, booked = machine_of(sim, node), sim.runs[node]
    needed = changeover_time(sim, machine, operation_of(sim, run).family, operation_of(sim, node).family)
    if needed == booked.changeover:
        return needed, booked.changeover_start
    return needed, before_working(sim, machine, booked.start, needed)


@inlined
def _may_alter_changeover(sim: Sim, node: int) -> bool:
    """Not if it has begun, or if a setter, a tool or other runs of a load depend on it."""
    operation, service = operation_of(sim, node), sim.services[node]
    for offset in range(need_count(operation)):
        is_setter = sim.needs[operation.first_need + offset].changeover_amount > 0
        if is_setter or sim.resources[server(sim, node, offset)].is_tool:
            return False
    if machine_of(sim, node).load_capacity > 0 and sim.bookings[node].last_member != node:
        return False
    has_begun = sim.runs[node].changeover_start < sim.settings[0].frozen_until
    return service.first_pause == service.stop_pause and not has_begun


@jitable
def adjust_changeover(sim: Sim, run: int, node: int) -> None:
    """Give a booking the changeover that it needs now that it follows the run."""
    booked, change = sim.runs[node], note_change(sim, CHANGEOVER, node)
    change.first, change.second = booked.changeover, booked.changeover_start
    booked.changeover, booked.changeover_start = _changeover_after(sim, run, node)
    sim.status[0].changeover_total += booked.changeover - change.first


@jitable
def save_node(sim: Sim, node: int) -> None:
    booking, change = sim.bookings[node], note_change(sim, NODE, node)
    change.first, change.second, change.third = booking.next, booking.last_member, booking.staying
    change.fourth, change.fifth = booking.last_leave, booking.room


@jitable
def insert_node(sim: Sim, run: int, machine: int) -> None:
    """Make the run a node, with no members yet, after the node that its booking names."""
    booking, row = sim.bookings[run], sim.machines[machine]
    change = note_change(sim, ENDS, machine)
    change.first, change.second = row.first_booking, row.last_booking
    if booking.before == NONE:
        booking.next, row.first_booking = row.first_booking, run
    else:
        save_node(sim, booking.before)
        booking.next, sim.bookings[booking.before].next = sim.bookings[booking.before].next, run
    if booking.next == NONE:
        row.last_booking = run
    else:
        adjust_changeover(sim, run, booking.next)
    booking.last_member, booking.last_leave, booking.room = NONE, 0, row.load_capacity
    booking.staying = 0 if row.load_capacity > 0 else sim.tasks[sim.runs[run].task].parts
    sim.status[0].changeover_total += sim.runs[run].changeover
