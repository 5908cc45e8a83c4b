"""Reading a cell's value, by the kind of its column and by how the rest of its sheet is spelled."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import cached_property
from typing import Any

from kwsp.db.sheets.choices import DecimalMark, SheetChoices
from kwsp.db.sheets.grid import BadCell, Formatted
from kwsp.db.sheets.head_counts import read_head_counts
from kwsp.db.sheets.keywords import read_flag, read_resource_kind, read_store, read_time_unit
from kwsp.db.sheets.layout import folded
from kwsp.db.sheets.numbers import decimal_marks_in, read_amounts, read_number
from kwsp.db.sheets.problems import CellError
from kwsp.db.sheets.texts import read_list, read_name, shown, tidy
from kwsp.db.sheets.times import NUMERIC_DATE, Dates, Times, date_of_serial, divided, to_the_second
from kwsp.db.sheets.units import as_unit, unit_seconds
from kwsp.errors import InputError
from kwsp.model.declaration import DURATIONS, INSTANTS, TIMES, FieldKind
from kwsp.model.limits import MAX_NUMBER, MAX_QUANTITY
from kwsp.model.time.clock import Clock
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.model.time.shifts import normal_shifts, parse_holiday

_NUMERIC = {FieldKind.COUNT, FieldKind.AMOUNT, FieldKind.NUMBER, *TIMES}
_DATED = {FieldKind.START, FieldKind.HOLIDAYS, *INSTANTS}
_DASHES = {"-", "–", "—"}
_NUMBER_AND_WORD = re.compile(r"([-+−]?[\d.,' ]*\d) ?([^\W\d_]+)\.?")
_PIECES = {"pc", "pcs", "ea", "nos", "units", "szt", "st", "stk", "stück"}
_TEXTUAL = {FieldKind.NAME, FieldKind.NAMES, FieldKind.TEXT}
_MUCH = 0.1
_SERIALS_OF_STARTS = (20_000, 80_000)  # 1954 to 2119


class CellReader:
    """Reads the cells of one sheet. `columns` gives all of them beforehand, as evidence of how the sheet is spelled.

    Without a clock, which is when the project's settings are faulty, no time can be judged and each reads as 0.
    """

    def __init__(
        self,
        columns: Iterable[tuple[FieldKind, Iterable[Any]]],
        clock: Clock | None,
        choices: SheetChoices,
        separator: str | None = None,
        overdue_allowed: bool = False,
        counts_from_1904: bool = False,
    ) -> None:
        distinct = [
            (kind, dict.fromkeys(map(_bare, dict.fromkeys(cells))))
            for kind, cells in columns
            if kind in _NUMERIC | _DATED
        ]
        texts = [(kind, [tidy(cell) for cell in cells if isinstance(cell, str)]) for kind, cells in distinct]
        marks = decimal_marks_in(text for kind, column in texts if kind in _NUMERIC for text in column)
        self._mark: DecimalMark | None = choices.decimal or (next(iter(marks)) if len(marks) == 1 else None)
        self._comma_separated = separator == "," and not marks
        self._dates = Dates((text for kind, column in texts if kind in _DATED for text in column), choices)
        self._instants = [cells for kind, cells in distinct if kind in INSTANTS]
        self._times = Times(clock, choices, counts_from_1904) if clock else None
        self._counts_from_1904 = counts_from_1904
        self._overdue_allowed = overdue_allowed
        self.notes: set[str] = set()
        self.took_project_unit = False  # for a work time that has no unit of its own
        self._readers: dict[FieldKind, Callable[[Any], Any]] = {
            FieldKind.NAME: read_name,
            FieldKind.NAMES: read_list,
            FieldKind.COUNT: self._count,
            FieldKind.AMOUNT: self._amount,
            FieldKind.AMOUNTS: lambda cell: read_amounts(cell, self._mark),
            FieldKind.NUMBER: lambda cell: self._amount(cell, -MAX_NUMBER),
            FieldKind.FLAG: read_flag,
            FieldKind.STORE: read_store,
            FieldKind.TRANSFER: lambda cell: "lot" if folded(str(cell)) in ("lot", "partia") else self._count(cell),
            FieldKind.UNIT: read_time_unit,
            FieldKind.START: self._start,
            FieldKind.SHIFTS: _shifts,
            FieldKind.HEAD_COUNTS: lambda cell: read_head_counts(cell, _shifts),
            FieldKind.RESOURCE_KIND: read_resource_kind,
            FieldKind.HOLIDAYS: self._holidays,
        }

    def read(self, kind: FieldKind, cell: Any, unit: str = "") -> Any:
        """None for an empty cell. `unit` is what the heading says in brackets. Raises InputError with the cause."""
        if kind is FieldKind.ANY:
            return None if isinstance(cell, str) and not tidy(cell) else cell
        if isinstance(cell, Formatted):
            own_unit = as_unit(cell.suffix) if kind in DURATIONS else ""
            unit = own_unit if "/" in own_unit else own_unit + "".join(unit.partition("/")[1:]) if own_unit else unit
            cell = cell.text if cell.text and kind in _TEXTUAL else cell.value
        if kind is FieldKind.TEXT:
            return _free_text(cell)
        if isinstance(cell, BadCell):
            raise CellError(cell.cause)
        if isinstance(cell, str):
            cell = tidy(cell)
            if not cell or (cell in _DASHES and kind in _NUMERIC):
                return None
        if kind in self._readers:
            return self._readers[kind](cell)
        if self._times is None:
            return 0
        if kind is FieldKind.WORK_TIME:
            return self._work_time(self._times, cell, unit)
        if kind is FieldKind.DURATION:
            return self._duration(self._times, cell, unit)
        return self._instant(self._times, cell, kind, unit)

    def rounding_notes(self) -> list[str]:
        roundings = self._times.roundings if self._times else []
        exact, rounded = max(roundings, key=lambda each: abs(each[1] / each[0] - 1), default=(1, 1))
        if self._times is None or abs(rounded / exact - 1) <= _MUCH:
            return []
        units = UNIT_NAMES[self._times.clock.unit]
        return [
            f"Rounding changed a time much: {exact:.3g} {units} became {rounded:,}. A finer time unit would keep it."
        ]

    def _plain_number(self, cell: Any) -> float | None:
        if isinstance(cell, str):
            return read_number(cell, self._mark, self._comma_separated)
        return cell if type(cell) in (int, float) else None

    def _number(self, cell: Any, least: float, most: float = MAX_NUMBER) -> float:
        number = self._plain_number(cell)
        if number is None:
            raise CellError(f"{shown(cell)} is not a number.")
        if not least <= number <= most:
            raise CellError(f"{shown(cell)} is not between {least:,} and {most:,}.")
        return number

    def _amount(self, cell: Any, least: float = 0, most: float = MAX_NUMBER) -> float:
        """A number that may have a word for pieces behind it."""
        counted = _NUMBER_AND_WORD.fullmatch(cell) if isinstance(cell, str) else None
        return self._number(counted[1] if counted and counted[2].casefold() in _PIECES else cell, least, most)

    def _count(self, cell: Any) -> int:
        number = self._amount(cell, 1, MAX_QUANTITY)
        if abs(number - round(number)) > 1e-9:
            raise CellError(f"{shown(cell)} is not a whole number.")
        return round(number)

    def _number_and_unit(self, cell: Any, unit: str) -> tuple[float | None, str]:
        number = self._plain_number(cell)
        if number is None and isinstance(cell, str) and (counted := _NUMBER_AND_WORD.fullmatch(cell)):
            return self._plain_number(counted[1]), counted[2]
        return number, unit

    def _work_time(self, times: Times, cell: Any, unit: str) -> float:
        """A cell that is a rate in itself, such as 2800/h, wins over its heading."""
        unit, _, per = unit.partition("/")
        if per and isinstance(cell, str) and "/" in cell:
            return times.work_time(cell)
        if per and not per.isdecimal():
            if not (rate := self._amount(cell)):
                raise CellError("a rate must be above 0.")
            return divided(times.counted_work_time(1, per, cell), rate)
        number, unit = self._number_and_unit(cell, unit)
        time = times.work_time(cell) if number is None else times.counted_work_time(number, unit, cell)
        if number and not unit:
            self.took_project_unit = True
        return divided(time, int(per or 1) or 1)

    def _duration(self, times: Times, cell: Any, unit: str) -> int:
        number, unit = self._number_and_unit(cell, unit)
        return times.of_duration(cell) if number is None else times.of_number(number, unit, cell)

    def _instant(self, times: Times, cell: Any, kind: FieldKind, unit: str) -> int:
        day = self._date(times, cell, unit)
        if day is None:
            return self._duration(times, cell, unit)
        instant = times.of_date(day, kind, self._overdue_allowed)
        if instant == 0 and kind is FieldKind.END and times.is_before_start(day):
            self.notes.add("Due dates before the project's start count as due at the start.")
        return instant

    def _date(self, times: Times, cell: Any, unit: str) -> date | None:
        """None where the cell counts time from the start."""
        if isinstance(cell, date):
            return cell
        dated, units = times.clock.dated, UNIT_NAMES[times.clock.unit]
        number = self._plain_number(cell)
        if number is None and not isinstance(cell, str):
            if dated:
                raise CellError(f"{shown(cell)} is not a date. Write it like 2027-03-04 or 2027-03-04 14:30.")
            return None
        if number is None:
            return self._written_date(cell, dated)
        if not dated or not number or (unit and unit_seconds(unit)):
            return None
        day = times.as_date(number)
        if day is not None and self._counts_from_start:
            readings = f"the date {day} or {units} after the start, as the sheet's other numbers are"
            raise CellError(f'{shown(cell)} may be {readings}. Write the date, or "{number:.15g} {times.clock.unit}".')
        self.notes.add(f"Plain numbers among the dates were read as {'dates' if day else f'{units} after the start'}.")
        return day

    def _written_date(self, text: str, dated: bool) -> date | None:
        try:
            return self._dates.read(text)
        except InputError:
            if _has_unit(text):
                return None
            # With dates, 14:00 is too much like a time of day to be taken for 14 hours after the start.
            if not dated and re.fullmatch(r"\d+(:\d\d){1,2}", text):
                return None
            raise

    @cached_property
    def _counts_from_start(self) -> bool:
        """Whether some plain number among the sheet's instants cannot be a date."""
        times = self._times
        cells = (cell for column in self._instants for cell in column)
        numbers = (read_number(tidy(cell), self._mark or "point") if isinstance(cell, str) else cell for cell in cells)
        return times is not None and any(type(n) in (int, float) and n and not times.as_date(n) for n in numbers)

    def _start(self, cell: Any) -> date:
        number = self._plain_number(cell)
        if number is not None and _SERIALS_OF_STARTS[0] < number < _SERIALS_OF_STARTS[1]:
            return date_of_serial(number, self._counts_from_1904)
        if isinstance(cell, date):
            return to_the_second(cell) if isinstance(cell, datetime) else cell
        return self._dates.read(str(cell))

    def _holidays(self, cell: Any) -> list[str]:
        texts = read_list(cell) if isinstance(cell, str) and not cell.isdecimal() else [str(self._start(cell))]
        spelled_out = [NUMERIC_DATE.sub(lambda found: str(self._dates.read(found[0])), text) for text in texts]
        return [f"{first}..{last}" for first, last in map(parse_holiday, spelled_out)]


def _shifts(cell: Any) -> list[str]:
    return [shift for shifts in normal_shifts(read_list(cell)) for shift in shifts]


def _bare(cell: Any) -> Any:
    return cell.value if isinstance(cell, Formatted) else cell


def _free_text(cell: Any) -> str | None:
    """What would be refused as a name, such as a date, is taken as it shows."""
    if isinstance(cell, BadCell) or (isinstance(cell, str) and not tidy(cell)):
        return None
    try:
        return read_name(cell)
    except CellError:
        return tidy(str(cell))


def _has_unit(text: str) -> bool:
    words = re.findall(r"[^\W\d_]+", text)
    return text[0].isdecimal() and bool(words) and all(map(unit_seconds, words))
