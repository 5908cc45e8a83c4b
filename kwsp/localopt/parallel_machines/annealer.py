"""Sets up annealing over some stretches of a shop's sequences, and reads its result."""

import math
from typing import NamedTuple

import numpy as np

from kwsp.jit import Ints, Table, table
from kwsp.localopt.parallel_machines.annealing import anneal
from kwsp.localopt.parallel_machines.arrays import AnnealingState, Place, Slot
from kwsp.localopt.parallel_machines.costs import CANNOT, NEVER, Job, MachineRates
from kwsp.localopt.parallel_machines.shop import ParallelShop

_FOLLOWERS = 9


class Stretch(NamedTuple):
    """Consecutive jobs of one machine, with the family that runs before them and the one, if any, that runs after."""

    machine: int
    jobs: Ints
    family_before: int
    family_after: int | None = None


class Annealer:
    """The annealing kernel's arrays for some stretches. `machines` has a row for each stretch."""

    def __init__(self, shop: ParallelShop, stretches: list[Stretch], machines: Table[MachineRates], seed: int) -> None:
        self.members = np.sort(np.concatenate([stretch.jobs for stretch in stretches]))
        self.record = math.inf
        count, nodes = len(self.members), len(self.members) + len(stretches)
        jobs = table(Job, nodes)
        jobs["due"] = NEVER
        jobs[:count][:] = shop.jobs[self.members]  # type: ignore[call-overload]
        times = np.zeros((len(stretches), nodes), np.int64)
        times[:, :count] = [shop.times[stretch.machine, self.members] for stretch in stretches]
        changeovers = np.stack([self._changeovers(shop, stretch, nodes) for stretch in stretches])
        self.state = AnnealingState(
            jobs,
            machines,
            times,
            changeovers,
            _followers(changeovers[:, :, :count], times[:, :count]),
            slots=table(Slot, len(stretches) * (count + 2)),
            lengths=np.zeros(len(stretches), np.int64),
            places=table(Place, nodes),
            drafts=np.zeros((2, count + 2), np.int64),
            best=np.zeros((len(stretches), count + 2), np.int64),
            rng=np.array([seed + 1], np.int64),
        )
        self.state.slots["end"][:: count + 2] = machines["opens"]
        self.go_to([stretch.jobs for stretch in stretches])

    def go_to(self, job_lists: list[Ints]) -> None:
        count = len(self.members)
        nodes = self.state.slots["node"].reshape(len(job_lists), count + 2)
        for machine, jobs in enumerate(job_lists):
            nodes[machine] = count + machine
            nodes[machine, 1 : len(jobs) + 1] = np.searchsorted(self.members, jobs)
            self.state.lengths[machine] = len(jobs) + 2

    def run(self, moves: int, temperature: float) -> int:
        """Return the number of moves made that raised the cost."""
        self.record, rises = anneal(self.state, int(moves), float(temperature), self.record)
        return rises

    def best(self) -> list[Ints]:
        """The jobs of each machine in the best solution, in the shop's numbering."""
        return [self.members[row[1 : 1 + np.argmax(row[1:] >= len(self.members))]] for row in self.state.best]

    def _changeovers(self, shop: ParallelShop, stretch: Stretch, nodes: int) -> Ints:
        count = len(self.members)
        if not shop.tables[stretch.machine].longest:
            return np.zeros((nodes, nodes), np.int64)
        old, new = np.full(nodes, stretch.family_before), np.full(nodes, stretch.family_after or 0)
        old[:count] = new[:count] = shop.families[self.members]
        times = shop.changeovers(stretch.machine, old[:, None], new)
        if stretch.family_after is None:
            times[:, count:] = 0
        return times


def _followers(changeovers: Ints, times: Ints) -> Ints:
    """None where there are no changeovers. Among equals, any fixed order would leave most jobs off every list."""
    if not changeovers.any():
        return np.zeros((*changeovers.shape[:2], 0), np.int64)
    count = times.shape[1]
    keys = changeovers + np.random.default_rng(0).random(changeovers.shape[1:])
    keys[:, np.arange(count), np.arange(count)] = np.inf
    keys[np.broadcast_to(times[:, None] == CANNOT, keys.shape)] = np.inf
    return np.ascontiguousarray(np.argsort(keys, axis=2)[:, :, :_FOLLOWERS])
