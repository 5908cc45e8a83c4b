"""Stage two as the planner drives it: a schedule, a neighbourhood, and a rule for walking it."""

from kwsp.checker.check import check, verified
from kwsp.errors import InfeasibleError, known
from kwsp.localopt.fixed import like
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.progress import Budget, Monitor, Progress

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
) -> Schedule:
    """A schedule with the same lots that is no worse. The start must be feasible.

    An adopted plan keeps its past and its pins.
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
    monitor.report(Progress("preparing", best=Objective.parse(project.objective).value(start.measures)))
    start, budget = like(schedule, start), budget or Budget()
    from kwsp.bounds.lower import lower_bound
    from kwsp.localopt.method import choose_method
    from kwsp.localopt.methods import methods_for

    method = choose_method(methods_for(neighbourhood, walk), project, start, budget)
    return verified(project, method.search(project, start, budget, monitor, lower_bound(project, start.transfer)))
