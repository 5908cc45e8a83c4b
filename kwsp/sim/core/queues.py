"""A group's queue. Each of its lanes is a heap where priorities never change rank, and otherwise a plain list."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.events import give_up, put_on_agenda
from kwsp.sim.core.scoring import score
from kwsp.sim.core.state import FIXED, NONE, TRACED, Group, Lane, Sim, Task
from kwsp.sim.core.switches import keeps_claims


@inlined
def ranks_never_change(sim: Sim, group: Group) -> bool:
    rule = sim.rules[group.rule]
    for index in range(rule.first_term, rule.stop_term if group.is_sum else 0):
        term = sim.terms[index]
        if sim.numbers[term.weight_slot] != 0 and (
            term.changes or (term.depends_on_machine and group.has_uneven_times)
        ):
            return False
    return group.is_sum


@inlined
def goes_before(sim: Sim, task: int, other: int) -> bool:
    """Higher priority first; then the one that joined the queue first; then file order."""
    one, two = sim.tasks[task], sim.tasks[other]
    if one.priority != two.priority:
        return one.priority > two.priority
    if one.joined != two.joined:
        return one.joined < two.joined
    return one.order < two.order if one.order != two.order else task < other


@jitable
def note_ready(sim: Sim, run: int, now: int) -> None:
    """Queue a lot whose first part is ready. Later parts and tasks fixed in sequence have their machine already."""
    task = sim.runs[run].task
    if keeps_claims(sim) and sim.tasks[task].head != NONE:
        task = _head_if_ready(sim, sim.tasks[task].head)
        if task == NONE:
            return
        run = sim.tasks[task].first_run
    row = sim.tasks[task]
    operation = sim.operations[row.operation]
    group, lane = sim.groups[operation.group], sim.lanes[operation.lane]
    put_on_agenda(sim, operation.group)
    if run != row.first_run or (sim.settings[0].lots_are_given and sim.task_constraints[task].in_sequence):
        return
    row.joined = now
    sim.queue[lane.first_in_queue + lane.length] = task
    _count(sim, group, lane, row, 1)
    if group.keeps_heap:
        # The clock adds the same to every lot in this queue, so all are scored as at time 0.
        row.priority = score(sim, group, task, group.first_machine, 0)
        _rise(sim, lane.first_in_queue, lane.length - 1, task)


@inlined
def _head_if_ready(sim: Sim, head: int) -> int:
    """Count one more run of a segment that has its inputs from outside. NONE unless that was the last."""
    if head == FIXED:
        return NONE
    booking = sim.bookings[sim.tasks[head].first_run]
    booking.inputs_awaited -= 1
    return head if booking.inputs_awaited == 0 else NONE


@inlined
def is_traced(sim: Sim, task: int, machine: int) -> bool:
    """Stop the simulation if this is the choice that is to be explained."""
    if task != sim.settings[0].traced_task or sim.status[0].attempt != sim.settings[0].traced_attempt:
        return False
    sim.status[0].culprit_machine = machine
    give_up(sim, TRACED, task)
    return True


@inlined
def leave_queue(sim: Sim, group: Group, lane: Lane, position: int) -> None:
    first = lane.first_in_queue
    group.task_before_latest, group.latest_task = group.latest_task, sim.queue[first + position]
    _count(sim, group, lane, sim.tasks[group.latest_task], -1)
    if position == lane.length:
        return
    last = sim.queue[first + lane.length]
    if not group.keeps_heap:
        sim.queue[first + position] = last
        return
    child = 2 * position + 1
    while child < lane.length:
        if child + 1 < lane.length:
            child += goes_before(sim, sim.queue[first + child + 1], sim.queue[first + child])
        sim.queue[first + position] = sim.queue[first + child]
        position, child = child, 2 * child + 1
    _rise(sim, first, position, last)


@inlined
def _count(sim: Sim, group: Group, lane: Lane, task: Task, change: int) -> None:
    operation = sim.operations[task.operation]
    lane.length += change
    group.queue_length += change
    group.queued_work += change * task.work
    group.queued_for_any += change if operation.time != NONE else 0
    for option in range(operation.first_option, operation.stop_option):
        sim.machines[sim.options[option].machine].queued_for_it += change


@inlined
def next_in_heap(position: int, length: int, descends: bool) -> int:
    """Depth first: the first child, or else the next sibling of this position or of one above it. NONE at the end."""
    if descends and 2 * position + 1 < length:
        return 2 * position + 1
    while position > 0 and (position % 2 == 0 or position + 1 == length):
        position = (position - 1) >> 1
    return position + 1 if position > 0 else NONE


@inlined
def _rise(sim: Sim, first: int, position: int, task: int) -> None:
    while position > 0 and goes_before(sim, task, sim.queue[first + ((position - 1) >> 1)]):
        sim.queue[first + position] = sim.queue[first + ((position - 1) >> 1)]
        position = (position - 1) >> 1
    sim.queue[first + position] = task
