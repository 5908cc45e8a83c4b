"""A schedule as a candidate, and one thread's walk from it."""

import math
from typing import Any

import numpy as np

from kwsp.jit import Ints, table, table_of
from kwsp.localopt.fixed import partial_schedule_of
from kwsp.localopt.general.arrays import BEST, BY_PRIORITY, IN_SEQUENCE, LOT_ORDER, TRIAL, Candidate, Search, Strategy
from kwsp.localopt.general.strategies import ADOPT_TRIAL, SHOW_BEST, WALK, run_walk
from kwsp.model.control import Control, Priority
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.annealing import cooled
from kwsp.sim.core.state import NONE, Sim
from kwsp.sim.simulator import Simulator

_HELPED_BY_DELAY = {"earliness_tardiness", "work_in_progress"}
# Weighing changeovers means scoring a whole queue at each choice, which is too slow for more lots than this.
_MOST_LOTS_WEIGHED = 2000
_MOST_REPAIRS, _RUNS_SPENT_ON_REPAIRS = 30, 100_000
# The share of worse neighbours that annealing takes, at its start and at its end.
_FIRST_RATE, _LAST_RATE = 0.1, 0.001


class Start:
    """The schedule that walks start from, in the simulator's numbering."""

    def __init__(self, project: Project, schedule: Schedule) -> None:
        given = partial_schedule_of(project, schedule)
        lots = given.lots
        self.simulator = simulator = Simulator(project, _control(project, schedule, len(lots)), given)
        simulator.extend_calendar_past(2 * max((run.end for run in schedule.runs), default=0))
        tables, work = simulator.given, simulator.work
        assert tables is not None
        self.lot_order: Ints = tables.lots["order"].copy()
        self.pinned: Ints = tables.task_constraints["in_sequence"].astype(np.int64)
        self.is_fixed_in_part = len(tables.time_constraints) > 0
        self.first_task = np.array(tables.first_task, np.int64)
        self.lot = np.repeat(np.arange(len(lots)), np.diff(self.first_task))
        first_operation = work.technologies["first_operation"][work.orders["technology"][self.lot_order]]
        self.operation = np.arange(len(self.lot)) + (first_operation - self.first_task[:-1])[self.lot]
        firsts = [run for run in schedule.runs if run.part == 1]
        tasks = np.array([tables.task_index((run.order, run.lot, run.operation)) for run in firsts], np.int64)
        times = np.array([(run.changeover_start, run.leave, run.end, run.start) for run in firsts], np.int64).reshape(
            -1, 4
        )
        self.ranked = tasks[np.lexsort(times.T)]
        self.machine, self.start = np.empty_like(tasks), np.empty_like(tasks)
        self.machine[tasks] = [simulator.plant.machine_index[run.machine] for run in firsts]
        self.start[tasks] = times[:, 3]
        self.rewards_delay = not _HELPED_BY_DELAY.isdisjoint(simulator.objective.weights)
        self.time_scale = int(np.mean(times[:, 2] - times[:, 3])) if firsts else 0
        self.earliest = self.release = tables.lots["release"].copy()
        if self.rewards_delay and lots:
            self.release = np.minimum.reduceat(self.start, self.first_task[:-1])

    def lot_ranking(self) -> Ints:
        """The lots in the order in which their last operations start."""
        return np.argsort(np.maximum.reduceat(self.start, self.first_task[:-1]), kind="stable")

    def tasks_of(self, lots: Ints) -> Ints:
        """All tasks, lot by lot."""
        return np.argsort(np.argsort(lots)[self.lot], kind="stable")


def _control(project: Project, schedule: Schedule, lots: int) -> Control:
    """Ranks alone decide, but for one weight on changeovers that the candidate sets."""
    ranks_alone = Priority(rule="H4", weights={"age": 0})
    weighs = lots <= _MOST_LOTS_WEIGHED
    plain = [
        group.name
        for group in project.groups
        if not (weighs and (group.changeover or any(machine.changeover for machine in group.machines)))
    ]
    weighing = Priority(rule="H1", weights={"changeover": 0})
    return Control(priority=weighing, groups=dict.fromkeys(plain, ranks_alone), transfer=schedule.transfer)


