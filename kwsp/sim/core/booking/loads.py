"""Oven loads: joining one that is booked, choosing the runs of a new one, and waiting for it to fill."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.claims.labour import WORKING, asked_of, need_count, operation_of, server
from kwsp.sim.core.claims.profiles import claim, end_of_clash
from kwsp.sim.core.claims.serving import may_serve, settled_server
from kwsp.sim.core.claims.stocks import claim_materials, materials_ready
from kwsp.sim.core.claims.tools import claim_tools, is_first_part
from kwsp.sim.core.queues import goes_before
from kwsp.sim.core.state import LONGEST_LOAD_WAIT, MINIMUM_FILL, NEVER, NONE, Machine, Operation, Sim
from kwsp.sim.core.tanks import can_count_on
from kwsp.sim.core.timing import duration_of, is_actual, is_past, is_pinned

# A load is chosen from among so many lots at the front of a queue.
_LOTS_CONSIDERED = 256


@inlined
def _fits(operation: Operation, items: int, room: int) -> bool:
    return operation.size == 0 or items <= room // operation.size


@jitable
def suits_load(sim: Sim, run: int, load: int) -> bool:
    """Whether the run, whose duration is set, has the load's family and fits into its room and its time."""
    operation, row, leader = operation_of(sim, run), sim.runs[run], sim.runs[load]
    if operation.family != operation_of(sim, load).family or not _fits(operation, row.items, sim.bookings[load].room):
        return False
    return row.duration <= leader.duration and (operation.pausable or leader.end - leader.start == leader.duration)


@inlined
def _may_share(sim: Sim, run: int, load: int, machine: Machine) -> bool:
    """A load that was reported from the floor has just the runs that were reported with it."""
    leader = sim.runs[load]
    if is_actual(sim, run) or is_actual(sim, load):
        return is_past(sim, run) and sim.time_constraints[run].earliest_start == leader.start
    if machine.needs_lot and leader.changeover > 0 and leader.changeover_start < sim.bookings[run].ready:
        return False
    return suits_load(sim, run, load) and materials_ready(sim, run, leader.start)[0] <= leader.start


@jitable
def can_join(sim: Sim, run: int, load: int, machine: Machine, earliest: int) -> bool:
    """Whether the run can go into a booked load. If so, it has the load's times and servers of its own."""
    row, leader = sim.runs[run], sim.runs[load]
    if earliest > leader.start or not _may_share(sim, run, load, machine):
        return False
    row.changeover, row.changeover_start = leader.changeover, leader.changeover_start
    row.start, row.end = leader.start, leader.end
    service, count = sim.services[run], need_count(operation_of(sim, run))
    service.first_pause, service.stop_pause = sim.services[load].first_pause, sim.services[load].stop_pause
    for offset in range(count):
        sim.served[service.first_served + offset] = NONE
    for offset in range(count):
        if not _find_server(sim, run, load, offset):
            return False
    return True


@inlined
def _find_server(sim: Sim, run: int, load: int, offset: int) -> bool:
    """The labour that serves the load comes first, and then whoever is free for all of the load's time."""
    need, slot = sim.needs[operation_of(sim, run).first_need + offset], sim.services[run].first_served + offset
    sim.served[slot] = settled_server(sim, run, offset)
    if sim.served[slot] != NONE:
        return is_past(sim, run) or _is_free_for_load(sim, run, load, sim.served[slot])
    for anyone in range(2):
        for candidate in range(need.first_candidate, need.stop_candidate):
            resource = sim.served[slot] = sim.candidates[candidate]
            is_wanted = may_serve(sim, run, resource) and (anyone == 1 or _extra(sim, run, load, resource) == 0)
            if is_wanted and _is_free_for_load(sim, run, load, resource):
                return True
    return False


@jitable
def _extra(sim: Sim, run: int, load: int, resource: int) -> int:
    """What the run adds to a load's use of a resource. A load uses labour once, but each lot needs its own tool."""
    if sim.resources[resource].is_tool:
        return asked_of(sim, run, resource, WORKING) if is_first_part(sim, run) else 0
    extra = 0
    for phase in range(0 if sim.runs[load].changeover > 0 else WORKING, WORKING + 1):
        extra = max(extra, asked_of(sim, run, resource, phase) - asked_of(sim, load, resource, phase))
    return extra


@jitable
def _is_free_for_load(sim: Sim, run: int, load: int, resource: int) -> bool:
    extra, leader = _extra(sim, run, load, resource), sim.runs[load]
    return extra == 0 or end_of_clash(sim, resource, extra, leader.changeover_start, leader.end) == NONE


