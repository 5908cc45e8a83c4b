"""The search threads. Each anneals one solution after another: for long in a large plant, and briefly in a small one.

Brief annealings share an elite pool, and start from the children of its members.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from kwsp.localopt.general.breeding import ListElite, child
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.build.solution import Solution, load_labels
from kwsp.localopt.general.kernels import ANNEAL
from kwsp.localopt.general.mix import Mix
from kwsp.localopt.general.temperature import COLD, Cooling, affordable_heat, expected_work, hot_temperature
from kwsp.localopt.general.worktable import Worktable
from kwsp.search.meter import Meter
from kwsp.search.pool import Pool, Population, places_on_machines
from kwsp.search.threads import GeneratorThread

# Temperatures, as multiples of the hot one.
_NEWCOMER_HEAT, _POLISHING_HEAT, _TRIAL_HEAT = 2.5, 0.25, 0.25
_CHILD_HEATS = 0.4, 0.7, 1.2
_LEAST_WORK_PER_RUN, _WORK_PER_PAIR_OF_RUNS = 300, 14  # of a brief annealing
_SWEEP_FACTOR, _PACKING_FACTOR = 7, 120
_RUNS_IN_A_SEQUENCE = 3
_FEWEST_ANNEALINGS, _POOL_FACTOR, _LARGEST_POOL = 60, 0.45, 30
_CROSSOVER_SHARE = 0.65
# Fractions of the budget: until two styles of list have been tried, and before the polish.
_TRIALS_END, _POLISH_BEGINS = 0.06, 0.95
_OUTLOOK = 4  # how many times over a list of whole lots is expected to repeat its last gain
_WORK_PER_LESSON = 100_000

Annealing = Generator[int, None, ListElite | None]
Stretch = tuple[int, float, float]  # of an annealing: its work, and how far the cooling is at its beginning and its end


class Annealers:
    """The threads of one search, their population, and the plan that suits the budget."""

    def __init__(
        self, problem: ListProblem, meter: Meter, seeds: list[int], heat: float, start: Solution | None
    ) -> None:
        """Without a `start`, they begin at the problem's schedule."""
        self.problem, self.start, self._meter = problem, start, meter
        self.population: Population[ListElite] = Population()
        self.hot = [heat * hot_temperature(problem, together) for together in (False, True)]
        self.is_polish = heat < 1
        runs = problem.free_runs
        self.brief_work = runs * max(_LEAST_WORK_PER_RUN, _WORK_PER_PAIR_OF_RUNS * runs)
        self.brief_work *= _factor_of_work(problem)
        self.threads = [AnnealingThread(self, seed) for seed in seeds]
        self._plan_for(expected_work(problem, meter, len(seeds)))

    def synchronise(self) -> None:
        self.population.synchronise(self.threads, self._meter.fraction)

    def _plan_for(self, work: float) -> None:
        annealings = work / self.brief_work
        # Without a sweep, one long annealing is hard to beat, and a pool needs more children as the plant grows.
        fewest = max(_FEWEST_ANNEALINGS, 0 if self.problem.sweeps else self.problem.free_runs)
        self.breeds = annealings >= fewest and not self.is_polish
        self.population.size = min(int(_POOL_FACTOR * math.sqrt(annealings)), _LARGEST_POOL) if self.breeds else 1
        # Aiming saves a large plant many idle moves, but would keep a small one from exploring.
        parameters = self.problem.parameters[:][0]
        self.aims = bool(parameters["sums_over_orders"] and parameters["is_predictable"]) and not self.breeds
        self.affordable_heat = affordable_heat(self.problem, work / len(self.threads))


def _factor_of_work(problem: ListProblem) -> int:
    """Trials in the sweep are dearer. Where the task is to pack crews or tanks, one long annealing beats many.

    Where machines have sequences to settle beside the crews, it gets stuck, and the pool is better.
    """
    if not problem.sweeps:
        return 1
    has_sequences = problem.free_runs > _RUNS_IN_A_SEQUENCE * len(problem.plant.machines)
    is_packing = problem.may_keep_lots_together or (problem.may_justify and not has_sequences)
    return _PACKING_FACTOR if is_packing else _SWEEP_FACTOR


