"""Writes one horizon as a linear programme.

The columns and the rows are numbered together, columns first, and both are called variables: a row's value is its
left-hand side. Each has a lower and an upper bound, and those bounds are the paper's vector b.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy import sparse

from kwsp.load_planning.periods import Period, periods_of, totals
from kwsp.load_planning.plant import Blend, Horizon, Plant, Trade, Unit


class Role(Enum):
    # Columns
    STOCK = auto()
    THROUGHPUT = auto()
    COMPONENT = auto()
    BOUGHT = auto()
    SOLD = auto()
    # Rows
    BALANCE = auto()
    UNIT_TIME = auto()
    QUALITY = auto()
    SUPPLY_LIMIT = auto()
    SALE_LIMIT = auto()
    FINAL_STOCK = auto()
    CLOSING_STOCK = auto()


class Variable(NamedTuple):
    """What a variable means. Its value divided by `scale` is in the planner's units."""

    kind: Role
    period: int
    owner: str
    part: str = ""
    nodes: tuple[int, ...] = ()
    scale: float = 1.0


@dataclass(frozen=True)
class Programme:
    """A linear programme: maximise profit·x, with lower ≤ (x, matrix x) ≤ upper."""

    plant: Plant
    horizon: Horizon
    periods: list[Period]
    variables: list[Variable]
    matrix: sparse.csc_array
    profit: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    by_kind: dict[Role, np.ndarray]

    @property
    def column_count(self) -> int:
        return len(self.profit)

    def of_kind(self, *kinds: Role) -> np.ndarray:
        return np.concatenate([self.by_kind[kind] for kind in kinds])

    @property
    def stocks(self) -> np.ndarray:
        """The closing stock's variable, by period and node."""
        return self.by_kind[Role.STOCK].reshape(len(self.periods), len(self.plant.nodes))

    @property
    def node_balances(self) -> np.ndarray:
        """The balance's variable, by period and node."""
        return self.by_kind[Role.BALANCE].reshape(len(self.periods), -1)[:, : len(self.plant.nodes)]


def build_programme(plant: Plant, horizon: Horizon, closing: Sequence[float] | None = None) -> Programme:
    """`closing` is the stock that each node must end with; the longest horizon has none."""
    periods = periods_of(horizon, plant.start)
    writer = _Writer(plant, periods)
    for number, period in enumerate(periods):
        writer.write_period(number, period)
    writer.write_end(closing)
    return writer.finish(horizon, periods)


