"""Moving a run by hand. The lot's other parts in that operation go with it, and the rest keeps its order."""

from contextlib import suppress
from dataclasses import replace

from kwsp.errors import InfeasibleError, InputError
from kwsp.localopt.fixed import first_displaced, fixed_runs, like, partial_schedule_of
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.sim.partial_schedule import PartialSchedule, TaskKey, run_key, sequences_of, task_key, turns_of
from kwsp.sim.simulate import follow


def move_earlier(project: Project, schedule: Schedule, run: Run) -> Schedule:
    """Put the run before the one that precedes it on its machine."""
    return _shifted(project, schedule, run, -1)


def move_later(project: Project, schedule: Schedule, run: Run) -> Schedule:
    """Put the run after the one that follows it on its machine."""
    return _shifted(project, schedule, run, 1)


def move_to_machine(project: Project, schedule: Schedule, run: Run, machine: str) -> Schedule:
    """Give the run to another machine, at the place nearest to its present start that causes no deadlock."""
    _refuse_if_fixed(schedule, run)
    if machine not in _able_machines(project, run):
        raise InputError(f"{machine} cannot do {run.operation} of order {run.order}.")
    if machine == run.machine:
        raise InputError(f"{run.operation} of order {run.order} is on {machine} already.")
    sequences, key = sequences_of(schedule.runs), task_key(run)
    sequences[run.machine].remove(key)
    start = min(each.start for each in schedule.runs if task_key(each) == key)
    there = sequences.get(machine, [])
    place = len({task_key(each) for each in schedule.runs if each.machine == machine and each.start < start})

    def at(position: int) -> Schedule:
        return _followed(project, schedule, sequences | {machine: [*there[:position], key, *there[position:]]})

    try:
        return at(place)
    except InfeasibleError:
        for nearby in (place + step for step in (1, -1, 2, -2) if 0 <= place + step <= len(there)):
            with suppress(InfeasibleError):
                return at(nearby)
        raise


def _refuse_if_fixed(schedule: Schedule, run: Run) -> None:
    if task_key(run) in map(task_key, fixed_runs(schedule)):
        raise InputError(f"{run.operation} of order {run.order} has begun or is pinned.")


def _able_machines(project: Project, run: Run) -> list[str]:
    name = next(order.technology for order in project.orders if order.name == run.order)
    technology = next(each for each in project.technologies if each.name == name)
    operation = next(each for each in technology.operations if each.name == run.operation)
    group = next(each for each in project.groups if each.name == operation.group)
    return [each.name for each in group.machines_for(operation)]


def _shifted(project: Project, schedule: Schedule, run: Run, step: int) -> Schedule:
    _refuse_if_fixed(schedule, run)
    sequences = sequences_of(schedule.runs)
    sequence = sequences[run.machine]
    place = sequence.index(task_key(run))
    if not 0 <= place + step < len(sequence):
        end = "first" if step < 0 else "last"
        raise InputError(f"{run.operation} of order {run.order} is the {end} on {run.machine} already.")
    sequence[place], sequence[place + step] = sequence[place + step], sequence[place]
    return _followed(project, schedule, sequences)


def _followed(project: Project, schedule: Schedule, sequences: dict[str, list[TaskKey]]) -> Schedule:
    given = replace(partial_schedule_of(project, schedule), sequences=sequences, turns=turns_of(schedule.runs))
    moved = _with_either_use_of_tanks(project, schedule, given)
    if (run := first_displaced(schedule, moved)) is not None:
        raise InfeasibleError(f"That would move {run.operation} of order {run.order}, which has begun or is pinned.")
    return like(schedule, moved)


def _with_either_use_of_tanks(project: Project, schedule: Schedule, given: PartialSchedule) -> Schedule:
    """Tanks are filled as soon as they have room; if that causes a deadlock, they are used as they were before."""
    control = Control(transfer=schedule.transfer)
    try:
        return follow(project, given, control)
    except InfeasibleError:
        if any(isinstance(group.store, list) for group in project.groups):
            tanks = {run_key(run): run.tanks or {} for run in schedule.runs}
            with suppress(InfeasibleError):
                return follow(project, replace(given, tanks=tanks), control)
        raise
