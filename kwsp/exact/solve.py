"""The entry point of the exact method, for `kwsp exact`, its card and `kwsp solve`."""

import math
from dataclasses import dataclass

import numpy as np

from kwsp.checker.check import verified
from kwsp.errors import InfeasibleError, InputError
from kwsp.exact.expansion import expand
from kwsp.exact.incumbent import Incumbent
from kwsp.exact.paper import PaperSearch, PaperSettings
from kwsp.exact.problem import Counts, ExactProblem, problem_of
from kwsp.exact.proof import anneal, prove
from kwsp.exact.relaxation import find_paths
from kwsp.exact.scope import obstacle, splittable_order
from kwsp.localopt.method import Method
from kwsp.localopt.parallel_machines.search import PARALLEL_MACHINES
from kwsp.localopt.parallel_machines.shop import ParallelShop
from kwsp.model.control import Control, Priority
from kwsp.model.fields import whole
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.compiling import wait_for
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulate import simulate

DEFAULT_SECONDS = 60.0
DEFAULT_MEGABYTES = 1024

_ORDERS_IN_A_SECOND, _ORDERS_PER_DOUBLING = 26, 4
_EVALUATIONS_PER_SECOND = 10**7
_FALLBACK_MOVES = 200_000


@dataclass(frozen=True)
class ExactResult:
    """The exact method's result. The bound holds for one lot per order; `splittable` may do better in several."""

    schedule: Schedule
    cost: float
    bound: float
    splittable: str | None
    counts: Counts
    seconds: float

    @property
    def is_settled(self) -> bool:
        return self.bound >= self.cost

    @property
    def error_bound(self) -> float | None:
        """How far above the optimum the cost can be, as a share of the optimum. Undefined at a bound of 0."""
        return 0.0 if self.is_settled else self.cost / self.bound - 1 if self.bound > 0 else None


def solve_exactly(
    project: Project,
    budget: Budget,
    monitor: Monitor | None = None,
    *,
    paper: PaperSettings | None = None,
    megabytes: int = DEFAULT_MEGABYTES,
    start: Schedule | None = None,
    known_bound: float = 0.0,
) -> ExactResult:
    """Solve by the default algorithm, or by the paper's. A `start` must be feasible, and a `known_bound` valid."""
    if found := obstacle(project):
        raise InputError(f"The exact method does not apply: {found}. Use `kwsp solve`, which takes any project.")
    if not project.orders:
        raise InputError("The project has no orders.")
    if not 1 <= megabytes < 2**40:
        raise InputError(f"memory must be at least 1 MB and below 2^40, not {megabytes}.")
    meter = Meter(budget, monitor)
    if not wait_for((EXACT if paper is None else PARALLEL_MACHINES).kernels, meter):
        return _by_a_rule(project, meter)
    shop = ParallelShop(project)
    problem, splittable = problem_of(shop), splittable_order(project)
    incumbent = Incumbent(shop, problem)
    if len(misfits := np.flatnonzero(problem.least_costs[0] == math.inf)):
        cause = f'order "{project.orders[misfits[0]].name}" fits in the window of no machine'
        raise _proven_infeasible(cause, splittable)
    if start is not None and PARALLEL_MACHINES.suits(project, start, budget):
        incumbent.offer(shop.sequences_of(start))
    if paper is None:
        incumbent.raise_bound(max(known_bound, float(problem.least_costs[0].sum())))
        counts = prove(problem, incumbent, meter, megabytes * 2**20)
    else:
        counts = _run_paper(problem, incumbent, paper, meter, megabytes * 2**20)
    incumbent.report(meter, "done", always=True)
    if incumbent.sequences is None:
        if incumbent.is_settled:
            raise _proven_infeasible("the orders cannot all fit in the machines' windows", splittable)
        raise InfeasibleError("The search ended before it found a schedule, or a proof that there is none.")
    schedule = verified(project, shop.schedule(incumbent.sequences))
    cost = shop.objective.cost(schedule.measures)
    bound = cost if incumbent.is_settled else min(incumbent.bound, cost)
    holds = splittable is None or cost == 0
    claims = {"optimal": holds and bound >= cost, "lower_bound": whole(bound) if holds else None}
    schedule = schedule.model_copy(update={**claims, "evaluations": meter.evaluations})
    return ExactResult(schedule, cost, bound, None if holds else splittable, counts, meter.elapsed)


def _suits(project: Project, schedule: Schedule, budget: Budget) -> bool:
    """Whether a proof would hold for the project, and is likely within the budget."""
    seconds = budget.seconds if budget.evaluations is None else budget.evaluations / _EVALUATIONS_PER_SECOND
    likely = _ORDERS_IN_A_SECOND + _ORDERS_PER_DOUBLING * math.log2(min(max(seconds or 0, 0.05), 3600))
    return 0 < len(project.orders) <= likely and obstacle(project) is None and splittable_order(project) is None


def search(
    project: Project, schedule: Schedule, budget: Budget, monitor: Monitor | None = None, bound: float | None = None
) -> Schedule:
    """The default algorithm as one of the methods of `kwsp solve`: never worse than `schedule`."""
    try:
        found = solve_exactly(project, budget, monitor, start=schedule, known_bound=bound or 0.0)
    except InfeasibleError:
        return schedule.model_copy(update={"evaluations": 0})  # it splits an order, and only so do the orders fit
    if Objective.parse(project.objective).cost(schedule.measures) < found.cost:
        return schedule.model_copy(update=found.schedule.model_dump(include={"optimal", "lower_bound", "evaluations"}))
    return found.schedule


def _by_a_rule(project: Project, meter: Meter) -> ExactResult:
    """All that can be had if the time runs out before the kernels are compiled."""
    schedule = simulate(project, Control(priority=Priority(rule="atcs")))
    schedule = verified(project, schedule.model_copy(update={"optimal": False, "evaluations": 1}))
    return ExactResult(
        schedule, Objective.parse(project.objective).cost(schedule.measures), 0.0, None, Counts(), meter.elapsed
    )


def _run_paper(problem: ExactProblem, incumbent: Incumbent, paper: PaperSettings, meter: Meter, memory: int) -> Counts:
    counts = PaperSearch(problem, incumbent, paper).run(meter, memory)
    if incumbent.sequences is None and not incumbent.is_settled:
        # FIFO and least bound reach a complete schedule last of all, and an early stop should still give one.
        anneal(incumbent, Meter(Budget(evaluations=_FALLBACK_MOVES, seed=meter.budget.seed)), share=1.0)
    return counts


def _proven_infeasible(cause: str, splittable: str | None) -> InfeasibleError:
    if splittable is None:
        return InfeasibleError(f"Proven infeasible: {cause}.")
    return InfeasibleError(
        f'No schedule makes each order in one lot: {cause}. Order "{splittable}" may be split, so try `kwsp solve`.'
    )


EXACT = Method(
    "exact", PARALLEL_MACHINES.support, _suits, (*PARALLEL_MACHINES.kernels, find_paths, expand), search, is_enough=True
)
