"""Checks that the past, which the simulator plays again on its way to now, came out as it was."""

from collections.abc import Collection

from kwsp.checker.check import check
from kwsp.checker.visits import label
from kwsp.errors import InfeasibleError, InputError
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.model.time.clock import Clock
from kwsp.sim.partial_schedule import run_key


class PastDoesNotFitError(InputError):
    """The project does not allow what the plan says has happened."""


def with_past_restored(project: Project, schedule: Schedule, past: Collection[Run], now: int) -> Schedule:
    """The schedule with the past's own records in it, once the checker has accepted it."""
    runs = {run_key(run): run for run in schedule.runs}
    for run in past:
        again = runs[run_key(run)]
        if again.start != run.start or (run.end < now and again.end != run.end):
            when = Clock(project).format_instant
            raise PastDoesNotFitError(
                f"The plan does not fit the project: {label(run)} cannot have run from {when(run.start)} to "
                f"{when(run.end)}. Use the project that was saved with this plan, or undo the edit."
            )
        again.ready, again.waited_for = run.ready, run.waited_for
        if again.leave == run.leave < now:
            again.tanks = run.tanks  # The simulator leaves out a tank that was only passed through.
    if faults := check(project, schedule).faults:
        raise InfeasibleError(f"No plan was found that keeps every rule. {faults[0]}")
    return schedule
