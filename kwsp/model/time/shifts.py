"""The text of a project's start, time zone, shifts and holidays, and what it means."""

import re
from datetime import date, datetime, time
from functools import lru_cache
from itertools import groupby
from typing import Annotated, Any, NamedTuple
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator

from kwsp.errors import InputError, suggestion
from kwsp.model.time.dates import WEEKDAYS, parse_date

DAY_MINUTES = 24 * 60
_DAY_LABELS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
_EVERY_DAY = {"", "daily", "every day", "codziennie"}
_HOURS = re.compile(r"(\d{1,2})(?:[:.](\d\d)(?::00)?)? ?- ?(\d{1,2})(?:[:.](\d\d)(?::00)?)?$")
_YEARS = range(1900, 9000)


class Shift(NamedTuple):
    """A weekly shift.

    It begins on each of `days` (Monday is 0). Minutes count from that day's midnight, so `end` may pass 24:00.
    """

    days: tuple[int, ...]
    begin: int
    end: int

    def __str__(self) -> str:
        stretches = [
            [day for _, day in stretch] for _, stretch in groupby(enumerate(self.days), lambda pair: pair[1] - pair[0])
        ]
        if len(stretches) > 1 and self.days[0] == 0 and self.days[-1] == 6:
            stretches[0] = stretches.pop() + stretches[0]
        days = ",".join(map(_stretch_label, stretches))
        if (self.begin, self.end) == (0, DAY_MINUTES):
            return days
        end = self.end - DAY_MINUTES if self.end > DAY_MINUTES else self.end
        return f"{days} {self.begin // 60:02}:{self.begin % 60:02}-{end // 60:02}:{end % 60:02}"


def _stretch_label(days: list[int]) -> str:
    labels = [_DAY_LABELS[day] for day in days]
    return f"{labels[0]}-{labels[-1]}" if len(labels) > 2 else ",".join(labels)


@lru_cache(maxsize=1024)
def parse_shift(text: str) -> Shift:
    """Read `Mon-Fri 06:00-14:00`. Without days it is daily; without hours, whole days."""
    folded = " ".join(text.casefold().replace("–", "-").replace("—", "-").split())
    if not folded:
        raise InputError('a shift is empty. Write it like "Mon-Fri 06:00-14:00".')
    hours = _HOURS.search(folded)
    if hours is None:
        return Shift(_days(folded, text), 0, DAY_MINUTES)
    begin, end = int(hours[1]) * 60 + int(hours[2] or 0), int(hours[3]) * 60 + int(hours[4] or 0)
    if begin >= DAY_MINUTES or end > DAY_MINUTES or max(int(hours[2] or 0), int(hours[4] or 0)) > 59:
        raise InputError(f'shift "{text}": the hours must lie between 00:00 and 24:00.')
    return Shift(_days(folded[: hours.start()].strip(" ,:"), text), begin, end if end > begin else end + DAY_MINUTES)


def _days(folded: str, text: str) -> tuple[int, ...]:
    if folded in _EVERY_DAY:
        return tuple(range(7))
    days: set[int] = set()
    for stretch in re.sub(" ?- ?", "-", folded).replace(",", " ").split():
        ends = [WEEKDAYS.get(word.rstrip("."), -1) for word in stretch.split("-")]
        if len(ends) > 2 or -1 in ends:
            raise InputError(f'shift "{text}": cannot read "{stretch}". Write it like "Mon-Fri 06:00-14:00".')
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    if not days:
        raise InputError(f'shift "{text}" names no day. Write it like "Mon-Fri 06:00-14:00".')
    return tuple(sorted(days))


@lru_cache(maxsize=4096)
def parse_holiday(text: str) -> tuple[date, date]:
    """The first and the last day of `2027-05-03` or `2027-12-24..2027-12-31`."""
    days = [parse_date(end.strip()) for end in re.split(r"\.\.+| - |–| to ", text, maxsplit=1)]
    if any(isinstance(day, datetime) and day.time() != time() for day in days):
        raise InputError(f'holiday "{text}": a holiday is whole days. Give part of a day as downtime.')
    first, last = (date(day.year, day.month, day.day) for day in (days[0], days[-1]))
    if last < first:
        raise InputError(f'holiday "{text}" ends before it begins.')
    return first, last


def _shift_text(text: str) -> str:
    try:
        return str(parse_shift(text))
    except InputError as error:
        raise ValueError(error.message) from None


def _holiday_text(value: Any) -> Any:
    if not isinstance(value, str | date):
        return value
    try:
        first, last = parse_holiday(str(value))
    except InputError as error:
        raise ValueError(error.message) from None
    return str(first) if first == last else f"{first}..{last}"


def _start(value: Any) -> datetime:
    try:
        moment = parse_date(value) if isinstance(value, str) else value
    except InputError as error:
        raise ValueError(error.message) from None
    if not isinstance(moment, date):
        raise ValueError('must be a date and time, such as "2027-03-01 06:00".')
    if not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    if moment.tzinfo is not None:
        raise ValueError("give the plant's local time without an offset, and name its zone in time_zone.")
    if moment.year not in _YEARS or moment.microsecond:
        raise ValueError(f"must be a whole second in the years {_YEARS[0]} to {_YEARS[-1]}.")
    return moment


@lru_cache(maxsize=32)
def _zone_name(name: str) -> str:
    known = {zone.casefold(): zone for zone in available_timezones()}
    if name.casefold() not in known:
        in_city = [zone for folded, zone in known.items() if folded.endswith(f"/{name.casefold()}")]
        hint = f' Did you mean "{min(in_city)}"?' if in_city else suggestion(name, known.values())
        raise ValueError(f'there is no time zone "{name}".{hint or " Name one like Europe/Warsaw."}')
    return known[name.casefold()]


ShiftText = Annotated[str, AfterValidator(_shift_text)]
HolidayText = Annotated[str, BeforeValidator(_holiday_text)]
Start = Annotated[datetime, BeforeValidator(_start)]
ZoneName = Annotated[str, AfterValidator(_zone_name)]
