"""Dispatching: each free machine takes the waiting lot of highest priority that it can run."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.deadlock.guard import is_safe_start, is_worth_testing, note_withheld
from kwsp.sim.core.events import give_up
from kwsp.sim.core.holding import is_held
from kwsp.sim.core.lookup import item_time, next_working_instant
from kwsp.sim.core.queues import goes_before, leave_queue, next_in_heap
from kwsp.sim.core.reservations import hands_over_in_place
from kwsp.sim.core.runs import commit
from kwsp.sim.core.scoring import score
from kwsp.sim.core.state import NONE, TRACED, Group, Machine, Sim
from kwsp.sim.core.tanks import can_count_on
from kwsp.sim.core.timing import fits_before_fixed_work, is_pinned, set_times, wake_after_downtime


@inlined
def dispatch_group(sim: Sim, group: Group, now: int) -> None:
    for machine in range(group.first_machine, group.stop_machine):
        machine_row = sim.machines[machine]
        if (machine_row.run != NONE and not _may_hand_over(sim, machine_row)) or now < machine_row.available_from:
            continue
        task = _next_task(sim, group, machine, now)
        if task != NONE:
            commit(sim, task, machine, now)
        elif sim.status[0].outcome == TRACED:
            return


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
    if group.queued_for_any + machine_row.queued_for_it == 0 or not _is_up(sim, machine, now):
        return NONE
    position = _best_position(sim, group, machine, now)
    if position == NONE:
        return NONE
    task = sim.queue[group.first_in_queue + position]
    if task == sim.settings[0].traced_task and sim.status[0].attempt == sim.settings[0].traced_attempt:
        sim.status[0].culprit_machine = machine
        give_up(sim, TRACED, task)
        return NONE
    if sim.settings[0].guarded and sim.tasks[task].needs_look_ahead:
        is_safe_start(sim, task, machine, True)
    leave_queue(sim, group, position)
    group.task_before_latest, group.latest_task = group.latest_task, task
    return task


@inlined
def _is_up(sim: Sim, machine: int, now: int) -> bool:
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
    return (is_pinned(sim, run) or _is_up(sim, machine, now)) and set_times(sim, task, machine, now)


@inlined
def _best_position(sim: Sim, group: Group, machine: int, now: int) -> int:
    first, sim.status[0].entries_refused = group.first_in_queue, 0
    top = 0 if group.keeps_heap or (group.is_sum and group.queue_length == 1) else _rescore(sim, group, machine, now)
    if top == NONE or _admits(sim, sim.queue[first + top], machine, now):
        return top
    return _best_of_the_rest(sim, group, machine, top, now)


@jitable
def _best_of_the_rest(sim: Sim, group: Group, machine: int, refused: int, now: int) -> int:
    """The best admitted lot but the refused one. A heap is not searched below an admitted or a beaten lot."""
    first, best, position = group.first_in_queue, NONE, 0
    while 0 <= position < group.queue_length:
        task = sim.queue[first + position]
        may_win = best == NONE or goes_before(sim, task, sim.queue[first + best])
        if may_win and position != refused and is_worth_testing(sim, task) and _admits(sim, task, machine, now):
            best, may_win = position, False
        position = next_in_heap(position, group.queue_length, may_win) if group.keeps_heap else position + 1
    return best


@jitable
def _rescore(sim: Sim, group: Group, machine: int, now: int) -> int:
    """Score the lots that this machine could run, and return the position of the best."""
    first, best = group.first_in_queue, NONE
    for position in range(group.queue_length):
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
    if is_held(sim, sim.groups[machine_row.group], task, machine, now) or not set_times(sim, task, machine, now):
        return False
    if machine_row.next_in_sequence != NONE and not fits_before_fixed_work(sim, task, machine):
        return False
    if not sim.settings[0].guarded or is_safe_start(sim, task, machine, False):
        return True
    row.withheld = True
    note_withheld(sim, machine_row.group)
    return False
