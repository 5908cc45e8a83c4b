"""Lends tanks between nodes, one at a time, to raise the measure of a plan without changing its basis."""

from itertools import product
from typing import NamedTuple

import numpy as np

from kwsp.load_planning.basis import Basis
from kwsp.load_planning.programme import Role
from kwsp.load_planning.spread import Spread
from kwsp.load_planning.tanks import TankFarm
from kwsp.load_planning.wording import failure
from kwsp.search.progress import Monitor

LEAST_GAIN = 0.001


class TankLoan(NamedTuple):
    """A tank lent from period `first` to `last`. `before` and `after` measure the weakest limit that it touches."""

    first: int
    last: int
    tank: int
    size: float
    donor: str
    receiver: str
    unfed_donor: bool
    relieves: str
    before: float
    after: float
    period_before: float
    period_after: float


class _Trial(NamedTuple):
    """What lending one tank would do: `values` are the new values, and `margins` the margins that change."""

    tank: int
    last: int
    values: np.ndarray
    margins: np.ndarray
    measures: np.ndarray
    measure: float


class Switcher:
    """The search for tank loans within one basis."""

    def __init__(self, basis: Basis, spread: Spread) -> None:
        self._basis, self._spread = basis, spread
        self._programme = programme = basis.programme
        self._nodes = nodes = programme.plant.nodes
        self._stocks = programme.stocks
        self.farm = TankFarm(programme.plant, len(programme.periods))
        self.values, self.upper = basis.values, basis.upper.copy()
        self.moves: list[TankLoan] = []
        self._measures = spread.measure(np.arange(2 * basis.size), basis.margins(self.values, self.upper))
        self._period_of = np.tile([variable.period for variable in programme.variables], 2)
        position = {node.name: index for index, node in enumerate(nodes)}
        self._donors: list[list[int]] = [[] for _ in nodes]
        self._receivers = [[position[name] for name in node.lends_to] for node in nodes]
        for donor, receivers in enumerate(self._receivers):
            for receiver in receivers:
                self._donors[receiver].append(donor)
        self._fed = self._fed_nodes()
        # What the solver's own tolerance let pass is not held against a move.
        self._floor = np.minimum(basis.lower, basis.values) - basis.rounding
        self._excess = np.maximum(basis.values - basis.upper, 0) + basis.rounding
        self._responses: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def switch(self, period: int, monitor: Monitor) -> None:
        """Make moves in this period until none helps."""
        self._period = period
        self._in_period = np.flatnonzero((self._period_of == period) & self._spread.varies)
        touched = [
            (margin, node)
            for margin in self._in_period.tolist()
            for node in self._programme.variables[margin % self._basis.size].nodes
        ]
        self._touching, self._touched = np.array(touched, dtype=int).reshape(-1, 2).T
        self._kept_full = self._basis.at_upper[self._stocks[period]]
        # Refusals are remembered between moves, so a last pass that remembers nothing has the final word.
        moves_before = -1
        while moves_before < len(self.moves):
            moves_before = len(self.moves)
            self._forget()
            while not monitor.stopped and self._make_next_move():
                pass

    def _forget(self) -> None:
        self._refused: set[tuple[int, bool]] = set()
        self._refills: dict[tuple[int, float], tuple[int, np.ndarray] | None] = {}
        self._offered: dict[tuple[int, bool], list[int]] = {}

    def _make_next_move(self) -> bool:
        """The paper's order: unfed donors first; then the weakest receiver first, and its strongest donor first."""
        by_node = np.ones(len(self._nodes))
        np.minimum.at(by_node, self._touched, self._measures[self._touching])
        measures = by_node.tolist()
        # A tank does nothing for a node whose stock neither is near the top nor is held there.
        overflow = self._measures[self._basis.size + self._stocks[self._period]]
        wanting = np.flatnonzero(np.where(self._kept_full, by_node, overflow) <= 1 - LEAST_GAIN)
        weak = wanting[np.argsort(by_node[wanting], kind="stable")].tolist()
        for unfed in (True, False):
            for receiver in weak:
                if (receiver, unfed) in self._refused:
                    continue
                for donor in sorted(self._donors[receiver], key=measures.__getitem__, reverse=True):
                    if trials := self._trials(donor, receiver, unfed):
                        # Of tanks that help about equally, the smallest goes.
                        best = max(trial.measure for trial in trials)
                        self._make(next(t for t in trials if t.measure > best - LEAST_GAIN), receiver, unfed)
                        return True
                self._refused.add((receiver, unfed))
        return False

    def _trials(self, donor: int, receiver: int, unfed: bool) -> list[_Trial]:
        """The moves between two nodes that are allowed and help, smallest tank first."""
        if (donor, unfed) not in self._offered:
            self._offered[donor, unfed] = self._offers(donor, unfed)
        if not (tanks := self._offered[donor, unfed]):
            return []
        if self._kept_full[receiver]:
            return [trial for tank in tanks if (trial := self._try_with_new_loads(tank, receiver))]
        stocks = self._stocks[self._period].take((donor, receiver))
        margins = self._basis.size + stocks
        giving, taking = self._measures[margins].tolist()
        if giving < taking + LEAST_GAIN:
            return []
        rooms = self.upper[stocks] - self.values[stocks] + self.farm.sizes[tanks, None] * (-1, 1)
        measures = self._spread.measure(margins, np.maximum(rooms, 0))
        return [
            _Trial(tank, self._period, self.values, margins, measures[at], least)
            for at, (tank, least) in enumerate(zip(tanks, measures.min(axis=1).tolist(), strict=True))
            if least >= taking + LEAST_GAIN
        ]

    def _offers(self, donor: int, unfed: bool) -> list[int]:
        """One tank of each size that the donor can do without, smallest first."""
        if unfed and self._fed[self._period, donor]:
            return []
        farm, need = self.farm, self._need(donor) - self._basis.rounding
        tanks = farm.spare(donor, self._period, need) if unfed else farm.at_home(donor, self._period)
        room = farm.capacity[self._period, donor] - need
        by_size = dict(zip(farm.sizes[tanks].tolist(), tanks, strict=True))
        return [by_size[size] for size in sorted(by_size) if size <= room]

    def _try_with_new_loads(self, tank: int, receiver: int) -> _Trial | None:
        basis, size, donor = self._basis, self.farm.sizes[tank], self.farm.homes[tank]
        if (receiver, size) not in self._refills:
            self._refills[receiver, size] = self._refill(receiver, size)
        if (refill := self._refills[receiver, size]) is None:
            return None
        last, values = refill
        loan, upper = slice(self._period, last + 1), self.upper.copy()
        upper[self._stocks[loan, receiver]] += size
        upper[self._stocks[loan, donor]] -= size
        if (self.farm.locations[loan, tank] != donor).any() or not self._feasible(values, upper):
            return None
        before, after = basis.margins(self.values, self.upper), basis.margins(values, upper)
        margins = np.flatnonzero(self._spread.varies)
        margins = margins[np.abs(after[margins] - before[margins]) > basis.rounding]
        measures = self._spread.measure(margins, after[margins])
        trial = _Trial(tank, last, values, margins, measures, float(measures.min(initial=1.0)))
        helps = trial.measure >= self._measures[margins].min(initial=1.0) + LEAST_GAIN
        return trial if helps and self._lowers_no_period(trial) else None

    def _refill(self, receiver: int, size: float) -> tuple[int, np.ndarray] | None:
        """A node that the plan keeps full fills a new tank too, so the loads change, and the loan lasts until the
        tank is empty again. Gives its last period and the new values, if they are feasible."""
        values, upper, stocks = self.values.copy(), self.upper.copy(), self._stocks[:, receiver]
        for last in range(self._period, len(stocks)):
            stock = int(stocks[last])
            upper[stock] += size
            if self._basis.at_upper[stock]:
                if stock not in self._responses:
                    self._responses[stock] = self._basis.value_response(stock)
                variables, changes = self._responses[stock]
                values[variables] += size * changes
                values[stock] += size
            if last + 1 < len(stocks) and values[stock] <= upper[stocks[last + 1]] + self._basis.rounding:
                break
        return (last, values) if self._feasible(values, upper) else None

    def _feasible(self, values: np.ndarray, upper: np.ndarray) -> bool:
        if (values < self._floor).any() or (values > upper + self._excess).any():
            return False
        return bool((values[self._stocks[:-1]] <= upper[self._stocks[1:]] + self._excess[self._stocks[:-1]]).all())

    def _lowers_no_period(self, trial: _Trial) -> bool:
        weakest = np.ones(len(self._stocks))
        np.minimum.at(weakest, self._period_of, self._measures)
        return bool((trial.measures >= weakest[self._period_of[trial.margins]]).all())

    def _make(self, trial: _Trial, receiver: int, unfed: bool) -> None:
        farm, donor = self.farm, int(self.farm.homes[trial.tank])
        weakest = int(trial.margins[self._measures[trial.margins].argmin()])
        before, period_before = float(self._measures[weakest]), self._period_measure()
        if trial.values is self.values:
            for node, unfed_only in product((donor, receiver), (True, False)):
                self._offered.pop((node, unfed_only), None)
                self._refused -= {(other, unfed_only) for other in (node, *self._receivers[node])}
        else:
            self._forget()
        farm.lend(trial.tank, receiver, self._period, trial.last)
        self.values = trial.values
        self.upper[self._stocks] = farm.capacity
        self._measures[trial.margins] = trial.measures
        self.moves.append(
            TankLoan(
                first=self._period,
                last=trial.last,
                tank=farm.owned[donor].index(trial.tank) + 1,
                size=float(farm.sizes[trial.tank]),
                donor=self._nodes[donor].name,
                receiver=self._nodes[receiver].name,
                unfed_donor=unfed,
                relieves=failure(self._programme, weakest),
                before=before,
                after=trial.measure,
                period_before=period_before,
                period_after=self._period_measure(),
            )
        )

    def _period_measure(self) -> float:
        return float(self._measures[self._in_period].min(initial=1.0))

    def _need(self, node: int) -> float:
        opening = self.values[self._stocks[self._period - 1, node]] if self._period else self._nodes[node].stock
        return float(max(opening, self.values[self._stocks[self._period, node]]))

    def _fed_nodes(self) -> np.ndarray:
        """By period and node: whether a basic stream flows in."""
        programme = self._programme
        flows = programme.of_kind(Role.THROUGHPUT, Role.COMPONENT, Role.BOUGHT)
        inflows = programme.matrix[:, flows[self._basis.is_basic[flows]]] < 0
        return inflows.sum(axis=1)[programme.node_balances - programme.column_count] > 0
