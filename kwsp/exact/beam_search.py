"""Beam search: one pass through all stages that keeps a limited number of states in each.

If no stage overflows, the pass is a proof. Otherwise it keeps the states with the least bounds, and the least bound
that it dropped still bounds every schedule that it did not see.
"""

import math
from typing import Any

import numpy as np

from kwsp.exact import expansion
from kwsp.exact.expansion import FILLED, JOBS_PER_WORD, MADE, NO_STATE, Expansion, StageState, expand
from kwsp.exact.incumbent import Incumbent
from kwsp.exact.problem import Counts, ExactProblem, known_precedences
from kwsp.exact.relaxation import Relaxation
from kwsp.jit import Ints, table
from kwsp.search.meter import Meter

_SLICE_PLACEMENTS = 400_000
_SPARE_ROOM = 1.5
_TRAIL_BYTES = 6  # for each state of a past stage: its parent and its move


class BeamSearch:
    """One beam search of a given width. `memory` is in bytes, and narrows the beam where it has to."""

    def __init__(
        self, problem: ExactProblem, relaxed: Relaxation, incumbent: Incumbent, counts: Counts, width: int, memory: int
    ) -> None:
        self._problem, self._relaxed, self._incumbent, self._counts = problem, relaxed, incumbent, counts
        self._width, self._memory = width, memory
        self._least_dropped = math.inf
        self._trail: list[tuple[np.ndarray, np.ndarray]] = []
        self._states: Any = table(StageState, 1)[:]
        self._states[0] = (len(problem.jobs), problem.machines["opens"][0], 0.0, 0.0, NO_STATE, 0, NO_STATE)
        self._sets = np.zeros((1, math.ceil(len(problem.jobs) / JOBS_PER_WORD)), np.int64)
        self._alike = np.array([_first_equal_rows(rows[:-1]) for rows in problem.changeovers])
        self._predecessors = _as_words(known_precedences(problem))
        self._later_paths = np.append(np.cumsum(relaxed.path_costs[::-1])[::-1], 0.0)
        self.was_narrowed = False

    def run(self, meter: Meter) -> None:
        count, incumbent = len(self._problem.jobs), self._incumbent
        while len(self._trail) < count and len(self._states):
            if not self._next_stage(meter):
                return
            incumbent.raise_bound(min(self._least_dropped, self._states["bound"].min(initial=math.inf)))
            if incumbent.is_settled:
                return
        if len(self._states):
            incumbent.offer(incumbent.shop.sequences(self._sequences(int(np.argmin(self._states["value"])))))
        incumbent.raise_bound(self._least_dropped)

    def _next_stage(self, meter: Meter) -> bool:
        """Replace the states by their children. False if the budget ended first."""
        width = self._affordable_width()
        step, cutoff, parent = self._new_expansion(width), self._incumbent.cutoff, 0
        slice_size = 1 + _SLICE_PLACEMENTS // len(self._problem.jobs)
        while parent < len(self._states):
            if meter.exhausted:
                return False
            stop = min(len(self._states), parent + slice_size)
            parent = expand(self._problem, self._relaxed, step, parent, stop, cutoff)
            self._collect_counts(step, meter)
            if parent < stop:
                cutoff = min(cutoff, self._thin(step, width))
        self._thin(step, width)
        self._states, self._sets = step.children[: step.counts[FILLED]], step.child_sets[: step.counts[FILLED]]
        self._trail.append((self._states["parent"].astype(np.int32), self._states["move"].astype(np.int16)))
        return True

    def _affordable_width(self) -> int:
        # Parents, children and a copy made in thinning, all with spare room; then buckets and the stages to come.
        each = 3 * _SPARE_ROOM * (self._states.itemsize + self._sets[0].nbytes) + 32
        each += _TRAIL_BYTES * (len(self._problem.jobs) - len(self._trail)) / 2
        left = self._memory - _TRAIL_BYTES * sum(len(parents) for parents, _ in self._trail)
        return max(1, min(self._width, int(left / each)))

    def _new_expansion(self, width: int) -> Expansion:
        per_parent = 2 * self._problem.times.size
        room = min(int(width * _SPARE_ROOM), len(self._states) * per_parent) + 2 * per_parent + 1
        buckets = 1 << min(room, 8 * len(self._states) + 4096).bit_length()
        return Expansion(
            self._states,
            self._sets,
            table(StageState, room),
            np.zeros((room, self._sets.shape[1]), np.int64),
            np.full(buckets, NO_STATE),
            self._alike,
            self._predecessors,
            self._later_paths,
            unplaced=np.zeros(len(self._problem.jobs), np.int64),
            counts=np.zeros(5, np.int64),
        )

    def _thin(self, step: Expansion, width: int) -> float:
        """Drop dominated children, and all but the `width` most promising. Return the least bound among the latter."""
        bounds = step.children["bound"][: step.counts[FILLED]]
        kept, least_dropped = np.flatnonzero(bounds < math.inf), math.inf
        if len(kept) > width:
            ranked = np.argpartition(bounds, width)
            kept, least_dropped = np.sort(ranked[:width]), float(bounds[ranked[width]])
            self._least_dropped = min(self._least_dropped, least_dropped)
            self.was_narrowed |= width < self._width
        if len(kept) < len(bounds):
            # As rows of plain integers, which NumPy copies many times faster than records.
            rows = step.children[:].view(np.int64).reshape(len(step.children), -1)
            rows[: len(kept)], step.child_sets[: len(kept)] = rows.take(kept, axis=0), step.child_sets[kept]
            step.counts[FILLED] = len(kept)
            step.buckets[:] = NO_STATE
        return least_dropped

    def _collect_counts(self, step: Expansion, meter: Meter) -> None:
        counts, news = self._counts, step.counts.tolist()
        step.counts[MADE:] = 0
        counts.made += news[MADE]
        counts.exhausted += news[expansion.EXHAUSTED]
        counts.dominated += news[expansion.DOMINATED]
        counts.sounded += news[expansion.SOUNDED]
        counts.most_held = max(counts.most_held, len(self._states) + news[FILLED])
        meter.evaluations += news[MADE]
        self._incumbent.report(meter, f"stage {len(self._trail) + 1} of {len(self._problem.jobs)}")

    def _sequences(self, state: int) -> list[list[int]]:
        job_lists: list[list[int]] = [[] for _ in range(len(self._problem.machines))]
        for parents, moves in reversed(self._trail):
            machine, job = divmod(int(moves[state]), len(self._problem.jobs))
            job_lists[machine].insert(0, job)
            state = int(parents[state])
        return job_lists


def _as_words(sets: np.ndarray) -> Ints:
    """Rows of booleans as rows of bits."""
    bits = sets.astype(np.int64) << np.arange(sets.shape[1]) % JOBS_PER_WORD
    return np.ascontiguousarray(np.add.reduceat(bits, np.arange(0, sets.shape[1], JOBS_PER_WORD), axis=1))


def _first_equal_rows(rows: Ints) -> list[int]:
    firsts: dict[bytes, int] = {}
    return [firsts.setdefault(row.tobytes(), number) for number, row in enumerate(rows)]