class SimulationThread:
    """One thread of the simulation-based search, with its own copy of the simulator's tables."""

    def __init__(self, start: Start, seed: int) -> None:
        self.start = start
        arrays: Any = start.simulator.sim
        self.sim = Sim(*(array.copy() for array in arrays))
        self.search = _arrays(start, seed)
        self._span = (0.0, 1.0)
        self._acceptance_rate = _FIRST_RATE

    @property
    def best_cost(self) -> float:
        return float(self.search.candidates["cost"][BEST])

    def begin(
        self,
        neighbourhood: int,
        rule: int,
        *,
        from_best: bool = False,
        span: tuple[float, float] = (0, 1),
        acceptance_rate: float = _FIRST_RATE,
    ) -> None:
        """Start from the schedule, or from this thread's best. Annealing cools over `span`, a part of the budget."""
        start, search = self.start, self.search
        self._span, self._acceptance_rate = span, acceptance_rate
        strategy = search.strategy
        strategy["neighbourhood"], strategy["rule"] = neighbourhood, rule
        strategy["pick"], strategy["scanned"], strategy["temperature"] = NONE, 0, 0
        if from_best:
            for rows in (search.ranked, search.machine, search.release, search.candidates[:]):
                rows[TRIAL] = rows[BEST]
        elif neighbourhood == LOT_ORDER:
            self._set_trial(start.tasks_of(start.lot_ranking()), NONE, BY_PRIORITY)
            mean_changeover = self.sim.machines["mean_changeover"].max(initial=0)
            ranks_per_lot = len(start.lot) / len(start.release)
            search.candidates["changeover_weight"][TRIAL] = (
                2 * ranks_per_lot / mean_changeover if mean_changeover else 0
            )
        else:
            self._set_trial(start.ranked, start.machine, IN_SEQUENCE)
        run_walk(self.sim, search, ADOPT_TRIAL, 0, 0.0)

    def offer(self, ranked: Ints, machine: Ints) -> None:
        """Simulate these sequences, and go on from them."""
        self._set_trial(ranked, machine, IN_SEQUENCE)
        run_walk(self.sim, self.search, ADOPT_TRIAL, 0, 0.0)

    def _set_trial(self, ranked: Ints, machine: Ints | int, decoding_mode: int) -> None:
        search = self.search
        search.ranked[TRIAL], search.machine[TRIAL], search.release[TRIAL] = ranked, machine, self.start.release
        search.candidates["decoding_mode"][TRIAL], search.candidates["changeover_weight"][TRIAL] = decoding_mode, 0

    def advance(self, evaluations: int, fraction: float) -> int:
        progress = (fraction - self._span[0]) / (self._span[1] - self._span[0])
        run_walk(self.sim, self.search, WALK, evaluations, cooled(self._acceptance_rate, _LAST_RATE, progress))
        return int(self.search.strategy["spent"][0])

    def best_schedule(self) -> Schedule:
        run_walk(self.sim, self.search, SHOW_BEST, 0, 0.0)
        self.start.simulator.sim = self.sim
        return self.start.simulator.schedule()


def _arrays(start: Start, seed: int) -> Search:
    simulator, tasks, lots = start.simulator, len(start.lot), len(start.release)
    strategy = table(Strategy, 1)
    strategy["can_deadlock"] = simulator.work.can_deadlock
    strategy["has_windows"] = simulator.sim.settings["has_windows"]
    strategy["rewards_delay"], strategy["time_scale"] = start.rewards_delay, start.time_scale
    strategy["scan_position"] = seed
    strategy["changeover_slot"] = simulator.tables.slots["priority.weights.changeover"]
    strategy["most_repairs"] = min(_RUNS_SPENT_ON_REPAIRS // max(len(simulator.sim.runs), 1), _MOST_REPAIRS)
    return Search(
        strategy=strategy,
        candidates=table_of(Candidate, 3, cost=math.inf),
        ranked=np.zeros((3, tasks), np.int64),
        machine=np.zeros((3, tasks), np.int64),
        release=np.zeros((3, lots), np.int64),
        earliest=start.earliest,
        rank=np.zeros(tasks, np.int64),
        operation=start.operation,
        lot=start.lot,
        pinned=start.pinned,
        first_task=start.first_task,
        lot_order=start.lot_order,
        earliness=np.zeros(lots, np.int64),
        critical=np.zeros(tasks, np.int64),
        tabu_until=np.zeros(tasks, np.int64),
        scratch=np.zeros(tasks, np.int64),
        by_sequence=np.zeros(len(simulator.sim.runs), np.int64),
        rng=np.array([seed], np.int64),
    )
