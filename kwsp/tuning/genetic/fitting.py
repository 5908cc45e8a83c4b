"""Fitting a genome's numbers by an evolution strategy.

A schedule's cost is so noisy that no single trial says much. So each generation tries many random changes on one
batch, and moves to a weighted mean of the better half, in which the noise cancels. Numbers change by factors.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from statistics import fmean

import numpy as np

from kwsp.jit.tables import Floats
from kwsp.model.control import Control
from kwsp.priority.expression import ZERO, Expression, UnsoundError, combine, number, scaled, total
from kwsp.tuning.genetic.arena import Arena, Entrant
from kwsp.tuning.genetic.genome import Genome

# Standard deviations of the logarithms: of a factor, and of an exponent.
_STEP, _STEP_OF_EXPONENT = 0.55, 0.2
_LAST_SHARE_OF_STEP = 0.6
_FEWEST_PAIRS, _MOST_PAIRS, _GENERATIONS = 6, 100, 70
_SHARE_AVERAGED, _ADAPTATION, _MOST_SAY = 0.4, 0.125, 1.5


def steps_of(genome: Genome) -> list[float]:
    """The usual step of each number that can be fitted. A term without a number has a factor of 1."""
    steps: list[float] = []

    def note(step: float) -> float:
        steps.append(step)
        return 1.0

    for _, formula in genome.formulas:
        _with_factors_from(formula, note)
    return steps


def fit(
    genome: Genome, lots: Control, arena: Arena, batches: Iterator[int], until: float, rng: np.random.Generator
) -> Genome:
    """The genome with better numbers, by the time that this fraction of the budget is gone."""
    meter, began = arena.trials.meter, arena.trials.meter.fraction
    pairs = min(max(int(arena.expected_trials * (until - began)) // (2 * _GENERATIONS), _FEWEST_PAIRS), _MOST_PAIRS)
    strategy = _Strategy(np.array(steps_of(genome)), pairs)
    while len(strategy.steps) and meter.fraction < until:
        shrinking = 1 - (1 - _LAST_SHARE_OF_STEP) * (meter.fraction - began) / (until - began)
        draws, batch = rng.standard_normal((pairs, len(strategy.steps))), next(batches)
        # Each change is tried both ways, so that a number which does not matter wanders less.
        draws = np.concatenate([draws, -draws])
        points = strategy.path[-1] + draws * strategy.steps * shrinking
        entrants = [Entrant(rescaled(genome, point).control(lots)) for point in points]
        arena.measure(entrants, [batch])
        strategy.learn(draws, points, np.array([entrant.costs[batch] for entrant in entrants]))
    return rescaled(genome, np.mean(strategy.path[-math.ceil(_SHARE_AVERAGED * len(strategy.path)) :], axis=0))


class _Strategy:
    """The centre's path so far, and the step of each number, which shrinks where the cost is sensitive to it."""

    def __init__(self, steps: Floats, pairs: int) -> None:
        self.path, self.steps, self._first_steps = [np.zeros(len(steps))], steps, steps
        self._weights = math.log(pairs + 0.5) - np.log(np.arange(1, pairs + 1))
        self._stakes: list[float] = []

    def learn(self, draws: Floats, points: Floats, costs: Floats) -> None:
        better = np.argsort(costs, kind="stable")[: len(self._weights)]
        finite = costs[np.isfinite(costs)]
        if not len(finite) or costs.min() == costs.max():
            return
        # Ranks alone would let a quiet week count as much as one in which far more is at stake.
        self._stakes.append(float(finite.mean() - finite.min()))
        say = min(self._stakes[-1] / usual, _MOST_SAY) if (usual := fmean(self._stakes)) else 1.0
        centre = np.average(points[better], axis=0, weights=self._weights)
        self.path.append(self.path[-1] + say * (centre - self.path[-1]))
        widening = np.average(draws[better] ** 2, axis=0, weights=self._weights) - (draws**2).mean(axis=0)
        self.steps = (self.steps * np.exp(_ADAPTATION * widening)).clip(self._first_steps / 4, self._first_steps)


def rescaled(genome: Genome, logarithms: Floats) -> Genome:
    """With its numbers multiplied by these factors, in the order of `steps_of`."""
    factors = iter(np.exp(logarithms.clip(-9, 9)).tolist())
    with suppress(UnsoundError):  # rounding can cancel a divisor
        formulas = {place: _with_factors_from(each, lambda _: next(factors)) for place, each in genome.formulas}
        return Genome.of(formulas)
    return genome


def _with_factors_from(expression: Expression, factor: Callable[[float], float]) -> Expression:
    """With a factor on each term of a sum, each limit and each exponent. `factor` is told the usual step."""
    if not expression.operands:
        return expression
    operator, (left, right) = expression.operator, expression.operands
    if operator == "+":
        terms = [scaled(factor(_STEP), _with_factors_from(term, factor)) for term in expression.terms()]
        return total(terms)
    left, right = _with_factors_from(left, factor), _with_factors_from(right, factor)
    if operator == "^":
        right = number(right.value * factor(_STEP_OF_EXPONENT))
    elif operator in ("max", "min", ">") and expression.operands[1] != ZERO:
        right = scaled(factor(_STEP), right)
    return combine(operator, left, right)
