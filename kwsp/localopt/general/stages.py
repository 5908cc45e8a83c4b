"""The strategy for when the planner chooses nothing: first the order of whole lots, then the machines' sequences."""

import math

from kwsp.localopt.flow_shop.search import PermutationSearch, flows_one_way
from kwsp.localopt.general.arrays import ANNEALING, LOT_ORDER, MIXED
from kwsp.localopt.general.thread import SimulationThread, Start
from kwsp.search.annealing import cooled

# Fractions of the budget: when the order of lots gives way to sequences, and by when lists must have proved useful.
_LOT_ORDER_UNTIL, _LISTS_UNTIL, _LISTS_ON_TRIAL_UNTIL = 0.5, 0.9, 0.3
_LISTS_FIRST_RATE, _LISTS_LAST_RATE, _SEQUENCES_RATE = 0.015, 0.001, 0.02
# Where lots block each other in circles, their order says little, and sequences get more time and a hotter start.
_BLOCKING_LOT_ORDER_UNTIL, _BLOCKING_RATE = 0.15, 0.15
# A short list is annealed several times over, as once takes it as far as it will go.
_LOTS_PER_ANNEALING, _MOST_ANNEALINGS = 120, 6
# Trying a list costs about as much as simulating this many runs, which sets how trials count as evaluations.
_RUNS_PER_LIST_TRIAL = 12


class StagedThread(SimulationThread):
    """A search thread that orders whole lots first, which never deadlocks, and then refines the sequences."""

    def __init__(self, start: Start, seed: int) -> None:
        super().__init__(start, seed)
        self.begin(MIXED, ANNEALING)
        self._first_cost, self._offered_cost = self.best_cost, math.inf
        self._permutations = (
            PermutationSearch(start, seed) if not start.is_fixed_in_part and flows_one_way(start) else None
        )
        self._orders_lots = self._permutations is None and not start.is_fixed_in_part
        can_deadlock = start.simulator.work.can_deadlock
        self._lot_order_until = _BLOCKING_LOT_ORDER_UNTIL if can_deadlock else _LOT_ORDER_UNTIL
        self._sequences_rate = _BLOCKING_RATE if can_deadlock else _SEQUENCES_RATE
        if self._orders_lots:
            self.begin(LOT_ORDER, ANNEALING, span=(0, self._lot_order_until))

    def advance(self, evaluations: int, fraction: float) -> int:
        if self._permutations is not None:
            useless = fraction > _LISTS_ON_TRIAL_UNTIL and self.best_cost >= self._first_cost
            if fraction < _LISTS_UNTIL and not useless:
                self._anneal_list(self._permutations, evaluations, fraction / _LISTS_UNTIL)
                return evaluations
            self._turn_to_sequences(fraction)
        if self._orders_lots:
            if fraction < self._lot_order_until and (spent := super().advance(evaluations, fraction)):
                return spent
            self._turn_to_sequences(fraction)
        return super().advance(evaluations, fraction)

    def _anneal_list(self, permutations: PermutationSearch, evaluations: int, progress: float) -> None:
        annealings = min(max(_LOTS_PER_ANNEALING // len(self.start.release), 1), _MOST_ANNEALINGS)
        # In a long list most of a trial's cost lies in the lots after the change.
        trials = evaluations * min(max(len(self.start.lot) // _RUNS_PER_LIST_TRIAL, 1), 40)
        permutations.advance(trials, cooled(_LISTS_FIRST_RATE, _LISTS_LAST_RATE, progress * annealings % 1))
        if permutations.best_cost < self._offered_cost:
            self._offered_cost = permutations.best_cost
            self.offer(*permutations.best_sequences())

    def _turn_to_sequences(self, fraction: float) -> None:
        self._permutations, self._orders_lots = None, False
        if self.best_cost < math.inf:
            self.begin(
                MIXED, ANNEALING, from_best=True, span=(min(fraction, 0.99), 1), acceptance_rate=self._sequences_rate
            )
