"""Deadlock avoidance, after the banker's algorithm: a move is safe if the lots can then leave one by one.

The plant was safe before the move. So it is enough that the lot which moved can leave, after any others that can:
those that remain then have at least the room that they had before.
"""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.escape import can_leave
from kwsp.sim.core.events import invite_unloading, put_on_agenda
from kwsp.sim.core.promises import holder_of, promise_start, revoke_start
from kwsp.sim.core.state import EMPTY_PLANT, NONE, PROMISED, Sim
from kwsp.sim.core.tanks import move_shares


@jitable
def is_safe_start(sim: Sim, task: int, machine: int) -> bool:
    former_task, former_machine = sim.machines[machine].task, sim.tasks[task].machine
    promise_start(sim, task, machine)
    safe = is_safe(sim, sim.tasks[task].lot)
    revoke_start(sim, task, former_task, former_machine)
    return safe


@jitable
def is_safe(sim: Sim, mover: int) -> bool:
    status = sim.status[0]
    safe = can_leave(sim, mover)
    while not safe and _clear_others(sim, mover):
        safe = can_leave(sim, mover)
    for position in range(status.cleared_count):
        _lift(sim, sim.cleared[position], False)
    status.cleared_count = 0
    return safe


@jitable
def _clear_others(sim: Sim, mover: int) -> bool:
    """Lift out the lots that can leave, and say whether there were any. Tanks can hold many, so they come second."""
    status = sim.status[0]
    before = status.cleared_count
    for machine in range(len(sim.machines)):
        holder = holder_of(sim, machine)
        if holder != NONE:
            _clear(sim, sim.tasks[holder].lot, mover)
    if status.cleared_count == before:
        for position in range(status.resident_count):
            _clear(sim, sim.tasks[sim.runs[sim.residents[position]].task].lot, mover)
    return status.cleared_count > before


@inlined
def _clear(sim: Sim, lot: int, mover: int) -> None:
    if lot != mover and not sim.lots[lot].cleared and can_leave(sim, lot):
        _lift(sim, lot, True)
        sim.cleared[sim.status[0].cleared_count] = lot
        sim.status[0].cleared_count += 1


@inlined
def _lift(sim: Sim, lot: int, lifted: bool) -> None:
    """Take the lot off its machines and out of its tanks, or put it back."""
    row = sim.lots[lot]
    row.cleared = lifted
    if sim.status[0].resident_count == 0:
        return
    for task in range(row.first_task, row.stop_task):
        source = sim.tasks[task]
        run = source.first_run + source.started - 1
        while sim.operations[source.operation].blocks and run >= source.first_run and sim.runs[run].unclaimed > 0:
            move_shares(sim, sim.runs[run], PROMISED, -1 if lifted else 1)
            run -= 1


@jitable
def passes_empty_plant(sim: Sim, lot: int) -> bool:
    status = sim.status[0]
    thorough, avoids_closing = status.thorough, status.avoids_closing
    status.tank_layer, status.thorough, status.avoids_closing = EMPTY_PLANT, True, False
    passes = can_leave(sim, lot)
    status.tank_layer, status.thorough, status.avoids_closing = PROMISED, thorough, avoids_closing
    return passes


@inlined
def note_withheld(sim: Sim, group: int) -> None:
    sim.groups[group].withheld = sim.status[0].withholding = True


@jitable
def reconsider_withheld(sim: Sim) -> None:
    """Any move may have made a withheld one safe."""
    sim.status[0].withholding = False
    for group in range(len(sim.groups)):
        if sim.groups[group].withheld:
            sim.groups[group].withheld = False
            put_on_agenda(sim, group)
            invite_unloading(sim, group)
