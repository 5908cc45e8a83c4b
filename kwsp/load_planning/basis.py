"""How the plan follows b while its basis stays fixed: x = B⁻¹ b, one sparse solve for each entry of b.

A margin is the distance from a variable to one of its bounds, and so one of the paper's x_i ≥ 0. With n variables,
margin i is the lower one of variable i, and margin n + i is its upper one.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from kwsp.load_planning.highs import Solver
from kwsp.load_planning.programme import Role

_NOISE = 1e-10
_SOLVES_AT_ONCE, _BATCHES_AHEAD = 8, 4


class LimitEntry(NamedTuple):
    """An entry of b: a variable's lower bound, its upper bound, or the two moving together."""

    variable: int
    lower: bool
    upper: bool


class Basis:
    """An optimal basis, factorised, with the plan's values and prices."""

    def __init__(self, solver: Solver) -> None:
        self.programme = programme = solver.programme
        self.lower, self.upper = solver.lower.copy(), solver.upper.copy()
        self.values, self.prices = solver.values(), solver.prices()
        self.size = len(self.values)
        self._basic = solver.basic_variables().astype(np.int32)
        self._system = sparse.hstack([programme.matrix, -sparse.eye_array(programme.matrix.shape[0])], "csc")
        # HiGHS can solve with its basis too, but each call costs it several times the solve itself. The factors of a
        # chain of periods have no dense blocks worth looking for.
        self._factors = splu(self._system[:, self._basic], relax=1, panel_size=1)
        self.is_basic = np.zeros(self.size, dtype=bool)
        self.is_basic[self._basic] = True
        # Where both bounds coincide, the price tells which of them holds the variable.
        nearer_upper = np.abs(self.upper - self.values) < np.abs(self.values - self.lower)
        self.at_upper = np.where(self.lower == self.upper, self.prices > 0, nearer_upper) & ~self.is_basic
        self.values = np.where(self.is_basic, self.values, np.where(self.at_upper, self.upper, self.lower))
        self.rounding = 1e-9 * max(solver.unit, float(np.abs(self.values).max()))
        self.allowance = self._allowance()
        self._watched = np.isfinite(self.margins(self.values, self.upper))
        # The margins of the basic variables, each with its place in the basis and its sign there.
        margins = np.concatenate([self._basic, self._basic + self.size])
        slots = np.flatnonzero(self._watched[margins])
        self._slot_margins, self._slot_places = margins[slots], slots % len(self._basic)
        self._slot_signs = np.where(slots < len(self._basic), 1.0, -1.0)

    def margins(self, values: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """The margins that the measures watch, given the upper bounds. One that does not exist is infinite."""
        margins = np.concatenate([values - self.lower, upper - values])
        return np.where(margins > self.rounding, margins, 0.0) + self.allowance

    def holds(self, entry: LimitEntry) -> bool:
        """Whether the entry binds, so that the plan moves with it."""
        side = entry.upper if self.at_upper[entry.variable] else entry.lower
        return side and not self.is_basic[entry.variable]

    def value_response(self, variable: int) -> tuple[np.ndarray, np.ndarray]:
        """The basic variables that change when this non-basic one rises by one, and their changes."""
        changes = next(self._solutions([variable]))
        places = _above_noise(changes)
        return self._basic[places], changes[places]

    def margin_response(self, entries: Sequence[LimitEntry]) -> sparse.csc_array:
        """The change in each margin (row) when an entry (column) rises by one."""
        margins, slopes, starts = [np.empty(0, dtype=np.int32)], [np.empty(0)], [0]
        solutions = self._solutions([entry.variable for entry in entries if self.holds(entry)])
        for entry in entries:
            count, follows = 0, self.holds(entry)
            own = {entry.variable: follows - entry.lower, self.size + entry.variable: entry.upper - follows}
            own = {margin: slope for margin, slope in own.items() if slope and self._watched[margin]}
            if own:
                margins.append(np.array(list(own), dtype=np.int32))
                slopes.append(np.array(list(own.values()), dtype=float))
            if follows:
                changes = next(solutions).take(self._slot_places) * self._slot_signs
                slots = _above_noise(changes)
                margins.append(self._slot_margins.take(slots))
                slopes.append(changes.take(slots))
                count = len(slots)
            starts.append(starts[-1] + count + len(own))
        parts = (np.concatenate(slopes), np.concatenate(margins), np.array(starts, dtype=np.int32))
        return sparse.csc_array(parts, shape=(2 * self.size, len(entries)))

    def pins(self, entries: Sequence[LimitEntry], moves: np.ndarray) -> bool:
        """Whether moving these entries, all of rows, would break an equality that is in the basis."""
        pinned = self.is_basic & (self.lower == self.upper)
        push = np.zeros(self.programme.matrix.shape[0])
        for entry, move in zip(entries, moves, strict=True):
            if pinned[entry.variable]:
                return True
            push[entry.variable - self.programme.column_count] = move * self.holds(entry)
        return bool(pinned[self._basic[_above_noise(self._factors.solve(push / moves.max()))]].any())

    def _solutions(self, variables: list[int]) -> Iterator[np.ndarray]:
        """For each of these non-basic variables, how the basic ones change when it rises by one."""
        batches = [variables[start : start + _SOLVES_AT_ONCE] for start in range(0, len(variables), _SOLVES_AT_ONCE)]
        if len(batches) < _BATCHES_AHEAD:
            yield from chain.from_iterable(map(self._solve, batches))
            return
        # SuperLU lets go of the interpreter, so it can work ahead while the caller sifts the solutions.
        with ThreadPoolExecutor(1) as thread:
            pending = deque(thread.submit(self._solve, batch) for batch in batches[:_BATCHES_AHEAD])
            for batch in batches[_BATCHES_AHEAD:]:
                pending.append(thread.submit(self._solve, batch))
                yield from pending.popleft().result()
            for solved in pending:
                yield from solved.result()

    def _solve(self, variables: list[int]) -> np.ndarray:
        system = self._system
        pushes = np.zeros((len(variables), system.shape[0]))
        for push, variable in zip(pushes, variables, strict=True):
            cells = slice(system.indptr[variable], system.indptr[variable + 1])
            push[system.indices[cells]] = -system.data[cells]
        return self._factors.solve(pushes.T).T

    def _allowance(self) -> np.ndarray:
        """The mean plan meets its closing stocks exactly; disturbances may move them by the horizon's tolerance."""
        tolerance = self.programme.horizon.tolerance
        allowance = np.zeros(self.size)
        closing = self.programme.of_kind(Role.CLOSING_STOCK)
        allowance[closing[self.is_basic[closing]]] = np.inf if tolerance is None else tolerance
        return np.tile(allowance, 2)


def _above_noise(changes: np.ndarray) -> np.ndarray:
    sizes = np.abs(changes)
    return np.flatnonzero(sizes > _NOISE * sizes.max(initial=1.0))
