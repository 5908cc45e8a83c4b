"""Whether a machine can begin a run now, with the people, tools and materials that are left."""

from kwsp.jit import inlined, jitable, optional
from kwsp.sim.core.booking.nodes import adjust_changeover, fits_before, free_after, is_ambiguous
from kwsp.sim.core.claims.profiles import keep_claims, spare
from kwsp.sim.core.claims.reasons import supply_awaited
from kwsp.sim.core.claims.serving import claim_supplies, serve
from kwsp.sim.core.claims.stocks import count_begun, stocks_suffice
from kwsp.sim.core.deadlock.guard import note_withheld
from kwsp.sim.core.events import retry_at
from kwsp.sim.core.lookup import changeover_time, next_working_instant
from kwsp.sim.core.runs import commit
from kwsp.sim.core.state import NEVER, NO_WAIT, NONE, Machine, Operation, Run, Sim
from kwsp.sim.core.timing import duration_of

# What a refusal takes from Status.tries_left
QUICK_TRY, FULL_TRY = 1, 8


@jitable
def refuse(sim: Sim, machine: int, until: int, effort: int) -> bool:
    """Have the machine look again at a time or, if that is NEVER, after every move. Always False."""
    sim.status[0].tries_left -= effort
    if until != NEVER:
        retry_at(sim, machine, until)
    if until > sim.settings[0].last_instant or sim.status[0].tries_left <= 0:
        note_withheld(sim, sim.machines[machine].group)
    return False


@jitable
def unstaffed_until(sim: Sim, operation: Operation, now: int) -> int:
    """`now` if each need of the operation's runs could be met, and otherwise a time before which one cannot."""
    for index in range(operation.first_need, operation.stop_need):
        need, soonest = sim.needs[index], NEVER
        for candidate in range(need.first_candidate, need.stop_candidate):
            free, until = spare(sim, sim.candidates[candidate], now)
            soonest = now if free >= need.run_amount or need.run_amount == 0 else min(soonest, until)
            if soonest == now:
                break
        if soonest > now:
            return soonest
    return now


@optional
def can_begin(sim: Sim, task: int, machine: int, now: int) -> bool:
    """Whether the task's next part can begin without waiting for supplies. If so, its times are set."""
    row, machine_row = sim.tasks[task], sim.machines[machine]
    operation, index, booked = sim.operations[row.operation], row.first_run + row.started, machine_row.first_booking
    run = sim.runs[index]
    # Work of uncertain length cannot promise to be gone in time.
    if booked != NONE and (row.parts > 1 or operation.blocks):
        return refuse(sim, machine, free_after(sim, booked), QUICK_TRY)
    run.duration = duration_of(sim, row, machine, run.items, row.started == 0)
    run.changeover = changeover_time(sim, machine_row, machine_row.family, operation.family) if row.started == 0 else 0
    earliest = now + 1 if is_ambiguous(sim, index, machine_row.latest_run, now) else now
    if not serve(sim, index, machine_row, _free_at(machine_row, run), earliest):
        return refuse(sim, machine, NEVER, FULL_TRY)
    if operation.takes_intermediate and run.start > now:
        note_withheld(sim, machine_row.group)
    # Once all is there, a changeover is placed back. Until then the supplies stay open to lots of higher priority.
    if run.start > next_working_instant(sim, machine_row, max(now, sim.status[0].set_up_at)):
        return refuse(sim, machine, run.start, FULL_TRY)
    if run.changeover_start > now:
        return refuse(sim, machine, run.changeover_start, FULL_TRY)
    if booked != NONE and not fits_before(sim, index, booked):
        return refuse(sim, machine, free_after(sim, booked), FULL_TRY)
    if row.started == 0 and _may_outlast(sim, task, machine):
        return refuse(sim, machine, NEVER, FULL_TRY)
    return not operation.takes_intermediate or _leaves_enough(sim, index) or refuse(sim, machine, NEVER, FULL_TRY)


@inlined
def _free_at(machine: Machine, run: Run) -> int:
    return max(machine.empty_since, run.ready if machine.needs_lot else 0)


@inlined
def _may_outlast(sim: Sim, task: int, machine: int) -> bool:
    """Whether the later parts of a lot could not be done before the machine closes."""
    row = sim.tasks[task]
    first = sim.runs[row.first_run]
    later_parts = duration_of(sim, row, machine, row.items - first.items, False) if row.parts > 1 else 0
    return first.end + later_parts > sim.machines[machine].available_until


@inlined
def _leaves_enough(sim: Sim, run: int) -> bool:
    count_begun(sim, run, 1)
    suffice = stocks_suffice(sim)
    count_begun(sim, run, -1)
    return suffice


@jitable
def begin(sim: Sim, task: int, machine: int, now: int) -> None:
    """Begin the task's next part at the times that `can_begin` has just set."""
    machine_row, index = sim.machines[machine], sim.tasks[task].first_run + sim.tasks[task].started
    run = sim.runs[index]
    reason = supply_awaited(sim, index, machine_row, _free_at(machine_row, run), run.ready)
    claim_supplies(sim, index, machine_row)
    count_begun(sim, index, 1)
    if machine_row.first_booking != NONE:
        adjust_changeover(sim, index, machine_row.first_booking)
    keep_claims(sim)
    machine_row.latest_run = index
    commit(sim, task, machine, now)
    run.waited_for = run.waited_for if reason == NO_WAIT else reason
