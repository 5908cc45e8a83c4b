"""The first place for a run among a machine's bookings."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.booking.leaving import clear_node, last_drawn
from kwsp.sim.core.booking.loads import can_join, start_of_new_load
from kwsp.sim.core.booking.nodes import fits_before, free_after, is_ambiguous, pass_bookings
from kwsp.sim.core.claims.labour import operation_of
from kwsp.sim.core.claims.serving import serve
from kwsp.sim.core.claims.tools import is_first_part
from kwsp.sim.core.lookup import changeover_time, fits_into
from kwsp.sim.core.state import NEVER, NONE, Machine, Sim
from kwsp.sim.core.timing import duration_of, is_actual, set_actual_times


@jitable
def find_place(sim: Sim, run: int, machine: int, earliest: int, may_store: bool) -> bool:
    """Write the run's times, its node and the node before it. With `may_store`, output in the way goes into tanks."""
    row, machine_row = sim.runs[run], sim.machines[machine]
    if not fits_into(machine_row, operation_of(sim, run), row.items):
        return False
    # A trial ends nothing before now, so this passes no booking that taking it back would open again.
    pass_bookings(sim, machine_row, sim.status[0].now - 1)
    row.duration = duration_of(sim, sim.tasks[row.task], machine, row.items, is_first_part(sim, run))
    if is_actual(sim, run):
        set_actual_times(sim, run, machine_row)
    if is_first_part(sim, run) or machine_row.load_capacity > 0:
        return _find_gap(sim, run, machine_row, earliest, may_store)
    node = sim.bookings[run].node = sim.bookings[run - 1].node
    if may_store:
        clear_node(sim, node)
    row.changeover, sim.status[0].free_at = 0, sim.runs[run - 1].leave
    return sim.bookings[run - 1].has_left and serve(sim, run, machine_row, sim.status[0].free_at, earliest)


@inlined
def _find_gap(sim: Sim, run: int, machine: Machine, earliest: int, may_store: bool) -> bool:
    booking, row, before = sim.bookings[run], sim.runs[run], machine.last_booking
    if _free_from(sim, machine) == NEVER:
        return False
    if before != NONE and sim.runs[before].start > earliest:
        before = NONE
    earliest_alone = max(earliest, start_of_new_load(sim, run, machine)) if machine.load_capacity > 0 else earliest
    while True:
        if before != NONE and machine.load_capacity > 0 and can_join(sim, run, before, machine, earliest):
            booking.node, sim.status[0].free_at = before, 0
            return True
        after = machine.first_booking if before == NONE else sim.bookings[before].next
        free_at = _free_from(sim, machine) if before == NONE else _free_behind(sim, run, before, machine, may_store)
        if free_at == NEVER:
            return False
        if after == NONE or max(earliest_alone, free_at) + row.duration <= sim.runs[after].start:
            booking.node, booking.before = run, before
            if _fits_gap(sim, run, machine, free_at, earliest_alone) and (
                after == NONE or fits_before(sim, run, after)
            ):
                return True
        if after == NONE:
            return False
        before = after


@jitable
def _free_from(sim: Sim, machine: Machine) -> int:
    """When the machine is rid of the work that was dispatched to it; NEVER while that is not known."""
    if machine.task != NONE and sim.tasks[machine.task].started < sim.tasks[machine.task].parts:
        return NEVER
    if machine.run == NONE:
        return machine.empty_since
    return NEVER if operation_of(sim, machine.run).blocks else sim.runs[machine.run].end


@inlined
def _free_behind(sim: Sim, run: int, node: int, machine: Machine, may_store: bool) -> int:
    source = _taken_over_in_place(sim, run, node, machine) if sim.bookings[node].staying == 1 else NONE
    if source != NONE:
        return max(max(sim.bookings[node].last_leave, sim.runs[node].end), last_drawn(sim, source))
    if may_store and sim.bookings[node].staying > 0:
        clear_node(sim, node)
    return free_after(sim, node)


@jitable
def _taken_over_in_place(sim: Sim, run: int, node: int, machine: Machine) -> int:
    """The output that blocks the machine, if the run is its last successor and needs no changeover; else NONE."""
    operation = operation_of(sim, run)
    if (
        sim.tasks[sim.runs[run].task].parts > 1
        or changeover_time(sim, machine, operation_of(sim, node).family, operation.family) > 0
    ):
        return NONE
    for link in range(operation.first_predecessor, operation.first_successor):
        source = run + sim.links[link]
        is_blocking = operation_of(sim, source).blocks and not sim.bookings[source].has_left
        if is_blocking and sim.bookings[source].node == node and sim.runs[source].unclaimed == 1:
            return source
    return NONE


@inlined
def _fits_gap(sim: Sim, run: int, machine: Machine, free_at: int, earliest: int) -> bool:
    row, before = sim.runs[run], sim.bookings[run].before
    family = machine.family if before == NONE else operation_of(sim, before).family
    previous = machine.latest_run if before == NONE else sim.bookings[before].last_member
    row.changeover = changeover_time(sim, machine, family, operation_of(sim, run).family)
    earliest = max(earliest, free_at)
    earliest += is_ambiguous(sim, run, previous, earliest)
    sim.status[0].free_at = free_at
    return serve(sim, run, machine, max(free_at, sim.bookings[run].ready if machine.needs_lot else 0), earliest)
