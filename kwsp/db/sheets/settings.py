"""The sheet Project, which has one setting a row."""

from typing import Any

from pydantic import ValidationError

from kwsp.db.formats.json_problems import problems
from kwsp.db.sheets.cells import CellReader
from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.layout import SETTINGS, SheetColumn
from kwsp.db.sheets.problems import SheetError, SheetProblem
from kwsp.db.sheets.records import Record, Records
from kwsp.db.sheets.texts import shown
from kwsp.errors import InputError, suggestion
from kwsp.model.declaration import INSTANTS
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.version import NEWEST_VERSION

_OF_THE_CLOCK = {"time_unit", "start", "time_zone"}


class SettingsSheet:
    """The settings read from the sheet Project.

    `values` holds the valid ones. `clock` is None if a setting that it needs is faulty.
    """

    def __init__(self, sheet: Records | None, choices: SheetChoices, counts_from_1904: bool = False) -> None:
        self.values: dict[str, Any] = {}
        self.rows: dict[str, Record] = {}
        self._choices, self._counts_from_1904 = choices, counts_from_1904
        self._given = self._named(sheet.records if sheet else [])
        self._read([column for column in self._given if column.kind not in INSTANTS], None)
        faulty = {name for name, record in self.rows.items() if record.is_faulty("value")}
        sound = not (faulty & _OF_THE_CLOCK or (sheet and sheet.header.problems))
        self.clock = Clock(Project.model_validate(self.values)) if sound else None
        self._read([column for column in self._given if column.kind in INSTANTS], self.clock)

    def _named(self, records: list[Record]) -> dict[SheetColumn, Any]:
        given = {}
        for record in records:
            name = record.values.get("setting")
            column = SETTINGS.column(name) if name else None
            if column is None:
                hint = suggestion(name or "", (each.title for each in SETTINGS.columns))
                record.report("setting", f"there is no setting {shown(name)}.{hint}")
            elif column.field in self.rows:
                record.report("setting", f"{column.title} is set in row {self.rows[column.field].row} already.")
            else:
                self.rows[column.field] = record
                given[column] = record.values.get("value", "")
        return given

    def _read(self, columns: list[SheetColumn], clock: Clock | None) -> None:
        evidence = [(column.kind, [cell]) for column, cell in self._given.items()]
        reader = CellReader(evidence, clock, self._choices, counts_from_1904=self._counts_from_1904)
        for column in columns:
            record = self.rows[column.field]
            try:
                value = reader.read(column.kind, self._given[column])
            except InputError as error:
                record.sheet.report(record.row, "value", error.message, getattr(error, "choice", None))
                continue
            if column.field == "kwsp" and value and value > NEWEST_VERSION:
                cause = f"the layout has version {value}, and this KWSP reads up to {NEWEST_VERSION}. Upgrade KWSP."
                raise SheetError([SheetProblem(record.sheet.place, cause, record.row)])
            if value is not None:
                self._keep_if_sound(record, {column.field: value})

    def _keep_if_sound(self, record: Record, setting: dict[str, Any]) -> None:
        try:
            Project.model_validate(setting)
        except ValidationError as error:
            record.report("value", problems(Project, setting, error)[0].message)
        else:
            self.values |= setting
