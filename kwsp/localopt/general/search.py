"""The search for any plant: annealing over the order of lots, and then over the machines' sequences."""

from collections.abc import Callable
from functools import partial

from kwsp.localopt.fixed import like
from kwsp.localopt.flow_shop.annealing import anneal
from kwsp.localopt.general.stages import StagedThread
from kwsp.localopt.general.strategies import run_walk
from kwsp.localopt.general.thread import SimulationThread, Start
from kwsp.localopt.method import Method
from kwsp.model.features import Support
from kwsp.model.measures import measure
from kwsp.model.objective import MEASURES, Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.search.threads import drive, thread_seeds

_RUNS_PER_SLICE = 40_000


def search(
    project: Project, schedule: Schedule, budget: Budget, monitor: Monitor | None = None, bound: float | None = None
) -> Schedule:
    """Never worse than `schedule`, whose lots it keeps. `bound` is a cost at which to stop."""
    return _search(project, schedule, budget, monitor, bound, StagedThread)


def walk_by(neighbourhood: int, rule: int) -> Callable[..., Schedule]:
    """A function like `search` that keeps to one neighbourhood and one rule."""

    def begun(start: Start, seed: int) -> SimulationThread:
        thread = SimulationThread(start, seed)
        thread.begin(neighbourhood, rule)
        return thread

    return partial(_search, make_thread=begun)


def _search(
    project: Project,
    schedule: Schedule,
    budget: Budget,
    monitor: Monitor | None,
    bound: float | None,
    make_thread: Callable[[Start, int], SimulationThread],
) -> Schedule:
    GENERAL.load()
    meter, objective = Meter(budget, monitor), Objective.parse(project.objective)
    measures = schedule.measures if schedule.measures.keys() >= MEASURES.keys() else measure(project, schedule.runs)
    result = schedule.model_copy(update={"objective": project.objective, "measures": measures})
    if schedule.runs:
        start = Start(project, schedule)
        # Building the result takes about half as long as reading the start.
        meter.keep_back(meter.elapsed / 2)
        threads = [make_thread(start, seed) for seed in thread_seeds(meter.budget)]
        guard_cost = len(start.simulator.sim.machines) if start.simulator.work.can_deadlock else 1
        slice_size = _RUNS_PER_SLICE // len(schedule.runs) // guard_cost
        best = drive(threads, meter, stage="local search", objective=objective, slice_size=slice_size, bound=bound)
        if best.best_cost < objective.cost(measures):
            result = like(schedule, best.best_schedule())
    return result.model_copy(update={"evaluations": meter.evaluations})


GENERAL = Method(
    "general",
    Support(
        handles={
            "routes",
            "calendars",
            "closing_machines",
            "changeovers",
            "attached_changeovers",
            "limited_stores",
            "transfer_in_parts",
        },
        refuses={"fractional_times", "resources", "min_waits", "max_waits", "ovens", "materials", "linked_orders"},
    ),
    lambda *_: True,
    (run_walk, anneal),
    search,
)
