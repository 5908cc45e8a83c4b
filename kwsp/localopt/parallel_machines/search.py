"""Stage two for one-stage plants: reorders whole orders on and between parallel machines."""

import math

from kwsp.localopt.method import Method
from kwsp.localopt.parallel_machines.annealing import anneal
from kwsp.localopt.parallel_machines.breeding import BreedingThread
from kwsp.localopt.parallel_machines.costs import time_sequence
from kwsp.localopt.parallel_machines.shop import JobSequence, ParallelShop, total_cost
from kwsp.localopt.parallel_machines.starts import by_apparent_cost, first_fit
from kwsp.localopt.parallel_machines.windows import WindowThread
from kwsp.model.bulk import collector_paused
from kwsp.model.features import Support
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.meter import Meter, reaches
from kwsp.search.progress import Budget, Monitor
from kwsp.search.threads import drive, thread_seeds

# Each is a sum over jobs and machines that never falls when a job ends later, so no job needs to be held back.
ADDITIVE_MEASURES = ("losses", "tardiness", "flow_time", "late_orders", "idle_time", "changeover_time")

_MOST_TIMES = 20_000_000  # orders times machines
_MOST_JOBS_FROM_ANY_START = 250
_MOST_JOBS_WHOLE = 1500
_MOST_CHANGEOVERS_WHOLE = 3_000_000
_MOST_TIMES_TO_REBUILD = 1_000_000
_WRITING_OVER_READING = 6  # building and measuring the result takes about four times the set-up; the rest is margin
_LOOK_AHEADS = 0.03, 0.015, 0.06
_SLICE_MOVES = 60_000


def _suits(project: Project, schedule: Schedule, budget: Budget) -> bool:
    """Whether the objective is served, and the schedule makes each order in one lot."""
    machines = sum(len(group.machines) for group in project.groups)
    served = {*ADDITIVE_MEASURES, "makespan"} if machines == 1 else set(ADDITIVE_MEASURES)
    return (
        Objective.parse(project.objective).weights.keys() <= served
        and 0 < len(project.orders) * machines <= _MOST_TIMES
        and sum(run.part == 1 for run in schedule.runs) == len(project.orders)
    )


def search(
    project: Project, schedule: Schedule, budget: Budget, monitor: Monitor | None = None, bound: float | None = None
) -> Schedule:
    """A schedule no worse than the given one. The search ends early at `bound`, a cost."""
    PARALLEL_MACHINES.load()
    meter = Meter(budget, monitor)
    with collector_paused():
        shop = ParallelShop(project)
        sequences = shop.sequences_of(schedule)
        meter.keep_back(_WRITING_OVER_READING * meter.elapsed)
        if len(shop.jobs) > _MOST_JOBS_FROM_ANY_START and not meter.exhausted:
            shop, sequences = shop.renumbered(_best_start(shop, sequences, meter))
    sequences = improve_sequences(shop, sequences, meter, max(bound or 0.0, 0.0))
    cost = shop.objective.cost(schedule.measures) if schedule.measures else math.inf
    if total_cost(sequences) < cost and not reaches(cost, total_cost(sequences)):
        schedule = shop.schedule(sequences, schedule.transfer)
    return schedule.model_copy(update={"evaluations": meter.evaluations})


def improve_sequences(
    shop: ParallelShop, sequences: list[JobSequence], meter: Meter, bound: float
) -> list[JobSequence]:
    """The best sequences found. The start may overrun the machines' windows, and is returned if nothing fits."""
    jobs, machines = len(shop.jobs), len(shop.machines)
    whole = jobs <= _MOST_JOBS_WHOLE and machines * (jobs + machines) ** 2 <= _MOST_CHANGEOVERS_WHOLE
    kind = BreedingThread if whole else WindowThread
    threads = [kind(shop, sequences, seed) for seed in thread_seeds(meter.budget)]
    best = drive(threads, meter, stage="sequencing", objective=shop.objective, slice_size=_SLICE_MOVES, bound=bound)
    return best.best_sequences


def _best_start(shop: ParallelShop, sequences: list[JobSequence], meter: Meter) -> list[JobSequence]:
    """Annealing cannot carry every job of a large plant far, so it gains much from a good start."""
    effort = meter.elapsed * max(1, len(shop.machines) / 10)  # a guess, until one has been timed
    for look_ahead in _LOOK_AHEADS if shop.times.size <= _MOST_TIMES_TO_REBUILD else ():
        if meter.exhausted or meter.seconds_left < 2 * effort:
            break
        began = meter.elapsed
        sequences = min(sequences, first_fit(shop, by_apparent_cost(shop, look_ahead)), key=total_cost)
        effort = meter.elapsed - began
    return sequences


PARALLEL_MACHINES = Method(
    "parallel machines",
    Support(
        handles={"closing_machines", "changeovers", "attached_changeovers", "transfer_in_parts"},
        refuses={
            "routes",
            "calendars",
            "limited_stores",
            "fractional_times",
            "resources",
            "min_waits",
            "max_waits",
            "ovens",
            "materials",
            "linked_orders",
        },
    ),
    _suits,
    (anneal, time_sequence),
    search,
    is_enough=True,
)