class AnnealingThread(GeneratorThread):
    """One thread's search. Its work is counted in runs timed."""

    def __init__(self, team: Annealers, seed: int) -> None:
        self.pool: Pool[ListElite] = Pool()
        self.finds: list[ListElite] = []
        self._team, self._problem = team, team.problem
        self.table, self._rng = Worktable(team.problem, seed), np.random.default_rng(seed)
        self._mixes = [Mix(team.problem, keeps_lots_together=together) for together in (False, True)]
        self._record: tuple[float, float] = math.inf, math.inf
        self._record_holder = team.start or team.problem.start
        super().__init__(team.problem.work_per_evaluation)

    @property
    def best_cost(self) -> float:
        return min(self._record[0], self.table.best_cost)

    def best(self) -> Solution:
        self._note_record()
        return self._record_holder

    def steps(self) -> Iterator[int]:
        team, start = self._team, self._team.start or self.table.workable_start()
        self.table.status["aims"] = team.aims
        if start is None:
            return
        if team.breeds:
            yield from self._breed(start)
        else:
            yield from self._anneal_once(start)

    def _anneal_once(self, start: Solution) -> Iterator[int]:
        """Try both styles of list where the plant flows one way, and give the rest of the budget to the better."""
        heat, together = max(self._team.affordable_heat, COLD / 2), False
        if self._problem.may_keep_lots_together and not self._team.is_polish:
            free = yield from self._anneal(start, False, _TRIAL_HEAT * heat, self._until(_TRIALS_END / 4))
            start = self._problem.lot_by_lot(start)
            early = yield from self._anneal(start, True, _TRIAL_HEAT * heat, self._until(_TRIALS_END / 2))
            listed = yield from self._anneal(
                self._solution(start, early), True, _TRIAL_HEAT * heat, self._until(_TRIALS_END)
            )
            # Whole lots often begin worse and then gain faster.
            together = bool(
                early and listed and (not free or listed.cost - _OUTLOOK * (early.cost - listed.cost) <= free.cost)
            )
            start = self._solution(start, listed if together else free)
        if together:
            start = self._solution(start, (yield from self._anneal(start, True, heat, self._until(_POLISH_BEGINS))))
            heat *= _POLISHING_HEAT
        yield from self._anneal(start, False, heat, self._until(math.inf))

    def _breed(self, start: Solution) -> Iterator[int]:
        team = self._team
        while True:
            if team.population.is_filling(self.pool, self.fraction) or not self.pool.elites:
                together = self._problem.may_keep_lots_together and self._rng.random() < 0.5
                solution, heat = self._problem.lot_by_lot(start) if together else start, _NEWCOMER_HEAT
            else:
                solution, together = self._offspring()
                heat = self._rng.choice(_CHILD_HEATS)
            if elite := (yield from self._anneal(solution, together, heat, self._briefly())):
                team.population.admit(self, elite, self.fraction)

    def _offspring(self) -> tuple[Solution, bool]:
        """A child of two elites, or one elite as it is. Late in the search, lots that were kept together are let go."""
        elites = self.pool.elites
        mother, father = (elites[index] for index in self._rng.integers(len(elites), size=2))
        together = mother.keeps_lots_together and self._rng.random() > self.fraction**4
        if self._rng.random() < _CROSSOVER_SHARE:
            return child(self._problem, mother, father, self._rng), together
        return mother.solution, together

    def _anneal(self, start: Solution, together: bool, heat: float, stretches: Iterator[Stretch]) -> Annealing:
        """Cool from this heat over these stretches. Return the best of that."""
        table, mix, hot = self.table, self._mixes[together], self._team.hot[together]
        self._note_record()
        is_deadlocked = table.begin(start, together) == math.inf
        yield self._problem.work_per_evaluation
        if is_deadlocked:
            return None
        cooling = Cooling.of(self._problem, heat, together, self._team.breeds)
        for work, *progress in stretches:
            heats = [cooling.heat_at(each) for each in progress]
            table.set_guide(heats[0] / heat)
            mix.write(table.tables.kinds)
            spent = table.run(ANNEAL, work, *(hot * each for each in heats))
            mix.learn(table.tables.kinds)
            yield spent
        return self._elite(together)

    def _briefly(self) -> Iterator[Stretch]:
        """The stretches of one brief annealing."""
        work, done = self._team.brief_work, 0
        while done < work:
            more = min(self._work_at_a_time, work - done, work // 3 + 1)
            yield more, done / work, (done + more) / work
            done += more

    def _until(self, fraction: float) -> Iterator[Stretch]:
        """The stretches of an annealing that lasts until this fraction of the budget is gone."""
        began = self.fraction
        while self.fraction < fraction:
            progress = (self.fraction - began) / max(min(fraction, 1) - began, 1e-9)
            yield self._work_at_a_time, progress, progress

    @property
    def _work_at_a_time(self) -> int:
        return min(self.quota, max(_WORK_PER_LESSON, self._team.brief_work // 8))

    def _elite(self, together: bool) -> ListElite:
        table = self.table
        solution = table.best() if table.is_feasible else table.current()
        if not together:
            table.begin(solution, together)  # which sorts its list by time
            solution = table.current()
        machine, ranks = solution.decisions["machine"], np.argsort(solution.sequence).astype(float)
        if self._problem.has_ovens:
            # A load is named after its lowest run and keeps one rank, so that children inherit it whole.
            loads = load_labels(machine, table.tables.runs["start"][: len(machine)])
            solution, ranks = solution.with_column("load", loads), ranks[loads]
        cost = min(table.best_cost, table.cost)
        return ListElite(cost, machine, places_on_machines(solution.sequence, machine), solution, ranks, together)

    def _note_record(self) -> None:
        if self.table.best_score < self._record:
            self._record, self._record_holder = self.table.best_score, self.table.best()

    @staticmethod
    def _solution(otherwise: Solution, elite: ListElite | None) -> Solution:
        return otherwise if elite is None else elite.solution
