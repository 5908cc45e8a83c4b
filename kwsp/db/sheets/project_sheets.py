"""A project laid out as flat sheets, each cell in a form that reads back exactly."""

from collections.abc import Iterable, Iterator
from datetime import time, timedelta
from functools import cache
from typing import Any

from pydantic import BaseModel

from kwsp.db.sheets import layout
from kwsp.db.sheets.grid import Sheet
from kwsp.db.sheets.head_counts import spelled_head_counts
from kwsp.db.sheets.layout import SheetColumn, SheetLayout
from kwsp.db.sheets.numbers import spelled_amounts
from kwsp.db.sheets.texts import spelled, spelled_list
from kwsp.model.declaration import DURATIONS, ENDS, INSTANTS, FieldKind, declared_fields, pattern_of
from kwsp.model.places import entries_at, part_at, values_at
from kwsp.model.project import Group, Machine, Project
from kwsp.model.resources import Resource
from kwsp.model.time.clock import Clock
from kwsp.model.version import version_of

RowValues = dict[str, Any]

# Spreadsheets count a 29 February 1900 that never was.
_FIRST_SAFE_YEAR = 1901
_SHOWN_EVEN_IF_DEFAULT = {"kwsp", "time_unit", "objective", "quantity", "store", "default", "kind", "capacity", "stock"}


def project_sheets(project: Project) -> list[Sheet]:
    writer = _CellWriter(Clock(project))
    settings = _fields(project) | {"kwsp": version_of(project)}
    rows = [[each.title, writer.cell(each, settings.get(each.field)), each.meaning] for each in layout.SETTINGS.columns]
    sheets = [Sheet(layout.PROJECT.name, ["setting", "value", layout.MEANING], rows)]
    return sheets + [writer.sheet(table, _rows(project, table)) for table in layout.TABLES[1:]]


def _rows(project: Project, table: SheetLayout) -> Iterator[RowValues]:
    if table.model is None:
        yield from _ROWS_WITHOUT_A_MODEL[table](project)
        return
    for path, record in entries_at(project, pattern_of(table.model, Project)):
        row = _fields(record)
        if len(path) > 2:
            owner = part_at(project, path[:-2])
            row[type(owner).__name__.lower()] = owner.name
        yield row


def _downtime(project: Project) -> Iterator[RowValues]:
    for group in project.groups:
        for machine in group.machines:
            yield from ({"machine": machine.name, "from": begin, "to": end} for begin, end in machine.downtime)


def _machine_times(project: Project) -> Iterator[RowValues]:
    for technology in project.technologies:
        for operation in technology.operations:
            rows: dict[str, RowValues] = {}
            for key, times in (("time", operation.time), ("time_per_lot", operation.time_per_lot)):
                for machine, duration in times.items() if isinstance(times, dict) else ():
                    rows.setdefault(machine, {"machine": machine})[key] = duration
            yield from ({"technology": technology.name, "operation": operation.name, **row} for row in rows.values())


def _absences(project: Project) -> Iterator[RowValues]:
    for resource in project.resources:
        for span in resource.downtime:
            yield {"resource": resource.name, **dict(zip(("from", "to", "amount"), span, strict=False))}


def _overtime(project: Project) -> Iterator[RowValues]:
    yield from ({"from": begin, "to": end} for begin, end in project.overtime)
    for model in (Group, Machine, Resource):
        for each in values_at(project, pattern_of(model, Project)):
            yield from ({model.__name__.lower(): each.name, "from": begin, "to": end} for begin, end in each.overtime)


def _deliveries(project: Project) -> Iterator[RowValues]:
    for material in project.materials:
        yield from ({"material": material.name, "time": when, "amount": amount} for when, amount in material.deliveries)


def _changeover_tables(project: Project) -> Iterator[RowValues]:
    for name, table in project.changeovers.items():
        yield {"name": name, **_fields(table), **dict(table.cleaning or {})}


