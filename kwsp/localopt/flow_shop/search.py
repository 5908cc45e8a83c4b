"""The flow-shop accelerator as a method: which plants it suits, and its search threads."""

import numpy as np

from kwsp.localopt.flow_shop.annealing import anneal_order
from kwsp.localopt.flow_shop.greedy import iterate_greedily
from kwsp.localopt.flow_shop.hybrid import anneal_hybrid
from kwsp.localopt.flow_shop.shop import FlowShop
from kwsp.localopt.freedom import Freedom
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.search import schedule_of
from kwsp.localopt.general.worktable import Worktable
from kwsp.localopt.method import Method
from kwsp.model.bulk import collector_paused
from kwsp.model.features import Support
from kwsp.model.objective import Objective
from kwsp.model.project import Group, Project, Technology
from kwsp.model.schedule import Schedule
from kwsp.search.annealing import cooled
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.search.threads import drive, thread_seeds

_MEASURES = {"makespan", "flow_time", "tardiness", "max_tardiness", "late_orders"}
_FEWEST_JOBS, _MOST_JOBS, _MOST_CHANGEOVER_TIMES = 4, 1000, 1_000_000
# Temperatures at the start and at the end, in typical durations; for sums, times the typical weight.
_GREEDY_HEAT, _MAXIMA_HEAT, _SUMS_HEAT = (0.08, 0.02), (0.03, 0.006), (3.0, 0.4)
_TRIALS_PER_EVALUATION = 8  # a trial of annealing times only a stretch of the order
_OPERATIONS_PER_SLICE = 2_000_000


def _suits(project: Project, schedule: Schedule, budget: Budget) -> bool:
    """Whether each order is one lot, and all take one chain of different groups with the same waits."""
    jobs = len(project.orders)
    if not (Objective.parse(project.objective).weights.keys() <= _MEASURES and _FEWEST_JOBS <= jobs <= _MOST_JOBS):
        return False
    ordered = {order.technology for order in project.orders}
    routes = {_route_of(each) for each in project.technologies if each.name in ordered}
    route = routes.pop()
    if routes or len(route) < 2 or len(schedule.runs) != jobs * len(route):
        return False
    by_name = {group.name: group for group in project.groups}
    groups = [by_name[name] for name in dict.fromkeys(name for name, *_ in route)]
    machines = sum(len(group.machines) for group in groups)
    has_longest_waits = any(longest is not None for _, _, longest, _ in route)
    return (
        len(groups) == len(route)
        and all(follows for *_, follows in route)
        and all(_store_suits(group, is_hybrid=machines > len(groups)) for group in groups[:-1])
        and not (machines > len(groups) and has_longest_waits)
        and (not project.changeovers or machines * jobs**2 <= _MOST_CHANGEOVER_TIMES)
    )


def _route_of(technology: Technology) -> tuple[tuple[str, int, int | None, bool], ...]:
    """Each operation's group, its waits, and whether it follows just the one above it."""
    before, names = technology.predecessors(), [each.name for each in technology.operations]
    return tuple(
        (each.group, each.min_wait, each.max_wait, before[each.name] == names[max(place - 1, 0) : place])
        for place, each in enumerate(technology.operations)
    )


def _store_suits(group: Group, *, is_hybrid: bool) -> bool:
    return group.store == "unlimited" or (group.store == "none" and not is_hybrid)


class _FlowThread:
    """One thread's search. An evaluation is one insertion, one trial in a hybrid shop, or a few trials of annealing."""

    def __init__(self, shop: FlowShop, seed: int) -> None:
        self.tables, self._shop = shop.new_tables(seed), shop
        if shop.is_hybrid:
            anneal_hybrid(self.tables, 0, 0.0)  # so that it has a best schedule even if it gets no time
        problem = shop.problem
        self._weight = problem.objective.weights["makespan"] if shop.is_greedy else 1.0
        maxima = sum(problem.objective.weights.get(name, 0) for name in ("makespan", "max_tardiness"))
        heat = (
            np.array(_GREEDY_HEAT)
            if shop.is_greedy
            else maxima * np.array(_MAXIMA_HEAT) + problem.delay_rates().mean() * np.array(_SUMS_HEAT)
        )
        self._temperatures = np.maximum(heat * problem.time_scale, 1e-9).tolist()

    @property
    def best_cost(self) -> float:
        return self._weight * float(self.tables.status["best_cost"][0])

    def advance(self, evaluations: int, fraction: float) -> int:
        temperature = cooled(self._temperatures[0], self._temperatures[1], fraction)
        if self._shop.is_greedy:
            return iterate_greedily(self.tables, evaluations, temperature)
        if self._shop.is_hybrid:
            return anneal_hybrid(self.tables, evaluations, temperature)
        anneal_order(self.tables, evaluations * _TRIALS_PER_EVALUATION, temperature)
        return evaluations


def search(
    project: Project, schedule: Schedule, budget: Budget, monitor: Monitor | None = None, bound: float | None = None
) -> Schedule:
    """A schedule of the same lots that is no worse than the given one. The search ends early at `bound`, a cost."""
    FLOW_SHOP.load()
    meter = Meter(budget, monitor)
    with collector_paused():
        shop = FlowShop(ListProblem(project, schedule, Freedom()))
    meter.keep_back(meter.elapsed)
    threads = [_FlowThread(shop, seed) for seed in thread_seeds(meter.budget)]
    size, objective = _OPERATIONS_PER_SLICE // len(schedule.runs), shop.problem.objective
    best = drive(threads, meter, stage="ordering lots", objective=objective, slice_size=size, bound=bound)
    found = schedule_of(Worktable(shop.problem, 1), shop.solution(best.tables))
    better = found if found and objective.cost(found.measures) < objective.cost(schedule.measures) else schedule
    return better.model_copy(update={"evaluations": meter.evaluations})


FLOW_SHOP = Method(
    "flow shop",
    Support(
        handles={
            "routes", "changeovers", "limited_stores", "transfer_in_parts", "fractional_times", "min_waits",
            "max_waits",
        },
        refuses={
            "calendars", "closing_machines", "attached_changeovers", "resources", "ovens", "materials", "linked_orders",
        },
    ),
    _suits,
    (iterate_greedily, anneal_order, anneal_hybrid),
    search,
)  # fmt: skip
