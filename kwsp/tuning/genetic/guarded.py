"""The guarded search. Formulas are bred on one set of resampled books, the winner is chosen on a second, and its gain
is measured on a third, so that neither breeding nor choosing can flatter it.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from statistics import median

from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.priority.catalogue import rule_of
from kwsp.search.compiling import wait_for
from kwsp.sim.kernels import kernel_for
from kwsp.sim.simulator import Simulator
from kwsp.tuning.auto import choose_lots
from kwsp.tuning.genetic.arena import Arena, Entrant, OutOfBudgetError
from kwsp.tuning.genetic.forecast import Gain, gain_over
from kwsp.tuning.genetic.genome import SHARED, Genome, genome_of
from kwsp.tuning.genetic.population import Population
from kwsp.tuning.genetic.resampling import Resampler
from kwsp.tuning.genetic.vocabulary import Vocabulary
from kwsp.tuning.parameters import campaign_groups
from kwsp.tuning.presets import Baselines, baseline_title, with_preset
from kwsp.tuning.scales import PlantScales
from kwsp.tuning.spaces import tidied
from kwsp.tuning.trials import Trials

# The numbers of the first batches for choosing and for testing. Breeding uses those from 0.
_CHOOSING, _TESTING = 1_000_000, 2_000_000
# What follows breeding needs about this many trials, held between these shares of the budget.
_CLOSING_TRIALS, _LEAST_CLOSING, _MOST_CLOSING = 1500, 0.12, 0.3
_FOR_SHORTENING, _FOR_CHOOSING = 0.25, 0.45
_RIVALS, _LONGEST_FRONT, _FINALISTS = 3, 8, 6
_BOOKS_FOR_LOTS = 4
# Each name or number of a formula must save this share of the cost, or of the presets' spread if that is less.
_PRICE_OF_LENGTH = 0.001


@dataclass(frozen=True)
class Option:
    """An algorithm on the front: no shorter one does as well. `gain` is None if it could not be measured."""

    control: Control
    length: int
    gain: Gain | None
    genome: Genome | None = None


@dataclass(frozen=True)
class Discovery:
    """What a guarded search found. `rival` is the best of the presets and the start, with which gains are compared."""

    winner: Option | None
    front: Sequence[Option]
    rival: Control
    rival_title: str
    test_books: int

    @property
    def is_disproved(self) -> bool:
        """Whether the test leaves it in doubt that the winner beats the rival."""
        return self.winner is None or (self.winner.gain is not None and self.winner.gain.low <= 0)


def discover(books: Sequence[Project], baselines: Baselines, trials: Trials, *, with_lots: bool) -> Discovery:
    search = _Guarded(books, baselines, trials)
    # One trial is a whole batch of books, which the interpreter could not finish within a time limit.
    if not wait_for([kernel_for(book) for book in books], trials.meter):
        return search.discovery()
    with suppress(OutOfBudgetError):
        search.breed(with_lots)
    with suppress(OutOfBudgetError):
        search.choose()
    with suppress(OutOfBudgetError):
        search.test()
    return search.discovery()


class _Guarded:
    """The stages of the search. Each leaves a usable result wherever the budget ends."""

    def __init__(self, books: Sequence[Project], baselines: Baselines, trials: Trials) -> None:
        self._books, self._trials, self._arena = books, trials, Arena(books, trials)
        self._scales = PlantScales([book for book in books if book.orders])
        self._start = baselines.controls[0]
        ranked = baselines.ranked(len(books))
        self._ranked = [control for control, _ in ranked]
        costs = [cost for _, cost in ranked if math.isfinite(cost)] or [0.0]
        self._cost_of_length = _PRICE_OF_LENGTH * min(abs(costs[0]), median(costs) - costs[0])
        self._rivals = [Entrant(control) for control in self._ranked if _is_compiled(control)] or [
            Entrant(with_preset(self._start, "fifo"))
        ]
        self._finalists: list[Entrant] = []
        self._front: list[Entrant] = []
        self._tested: list[int] = []

    @property
    def _closing(self) -> float:
        return min(max(_CLOSING_TRIALS / max(self._arena.expected_trials, 1), _LEAST_CLOSING), _MOST_CLOSING)

    def breed(self, with_lots: bool) -> None:
        trials, lots = self._trials, self._start
        if with_lots and (self._scales.splits_orders or campaign_groups(self._books[0])):
            lots = tidied(choose_lots(self._books_for_lots(), self._ranked, trials), self._books[0])
            self._finalists.append(Entrant(lots))
        trials.begin_stage("published rules")
        # The best on the planner's own books stays in any case.
        self._rivals[1:] = self._arena.race(self._rivals[1:], range(3), _RIVALS - 1)
        vocabulary = Vocabulary(self._books, self._scales)
        population = Population(self._arena, vocabulary, lots, self._cost_of_length)
        given = [genome_of(control) for control in (lots, self._start, *(each.control for each in self._rivals))]
        try:
            population.found([*(Genome.of({SHARED: seed}) for seed in vocabulary.seeds()), *filter(None, given)])
            population.evolve(1 - self._closing)
            trials.begin_stage("shortening")
            population.shorten(trials.meter.fraction + _FOR_SHORTENING * (1 - trials.meter.fraction))
        finally:
            self._finalists[:0] = dict.fromkeys([*population.parents[:_FINALISTS], *population.notable])

    def _books_for_lots(self) -> list[Project]:
        resampler = Resampler([book for book in self._books if book.orders], self._trials.meter.budget.seed)
        drawn = map(resampler.book, range(_BOOKS_FOR_LOTS - len(self._books)))
        return [*self._books, *(book for book in drawn if math.isfinite(Simulator(book, self._ranked[0]).run()))]

    def choose(self) -> None:
        """Rank the finalists and the rivals on new books. Those that are both longer and worse drop out on the way."""
        meter = self._trials.meter
        self._trials.begin_stage("choosing")
        until = meter.fraction + (1 - meter.fraction) * _FOR_CHOOSING / (1 - _FOR_SHORTENING)
        batches: list[int] = []
        for finalist in self._finalists:
            finalist.handicap = self._cost_of_length * finalist.length
        while self._finalists and (not batches or meter.fraction < until):
            batches.append(_CHOOSING + len(batches))
            self._arena.measure([*self._finalists, *self._rivals], batches[-1:])
            self._rivals.sort(key=lambda each: each.mean(batches))
            self._finalists.sort(key=lambda each: each.score(batches))
            self._front = _front(self._finalists, batches)
            if len(batches) % 4 == 0:
                self._finalists = list(dict.fromkeys([*self._finalists[:_FINALISTS], *self._front]))

    def test(self) -> None:
        self._trials.begin_stage("testing")
        for batch in count(_TESTING) if self._front else ():
            self._arena.measure([self._rivals[0], *self._front], [batch])
            self._tested.append(batch)

    def discovery(self) -> Discovery:
        rival, tested = self._rivals[0], self._tested

        def option(entrant: Entrant) -> Option:
            gain = gain_over([rival.costs[batch] for batch in tested], [entrant.costs[batch] for batch in tested])
            control = entrant.control.model_copy(update={"name": f"Formula of length {entrant.length}"})
            return Option(control, entrant.length, gain, entrant.genome)

        winner = self._finalists[0] if self._finalists else None
        front = [option(each) for each in self._front or self._finalists[:1]]
        is_ahead = winner is not None and (not tested or winner.mean(tested) < rival.mean(tested))
        title, books = baseline_title(rival.control, self._start), len(tested) * self._arena.books_in_a_batch
        return Discovery(option(winner) if winner and is_ahead else None, front, rival.control, title, books)


def _front(ranked: Sequence[Entrant], batches: Sequence[int]) -> list[Entrant]:
    """The first of `ranked`, and those shorter that no still shorter one equals; shortest first, and not too many."""
    front: list[Entrant] = []
    for entrant in sorted(ranked, key=lambda each: (each.length, each.mean(batches))):
        if entrant.length < ranked[0].length and (not front or entrant.mean(batches) < front[-1].mean(batches)):
            front.append(entrant)
    while len(front) >= _LONGEST_FRONT:
        del front[min(range(1, len(front)), key=lambda at: front[at - 1].mean(batches) - front[at].mean(batches))]
    return [*front, ranked[0]]


def _is_compiled(control: Control) -> bool:
    return all(rule_of(each).kind != "plug-in" for each in (control.priority, *control.groups.values()))
