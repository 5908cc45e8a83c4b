"""Stage two as the planner drives it: a schedule, a neighbourhood, and a rule for walking it."""

from kwsp.checker.check import check, verified
from kwsp.errors import InfeasibleError, known
from kwsp.localopt.fixed import like
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor

NEIGHBOURHOODS = {
    "auto": "Whatever moves suit the plant and the objective.",
    "swap": "Swap two neighbours on a machine.",
    "insertion": "Take an operation to another place on its machine.",
    "critical": "Move only operations on the critical path.",
    "machine": "Give an operation to another machine of its group.",
    "lot": "Move a whole lot earlier or later, on all its machines at once.",
}
WALKS = {
    "auto": "Whichever rule suits the neighbourhood.",
    "first": "Take the first better neighbour; stop when there is none.",
    "best": "Look at all neighbours and take the best; stop when none is better.",
    "tabu": "Take the best of a sample even if it is worse, and do not undo recent moves.",
    "annealing": "Take worse neighbours by chance, less and less often.",
}


def improve(
    project: Project,
    schedule: Schedule,
    neighbourhood: str = "auto",
    walk: str = "auto",
    budget: Budget | None = None,
    monitor: Monitor | None = None,
    *,
    keeps_releases: bool = False,
) -> Schedule:
    """A schedule with the same lots that is no worse. The start must be feasible.

    An adopted plan keeps its past and its pins. With `keeps_releases`, no lot starts before the schedule released it.
    """
    known("neighbourhood", neighbourhood, NEIGHBOURHOODS, f" Use {', '.join(NEIGHBOURHOODS)}.")
    known("walk", walk, WALKS, f" Use {', '.join(WALKS)}.")
    verdict = check(project, schedule.model_copy(update={"measures": {}}))
    if not verdict.feasible:
        raise InfeasibleError("\n".join(["The schedule to improve breaks the plant's rules:", *verdict.faults[:10]]))
    start = Schedule.model_construct(
        objective=project.objective, measures=verdict.measures, transfer=schedule.transfer, runs=schedule.runs
    )
    monitor = monitor or Monitor()
    return _improved(project, like(schedule, start), (neighbourhood, walk, keeps_releases), budget or Budget(), monitor)


def _improved(
    project: Project, start: Schedule, choice: tuple[str, str, bool], budget: Budget, monitor: Monitor
) -> Schedule:
    """The searches are imported only now, since the workbench reads this module for its lists."""
    from kwsp.bounds.lower import lower_bound
    from kwsp.localopt.approach import approach_for
    from kwsp.localopt.stages import Improvement

    meter = Meter(budget, monitor)
    # A bound takes each run for as long as its technology says, which reports from the floor need not bear out.
    bound = None if any(run.actual for run in start.runs) else lower_bound(project, start.transfer)
    found = Improvement(project, start, approach_for(*choice), meter).run(meter, bound)
    return verified(project, found.model_copy(update={"lower_bound": None}))
