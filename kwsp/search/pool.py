"""The elite pool: good solutions that are kept apart early in a search and may draw together as it ends.

The rule for survival is the "best non-penalised" one of Segura and others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

import numpy as np

from kwsp.jit import Ints

_OTHER_MACHINE = 4  # counts as a shift by so many places
_FILLING_SHARE = 0.2  # of the budget; if that ends first, the pool stays smaller


@dataclass(eq=False)
class Elite:
    """A solution as the pool sees it: its cost, and each run's machine and place on that machine."""

    cost: float
    machine: Ints
    place: Ints


AnyElite = TypeVar("AnyElite", bound=Elite)


def places_on_machines(order: Ints, machine: Ints) -> Ints:
    """For each run, how many come before it on its machine, if they come in this order."""
    machines = machine[order]
    counts, place = np.bincount(machines), np.empty(len(order), np.int64)
    by_machine = order[np.argsort(machines.astype(np.uint16), kind="stable")]
    place[by_machine] = np.arange(len(order)) - np.repeat(np.cumsum(counts) - counts, counts)
    return place


@dataclass(frozen=True)
class Pool(Generic[AnyElite]):
    """Elites and the distances between them. It is immutable, so each thread can add to a copy of its own."""

    elites: tuple[AnyElite, ...] = ()
    distances: Ints = field(default_factory=lambda: np.zeros((0, 0), np.int64))

    def with_added(self, elite: AnyElite) -> "Pool[AnyElite]":
        size = len(self.elites)
        distances = np.zeros((size + 1, size + 1), np.int64)
        distances[:size, :size] = self.distances
        if size:
            moved = np.array([other.machine for other in self.elites]) != elite.machine
            shifts = np.abs(np.array([other.place for other in self.elites]) - elite.place)
            distances[size, :size] = distances[:size, size] = np.where(moved, _OTHER_MACHINE, shifts).sum(axis=1)
        return Pool((*self.elites, elite), distances)

    def mean_distance(self) -> float:
        size = len(self.elites)
        return float(self.distances.sum()) / max(size * (size - 1), 1)

    def shuts_out(self, cost: float, spacing: float) -> bool:
        """Whether all elites are better than this and far enough apart, so that none would make way for it."""
        is_worst = all(elite.cost < cost for elite in self.elites)
        return is_worst and np.count_nonzero(self.distances <= spacing) == len(self.elites)

    def survivors(self, size: int, spacing: float) -> "Pool[AnyElite]":
        """Take the best that is farther than `spacing` from all those taken, or failing that the farthest."""
        if len(self.elites) <= size:
            return self
        # Among equals the newest comes first, so that the pool drifts over plateaus.
        ranked = sorted(range(len(self.elites)), key=lambda index: (self.elites[index].cost, -index))
        distances, taken = self.distances.tolist(), ranked[:1]
        crowded: list[int] = []

        def gap(index: int) -> int:
            return min(map(distances[index].__getitem__, taken))

        for index in ranked[1:]:
            (taken if gap(index) > spacing else crowded).append(index)
        while len(taken) < size:
            taken.append(max(crowded, key=gap))
            crowded.remove(taken[-1])
        rows = np.array(taken[:size])
        return Pool(tuple(self.elites[index] for index in taken[:size]), self.distances[rows[:, None], rows])


class Member(Protocol[AnyElite]):
    """A search thread's view of the population: its own copy of the pool, and what it has added to that."""

    pool: Pool[AnyElite]
    finds: list[AnyElite]


class Population(Generic[AnyElite]):
    """The pool that threads share. It changes only between rounds, in the threads' order, so a run can be repeated."""

    def __init__(self, first_spacing: float = 0.5) -> None:
        """`first_spacing` is a share of the mean distance in the first full pool."""
        self._first_spacing = first_spacing
        self.size = 1  # may be changed until the pool is full
        self._pool: Pool[AnyElite] = Pool()
        self._spacing: float | None = None

    @property
    def is_full(self) -> bool:
        return self._spacing is not None

    def is_filling(self, pool: Pool[AnyElite], fraction: float) -> bool:
        return len(pool.elites) < self.size and fraction < _FILLING_SHARE

    def admit(self, member: Member[AnyElite], elite: AnyElite, fraction: float) -> None:
        member.finds.append(elite)
        member.pool = self._admitted(member.pool, elite, fraction)

    def synchronise(self, members: Sequence[Member[AnyElite]], fraction: float) -> None:
        for member in members:
            for elite in member.finds:
                self._pool = self._admitted(self._pool, elite, fraction)
        if not self.is_full and self._pool.elites and not self.is_filling(self._pool, fraction):
            self.size, self._spacing = len(self._pool.elites), self._first_spacing * self._pool.mean_distance()
        for member in members:
            member.pool, member.finds = self._pool, []

    def _admitted(self, pool: Pool[AnyElite], elite: AnyElite, fraction: float) -> Pool[AnyElite]:
        spacing = (self._spacing or 0) * (1 - fraction)
        if len(pool.elites) == self.size and pool.shuts_out(elite.cost, spacing):
            return pool
        return pool.with_added(elite).survivors(self.size, spacing)
