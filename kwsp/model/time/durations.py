"""Durations as people type them: 90, 1h30, 1:30, 1.5 h, 2d 4h."""

import math
import re
from datetime import time, timedelta
from fractions import Fraction

from kwsp.errors import InputError

UNIT_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
UNIT_NAMES = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}

_UNIT_WORDS = {
    "s": "s sec secs second seconds sek sekunde sekunden sekundy",
    "min": "m min mins minute minutes minut minuty minuta minuten",
    "h": "h hr hrs hour hours g godz godzin godziny godzina godzinę godzine std stunde stunden",
    "d": "d day days dni dzień dzien tag tage",
}
WORD_SECONDS = {word: UNIT_SECONDS[unit] for unit, words in _UNIT_WORDS.items() for word in words.split()}
_NEXT_SMALLER = {86400: 3600, 3600: 60, 60: 1}
_LONGEST_DURATION = 60
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_PLAIN = re.compile(rf"[-+]?{_NUMBER}(?:e[-+]?\d\d?)?")
_SPACED_THOUSANDS = re.compile(r"\d{1,3}(?: \d{3})+(?:[.,]\d+)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_COLONS = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
_TERM = re.compile(rf"({_NUMBER}) ?([^\W\d_]*)\.? ?")


def plain_number(text: str) -> Fraction | None:
    """The number that the text is, with a decimal point or comma, if it is nothing else."""
    folded = " ".join(text.casefold().split())
    if len(folded) > _LONGEST_DURATION:
        return None
    if _THOUSANDS_OR_DECIMAL.fullmatch(folded):
        readings = f"{re.sub('[.,]', '', folded)} or {float(folded.replace(',', '.')):g}"
        raise InputError(f'"{text}" may be {readings}. Write it without a thousands separator.')
    if _PLAIN.fullmatch(folded) or _SPACED_THOUSANDS.fullmatch(folded):
        return Fraction(folded.replace(" ", "").replace(",", "."))
    return None


def exact_duration(value: object, unit: str) -> Fraction:
    """A number of `unit`. A bare number is in that unit; `1:30` is hours and minutes."""
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if isinstance(value, timedelta):
        # Spreadsheets keep durations as fractions of a day, which are off by microseconds.
        amount = Fraction(round(value.total_seconds() * 100), 100 * UNIT_SECONDS[unit])
    elif isinstance(value, str):
        number = plain_number(value)
        amount = _seconds(value) / UNIT_SECONDS[unit] if number is None else number
    elif isinstance(value, int | float) and not isinstance(value, bool) and -math.inf < value < math.inf:
        amount = Fraction(value)
    else:
        raise InputError(f"{value} is not a duration. Write it like 90, 1h30 or 1:30.")
    if amount < 0:
        raise InputError(f"{value} is negative.")
    return amount


def parse_duration(value: object, unit: str) -> int:
    """A duration that must be a whole number of `unit`."""
    amount = exact_duration(value, unit)
    if abs(amount - round(amount)) > 1e-9:
        raise InputError(
            f"{value} is not a whole number of {UNIT_NAMES[unit]}. "
            "Round it, give its unit (as in 1.5h), or choose a finer time unit for the project."
        )
    return round(amount)


def format_duration(amount: int, unit: str) -> str:
    """`1h30`, `45min`, `36h`. Hours are not folded into days, which a planner might take for working days."""
    if amount < 0:
        return f"-{format_duration(-amount, unit)}"
    if unit in ("h", "d") or amount == 0:
        return f"{amount}{unit}" if amount else "0"
    minutes, seconds = divmod(amount * UNIT_SECONDS[unit], 60)
    hours, minutes = divmod(minutes, 60)
    if hours and not seconds:
        return f"{hours}h{minutes:02}" if minutes else f"{hours}h"
    return "".join(f"{count}{label}" for count, label in ((hours, "h"), (minutes, "min"), (seconds, "s")) if count)


def _seconds(text: str) -> Fraction:
    folded = " ".join(text.casefold().split())
    refusal = InputError(f'"{text[:_LONGEST_DURATION]}" is not a duration. Write it like 90, 1h30 or 1:30.')
    if not 0 < len(folded) <= _LONGEST_DURATION:
        raise refusal
    if found := _COLONS.fullmatch(folded):
        return Fraction(int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0))
    total, position, larger = Fraction(0), 0, 2 * UNIT_SECONDS["d"]
    while position < len(folded):
        term = _TERM.match(folded, position)
        if term is None:
            raise refusal
        position = term.end()
        # A last number with no unit, as in 1h30, counts in the next smaller one.
        size = WORD_SECONDS.get(term[2]) if term[2] or position < len(folded) else _NEXT_SMALLER.get(larger)
        if size is None or size >= larger:
            raise refusal
        total, larger = total + Fraction(term[1].replace(",", ".")) * size, size
    return total
