"""The test of whether one lot can leave the plant while every other lot stands still.

Most routes are settled by looking at which machines are free. A route that visits a group twice needs a search over
its moves, depth first, downstream first. A yes is always right; a no may only mean that the search gave up.
"""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.reservations import (
    hands_over_in_place,
    holder_of,
    reserve_start,
    reserve_store,
    revoke_start,
    revoke_store,
    stays_on_machine,
)
from kwsp.sim.core.state import EMPTY_PLANT, NONE, Lot, Sim, TrialMove
from kwsp.sim.core.tanks import can_count_on, can_feed, find_room

QUICK_RETREATS = 12
THOROUGH_RETREATS = 50_000


@jitable
def can_leave(sim: Sim, lot: int) -> bool:
    row = sim.lots[lot]
    technology = sim.technologies[row.technology]
    if not technology.may_block:
        return True
    moves_as_one = technology.is_open_chain and sim.tasks[row.first_task].parts == 1
    first = first_unstarted(sim, row)
    if first == row.stop_task or (moves_as_one and _rests_before(sim, row, first)):
        return True
    if sim.tasks[row.obstacle].started == 0 and not _has_machine(sim, row.obstacle):
        return False
    for task in range(first, row.stop_task):
        if moves_as_one and _rests_before(sim, row, task):
            return True
        if sim.tasks[task].started == 0 and not _has_machine(sim, task):
            row.obstacle = task
            return False
    if moves_as_one or not technology.revisits_group:
        return True
    return _search(sim, row, THOROUGH_RETREATS if sim.status[0].thorough else QUICK_RETREATS)


@inlined
def first_unstarted(sim: Sim, lot: Lot) -> int:
    task = lot.first_task
    while task < lot.stop_task and sim.tasks[task].started > 0:
        task += 1
    return task


@inlined
def _rests_before(sim: Sim, lot: Lot, task: int) -> bool:
    """Whether a lot that moves as one can wait for this task in an unlimited store, in nobody's way."""
    return task == lot.first_task or not sim.operations[sim.tasks[task - 1].operation].blocks


@inlined
def _holder_in_the_way(sim: Sim, machine: int, lot: int) -> int:
    holder = holder_of(sim, machine)
    if holder != NONE and sim.status[0].tank_layer == EMPTY_PLANT and sim.tasks[holder].lot != lot:
        return NONE
    return holder


@inlined
def _has_machine(sim: Sim, task: int) -> bool:
    lot, group = sim.tasks[task].lot, sim.groups[sim.operations[sim.tasks[task].operation].group]
    for machine in range(group.first_machine, group.stop_machine):
        holder = _holder_in_the_way(sim, machine, lot)
        if (holder == NONE or sim.tasks[holder].lot == lot) and can_count_on(sim, task, machine):
            return True
    return False


@jitable
def _search(sim: Sim, lot: Lot, retreats: int) -> bool:
    """Search for moves that give each task a machine. The remaining parts can then always follow."""
    depth, found = 0, False
    sim.trail[0].slot, sim.trail[0].option = 0, 0
    while retreats >= 0:
        found = first_unstarted(sim, lot) == lot.stop_task
        if found:
            break
        if _make_next_move(sim, lot, sim.trail[depth]):
            depth += 1
            sim.trail[depth].slot, sim.trail[depth].option = 0, 0
            continue
        while depth > 0 and sim.trail[depth - 1].forced:
            depth -= 1
            _take_back(sim, lot, sim.trail[depth])
        if depth == 0:
            break
        depth, retreats = depth - 1, retreats - 1
        _take_back(sim, lot, sim.trail[depth])
        sim.trail[depth].option += 1
    for level in range(depth - 1, -1, -1):
        _take_back(sim, lot, sim.trail[level])
    return found


@jitable
def _make_next_move(sim: Sim, lot: Lot, move: TrialMove) -> bool:
    """Slots go three times over the tasks, last to first: next parts, then first parts, then moves into tanks."""
    count = lot.stop_task - lot.first_task
    while move.slot < 3 * count:
        task = lot.stop_task - 1 - move.slot % count
        if move.slot < count:
            made = _try_next_part(sim, task, move)
        elif move.slot < 2 * count:
            made = _try_first_part(sim, task, move)
        else:
            made = _try_store(sim, task, move)
        if made:
            return True
        move.slot, move.option = move.slot + 1, 0
    return False


@jitable
def _take_back(sim: Sim, lot: Lot, move: TrialMove) -> None:
    if move.slot < 2 * (lot.stop_task - lot.first_task):
        revoke_start(sim, sim.runs[move.run].task, move.former_task, move.former_machine)
    else:
        revoke_store(sim, move.run)


@inlined
def _inputs_reserved(sim: Sim, task: int) -> bool:
    operation = sim.operations[sim.tasks[task].operation]
    for link in range(operation.first_predecessor, operation.first_successor):
        if sim.tasks[task + sim.links[link]].started <= sim.tasks[task].started:
            return False
    return True


@jitable
def _start(sim: Sim, task: int, machine: int, move: TrialMove, forced: bool) -> None:
    row = sim.tasks[task]
    move.run, move.forced = row.first_run + row.started, forced
    move.former_task, move.former_machine = sim.machines[machine].task, row.machine
    reserve_start(sim, task, machine)


@inlined
def _try_next_part(sim: Sim, task: int, move: TrialMove) -> bool:
    """The machine is the task's already, so this move can do no harm and needs no alternative."""
    row = sim.tasks[task]
    possible = 0 < row.started < row.parts and not stays_on_machine(sim, row) and _inputs_reserved(sim, task)
    if possible:
        _start(sim, task, row.machine, move, possible)
    return possible


@inlined
def _try_first_part(sim: Sim, task: int, move: TrialMove) -> bool:
    row = sim.tasks[task]
    if row.started > 0 or not _inputs_reserved(sim, task):
        return False
    operation = sim.operations[row.operation]
    group = sim.groups[operation.group]
    for machine in range(group.first_machine + move.option, group.stop_machine):
        holder = _holder_in_the_way(sim, machine, row.lot)
        if can_count_on(sim, task, machine) and (holder == NONE or _is_last_taker(sim, holder, task)):
            move.option = machine - group.first_machine
            _start(sim, task, machine, move, row.parts == 1 and not operation.blocks)
            return True
    return False


@inlined
def _is_last_taker(sim: Sim, holder: int, task: int) -> bool:
    return sim.runs[sim.tasks[holder].first_run].unclaimed == 1 and hands_over_in_place(sim, holder, task)


@inlined
def _try_store(sim: Sim, task: int, move: TrialMove) -> bool:
    """Option 0 uses the tanks that serve any machine; option n adds those that feed the same machine as tank n."""
    row = sim.tasks[task]
    if not stays_on_machine(sim, row):
        return False
    group, run = sim.groups[sim.operations[row.operation].group], row.first_run + row.started - 1
    for option in range(move.option, group.stop_tank - group.first_tank + 1):
        fed = sim.tanks[group.first_tank + option - 1].feeds if option > 0 else NONE
        if option > 0 and (fed == NONE or not can_feed(sim, task, fed)):
            continue
        share_count = find_room(sim, sim.runs[run], sim.status[0].tank_layer, fed)
        if share_count > 0:
            move.option, move.run, move.forced = option, run, False
            reserve_store(sim, run, share_count)
            return True
    return False
