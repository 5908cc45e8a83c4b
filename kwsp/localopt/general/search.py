"""The ways into the general search: improve a schedule, settle its ties, or time it afresh for another project."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from kwsp.localopt.fixed import like
from kwsp.localopt.freedom import Freedom
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.build.solution import Solution
from kwsp.localopt.general.construction.starts import better_start
from kwsp.localopt.general.kernels import ANNEAL, WALK
from kwsp.localopt.general.mix import Mix
from kwsp.localopt.general.temperature import hot_temperature
from kwsp.localopt.general.threads import Annealers
from kwsp.localopt.general.worktable import Worktable
from kwsp.model.bulk import collector_paused
from kwsp.model.features import Support
from kwsp.model.measures import measure
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.annealing import cooled
from kwsp.search.meter import Meter
from kwsp.search.threads import SearchThread, drive, thread_seeds

SUPPORT = Support(
    handles={
        "routes", "calendars", "closing_machines", "changeovers", "attached_changeovers", "limited_stores",
        "transfer_in_parts", "fractional_times", "resources", "min_waits", "max_waits", "ovens", "materials",
        "linked_orders",
    },
    refuses=set(),
)  # fmt: skip

_WORK_PER_SLICE = 300_000
_TIES_SHARE = 0.02  # of the budget
_FRUITLESS_EVALUATIONS = 60  # after so many without a gain, the ties count as settled
_MOST_RUNS_FOR_THREADS = 6000
_COLDEST_WALK = 0.02


class _Thread(SearchThread, Protocol):
    table: Worktable

    def best(self) -> Solution: ...


def anneal(problem: ListProblem, meter: Meter, bound: float | None, heat: float = 1.0) -> Schedule:
    """The best schedule that annealing finds with every kind of move. A `heat` below 1 only polishes the start."""
    with _step_before_the_result(problem, meter) as step:
        start = better_start(problem, step, bound) if heat == 1 else None
        with step.step() as rest:
            team = Annealers(problem, rest, _seeds(problem, meter), heat, start)
            best = _drive(problem, team.threads, rest, bound, team.synchronise)
    return _result(best.table, _with_ties_settled(best.table, best.best(), meter))


def walk(problem: ListProblem, meter: Meter, bound: float | None, neighbourhood: int, rule: int) -> Schedule:
    """The best schedule that one of the walks of stage two finds in one neighbourhood."""
    with _step_before_the_result(problem, meter) as step:
        threads = [_WalkThread(problem, seed, neighbourhood, rule) for seed in _seeds(problem, meter)]
        best = _drive(problem, threads, step, bound)
    return _result(best.table, best.best())


def settle_ties(problem: ListProblem, meter: Meter) -> Schedule:
    """A schedule that costs no more, in which orders of higher priority, and then all orders, end sooner."""
    table = Worktable(problem, thread_seeds(meter.budget)[0])
    start = table.workable_start()
    return problem.schedule if start is None else _result(table, _with_ties_settled(table, start, meter))


def retimed(project: Project, schedule: Schedule) -> Schedule | None:
    """The schedule's lots, sequences and machines under the rules of this project; None if they break one."""
    table = Worktable(ListProblem(project, schedule, Freedom()), 1)
    start = table.workable_start()
    return None if start is None else schedule_of(table, start)


def schedule_of(table: Worktable, solution: Solution) -> Schedule | None:
    """None if the solution is not feasible."""
    problem = table.problem
    with collector_paused():
        if (runs := table.runs_of(solution)) is None:
            return None
        measures = measure(problem.project, runs)
    found = Schedule.model_construct(
        objective=problem.project.objective, measures=measures, transfer=problem.schedule.transfer, runs=runs
    )
    return like(problem.schedule, found)


def _result(table: Worktable, solution: Solution) -> Schedule:
    """The timing pass may not manage to repeat a schedule from elsewhere, and the result must never be worse."""
    found, start, cost = schedule_of(table, solution), table.problem.schedule, table.problem.cost_of
    return start if found is None or cost(found) > cost(start) else found


def _step_before_the_result(problem: ListProblem, meter: Meter) -> AbstractContextManager[Meter]:
    meter.keep_back(2 * problem.seconds_to_build)
    return meter.step(1 - _TIES_SHARE)


def _seeds(problem: ListProblem, meter: Meter) -> list[int]:
    """Interpreted threads would only take turns. In a huge plant, all would end alike and slow each other's memory."""
    is_alone = not problem.kernel.is_loaded or problem.free_runs > _MOST_RUNS_FOR_THREADS
    return thread_seeds(meter.budget)[: 1 if is_alone else None]


def _drive(
    problem: ListProblem,
    threads: Sequence[_Thread],
    meter: Meter,
    bound: float | None,
    between_rounds: Callable[[], None] | None = None,
) -> _Thread:
    size = _WORK_PER_SLICE // problem.work_per_evaluation if problem.kernel.is_loaded else 1
    return drive(
        threads,
        meter,
        stage="local search",
        objective=problem.objective,
        slice_size=size,
        bound=bound,
        between_rounds=between_rounds,
    )


def _with_ties_settled(table: Worktable, solution: Solution, meter: Meter) -> Solution:
    problem, fruitless, step = table.problem, 0, 1
    table.begin(solution)
    Mix(problem, reinserts=False).write(table.tables.kinds)
    while table.is_feasible and fruitless < _FRUITLESS_EVALUATIONS and not meter.exhausted:
        before, step = (
            table.best_score,
            min(2 * step, max(_WORK_PER_SLICE // problem.work_per_evaluation, 1), meter.evaluations_left),
        )
        table.run(ANNEAL, step * problem.work_per_evaluation)
        meter.evaluations += step
        fruitless = 0 if table.best_score < before else fruitless + step
        step = step if problem.kernel.is_loaded else 2
    return table.best() if table.is_feasible else solution


class _WalkThread:
    """One thread's walk. An evaluation is one neighbour."""

    def __init__(self, problem: ListProblem, seed: int, neighbourhood: int, rule: int) -> None:
        self.table, self._hot = Worktable(problem, seed), hot_temperature(problem)
        self._start = self.table.workable_start() or problem.start
        self.table.begin(self._start)
        self.table.status["neighbourhood"], self.table.status["rule"] = neighbourhood, rule

    @property
    def best_cost(self) -> float:
        return self.table.best_cost

    def best(self) -> Solution:
        return self.table.best() if self.table.is_feasible else self._start

    def advance(self, evaluations: int, fraction: float) -> int:
        return self.table.run(WALK, evaluations, cooled(self._hot, _COLDEST_WALK * self._hot, fraction))
