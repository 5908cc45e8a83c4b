"""Stage two for one-stage plants: reorders whole orders on and between parallel machines."""

from kwsp.localopt.driver import Meter, drive, walker_seeds
from kwsp.localopt.sequences.annealing import anneal
from kwsp.localopt.sequences.breeding import BreedingWalker
from kwsp.localopt.sequences.costs import time_sequence
from kwsp.localopt.sequences.scope import ADDITIVE_MEASURES, plant_obstacle
from kwsp.localopt.sequences.stage import Line, Stage
from kwsp.localopt.sequences.windows import WindowWalker
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.progress import Budget, Monitor

KERNELS = (anneal, time_sequence)

_MOST_TIMES = 20_000_000  # orders times machines
_MOST_JOBS_WHOLE = 250
_MOST_CHANGEOVERS_WHOLE = 2_000_000
_SLICE_MOVES = 60_000


def applies(project: Project, schedule: Schedule) -> bool:
    """Whether the plant has one stage, the objective is served, and the schedule makes each order in one lot."""
    machines = sum(len(group.machines) for group in project.groups)
    served = {*ADDITIVE_MEASURES, "makespan"} if machines == 1 else set(ADDITIVE_MEASURES)
    return (
        Objective.parse(project.objective).weights.keys() <= served
        and 0 < len(project.orders) * machines <= _MOST_TIMES
        and plant_obstacle(project) is None
        and sum(run.part == 1 for run in schedule.runs) == len(project.orders)
    )


def search(
    project: Project, schedule: Schedule, budget: Budget, monitor: Monitor | None = None, bound: float | None = None
) -> Schedule:
    """A schedule no worse than the given one. The search ends early at `bound`, a cost."""
    warm_up()
    meter = Meter(budget, monitor)
    stage = Stage(project)
    start = stage.lines_of(schedule)
    meter.keep_back(2 * meter.elapsed)  # writing the runs and measuring them takes about twice as long as reading
    lines = improve_lines(stage, start, meter, max(bound or 0.0, 0.0))
    if lines is not start or not schedule.measures:
        found = stage.schedule(lines, schedule.transfer)
        if not schedule.measures or stage.objective.cost(found.measures) < stage.objective.cost(schedule.measures):
            schedule = found
    return schedule.model_copy(update={"evaluations": meter.evaluations})


def improve_lines(stage: Stage, lines: list[Line], meter: Meter, bound: float) -> list[Line]:
    """The best sequences found. The start may overrun the machines' windows, and is returned if nothing fits."""
    jobs, machines = len(stage.jobs), len(stage.machines)
    whole = jobs <= _MOST_JOBS_WHOLE and machines * (jobs + machines) ** 2 <= _MOST_CHANGEOVERS_WHOLE
    kind = BreedingWalker if whole else WindowWalker
    walkers = [kind(stage, lines, seed) for seed in walker_seeds(meter.budget)]
    best = drive(walkers, meter, stage="sequencing", objective=stage.objective, slice_size=_SLICE_MOVES, bound=bound)
    return best.best_lines


def warm_up() -> None:
    if not all(kernel.is_loaded for kernel in KERNELS):
        stage = Stage(toy_project())
        BreedingWalker(stage, stage.lines([[0]]), seed=1).advance(1, 0.0)


def toy_project() -> Project:
    return Project.model_validate(
        {
            "objective": "losses",
            "groups": [{"name": "group", "machines": ["machine"]}],
            "technologies": [{"name": "job", "operations": [{"name": "work", "group": "group", "time": 1}]}],
            "orders": [{"name": "job", "technology": "job"}],
        }
    )
