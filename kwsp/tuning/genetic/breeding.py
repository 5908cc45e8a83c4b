"""Mutation and crossover of formulas. Most changes are small beside what they change, so children resemble parents."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from random import Random

from kwsp.priority.expression import (
    ANY_SIGN,
    NUMBER,
    ONE,
    PURE,
    ZERO,
    Dimension,
    Expression,
    UnsoundError,
    combine,
    named,
    number,
    scaled,
)
from kwsp.tuning.genetic.genome import HOLD, OWN, SHARED, Genome, Place
from kwsp.tuning.genetic.vocabulary import Vocabulary

MOST_LENGTH, MOST_HOLD_LENGTH = 28, 7
_MOST_FORMULAS = 8
_SHARE_CHANGED_TWICE = 0.25
_SHARE_CROSSED_WHOLE = 0.05


class Breeder:
    """Makes children. It learns which places are worth changing from the children that survive."""

    def __init__(self, vocabulary: Vocabulary, rng: Random) -> None:
        self._vocabulary, self._rng = vocabulary, rng
        self._tried: Counter[str] = Counter()
        self._survived: Counter[str] = Counter()
        # Of the child that is being made:
        self._mate, self._names = Genome(()), vocabulary.names()
        self._mutations: dict[Callable[[Expression], tuple[Expression, Expression]], float] = {
            self._retune: 1,
            self._add_term: 5,
            self._add_factor: 2.5,
            self._clip: 1,
            self._bend: 0.5,
            self._replace: 1.5,
            self._prune: 1.5,
            self._cross: 1.5,
        }

    def child(self, parent: Genome, mate: Genome) -> tuple[Genome, str]:
        """A sound child within the limits of length, and the role of the formula that was changed."""
        self._mate = mate
        while True:
            with suppress(UnsoundError):
                formulas = dict(parent.formulas)
                place = self._place(formulas)
                self._names = self._vocabulary.names(place.group)
                self._change(formulas, place)
                while self._rng.random() < _SHARE_CHANGED_TWICE:
                    self._change(formulas, place)
                child = Genome.of(formulas)
                if _is_short(child) or child.length < parent.length:
                    self._tried[place.role] += 1
                    return child, place.role

    def note_survivor(self, role: str) -> None:
        self._survived[role] += 1

    def _place(self, formulas: dict[Place, Expression]) -> Place:
        groups, rng = self._vocabulary.groups, self._rng
        # One of many groups' own formula changes little, and is hard to tell from noise.
        priors = {
            SHARED.role: 1.0,
            OWN: min(1.0, (3 / len(groups)) ** 2) * (len(groups) > 1),
            HOLD: 0.4 if self._vocabulary.holds_may_pay else 0.02,
        }
        weights = [prior * (self._survived[role] + 2) / (self._tried[role] + 60) for role, prior in priors.items()]
        (role,) = rng.choices(list(priors), weights)
        if role == SHARED.role:
            return SHARED
        present = [place for place in formulas if place.role == role]
        if present and rng.random() < 0.5:
            return rng.choice(present)
        return Place(role, groups[int(len(groups) * rng.random() ** 1.3)])

    def _change(self, formulas: dict[Place, Expression], place: Place) -> None:
        rng = self._rng
        if place.role == HOLD and (place not in formulas or rng.random() < 0.1):
            formulas[place] = self._new_hold()
        elif place != SHARED and rng.random() < _SHARE_CROSSED_WHOLE:
            # The mate's formula for this place, which may be none.
            formulas.pop(place, None)
            formulas.update(each for each in self._mate.formulas if each[0] == place)
        else:
            formula = formulas.setdefault(place, self._vocabulary.suited(formulas[SHARED], place.group))
            (mutation,) = rng.choices(list(self._mutations), list(self._mutations.values()))
            old, new = mutation(formula)
            # Groups' own formulas descend from the shared one, and follow it where they still agree.
            followers = [each for each in formulas if each.role == OWN] if place == SHARED else []
            for each in (place, *followers):
                formulas[each] = formulas[each].replaced(old, new)

    def _new_hold(self) -> Expression:
        watched = named(self._rng.choice(self._names))
        limit = self._like(watched, self._term(watched.dimension), 0.3, 4)
        return combine(">", watched, limit) if self._rng.random() < 0.75 else combine(">", limit, watched)

    def _part(self, formula: Expression) -> Expression:
        parts = [part for part in formula.parts() if part.operator not in (NUMBER, ">")]
        return self._rng.choice(parts or [formula])

    def _like(self, model: Expression, term: Expression, least: float, most: float) -> Expression:
        """The term, scaled to between these multiples of the model's typical size."""
        share = least * (most / least) ** self._rng.random()
        return scaled(share * self._vocabulary.size_of(model) / self._vocabulary.size_of(term), term)

    def _name(self) -> Expression:
        name = named(self._rng.choice(self._names))
        return combine("max", name, ZERO) if name.sign == ANY_SIGN and self._rng.random() < 0.5 else name

    def _term(self, dimension: Dimension) -> Expression:
        """A random term: mostly one name, and otherwise the product or quotient of two."""
        rng = self._rng
        if dimension == PURE and rng.random() < 0.15:
            return ONE
        for attempt in range(30):
            term = self._name()
            if attempt > 5 or rng.random() < 0.3:
                term = combine(rng.choice("*//"), term, self._name())
            if term.dimension == dimension:
                return term
        raise UnsoundError

    def _retune(self, formula: Expression) -> tuple[Expression, Expression]:
        part = self._part(formula)
        return part, scaled(self._rng.lognormvariate(0, 1), part)

    def _add_term(self, formula: Expression) -> tuple[Expression, Expression]:
        part = self._part(formula)
        term = self._like(part, self._term(part.dimension), 0.08, 1.2)
        return part, combine("+", part, scaled(self._rng.choice((1, 1, -1)), term))

    def _add_factor(self, formula: Expression) -> tuple[Expression, Expression]:
        rng = self._rng
        part = formula if rng.random() < 0.4 and formula.operator != ">" else self._part(formula)
        factor = self._name() if part is formula and rng.random() < 0.3 else self._term(PURE)
        factor = (
            combine("+", ONE, self._like(ONE, factor, 0.1, 2))
            if factor.dimension == PURE and rng.random() < 0.7
            else factor
        )
        changed = combine(rng.choice("*/"), part, factor)
        return part, self._like(part, changed, 1, 1)

    def _clip(self, formula: Expression) -> tuple[Expression, Expression]:
        part, operator = self._part(formula), self._rng.choice(("max", "min"))
        if part.sign == ANY_SIGN and self._rng.random() < 0.5:
            return part, combine(operator, part, ZERO)
        shares = (0.15, 1) if operator == "max" else (1, 5)
        return part, combine(operator, part, self._like(part, self._term(part.dimension), *shares))

    def _bend(self, formula: Expression) -> tuple[Expression, Expression]:
        pure = [part for part in formula.parts() if part.dimension == PURE and part.operator not in (NUMBER, ">")]
        part = self._rng.choice(pure or [formula])
        return part, combine("^", part, number(self._rng.choice((0.5, 0.7, 1.5, 2))))

    def _replace(self, formula: Expression) -> tuple[Expression, Expression]:
        part = min(self._part(formula), self._part(formula), key=lambda each: each.length)
        term = self._term(part.dimension)
        return part, term if self._rng.random() < 0.5 else self._like(part, term, 0.7, 1.4)

    def _prune(self, formula: Expression) -> tuple[Expression, Expression]:
        return self._rng.choice(list(_cuts(formula)) or [(formula, formula)])

    def _cross(self, formula: Expression) -> tuple[Expression, Expression]:
        part = self._part(formula)
        gifts = [each for each in self._mate.parts() if each.dimension == part.dimension and each.operator != ">"]
        gift = self._rng.choice(gifts or [part])
        return part, gift if self._rng.random() < 0.5 else combine("+", part, gift)


def shortenings(genome: Genome) -> list[Genome]:
    """Every genome that lacks one formula, or one operand of one operation."""
    formulas, found = dict(genome.formulas), []
    for place, formula in genome.formulas:
        if place != SHARED:
            found.append(Genome.of({other: each for other, each in formulas.items() if other != place}))
        for old, new in _cuts(formula):
            for places in ([place], list(formulas)):
                with suppress(UnsoundError):
                    found.append(Genome.of(formulas | {each: formulas[each].replaced(old, new) for each in places}))
    return [each for each in dict.fromkeys(found) if each.length < genome.length]


def _cuts(formula: Expression) -> Iterator[tuple[Expression, Expression]]:
    for part in formula.parts():
        operands: Sequence[Expression] = part.operands[:1] if part.operator == "/" else part.operands
        if part.operator != ">":
            yield from ((part, operand) for operand in operands if operand.operator != NUMBER)


def _is_short(genome: Genome) -> bool:
    limits = (
        formula.length <= (MOST_HOLD_LENGTH if place.role == HOLD else MOST_LENGTH)
        for place, formula in genome.formulas
    )
    return len(genome.formulas) <= _MOST_FORMULAS and all(limits)
