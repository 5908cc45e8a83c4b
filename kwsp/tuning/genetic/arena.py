"""Where control algorithms are compared: on numbered batches of resampled books, in races that drop the worst early."""

import copy
import math
import threading
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from kwsp.errors import KwspError
from kwsp.jit.tables import Floats
from kwsp.model.control import Control, Priority
from kwsp.model.project import Project
from kwsp.sim.build.rule_tables import RuleTables
from kwsp.sim.simulator import Simulator
from kwsp.tuning.batches import BatchEvaluation, Evaluator, Rows
from kwsp.tuning.genetic.genome import Genome
from kwsp.tuning.genetic.resampling import Resampler
from kwsp.tuning.space import mean_over_books
from kwsp.tuning.trials import Trials

# The number of the batch that holds the planner's own books.
OWN_BOOKS = -1
# A batch has about this many operations, so that simulating it outweighs breeding a formula.
_OPERATIONS_IN_A_BATCH, _MOST_BOOKS_IN_A_BATCH = 4000, 12
_MOST_BATCHES_KEPT, _MOST_OPERATIONS_KEPT = 48, 500_000
_SPARE_COPIES = 2
_SHARE_GOING_ON = 0.4
_SHARE_OF_BEST_PACE = 0.7

_building = threading.Lock()


class OutOfBudgetError(Exception):
    """The budget ended, or the search was stopped, in the middle of a comparison."""


@dataclass(eq=False)
class Entrant:
    """A control algorithm with its cost on each batch so far. `handicap` is added when entrants are ranked."""

    control: Control
    genome: Genome | None = None
    handicap: float = 0.0
    costs: dict[int, float] = field(default_factory=dict)

    @property
    def length(self) -> int:
        """The names and numbers in its formulas, or in its weighted sums."""
        if self.genome is not None:
            return self.genome.length
        return sum(2 * len(each.weights) or 1 for each in (self.control.priority, *self.control.groups.values()))

    def mean(self, batches: Sequence[int]) -> float:
        return sum(self.costs[batch] for batch in batches) / len(batches)

    def score(self, batches: Sequence[int]) -> float:
        return self.mean(batches) + self.handicap


class _Batch:
    """The simulators of one batch. Building them is slow, so threads work on copies of their tables."""

    def __init__(self, simulators: list[Simulator]) -> None:
        self._originals = simulators
        self._spare: list[list[Simulator]] = []

    @contextmanager
    def borrowed(self) -> Iterator[list[Simulator]]:
        try:
            simulators = self._spare.pop()
        except IndexError:
            simulators = [twin(each) for each in self._originals]
        yield simulators
        if len(self._spare) < _SPARE_COPIES:
            self._spare.append(simulators)


def twin(simulator: Simulator) -> Simulator:
    """A copy with arrays of its own. All else that the simulator and its builders hold, such as models and the kernel,
    never changes and is shared.
    """
    shared: dict[int, object] = {}
    parts, seen = [simulator], {id(simulator)}
    while parts:
        for held in vars(parts.pop()).values():
            if not type(held).__module__.startswith(("kwsp.sim.", "numpy")):
                shared[id(held)] = held
            elif hasattr(held, "__dict__") and id(held) not in seen:
                seen.add(id(held))
                parts.append(held)
    return copy.deepcopy(simulator, shared)


