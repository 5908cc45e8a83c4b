"""Moving a run by hand to a given machine and time, as one does by dragging its bar."""

from kwsp.errors import InfeasibleError, InputError
from kwsp.localopt.manual import move_earlier, move_later, move_to_machine
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.sim.partial_schedule import TaskKey, sequences_of, task_key


def drop(project: Project, schedule: Schedule, run: Run, machine: str, instant: float) -> Schedule:
    """Put the run after the machine's runs whose middles lie before `instant`, or as near there as it can go."""
    key = task_key(run)
    earlier = {
        task_key(each) for each in schedule.runs if each.machine == machine and each.start + each.end < 2 * instant
    }
    wanted = len(earlier - {key})
    moved = schedule if machine == run.machine else move_to_machine(project, schedule, run, machine)
    distance = wanted - sequences_of(moved.runs)[machine].index(key)
    if not distance and moved is schedule:
        raise InputError("Its place in the machine's sequence is the same. A run starts as early as that allows.")
    for _ in range(abs(distance)):
        try:
            moved = (move_later if distance > 0 else move_earlier)(project, moved, _run_of(moved, key))
        except (InfeasibleError, InputError):
            if moved is schedule:
                raise
            break
    return moved


def _run_of(schedule: Schedule, key: TaskKey) -> Run:
    return next(run for run in schedule.runs if task_key(run) == key)
