"""The life of a run: it is decided, takes its inputs, ends, and leaves its machine."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.deadlock.guard import reconsider_withheld
from kwsp.sim.core.events import (
    END,
    START,
    WAKE,
    add_decision,
    add_event,
    give_up,
    invite_unloading,
    put_on_agenda,
    run_code,
)
from kwsp.sim.core.holding import reconsider_held
from kwsp.sim.core.links import count_placed, name_prompt_start, open_later_orders
from kwsp.sim.core.queues import note_ready
from kwsp.sim.core.reservations import is_stored, reserve_start
from kwsp.sim.core.state import (
    ACTUAL,
    FOR_CHANGEOVER,
    FOR_HOLD,
    FOR_MACHINE,
    FOR_PLAN,
    FOR_SAFETY,
    FOR_WORKING_TIME,
    NO_WAIT,
    NONE,
    OUT_OF_TIME,
    Machine,
    Run,
    Sim,
)
from kwsp.sim.core.switches import has_waits, may_put_off
from kwsp.sim.core.tanks import move_shares
from kwsp.sim.core.timing import is_actual


@inlined
def commit(sim: Sim, task: int, machine: int, now: int) -> None:
    """Give the machine the task's next part, at the times that `set_times` wrote."""
    row, machine_row, status = sim.tasks[task], sim.machines[machine], sim.status[0]
    operation, index = sim.operations[row.operation], row.first_run + row.started
    run = sim.runs[index]
    run.waited_for, run.sequence = _reason_for_wait(sim, run, machine_row, now), status.started_count
    row.withheld = row.held = False
    reserve_start(sim, task, machine)
    machine_row.run, machine_row.blocked = index, False
    machine_row.family, machine_row.last_end = operation.family, max(machine_row.last_end, run.end)
    machine_row.processed += run.duration
    status.started_count += 1
    status.changeover_total += run.changeover
    count_placed(sim, run)
    if has_waits(sim):
        open_later_orders(sim, sim.orders[row.order])
        if run.waited_for == NO_WAIT:
            name_prompt_start(sim, index)
    if run.end > sim.settings[0].last_instant:
        give_up(sim, OUT_OF_TIME, task)
    if operation.frees_room and run.start > now:
        add_event(sim, run.start, machine, START)
    else:
        start_run(sim, machine, now)
    if operation.group == sim.settings[0].campaign_group:
        note_batch_started(sim, task, machine_row)
    note_move(sim)
    status.holds_lifted = False
    if status.holding:
        reconsider_held(sim)


@inlined
def note_move(sim: Sim) -> None:
    sim.status[0].thorough = False
    if sim.status[0].withholding:
        reconsider_withheld(sim)


@inlined
def note_batch_started(sim: Sim, task: int, line: Machine) -> None:
    lot = sim.lots[sim.tasks[task].lot]
    if task - lot.first_task == sim.technologies[lot.technology].campaign_offset:
        line.batches_waiting -= 1
        sim.status[0].lines_may_pull = True


@inlined
def _reason_for_wait(sim: Sim, run: Run, machine: Machine, now: int) -> int:
    if run.start == run.ready:
        return NO_WAIT
    if sim.tasks[run.task].held:
        return FOR_HOLD
    if sim.tasks[run.task].withheld:
        return FOR_SAFETY
    if now > run.ready and (machine.empty_since > run.ready or machine.blocked):
        return FOR_MACHINE if machine.task != NONE or machine.was_booked else FOR_WORKING_TIME
    if now == run.ready and run.changeover > 0:
        return FOR_CHANGEOVER
    return FOR_PLAN if sim.settings[0].lots_are_given and machine.wake_at < run.ready else FOR_WORKING_TIME


@inlined
def start_run(sim: Sim, machine: int, now: int) -> None:
    index = sim.machines[machine].run
    if sim.operations[sim.tasks[sim.runs[index].task].operation].frees_room:
        _take_inputs(sim, index, now)
    add_event(sim, sim.runs[index].end, machine, END)


