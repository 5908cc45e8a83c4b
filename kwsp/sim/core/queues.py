"""A group's queue: a heap where priorities never change rank, and otherwise a plain list."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.events import put_on_agenda
from kwsp.sim.core.scoring import score
from kwsp.sim.core.state import NONE, Group, Sim, Task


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
    row = sim.tasks[task]
    group_index = sim.operations[row.operation].group
    group = sim.groups[group_index]
    put_on_agenda(sim, group_index)
    if run != row.first_run or (sim.settings[0].lots_are_given and sim.task_constraints[task].in_sequence):
        return
    row.joined = now
    sim.queue[group.first_in_queue + group.queue_length] = task
    _count(sim, group, row, 1)
    if group.keeps_heap:
        # The clock adds the same to every lot in this queue, so all are scored as at time 0.
        row.priority = score(sim, group, task, group.first_machine, 0)
        _rise(sim, group.first_in_queue, group.queue_length - 1, task)


@inlined
def leave_queue(sim: Sim, group: Group, position: int) -> None:
    first = group.first_in_queue
    _count(sim, group, sim.tasks[sim.queue[first + position]], -1)
    if position == group.queue_length:
        return
    last = sim.queue[first + group.queue_length]
    if not group.keeps_heap:
        sim.queue[first + position] = last
        return
    child = 2 * position + 1
    while child < group.queue_length:
        if child + 1 < group.queue_length:
            child += goes_before(sim, sim.queue[first + child + 1], sim.queue[first + child])
        sim.queue[first + position] = sim.queue[first + child]
        position, child = child, 2 * child + 1
    _rise(sim, first, position, last)


@inlined
def _count(sim: Sim, group: Group, task: Task, change: int) -> None:
    operation = sim.operations[task.operation]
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
