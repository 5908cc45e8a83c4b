"""A search over the few settings of forward loading, for the best start that it can make."""

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from kwsp.jit import Floats, Ints, Kernel, table, table_of
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.build.solution import Solution
from kwsp.localopt.general.construction.loading import Booking, Gap, Loading, LoadingStatus, Offer, load_runs
from kwsp.localopt.general.kernels import TIME, search_lean
from kwsp.localopt.general.temperature import affordable_heat, expected_work
from kwsp.localopt.general.worktable import Worktable
from kwsp.search.compiling import make_ready
from kwsp.search.meter import Meter
from kwsp.search.threads import GeneratorThread, drive, thread_seeds
from kwsp.sim.core.state import NEVER, NONE

_FEWEST_RUNS, _MOST_HEAT = 1000, 0.6  # in a smaller plant, or with more heat, annealing soon forgets its start
_SHARE = 0.35  # of the budget
_HOPELESS = 1.25  # times the cost of the given schedule
_SHORTEST_GAP = 0.5  # in typical durations
_POWER_OF_EFFORT = 0.7
_STEP = 0.5  # the spread of the logarithm of a setting's change
_MOST_FRUITLESS = 8
_RUNS_AT_A_TIME, _LOOKS_PER_WORK = 500, 2


class _Settings(NamedTuple):
    deferral: float  # how far a typical order is put off for the effort that it takes, as a share of the horizon
    lead: float  # an operation's turn comes sooner by this multiple of the work that follows it
    work_price: float


# For a plant that can meet most due dates, and for an overloaded one.
_FIRST_SETTINGS = _Settings(0.02, 2.0, 4.0), _Settings(0.12, 2.0, 8.0)


def may_construct(kernel: Kernel[Any, Any], runs: int) -> bool:
    """Whether loading may be asked of a search with this kernel and so many runs."""
    return kernel is search_lean and runs >= _FEWEST_RUNS


def better_start(problem: ListProblem, meter: Meter, bound: float | None) -> Solution | None:
    """A solution that beats the problem's schedule; None if none was found, or if looking would not pay."""
    is_wanted = may_construct(problem.kernel, problem.free_runs) and problem.is_flexible and not problem.rewards_delay
    if not is_wanted or affordable_heat(problem, expected_work(problem, meter, 1)) > _MOST_HEAT:
        return None
    if not make_ready([problem.kernel, load_runs], meter):
        return None
    turns, given = _Turns(problem), problem.cost_of(problem.schedule)
    threads = [
        _LoadingThread(problem, turns, _FIRST_SETTINGS[place % len(_FIRST_SETTINGS)], given, seed)
        for place, seed in enumerate(thread_seeds(meter.budget))
    ]
    with meter.step(_SHARE) as step:
        best = drive(threads, step, stage="loading", objective=problem.objective, slice_size=1, bound=bound)
    return best.best


class _Turns:
    """The order in which the runs are loaded: by due date, but later for an order that takes much and weighs little."""

    def __init__(self, problem: ListProblem) -> None:
        nodes, orders = problem.layout.nodes[: problem.layout.size], problem.orders
        operations, items = problem.plant.operations[:][nodes["operation"]], problem.start.decisions["items"]
        listed = problem.start.sequence[len(problem.past.runs) :]
        self._runs = np.sort(listed[items[listed] > 0])
        work = np.zeros(len(nodes))
        work[self._runs] = (operations["mean_time"] * items + operations["time_per_lot"])[self._runs]
        work_so_far, last_end = np.cumsum(work), problem.placements["end"].max()
        self._work_after = work_so_far[problem.layout.lots["stop_run"][nodes["lot"]] - 1] - work_so_far
        effort = _relative(np.bincount(nodes["order"], work, len(orders))) / _relative(problem.delay_rates())
        self._deferrals = (effort**_POWER_OF_EFFORT * (last_end - problem.now))[nodes["order"]]
        # An order that is charged for its flow time is wanted at once.
        wanted = np.where(orders["flow_rate"] > 0, orders["release"], np.minimum(orders["due"], last_end))
        self._wanted = wanted[nodes["order"]]

    def runs(self, settings: _Settings) -> Ints:
        keys = self._wanted + settings.deferral * self._deferrals - settings.lead * self._work_after
        return self._runs[np.argsort(keys[self._runs], kind="stable")]


def _relative(values: np.ndarray) -> Floats:
    """As multiples of their mean, and never near 0."""
    return np.maximum(values / (values.mean() or 1), 0.02)


class _LoadingThread(GeneratorThread):
    """One thread's climb: it changes its best settings at random, until that has long been fruitless."""

    def __init__(self, problem: ListProblem, turns: _Turns, first: _Settings, given: float, seed: int) -> None:
        self.best: Solution | None = None
        self.best_cost = given
        self._problem, self._turns, self._table = problem, turns, Worktable(problem, seed)
        self._empty, self._rng = _empty_plant(problem), np.random.default_rng(seed)
        self._first = first
        super().__init__(problem.work_per_evaluation)

    def steps(self) -> Iterator[int]:
        settings = self._first
        lowest, fruitless = (yield from self._cost_with(settings)), 0
        while fruitless < _MOST_FRUITLESS and lowest <= _HOPELESS * abs(self.best_cost):
            trial = _Settings(*(self._rng.lognormal(0, _STEP, len(settings)) * settings))
            cost, fruitless = (yield from self._cost_with(trial)), fruitless + 1
            if cost < lowest:
                settings, lowest, fruitless = trial, cost, 0

    def _cost_with(self, settings: _Settings) -> Generator[int, None, float]:
        """Load the plant, yielding the work as it is done."""
        problem, empty, runs = self._problem, self._empty, self._turns.runs(settings)
        loading = empty._replace(**{name: getattr(empty, name).copy() for name in ("status", "gaps", "bookings")})
        loading.status["work_price"] = settings.work_price
        for first in range(0, len(runs), _RUNS_AT_A_TIME):
            yield load_runs(loading, runs[first : first + _RUNS_AT_A_TIME]) // _LOOKS_PER_WORK
        decisions = problem.start.with_column("machine", loading.bookings["machine"]).decisions
        # By the middle of each run, which also puts one that takes no time before another that starts with it.
        solution = problem.listed_by(loading.bookings["start"] + loading.bookings["end"], decisions)
        self._table.begin(solution, job=TIME)
        if (cost := self._table.best_cost) < self.best_cost:
            self.best, self.best_cost = solution, cost
        yield problem.work_per_evaluation
        return cost


def _empty_plant(problem: ListProblem) -> Loading:
    """The tables with nothing loaded but the past. The gaps are by the plant's clock until the kernel begins."""
    plant, size, last = problem.plant, problem.layout.size, problem.past.last_on
    machines, placements = len(plant.machines), problem.placements
    gaps = table_of(Gap, machines + size, end=NEVER, earlier=NONE)
    gaps["begin"][:machines] = np.maximum(placements["end"][last], problem.now)
    gaps["family_before"][:machines] = problem.layout.nodes["family"][last]
    shortest_gap = max(_SHORTEST_GAP * problem.time_scale, 1)
    return Loading(
        plant=plant,
        nodes=problem.layout.nodes,
        links=problem.links,
        status=table_of(LoadingStatus, 1, now=problem.now, shortest_gap=shortest_gap),
        offer=table(Offer, 1),
        gaps=gaps,
        bookings=table_of(Booking, size, **{name: placements[name][:size] for name in Booking.__annotations__}),
        spans=plant.machines["first_span"].copy(),
    )
