"""Marecki's multistage programming as the 1984 paper has it, in plain Python and with every rule switchable."""

import heapq
import math
from dataclasses import dataclass
from typing import Any, Literal

from kwsp.errors import InputError
from kwsp.exact.incumbent import Incumbent
from kwsp.exact.problem import Counts, ExactProblem
from kwsp.jit.interpreting import to_python
from kwsp.localopt.parallel_machines.costs import CANNOT, job_cost, start_of
from kwsp.search.meter import Meter

Selection = Literal["fifo", "lifo", "least-bound"]

_STATES_BETWEEN_CHECKS = 2000
_BYTES_PER_STATE, _BYTES_PER_MACHINE, _BYTES_PER_JOB = 700, 64, 8  # generous, for Python's objects


@dataclass(frozen=True)
class PaperSettings:
    selection: Selection = "least-bound"
    states_per_stage: int | None = None
    exhaustion: bool = True
    dominance: bool = True
    sounding: bool = True

    def __post_init__(self) -> None:
        if self.states_per_stage is not None and self.states_per_stage < 1:
            raise InputError(f"states per stage must be at least 1, not {self.states_per_stage}.")


@dataclass(slots=True, eq=False)
class _State:
    """A state in the paper's sense: the jobs placed so far, and their losses."""

    moves: tuple[int, ...]  # its history; a move is machine * jobs + job
    placed: int  # a bit for each job
    loads: tuple[tuple[int, int], ...]  # for each machine used so far: its set of jobs, and its last job
    free: tuple[int, ...]  # for the same machines
    idle_loss: float
    delay_loss: float  # with whatever else does not follow from the sets and the free times
    next_move: int  # the paper's index of a state, from which its branching goes on
    is_active: bool = True

    @property
    def value(self) -> float:
        return self.idle_loss + self.delay_loss

    def dominates(self, other: "_State") -> bool:
        """For two states with equal loads."""
        return self.delay_loss <= other.delay_loss and all(map(int.__le__, self.free, other.free))


