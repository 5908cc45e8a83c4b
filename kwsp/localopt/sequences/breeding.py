"""The search for plants small enough to anneal whole: a pool of good solutions, crossed and annealed again.

Short cycles recombine what the pool knows, which pays where changeovers are long. Long ones pay where few jobs are
late. The two get equal time.
"""

import math
from collections.abc import Iterator

import numpy as np

from kwsp.jit import Ints
from kwsp.localopt.sequences.annealer import Annealer, Stretch
from kwsp.localopt.sequences.stage import Line, total_cost
from kwsp.localopt.sequences.walk import OVERRUN_MARK
from kwsp.localopt.sequences.walker import SequenceWalker

_POOL_SIZE = 16
_SHORT_CYCLE = 16  # moves for each pair of jobs
_SHORT_CYCLES_PER_LONG = 24
_MOST_STALE_ROUNDS = 4
_SHORT_HOT_SHARE, _LONG_HOT_SHARE = 0.015, 0.025


class BreedingWalker(SequenceWalker):
    def steps(self) -> Iterator[int]:
        stage = self.stage
        start = [line.jobs for line in self.best_lines]
        stretches = [Stretch(machine, jobs, stage.initial_families[machine]) for machine, jobs in enumerate(start)]
        annealer = Annealer(stage, stretches, stage.machines, int(self.random.integers(2**62)))
        short = max(_SHORT_CYCLE * len(stage.jobs) ** 2, 4000)
        pool: dict[float, list[Line]] = {}  # by cost, so that it cannot fill with copies
        offered = OVERRUN_MARK
        stale_rounds = 0
        while True:
            if stale_rounds == _MOST_STALE_ROUNDS:
                pool.clear()
            leader = min(pool, default=math.inf)
            for number in range(_SHORT_CYCLES_PER_LONG + 1):
                annealer.go_to(self._child(list(pool.values())) if len(pool) >= _POOL_SIZE // 2 else start)
                annealer.record = math.inf
                is_long = number == _SHORT_CYCLES_PER_LONG // 2
                moves = short * _SHORT_CYCLES_PER_LONG if is_long else short
                for step in self.cycle(annealer, moves, _LONG_HOT_SHARE if is_long else _SHORT_HOT_SHARE):
                    if annealer.record < offered:
                        offered = annealer.record
                        self._offer(stage.lines(annealer.best()))
                    yield step
                start = annealer.best()
                pool[annealer.record] = stage.lines(start)
                if len(pool) > _POOL_SIZE:
                    del pool[max(pool)]
            stale_rounds = 0 if min(pool) < leader else stale_rounds + 1

    def _offer(self, lines: list[Line]) -> None:
        if total_cost(lines) < self.best_cost:
            self.best_lines, self.best_cost = lines, total_cost(lines)

    def _child(self, pool: list[list[Line]]) -> list[Ints]:
        """One parent's jobs within a span of time, in their places, and the rest as the other parent has them."""
        giver, taker = (pool[index] for index in self.random.choice(len(pool), 2, replace=False))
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
