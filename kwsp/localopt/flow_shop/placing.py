"""Places one lot behind those before it in the list."""

from kwsp.jit import Ints, inlined, jitable
from kwsp.localopt.flow_shop.arrays import LAST_END, MACHINES, MOST_LATE, UNDECIDED, ListedLot, Permutation
from kwsp.sim.core.lookup import after_working, changeover_time, item_time, next_working_instant, span_after
from kwsp.sim.core.measuring import CHANGEOVER_TIME, FLOW_TIME, LATE_ORDERS, TARDINESS
from kwsp.sim.core.state import NEVER, NONE, Group, Machine, Operation, Sim


@inlined
def place_lot(sim: Sim, listing: Permutation, row: int, place: int, settles: bool) -> float:
    """Advance `state`, and return what the lot adds to the cost. With `settles`, its turns and machines are noted."""
    lot, state = listing.lots[row, place], listing.state
    item, changeovers, last_end = listing.items[lot], 0, 0
    for offset in range(item.stop_operation - item.first_operation):
        operation, placed = sim.operations[item.first_operation + offset], listing.placed[offset]
        ready = item.release
        for link in range(operation.first_predecessor, operation.first_successor):
            ready = max(ready, listing.placed[offset + sim.links[link]].end)
        machine = _machine_for(sim, listing, row, lot, operation, ready, settles)
        changeover, start, end = _times(sim, state, item, operation, machine, ready)
        for link in range(operation.first_predecessor, operation.first_successor if operation.frees_room else 0):
            listing.placed[offset + sim.links[link]].taken = start
        placed.machine, placed.end = machine, end
        state[MACHINES + 2 * machine], state[MACHINES + 2 * machine + 1] = end, operation.family
        changeovers, last_end = changeovers + changeover, max(last_end, end)
        if settles:
            listing.machine_of_task[row, item.first_task + offset] = machine
    for offset in range(item.stop_operation - item.first_operation):
        if sim.operations[item.first_operation + offset].blocks:
            _wait_for_successor(sim, listing, item, offset)
    listing.ends[row, place] = last_end
    state[LAST_END], state[MOST_LATE] = max(state[LAST_END], last_end), max(state[MOST_LATE], last_end - item.due)
    return sim.objective[CHANGEOVER_TIME] * changeovers + item.weight * end_cost(sim, item, last_end)


@inlined
def end_cost(sim: Sim, item: ListedLot, end: int) -> float:
    """Per unit of weight."""
    late = max(end - item.due, 0)
    cost = sim.objective[FLOW_TIME] * (end - item.release) + sim.objective[TARDINESS] * late
    return cost + sim.objective[LATE_ORDERS] * (late > 0)


@inlined
def _machine_for(
    sim: Sim, listing: Permutation, row: int, lot: int, operation: Operation, ready: int, settles: bool
) -> int:
    group = sim.groups[operation.group]
    size = group.stop_machine - group.first_machine
    if size == 1:
        return group.first_machine
    latest_at, turn = listing.flow[0].groups_at + 2 * operation.group, listing.turns[row, lot, operation.group]
    latest = listing.state[latest_at]
    machine = latest + turn - (size if latest + turn >= group.stop_machine else 0)
    if turn == UNDECIDED or item_time(sim, operation, machine) == NONE:
        machine = _best_machine(sim, listing, listing.items[lot], operation, ready)
        if settles:
            listing.turns[row, lot, operation.group] = (machine - latest + size) % size
    listing.state[latest_at] = machine
    return machine


@jitable
def _best_machine(sim: Sim, listing: Permutation, item: ListedLot, operation: Operation, ready: int) -> int:
    """The soonest end, with changeovers counted again for the capacity that they waste."""
    group, best, best_score = sim.groups[operation.group], NONE, float(NEVER)
    for machine in range(group.first_machine, group.stop_machine):
        if item_time(sim, operation, machine) != NONE:
            changeover, _, end = _times(sim, listing.state, item, operation, machine, ready)
            score = end + listing.flow[0].changeover_bias * changeover
            if score < best_score:
                best, best_score = machine, score
    return best


