"""Seeks the prices that give the highest relaxed bound, by steps along an average of recent subgradients."""

import numpy as np

from kwsp.exact.relaxation import Relaxation, relaxed_bound

_NEWEST_SHARE = 0.12
_FIRST_PACE, _LAST_PACE = 0.2, 0.002
_PATIENCE = 12


class Pricing:
    def __init__(self, relaxed: Relaxation) -> None:
        self._relaxed = relaxed
        self._prices = relaxed.prices.copy()
        self.bound = relaxed_bound(relaxed)
        self._direction = self._shortfall()
        self._pace, self._failures = _FIRST_PACE, 0

    @property
    def has_converged(self) -> bool:
        return self._pace < _LAST_PACE or not np.any(np.abs(self._direction) > 1e-6)

    def step(self, best_cost: float) -> None:
        """`best_cost` is that of the best known schedule, or infinity. It only sets the length of the step."""
        gap = min(best_cost - self.bound, abs(self.bound) + 1)
        length = self._pace * gap / max(float(self._direction @ self._direction), 1e-9)
        self._relaxed.prices[:] = self._prices + length * self._direction
        bound = relaxed_bound(self._relaxed)
        shortfall = self._shortfall()
        if bound > self.bound:
            self.bound, self._prices, self._failures = bound, self._relaxed.prices.copy(), 0
            if shortfall @ self._direction >= 0:
                self._pace = min(2.0, self._pace * 1.2)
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
