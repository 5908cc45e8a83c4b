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
from kwsp.localopt.parallel_machines.stage import JobSequence, total_cost
from kwsp.localopt.parallel_machines.thread import SequenceThread

_POOL_SIZE = 16
_SHORT_CYCLE = 12  # moves for each pair of jobs
_SHORT_CYCLES_PER_LONG = 36
_MOST_STALE_ROUNDS = 2
_HOT_SHARE, _LONG_HOT_SHARE = 0.012, 0.04


class _Member(NamedTuple):
    lines: list[JobSequence]
    hot_share: float  # of the cycle that made it; children inherit it, so the pool learns how hot to anneal


class BreedingThread(SequenceThread):
    def steps(self) -> Iterator[int]:
        stage = self.stage
        start = [line.jobs for line in self.best_lines]
        stretches = [Stretch(machine, jobs, stage.initial_families[machine]) for machine, jobs in enumerate(start)]
        annealer = Annealer(stage, stretches, stage.machines, int(self.random.integers(2**62)))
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
        moves, share = max(_SHORT_CYCLE * len(self.stage.jobs) ** 2, 4000), _HOT_SHARE
        if len(pool) >= _POOL_SIZE // 2:
            giver, taker = (pool[cost] for cost in self.random.choice(list(pool), 2, replace=False))
            annealer.go_to(self._child(giver.lines, taker.lines))
            share = giver.hot_share
        share = float(np.clip(share * self.random.lognormal(0, 0.5), _HOT_SHARE / 3, _HOT_SHARE * 3))
        annealer.record = math.inf
        # Cool cycles keep what the parents had and so thrive in the pool; the long ones must bring something new.
        cycle = (moves * _SHORT_CYCLES_PER_LONG, _LONG_HOT_SHARE) if is_long else (moves, share)
        for step in self.cycle(annealer, *cycle):
            # A record leaves out the constant part of a makespan, so it is never above the cost.
            if annealer.record < min(self.best_cost, OVERRUN_MARK):
                self._offer(self.stage.lines(annealer.best()))
            yield step
        pool[annealer.record] = _Member(self.stage.lines(annealer.best()), share)
        if len(pool) > _POOL_SIZE:
            del pool[max(pool)]

    def _offer(self, lines: list[JobSequence]) -> None:
        if total_cost(lines) < self.best_cost:
            self.best_lines, self.best_cost = lines, total_cost(lines)

    def _child(self, giver: list[JobSequence], taker: list[JobSequence]) -> list[Ints]:
        """One parent's jobs within a span of time, in their places, and the rest as the other parent has them."""
        ends = np.sort(np.concatenate([line.ends for line in giver]))
        size = int(len(ends) * self.random.uniform(0.15, 0.65))
        first = self.random.integers(len(ends) - size)
        spans = [np.searchsorted(line.ends, ends[[first, first + size]]) for line in giver]
        given = np.zeros(len(ends), bool)
        for line, (low, high) in zip(giver, spans, strict=True):
            given[line.jobs[low:high]] = True
        rests = [line.jobs[~given[line.jobs]] for line in taker]
        return [
            np.concatenate([rest[:low], line.jobs[low:high], rest[low:]])
            for line, rest, (low, high) in zip(giver, rests, spans, strict=True)
        ]
