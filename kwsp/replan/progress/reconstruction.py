"""A search for the unreported part of the past, where placing each run by itself leaves a conflict."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from kwsp.checker.visits import label
from kwsp.model.limits import END_OF_TIME
from kwsp.model.schedule import Run
from kwsp.model.time.spans import Span
from kwsp.replan.progress.conflicts import clashes_in, fit, in_the_store, swap_in
from kwsp.replan.progress.floor import ConflictError, Floor
from kwsp.replan.progress.storing import settle_output
from kwsp.replan.progress.timing import Moment, Precedence, nearest_times
from kwsp.replan.progress.unreported import require_fresh_output
from kwsp.sim.partial_schedule import RunKey, TaskKey, run_key, task_key

# The runs that all guesses together may look at. It bounds the wait for a refusal to a second or two.
_MOST_EFFORT = 50_000


@dataclass(frozen=True)
class _Guess:
    """The runs that have begun, and what has been decided about their order and their machines."""

    begun: frozenset[RunKey]
    precedences: tuple[Precedence, ...] = ()
    machines: dict[TaskKey, str] = field(default_factory=dict)


class Reconstruction:
    """Takes the earliest conflict of a guess, and tries each way out of it, depth first.

    It starts from the runs that the rows need, and takes another as begun only if a conflict asks for that.
    """

    def __init__(self, floor: Floor, since: int) -> None:
        self._floor = floor
        self._entered = {key: replace(run) for key, run in floor.runs.items()}
        self._waiting = set(floor.waiting)
        old = {key for key, run in floor.runs.items() if run.start < since and key not in floor.waiting}
        self._known = self._with_needed(frozenset(), old | floor.firm | floor.implied)
        self._fixed = floor.firm | {key for key in old if floor.runs[key].end <= since}
        self._started = self._fixed | old

    def find(self) -> bool:
        """Says whether there is a past without a conflict. If so, the floor has it, and its other runs are assumed."""
        pending, effort = [iter([_Guess(self._known)])], 0
        while pending and effort < _MOST_EFFORT:
            if (guess := next(pending[-1], None)) is None:
                pending.pop()
                continue
            effort += len(guess.begun)
            if (guess.begun - self._known) & self._floor.denied or not self._lay_out(guess):
                continue
            if (ways := self._ways_on(guess)) is None:
                self._adopt(guess)
                return True
            pending.append(iter(ways))
        return False

    def _with_needed(self, begun: frozenset[RunKey], more: Iterable[RunKey]) -> frozenset[RunKey]:
        found, pending = set(begun), list(more)
        while pending:
            if (key := pending.pop()) not in found:
                found.add(key)
                run = self._floor.runs[key]
                pending += map(run_key, filter(None, (*self._floor.inputs(run), self._floor.part(run, -1))))
        return frozenset(found)

    def _lay_out(self, guess: _Guess) -> bool:
        """Give the floor the guess's machines and times. Says whether there are such times."""
        floor = self._floor
        for key, run in floor.runs.items():
            run.machine = guess.machines.get(task_key(run), self._entered[key].machine)
        begun = [run for key, run in floor.runs.items() if key in guess.begun]
        windows = {Moment(run_key(run), is_end): self._window(run, is_end) for run in begun for is_end in (False, True)}
        wanted = {key: (self._entered[key].start, self._entered[key].end) for key in guess.begun - self._fixed}
        natural = (each for run in begun for each in self._natural_precedences(run))
        if (times := nearest_times(wanted, windows, [*natural, *guess.precedences])) is None:
            return False
        for key, run in floor.runs.items():
            entered = self._entered[key]
            run.start, run.end = times.get(Moment(key), entered.start), times.get(Moment(key, True), entered.end)
            run.changeover_start, run.leave, run.tanks = entered.changeover_start, entered.leave, entered.tanks
            run.pauses = entered.pauses
            if (run.machine, run.start, run.end) != (entered.machine, entered.start, entered.end):
                run.changeover_start, run.leave, run.tanks, run.pauses = run.start, run.end, None, None
        floor.waiting = floor.runs.keys() - guess.begun
        return True

    def _window(self, run: Run, is_end: bool) -> Span:
        key = run_key(run)
        if key in (self._fixed if is_end else self._started):
            time = self._entered[key].end if is_end else self._entered[key].start
            return time, time
        opens = self._floor.plant.machines[run.machine].machine.available_from
        return opens, END_OF_TIME if is_end else self._floor.now

    def _natural_precedences(self, run: Run) -> Iterator[Precedence]:
        """A run that takes time is given some, so that no lot passes through a machine while another is on it."""
        floor, key = self._floor, run_key(run)
        takes_time = key not in self._fixed and self._entered[key].end > self._entered[key].start
        yield Precedence(Moment(key), Moment(key, True), int(takes_time))
        earlier = [Moment(run_key(each), True) for each in floor.inputs(run)]
        if previous := floor.part(run, -1):
            earlier.append(Moment(run_key(previous), not floor.is_oven(run.machine)))
        yield from (Precedence(each, Moment(key)) for each in earlier if not {key, each.run} <= self._fixed)

    def _ways_on(self, guess: _Guess) -> list[_Guess] | None:
        """The guesses that avoid this one's earliest conflict, the least far-fetched first. None if it has none."""
        floor = self._floor
        if clashes := list(clashes_in(floor)):
            first, second = min(clashes, key=lambda pair: pair[1].start)
            in_turn = self._before(guess, first, second), self._before(guess, second, first)
            return [*in_turn, *self._elsewhere(guess, first, second)]
        try:
            require_fresh_output(floor)
        except ConflictError as conflict:
            takers = map(run_key, floor.takers(conflict.runs[0]))
            return [replace(guess, begun=self._with_needed(guess.begun, takers))]
        try:
            settle_output(floor)
        except ConflictError as conflict:
            following, run = conflict.runs
            rivals = [run, *in_the_store(floor, run, following.start)]
            return [
                *(self._taken_before(guess, each, following) for each in rivals),
                self._before(guess, following, run),
                *self._elsewhere(guess, run, following, *floor.takers(run)),
            ]
        if ring := swap_in(floor):
            sooner = (Precedence(Moment(taker), Moment(key), 1) for taker, key in pairwise(ring))
            swapping = (floor.runs[key] for key in ring[1:])
            return [*(self._with(guess, [each]) for each in sooner), *self._elsewhere(guess, *swapping)]
        return None

    def _before(self, guess: _Guess, first: Run, second: Run) -> _Guess:
        if not self._floor.is_oven(first.machine):
            first, second = self._floor.parts_of(first)[-1], self._floor.parts_of(second)[0]
        return self._with(guess, [Precedence(Moment(run_key(first), True), Moment(run_key(second)))])

    def _taken_before(self, guess: _Guess, run: Run, following: Run) -> _Guess:
        takers = (run_key(each) for each in self._floor.takers(run) if each is not following)
        return self._with(guess, [Precedence(Moment(key), Moment(run_key(following))) for key in takers])

    def _with(self, guess: _Guess, more: list[Precedence]) -> _Guess:
        begun = self._with_needed(guess.begun, (each.earlier.run for each in more))
        return replace(guess, begun=begun, precedences=(*guess.precedences, *more))

    def _elsewhere(self, guess: _Guess, *runs: Run) -> Iterator[_Guess]:
        """Nobody has said that an unreported run was on its planned machine."""
        floor = self._floor
        for run in runs:
            parts = floor.parts_of(run)
            if task_key(run) not in guess.machines and self._started.isdisjoint(map(run_key, parts)):
                for each in floor.plant.machines[run.machine].group.machines_for(floor.plant.step(run).operation):
                    if each.name != run.machine and fit(floor, parts[:1], each.name):
                        yield replace(guess, machines=guess.machines | {task_key(run): each.name})

    def _adopt(self, guess: _Guess) -> None:
        floor = self._floor
        self._lay_out(guess)
        placed = [run for key, run in floor.runs.items() if key in guess.begun - self._fixed]
        floor.implied.update(map(run_key, placed))
        floor.waiting = self._waiting - guess.begun
        floor.waiting |= {key for key, run in floor.runs.items() if task_key(run) in guess.machines} - guess.begun
        for run in placed:
            run.actual |= run.start == floor.now
        if moved := [run for run in placed if run != self._entered[run_key(run)] or run_key(run) in self._waiting]:
            more = f" and {len(moved) - 1:,} more" if len(moved) > 1 else ""
            floor.notes.append(
                f"Taken to have run at a time or on a machine that the rows leave free: {label(moved[0])}{more}."
            )
