"""Stage two for the makespan where stores are unlimited: tabu search on the critical path, with an elite pool."""

from kwsp.localopt.job_shop.arrays import TabuArrays, new_state
from kwsp.localopt.job_shop.breeding import Solution
from kwsp.localopt.job_shop.layout import Layout
from kwsp.localopt.job_shop.population import Population
from kwsp.localopt.job_shop.tabu import tabu_search
from kwsp.localopt.parallel_machines.search import toy_project
from kwsp.model.bulk import collector_paused
from kwsp.model.measures import measure
from kwsp.model.objective import Objective
from kwsp.model.plain import with_cleaning_written_out
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule
from kwsp.model.time.calendar import has_calendar
from kwsp.search.driver import Meter, drive
from kwsp.search.progress import Budget, Monitor

KERNELS = (tabu_search,)

_MOST_CHANGEOVER_TIMES = 8_000_000
_LONGEST_PATH = 2**59  # leaves room to add a few paths in 64 bits
_NODE_VISITS_PER_SLICE = 1_500_000


def applies(project: Project, schedule: Schedule) -> bool:
    """Whether the makespan is the longest path of a graph: nothing waits for room, for a shift or for a part."""
    if Objective.parse(project.objective).weights.keys() != {"makespan"} or not schedule.runs or has_calendar(project):
        return False
    makespan = max(run.end for run in schedule.runs)
    machines = [(group, machine) for group in project.groups for machine in group.machines]
    return (
        all(not machine.downtime for _, machine in machines)
        and all(machine.available_until is None or machine.available_until >= makespan for _, machine in machines)
        and not any(group.changeover_needs_lot and (each.changeover or group.changeover) for group, each in machines)
        and all(run.part == 1 for run in schedule.runs)
        and makespan * len(schedule.runs) < _LONGEST_PATH
        and _outputs_can_wait(project)
        and _changeover_times(project) <= _MOST_CHANGEOVER_TIMES
    )


def search(
    project: Project, schedule: Schedule, budget: Budget, monitor: Monitor | None = None, bound: float | None = None
) -> Schedule:
    """A schedule of the same lots that is no worse than the given one. The search ends early at `bound`, a cost."""
    warm_up()
    meter = Meter(budget, monitor)
    objective = Objective.parse(project.objective)
    with collector_paused():
        layout = Layout(with_cleaning_written_out(project), schedule)
        population = Population(layout, meter, objective.weights["makespan"], bound)
    meter.keep_back(1.5 * meter.elapsed)  # writing and measuring the runs takes a little longer than reading them
    best = drive(
        population.threads,
        meter,
        stage="tabu search",
        objective=objective,
        slice_size=_NODE_VISITS_PER_SLICE // (layout.graph.first_anchor + 200),
        bound=bound,
        between_rounds=population.synchronise,
    )
    with collector_paused():
        runs = schedule.runs
        if best.shortest < max(run.end for run in runs):
            runs = layout.runs(_timed(layout, best.best_solution))
        measures = schedule.measures if runs is schedule.runs and schedule.measures else measure(project, runs)
    return Schedule.model_construct(
        runs=runs,
        measures=measures,
        objective=project.objective,
        transfer=schedule.transfer,
        evaluations=meter.evaluations,
    )


def warm_up() -> None:
    if not tabu_search.is_loaded:
        layout = Layout(toy_project(), Schedule(runs=[Run("job", 1, 1, 1, "work", "machine", 0, 0, 1, 1)]))
        _timed(layout, layout.start_solution())


def _timed(layout: Layout, solution: Solution) -> TabuArrays:
    state = new_state(layout.graph, 1)
    state.best_order[:], state.best_machine[:] = solution
    tabu_search(layout.graph, state, True, 0, 0, 0)
    return state


def _outputs_can_wait(project: Project) -> bool:
    """A limited store does no harm after the last operations, whose output leaves the plant."""
    limited = {group.name for group in project.groups if group.store != "unlimited"}
    ordered = {order.technology for order in project.orders}
    for technology in project.technologies if limited else ():
        if technology.name in ordered:
            needed = {name for names in technology.predecessors().values() for name in names}
            if any(each.name in needed and each.group in limited for each in technology.operations):
                return False
    return True


def _changeover_times(project: Project) -> int:
    if not project.changeovers:
        return 0
    families = {each.family_of(operation) for each in project.technologies for operation in each.operations}
    return (len(project.changeovers) + 1) * len(families) ** 2
