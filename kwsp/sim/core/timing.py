"""When a run would change over, start and end if a machine took it now."""

from kwsp.jit import inlined, jitable
from kwsp.model.limits import END_OF_TIME
from kwsp.sim.core.events import WAKE, add_event
from kwsp.sim.core.lookup import (
    after_working,
    before_working,
    changeover_time,
    next_working_instant,
    span_after,
    work_time,
    worked_by,
)
from kwsp.sim.core.state import NEVER, NONE, Machine, Run, Sim, Task


@inlined
def is_pinned(sim: Sim, run: int) -> bool:
    return len(sim.time_constraints) > 0 and sim.time_constraints[run].pinned


@inlined
def is_actual(sim: Sim, run: int) -> bool:
    return len(sim.time_constraints) > 0 and sim.time_constraints[run].actual


@inlined
def is_past(sim: Sim, run: int) -> bool:
    """Whether the run began before the partial schedule's `now`."""
    if not is_pinned(sim, run):
        return False
    return sim.time_constraints[run].actual or sim.time_constraints[run].earliest_start < sim.settings[0].frozen_until


@jitable
def set_actual_times(sim: Sim, run: int, machine: Machine) -> None:
    """Give a run the times that were reported. Its duration is the working time between them."""
    row, given = sim.runs[run], sim.time_constraints[run]
    row.changeover_start, row.start, row.end = given.changeover_start, given.earliest_start, given.actual_end
    row.duration = worked_by(sim, machine, row.end) - worked_by(sim, machine, row.start)
    for index in range(given.first_pause, given.stop_pause):
        begin, end = max(sim.given_pauses[index].begin, row.start), min(sim.given_pauses[index].end, row.end)
        row.duration -= max(worked_by(sim, machine, end) - worked_by(sim, machine, begin), 0)


@inlined
def _duration(sim: Sim, task: Task, machine: int, items: int, is_first_part: bool) -> int:
    duration = work_time(sim, sim.operations[task.operation], machine, items, is_first_part)
    factor = sim.steps[task.step].time_factor
    return duration if factor == 1 else int(min(duration * factor + 0.5, float(END_OF_TIME)))


@jitable
def duration_of(sim: Sim, task: Task, machine: int, items: int, is_first_part: bool) -> int:
    """How long so many of the task's items take on the machine, with its time factor. A load always takes time."""
    return max(_duration(sim, task, machine, items, is_first_part), min(sim.machines[machine].load_capacity, 1))


@inlined
def set_times(sim: Sim, task: int, machine: int, now: int) -> bool:
    """Write the times of the task's next part into its run, and say whether the machine's calendar allows them."""
    row, machine_row = sim.tasks[task], sim.machines[machine]
    operation, index = sim.operations[row.operation], row.first_run + row.started
    run = sim.runs[index]
    run.duration, run.changeover = _duration(sim, row, machine, run.items, row.started == 0), 0
    if row.started == 0:
        run.changeover = changeover_time(sim, machine_row, machine_row.family, operation.family)
    if is_actual(sim, index):
        set_actual_times(sim, index, machine_row)
        return run.start == now
    run.changeover_start = run.start = now
    run.end = now + run.duration
    if run.changeover == 0 and run.duration > 0 and machine_row.first_span == machine_row.stop_span:
        if machine_row.available_until == NEVER:
            return True
    else:
        _place_in_calendar(sim, index, machine_row, now)
        if not operation.pausable and run.end - run.start != run.duration:
            wake_after_downtime(sim, machine, now)
            return False
    later_parts = work_time(sim, operation, machine, row.items - run.items, False) if row.started == 0 else 0
    return after_working(sim, machine_row, run.end, later_parts) <= machine_row.available_until


@jitable
def _place_in_calendar(sim: Sim, index: int, machine: Machine, now: int) -> None:
    run, pinned = sim.runs[index], is_pinned(sim, index)
    begin = max(machine.empty_since, run.ready if machine.needs_lot else 0)
    frozen_until = sim.settings[0].frozen_until
    begin = max(begin, min(frozen_until, sim.time_constraints[index].changeover_start) if pinned else frozen_until)
    run.start = max(now, after_working(sim, machine, begin, run.changeover))
    if not pinned or run.start > sim.time_constraints[index].earliest_start:
        run.start += _would_be_ambiguous(sim, run, machine)
        run.start = next_working_instant(sim, machine, run.start)
    run.changeover_start = before_working(sim, machine, run.start, run.changeover)
    run.end = after_working(sim, machine, run.start, run.duration)
    if pinned and begin <= sim.time_constraints[index].changeover_start < run.changeover_start:
        run.changeover_start = sim.time_constraints[index].changeover_start


@inlined
def _would_be_ambiguous(sim: Sim, run: Run, machine: Machine) -> bool:
    """Times alone cannot tell the order of instant runs of two lots, once one of the lots has several parts."""
    if run.duration > 0 or machine.task == NONE:
        return False
    before = sim.tasks[machine.task]
    if machine.task == run.task or before.parts == 1:
        return False
    return sim.runs[before.first_run + before.parts - 1].start == run.start


@jitable
def wake_after_downtime(sim: Sim, machine: int, now: int) -> None:
    machine_row = sim.machines[machine]
    span = span_after(sim, machine_row, now)
    if span < machine_row.stop_span and machine_row.wake_at != sim.spans[span].end:
        machine_row.wake_at = sim.spans[span].end
        add_event(sim, machine_row.wake_at, machine, WAKE)


@jitable
def fits_before_fixed_work(sim: Sim, task: int, machine: int) -> bool:
    """Whether the lot is sure to be gone, and the machine changed over, before the machine's next pinned run."""
    row, machine_row = sim.tasks[task], sim.machines[machine]
    operation, fixed = sim.operations[row.operation], sim.tasks[machine_row.next_in_sequence]
    if row.parts > 1 or operation.blocks or not is_pinned(sim, fixed.first_run):
        return False
    given = sim.time_constraints[fixed.first_run]
    changeover = changeover_time(sim, machine_row, operation.family, sim.operations[fixed.operation].family)
    free_at = max(sim.runs[row.first_run].end, given.changeover_start if machine_row.needs_lot else 0)
    under_way = given.changeover_start < sim.settings[0].frozen_until
    return not under_way and after_working(sim, machine_row, free_at, changeover) <= given.earliest_start
