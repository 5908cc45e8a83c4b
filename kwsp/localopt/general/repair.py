"""Repairs a deadlock: the lot that a move has put ahead in one place is put ahead wherever else it must be."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.moves import shift, trial_rank
from kwsp.sim.core.state import NONE, Sim


@jitable
def promote_stuck_task(sim: Sim, search: Search, lot: int) -> bool:
    """With the deadlock in the simulator's tables, put the lot's next task before what keeps it off its machine."""
    for task in range(search.first_task[lot], search.first_task[lot + 1]):
        if sim.tasks[task].started == 0:
            obstacle = _obstacle(sim, task)
            if obstacle == NONE or search.lot[obstacle] == lot or search.pinned[obstacle]:
                return False
            shift(search, trial_rank(search, task), trial_rank(search, obstacle))
            return True
    return False


@inlined
def _obstacle(sim: Sim, task: int) -> int:
    machine = sim.machines[sim.tasks[task].machine]
    if machine.task != NONE and (machine.blocked or sim.tasks[machine.task].started < sim.tasks[machine.task].parts):
        return machine.task
    return machine.next_in_sequence
