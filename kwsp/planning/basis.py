"""How the plan follows b while its basis stays fixed: x = B⁻¹ b, one sparse solve for each entry of b.

A margin is the distance from a variable to one of its bounds, and so one of the paper's x_i ≥ 0. With n variables,
margin i is the lower one of variable i, and margin n + i is its upper one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from kwsp.planning.highs import Solver
from kwsp.planning.programme import Kind

_NOISE = 1e-10


class Entry(NamedTuple):
    """An entry of b: a variable's lower bound, its upper bound, or the two moving together."""

    variable: int
    lower: bool
    upper: bool


class Basis:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self.programme = programme = solver.programme
        self.lower, self.upper = solver.lower.copy(), solver.upper.copy()
        self.values, self.prices = solver.values(), solver.prices()
        self.size = len(self.values)
        self._basic = solver.basic_variables().astype(np.int32)
        self._signs = np.where(self._basic < programme.column_count, 1.0, -1.0)
        self.is_basic = np.zeros(self.size, dtype=bool)
        self.is_basic[self._basic] = True
        # Where both bounds coincide, the price tells which of them holds the variable.
        nearer_upper = np.abs(self.upper - self.values) < np.abs(self.values - self.lower)
        self.at_upper = np.where(self.lower == self.upper, self.prices > 0, nearer_upper) & ~self.is_basic
        self.values = np.where(self.is_basic, self.values, np.where(self.at_upper, self.upper, self.lower))
        self.rounding = 1e-9 * max(1.0, float(np.abs(self.values).max()))
        self.allowance = self._allowance()
        self._watched = np.isfinite(self.margins(self.values, self.upper))
        # The margins of the basic variables, each with its place in the basis and its sign there.
        margins = np.concatenate([self._basic, self._basic + self.size])
        slots = np.flatnonzero(self._watched[margins])
        self._slot_margins, self._slot_places = margins[slots], slots % len(self._basic)
        self._slot_signs = np.concatenate([self._signs, -self._signs])[slots]

    def margins(self, values: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """The margins that the measures watch, given the upper bounds. One that does not exist is infinite."""
        margins = np.concatenate([values - self.lower, upper - values])
        return np.where(margins > self.rounding, margins, 0.0) + self.allowance

    def holds(self, entry: Entry) -> bool:
        """Whether the entry binds, so that the plan moves with it."""
        side = entry.upper if self.at_upper[entry.variable] else entry.lower
        return side and not self.is_basic[entry.variable]

    def value_response(self, variable: int) -> tuple[np.ndarray, np.ndarray]:
        """The basic variables that change when this non-basic one rises by one, and their changes."""
        solution = self._solver.basis_solve(self._push(variable))
        positions = np.flatnonzero(np.abs(solution) > _NOISE)
        return self._basic[positions], (solution * self._signs)[positions]

    def margin_response(self, entries: Sequence[Entry]) -> sparse.csc_array:
        """The change in each margin (row) when an entry (column) rises by one."""
        margins, slopes, starts = [np.empty(0, dtype=np.int32)], [np.empty(0)], [0]
        for entry in entries:
            count, follows = 0, self.holds(entry)
            own = {entry.variable: follows - entry.lower, self.size + entry.variable: entry.upper - follows}
            own = {margin: slope for margin, slope in own.items() if slope and self._watched[margin]}
            if own:
                margins.append(np.array(list(own), dtype=np.int32))
                slopes.append(np.array(list(own.values()), dtype=float))
            if follows:
                changes = self._solver.basis_solve(self._push(entry.variable)).take(self._slot_places)
                changes *= self._slot_signs
                slots = np.flatnonzero(np.abs(changes) > _NOISE)
                margins.append(self._slot_margins.take(slots))
                slopes.append(changes.take(slots))
                count = len(slots)
            starts.append(starts[-1] + count + len(own))
        parts = (np.concatenate(slopes), np.concatenate(margins), np.array(starts, dtype=np.int32))
        return sparse.csc_array(parts, shape=(2 * self.size, len(entries)))

    def pins(self, entries: Sequence[Entry], moves: np.ndarray) -> bool:
        """Whether moving these entries, all of rows, would break an equality that is in the basis."""
        pinned = self.is_basic & (self.lower == self.upper)
        push = np.zeros(self.programme.matrix.shape[0])
        for entry, move in zip(entries, moves, strict=True):
            if pinned[entry.variable]:
                return True
            push[entry.variable - self.programme.column_count] = move * self.holds(entry)
        changes = self._solver.basis_solve(push / moves.max())
        return bool((np.abs(changes[pinned[self._basic]]) > _NOISE).any())

    def _push(self, variable: int) -> np.ndarray:
        """What the basic variables must make up for when this non-basic one rises by one."""
        matrix, columns = self.programme.matrix, self.programme.column_count
        push = np.zeros(matrix.shape[0])
        if variable < columns:
            cells = slice(matrix.indptr[variable], matrix.indptr[variable + 1])
            push[matrix.indices[cells]] = -matrix.data[cells]
        else:
            push[variable - columns] = 1.0
        return push

    def _allowance(self) -> np.ndarray:
        """The mean plan meets its closing stocks exactly; disturbances may move them by the horizon's tolerance."""
        tolerance = self.programme.horizon.tolerance
        allowance = np.zeros(self.size)
        closing = self.programme.of_kind(Kind.CLOSING_STOCK)
        allowance[closing[self.is_basic[closing]]] = np.inf if tolerance is None else tolerance
        return np.tile(allowance, 2)
