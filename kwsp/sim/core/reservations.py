"""Reservations: where everything will be once the starts decided so far have happened.

The simulator makes these moves for real. The guard makes them on trial and takes them back.
"""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.lookup import changeover_time
from kwsp.sim.core.state import NONE, Run, Sim, Task
from kwsp.sim.core.tanks import move_shares


@inlined
def reserve_start(sim: Sim, task: int, machine: int) -> None:
    row = sim.tasks[task]
    if sim.operations[row.operation].frees_room and sim.settings[0].guarded:
        _claim_inputs(sim, row, row.first_run + row.started, -1)
    row.started += 1
    row.machine = machine
    sim.machines[machine].task = task


@jitable
def revoke_start(sim: Sim, task: int, former_task: int, former_machine: int) -> None:
    row = sim.tasks[task]
    sim.machines[row.machine].task = former_task
    row.machine = former_machine
    row.started -= 1
    if sim.operations[row.operation].frees_room:
        _claim_inputs(sim, row, row.first_run + row.started, 1)


@jitable
def _claim_inputs(sim: Sim, task: Task, run: int, change: int) -> None:
    operation = sim.operations[task.operation]
    for link in range(operation.first_predecessor, operation.first_successor):
        source = sim.runs[run + sim.links[link] * task.parts]
        if source.unclaimed == (1 if change < 0 else 0):
            move_shares(sim, source, sim.status[0].tank_layer, change)
        source.unclaimed += change


@jitable
def reserve_store(sim: Sim, run: int, share_count: int) -> None:
    """Give the run the shares that were just found for it. A tank that feeds one machine ties its successors to it."""
    row, status = sim.runs[run], sim.status[0]
    row.first_share, row.stop_share = status.share_count, status.share_count + share_count
    status.share_count = row.stop_share
    if row.unclaimed > 0 and sim.settings[0].guarded:
        move_shares(sim, row, status.tank_layer, 1)
    operation = sim.operations[sim.tasks[row.task].operation]
    for share in range(row.first_share, row.stop_share):
        fed = sim.tanks[sim.shares[share].tank].feeds
        for link in range(operation.first_successor, operation.stop_successor):
            successor = sim.tasks[row.task + sim.links[link]]
            if fed != NONE and successor.machine == NONE:
                successor.machine, successor.tied_by = fed, run


@jitable
def revoke_store(sim: Sim, run: int) -> None:
    row = sim.runs[run]
    if row.unclaimed > 0:
        move_shares(sim, row, sim.status[0].tank_layer, -1)
    sim.status[0].share_count = row.stop_share = row.first_share
    operation = sim.operations[sim.tasks[row.task].operation]
    for link in range(operation.first_successor, operation.stop_successor):
        successor = sim.tasks[row.task + sim.links[link]]
        if successor.tied_by == run:
            successor.machine = successor.tied_by = NONE


@inlined
def stays_on_machine(sim: Sim, task: Task) -> bool:
    """Whether the output of the task's latest part has nowhere to go yet."""
    if task.started == 0 or not sim.operations[task.operation].blocks:
        return False
    run = sim.runs[task.first_run + task.started - 1]
    return run.unclaimed > 0 and not is_stored(run)


@inlined
def is_stored(run: Run) -> bool:
    return run.stop_share > run.first_share


@inlined
def holder_of(sim: Sim, machine: int) -> int:
    """The task that keeps others off the machine, or NONE."""
    task = sim.machines[machine].task
    if task == NONE:
        return NONE
    row = sim.tasks[task]
    holds = row.started < row.parts or stays_on_machine(sim, row)
    return task if holds and not sim.lots[row.lot].cleared else NONE


@jitable
def hands_over_in_place(sim: Sim, holder: int, task: int) -> bool:
    """Whether the task can start on the machine that its own input blocks. A blocked machine cannot change over."""
    source, row = sim.tasks[holder], sim.tasks[task]
    if source.lot != row.lot or row.parts > 1:
        return False
    operation = sim.operations[row.operation]
    old_family = sim.operations[source.operation].family
    for link in range(operation.first_predecessor, operation.first_successor):
        if task + sim.links[link] == holder:
            return changeover_time(sim, sim.machines[source.machine], old_family, operation.family) == 0
    return False
