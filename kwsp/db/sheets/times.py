"""Durations and instants in cells, as numbers of the project's time unit."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from typing import Any

from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.number_formats import DAYS_FROM_1900_TO_1904
from kwsp.db.sheets.problems import CellError
from kwsp.db.sheets.texts import shown
from kwsp.db.sheets.units import unit_seconds
from kwsp.errors import InputError
from kwsp.model.declaration import ENDS, FieldKind
from kwsp.model.fields import whole
from kwsp.model.limits import MAX_TIME
from kwsp.model.time.clock import Clock
from kwsp.model.time.dates import AmbiguousDateError, day_first_in, parse_date
from kwsp.model.time.durations import UNIT_NAMES, parse_duration

NUMERIC_DATE = re.compile(r"(?<![\d/-])\d{1,2}([-./]) ?\d{1,2}\1 ?(?:\d{4}|\d\d)(?!\d)")

_DAY_AND_TIME = re.compile(r"([-./\d]{6,10}) ([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_PAST, _FUTURE = timedelta(days=5 * 365), timedelta(days=20 * 365)
_TOLERANCE = 1e-6


class Dates:
    """Reads one sheet's dates. A date such as 25/03/2027 settles the order of all that are spelled like it."""

    def __init__(self, texts: Iterable[str], choices: SheetChoices) -> None:
        self._chosen = None if choices.dates is None else choices.dates == "dmy"
        days = {found[0]: found[1] for text in texts for found in NUMERIC_DATE.finditer(text)}
        votes = Counter((sign, day_first_in([day])) for day, sign in days.items())
        self._day_first = {sign: verdict for (sign, verdict), _ in reversed(votes.most_common()) if verdict is not None}
        self._day = cache(self._parsed)

    def read(self, text: str) -> date:
        # A long list has few different days, so each is worked out once.
        if usual := _DAY_AND_TIME.fullmatch(text):
            return datetime.combine(self._day(usual[1]), time(int(usual[2]), int(usual[3]), int(usual[4] or 0)))
        return self._parsed(text)

    def _parsed(self, text: str) -> date:
        found = NUMERIC_DATE.search(text)
        day_first = self._day_first.get(found[1]) if found and self._chosen is None else self._chosen
        if found and day_first is not None and day_first_in([found[0]]) is (not day_first):
            reason = "as in the sheet's other dates" if self._chosen is None else "as chosen"
            raise CellError(f"{shown(text)} is no date with the {'day' if day_first else 'month'} first, {reason}.")
        try:
            return parse_date(text, day_first)
        except AmbiguousDateError:
            readings = f"{parse_date(text, True):%Y-%m-%d} or {parse_date(text, False):%Y-%m-%d}"
            raise CellError(f"{shown(text)} may be {readings}.", "dates") from None


def date_of_serial(number: float, counts_from_1904: bool) -> date:
    """Spreadsheets count days from 1900 or 1904, with the time of day as the fraction."""
    moment = _SERIAL_ZERO + timedelta(DAYS_FROM_1900_TO_1904 * counts_from_1904, seconds=round(number * 86400))
    return moment.date() if number == int(number) else moment


def to_the_second(moment: datetime) -> datetime:
    """Round to a second, since a spreadsheet's fraction of a day is off by microseconds."""
    if not moment.microsecond or moment.year == datetime.max.year:
        return moment
    return (moment + timedelta(milliseconds=500)).replace(microsecond=0)


def divided(time: float, items: float) -> float:
    """The time per item, worked out on the numbers as they are written."""
    if items == 1:
        return time
    return whole(float(min(Fraction(str(time)) / Fraction(str(items)), Fraction(2 * MAX_TIME))))


