"""Dates as people spell them, in English or Polish."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone

from kwsp.errors import InputError

_MONTH_NAMES = [
    "january styczeń styczen stycznia",
    "february luty lutego",
    "march marzec marca",
    "april kwiecień kwiecien kwietnia",
    "may maj maja",
    "june czerwiec czerwca",
    "july lipiec lipca",
    "august sierpień sierpien sierpnia",
    "september wrzesień wrzesien września wrzesnia",
    "october październik pazdziernik października pazdziernika",
    "november listopad listopada",
    "december grudzień grudzien grudnia",
]
_MONTHS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for spelling in (name, name[:3])
} | {"sept": 9}
_DAY_NAMES = [
    "monday poniedziałek poniedzialek pn",
    "tuesday tues wtorek wt",
    "wednesday środa sroda śr sr",
    "thursday thur thurs czwartek cz",
    "friday piątek piatek pt",
    "saturday sobota sb so",
    "sunday niedziela nd ndz niedz",
]
WEEKDAYS = {
    spelling: number
    for number, names in enumerate(_DAY_NAMES)
    for name in names.split()
    for spelling in (name, name[:3])
}

_LONGEST_DATE = 80
_TIME_AT_END = re.compile(
    r"(?:,?\s+|(?<=\d)t)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,6})\d*)?)?"
    r"\s*(?:([ap])\.?m\.?)?\s*(z|utc|[-+]\d\d(?::?\d\d)?)?$"
)
_WEEKDAY_IN_FRONT = re.compile(r"([^\W\d_]+)\.?,?\s+")
_YEAR_FIRST = re.compile(r"(\d{4})([-./ ])(\d{1,2})\2(\d{1,2})")
_YEAR_LAST = re.compile(r"(\d{1,2})([-./]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?: ?r\.?)?")
_DAY_THEN_NAME = re.compile(r"(\d{1,2})(?:st|nd|rd|th)?[-./ ]*([^\W\d_]+)[-./, ]*(\d{4}|\d\d)(?: ?r\.?)?")
_NAME_THEN_DAY = re.compile(r"([^\W\d_]+)[-./ ]*(\d{1,2})(?:st|nd|rd|th)?[-./, ]+(\d{4}|\d\d)")


class AmbiguousDateError(InputError):
    """A date such as 03/04/2027, with nothing to say whether the day or the month comes first."""


def parse_date(text: str, day_first: bool | None = None) -> date | datetime:
    """A date, or a datetime where the text has a time of day. Dates with dots have the day first by default."""
    folded = " ".join(text.casefold().split())
    if len(folded) > _LONGEST_DATE:
        raise _not_a_date(text[:_LONGEST_DATE] + "...")
    if len(folded) >= 10 and folded[4] == folded[7] == "-" and folded[10:11] in ("", " ", "t"):
        try:
            return date.fromisoformat(folded) if len(folded) == 10 else datetime.fromisoformat(folded)
        except ValueError:
            pass  # It may still be a looser spelling, such as an hour without its leading zero.
    clock = _TIME_AT_END.search(folded)
    try:
        day = _day(folded[: clock.start()] if clock else folded, day_first, text)
        return _at_time(day, clock) if clock else day
    except (ValueError, OverflowError):
        raise InputError(f'"{text}": there is no such date or time of day.') from None


def day_first_in(texts: Iterable[str]) -> bool | None:
    """Whether a column's dates have the day first, as one like 25/03/2027 shows. None if none shows it, or both do."""
    verdicts = set()
    for text in texts:
        found = _YEAR_LAST.match(text.strip())
        if found and (int(found[1]) > 12) != (int(found[3]) > 12):
            verdicts.add(int(found[1]) > 12)
    return verdicts.pop() if len(verdicts) == 1 else None


def _not_a_date(text: str) -> InputError:
    return InputError(f'"{text}" is not a date. Write it like 2027-03-04 or 2027-03-04 14:30.')


def _day(folded: str, day_first: bool | None, text: str) -> date:
    named = _WEEKDAY_IN_FRONT.match(folded)
    if named and named[1] in WEEKDAYS:
        day = _day(folded[named.end() :], day_first, text)
        if day.weekday() != WEEKDAYS[named[1]]:
            raise InputError(f'"{text}": {day} is a {_DAY_NAMES[day.weekday()].split()[0].title()}.')
        return day
    if found := _YEAR_FIRST.fullmatch(folded):
        return date(int(found[1]), int(found[3]), int(found[4]))
    if found := _YEAR_LAST.fullmatch(folded):
        first, second, year = int(found[1]), int(found[3]), _year(found[4])
        if first > 12 or second > 12:
            day_first = first > 12
        elif day_first is None and found[2] != "." and first != second:
            readings = f"{date(year, second, first)} or {date(year, first, second)}"
            raise AmbiguousDateError(f'"{text}" may be {readings}. Write it as one of these.')
        return date(year, first, second) if day_first is False else date(year, second, first)
    if (found := _DAY_THEN_NAME.fullmatch(folded)) and found[2] in _MONTHS:
        return date(_year(found[3]), _MONTHS[found[2]], int(found[1]))
    if (found := _NAME_THEN_DAY.fullmatch(folded)) and found[1] in _MONTHS:
        return date(_year(found[3]), _MONTHS[found[1]], int(found[2]))
    raise _not_a_date(text)


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _at_time(day: date, clock: re.Match[str]) -> datetime:
    hour, minute, second = int(clock[1]), int(clock[2]), int(clock[3] or 0)
    microsecond = int((clock[4] or "").ljust(6, "0"))
    if clock[5]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if clock[5] == "p" else 0)
    if (hour, minute, second, microsecond) == (24, 0, 0, 0):
        day, hour = day + timedelta(days=1), 0
    return datetime.combine(day, time(hour, minute, second, microsecond), _offset(clock[6]))


def _offset(text: str | None) -> timezone | None:
    if not text:
        return None
    digits = text[1:].replace(":", "").ljust(4, "0") if text[0] in "+-" else "0000"
    return timezone(timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if text[0] == "-" else 1))
