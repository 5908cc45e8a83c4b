"""Placing one run on trial: on the machine where it ends first, with all that it claims."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.booking.gaps import find_place
from kwsp.sim.core.booking.leaving import last_drawn, leave, put_off, store, take_input, tie
from kwsp.sim.core.booking.loads import claim_in_load
from kwsp.sim.core.booking.nodes import insert_node, save_node
from kwsp.sim.core.claim_state import PLACED
from kwsp.sim.core.claims.labour import operation_of
from kwsp.sim.core.claims.profiles import note_change
from kwsp.sim.core.claims.reasons import supply_awaited
from kwsp.sim.core.claims.serving import claim_supplies
from kwsp.sim.core.claims.stocks import count_begun
from kwsp.sim.core.claims.tools import is_first_part, missing_tool
from kwsp.sim.core.links import count_placed
from kwsp.sim.core.lookup import after_working, next_working_instant
from kwsp.sim.core.reservations import is_stored
from kwsp.sim.core.state import (
    FOR_CHANGEOVER,
    FOR_LOAD,
    FOR_MACHINE,
    FOR_PLAN,
    FOR_ROOM_AHEAD,
    FOR_WORKING_TIME,
    NEVER,
    NO_WAIT,
    NONE,
    Machine,
    Sim,
)
from kwsp.sim.core.tanks import can_count_on
from kwsp.sim.core.timing import duration_of, is_actual, is_past


@inlined
def is_placed(sim: Sim, run: int) -> bool:
    task = sim.tasks[sim.runs[run].task]
    return run < task.first_run + task.started


@jitable
def place(sim: Sim, run: int, variant: int) -> bool:
    """Give the run its place, unless something that it needs has none yet."""
    task = sim.tasks[sim.runs[run].task]
    if run != task.first_run + task.started:
        return False
    earliest = _earliest_start(sim, run)
    if earliest == NEVER:
        return False
    machine = _choose_machine(sim, run, earliest, variant, False)
    if machine == NONE and sim.settings[0].tank_count > 0:
        # Storing the run's own input can delay it or tie it to another machine, so it then chooses afresh.
        _choose_machine(sim, run, earliest, variant, True)
        machine = _choose_machine(sim, run, _earliest_start(sim, run), variant, False)
    if machine != NONE:
        _occupy(sim, run, machine)
    return machine != NONE


@jitable
def _earliest_start(sim: Sim, run: int) -> int:
    """NEVER while an input, an earlier order or the task before it in a given sequence is not placed."""
    booking, task, operation = sim.bookings[run], sim.tasks[sim.runs[run].task], operation_of(sim, run)
    booking.ready, earliest = sim.runs[run].ready, max(sim.status[0].now, booking.not_before)
    for link in range(operation.first_predecessor, operation.first_successor):
        source = run + sim.links[link] * task.parts
        if not is_placed(sim, source):
            return NEVER
        booking.ready = max(booking.ready, sim.runs[source].end + operation_of(sim, source).min_wait)
        # Output leaves its machine no later than its last successor starts.
        if is_stored(sim.runs[source]) and sim.runs[source].unclaimed == 1:
            earliest = max(earliest, sim.runs[source].leave * (last_drawn(sim, source) < sim.runs[source].leave))
    order = sim.orders[task.order]
    for link in range(order.first_earlier, order.first_later if order.awaited > 0 and not is_past(sim, run) else 0):
        earlier = sim.orders[sim.order_links[link]]
        booking.ready = max(booking.ready, NEVER if earlier.unplaced > 0 else earlier.end)
    if order.awaited == 0 and not is_past(sim, run):
        booking.ready = max(booking.ready, order.opens_at)
    if len(sim.time_constraints) > 0:
        earliest = max(earliest, sim.time_constraints[run].earliest_start)
    turn = _turn_in_sequence(sim, sim.runs[run].task) if is_first_part(sim, run) else sim.runs[run - 1].start
    earliest = max(max(earliest, booking.ready), turn)
    return sim.time_constraints[run].earliest_start if earliest != NEVER and is_actual(sim, run) else earliest


@inlined
def _turn_in_sequence(sim: Sim, task: int) -> int:
    if not sim.settings[0].lots_are_given or sim.task_constraints[task].previous_in_sequence == NONE:
        return 0
    previous = sim.tasks[sim.task_constraints[task].previous_in_sequence]
    if sim.machines[previous.machine].load_capacity > 0:
        return sim.runs[previous.first_run].start if previous.started > 0 else NEVER
    return sim.runs[previous.first_run + previous.parts - 1].end if previous.started == previous.parts else NEVER


@jitable
def _choose_machine(sim: Sim, run: int, earliest: int, variant: int, may_store: bool) -> int:
    """The machine on which the lot ends first. Other variants take the first that will do, from varying points on."""
    row, task = sim.runs[run], sim.tasks[sim.runs[run].task]
    if task.machine != NONE:
        return task.machine if find_place(sim, run, task.machine, earliest, may_store) else NONE
    group = sim.groups[operation_of(sim, run).group]
    count, best, best_end, timed = group.stop_machine - group.first_machine, NONE, NEVER, NONE
    shift = 0 if variant == 0 else ((variant * 40503 + task.operation * 9973 + 1) * 2654435761 >> 16) % count
    for turn in range(count):
        machine = group.first_machine + (turn + shift) % count
        if not can_count_on(sim, row.task, machine):
            continue
        timed = machine
        if find_place(sim, run, machine, earliest, may_store):
            end = _end_of_lot(sim, run, machine)
            if end < best_end:
                best, best_end = machine, end
            if best != NONE and (variant > 0 or may_store):
                break
    return best if best == NONE or best == timed or find_place(sim, run, best, earliest, may_store) else NONE


@inlined
def _end_of_lot(sim: Sim, run: int, machine: int) -> int:
    """Doubled, and one more unless it joins a load, so that joining wins a tie. NEVER if the machine closes first."""
    row, task, machine_row = sim.runs[run], sim.tasks[sim.runs[run].task], sim.machines[machine]
    is_followed = task.parts > 1 and machine_row.load_capacity == 0
    later_parts = duration_of(sim, task, machine, task.items - row.items, False) if is_followed else 0
    end = after_working(sim, machine_row, row.end, later_parts)
    return 2 * end + (sim.bookings[run].node == run) if end <= machine_row.available_until else NEVER


@jitable
def _occupy(sim: Sim, run: int, machine: int) -> None:
    row, booking, machine_row = sim.runs[run], sim.bookings[run], sim.machines[machine]
    task, operation, is_oven = sim.tasks[row.task], operation_of(sim, run), machine_row.load_capacity > 0
    row.waited_for = _reason_for_wait(sim, run, machine_row)
    tie(sim, row.task, machine)
    if not is_first_part(sim, run) and not is_past(sim, run):
        tool, back = missing_tool(sim, run, sim.runs[run - 1].end, row.end)
        if tool != NONE:
            put_off(sim, task.first_run, back)
    if is_oven and booking.node != run:
        claim_in_load(sim, run, booking.node)
    else:
        claim_supplies(sim, run, machine_row)
    if booking.node == run:
        insert_node(sim, run, machine)
    node = sim.bookings[booking.node]
    save_node(sim, booking.node)
    booking.previous_member, booking.has_left, node.last_member = node.last_member, False, run
    if is_oven:
        node.staying, node.room = node.staying + 1, node.room - operation.size * row.items
    note_change(sim, PLACED, run).first = sim.orders[task.order].end
    task.started += 1
    count_begun(sim, run, 1)
    count_placed(sim, row)
    for link in range(operation.first_predecessor, operation.first_successor):
        source = run + sim.links[link] * task.parts
        if operation_of(sim, source).blocks:
            sim.runs[source].unclaimed -= 1
            take_input(sim, source, run)
    if not operation.blocks:
        leave(sim, run, row.end, NONE)
    elif is_past(sim, run) and sim.time_constraints[run].earliest_leave < sim.settings[0].frozen_until:
        store(sim, run, NEVER)  # It went into its tanks before anything else that is still to be placed.


@inlined
def _reason_for_wait(sim: Sim, run: int, machine: Machine) -> int:
    row, booking, free_at = sim.runs[run], sim.bookings[run], sim.status[0].free_at
    if row.start == booking.ready:
        return NO_WAIT
    if machine.load_capacity > 0 and booking.node != run:
        return FOR_LOAD
    reason = supply_awaited(sim, run, machine, free_at, booking.ready)
    if reason != NO_WAIT:
        return reason
    begin = max(free_at, booking.ready if machine.needs_lot else 0)
    set_up = max(after_working(sim, machine, begin, row.changeover), booking.ready)
    if row.start > next_working_instant(sim, machine, set_up):
        if len(sim.time_constraints) > 0 and row.start == sim.time_constraints[run].earliest_start:
            return FOR_PLAN
        return FOR_LOAD if machine.load_capacity > 0 and booking.not_before == 0 else FOR_ROOM_AHEAD
    if free_at > booking.ready:
        return FOR_MACHINE if free_at > machine.available_from else FOR_WORKING_TIME
    return FOR_CHANGEOVER if set_up > booking.ready else FOR_WORKING_TIME
