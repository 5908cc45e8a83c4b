"""The banker's test: lots that can leave the plant are lifted out of it on trial, and later put back."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.deadlock.escape import can_leave
from kwsp.sim.core.reservations import holder_of
from kwsp.sim.core.state import NONE, RESERVED, Sim
from kwsp.sim.core.tanks import move_shares


@jitable
def clear_some(sim: Sim) -> bool:
    """Lift out lots that can leave, and say whether there were any. Tanks can hold many, so they come second."""
    status = sim.status[0]
    before = status.cleared_count
    status.effort_left -= len(sim.machines)
    for machine in range(len(sim.machines)):
        holder = holder_of(sim, machine)
        if holder != NONE:
            try_to_clear(sim, sim.tasks[holder].lot)
    if status.cleared_count == before:
        status.effort_left -= status.resident_count
        for position in range(status.resident_count):
            try_to_clear(sim, sim.tasks[sim.runs[sim.residents[position]].task].lot)
    return status.cleared_count > before


@inlined
def try_to_clear(sim: Sim, lot: int) -> bool:
    if not sim.lots[lot].cleared and can_leave(sim, lot):
        _lift(sim, lot, True)
        sim.cleared[sim.status[0].cleared_count] = lot
        sim.status[0].cleared_count += 1
    return sim.lots[lot].cleared


@jitable
def is_all_clear(sim: Sim) -> bool:
    for machine in range(len(sim.machines)):
        if holder_of(sim, machine) != NONE:
            return False
    for position in range(sim.status[0].resident_count):
        if not sim.lots[sim.tasks[sim.runs[sim.residents[position]].task].lot].cleared:
            return False
    return True


@jitable
def put_back(sim: Sim, keep: int) -> None:
    """Undo all but the first `keep` liftings."""
    status = sim.status[0]
    while status.cleared_count > keep:
        status.cleared_count -= 1
        _lift(sim, sim.cleared[status.cleared_count], False)


@jitable
def _lift(sim: Sim, lot: int, lifted: bool) -> None:
    """Take the lot off its machines and out of its tanks, or put it back."""
    row = sim.lots[lot]
    row.cleared = lifted
    for task in range(row.first_task, row.stop_task if sim.status[0].share_count > 0 else 0):
        source = sim.tasks[task]
        run = source.first_run + source.started - 1
        while sim.operations[source.operation].blocks and run >= source.first_run and sim.runs[run].unclaimed > 0:
            move_shares(sim, sim.runs[run], RESERVED, -1 if lifted else 1)
            run -= 1