class PaperSearch:
    def __init__(self, problem: ExactProblem, incumbent: Incumbent, settings: PaperSettings) -> None:
        self._incumbent, self._settings, self.counts = incumbent, settings, Counts()
        self._jobs, self._machines = to_python(problem.jobs[:]), to_python(problem.machines[:])
        self._times, self._changeovers = problem.times.tolist(), problem.changeovers.tolist()
        self._cheapest = problem.cheapest_changeovers.tolist()
        self._count = len(self._jobs)
        self._last_able = [
            max(m for m, row in enumerate(self._times) if row[job] != CANNOT) for job in range(self._count)
        ]
        self._queues: list[list[tuple[Any, _State]]] = [[] for _ in range(self._count)]
        self._active = [0] * (self._count + 1)
        self._by_loads: dict[tuple[tuple[int, int], ...], list[_State]] = {}
        self._best = math.inf
        self._activate(_State((), 0, (), (), 0.0, 0.0, 0))

    def run(self, meter: Meter, memory: int) -> Counts:
        """Work until no state is active, or the budget or the `memory` (in bytes) ends."""
        state_bytes = _BYTES_PER_STATE + _BYTES_PER_MACHINE * len(self._machines) + _BYTES_PER_JOB * self._count
        spent_before, next_check = meter.evaluations, 0
        while (state := self._select()) is not None:
            if self.counts.made >= next_check:
                meter.evaluations = spent_before + self.counts.made
                next_check = self.counts.made + min(_STATES_BETWEEN_CHECKS, meter.evaluations_left)
                self.counts.out_of_memory = sum(map(len, self._queues)) * state_bytes > memory
                if meter.exhausted or self.counts.out_of_memory:
                    break
                if self._settings.selection == "least-bound" or sum(self._active) < _STATES_BETWEEN_CHECKS:
                    self._incumbent.raise_bound(self._least_open_bound())
                self._incumbent.report(meter, f"{sum(self._active):,} states active")
            self._branch(state)
        meter.evaluations = spent_before + self.counts.made
        self._incumbent.raise_bound(self._least_open_bound())
        return self.counts

    def _least_open_bound(self) -> float:
        if self._settings.selection == "least-bound":
            return min((queue[0][1].value for queue in self._queues if queue), default=math.inf)
        return min((state.value for queue in self._queues for _, state in queue if state.is_active), default=math.inf)

    def _has_room(self, stage: int) -> bool:
        return self._settings.states_per_stage is None or self._active[stage] < self._settings.states_per_stage

    def _select(self) -> _State | None:
        """The first state by the selection rule whose children would have room. The deepest stage always has it."""
        heads = []
        for stage, queue in enumerate(self._queues):
            while queue and not queue[0][1].is_active:
                heapq.heappop(queue)
            if queue and self._has_room(stage + 1):
                heads.append(queue[0])
        return min(heads)[1] if heads else None

    def _branch(self, state: _State) -> None:
        """Make children until the next stage is full. The state stays active until it has made them all."""
        if self._settings.sounding and state.value >= self._best:
            self.counts.sounded += 1
        else:
            for move in range(state.next_move, self._count * len(self._machines)):
                if not state.placed >> move % self._count & 1 and (child := self._child(state, move)):
                    self._consider(child)
                    if not self._has_room(len(child.moves)):
                        state.next_move = move + 1
                        return
        self._retire(state)

    def _child(self, state: _State, move: int) -> _State | None:
        machine, job = divmod(move, self._count)
        time, rates = self._times[machine][job], self._machines[machine]
        if time == CANNOT:
            return None
        passed = machine + 1 - len(state.loads)
        loads, frees = state.loads + ((0, self._count),) * passed, state.free + (0,) * passed
        (load, last), free = loads[machine], rates.opens if passed else frees[machine]
        changeover = self._changeovers[machine][last][job]
        start = start_of(self._jobs[job], rates, free, changeover)
        if start + time > rates.closes:
            return None
        return _State(
            (*state.moves, move),
            state.placed | 1 << job,
            (*loads[:machine], (load | 1 << job, job)),
            (*frees[:machine], start + time),
            state.idle_loss + rates.idle_rate * (start - free),
            state.delay_loss + job_cost(self._jobs[job], start + time) + rates.changeover_rate * changeover,
            next_move=machine * self._count,
        )

    def _consider(self, state: _State) -> None:
        settings, counts = self._settings, self.counts
        counts.made += 1
        if len(state.moves) == self._count:
            self._finish(state)
        elif settings.exhaustion and self._is_exhausted(state):
            counts.exhausted += 1
        elif settings.sounding and state.value >= self._best:
            counts.sounded += 1
        elif settings.dominance and self._is_dominated(state):
            counts.dominated += 1
        else:
            self._activate(state)

    def _finish(self, state: _State) -> None:
        if state.value < self._best:
            self._best = state.value
            job_lists: list[list[int]] = [[] for _ in self._machines]
            for move in state.moves:
                job_lists[move // self._count].append(move % self._count)
            self._incumbent.offer(self._incumbent.shop.sequences(job_lists))

    def _is_exhausted(self, state: _State) -> bool:
        """Whether some job fits neither on the machine being filled nor on a later one."""
        machine = len(state.loads) - 1
        rates, times, cheapest = self._machines[machine], self._times[machine], self._cheapest[machine]
        return any(
            times[job] == CANNOT
            or start_of(self._jobs[job], rates, state.free[machine], cheapest[job]) + times[job] > rates.closes
            for job in range(self._count)
            if self._last_able[job] <= machine and not state.placed >> job & 1
        )

    def _is_dominated(self, state: _State) -> bool:
        """Also retires the active states that this one dominates."""
        rivals = self._by_loads.get(state.loads, ())
        if any(rival.dominates(state) for rival in rivals):
            return True
        for rival in [rival for rival in rivals if state.dominates(rival)]:
            self.counts.dominated += 1
            self._retire(rival)
        return False

    def _activate(self, state: _State) -> None:
        selection, age = self._settings.selection, self.counts.made
        rank = age if selection == "fifo" else -age if selection == "lifo" else (state.value, -age)
        heapq.heappush(self._queues[len(state.moves)], (rank, state))
        self._active[len(state.moves)] += 1
        self.counts.most_held = max(self.counts.most_held, sum(self._active))
        if self._settings.dominance:
            self._by_loads.setdefault(state.loads, []).append(state)

    def _retire(self, state: _State) -> None:
        stage, state.is_active = len(state.moves), False
        self._active[stage] -= 1
        if len(self._queues[stage]) > 2 * self._active[stage] + 8:  # or retired states would outgrow the limit
            self._queues[stage] = sorted(entry for entry in self._queues[stage] if entry[1].is_active)
        if self._settings.dominance:
            self._by_loads[state.loads].remove(state)
            if not self._by_loads[state.loads]:
                del self._by_loads[state.loads]