@jitable
def _take_inputs(sim: Sim, run: int, now: int) -> None:
    task = sim.tasks[sim.runs[run].task]
    operation = sim.operations[task.operation]
    for link in range(operation.first_predecessor, operation.first_successor):
        index = run + sim.links[link] * task.parts
        source = sim.runs[index]
        maker = sim.tasks[source.task]
        if not sim.operations[maker.operation].blocks:
            continue
        source.untaken -= 1
        if source.untaken > 0:
            if not is_stored(source):
                _draw_on(sim, source, maker.machine, now)
        elif is_stored(source):
            _take_from_tanks(sim, source, now)
        else:
            vacate(sim, maker.machine, index, now)


@inlined
def _draw_on(sim: Sim, run: Run, machine: int, now: int) -> None:
    """Output stays on its machine for the rest of an instant in which a successor has drawn on it there."""
    if run.drawn_on_at != now:
        add_event(sim, now + 1, machine, WAKE)
    run.drawn_on_at = now
    # Its last successor may now take it over on the same machine.
    put_on_agenda(sim, sim.machines[machine].group)


@inlined
def _take_from_tanks(sim: Sim, run: Run, now: int) -> None:
    status, maker = sim.status[0], sim.machines[sim.tasks[run.task].machine]
    move_shares(sim, run, ACTUAL, -1)
    status.resident_count -= 1
    sim.residents[run.resident_slot] = sim.residents[status.resident_count]
    sim.runs[sim.residents[run.resident_slot]].resident_slot = run.resident_slot
    invite_unloading(sim, maker.group)
    if run.leave == now and maker.run == NONE and not maker.was_booked and _is_latest_on(sim, run, maker):
        run.stop_share = run.first_share  # Nothing used the machine meanwhile: it was a direct hand-over.


@inlined
def _is_latest_on(sim: Sim, run: Run, machine: Machine) -> bool:
    latest = sim.tasks[machine.task]
    return sim.runs[latest.first_run + latest.started - 1].sequence == run.sequence


@inlined
def vacate(sim: Sim, machine: int, run: int, now: int) -> None:
    machine_row = sim.machines[machine]
    sim.runs[run].leave = now
    if machine_row.run == run:
        machine_row.run, machine_row.blocked, machine_row.empty_since = NONE, False, now
        put_on_agenda(sim, machine_row.group)


@inlined
def end_run(sim: Sim, machine: int, now: int) -> None:
    machine_row = sim.machines[machine]
    index = machine_row.run
    task = sim.tasks[sim.runs[index].task]
    operation = sim.operations[task.operation]
    for link in range(operation.first_successor, operation.stop_successor):
        successor = index + sim.links[link] * task.parts
        if may_put_off(sim):
            wait = 0 if operation.min_wait == 0 or is_actual(sim, successor) else operation.min_wait
            sim.runs[successor].ready = max(sim.runs[successor].ready, now + wait)
        else:
            sim.runs[successor].ready = now
        supply(sim, successor, now)
    if machine_row.group == sim.settings[0].campaign_group:
        sim.status[0].lines_may_pull = True
    if not operation.blocks:
        vacate(sim, machine, index, now)
        return
    machine_row.blocked = True
    invite_unloading(sim, machine_row.group)
    if len(sim.time_constraints) > 0 and sim.time_constraints[index].earliest_leave > now:
        add_event(sim, sim.time_constraints[index].earliest_leave, machine, WAKE)


@inlined
def supply(sim: Sim, run: int, now: int) -> None:
    """One of the things that the run waits for has come."""
    row = sim.runs[run]
    row.missing -= 1
    if may_put_off(sim) and row.missing == 0 and row.ready > now:
        row.missing = 1
        add_decision(sim, row.ready, run_code(sim, run))
    elif row.missing == 0:
        note_ready(sim, run, now)
