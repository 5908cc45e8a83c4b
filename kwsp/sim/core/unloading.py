"""Moves from blocked machines into tanks."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.deadlock.guard import is_safe, note_withheld
from kwsp.sim.core.events import retry_at
from kwsp.sim.core.reservations import reserve_store, revoke_store
from kwsp.sim.core.runs import note_move, vacate
from kwsp.sim.core.state import ACTUAL, NEVER, NONE, Group, Sim
from kwsp.sim.core.switches import keeps_claims
from kwsp.sim.core.tanks import can_feed, find_room, items_that_fit, move_shares
from kwsp.sim.core.timing import is_pinned


@jitable
def unload_machines(sim: Sim, now: int) -> None:
    for index in range(len(sim.groups)):
        group = sim.groups[index]
        if not group.may_unload:
            continue
        group.may_unload = False
        sim.status[0].unloading_count -= 1
        for machine in range(group.first_machine, group.stop_machine):
            run = sim.machines[machine].run
            if not sim.machines[machine].blocked:
                continue
            if _claim_tanks(sim, group, run, now):
                _move_into_tanks(sim, machine, run, now)
            elif keeps_claims(sim):
                _await_booked_tanks(sim, index, machine, now)


@jitable
def _await_booked_tanks(sim: Sim, group: int, machine: int, now: int) -> None:
    for tank in range(sim.groups[group].first_tank, sim.groups[group].stop_tank):
        if sim.tanks[tank].booked_until == NEVER:
            note_withheld(sim, group)
        elif sim.tanks[tank].booked_until > now:
            retry_at(sim, machine, sim.tanks[tank].booked_until)


@inlined
def _claim_tanks(sim: Sim, group: Group, run: int, now: int) -> bool:
    """Tanks that serve any machine come first, then those that feed an empty machine, then the rest."""
    if len(sim.time_constraints) > 0 and now < sim.time_constraints[run].earliest_leave:
        return False
    if sim.runs[run].drawn_on_at == now and not (
        is_pinned(sim, run) and sim.time_constraints[run].earliest_leave == now
    ):
        return False
    if len(sim.time_constraints) > 0 and sim.time_constraints[run].keeps_tanks:
        return _claim_given_tanks(sim, run)
    if _claim_safely(sim, run, NONE):
        return True
    for busy in range(2):
        for tank in range(group.first_tank, group.stop_tank):
            fed = sim.tanks[tank].feeds
            if fed == NONE or (sim.machines[fed].run != NONE) != busy:
                continue
            if can_feed(sim, sim.runs[run].task, fed) and _claim_safely(sim, run, fed):
                return True
    return False


@jitable
def _claim_safely(sim: Sim, run: int, fed_machine: int) -> bool:
    row = sim.runs[run]
    share_count = find_room(sim, row, ACTUAL, fed_machine)
    if share_count == 0:
        return False
    reserve_store(sim, run, share_count)
    task = sim.tasks[row.task]
    if not sim.settings[0].guarded or row.unclaimed == 0 or is_safe(sim, row.task, True, True):
        return True
    revoke_store(sim, run)
    note_withheld(sim, sim.operations[task.operation].group)
    return False


@jitable
def _claim_given_tanks(sim: Sim, run: int) -> bool:
    given, task = sim.time_constraints[run], sim.runs[run].task
    operation, count = sim.operations[sim.tasks[task].operation], given.stop_share - given.first_share
    for offset in range(count):
        wanted, share = sim.given_shares[given.first_share + offset], sim.shares[sim.status[0].share_count + offset]
        tank = sim.tanks[wanted.tank]
        if items_that_fit(tank, operation, wanted.items) < wanted.items:
            return False
        if tank.feeds != NONE and not can_feed(sim, task, tank.feeds):
            return False
        share.tank, share.items = wanted.tank, wanted.items
    if count > 0:
        reserve_store(sim, run, count)
    return count > 0


@inlined
def _move_into_tanks(sim: Sim, machine: int, run: int, now: int) -> None:
    status = sim.status[0]
    move_shares(sim, sim.runs[run], ACTUAL, 1)
    sim.runs[run].resident_slot = status.resident_count
    sim.residents[status.resident_count] = run
    status.resident_count += 1
    vacate(sim, machine, run, now)
    note_move(sim)
