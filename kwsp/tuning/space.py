"""The search space: a control algorithm, some of its parameters, and a range for each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from kwsp.jit.tables import Floats
from kwsp.model.control import Control
from kwsp.model.project import Project
from kwsp.sim.parameters import with_parameters
from kwsp.sim.simulator import Simulator
from kwsp.tuning.batches import Evaluator, Rows
from kwsp.tuning.trials import Candidates

# Values are drawn on a decimal grid with at least this many steps, so that a tuned algorithm can be read.
_STEPS = 200


def mean_over_books(costs: Sequence[Floats]) -> Floats:
    """Added book by book, so that the rounding does not depend on how many rows there are."""
    return reduce(np.add, costs) / len(costs)


@dataclass(frozen=True)
class Range:
    path: str
    low: float
    high: float
    whole: bool = False

    @property
    def decimals(self) -> int:
        width = self.high - self.low
        return 0 if self.whole or width <= 0 else math.ceil(math.log10(_STEPS) - math.log10(width))

    def __str__(self) -> str:
        return f"{self.path}={self.low:g}:{self.high:g}"


@dataclass(frozen=True, eq=False)
class Space(Candidates):
    """Parameter ranges, which searches see as the unit cube. A row of values costs its mean over the order books.

    Unless `bounded`, the ranges only say where a search begins.
    """

    books: Sequence[Project]
    control: Control
    ranges: Sequence[Range]
    bounded: bool = True

    @property
    def paths(self) -> list[str]:
        return [chosen.path for chosen in self.ranges]

    def prepare(self) -> Evaluator:
        paths = self.paths
        simulators = [Simulator(book, self.control) for book in self.books]

        def mean_costs(rows: Rows) -> Floats:
            return mean_over_books([simulator.evaluate(paths, rows) for simulator in simulators])

        return mean_costs

    def values_at(self, points: Floats) -> Floats:
        """The parameter values at points of the unit cube."""
        low, high, whole, scale = self._columns
        # Half a step beyond each end gives the ends of a whole range their full share of the draws.
        values = points * ((high - low + whole) * scale)
        values += (low - whole / 2) * scale
        np.rint(values, out=values)
        # Dividing by an exact power of ten gives 0.3, where multiplying by 0.1 would give 0.30000000000000004.
        values /= np.maximum(scale, 1)
        if (scale < 1).any():
            values *= np.rint(1 / np.minimum(scale, 1))
        return values.clip(low, high, out=values) if self.bounded else values

    def point_of(self, values: Floats) -> Floats:
        low, high, whole, _ = self._columns
        width = high - low + whole
        return ((values - low + whole / 2) / np.where(width > 0, width, 1)).clip(0, 1)

    def control_with(self, values: Floats) -> Control:
        # Adding 0 turns -0.0 into 0.0.
        return with_parameters(self.control, dict(zip(self.paths, (values + 0.0).tolist(), strict=True)))

    @cached_property
    def _columns(self) -> Floats:
        rows = [(each.low, each.high, each.whole, 10.0**each.decimals) for each in self.ranges]
        return np.array(rows, dtype=float).reshape(-1, 4).T.copy()
