"""The tasks on the chains of waiting that end in the orders which set the objective."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import CURRENT, Search
from kwsp.sim.core.measuring import MAKESPAN, MAX_TARDINESS, TARDINESS
from kwsp.sim.core.state import NONE, Order, Run, Sim

_MARKED = -2


@jitable
def find_critical_tasks(sim: Sim, search: Search) -> None:
    """`scratch` holds each task's predecessor on its machine, until the task is marked."""
    strategy = search.strategy[0]
    _link_machine_predecessors(sim, search)
    strategy.critical_count = 0
    for task in range(len(search.rank)):
        order = sim.orders[sim.tasks[task].order]
        if _last_run(sim, task).end == order.end and _sets_objective(sim, order):
            _mark(search, task)
    followed = 0
    while followed < strategy.critical_count:
        _mark_causes(sim, search, search.critical[followed], search.by_sequence[followed])
        followed += 1


@inlined
def _link_machine_predecessors(sim: Sim, search: Search) -> None:
    """Borrows the machines' `first_in_sequence`, which the next decoding sets afresh."""
    for machine in range(len(sim.machines)):
        sim.machines[machine].first_in_sequence = NONE
    for rank in range(len(search.rank)):
        task = search.ranked[CURRENT, rank]
        machine = sim.machines[sim.tasks[task].machine]
        search.scratch[task], machine.first_in_sequence = machine.first_in_sequence, task


@inlined
def _sets_objective(sim: Sim, order: Order) -> bool:
    """The last order for makespan, the latest for maximum tardiness, the late ones for tardiness, or else all."""
    lateness, others = order.end - order.due if order.has_due else 0, 0.0
    for measure in range(len(sim.objective)):
        if measure != MAKESPAN and measure != MAX_TARDINESS and measure != TARDINESS:
            others += abs(sim.objective[measure])
    is_last = sim.objective[MAKESPAN] > 0 and order.end == sim.measures[MAKESPAN]
    is_latest = sim.objective[MAX_TARDINESS] > 0 and 0 < lateness == sim.measures[MAX_TARDINESS]
    return others > 0 or is_last or is_latest or (sim.objective[TARDINESS] > 0 and lateness > 0)


@inlined
def _last_run(sim: Sim, task: int) -> Run:
    return sim.runs[sim.tasks[task].first_run + sim.tasks[task].parts - 1]


@jitable
def _mark(search: Search, task: int) -> None:
    strategy = search.strategy[0]
    if search.scratch[task] != _MARKED:
        search.critical[strategy.critical_count], search.by_sequence[strategy.critical_count] = (
            task,
            search.scratch[task],
        )
        search.scratch[task] = _MARKED
        strategy.critical_count += 1


@inlined
def _mark_causes(sim: Sim, search: Search, task: int, before: int) -> None:
    row = sim.tasks[task]
    first, operation = sim.runs[row.first_run], sim.operations[row.operation]
    if before != NONE and first.start > first.ready:
        _mark(search, before)
        blocker = sim.operations[sim.tasks[before].operation]
        if _last_run(sim, before).leave > _last_run(sim, before).end:
            for link in range(blocker.first_successor, blocker.stop_successor):
                _mark(search, before + sim.links[link])
    for link in range(operation.first_predecessor, operation.first_successor):
        source = task + sim.links[link]
        if sim.runs[sim.tasks[source].first_run].end >= first.changeover_start or row.parts > 1:
            _mark(search, source)
