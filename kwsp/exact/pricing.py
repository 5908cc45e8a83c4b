"""Seeks the prices that give the highest relaxed bound, by steps along an average of recent subgradients."""

import math

import numpy as np

from kwsp.exact.relaxation import Relaxation, relaxed_bound
from kwsp.jit import Floats
from kwsp.localopt.parallel_machines.costs import CANNOT
from kwsp.localopt.parallel_machines.shop import JobSequence, ParallelShop

_NEWEST_SHARE = 0.12
_FIRST_PACE, _LAST_PACE = 0.2, 0.002
_PATIENCE = 12
_SPEEDING = 1.2


class Pricing:
    """The search for prices. It begins at the relaxation's own, or at `guess` if that gives a higher bound."""

    def __init__(self, relaxed: Relaxation, guess: Floats | None = None) -> None:
        self._relaxed = relaxed
        self.bound, self._prices, self._direction = relaxed_bound(relaxed), relaxed.prices.copy(), self._shortfall()
        if guess is not None:
            np.copyto(relaxed.prices, guess, where=relaxed.priced == 1)
            if (bound := relaxed_bound(relaxed)) > self.bound:
                self.bound, self._prices, self._direction = bound, relaxed.prices.copy(), self._shortfall()
        self._scale = 1 + float(np.mean(relaxed.times, where=relaxed.times != CANNOT)) * len(relaxed.prices)
        self._pace, self._failures = _FIRST_PACE, 0

    @property
    def has_converged(self) -> bool:
        return self._pace < _LAST_PACE or not np.any(np.abs(self._direction) > 1e-6)

    def step(self, best_cost: float) -> None:
        """`best_cost` is that of the best known schedule, or infinity. It only sets the length of the step."""
        gap = best_cost - self.bound if math.isfinite(best_cost) else abs(self.bound) + self._scale
        length = self._pace * gap / max(float(self._direction @ self._direction), 1e-9)
        self._relaxed.prices[:] = self._prices + length * self._direction
        bound = relaxed_bound(self._relaxed)
        shortfall = self._shortfall()
        if bound > self.bound:
            self.bound, self._prices, self._failures = bound, self._relaxed.prices.copy(), 0
            if shortfall @ self._direction >= 0:
                self._pace = min(2.0, self._pace * _SPEEDING)
        else:
            self._failures += 1
            if self._failures % _PATIENCE == 0:
                self._pace /= 2
        self._direction += _NEWEST_SHARE * (shortfall - self._direction)

    def write_tables(self) -> None:
        """Leave the relaxation as the best prices make it, ready to bound states."""
        self._relaxed.prices[:] = self._prices
        relaxed_bound(self._relaxed, whole=True)

    def _shortfall(self) -> np.ndarray:
        return (1.0 - self._relaxed.visits) * self._relaxed.priced


def marginal_costs(shop: ParallelShop, sequences: list[JobSequence]) -> Floats:
    """What leaving each job out of a good schedule would save, which is often near its best price."""
    savings = np.zeros(len(shop.jobs))
    for machine, sequence in enumerate(sequences):
        for position, job in enumerate(sequence.jobs):
            savings[job] = sequence.cost - shop.sequence(machine, np.delete(sequence.jobs, position)).cost
    return savings
