"""The search for large plants: it passes along the time axis, annealing about a hundred jobs at a time.

Inside a window the jobs that follow it are summed up as a cost per unit of delay. That is an estimate, so a window's
result is kept only if the whole sequences turn out no dearer.
"""

from collections.abc import Iterator

import numpy as np

from kwsp.jit import Ints, Table, table
from kwsp.localopt.parallel_machines.annealer import Annealer, Stretch
from kwsp.localopt.parallel_machines.costs import CANNOT, MachineRates, time_sequence
from kwsp.localopt.parallel_machines.shop import JobSequence, total_cost
from kwsp.localopt.parallel_machines.thread import SequenceThread

_WINDOW_JOBS = 100
_WINDOW_MACHINES = 6
_FIRST_MOVES, _MOST_MOVES = 10_000, 400_000
_GROWTH_PER_PASS = 1.15
_HOT_SHARE = 0.01


class WindowThread(SequenceThread):
    def steps(self) -> Iterator[int]:
        moves, instant = _FIRST_MOVES, self._first_delay()  # a short budget may end within the first pass
        while True:
            for machines in self._teams():
                for spans in self._windows(machines, instant):
                    yield from self._improve(spans, moves)
            moves, instant = min(int(moves * _GROWTH_PER_PASS), _MOST_MOVES), 0

    def _first_delay(self) -> int:
        late_ends = np.concatenate(
            [sequence.ends[sequence.ends > self.shop.jobs["due"][sequence.jobs]] for sequence in self.best_sequences]
        )
        return int(late_ends.min()) if len(late_ends) else 0

    def _teams(self) -> Iterator[list[int]]:
        """All machines, a few at a time, each team led by a machine with a job that the others could do."""
        left = self.rng.permutation(len(self.best_sequences)).tolist()
        while leaders := [machine for machine in left if len(self.best_sequences[machine].jobs)]:
            able = self.shop.times[:, self.rng.choice(self.best_sequences[leaders[0]].jobs)] != CANNOT
            left.sort(key=lambda machine: (machine != leaders[0], not able[machine]))
            yield left[:_WINDOW_MACHINES]
            left = left[_WINDOW_MACHINES:]

    def _windows(self, machines: list[int], instant: int) -> Iterator[dict[int, slice]]:
        """Overlapping windows, as a range of positions for each machine."""
        size = int(self.rng.integers(_WINDOW_JOBS // 2, _WINDOW_JOBS))
        while True:
            sequences = [self.best_sequences[machine] for machine in machines]
            firsts = [int(np.searchsorted(sequence.ends, instant)) for sequence in sequences]
            coming = [sequence.ends[first : first + size] for sequence, first in zip(sequences, firsts, strict=True)]
            ends = np.sort(np.concatenate(coming))[:size]
            counts = [int(np.searchsorted(each, ends[-1], "right")) for each in coming] if len(ends) else []
            if counts:
                yield {m: slice(first, first + count) for m, first, count in zip(machines, firsts, counts, strict=True)}
            if len(ends) < size:
                return
            instant, size = max(instant + 1, int(ends[size // 2])), _WINDOW_JOBS

    def _improve(self, spans: dict[int, slice], moves: int) -> Iterator[int]:
        stretches = [self._stretch(machine, span) for machine, span in spans.items()]
        annealer = Annealer(self.shop, stretches, self._machines(spans), int(self.rng.integers(2**62)))
        yield from self.cycle(annealer, moves, _HOT_SHARE)
        sequences = list(self.best_sequences)
        for stretch, jobs in zip(stretches, annealer.best(), strict=True):
            if not np.array_equal(jobs, stretch.jobs):
                sequences[stretch.machine] = self._spliced(stretch, spans[stretch.machine], jobs)
        if total_cost(sequences) <= self.best_cost:
            self.best_sequences, self.best_cost = sequences, total_cost(sequences)

    def _stretch(self, machine: int, span: slice) -> Stretch:
        jobs, families = self.best_sequences[machine].jobs, self.shop.families
        before = families[jobs[span.start - 1]] if span.start else self.shop.initial_families[machine]
        return Stretch(machine, jobs[span], before, families[jobs[span.stop]] if span.stop < len(jobs) else None)

    def _machines(self, spans: dict[int, slice]) -> Table[MachineRates]:
        """The machines as the window sees them: open after the jobs before it, and charged for those after it."""
        machines = table(MachineRates, len(spans))
        machines[:][:] = self.shop.machines[list(spans)]  # type: ignore[call-overload]
        for row, (machine, span) in enumerate(spans.items()):
            sequence = self.best_sequences[machine]
            if span.start:
                machines["opens"][row] = sequence.ends[span.start - 1]
            if span.stop < len(sequence.jobs):
                free = int(sequence.ends[span.stop - 1] if span.stop else machines["opens"][row])
                step = max(1, int(sequence.ends[span.stop] - free) // 2)
                early, now, late = (self._tail_cost(machine, sequence, span.stop, free + by) for by in (-step, 0, step))
                machines["closes"][row], machines["may_overrun"][row] = free + sequence.changeovers[span.stop], True
                machines["end_rate"][row] = (now - early) / step
                machines["overrun_rate"][row] = max(late - 2 * now + early, 0) / step
        return machines

    def _tail_cost(self, machine: int, sequence: JobSequence, first: int, free: int) -> float:
        shop, jobs, changeovers = self.shop, sequence.jobs[first:], sequence.changeovers[first:]
        unused_ends = np.empty_like(jobs)
        return time_sequence(
            shop.jobs, shop.machines, machine, shop.times[machine], jobs, changeovers, free, unused_ends
        )

    def _spliced(self, stretch: Stretch, span: slice, jobs: Ints) -> JobSequence:
        sequence = self.best_sequences[stretch.machine]
        with_next = np.concatenate([jobs, sequence.jobs[span.stop : span.stop + 1]])
        families = np.concatenate([[stretch.family_before], self.shop.families[with_next]])
        changeovers = self.shop.changeovers(stretch.machine, families[:-1], families[1:])
        return self.shop.sequence(
            stretch.machine,
            np.concatenate([sequence.jobs[: span.start], jobs, sequence.jobs[span.stop :]]),
            np.concatenate([sequence.changeovers[: span.start], changeovers, sequence.changeovers[span.stop + 1 :]]),
        )
