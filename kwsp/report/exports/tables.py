"""A schedule as a CSV file, and as a workbook with a work list for each machine and person."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from functools import cache, partial
from typing import Any

from kwsp.db.sheets.csv_files import csv_bytes
from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.progress import TO_FILL_IN
from kwsp.model.schedule import Run
from kwsp.report.analysis import order_results
from kwsp.report.charts.rows import ChartRow
from kwsp.report.charts.timeline import Timeline
from kwsp.report.exports import facts
from kwsp.report.exports.listings import INSTANTS, Listing, listings
from kwsp.report.runs import resources_of

_RUN_HEADINGS = (
    *("order", "technology", "lot", "part", "items", "operation", "machine"),
    *("changeover_start", "start", "end", "leave", "tanks", "due", "state"),
)


def runs_csv(timeline: Timeline, semicolons: bool = False) -> bytes:
    return csv_bytes(_Tables(timeline).runs(to_fill_in=True), semicolons)


def schedule_workbook(timeline: Timeline) -> bytes:
    from kwsp.db.sheets.xlsx_writer import xlsx_bytes

    tables = _Tables(timeline)
    lists = [*map(tables.work_list, timeline.machine_rows), *map(tables.listed, listings(timeline))]
    return xlsx_bytes([tables.summary(), tables.orders(), tables.runs(), *lists])


class _Tables:
    """The sheets of one schedule, with dates where the project has them."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._clock, self._now = timeline, timeline.clock, facts.now(timeline)
        self._last_dated = self._clock.last_instant if self._clock.dated else -1
        self._unit = "" if self._clock.dated else f" ({self._clock.unit})"
        self._when = cache(self._instant)
        self._texts = facts.order_texts(timeline)
        # Columns that only some projects have.
        self._extras: dict[str, Callable[[Run], str]] = {}
        if timeline.plant.resources:
            self._extras = {"uses": partial(resources_of, timeline), "pauses": partial(facts.pause_list, timeline)}
        self._extras |= {name: partial(self._order_text, name) for name in self._texts}

    def _order_text(self, name: str, run: Run) -> str:
        return getattr(self._timeline.orders[run.order], name)

    def _instant(self, instant: int | None) -> Any:
        """A time in the hour that the clocks repeat is text with its offset, which a date cell cannot hold."""
        if instant is None or instant > self._last_dated:
            return instant
        moment = self._clock.to_datetime(instant)
        return self._clock.format_instant(instant) if self._clock.is_repeated(moment) else moment

    def _due(self, instant: int | None) -> Any:
        """One due at the end of a day shows that day alone, as it was typed."""
        moment = self._when(instant)
        if not isinstance(moment, datetime) or moment.time() != time():
            return moment
        if self._clock.unit == "d":
            return moment.date()
        return moment.date() - timedelta(days=1) if instant else moment

    def _length(self, amount: int) -> Any:
        return timedelta(seconds=amount * self._clock.unit_seconds) if amount <= self._last_dated else amount

    def summary(self) -> Sheet:
        timeline = self._timeline
        rows: list[list[Any]] = [
            ["objective", timeline.schedule.objective, None],
            ["time unit", self._clock.unit, None],
        ]
        rows += [["re-planned at", self._when(self._now), "work lists leave out what was done by then"]] * bool(
            self._now
        )
        rows += [["ends", self._when(timeline.end), None]] * self._clock.dated
        rows += [[each.name, round(each.value, 6), each.meaning] for each in facts.measures(timeline)]
        return Sheet("Summary", ["measure", "value", "meaning"], rows, facts.title(timeline))

    def orders(self) -> Sheet:
        times = [f"{heading}{self._unit}" for heading in ("ready", "due", "late by")]
        rows = [
            [
                *(order.name, order.technology, order.quantity, self._when(end), self._due(order.due)),
                self._length(end - order.due) if order.due is not None and end > order.due else None,
                *(getattr(order, name) or None for name in self._texts),
            ]
            for order, end in order_results(self._timeline)
        ]
        return Sheet("Orders", ["order", "technology", "quantity", *times, *self._texts], rows)

    def runs(self, to_fill_in: bool = False) -> Sheet:
        runs = sorted(self._timeline.runs, key=lambda run: run.start)
        blanks = self._to_fill_in(runs) if to_fill_in else {}
        rows = [[*self._run(run), *(cells[at] for cells in blanks.values())] for at, run in enumerate(runs)]
        return Sheet("Schedule", [*_RUN_HEADINGS, *self._extras, *blanks], rows)

    def _to_fill_in(self, runs: list[Run]) -> dict[str, list[Any]]:
        """The columns of a report from the floor. A run that is known to be under way has its start."""
        started = [self._when(run.start) if run.actual and run.end > self._now else None for run in runs]
        return {column.title: [None] * len(runs) for column in TO_FILL_IN} | {"started": started}

    def _run(self, run: Run) -> list[Any]:
        order = self._timeline.orders[run.order]
        return [
            *(run.order, order.technology, run.lot, run.part, run.items, run.operation, run.machine),
            *map(self._when, (run.changeover_start, run.start, run.end, run.leave)),
            *(facts.tank_list(run) or None, self._due(order.due), facts.progress(run, self._now) or None),
            *(text(run) or None for text in self._extras.values()),
        ]

    def listed(self, listing: Listing) -> Sheet:
        timed = [heading in INSTANTS for heading in listing.headings]
        headings = [heading + self._unit * is_time for heading, is_time in zip(listing.headings, timed, strict=True)]
        rows = [
            [self._when(x) if is_time else x for x, is_time in zip(row, timed, strict=True)] for row in listing.rows
        ]
        return Sheet(listing.name, headings, rows, listing.title)

    def work_list(self, row: ChartRow) -> Sheet:
        """Without the columns that this machine has no use for."""
        timeline, unit = self._timeline, self._unit
        runs = facts.work_list(timeline, row)
        orders = [timeline.orders[run.order] for run in runs]
        usual: dict[str, list[Any]] = {
            f"start{unit}": [self._when(run.start) for run in runs],
            f"end{unit}": [self._when(run.end) for run in runs],
            "order": [run.order for run in runs],
            "lot": [run.lot for run in runs],
            "technology": [order.technology for order in orders],
            "operation": [run.operation for run in runs],
            "items": [run.items for run in runs],
        }
        occasional: dict[str, list[Any]] = {
            "part": [run.part for run in runs] if any(run.part > 1 for run in runs) else [],
            f"change over from{unit}": [
                self._when(run.changeover_start) if run.changeover_start < run.start else None for run in runs
            ],
            f"unload at{unit}": [self._when(run.leave) if run.leave > run.end else None for run in runs],
            "into tanks": [facts.tank_list(run) or None for run in runs],
            f"due{unit}": [self._due(order.due) for order in orders],
            "state": [facts.progress(run, self._now) or None for run in runs],
            **{name: [text(run) or None for run in runs] for name, text in self._extras.items()},
        }
        columns = usual | {name: cells for name, cells in occasional.items() if any(each is not None for each in cells)}
        columns |= {"machine": [row.name] * len(runs), **self._to_fill_in(runs)}
        hints = {list(columns).index(column.title): column.meaning for column in TO_FILL_IN}
        rows = list(zip(*columns.values(), strict=True))
        return Sheet(row.name, list(columns), rows, f"Work list: {row.name}", hints=hints)
