"""The neighbourhoods. A move is a number, so that a walk can draw moves at random or go through them all."""

from kwsp.jit import inlined, jitable
from kwsp.localopt.general.arrays import CRITICAL, CURRENT, INSERTION, LOT, MACHINE, SWAP, TRIAL, Search, copy_candidate
from kwsp.search.rng import random_below
from kwsp.sim.core.lookup import item_time
from kwsp.sim.core.state import NONE, Sim

# How many neighbours a task or a lot may pass in one move, and how many machines are on offer to a task.
REACH, _CRITICAL_REACH, _MOST_MACHINES = 24, 4, 16
# On another machine a task keeps its rank, or goes one place sooner or later.
_PLACES = 3


@inlined
def variant_count(neighbourhood: int) -> int:
    if neighbourhood == SWAP:
        return 1
    if neighbourhood == MACHINE:
        return _MOST_MACHINES * _PLACES
    return 2 * _CRITICAL_REACH if neighbourhood == CRITICAL else 2 * REACH


@inlined
def subject_count(search: Search, neighbourhood: int) -> int:
    if neighbourhood == LOT:
        return len(search.earliness)
    return search.strategy[0].critical_count if neighbourhood == CRITICAL else len(search.rank)


@inlined
def subject_of(search: Search, neighbourhood: int, move: int) -> int:
    """The task, or the lot, that the move is about."""
    subject = move // variant_count(neighbourhood)
    return search.critical[subject] if neighbourhood == CRITICAL else subject