@dataclass(frozen=True, eq=False)
class _OnBatches(BatchEvaluation):
    """A row is a control algorithm and a batch's number, and gives the mean cost on that batch's books."""

    books: Sequence[Project]
    seed: int
    books_in_a_batch: int
    batches_kept: int
    built: dict[tuple[object, ...], _Batch] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, object]:
        """A cluster passes the job from worker to worker, and each builds its own simulators."""
        return {each.name: getattr(self, each.name) for each in fields(self)} | {"built": {}}

    @cached_property
    def resampler(self) -> Resampler:
        return Resampler([book for book in self.books if book.orders], self.seed)

    def prepare(self) -> Evaluator:
        return self._costs

    def _costs(self, rows: Rows) -> Floats:
        alike = defaultdict(list)
        for index, (control, batch) in enumerate(rows):
            lots = control.lot_size, control.lot_timing, control.watched_group, control.transfer, control.campaigns
            alike[batch, *lots].append(index)
        controls = {id(control): control for control, _ in rows}
        places = {identity: place for place, identity in enumerate(controls)}
        rules: dict[tuple[str, ...], RuleTables] = {}
        costs = np.empty(len(rows))
        for key, indices in alike.items():
            chosen, per_book = [places[id(rows[index][0])] for index in indices], []
            with self._batch(key, *rows[indices[0]]).borrowed() as simulators:
                for simulator in simulators:
                    groups = tuple(group.name for group in simulator.project.groups)
                    if groups not in rules:
                        rules[groups] = RuleTables(groups, list(controls.values()))
                    per_book.append(simulator.evaluate_rules(rules[groups], chosen))
            costs[indices] = mean_over_books(per_book)
        return costs

    def _batch(self, key: tuple[object, ...], control: Control, number: int) -> _Batch:
        if (batch := self.built.get(key)) is not None:
            return batch
        with _building:
            if key not in self.built:
                if len(self.built) > self.batches_kept:
                    del self.built[next(iter(self.built))]
                self.built[key] = _Batch(self._simulators(control.with_priority(Priority()), number))
            return self.built[key]

    def _simulators(self, lots: Control, batch: int) -> list[Simulator]:
        if batch == OWN_BOOKS:
            return [Simulator(book, lots) for book in self.books]
        first = batch * self.books_in_a_batch
        return [self._makeable(number, lots) for number in range(first, first + self.books_in_a_batch)]

    def _makeable(self, number: int, lots: Control) -> Simulator:
        """A drawn book that cannot be made, as where a machine closes too soon, gives way to the one it came from."""
        with suppress(KwspError):
            simulator = Simulator(self.resampler.book(number), lots)
            if math.isfinite(simulator.run()):
                return simulator
        return Simulator(self.resampler.base_of(number), lots)


class Arena:
    """Compares entrants. One trial is one entrant on one batch, and none is made twice."""

    def __init__(self, books: Sequence[Project], trials: Trials) -> None:
        self.trials, self._pace = trials, 0.0
        operations = max(map(_operation_count, books))
        self.books_in_a_batch = min(math.ceil(_OPERATIONS_IN_A_BATCH / operations), _MOST_BOOKS_IN_A_BATCH)
        affordable = _MOST_OPERATIONS_KEPT // (operations * self.books_in_a_batch)
        self.batches_kept = min(max(affordable, 8), _MOST_BATCHES_KEPT)
        self._job = _OnBatches(books, trials.meter.budget.seed, self.books_in_a_batch, self.batches_kept)

    @property
    def expected_trials(self) -> int:
        """How many trials the budget allows in all. Building books and breeding keep a search below its best pace."""
        budget = self.trials.meter.budget
        return budget.evaluations or int(_SHARE_OF_BEST_PACE * self._pace * (budget.seconds or 0))

    def measure(self, entrants: Sequence[Entrant], batches: Sequence[int]) -> None:
        """Give each entrant its cost on each batch, or raise OutOfBudgetError."""
        wanted = [(entrant, batch) for batch in batches for entrant in entrants if batch not in entrant.costs]
        if not wanted:
            return
        if self.trials.finished:
            raise OutOfBudgetError
        rows = np.fromiter(((entrant.control, batch) for entrant, batch in wanted), object, len(wanted))
        began = time.perf_counter()
        costs = self.trials.count(self._job, rows)
        self._pace = max(self._pace, len(costs) / (time.perf_counter() - began))
        for (entrant, batch), cost in zip(wanted, costs.tolist(), strict=False):
            entrant.costs[batch] = cost
        if len(costs) < len(wanted):
            raise OutOfBudgetError

    def race(self, entrants: Sequence[Entrant], batches: Sequence[int], places: int) -> list[Entrant]:
        """The best few, best first. Each round doubles the batches and drops over half of the entrants."""
        running, used = list(entrants), 1
        while True:
            self.measure(running, batches[:used])
            running.sort(key=lambda entrant: entrant.score(batches[:used]))
            if used >= len(batches):
                return running[:places]
            running, used = running[: max(math.ceil(_SHARE_GOING_ON * len(running)), places)], 2 * used


def _operation_count(book: Project) -> int:
    counts = {technology.name: len(technology.operations) for technology in book.technologies}
    return max(sum(counts[order.technology] for order in book.orders), 1)
