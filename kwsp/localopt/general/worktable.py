"""One thread's tables, with the calls that load a solution into them, work on it and read the best one out."""

import math

import numpy as np

from kwsp.jit import table
from kwsp.localopt.general.arrays import Decision
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.build.results import runs_of
from kwsp.localopt.general.build.solution import Solution
from kwsp.localopt.general.build.tables import new_tables
from kwsp.localopt.general.kernels import BEGIN, FINISH, TIME
from kwsp.localopt.general.timing.rows import Stretch
from kwsp.localopt.general.trial import KEPT
from kwsp.model.schedule import Run

# Of the guide at its strongest: in typical durations, and as a multiple of an order's cost.
_RAMP, _RAMP_IN_A_SWEEP, _LOT_WEIGHT = 6.0, 3.0, 2.0


class Worktable:
    """The tables of one search thread. They are interpreted for as long as the kernel is not loaded."""

    def __init__(self, problem: ListProblem, seed: int) -> None:
        self.problem, self.tables = problem, new_tables(problem, seed)
        self.status = self.tables.progress

    @property
    def best_cost(self) -> float:
        """The lowest cost of a feasible solution since `begin`."""
        return float(self.status["best_cost"][0])

    @property
    def is_feasible(self) -> bool:
        """Whether any solution since `begin` was."""
        return self.best_cost < math.inf

    @property
    def best_score(self) -> tuple[float, float]:
        """That cost, and the tie-break of the same solution."""
        return self.best_cost, float(self.status["best_tie"][0])

    @property
    def cost(self) -> float:
        """The cost of the kept solution, with its penalties."""
        totals = self.tables.totals[:][KEPT]
        penalty = self.problem.parameters["penalty"][0] * totals["violation"]
        return float(totals["additive"] + totals["overall"] + penalty)

    def best(self) -> Solution:
        return Solution(self.tables.best_sequence.copy(), self.tables.best[:].copy())

    def current(self) -> Solution:
        return Solution.of(self.tables.sequence, self.tables.runs)

    def run(self, job: int, effort: int = 0, first_temperature: float = 0.0, last_temperature: float = 0.0) -> int:
        temperatures = float(first_temperature), float(last_temperature)
        return self.problem.kernel.run_now(self.tables, job, int(effort), *temperatures)

    def set_guide(self, strength: float) -> None:
        """The strength is from 0 to 1, and lasts until the next `begin`."""
        problem = self.problem
        if problem.parameters["sums_over_orders"][0]:
            ramp = _RAMP_IN_A_SWEEP if problem.sweeps else _RAMP
            self.status["ramp"] = ramp * problem.time_scale * strength * (len(problem.plant.spans) > 0)
            self.status["lot_weight"] = _LOT_WEIGHT * math.sqrt(strength) * problem.has_several_finals

    def begin(self, solution: Solution, keeps_lots_together: bool = False, job: int = BEGIN) -> float:
        """Go on from this solution, and forget the best so far. Return its cost, which is infinite if it deadlocks."""
        self.tables.sequence[:] = solution.sequence
        for name in Decision.__annotations__:
            self.tables.runs[name][: len(solution.sequence)] = solution.decisions[name]
        self.status["best_cost"] = self.status["best_tie"] = math.inf
        self.status["keeps_lots_together"] = keeps_lots_together
        self.run(job)
        return math.inf if self.status["done"][0] else self.cost

    def workable_start(self) -> Solution | None:
        """The best reading of the problem's schedule as a list; None if the timing pass can follow none."""
        readings = self.problem.readings()
        costs = [self.begin(solution, job=TIME) for solution in readings]
        if min(costs) == math.inf:
            readings.append(self.problem.lot_by_lot(self.problem.start))
            costs.append(self.begin(readings[-1], job=TIME))
        return readings[int(np.argmin(costs))] if min(costs) < math.inf else None

    def runs_of(self, solution: Solution) -> list[Run] | None:
        """The solution's schedule, if it is feasible. Output moves into tanks at once, unless that does any harm."""
        cost = self.begin(solution, job=TIME)
        if not self.is_feasible:
            return None
        if len(self.tables.stays):
            ends = self.tables.order_ends.copy()
            self.status["stores_at_once"] = True
            if self.begin(solution, job=TIME) > cost or (self.tables.order_ends > ends).any():
                self.status["stores_at_once"] = False
                self.begin(solution, job=TIME)
        self._record_pauses()
        self.run(FINISH)
        self.status["stores_at_once"] = False
        return runs_of(self.problem, self.tables)

    def _record_pauses(self) -> None:
        """Time the kept solution once more, now with room to note where the work pauses."""
        self.tables = self.tables._replace(pauses=table(Stretch, 0))
        room = 4 * len(self.tables.sequence) * self.problem.has_supplies
        while room > len(self.tables.pauses):
            self.tables = self.tables._replace(pauses=table(Stretch, room))
            self.begin(self.current(), job=TIME)
            room = int(self.status["pause_count"][0])