@inlined
def _times(
    sim: Sim, state: Ints, item: ListedLot, operation: Operation, machine: int, ready: int
) -> tuple[int, int, int]:
    """Changeover, start and end."""
    machine_row, free = sim.machines[machine], state[MACHINES + 2 * machine]
    changeover = changeover_time(sim, machine_row, state[MACHINES + 2 * machine + 1], operation.family)
    duration = item_time(sim, operation, machine) * item.items + operation.time_per_lot
    begin = max(free, ready) if machine_row.needs_lot else free
    if machine_row.first_span == machine_row.stop_span:
        start = max(ready, begin + changeover)
        return changeover, start, start + duration
    start = _start_in_calendar(
        sim,
        machine_row,
        max(ready, after_working(sim, machine_row, begin, changeover)),
        0 if operation.pausable else duration,
    )
    return changeover, start, after_working(sim, machine_row, start, duration)


@jitable
def _start_in_calendar(sim: Sim, machine: Machine, earliest: int, unbroken: int) -> int:
    start = next_working_instant(sim, machine, earliest)
    span = span_after(sim, machine, start)
    while span < machine.stop_span and sim.spans[span].begin < start + unbroken:
        start, span = sim.spans[span].end, span + 1
    return start


@inlined
def _wait_for_successor(sim: Sim, listing: Permutation, item: ListedLot, offset: int) -> None:
    """The machine is free once its output has been taken, or has found room in the tanks."""
    operation, placed, state = sim.operations[item.first_operation + offset], listing.placed[offset], listing.state
    group, leave = sim.groups[operation.group], placed.taken
    if group.stop_tank > group.first_tank and placed.taken > placed.end:
        entered_at = listing.flow[0].groups_at + 2 * operation.group + 1
        leave = max(placed.end, state[entered_at])
        while leave < placed.taken and not _store(
            sim, listing, group, item.items, operation.volume, leave, placed.taken
        ):
            leave = _next_emptying(listing, group, leave)
        state[entered_at] = leave if leave < placed.taken else state[entered_at]
    state[MACHINES + 2 * placed.machine] = min(leave, placed.taken)


@inlined
def _next_emptying(listing: Permutation, group: Group, time: int) -> int:
    flow, soonest = listing.flow[0], NEVER
    for slot in range(group.first_tank * flow.slots_per_tank, group.stop_tank * flow.slots_per_tank):
        until = listing.state[flow.slots_at + 2 * slot]
        soonest = min(soonest, until if until > time else NEVER)
    return soonest


@inlined
def _room(sim: Sim, listing: Permutation, tank: int, time: int) -> tuple[int, int]:
    """A tank's free room, and where a free slot is in the state. Without a free slot there is no room."""
    flow, room, free_slot = listing.flow[0], sim.tanks[tank].capacity, NONE
    first = flow.slots_at + 2 * tank * flow.slots_per_tank
    for slot in range(first, first + 2 * flow.slots_per_tank, 2):
        in_use = listing.state[slot] > time
        room -= listing.state[slot + 1] * in_use
        free_slot = free_slot if in_use else slot
    return room if free_slot != NONE else NONE, free_slot


@inlined
def _store(sim: Sim, listing: Permutation, group: Group, items: int, volume: int, time: int, until: int) -> bool:
    """Into the fullest tank that takes it all, or else spread over the tanks."""
    best_slot, best_room = NONE, NEVER
    for tank in range(group.first_tank, group.stop_tank):
        room, slot = _room(sim, listing, tank, time)
        if float(items) * volume <= room < best_room:
            best_slot, best_room = slot, room
    if best_slot == NONE:
        return items > 1 and volume > 0 and _spread(sim, listing, group, items, volume, time, until)
    listing.state[best_slot], listing.state[best_slot + 1] = until, items * volume
    return True


@jitable
def _spread(sim: Sim, listing: Permutation, group: Group, items: int, volume: int, time: int, until: int) -> bool:
    fitting = 0
    for tank in range(group.first_tank, group.stop_tank):
        fitting += min(max(_room(sim, listing, tank, time)[0], 0) // volume, items)
    if fitting < items:
        return False
    for tank in range(group.first_tank, group.stop_tank):
        room, slot = _room(sim, listing, tank, time)
        share = min(max(room, 0) // volume, items)
        if share > 0:
            listing.state[slot], listing.state[slot + 1], items = until, share * volume, items - share
    return True
