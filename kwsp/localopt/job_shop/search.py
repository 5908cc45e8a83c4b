"""Stage two for the makespan where stores are unlimited: tabu search on the critical path, with an elite pool."""

from kwsp.localopt.job_shop.arrays import TabuArrays, new_state
from kwsp.localopt.job_shop.breeding import Solution
from kwsp.localopt.job_shop.layout import Layout
from kwsp.localopt.job_shop.population import TabuTeam
from kwsp.localopt.job_shop.tabu import tabu_search
from kwsp.localopt.method import Method
from kwsp.model.bulk import collector_paused
from kwsp.model.features import Support
from kwsp.model.measures import measure
from kwsp.model.objective import Objective
from kwsp.model.plain import with_cleaning_written_out
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.search.threads import drive

_MOST_CHANGEOVER_TIMES = 8_000_000
_LONGEST_PATH = 2**59  # leaves room to add a few paths in 64 bits
_NODE_VISITS_PER_SLICE = 1_500_000


def _suits(project: Project, schedule: Schedule, budget: Budget) -> bool:
    """Whether the makespan is the longest path of a graph: no part waits for another, and no window is missed."""
    if Objective.parse(project.objective).weights.keys() != {"makespan"} or not schedule.runs:
        return False
    makespan = max(run.end for run in schedule.runs)
    closings = [machine.available_until for group in project.groups for machine in group.machines]
    return (
        all(closing is None or closing >= makespan for closing in closings)
        and all(run.part == 1 for run in schedule.runs)
        and makespan * len(schedule.runs) < _LONGEST_PATH
        and _changeover_times(project) <= _MOST_CHANGEOVER_TIMES
    )


def search(
    project: Project, schedule: Schedule, budget: Budget, monitor: Monitor | None = None, bound: float | None = None
) -> Schedule:
    """A schedule of the same lots that is no worse than the given one. The search ends early at `bound`, a cost."""
    JOB_SHOP.load()
    meter = Meter(budget, monitor)
    objective = Objective.parse(project.objective)
    with collector_paused():
        layout = Layout(with_cleaning_written_out(project), schedule)
        team = TabuTeam(layout, meter, objective.weights["makespan"], bound)
    meter.keep_back(1.5 * meter.elapsed)  # writing and measuring the runs takes a little longer than reading them
    best = drive(
        team.threads,
        meter,
        stage="tabu search",
        objective=objective,
        slice_size=_NODE_VISITS_PER_SLICE // (layout.graph.first_anchor + 200),
        bound=bound,
        between_rounds=team.synchronise,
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


def _timed(layout: Layout, solution: Solution) -> TabuArrays:
    state = new_state(layout.graph, 1)
    state.best_order[:], state.best_machine[:] = solution
    tabu_search(layout.graph, state, True, 0, 0, 0)
    return state


def _changeover_times(project: Project) -> int:
    if not project.changeovers:
        return 0
    families = {each.family_of(operation) for each in project.technologies for operation in each.operations}
    return (len(project.changeovers) + 1) * len(families) ** 2


JOB_SHOP = Method(
    "job shop",
    Support(
        handles={"routes", "closing_machines", "changeovers", "transfer_in_parts", "fractional_times"},
        refuses={
            "calendars",
            "attached_changeovers",
            "limited_stores",
            "resources",
            "min_waits",
            "max_waits",
            "ovens",
            "materials",
            "linked_orders",
        },
    ),
    _suits,
    (tabu_search,),
    search,
)
