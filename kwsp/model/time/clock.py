"""Conversion between a project's whole numbers of time and the dates and durations that people read and type."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from kwsp.errors import InputError
from kwsp.model.limits import MAX_TIME
from kwsp.model.project import Project
from kwsp.model.time.dates import parse_date
from kwsp.model.time.durations import UNIT_NAMES, UNIT_SECONDS, format_duration, parse_duration, plain_number
from kwsp.model.time.rates import format_work_time, parse_work_time

_SECOND = timedelta(seconds=1)


class Clock:
    """The converter between a project's times and dates.

    Instants count elapsed time from the project's start, so a night of daylight saving has 7 or 9 hours.

    Parsing raises InputError with the cause; the caller adds the place.
    """

    def __init__(self, project: Project) -> None:
        self.unit: str = project.time_unit
        self.unit_seconds = UNIT_SECONDS[self.unit]
        self.start = project.start
        # A project that counts in days counts calendar days, whatever their length.
        self._zone = ZoneInfo(project.time_zone) if project.time_zone and self.unit != "d" else None
        self._origin = self._universal(self.start) if self.start else None

    @property
    def dated(self) -> bool:
        return self.start is not None

    @property
    def last_instant(self) -> int:
        """The last instant that has a date."""
        return self.seconds_to(datetime(9999, 12, 1)) // self.unit_seconds

    def to_datetime(self, instant: int | float) -> datetime:
        """What the plant's clock shows. In a repeated hour, the second pass has `fold` set."""
        try:
            moment = self._required_origin() + _SECOND * (float(instant) * self.unit_seconds)
            return (self._zone.fromutc(moment.replace(tzinfo=self._zone)) if self._zone else moment).replace(
                tzinfo=None
            )
        except OverflowError:
            raise InputError(f"{instant} {UNIT_NAMES[self.unit]} after the start is beyond the year 9999.") from None

    def seconds_to(self, moment: datetime) -> int:
        """The seconds from the start to a reading of the plant's clock; negative before the start."""
        return round((self._universal(moment) - self._required_origin()) / _SECOND)

    def from_datetime(self, moment: datetime, *, clamp: bool = False) -> int:
        """The instant of a reading of the plant's clock. With `clamp`, one before the start is 0."""
        seconds = self._seconds_from_start(moment, clamp)
        instant, rest = divmod(seconds, self.unit_seconds)
        if rest:
            raise InputError(
                f"{moment} is not a whole number of {UNIT_NAMES[self.unit]} after the start. "
                "Round it, or choose a finer time unit for the project."
            )
        if moment.tzinfo is None and self._zone and seconds and self.is_skipped(moment):
            raise InputError(f"{moment:%Y-%m-%d %H:%M} does not exist in {self._zone.key}: the clocks go forward.")
        return instant

    def is_skipped(self, moment: datetime) -> bool:
        """Whether the clocks jump over this reading in spring."""
        return self._universal(moment.replace(fold=0)) > self._universal(moment.replace(fold=1))

    def is_repeated(self, moment: datetime) -> bool:
        """Whether the clocks show this reading twice in autumn."""
        return bool(self._zone) and self._universal(moment.replace(fold=0)) < self._universal(moment.replace(fold=1))

    def format_instant(self, instant: int | float) -> str:
        if self.start is None or (abs(instant) > 10**5 and abs(instant) > self.last_instant):
            return str(int(instant))
        moment = self.to_datetime(instant)
        if self.unit == "d" and self.start.time() == time():
            return moment.date().isoformat()
        if self.is_repeated(moment):
            moment = moment.replace(tzinfo=self._zone)
        return moment.isoformat(" ", "seconds" if self.unit == "s" or moment.second else "minutes")

    def format_deadline(self, instant: int, with_weekday: bool = False) -> str:
        """A due date as text. One due on the 3rd shows as `03 24:00`, since `04 00:00` would read as a day later."""
        text = self.format_instant(instant)
        # This runs for every order when a table is filtered, so the usual case returns early.
        if not (with_weekday or " 00:00" in text) or not self.dated or instant > self.last_instant:
            return text
        moment = self.to_datetime(instant)
        if instant and self.unit != "d" and moment.time() == time() and not moment.fold:
            moment -= timedelta(days=1)
            text = f"{moment:%Y-%m-%d} 24:00"
        return f"{moment:%a} {text}" if with_weekday else text

    def format_duration(self, amount: int | float) -> str:
        return format_duration(round(amount), self.unit) if self.dated else str(round(amount))

    def parse_duration(self, value: object) -> int:
        amount = parse_duration(value, self.unit)
        if amount > MAX_TIME:
            raise InputError(f"{value} exceeds the limit of {MAX_TIME:,} {UNIT_NAMES[self.unit]}.")
        return amount

    def format_work_time(self, amount: float) -> str:
        return format_work_time(amount, self.unit, with_unit=self.dated)

    def parse_work_time(self, value: object) -> float:
        amount = parse_work_time(value, self.unit)
        if amount > MAX_TIME:
            raise InputError(f"{value} exceeds the limit of {MAX_TIME:,} {UNIT_NAMES[self.unit]}.")
        return amount

    def parse_instant(
        self, value: object, *, day_first: bool | None = None, end_of_day: bool = False, clamp: bool = False
    ) -> int:
        """A date, or a duration after the start. A date with no time is that day's beginning, or its end."""
        if isinstance(value, str):
            value = self._date_or_duration(value, day_first)
        if isinstance(value, datetime):
            return self.from_datetime(value, clamp=clamp)
        if not isinstance(value, date):
            return self.parse_duration(value)
        # Counting in days, a date names one instant: otherwise a due date would not read back as it is shown.
        later = end_of_day and self.unit != "d" and value < date.max
        midnight = datetime.combine(value + timedelta(days=later), time())
        seconds = self._seconds_from_start(midnight, clamp or (self.start is not None and value == self.start.date()))
        return seconds // self.unit_seconds if later else -(-seconds // self.unit_seconds)

    def _date_or_duration(self, text: str, day_first: bool | None) -> date | int:
        if plain_number(text) is not None:
            return self.parse_duration(text)
        try:
            return parse_date(text, day_first)
        except InputError as not_a_date:
            # With dates, 14:00 is too much like a time of day to be taken for 14 hours after the start.
            if self.dated and ":" in text:
                raise
            try:
                return self.parse_duration(text)
            except InputError:
                if self.dated:
                    raise not_a_date from None
                raise

    def _seconds_from_start(self, moment: datetime, clamp: bool) -> int:
        if self.start is None:
            raise InputError(f"{moment:%Y-%m-%d} is a date, but the project has no start date. Give it one.")
        if moment.tzinfo is not None and self._zone is None:
            raise InputError(f"{moment} has an offset. Leave it out, or give the project a time_zone.")
        try:
            seconds = self.seconds_to(moment)
        except OverflowError:
            raise InputError(f"{moment} is too far from the start.") from None
        if seconds < 0 and not clamp:
            raise InputError(
                f"{moment:%Y-%m-%d %H:%M} lies before the project's start, {self.format_instant(0)}. "
                "Change it, or move the start back."
            )
        return max(seconds, 0)

    def _universal(self, moment: datetime) -> datetime:
        if moment.tzinfo is not None:
            return moment.astimezone(UTC).replace(tzinfo=None)
        return moment - (self._zone.utcoffset(moment) or timedelta()) if self._zone else moment

    def _required_origin(self) -> datetime:
        if self._origin is None:
            raise InputError("The project has no start date.")
        return self._origin
