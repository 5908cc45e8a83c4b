"""Dispatching: each free machine takes the waiting lot of highest priority that it can run."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.booking.heads import can_book
from kwsp.sim.core.claims.admission import can_begin
from kwsp.sim.core.deadlock.guard import is_safe_start, is_worth_testing, note_withheld
from kwsp.sim.core.holding import is_held
from kwsp.sim.core.lookup import item_time, next_working_instant
from kwsp.sim.core.queues import goes_before, is_traced, leave_queue, next_in_heap
from kwsp.sim.core.reservations import hands_over_in_place
from kwsp.sim.core.runs import commit
from kwsp.sim.core.scoring import score
from kwsp.sim.core.state import NONE, TRACED, Group, Lane, Machine, Sim
from kwsp.sim.core.switches import keeps_claims
from kwsp.sim.core.tanks import can_count_on
from kwsp.sim.core.timing import fits_before_fixed_work, is_pinned, set_times, wake_after_downtime


@inlined
def dispatch_group(sim: Sim, group: Group, now: int) -> None:
    for machine in range(group.first_machine, group.stop_machine):
        if not is_idle(sim, sim.machines[machine], now):
            continue
        task = _next_task(sim, group, machine, now)
        if task != NONE:
            commit(sim, task, machine, now)
        elif sim.status[0].outcome == TRACED:
            return


@inlined
def is_idle(sim: Sim, machine: Machine, now: int) -> bool:
    return (machine.run == NONE or _may_hand_over(sim, machine)) and now >= machine.available_from


@inlined
def _may_hand_over(sim: Sim, machine: Machine) -> bool:
    if not machine.blocked or sim.runs[machine.run].untaken != 1:
        return False
    return sim.technologies[sim.lots[sim.tasks[machine.task].lot].technology].revisits_group


@inlined
def _next_task(sim: Sim, group: Group, machine: int, now: int) -> int:
    """The rest of the lot that the machine has begun; else its next task fixed in sequence; else the best queued."""
    machine_row = sim.machines[machine]
    if machine_row.task != NONE and sim.tasks[machine_row.task].started < sim.tasks[machine_row.task].parts:
        return machine_row.task if not machine_row.blocked and _can_go_on(sim, machine_row.task, machine, now) else NONE
    if machine_row.next_in_sequence != NONE and _can_go_on(sim, machine_row.next_in_sequence, machine, now):
        task = machine_row.next_in_sequence
        machine_row.next_in_sequence = sim.task_constraints[task].next_in_sequence
        return task
    if group.queued_for_any + machine_row.queued_for_it == 0 or not is_up(sim, machine, now):
        return NONE
    lane = sim.lanes[group.first_lane]
    position = best_position(sim, group, lane, machine, now)
    if position == NONE:
        return NONE
    task = sim.queue[lane.first_in_queue + position]
    if is_traced(sim, task, machine):
        return NONE
    take_from_queue(sim, task, position, machine)
    return task


@inlined
def take_from_queue(sim: Sim, task: int, position: int, machine: int) -> None:
    operation = sim.operations[sim.tasks[task].operation]
    if sim.settings[0].guarded and sim.tasks[task].needs_look_ahead:
        is_safe_start(sim, task, machine, True)
    leave_queue(sim, sim.groups[operation.group], sim.lanes[operation.lane], position)


@inlined
def is_up(sim: Sim, machine: int, now: int) -> bool:
    if next_working_instant(sim, sim.machines[machine], now) == now:
        return True
    wake_after_downtime(sim, machine, now)
    return False


@jitable
def _can_go_on(sim: Sim, task: int, machine: int, now: int) -> bool:
    """Whether a task that has its machine can start its next part. That takes no new room, so it is always safe."""
    run, machine_row = sim.tasks[task].first_run + sim.tasks[task].started, sim.machines[machine]
    if sim.runs[run].missing > 0 or (machine_row.blocked and not hands_over_in_place(sim, machine_row.task, task)):
        return False
    return (is_pinned(sim, run) or is_up(sim, machine, now)) and set_times(sim, task, machine, now)


@inlined
def best_position(sim: Sim, group: Group, lane: Lane, machine: int, now: int) -> int:
    """The place in a lane of the best lot that the machine may take, or NONE."""
    first, sim.status[0].entries_refused = lane.first_in_queue, 0
    is_ranked = group.keeps_heap or (group.is_sum and group.queue_length == 1)
    top = 0 if is_ranked else _rescore(sim, group, lane, machine, now)
    if top == NONE or _admits(sim, sim.queue[first + top], machine, now):
        return top
    return _best_of_the_rest(sim, group, lane, machine, top, now)


@jitable
def _best_of_the_rest(sim: Sim, group: Group, lane: Lane, machine: int, refused: int, now: int) -> int:
    """The best admitted lot but the refused one. A heap is not searched below an admitted or a beaten lot."""
    first, best, position = lane.first_in_queue, NONE, 0
    while 0 <= position < lane.length and sim.status[0].tries_left > 0:
        task = sim.queue[first + position]
        may_win = best == NONE or goes_before(sim, task, sim.queue[first + best])
        if may_win and position != refused and is_worth_testing(sim, task) and _admits(sim, task, machine, now):
            best, may_win = position, False
        position = next_in_heap(position, lane.length, may_win) if group.keeps_heap else position + 1
    return best


@jitable
def _rescore(sim: Sim, group: Group, lane: Lane, machine: int, now: int) -> int:
    """Score the lots that this machine could run, and return the position of the best."""
    first, best = lane.first_in_queue, NONE
    for position in range(lane.length):
        task = sim.queue[first + position]
        if is_eligible(sim, task, machine):
            sim.tasks[task].priority = score(sim, group, task, machine, now)
            if best == NONE or goes_before(sim, task, sim.queue[first + best]):
                best = position
    return best


@inlined
def is_eligible(sim: Sim, task: int, machine: int) -> bool:
    row = sim.tasks[task]
    if row.machine != NONE:
        return row.machine == machine
    return item_time(sim, sim.operations[row.operation], machine) != NONE


@jitable
def _admits(sim: Sim, task: int, machine: int, now: int) -> bool:
    """Whether the machine may take this lot from the queue. If so, the times of its first run are set."""
    row, machine_row = sim.tasks[task], sim.machines[machine]
    if not is_eligible(sim, task, machine) or (row.parts > 1 and not can_count_on(sim, task, machine)):
        return False
    if machine_row.blocked and not hands_over_in_place(sim, machine_row.task, task):
        return False
    if is_held(sim, sim.groups[machine_row.group], task, machine, now):
        return False
    if keeps_claims(sim) and row.head != NONE:
        return can_book(sim, task, machine, now)
    if not (can_begin(sim, task, machine, now) if keeps_claims(sim) else set_times(sim, task, machine, now)):
        return False
    if machine_row.next_in_sequence != NONE and not fits_before_fixed_work(sim, task, machine):
        return False
    if not sim.settings[0].guarded or is_safe_start(sim, task, machine, False):
        return True
    row.withheld = True
    note_withheld(sim, machine_row.group)
    return False
