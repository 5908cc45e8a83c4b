"""The best schedule so far and the best lower bound, with the care that floats need before either is called exact."""

import math
import time
from fractions import Fraction

import numpy as np

from kwsp.exact.problem import ExactProblem, horizons, job_costs
from kwsp.localopt.parallel_machines.shop import JobSequence, ParallelShop, total_cost
from kwsp.search.meter import Meter

_ROUNDING = 1e-13  # the error allowed for in sums of floats, relative to the largest cost that can occur
_SECONDS_BETWEEN_REPORTS = 0.05


class Incumbent:
    """The best schedule found and the best bound proven. The search is over when they meet."""

    def __init__(self, shop: ParallelShop, problem: ExactProblem) -> None:
        self.shop = shop
        self.sequences: list[JobSequence] | None = None
        self.cost = math.inf
        self.bound = 0.0
        self._reported_at = -math.inf
        self._step = _cost_step(problem)
        ends, machines = horizons(problem), problem.machines
        spans = (ends - machines["opens"]) @ (machines["idle_rate"] + machines["changeover_rate"])
        latest = np.maximum(ends.max(), problem.jobs["release"])
        self._above_every_cost = float(job_costs(problem.jobs, latest).sum() + spans) * 1.01 + 1
        self._margin = self._step / 100 + _ROUNDING * self._above_every_cost

    @property
    def cutoff(self) -> float:
        """A state with a bound above this cannot lead to a better schedule."""
        if self.sequences is None:
            return self._above_every_cost
        return self.cost - self._step + self._margin

    @property
    def is_settled(self) -> bool:
        """The best schedule is optimal, or there is none."""
        return self.bound >= self.cost

    def offer(self, sequences: list[JobSequence]) -> None:
        if total_cost(sequences) < self.cost:
            self.sequences, self.cost = sequences, total_cost(sequences)

    def raise_bound(self, bound: float) -> None:
        """Note that no schedule better than the best costs less than `bound`."""
        if bound > self.cutoff:
            self.bound = self.cost
        elif bound > self.bound:
            bound -= self._margin
            self.bound = max(self.bound, math.ceil(bound / self._step) * self._step if self._step else bound)

    def report(self, meter: Meter, stage: str, *, always: bool = False) -> None:
        if always or time.monotonic() - self._reported_at >= _SECONDS_BETWEEN_REPORTS:
            self._reported_at = time.monotonic()
            meter.report(stage, *(value if math.isfinite(value) else None for value in (self.cost, self.bound)))


def _cost_step(problem: ExactProblem) -> float:
    """The largest number of which every cost is a multiple, or 0 if the rates are no short fractions."""
    columns = [problem.jobs[name] for name in ("delay_rate", "flow_rate", "late_cost")]
    columns += [problem.machines[name] for name in ("idle_rate", "changeover_rate")]
    rates = np.unique(np.concatenate(columns)).tolist()
    fractions = [Fraction(rate).limit_denominator(10**6) for rate in rates]
    if not all(math.isclose(rate, near, rel_tol=1e-15) for rate, near in zip(rates, fractions, strict=True)):
        return 0.0
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    if denominator > 10**6:
        return 0.0
    return math.gcd(*(int(fraction * denominator) for fraction in fractions)) / denominator
