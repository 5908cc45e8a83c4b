"""The elite pool: good solutions that are kept apart early in the search and may draw together as it ends.

The rule for survival is the "best non-penalised" one of Segura and others.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from kwsp.localopt.job_shop.arrays import Nodes

_OTHER_MACHINE = 4  # counts as a shift by so many places


@dataclass(eq=False)
class Elite:
    """A solution, and the setting of the tabu search that found it, which its children inherit."""

    makespan: int
    order: Nodes
    machine: Nodes
    work_weight: int
    place: NDArray[np.int32] = field(init=False)

    def __post_init__(self) -> None:
        operations = self.order[self.order < len(self.machine)]
        machines = self.machine[operations]
        by_machine = np.argsort(machines.astype(np.uint16), kind="stable")
        counts = np.bincount(machines)
        self.place = np.empty(len(operations), np.int32)
        self.place[operations[by_machine]] = np.arange(len(operations)) - np.repeat(np.cumsum(counts) - counts, counts)


@dataclass(frozen=True)
class Pool:
    """Elites and their distances. It is immutable, so each thread can add to its own copy during a round."""

    elites: tuple[Elite, ...] = ()
    distances: NDArray[np.int64] = field(default_factory=lambda: np.zeros((0, 0), np.int64))

    def with_added(self, elite: Elite) -> "Pool":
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

    def survivors(self, size: int, spacing: float) -> "Pool":
        """Take the best that is farther than `spacing` from all those taken, or failing that the farthest."""
        if len(self.elites) <= size:
            return self
        # Among equals the newest comes first, so that the pool drifts over plateaus.
        waiting = sorted(range(len(self.elites)), key=lambda index: (self.elites[index].makespan, -index))
        nearest = np.full(len(self.elites), 2**62)
        taken: list[int] = []
        while len(taken) < size:
            gaps = nearest.tolist()
            chosen = next((index for index in waiting if gaps[index] > spacing), None)
            if chosen is None:
                chosen = max(waiting, key=gaps.__getitem__)
            waiting.remove(chosen)
            taken.append(chosen)
            nearest = np.minimum(nearest, self.distances[chosen])
        return Pool(tuple(self.elites[index] for index in taken), self.distances[np.ix_(taken, taken)])
