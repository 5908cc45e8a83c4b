"""The mix of moves: which kinds can apply to a plant, and how the results on that plant share the work among them."""

import numpy as np

from kwsp.jit import Table
from kwsp.localopt.general.arrays import MoveKind
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.moves import kinds

_MEMORY = 0.9  # what is left of the earlier counts after each lesson
_EVEN_SHARE = 0.25  # of the work is spread evenly, so that no kind dies out
# Where lots lock each other, small moves change the cost often and lead nowhere, so their merit misleads.
_REINSERTION_SHARE = 0.8
_JUSTIFYING_SHARE = 0.15
_SHARES_OF_WHOLE_LOTS = {kinds.MOVE_LOTS: 0.55, kinds.EXCHANGE_LOTS: 0.25}


def _possible_kinds(problem: ListProblem, keeps_lots_together: bool, reinserts: bool) -> list[int]:
    lots, sweeps, is_free = problem.layout.lots, problem.sweeps, not keeps_lots_together
    has_routes = len(problem.layout.links) > 0 and len(lots) > 1
    applies = {
        kinds.SWAP_CRITICAL: is_free and not sweeps,
        kinds.SWAP_ANY: is_free and not sweeps,
        kinds.CROSS: is_free and not sweeps and problem.is_flexible,
        kinds.SHIFT: is_free and sweeps,
        kinds.EXCHANGE: is_free and sweeps,
        kinds.CHANGE_MACHINE: sweeps and problem.is_flexible,
        kinds.EXCHANGE_MACHINES: is_free and sweeps and problem.is_flexible,
        kinds.CHANGE_TURN: is_free and problem.has_supplies,
        kinds.CHANGE_LOADS: problem.has_ovens,
        kinds.OVERTAKE: is_free,
        kinds.JOIN_FAMILY: is_free and problem.has_changeovers,
        kinds.TRADE_MACHINES: problem.is_flexible,
        kinds.MOVE_LOTS: has_routes or keeps_lots_together,
        kinds.EXCHANGE_LOTS: has_routes,
        kinds.REROUTE: is_free and has_routes and not sweeps,
        kinds.RESIZE: lots["may_resize"].any(),
        kinds.DELAY: problem.rewards_delay,
        kinds.REINSERT: is_free and reinserts and problem.tightness > 0,
        kinds.JUSTIFY: is_free and reinserts and problem.may_justify,
    }
    return [kind for kind, is_possible in applies.items() if is_possible]


class Mix:
    """Each kind gets work in proportion to how far it moves the cost for that work, up or down.

    Counting gains alone would favour the moves that undo others' losses, and starve those that explore.
    """

    def __init__(self, problem: ListProblem, *, keeps_lots_together: bool = False, reinserts: bool = True) -> None:
        allowed = _possible_kinds(problem, keeps_lots_together, reinserts)
        self._reserved = np.zeros(kinds.KIND_COUNT)
        self._reserved[kinds.REINSERT] = _REINSERTION_SHARE * problem.tightness * (kinds.REINSERT in allowed)
        self._reserved[kinds.JUSTIFY] = _JUSTIFYING_SHARE * (kinds.JUSTIFY in allowed)
        for kind, share in _SHARES_OF_WHOLE_LOTS.items() if keeps_lots_together else ():
            self._reserved[kind] = share * (kind in allowed)
        self._even = np.isin(np.arange(kinds.KIND_COUNT), allowed) / len(allowed)
        self._travel, self._work, self._drawn = np.zeros((3, kinds.KIND_COUNT))
        self._thresholds = np.cumsum(self._even)

    def write(self, table: Table[MoveKind]) -> None:
        table["threshold"] = self._thresholds / self._thresholds[-1]
        table["travel"] = table["work"] = table["drawn"] = 0

    def learn(self, table: Table[MoveKind]) -> None:
        """Take in the counts since `write`."""
        self._travel = _MEMORY * self._travel + table["travel"]
        self._work = _MEMORY * self._work + table["work"]
        self._drawn = _MEMORY * self._drawn + table["drawn"]
        merit = self._travel / np.maximum(self._work, 1)
        shares = _EVEN_SHARE * self._even + (1 - _EVEN_SHARE) * (merit / merit.sum() if merit.any() else self._even)
        shares = self._reserved + (1 - self._reserved.sum()) * shares
        self._thresholds = np.cumsum(shares * (self._drawn + 1) / (self._work + 100))
