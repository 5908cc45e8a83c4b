"""Look-ahead moves: when no lot can leave on its own, one steps forward along its route to let another pass."""

from kwsp.jit import inlined, jitable
from kwsp.sim.core.deadlock.clearing import clear_some, is_all_clear, try_to_clear
from kwsp.sim.core.deadlock.escape import first_unstarted
from kwsp.sim.core.reservations import holder_of, reserve_start, revoke_start
from kwsp.sim.core.state import NONE, Sim
from kwsp.sim.core.tanks import can_count_on

# Counted in lots looked at. It bounds the cost of one decision in a large, crowded plant.
_EFFORT = 800


@jitable
def empties_by_look_ahead(sim: Sim) -> bool:
    """Whether greedy look-ahead empties the plant. It keeps the first move after which some lot can leave."""
    sim.status[0].effort_left = _EFFORT
    while not is_all_clear(sim):
        if not _find_move(sim):
            return False
        _clear_all(sim)
    return True


@jitable
def empties_by_safe_sequence(sim: Sim) -> bool:
    """Whether the last safe sequence still empties the plant. Moves accepted since then have left it valid."""
    for position in range(sim.status[0].safe_sequence_length):
        task, machine = sim.safe_sequence[position].task, sim.safe_sequence[position].machine
        lot = sim.tasks[task].lot
        if not try_to_clear(sim, lot) and first_unstarted(sim, sim.lots[lot]) == task:
            _step(sim, task, machine)
        _clear_all(sim)
    return is_all_clear(sim)


@jitable
def keep_as_safe_sequence(sim: Sim) -> None:
    status = sim.status[0]
    status.safe_sequence_length = status.look_ahead_count
    for position in range(status.look_ahead_count):
        sim.safe_sequence[position].task = sim.look_ahead[position].task
        sim.safe_sequence[position].machine = sim.look_ahead[position].machine


@jitable
def undo_look_ahead(sim: Sim, keep: int) -> None:
    """Undo all but the first `keep` steps."""
    status = sim.status[0]
    while status.look_ahead_count > keep:
        status.look_ahead_count -= 1
        step = sim.look_ahead[status.look_ahead_count]
        revoke_start(sim, step.task, step.former_task, step.former_machine)


@inlined
def _clear_all(sim: Sim) -> None:
    while clear_some(sim):
        pass


@inlined
def _find_move(sim: Sim) -> bool:
    status = sim.status[0]
    for machine in range(len(sim.machines)):
        holder, before = holder_of(sim, machine), status.look_ahead_count
        if holder == NONE or sim.tasks[holder].parts > 1:
            continue
        while status.effort_left > 0 and _step_forward(sim, sim.tasks[holder].lot):
            if try_to_clear(sim, sim.tasks[holder].lot) or clear_some(sim):
                return True
        undo_look_ahead(sim, before)
    return False


@inlined
def _step_forward(sim: Sim, lot: int) -> bool:
    """Move a lot that cannot leave onto a machine for its first unstarted task, whose inputs are all there."""
    task = first_unstarted(sim, sim.lots[lot])
    group = sim.groups[sim.operations[sim.tasks[task].operation].group]
    for machine in range(group.first_machine, group.stop_machine):
        if _step(sim, task, machine):
            return True
    return False


@jitable
def _step(sim: Sim, task: int, machine: int) -> bool:
    status = sim.status[0]
    if status.look_ahead_count == len(sim.look_ahead) or holder_of(sim, machine) != NONE:
        return False
    if not can_count_on(sim, task, machine):
        return False
    step = sim.look_ahead[status.look_ahead_count]
    step.task, step.machine = task, machine
    step.former_task, step.former_machine = sim.machines[machine].task, sim.tasks[task].machine
    status.look_ahead_count += 1
    reserve_start(sim, task, machine)
    return True