@jitable
def make_move(sim: Sim, search: Search, neighbourhood: int, move: int) -> bool:
    """Make TRIAL this neighbour of CURRENT, or say that there is no such neighbour."""
    subject, variant = subject_of(search, neighbourhood, move), move % variant_count(neighbourhood)
    if neighbourhood == MACHINE:
        return _change_machine(sim, search, subject, variant // _PLACES, variant % _PLACES - 1)
    steps = variant // 2 + 1 if variant % 2 == 0 else -(variant // 2 + 1)
    return _move_lot(search, subject, steps) if neighbourhood == LOT else _move_task(search, subject, steps)


@jitable
def random_move(sim: Sim, search: Search, neighbourhood: int) -> int:
    """Short moves are drawn more often, because they succeed more often."""
    rng, subject = search.rng, random_below(search.rng, subject_count(search, neighbourhood))
    variants = variant_count(neighbourhood)
    if neighbourhood == MACHINE:
        group = sim.groups[sim.operations[search.operation[subject]].group]
        variant = random_below(rng, _PLACES * min(group.stop_machine - group.first_machine - 1, _MOST_MACHINES))
    elif neighbourhood == INSERTION or neighbourhood == LOT:
        variant = random_below(rng, 2 + random_below(rng, 1 + random_below(rng, variants - 1)))
    else:
        variant = random_below(rng, variants)
    return subject * variants + variant


@jitable
def _passed_rank(search: Search, rank: int, machine: int, steps: int) -> int:
    """The rank of the task that lies so many places away on the machine, or NONE."""
    direction = 1 if steps > 0 else -1
    while steps != 0:
        rank += direction
        if not 0 <= rank < len(search.rank):
            return NONE
        if search.machine[CURRENT, search.ranked[CURRENT, rank]] == machine:
            steps -= direction
    return rank


@jitable
def shift(search: Search, source: int, target: int) -> None:
    """In TRIAL, take the task at one rank to another; those between close up."""
    direction, task = 1 if target > source else -1, search.ranked[TRIAL, source]
    for rank in range(source, target, direction):
        search.ranked[TRIAL, rank] = search.ranked[TRIAL, rank + direction]
    search.ranked[TRIAL, target] = task
    mover = search.lot[task]
    passed = mover if source == target else search.lot[search.ranked[TRIAL, target - direction]]
    ahead, behind = (passed, mover) if direction > 0 else (mover, passed)
    search.strategy[0].promoted_lot = ahead
    if search.strategy[0].rewards_delay:
        _release_sooner(search, ahead, behind)


@inlined
def trial_rank(search: Search, task: int) -> int:
    rank = 0
    while search.ranked[TRIAL, rank] != task:
        rank += 1
    return rank


@inlined
def _release_sooner(search: Search, lot: int, overtaken: int) -> None:
    """A lot that is held back would gain nothing by overtaking another, so it takes over that one's release."""
    sooner = min(search.release[TRIAL, lot], search.release[TRIAL, overtaken])
    search.release[TRIAL, lot] = max(sooner, search.earliest[lot])


@inlined
def _move_task(search: Search, task: int, steps: int) -> bool:
    target = _passed_rank(search, search.rank[task], search.machine[CURRENT, task], steps)
    if target == NONE:
        return False
    copy_candidate(search, CURRENT, TRIAL)
    shift(search, search.rank[task], target)
    return True


@inlined
def _change_machine(sim: Sim, search: Search, task: int, option: int, steps: int) -> bool:
    operation, own = sim.operations[search.operation[task]], search.machine[CURRENT, task]
    group = sim.groups[operation.group]
    size = group.stop_machine - group.first_machine
    if option >= size - 1:
        return False
    # In a large group the machines on offer differ from task to task.
    offset = 1 + (option + (task if size > _MOST_MACHINES + 1 else 0)) % (size - 1)
    machine = group.first_machine + (own - group.first_machine + offset) % size
    target = _passed_rank(search, search.rank[task], machine, steps)
    if target == NONE or item_time(sim, operation, machine) == NONE:
        return False
    copy_candidate(search, CURRENT, TRIAL)
    search.machine[TRIAL, task] = machine
    shift(search, search.rank[task], target)
    return True


@jitable
def exchange_machines(sim: Sim, search: Search, task: int) -> bool:
    """Trade machines with a task near by in the same group: for the two alone, or for all that follows on both."""
    own, rank = search.machine[CURRENT, task], search.rank[task]
    group = sim.groups[sim.machines[own].group]
    other = group.first_machine + random_below(search.rng, group.stop_machine - group.first_machine)
    steps = (1 + random_below(search.rng, 2)) * (2 * random_below(search.rng, 2) - 1)
    partner = _passed_rank(search, rank, other, steps) if other != own else NONE
    if partner == NONE:
        return False
    copy_candidate(search, CURRENT, TRIAL)
    search.strategy[0].promoted_lot = search.lot[search.ranked[CURRENT, max(rank, partner)]]
    if random_below(search.rng, 3) == 0:
        return _trade(sim, search, rank, len(search.rank), own, other)
    search.ranked[TRIAL, rank], search.ranked[TRIAL, partner] = search.ranked[CURRENT, partner], task
    return _trade(sim, search, rank, rank + 1, own, other) and _trade(sim, search, partner, partner + 1, own, other)


@jitable
def _trade(sim: Sim, search: Search, first_rank: int, stop_rank: int, one: int, other: int) -> bool:
    for rank in range(first_rank, stop_rank):
        task = search.ranked[TRIAL, rank]
        machine = search.machine[TRIAL, task]
        if machine == one or machine == other:
            search.machine[TRIAL, task] = one + other - machine
            if item_time(sim, sim.operations[search.operation[task]], one + other - machine) == NONE:
                return False
    return True


@jitable
def _move_lot(search: Search, lot: int, steps: int) -> bool:
    """Each of the lot's tasks passes the tasks of the next `steps` lots that it meets."""
    for other in range(len(search.earliness)):
        search.scratch[other] = 0
    if not _mark_passed_lots(search, lot, steps):
        return False
    copy_candidate(search, CURRENT, TRIAL)
    tasks = search.first_task[lot + 1] - search.first_task[lot]
    for offset in range(tasks):
        task = search.first_task[lot] + (tasks - 1 - offset if steps > 0 else offset)
        _pass_marked_lots(search, task, 1 if steps > 0 else -1)
    return True


@inlined
def _mark_passed_lots(search: Search, lot: int, steps: int) -> bool:
    """Lots are in the order of their last tasks."""
    direction, rank = 1 if steps > 0 else -1, search.rank[search.first_task[lot + 1] - 1]
    while steps != 0:
        rank += direction
        if not 0 <= rank < len(search.rank):
            return False
        task = search.ranked[CURRENT, rank]
        if task + 1 == search.first_task[search.lot[task] + 1]:
            search.scratch[search.lot[task]] = 1
            steps -= direction
    return True


@inlined
def _pass_marked_lots(search: Search, task: int, direction: int) -> None:
    source = target = trial_rank(search, task)
    for rank in range(source + direction, len(search.rank) if direction > 0 else -1, direction):
        other = search.ranked[TRIAL, rank]
        if search.scratch[search.lot[other]] == 1 and search.machine[TRIAL, other] == search.machine[TRIAL, task]:
            target = rank
    shift(search, source, target)