class _Writer:
    def __init__(self, plant: Plant, periods: list[Period]) -> None:
        self._plant = plant
        self._totals = {(unit.name, "availability"): totals(unit, "availability", periods) for unit in plant.units}
        for trade in (*plant.supplies, *plant.sales):
            self._totals |= {(trade.name, field): totals(trade, field, periods) for field in ("price", "min", "max")}
        self._columns: list[tuple[Variable, float, float]] = []
        self._rows: list[tuple[Variable, float, float]] = []
        self._profit: list[float] = []
        self._cells: list[tuple[int, int, float]] = []
        self._stocks: list[int] = []
        self._qualities = {stream.name: stream.qualities for stream in plant.streams}
        position = {node.name: index for index, node in enumerate(plant.nodes)}
        self._node_of = {stream.name: position[stream.node] for stream in plant.streams if stream.node}

    def write_period(self, number: int, period: Period) -> None:
        self._number, self._period = number, period
        self._write_balances()
        for unit in self._plant.units:
            self._write_unit(unit)
        for blend in self._plant.blends:
            self._write_blend(blend)
        for trade in self._plant.supplies:
            self._write_trade(trade, Role.BOUGHT, Role.SUPPLY_LIMIT, inflow=1)
        for trade in self._plant.sales:
            self._write_trade(trade, Role.SOLD, Role.SALE_LIMIT, inflow=-1)

    def write_end(self, closing: Sequence[float] | None) -> None:
        for index, (node, stock) in enumerate(zip(self._plant.nodes, self._stocks, strict=True)):
            if closing is not None:
                variable = Variable(Role.CLOSING_STOCK, self._number, node.name, nodes=(index,))
                self._row(variable, closing[index], closing[index], {stock: 1})
            elif node.closing > node.minimum:
                variable = Variable(Role.FINAL_STOCK, self._number, node.name, nodes=(index,))
                self._row(variable, node.closing, math.inf, {stock: 1})

    def finish(self, horizon: Horizon, periods: list[Period]) -> Programme:
        variables, lower, upper = zip(*self._columns, *self._rows, strict=True)
        rows, columns, values = zip(*self._cells, strict=True)
        shape = (len(self._rows), len(self._columns))
        matrix = sparse.csc_array((np.array(values, dtype=float), (rows, columns)), shape=shape)
        matrix.eliminate_zeros()
        kinds = np.array([variable.kind.value for variable in variables])
        by_kind = {kind: np.flatnonzero(kinds == kind.value) for kind in Role}
        profit, least, most = (np.array(numbers, dtype=float) for numbers in (self._profit, lower, upper))
        return Programme(self._plant, horizon, periods, list(variables), matrix, profit, least, most, by_kind)

    def _write_balances(self) -> None:
        """Closing stock - opening stock - inflow = 0. In the first period the opening stock is the bound."""
        opening, self._stocks, balances = self._stocks, [], []
        for index, node in enumerate(self._plant.nodes):
            variable = Variable(Role.STOCK, self._number, node.name, nodes=(index,))
            holding = node.holding_cost * self._period.length
            self._stocks.append(self._column(variable, -holding, node.minimum, node.capacity))
            terms = {self._stocks[index]: 1.0, opening[index]: -1.0} if opening else {self._stocks[index]: 1.0}
            given = 0 if opening else node.stock
            balances.append(self._row(variable._replace(kind=Role.BALANCE), given, given, terms))
        self._balance_of = {name: balances[index] for name, index in self._node_of.items()}
        for stream in self._plant.streams:
            if stream.node is None:
                self._balance_of[stream.name] = self._row(Variable(Role.BALANCE, self._number, stream.name), 0, 0, {})

    def _write_unit(self, unit: Unit) -> None:
        # Time is counted in throughput at the top rate, which keeps the coefficients near 1 in any units.
        top_rate = max(regime.rate for regime in unit.regimes)
        terms, nodes = {}, set[int]()
        for regime in unit.regimes:
            inflows = [*regime.outputs.items(), *((stream, -ratio) for stream, ratio in regime.inputs.items())]
            column = self._flow(Role.THROUGHPUT, unit.name, regime.name, -regime.cost, inflows)
            terms[column] = top_rate / regime.rate
            nodes.update(self._columns[column][0].nodes)
        variable = Variable(Role.UNIT_TIME, self._number, unit.name, nodes=tuple(sorted(nodes)), scale=top_rate)
        self._row(variable, -math.inf, top_rate * self._total(unit, "availability"), terms)

    def _write_blend(self, blend: Blend) -> None:
        columns = {
            stream: self._flow(Role.COMPONENT, blend.name, stream, -blend.cost, [(stream, -1), (blend.product, 1)])
            for stream in blend.components
        }
        nodes = self._nodes_of([*blend.components, blend.product])
        for limit in blend.limits:
            variable = Variable(Role.QUALITY, self._number, blend.name, limit.quality, nodes)
            for level, lower, upper in ((limit.min, 0, math.inf), (limit.max, -math.inf, 0)):
                if level is not None:
                    excess = {columns[stream]: self._qualities[stream][limit.quality] - level for stream in columns}
                    largest = max(map(abs, excess.values())) or 1.0
                    self._row(variable, lower, upper, {column: value / largest for column, value in excess.items()})

    def _write_trade(self, trade: Trade, flow: Role, limit: Role, inflow: int) -> None:
        price = self._total(trade, "price") / self._period.length
        column = self._flow(flow, trade.name, trade.stream, -inflow * price, [(trade.stream, inflow)])
        least, most = self._total(trade, "min"), self._total(trade, "max")
        if least > 0 or most < math.inf:
            self._row(self._columns[column][0]._replace(kind=limit), least or -math.inf, most, {column: 1})

    def _total(self, owner: Trade | Unit, field: str) -> float:
        return self._totals[owner.name, field][self._number]

    def _flow(self, kind: Role, owner: str, part: str, profit: float, inflows: Sequence[tuple[str, float]]) -> int:
        nodes = self._nodes_of([stream for stream, _ in inflows])
        column = self._column(Variable(kind, self._number, owner, part, nodes), profit, 0, math.inf)
        self._cells += [(self._balance_of[stream], column, -ratio) for stream, ratio in inflows]
        return column

    def _nodes_of(self, streams: list[str]) -> tuple[int, ...]:
        return tuple(sorted({self._node_of[stream] for stream in streams if stream in self._node_of}))

    def _column(self, variable: Variable, profit: float, lower: float, upper: float) -> int:
        self._columns.append((variable, lower, upper))
        self._profit.append(profit)
        return len(self._columns) - 1

    def _row(self, variable: Variable, lower: float, upper: float, terms: dict[int, float]) -> int:
        self._cells += [(len(self._rows), column, value) for column, value in terms.items()]
        self._rows.append((variable, lower, upper))
        return len(self._rows) - 1