class Times:
    """A converter of numbers, durations and dates in cells to the project's time unit."""

    def __init__(self, clock: Clock, choices: SheetChoices, counts_from_1904: bool = False) -> None:
        self.clock = clock
        self._counts_from_1904 = counts_from_1904
        self.roundings: list[tuple[float, int]] = []
        self._rounding = choices.rounding

    def of_number(self, number: float, unit: str, cell: Any) -> int:
        """`unit` is the word beside the number or in its heading; without one, the project's unit applies."""
        return self._whole(number * self._seconds(unit, cell) / self.clock.unit_seconds, cell)

    def of_duration(self, cell: Any) -> int:
        """Text such as 1h30 or 1:30, or a cell that the spreadsheet holds as a time."""
        return self._whole(parse_duration(_as_length(cell), "s") / self.clock.unit_seconds, cell)

    def work_time(self, cell: Any) -> float:
        """As `of_duration`, but it may be a fraction or a rate, and is never rounded."""
        return self.clock.parse_work_time(_as_length(cell))

    def counted_work_time(self, number: float, unit: str, cell: Any) -> float:
        """As `of_number`, but it may be a fraction."""
        scale = Fraction(self._seconds(unit, cell), self.clock.unit_seconds)
        self._require_in_range(number * scale, cell)
        amount = float(Fraction(str(number)) * scale)
        # 0.08333333 h stands for 5 minutes.
        is_whole = scale != 1 and round(amount) and abs(amount - round(amount)) <= _TOLERANCE
        return round(amount) if is_whole else self.clock.parse_work_time(amount)

    def _seconds(self, unit: str, cell: Any) -> int:
        seconds = unit_seconds(unit) if unit else self.clock.unit_seconds
        if seconds is None:
            raise CellError(f'{shown(cell)} is counted in "{unit}", but the known units are s, min, h and d.')
        return seconds

    def as_date(self, number: float) -> date | None:
        """The date near the project's start that a plain number may be: 46461 or 20270315."""
        if self.clock.start is None or not 0 < number < 10**8:
            return None
        try:
            day = (
                date.fromisoformat(f"{number:.10g}")
                if number > 10**7
                else date_of_serial(number, self._counts_from_1904)
            )
        except (ValueError, OverflowError):
            return None
        return day if -_PAST < _day_of(day) - self.clock.start.date() < _FUTURE else None

    def is_before_start(self, day: date) -> bool:
        if self.clock.start is None:
            return False
        if isinstance(day, datetime):
            return self.clock.seconds_to(day) < 0
        return day < self.clock.start.date()

    def of_date(self, day: date, kind: FieldKind, overdue_allowed: bool) -> int:
        """The instant of a date. One shortly before the start counts as the start; one years before it is refused."""
        clock = self.clock
        if isinstance(day, datetime):
            day = to_the_second(day)
        recent = clock.start is not None and clock.start.date() - _day_of(day) < _PAST
        clamp = recent and (overdue_allowed or kind is not FieldKind.END)
        try:
            return clock.parse_instant(day, end_of_day=kind in ENDS, clamp=clamp)
        except InputError:
            if recent and isinstance(day, datetime) and day.tzinfo is None and day.year < datetime.max.year:
                seconds = clock.seconds_to(day)
                if seconds > 0 and seconds % clock.unit_seconds:
                    return self._whole(seconds / clock.unit_seconds, day, " after the start")
            raise

    def _require_in_range(self, amount: float, cell: Any) -> None:
        if amount < 0:
            raise CellError(f"{shown(cell)} is negative.")
        if not amount <= MAX_TIME:
            raise CellError(f"{shown(cell)} exceeds the limit of {MAX_TIME:,} {UNIT_NAMES[self.clock.unit]}.")

    def _whole(self, amount: float, cell: Any, since: str = "") -> int:
        self._require_in_range(amount, cell)
        if abs(amount - round(amount)) <= _TOLERANCE:
            return round(amount)
        if self._rounding is None:
            raise CellError(f"{shown(cell)} is not a whole number of {UNIT_NAMES[self.clock.unit]}{since}.", "rounding")
        rounded = math.ceil(amount) if self._rounding == "up" else math.floor(amount + 0.5)
        self.roundings.append((amount, rounded))
        return rounded


def _as_length(cell: Any) -> Any:
    """24 hours or more, in a cell whose format is a time of day, come as a date early in 1900."""
    if isinstance(cell, date) and date(1900, 1, 1) <= date(cell.year, cell.month, cell.day) < date(1900, 3, 1):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return to_the_second(moment) - datetime(1899, 12, 31)
    return cell


def _day_of(moment: date) -> date:
    return moment.date() if isinstance(moment, datetime) else moment
