"""The views of a load plan for people: which columns of its tables are shown, under what titles, with what bars."""

from collections.abc import Callable
from typing import NamedTuple

from rich.text import Text

from kwsp.load_planning.horizons import HorizonPlan
from kwsp.report.charts.glyphs import BLOCKED_COLOUR, CHANGEOVER_COLOUR, QUIET_COLOUR, WORKING_COLOUR
from kwsp.report.load_planning.tables import TABLES, Record

VIEWS = ("loads", "stocks", "profit", "switches", "risks", "ranges", "trades", "blends")
_LOAD_CELLS = 10


class RecordColumn(NamedTuple):
    """A column of a view. `number` is the field by which a column of figures is sorted."""

    title: str
    cell: Callable[[Record], str | Text]
    number: str | None = None


class RecordView(NamedTuple):
    """A table as people see it. `empty` is shown when it has no records."""

    caption: str
    columns: list[RecordColumn]
    records: list[Record]
    empty: str = "Nothing in this plan."


class _Marks(NamedTuple):
    full: str
    band: str
    free: str
    capacity: str
    beyond: str


def quantity(value: float | None) -> str:
    if value is None:
        return "any"
    if 0 < abs(value) < 0.1:
        return "0.00" if abs(value) < 1e-9 else f"{value:.2g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.2f}"


def share(value: float) -> str:
    return f"{value:.3f}"


def view_of(plan: HorizonPlan, name: str, ascii_only: bool = False, bar_cells: int = 24) -> RecordView:
    plant = plan.programme.plant
    marks = _Marks("#", "~", ".", "|", "!") if ascii_only else _Marks("█", "▒", "·", "│", "!")
    records = TABLES["periods" if name == "profit" else name].records(plan)
    unit, money = (f" ({label})" if label else "" for label in (plant.quantity_unit, plant.currency))
    band = "possible range" if plant.uncertainty.kind == "fuzzy" else "90 % band"
    period = _words("Period", "period")
    if name == "loads":
        load = RecordColumn("Load", lambda row: _load_bar(row["share"], marks), "share")
        columns = [period, _words("Unit", "unit"), _words("Regime", "regime"), load, _figure("Amount", "throughput")]
        caption = f"Each regime's throughput{unit} and its share of the period."
        return RecordView(caption, [*columns, _figure("Time", "time")], records, "No unit runs.")
    if name == "stocks":
        legend = f"{marks.band} {band}, {marks.capacity} capacity, {marks.beyond} beyond a limit"
        return RecordView(f"Closing stocks{unit}: {legend}.", _stock_columns(records, marks, bar_cells), records)
    if name == "profit":
        columns = [period, _figure("Profit", "profit"), _band("profit_low", "profit_high")]
        columns += [_figure("Sales", "sales"), _figure("Purchases", "purchases"), _figure("Running", "running_costs")]
        return RecordView(f"Profit{money} with its {band}.", [*columns, _rise("Measure", "measure")], records)
    if name == "switches":
        columns = [RecordColumn("Period", _loan), _words("From", "from"), _words("To", "to"), _figure("Tank", "size")]
        columns += [_share("Gain", "gain"), _rise("Limit", "measure"), _rise("Period's measure", "period_measure")]
        caption = "Tanks lent, and the measure of the limit that each relieves."
        return RecordView(caption, [*columns, _words("Relieves", "relieves")], records, "No tank is switched.")
    if name == "risks":
        columns = [_words("Switching", "switching"), _share("Risk", "risk"), _words("What fails", "event")]
        caption = "The likeliest ways for the plan's structure to fail."
        return RecordView(caption, [*columns, _figure("Margin", "margin")], records, "No limit is at risk.")
    if name == "ranges":
        columns = [period, _words("Limit", "entry"), _figure("From", "low"), _figure("Mean", "value")]
        columns += [_figure("To", "high"), _figure("Worth", "worth")]
        columns += [RecordColumn("Uncertain", lambda row: "yes" if row["uncertain"] else "")]
        return RecordView("The plan holds while one limit alone stays in its range.", columns, records)
    if name == "trades":
        columns = [period, _words("Side", "side"), _words("Name", "name"), _figure("Amount", "amount")]
        return RecordView(f"Purchases and sales{unit}.", [*columns, _figure("Price", "price")], records)
    columns = [period, _words("Blend", "blend"), _words("Component", "component"), _figure("Amount", "amount")]
    return RecordView(f"What goes into each blend{unit}.", [*columns, _share("Share", "share")], records)


def _words(title: str, field: str) -> RecordColumn:
    return RecordColumn(title, lambda row: row[field])


def _figure(title: str, field: str) -> RecordColumn:
    return RecordColumn(title, lambda row: quantity(row[field]), field)


def _share(title: str, field: str) -> RecordColumn:
    return RecordColumn(title, lambda row: share(row[field]), field)


def _band(low: str, high: str) -> RecordColumn:
    return RecordColumn("Band", lambda row: _both(quantity(row[low]), " .. ", quantity(row[high]), ""), high)


def _rise(title: str, field: str, spell: Callable[[float], str] = share) -> RecordColumn:
    """A figure before and after switching."""

    def cell(row: Record) -> str:
        after = spell(row[field])
        return _both(spell(row[f"{field}_before"]), " > ", after, after)

    return RecordColumn(title, cell, field)


def _both(first: str, between: str, second: str, if_same: str) -> str:
    return if_same if first == second else f"{first}{between}{second}"


def _loan(row: Record) -> str:
    return _both(row["period"], " to ", row["last_period"], row["period"])


def _load_bar(load: float, marks: _Marks) -> Text:
    filled = round(load * _LOAD_CELLS)
    free = marks.free * (_LOAD_CELLS - filled)
    return Text.assemble((marks.full * filled, WORKING_COLOUR), (free, QUIET_COLOUR), f"{load:5.0%}")


def _stock_columns(records: list[Record], marks: _Marks, cells: int) -> list[RecordColumn]:
    # A node keeps one scale through its periods, so that its bars read as a chart over time.
    tops: dict[str, float] = {}
    for row in records:
        reach = min(row["high"], 1.5 * row["capacity"])
        tops[row["node"]] = max(tops.get(row["node"], 0.0), row["capacity"], reach)
    return [
        _words("Node", "node"),
        _words("Period", "period"),
        _figure("Stock", "stock"),
        RecordColumn("Against capacity", lambda row: _stock_bar(row, tops[row["node"]] or 1.0, marks, cells)),
        _band("low", "high"),
        _rise("Capacity", "capacity", quantity),
        _rise("Overflow", "overflow"),
        _rise("Shortage", "shortage"),
        _words("Tanks", "tanks"),
    ]


def _stock_bar(row: Record, top: float, marks: _Marks, cells: int) -> Text:
    low, high, capacity = (min(max(round(row[key] / top * cells), 0), cells) for key in ("low", "high", "capacity"))
    slack = 1e-9 * top
    low, over = min(low, capacity), max(high - capacity, row["high"] > row["capacity"] + slack)
    return Text.assemble(
        (marks.beyond if row["low"] < row["minimum"] - slack else " ", BLOCKED_COLOUR),
        (marks.full * low, WORKING_COLOUR),
        (marks.band * (min(high, capacity) - low), CHANGEOVER_COLOUR),
        (marks.free * (capacity - high), QUIET_COLOUR),
        marks.capacity,
        (marks.beyond * over, BLOCKED_COLOUR),
    )
