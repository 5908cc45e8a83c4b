"""What stage two must leave alone in an adopted plan: its past and its pins."""

from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.sim.partial_schedule import PartialSchedule, lots_of, task_key


def has_fixed_runs(schedule: Schedule) -> bool:
    return isinstance(schedule, Plan) and (
        schedule.now > 0 or bool(schedule.pins) or any(run.actual for run in schedule.runs)
    )


def fixed_runs(schedule: Schedule, frozen_until: int = 0) -> list[Run]:
    """A run whose changeover has begun counts as begun."""
    if not isinstance(schedule, Plan):
        return []
    until = max(schedule.now, frozen_until)
    return [run for run in schedule.runs if run.changeover_start < until or run.actual or schedule.is_pinned(run)]


def partial_schedule_of(project: Project, schedule: Schedule) -> PartialSchedule:
    """The schedule's lots, with whatever is fixed in it."""
    now = schedule.now if isinstance(schedule, Plan) else 0
    return PartialSchedule(lots_of(project, schedule.runs), pinned=fixed_runs(schedule), now=now)


def first_displaced(before: Schedule, after: Schedule) -> Run | None:
    """A fixed run that is no longer where it was."""
    places = {(task_key(run), run.part, run.machine, run.start) for run in after.runs}
    return next(
        (run for run in fixed_runs(before) if (task_key(run), run.part, run.machine, run.start) not in places), None
    )


def like(start: Schedule, result: Schedule) -> Schedule:
    """The result as a plan with the same now and pins, if the start was one."""
    if not isinstance(start, Plan) or not has_fixed_runs(start):
        return result
    return start.continued_by(result)
