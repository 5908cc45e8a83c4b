"""The search for plants small enough to anneal whole: a pool of good solutions, crossed and annealed again.

Short cycles recombine what the pool knows, which pays where changeovers are long. Long ones pay where few jobs are
late. The two get equal time.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kwsp.jit import Ints
from kwsp.localopt.parallel_machines.annealer import Annealer, Stretch
from kwsp.localopt.parallel_machines.arrays import OVERRUN_MARK
from kwsp.localopt.parallel_machines.shop import JobSequence, total_cost
from kwsp.localopt.parallel_machines.thread import SequenceThread

_POOL_SIZE = 16
_SHORT_CYCLE = 16  # moves for each pair of jobs
_SHORT_CYCLES_PER_LONG = 36
_MOST_STALE_ROUNDS = 2
_HOT_SHARE = 0.012  # of uphill moves, at the start of a cycle
# Where few jobs are late, the task is to find the shortest changeovers, and that takes cooler cycles.
_FEW_LATE, _COOLEST = 0.4, 0.15


class _Member(NamedTuple):
    sequences: list[JobSequence]
    hot_share: float  # of the cycle that made it; children inherit it, so the pool learns how hot to anneal


class BreedingThread(SequenceThread):
    def steps(self) -> Iterator[int]:
        shop = self.shop
        start = [sequence.jobs for sequence in self.best_sequences]
        stretches = [Stretch(machine, jobs, shop.initial_families[machine]) for machine, jobs in enumerate(start)]
        annealer = Annealer(shop, stretches, shop.machines, int(self.rng.integers(2**62)))
        while True:
            pool: dict[float, _Member] = {}  # by cost, so that it cannot fill with copies
            stale_rounds = 0
            while stale_rounds < _MOST_STALE_ROUNDS:
                leader = min(pool, default=math.inf)
                for number in range(_SHORT_CYCLES_PER_LONG + 1):
                    yield from self._add_member(pool, annealer, is_long=number == _SHORT_CYCLES_PER_LONG * 2 // 3)
                stale_rounds = 0 if min(pool) < leader else stale_rounds + 1

    def _add_member(self, pool: dict[float, _Member], annealer: Annealer, is_long: bool) -> Iterator[int]:
        """Until the pool is half full, each cycle goes on from where the last one ended."""
        usual = self._usual_hot_share()
        moves, share = max(_SHORT_CYCLE * len(self.shop.jobs) ** 2, 4000), usual
        if len(pool) >= _POOL_SIZE // 2:
            giver, taker = (pool[cost] for cost in self.rng.choice(list(pool), 2, replace=False))
            annealer.go_to(self._child(giver.sequences, taker.sequences))
            share = giver.hot_share
        share = float(np.clip(share * self.rng.lognormal(0, 0.5), usual / 3, usual * 3))
        annealer.record = math.inf
        # Cool cycles keep what the parents had and so thrive in the pool; the long ones must bring something new.
        cycle = (moves * _SHORT_CYCLES_PER_LONG, usual) if is_long else (moves, share)
        for step in self.cycle(annealer, *cycle):
            # A record leaves out the constant part of a makespan, so it is never above the cost.
            if annealer.record < min(self.best_cost, OVERRUN_MARK):
                self._offer(self.shop.sequences(annealer.best()))
            yield step
        pool[annealer.record] = _Member(self.shop.sequences(annealer.best()), share)
        if len(pool) > _POOL_SIZE:
            del pool[max(pool)]

    def _usual_hot_share(self) -> float:
        jobs = self.shop.jobs
        late = sum(np.count_nonzero(each.ends > jobs["due"][each.jobs]) for each in self.best_sequences)
        charged = max(late, np.count_nonzero(jobs["flow_rate"]))
        return _HOT_SHARE * float(np.clip(charged / len(jobs) / _FEW_LATE, _COOLEST, 1))

    def _offer(self, sequences: list[JobSequence]) -> None:
        if total_cost(sequences) < self.best_cost:
            self.best_sequences, self.best_cost = sequences, total_cost(sequences)

    def _child(self, giver: list[JobSequence], taker: list[JobSequence]) -> list[Ints]:
        """One parent's jobs within a span of time, in their places, and the rest as the other parent has them."""
        ends = np.sort(np.concatenate([sequence.ends for sequence in giver]))
        size = int(len(ends) * self.rng.uniform(0.15, 0.65))
        first = self.rng.integers(len(ends) - size)
        spans = [np.searchsorted(sequence.ends, ends[[first, first + size]]) for sequence in giver]
        given = np.zeros(len(ends), bool)
        for sequence, (low, high) in zip(giver, spans, strict=True):
            given[sequence.jobs[low:high]] = True
        rests = [sequence.jobs[~given[sequence.jobs]] for sequence in taker]
        return [
            np.concatenate([rest[:low], sequence.jobs[low:high], rest[low:]])
            for sequence, rest, (low, high) in zip(giver, rests, spans, strict=True)
        ]
