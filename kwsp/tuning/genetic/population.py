"""The course of genetic programming: spells of breeding, which changes formulas, and of fitting their numbers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from random import Random

import numpy as np

from kwsp.model.control import Control
from kwsp.tuning.genetic.arena import OWN_BOOKS, Arena, Entrant
from kwsp.tuning.genetic.breeding import Breeder, shortenings
from kwsp.tuning.genetic.fitting import fit, steps_of
from kwsp.tuning.genetic.genome import OWN, SHARED, Genome, Place
from kwsp.tuning.genetic.vocabulary import Vocabulary

_FEWEST_CHILDREN, _MOST_CHILDREN = 12, 150
_FEWEST_PARENTS, _PARENTS_PER_CHILD = 4, 0.1
# Differences shrink as the search goes on, so it takes more batches to tell them from noise.
_FIRST_WINDOW, _LAST_WINDOW = 6, 20
_TRIALS_PER_BATCH = 200
# The budget is cut into spells of about this many trials.
_TRIALS_IN_A_SPELL, _FEWEST_SPELLS, _MOST_SPELLS = 1000, 5, 30
_NUMBERS_WORTH_FITTING = 3
_MOST_CUTS_TRIED = 24


class Population:
    """Parents, best first, judged on a window of batches that moves on with each generation.

    `cost_of_length` is the handicap for each name and number of a formula. `notable` gathers those that may be worth
    a place on the front although they are no parents.
    """

    def __init__(self, arena: Arena, vocabulary: Vocabulary, lots: Control, cost_of_length: float) -> None:
        self._arena, self._trials, self._vocabulary = arena, arena.trials, vocabulary
        self._lots, self._cost_of_length = lots, cost_of_length
        seed = self._trials.meter.budget.seed
        self._rng, self._noise = Random(seed), np.random.default_rng(seed)
        self._breeder = Breeder(vocabulary, self._rng)
        self._window = list(range(_FIRST_WINDOW))
        self._batches = self._training_batches()
        self._founders: list[Entrant] = []
        self.parents: list[Entrant] = []
        self.notable: list[Entrant] = []

    def found(self, genomes: Iterable[Genome]) -> None:
        founders = [self._entrant(genome) for genome in dict.fromkeys(genomes)]
        self._arena.measure(founders, self._window)
        self._founders = _distinct(founders, self._window)
        self.parents = self._founders[: self._parent_count]
        for founder in self._founders:
            if all(founder.length < each.length for each in self.notable):
                self.notable.append(founder)
        self._report()

    def evolve(self, until: float) -> None:
        """Fit the best founders, try a formula per group, and then breed and fit by turns."""
        meter = self._trials.meter
        spells = min(max(self._arena.expected_trials // _TRIALS_IN_A_SPELL, _FEWEST_SPELLS), _MOST_SPELLS)
        ends = np.linspace(meter.fraction, until, spells + 1)[1:].tolist()
        rich = [
            each.genome
            for each in self._founders
            if each.genome and len(steps_of(each.genome)) >= _NUMBERS_WORTH_FITTING
        ]
        self._trials.begin_stage("fitting")
        for genome in rich[: 2 if spells < 10 else 3]:
            self._fit(genome, ends.pop(0))
        if (split := self._split(self._best)) != self._best:
            self._trials.begin_stage("a formula per group")
            self._fit(split, ends.pop(0))
        self._trials.begin_stage("breeding")
        while ends:
            if len(ends) % 2:
                self._fit(self._best, ends.pop(0))
            else:
                self._breed(ends.pop(0))

    def shorten(self, until: float) -> None:
        """Cut the best genome down step by step, each time by what it misses least."""
        meter, best = self._trials.meter, self._best
        while meter.fraction < until and (shorter := shortenings(best)):
            self._rng.shuffle(shorter)
            shorter.sort(key=lambda each: len(each.formulas))
            tried = list(map(self._entrant, shorter[:_MOST_CUTS_TRIED]))
            (winner,) = self._arena.race(tried, self._window[:_FIRST_WINDOW], 1)
            self.notable.append(winner)
            best = winner.genome or best

    @property
    def _best(self) -> Genome:
        assert self.parents[0].genome is not None
        return self.parents[0].genome

    @property
    def _child_count(self) -> int:
        return min(max(int(0.4 * math.sqrt(self._arena.expected_trials)), _FEWEST_CHILDREN), _MOST_CHILDREN)

    @property
    def _parent_count(self) -> int:
        return max(int(self._child_count * _PARENTS_PER_CHILD), _FEWEST_PARENTS)

    @property
    def _batch_count(self) -> int:
        return min(max(self._arena.expected_trials // _TRIALS_PER_BATCH, 2 * _FIRST_WINDOW), self._arena.batches_kept)

    def _training_batches(self) -> Iterator[int]:
        """They come round again, since building a book's tables costs as much as several trials."""
        batch = _FIRST_WINDOW - 1
        while True:
            batch = (batch + 1) % self._batch_count
            yield batch

    def _entrant(self, genome: Genome) -> Entrant:
        return Entrant(genome.control(self._lots), genome, self._cost_of_length * genome.novel_length)

    def _split(self, genome: Genome) -> Genome:
        """With a copy of the shared formula for each distinct group. The least busy of all keeps the shared one."""
        vocabulary, formulas = self._vocabulary, dict(genome.formulas)
        shared, groups = formulas[SHARED], vocabulary.distinct_groups
        if groups and groups == vocabulary.groups:
            *groups, last = groups
            formulas[SHARED] = vocabulary.suited(shared, last)
        own = {Place(OWN, group): vocabulary.suited(shared, group) for group in groups}
        return Genome(tuple(sorted((own | formulas).items())))

    def _fit(self, genome: Genome, until: float) -> None:
        fitted = self._entrant(fit(genome, self._lots, self._arena, self._batches, until, self._noise))
        self.notable.append(fitted)
        self._move_window()
        self._admit([fitted])
        self._report()

    def _breed(self, until: float) -> None:
        while self._trials.meter.fraction < until:
            self._move_window()
            roles, first = self._children(), self._window[:1]
            self._arena.measure([*self.parents, *roles], first)
            fresh = [each for each in _distinct([*self.parents, *roles], first) if each in roles]
            self._admit(self._arena.race(fresh, self._window, 2))
            for parent in filter(roles.__contains__, self.parents):
                self._breeder.note_survivor(roles[parent])
        self._report()

    def _move_window(self) -> None:
        longest = min(_LAST_WINDOW, max(self._batch_count // 2, _FIRST_WINDOW))
        length = round(_FIRST_WINDOW + (longest - _FIRST_WINDOW) * min(0.3 + self._trials.meter.fraction, 1))
        while True:
            self._window = list(dict.fromkeys([next(self._batches), *self._window]))[:length]
            if len(self._window) >= min(length, self._batch_count):
                return

    def _admit(self, entrants: Sequence[Entrant]) -> None:
        self._arena.measure([*self.parents, *entrants], self._window)
        self.parents = _distinct([*self.parents, *entrants], self._window)[: self._parent_count]

    def _children(self) -> dict[Entrant, str]:
        genomes = [each.genome for each in self.parents if each.genome]
        children: dict[Genome, str] = {}
        for _ in range(self._child_count):
            parent = genomes[int(len(genomes) * self._rng.random() ** 2)]
            child, role = self._breeder.child(parent, self._rng.choice(genomes))
            children[child] = role
        return {self._entrant(child): role for child, role in children.items() if child not in genomes}

    def _report(self) -> None:
        self._arena.measure(self.parents[:1], [OWN_BOOKS])
        self._trials.note_leader(self.parents[0].costs[OWN_BOOKS])


def _distinct(entrants: Sequence[Entrant], batches: Sequence[int]) -> list[Entrant]:
    """Best first. Equal costs mean equal schedules, and then only the shortest formula stays."""
    by_cost: dict[float, Entrant] = {}
    for entrant in sorted(entrants, key=lambda each: (each.score(batches), each.length)):
        by_cost.setdefault(entrant.mean(batches), entrant)
    return list(by_cost.values())
