"""Every figure of a plan, in flat tables. None stands for a figure that does not apply, or has no limit."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from kwsp.load_planning.horizons import HorizonPlan, LoadPlan
from kwsp.load_planning.programme import Role, Variable

Record = dict[str, Any]
FORMAT_VERSION = 1


class RecordTable(NamedTuple):
    """A table's columns, and a function for a horizon's rows. Figures are after switching, unless named "before"."""

    columns: str
    rows: Callable[[HorizonPlan], Iterator[tuple]]

    @property
    def headings(self) -> list[str]:
        return ["horizon", *self.columns.split()]

    def records(self, horizon: HorizonPlan) -> list[Record]:
        headings, name = self.headings, horizon.name
        return [dict(zip(headings, [name, *map(_tidy, row)], strict=True)) for row in self.rows(horizon)]


def plan_document(plan: LoadPlan) -> dict[str, Any]:
    plant = plan.plant
    return {
        "kwsp_plan_result": FORMAT_VERSION,
        **{field: getattr(plant, field) for field in ("name", "time_unit", "quantity_unit", "currency")},
        "uncertainty": plant.uncertainty.kind,
        "stopped": plan.stopped,
        **{name: [row for each in plan.horizons for row in table.records(each)] for name, table in TABLES.items()},
    }


def _tidy(cell: Any) -> Any:
    """Drop the last digits, which are the solver's rounding."""
    if not isinstance(cell, float):
        return cell
    if not math.isfinite(cell):
        return None
    rounded = cell if cell.is_integer() else float(f"{cell:.12g}")
    return int(rounded) if rounded.is_integer() else rounded


def _horizon(plan: HorizonPlan) -> Iterator[tuple]:
    periods, before, after = plan.programme.periods, plan.before, plan.after
    low, high = (after.profit + band[-1] for band in plan.profit_band)
    yield (
        *(periods[0].start, periods[-1].end, after.profit, low, high, *after.measures, after.weakest),
        *(before.profit, *before.measures, before.weakest, len(plan.moves), after.degenerate),
    )


def _periods(plan: HorizonPlan) -> Iterator[tuple]:
    programme = plan.programme

    def earned(values: np.ndarray, *kinds: Role) -> np.ndarray:
        columns = programme.of_kind(*kinds)
        periods = np.array([programme.variables[column].period for column in columns], dtype=int)
        return np.bincount(periods, programme.profit[columns] * values[columns], len(programme.periods)).astype(float)

    parts = [(Role.SOLD,), (Role.BOUGHT,), (Role.THROUGHPUT, Role.COMPONENT, Role.STOCK)]
    sales, purchases, running = (earned(plan.after.values, *kinds) for kinds in parts)
    profit, before = sales + purchases + running, np.sum([earned(plan.before.values, *kinds) for kinds in parts], 0)
    low, high = (profit + band[:-1] for band in plan.profit_band)
    figures = [sales, -purchases, -running, profit, low, high, before]
    figures += [plan.after.period_measures, plan.before.period_measures]
    for period, row in zip(programme.periods, np.column_stack(figures).tolist(), strict=True):
        yield (*period, *row)


def _flows(plan: HorizonPlan, *kinds: Role) -> Iterator[tuple[int, Variable, float, float]]:
    """The flows that run before or after switching, in order of time."""
    columns = np.sort(plan.programme.of_kind(*kinds))
    amounts = np.column_stack([plan.after.values[columns], plan.before.values[columns]])
    amounts[amounts < 1e-9 * amounts.max(initial=0)] = 0
    for column, (after, before) in zip(columns.tolist(), amounts.tolist(), strict=True):
        if after or before:
            yield column, plan.programme.variables[column], after, before


def _loads(plan: HorizonPlan) -> Iterator[tuple]:
    rates = {(unit.name, each.name): each.rate for unit in plan.programme.plant.units for each in unit.regimes}
    for _, flow, amount, before in _flows(plan, Role.THROUGHPUT):
        period, time = plan.programme.periods[flow.period], amount / rates[flow.owner, flow.part]
        yield period.name, flow.owner, flow.part, amount, time, time / period.length, before


