"""Deadlock avoidance: a move is safe if a way to empty the plant after it can be shown.

First comes the banker's test, in which lots leave one by one. The plant was safe before the move, so it is enough that
the lot which moved can leave, after any others that can: the rest then have at least the room that they had before.
That test alone keeps most of a job shop's machines idle, so where it fails, look-ahead moves are tried. Finding them is
greedy and might not succeed twice, so those that justified a move are kept as the safe sequence.
"""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.deadlock.clearing import clear_some, put_back, try_to_clear
from kwsp.sim.core.deadlock.escape import can_leave
from kwsp.sim.core.deadlock.look_ahead import (
    empties_by_look_ahead,
    empties_by_safe_sequence,
    keep_as_safe_sequence,
    undo_look_ahead,
)
from kwsp.sim.core.events import invite_unloading, put_on_agenda
from kwsp.sim.core.reservations import reserve_start, revoke_start
from kwsp.sim.core.state import EMPTY_PLANT, RESERVED, Sim

# Any number of lots may wait to enter a crowded plant, and few of them could. So one choice of a machine looks ahead
# for only the first, and tests only so many; fewer still where the queue is very long.
_ENTRIES_WORTH_LOOK_AHEAD, _ENTRIES_TESTED, _ENTRIES_TESTED_IN_LONG_QUEUE, _LONG_QUEUE = 1, 64, 4, 256


@jitable
def is_safe_start(sim: Sim, task: int, machine: int, will_be_made: bool) -> bool:
    status = sim.status[0]
    enters = not sim.operations[sim.tasks[task].operation].frees_room
    former_task, former_machine = sim.machines[machine].task, sim.tasks[task].machine
    reserve_start(sim, task, machine)
    may_look_ahead = will_be_made or not enters or status.entries_refused < _ENTRIES_WORTH_LOOK_AHEAD
    safe = is_safe(sim, task, may_look_ahead, will_be_made)
    revoke_start(sim, task, former_task, former_machine)
    status.entries_refused += enters and not safe
    return safe


@inlined
def is_worth_testing(sim: Sim, task: int) -> bool:
    status, operation = sim.status[0], sim.operations[sim.tasks[task].operation]
    most = _ENTRIES_TESTED if sim.groups[operation.group].queue_length < _LONG_QUEUE else _ENTRIES_TESTED_IN_LONG_QUEUE
    return status.entries_refused < most or operation.frees_room or not operation.blocks or status.thorough


@jitable
def is_safe(sim: Sim, task: int, may_look_ahead: bool, will_be_made: bool) -> bool:
    """Whether the plant, as it stands after a move of this task, can still be emptied."""
    mover = sim.tasks[task].lot
    safe = can_leave(sim, mover)
    while not safe and clear_some(sim):
        safe = try_to_clear(sim, mover)
    sim.tasks[task].needs_look_ahead = not safe
    if not safe and (may_look_ahead or sim.status[0].thorough):
        safe = _is_safe_by_look_ahead(sim, mover, will_be_made)
    put_back(sim, 0)
    undo_look_ahead(sim, 0)
    return safe


@inlined
def _is_safe_by_look_ahead(sim: Sim, mover: int, will_be_made: bool) -> bool:
    cleared = sim.status[0].cleared_count
    safe = empties_by_look_ahead(sim) and try_to_clear(sim, mover)
    if not safe and sim.status[0].thorough:
        put_back(sim, cleared)
        undo_look_ahead(sim, 0)
        safe = empties_by_safe_sequence(sim) and try_to_clear(sim, mover)
    if safe and will_be_made:
        keep_as_safe_sequence(sim)
    return safe


@jitable
def passes_empty_plant(sim: Sim, lot: int) -> bool:
    status = sim.status[0]
    thorough, avoids_closing = status.thorough, status.avoids_closing
    status.tank_layer, status.thorough, status.avoids_closing = EMPTY_PLANT, True, False
    passes = can_leave(sim, lot)
    status.tank_layer, status.thorough, status.avoids_closing = RESERVED, thorough, avoids_closing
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