@jitable
def claim_in_load(sim: Sim, run: int, load: int) -> None:
    for offset in range(need_count(operation_of(sim, run))):
        resource, is_new = server(sim, run, offset), True
        for earlier in range(offset):
            is_new &= server(sim, run, earlier) != resource
        if is_new and not sim.resources[resource].is_tool:
            claim(sim, resource, sim.runs[load].changeover_start, sim.runs[load].end, _extra(sim, run, load, resource))
    claim_tools(sim, run)
    claim_materials(sim, run)


@inlined
def _is_worth_waiting(sim: Sim, operation: Operation, machine: Machine, size: float, items: int) -> bool:
    """Whether a load of this size and so many items is below the minimum fill while more of its kind is to come."""
    lane = sim.lanes[operation.lane]
    return (
        size < min(sim.numbers[MINIMUM_FILL], 1.0) * machine.load_capacity * (1 - 1e-9)
        and lane.items_begun + items < lane.items
    )


@inlined
def _longest_wait(sim: Sim) -> int:
    return int(min(max(sim.numbers[LONGEST_LOAD_WAIT], 0.0), float(sim.settings[0].last_instant)))


@jitable
def start_of_new_load(sim: Sim, run: int, machine: Machine) -> int:
    """The earliest that the oven rule lets a run inside a segment open a load. It spends half of any longest wait."""
    task, operation = sim.tasks[sim.runs[run].task], operation_of(sim, run)
    items = sim.runs[run].items
    is_fixed = is_pinned(sim, run) or (
        sim.settings[0].lots_are_given and sim.task_constraints[sim.runs[run].task].in_sequence
    )
    if is_fixed or task.head == sim.runs[run].task:
        return 0
    if not _is_worth_waiting(sim, operation, machine, float(operation.size) * items, items):
        return 0
    wait = _longest_wait(sim)
    for link in range(operation.first_predecessor, operation.first_successor):
        source = operation_of(sim, run + sim.links[link] * task.parts)
        wait = min(wait, (source.max_wait - source.min_wait) // 2)
    return sim.bookings[run].ready + wait


@jitable
def _is_partner(sim: Sim, task: int, other: int, machine: int) -> bool:
    same_family = sim.operations[sim.tasks[other].operation].family == sim.operations[sim.tasks[task].operation].family
    return same_family and can_count_on(sim, other, machine)


@jitable
def fills_until(sim: Sim, task: int, machine: int) -> int:
    """Until when the oven rule keeps an oven from starting with this queued lot and those of its family."""
    operation = sim.operations[sim.tasks[task].operation]
    lane, size, items, oldest = sim.lanes[operation.lane], 0.0, 0, NEVER
    if sim.numbers[MINIMUM_FILL] <= 0 or lane.length > _LOTS_CONSIDERED:
        return 0
    for position in range(lane.length):
        other = sim.queue[lane.first_in_queue + position]
        if _is_partner(sim, task, other, machine):
            row = sim.tasks[other]
            size, items = size + float(sim.operations[row.operation].size) * row.items, items + row.items
            oldest = min(oldest, row.joined)
    return oldest + _longest_wait(sim) if _is_worth_waiting(sim, operation, sim.machines[machine], size, items) else 0


@jitable
def longest_of_load(sim: Sim, task: int, position: int, machine: int) -> int:
    """The queue position of the longest lot in the load that the priorities would build on this lot.

    That one opens the load, since no run can join a load that is shorter than itself.
    """
    lane = sim.lanes[sim.operations[sim.tasks[task].operation].lane]
    room, longest, best = sim.machines[machine].load_capacity, NONE, position
    while position != NONE:
        latest = sim.queue[lane.first_in_queue + position]
        row = sim.tasks[latest]
        operation, items = sim.operations[row.operation], sim.runs[row.first_run].items
        room -= operation.size * (row.items if _fits(operation, row.items, room) else items)
        duration = duration_of(sim, row, machine, items, True)
        if duration > longest:
            longest, best = duration, position
        position = _next_member(sim, latest, machine, room)
    return best


@inlined
def _next_member(sim: Sim, latest: int, machine: int, room: int) -> int:
    """The position of the best lot after `latest` that fits into the room."""
    lane, best = sim.lanes[sim.operations[sim.tasks[latest].operation].lane], NONE
    for position in range(min(lane.length, _LOTS_CONSIDERED)):
        task = sim.queue[lane.first_in_queue + position]
        row = sim.tasks[task]
        if row.held or not _fits(sim.operations[row.operation], sim.runs[row.first_run].items, room):
            continue
        may_win = best == NONE or goes_before(sim, task, sim.queue[lane.first_in_queue + best])
        if may_win and goes_before(sim, latest, task) and _is_partner(sim, latest, task, machine):
            best = position
    return best