def _blends(plan: HorizonPlan) -> Iterator[tuple]:
    flows = list(_flows(plan, Role.COMPONENT))
    blended = dict.fromkeys(((flow.period, flow.owner) for _, flow, _, _ in flows), 0.0)
    for _, flow, amount, _ in flows:
        blended[flow.period, flow.owner] += amount
    for _, flow, amount, before in flows:
        share = amount and amount / blended[flow.period, flow.owner]
        yield plan.programme.periods[flow.period].name, flow.owner, flow.part, amount, share, before


def _trades(plan: HorizonPlan) -> Iterator[tuple]:
    programme = plan.programme
    for column, flow, amount, before in _flows(plan, Role.BOUGHT, Role.SOLD):
        side, sign = ("sale", 1) if flow.kind is Role.SOLD else ("supply", -1)
        price = sign * float(programme.profit[column])
        yield programme.periods[flow.period].name, side, flow.owner, flow.part, amount, price, before


def _stocks(plan: HorizonPlan) -> Iterator[tuple]:
    before, after, farm = plan.before, plan.after, plan.farm
    low, high = (after.stocks + band for band in plan.stock_band)
    figures = [after.stocks, low, high, after.capacity, after.shortage, after.overflow]
    figures += [before.stocks, before.capacity, before.shortage, before.overflow]
    by_node = np.stack(figures, axis=-1).swapaxes(0, 1).round(12).tolist()
    for index, (node, rows) in enumerate(zip(plan.programme.plant.nodes, by_node, strict=True)):
        for period, places, row in zip(plan.programme.periods, farm.locations, rows, strict=True):
            tanks = " + ".join(f"{size:.12g}" for size in farm.sizes[places == index].tolist())
            yield node.name, period.name, node.minimum, *row, tanks


def _switches(plan: HorizonPlan) -> Iterator[tuple]:
    periods = plan.programme.periods
    for move in plan.moves:
        yield (
            *(periods[move.first].name, periods[move.last].name, move.donor, move.receiver, move.tank, move.size),
            *(move.unfed_donor, move.relieves, move.before, move.after, move.after - move.before),
            *(move.period_before, move.period_after),
        )


def _risks(plan: HorizonPlan) -> Iterator[tuple]:
    for switching, outcome in (("after", plan.after), ("before", plan.before)):
        yield from ((switching, risk.event, risk.risk, risk.margin) for risk in outcome.risks)


def _ranges(plan: HorizonPlan) -> Iterator[tuple]:
    names = [period.name for period in plan.programme.periods]
    for each in plan.ranges:
        yield names[each.period], each.entry, each.uncertain, each.value, each.low, each.high, each.worth


def _misses(plan: HorizonPlan) -> Iterator[tuple]:
    return ((miss.node, miss.target, miss.reached, miss.reached - miss.target) for miss in plan.misses)


TABLES = {
    "horizons": RecordTable(
        "start end profit profit_low profit_high joint joint_error marginal variation fuzzy weakest profit_before "
        "joint_before joint_error_before marginal_before variation_before fuzzy_before weakest_before moves degenerate",
        _horizon,
    ),
    "periods": RecordTable(
        "period start end sales purchases running_costs profit profit_low profit_high profit_before "
        "measure measure_before",
        _periods,
    ),
    "loads": RecordTable("period unit regime throughput time share throughput_before", _loads),
    "blends": RecordTable("period blend component amount share amount_before", _blends),
    "trades": RecordTable("period side name stream amount price amount_before", _trades),
    "stocks": RecordTable(
        "node period minimum stock low high capacity shortage overflow "
        "stock_before capacity_before shortage_before overflow_before tanks",
        _stocks,
    ),
    "switches": RecordTable(
        "period last_period from to tank size unfed_donor relieves measure_before measure gain "
        "period_measure_before period_measure",
        _switches,
    ),
    "risks": RecordTable("switching event risk margin", _risks),
    "ranges": RecordTable("period entry uncertain value low high worth", _ranges),
    "misses": RecordTable("node target reached miss", _misses),
}