def _changeovers(project: Project) -> Iterator[RowValues]:
    for name, table in project.changeovers.items():
        for old, times in [(None, table.initial), *table.times.items()]:
            yield from ({"table": name, "from": old, "to": new, "time": duration} for new, duration in times.items())


_ROWS_WITHOUT_A_MODEL = {
    layout.DOWNTIME: _downtime,
    layout.MACHINE_TIMES: _machine_times,
    layout.CHANGEOVER_TABLES: _changeover_tables,
    layout.CHANGEOVERS: _changeovers,
    layout.ABSENCES: _absences,
    layout.OVERTIME: _overtime,
    layout.DELIVERIES: _deliveries,
}


def _fields(record: BaseModel) -> RowValues:
    """A record's values without its defaults, whose cells stay empty so that what is special stands out."""
    defaults = _defaults(type(record))
    return {name: value for name, value in vars(record).items() if name not in defaults or value != defaults[name]}


@cache
def _defaults(model: type[BaseModel]) -> RowValues:
    optional = {name: each for name, each in declared_fields(model).items() if not each.required}
    return {name: each.default for name, each in optional.items() if name not in _SHOWN_EVEN_IF_DEFAULT}


class _CellWriter:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._last_dated = clock.last_instant if clock.dated else 0
        self._instant = cache(self._dated_instant)

    def sheet(self, table: SheetLayout, rows: Iterable[RowValues]) -> Sheet:
        columns = table.columns
        return Sheet(
            table.name,
            [self._heading(column) for column in columns],
            [[self.cell(column, row.get(column.field)) for column in columns] for row in rows],
            text_columns=frozenset(
                at
                for at, column in enumerate(columns)
                if column.kind in (FieldKind.NAME, FieldKind.NAMES, FieldKind.TEXT)
            ),
            hints={at: column.meaning for at, column in enumerate(columns)},
        )

    def _heading(self, column: SheetColumn) -> str:
        """A heading with its unit, so that times keep their meaning if the project's unit is changed."""
        counted = column.kind in DURATIONS or (column.kind in INSTANTS and not self._clock.dated)
        return f"{column.title} ({self._clock.unit})" if counted else column.title

    def cell(self, column: SheetColumn, value: Any) -> Any:
        kind = column.kind
        if value is None:
            return None
        if kind is FieldKind.HEAD_COUNTS:
            return spelled_head_counts(value)
        if isinstance(value, dict):  # times by machine have a sheet of their own
            return spelled_amounts(value) if kind is FieldKind.AMOUNTS else None
        if kind in (FieldKind.NAME, FieldKind.TEXT):
            return spelled(value)
        if kind is FieldKind.WORK_TIME and type(value) is float:
            return typed if "/" in (typed := self._clock.format_work_time(value)) else value
        if kind in INSTANTS and self._clock.dated:
            return self._instant(value, kind in ENDS)
        if kind is FieldKind.STORE:
            return value if isinstance(value, str) else "tanks"
        if kind is FieldKind.FLAG:
            return "yes" if value else "no"
        if kind is FieldKind.START and value.year < _FIRST_SAFE_YEAR:
            return str(value)
        return spelled_list(value) if isinstance(value, list) else value

    def _dated_instant(self, instant: int, is_end: bool) -> Any:
        """A date alone where that says it, else a date and time, else text."""
        clock = self._clock
        if instant > self._last_dated:
            return f"{instant} {clock.unit}"
        moment = clock.to_datetime(instant)
        if moment.fold or moment.year < _FIRST_SAFE_YEAR + 1:
            return moment.isoformat(" ") if not moment.fold else clock.format_instant(instant)
        if moment.time() == time():
            day = moment.date() - timedelta(days=is_end and clock.unit != "d" and instant > 0)
            if clock.parse_instant(day, end_of_day=is_end, clamp=True) == instant:
                return day
        return moment
