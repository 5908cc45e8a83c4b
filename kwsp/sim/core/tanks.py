"""Tank arithmetic, on any of the three layers."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.lookup import item_time
from kwsp.sim.core.state import NEVER, NONE, VOLUME_SCALE, Operation, Run, Sim, Tank
from kwsp.sim.core.switches import keeps_claims


@inlined
def items_that_fit(tank: Tank, operation: Operation, items: int) -> int:
    if tank.one_family and tank.outputs > 0 and tank.family != operation.family:
        return 0
    return items if operation.volume == 0 else min(items, (tank.capacity - tank.level) // operation.volume)


@jitable
def free_room(sim: Sim, group: int) -> float:
    room = 0.0
    for tank in range(sim.groups[group].first_tank, sim.groups[group].stop_tank):
        room += float(sim.tanks[tank].capacity - sim.tanks[tank].level)
    return room / VOLUME_SCALE


@jitable
def move_shares(sim: Sim, run: Run, layer: int, sign: int) -> None:
    """Add a run's output to its tanks, or with a sign of -1 take it out."""
    operation = sim.operations[sim.tasks[run.task].operation]
    for share in range(run.first_share, run.stop_share):
        tank = sim.tanks[layer * sim.settings[0].tank_count + sim.shares[share].tank]
        tank.level += sign * sim.shares[share].items * operation.volume
        tank.outputs += sign
        if sign > 0:
            tank.family = operation.family


@jitable
def find_room(sim: Sim, run: Run, layer: int, fed_machine: int) -> int:
    """Write shares for the run's output beyond the shares in use, and return how many; 0 if it does not fit.

    The fullest tank that takes all that is left comes first, which keeps the large gaps for large items.
    """
    operation = sim.operations[sim.tasks[run.task].operation]
    group = sim.groups[operation.group]
    first, count, left = sim.status[0].share_count, 0, run.items
    while left > 0:
        best, best_items, best_room = NONE, 0, NEVER
        for index in range(group.first_tank, group.stop_tank):
            tank = sim.tanks[layer * sim.settings[0].tank_count + index]
            if (tank.feeds != NONE and tank.feeds != fed_machine) or _has_share(sim, first, first + count, index):
                continue
            if keeps_claims(sim) and tank.booked_until > sim.status[0].now:
                continue
            items, room = items_that_fit(tank, operation, left), tank.capacity - tank.level
            if items > best_items or (items > 0 and items == best_items and room < best_room):
                best, best_items, best_room = index, items, room
        if best == NONE:
            return 0
        sim.shares[first + count].tank, sim.shares[first + count].items = best, best_items
        count, left = count + 1, left - best_items
    return count


@inlined
def _has_share(sim: Sim, first: int, stop: int, tank: int) -> bool:
    for share in range(first, stop):
        if sim.shares[share].tank == tank:
            return True
    return False


@jitable
def can_feed(sim: Sim, task: int, machine: int) -> bool:
    """Whether every successor of the task runs, or may be made to run, on this machine."""
    operation = sim.operations[sim.tasks[task].operation]
    for link in range(operation.first_successor, operation.stop_successor):
        if not can_count_on(sim, task + sim.links[link], machine):
            return False
    return True


@inlined
def can_count_on(sim: Sim, task: int, machine: int) -> bool:
    """Whether the task may be bound to the machine for work whose time is not yet known."""
    row, candidate = sim.tasks[task], sim.machines[machine]
    if row.machine != NONE:
        return row.machine == machine
    operation = sim.operations[row.operation]
    if candidate.group != operation.group or item_time(sim, operation, machine) == NONE:
        return False
    if candidate.available_until == NEVER:
        return True
    shunned = sim.status[0].avoids_closing and operation.has_open_machine
    return candidate.available_until >= sim.status[0].now and not shunned
