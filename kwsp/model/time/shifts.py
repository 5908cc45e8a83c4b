"""The text of a project's start, time zone, shifts and holidays, and what it means."""

import re
from collections.abc import Sequence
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
_EXAMPLE = 'Write it like "Mon-Fri 06:00-14:00".'
_PHRASES = {
    r"\b24 ?h? ?[/x×] ?7\b|\bround the clock\b|\bnon-?stop\b": "mon-sun 0-24",
    r"\b24 ?h? ?[/x×] ?6\b": "mon-sat 0-24",
    r"\b24 ?h? ?[/x×] ?5\b": "mon-fri 0-24",
    r"(?<![-\d:.])(?<!- )\b24 ?(?:h|hrs|hours|godz|std)\b\.?|\ball day\b|\bcałą? ?dob\w+|\bganzt[äa]gig\b": "0-24",
    r"\b(?:daily|every ?day|codziennie|täglich)\b": "mon-sun",
    r"\b(?:weekdays|workdays|dni robocze|wochentags)\b": "mon-fri",
    r"\b(?:weekend[sy]?|wochenende)\b": "sat-sun",
    r"\bnoon\b": "12:00",
    r"\bmidnight\b": "00:00",
    r"\b(?:from|od|von|uhr|godz)\b\.?": " ",
    r"\b(?:and|und|i|oraz)\b|[&+/;]": ",",
    r"[–—−]|\b(?:to|till|until|thru|through|bis)\b": "-",
}
_TIME = r"(\d{1,2})(?:[:.h]?(\d\d)(?::00)?)? ?(?:([ap])\.?m\b\.?|h\b)?"
_HOURS = re.compile(rf"(?<![\d:]){_TIME} ?- ?{_TIME}(?![\d:])")
_GERMAN_NAMES = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
_GERMAN_DAYS = {spelling: day for day, name in enumerate(_GERMAN_NAMES) for spelling in (name, name[:2])}
_DAYS = _GERMAN_DAYS | {label[:2].lower(): day for day, label in enumerate(_DAY_LABELS)} | WEEKDAYS
# "So" is Saturday in Polish and Sunday in German, so the other names decide.
_IN_GERMAN = re.compile(rf"\b(?:mo|di|mi|fr|sa|uhr|bis|{'|'.join(_GERMAN_NAMES)})\b", re.IGNORECASE)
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
    """Read one shift, such as `Mon-Fri 06:00-14:00`. Without days it is daily; without hours, whole days."""
    first, *others = _shifts_in(text, bool(_IN_GERMAN.search(text)))
    if others:
        raise InputError(f'shift "{text}": give one shift at a time here.')
    return first


def normal_shifts(texts: Sequence[str]) -> list[list[str]]:
    """The shifts that each text names, in our own spelling. `Mon-Fri 6-14, 14-22` names two."""
    in_german = any(map(_IN_GERMAN.search, texts))
    return [[str(shift) for shift in _shifts_in(text, in_german)] for text in texts]


def _shifts_in(text: str, in_german: bool) -> list[Shift]:
    folded = text.casefold() if in_german else re.sub(r"(?<=\S) +do +(?=\S)", "-", text.casefold())
    for phrase, meaning in _PHRASES.items():
        folded = re.sub(phrase, meaning, " ".join(folded.split()))
    if not folded.strip():
        raise InputError(f"a shift is empty. {_EXAMPLE}")
    ranges = list(_HOURS.finditer(folded))
    edges = [0, *(edge for found in ranges for edge in found.span()), len(folded)]
    names = _DAYS | _GERMAN_DAYS if in_german else _DAYS
    days = [_days(folded[begin:end], names, text) for begin, end in zip(edges[::2], edges[1::2], strict=True)]
    hours = [_hours(found, text) for found in ranges]
    if not hours and not days[0]:
        raise InputError(f'shift "{text}" names no day. {_EXAMPLE}')
    if days[-1] and not days[0]:  # the days follow their hours
        return _paired(days[:0:-1], hours[::-1])[::-1]
    return _paired(days[:-1], hours) + ([Shift(days[-1], 0, DAY_MINUTES)] if days[-1] else [])


def _paired(days: list[tuple[int, ...]], hours: list[tuple[int, int]]) -> list[Shift]:
    """Hours without days of their own take those of the hours before them."""
    shifts, current = [], tuple(range(7))
    for own, (begin, end) in zip(days, hours, strict=True):
        current = own or current
        shifts.append(Shift(current, begin, end))
    return shifts


def _hours(found: re.Match[str], text: str) -> tuple[int, int]:
    begin, end = (_minute(found[at], found[at + 1], found[at + 2], text) for at in (1, 4))
    half_a_day = DAY_MINUTES // 2
    if found[6] == "p" and not found[3] and begin + half_a_day < end:  # 2-10 pm
        begin += half_a_day
    if begin >= DAY_MINUTES or end > DAY_MINUTES:
        raise InputError(f'shift "{text}": the hours must lie between 00:00 and 24:00.')
    return begin, end if end > begin else end + DAY_MINUTES


def _minute(hour: str, minute: str | None, half: str | None, text: str) -> int:
    if int(minute or 0) > 59 or (half and not 1 <= int(hour) <= 12):
        raise InputError(f'shift "{text}": the hours must lie between 00:00 and 24:00.')
    return 60 * (int(hour) % 12 + 12 * (half == "p") if half else int(hour)) + int(minute or 0)


def _days(folded: str, names: dict[str, int], text: str) -> tuple[int, ...]:
    days: set[int] = set()
    for stretch in re.sub("[,:()]", " ", re.sub(" *- *", "-", folded)).split():
        ends = [names.get(word.rstrip("."), -1) for word in stretch.split("-")]
        if len(ends) > 2 or -1 in ends:
            raise InputError(f'shift "{text}": cannot read "{stretch}". {_EXAMPLE}')
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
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
        return "; ".join(normal_shifts([text])[0])
    except InputError as error:
        raise ValueError(error.message) from None


def _one_entry_each(given: Any) -> Any:
    """A list of shifts, or a map from shifts to head counts, with an entry for each shift that its texts name."""
    given = [given] if isinstance(given, str) else given
    if not isinstance(given, list | dict) or not all(isinstance(text, str) for text in given):
        return given
    try:
        named = normal_shifts(list(given))
    except InputError:
        return given  # the faulty entry is reported at its own place
    if isinstance(given, list):
        return [shift for shifts in named for shift in shifts]
    counts = [(shift, count) for shifts, count in zip(named, given.values(), strict=True) for shift in shifts]
    if len(dict(counts)) < len(counts):
        raise ValueError("a shift is given twice, in two spellings.")
    return dict(counts)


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
OneEntryPerShift = BeforeValidator(_one_entry_each)
HolidayText = Annotated[str, BeforeValidator(_holiday_text)]
Start = Annotated[datetime, BeforeValidator(_start)]
ZoneName = Annotated[str, AfterValidator(_zone_name)]
