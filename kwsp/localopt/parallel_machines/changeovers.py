"""Changeover tables that answer for whole arrays of families, and stay small with 100,000 of them."""

import numpy as np

from kwsp.jit import Ints
from kwsp.model.project import ChangeoverTable

NO_FAMILY = 0


class Changeovers:
    """A sparse changeover table. `numbers` counts the families from 1."""

    def __init__(self, table: ChangeoverTable, numbers: dict[str, int]) -> None:
        self._default, self._stride = table.default, len(numbers) + 1
        rows = [(numbers[old], row) for old, row in table.times.items() if old in numbers]
        pairs, times = [self._stride**2], [0]  # beyond every real pair, so that each search finds a place
        for old, row in [(NO_FAMILY, table.initial), *rows]:
            pairs += [old * self._stride + numbers[new] for new in row if new in numbers]
            times += [time for new, time in row.items() if new in numbers]
        ranks = np.argsort(pairs)
        self._pairs, self._times = np.array(pairs, np.int64)[ranks], np.array(times, np.int64)[ranks]
        self.longest = max(self._default, *times)

    def between(self, old: Ints, new: Ints) -> Ints:
        """The time for each pair of families; the arrays broadcast."""
        pairs = old * self._stride + new
        found = np.searchsorted(self._pairs, pairs)
        unlisted = np.where((old == new) | (old == NO_FAMILY), 0, self._default)
        return np.where(self._pairs[found] == pairs, self._times[found], unlisted)
