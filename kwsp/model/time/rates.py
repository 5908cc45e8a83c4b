"""Work times, which may be fractions of the time unit or be typed as rates, and the whole durations that they give."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from kwsp.errors import InputError
from kwsp.model.time.durations import UNIT_SECONDS, WORD_SECONDS, exact_duration, format_duration, plain_number

_MILLION = 10**6
_PER = re.compile(r"\s*/\s*|\s+(?:per|pro|na)\s+", re.IGNORECASE)
_NUMBER_AND_WORD = re.compile(r"([\d.,\s]*?)\s*([^\W\d_]*)\.?")
_SHORT_DECIMAL = 8


def run_duration(time: float, items: int, time_per_lot: float = 0) -> int:
    """The working time of a run: `time` × `items` + `time_per_lot`, less a millionth, rounded up. It is exact."""
    if type(time) is int and type(time_per_lot) is int:
        return time * items + time_per_lot
    (each, each_divisor), (fixed, fixed_divisor) = _ratio(time), _ratio(time_per_lot)
    divisor = each_divisor * fixed_divisor
    total = each * items * fixed_divisor + fixed * each_divisor
    return -((divisor - total * _MILLION) // (divisor * _MILLION))


@lru_cache(maxsize=4096)
def _ratio(time: float) -> tuple[int, int]:
    """The number as it is written, so that 0.1 is a tenth and not the nearest binary fraction."""
    return Decimal(str(time)).as_integer_ratio()


def parse_work_time(value: object, unit: str) -> float:
    """A time in `unit`, as an int if it is whole. Beside any duration, it may be `2800/h` or `5 min/100`."""
    sides = _PER.split(value.strip()) if isinstance(value, str) else []
    amount = _time_per_item(str(value), *sides, unit=unit) if len(sides) == 2 else exact_duration(value, unit)
    # A time in another unit may be off by a rounding error, but a tiny one is not zero.
    return round(amount) if abs(amount - round(amount)) < 1e-12 * amount or not amount else float(amount)


def format_work_time(amount: float, unit: str, *, with_unit: bool = True) -> str:
    """Text that reads back as the same time. One with endless decimals is shown as the rate that it came from."""
    if amount == int(amount):
        return format_duration(int(amount), unit) if with_unit else str(int(amount))
    decimals = f"{Decimal(str(amount)):f}"
    if len(decimals) > _SHORT_DECIMAL:
        for per in ("h", "min", "d"):
            rate = f"{UNIT_SECONDS[per] / UNIT_SECONDS[unit] / amount:.2f}".rstrip("0").rstrip(".")
            if len(rate) <= _SHORT_DECIMAL and float(rate) and parse_work_time(f"{rate}/{per}", unit) == amount:
                return f"{rate}/{per}"
    # Without its unit, 1.125 might be read as a thousand and more.
    return f"{decimals}{unit}" if with_unit or (amount > 1 and decimals[-4:-3] == ".") else decimals


def _time_per_item(text: str, above: str, below: str, *, unit: str) -> Fraction:
    refusal = InputError(f'"{text[:60]}" is not a rate. Write it like 2800/h or 5 min/100.')
    counted, timed = (below, above) if _names_a_time(above) else (above, below)
    found = _NUMBER_AND_WORD.fullmatch(counted) if len(counted) < 60 else None
    if not found or not _names_a_time(timed) or _names_a_time(counted) or not (found[1] or counted is below):
        raise refusal
    items = plain_number(found[1]) if found[1] else Fraction(1)
    if not items:
        raise refusal
    return exact_duration(f"1{timed}" if timed[:1].isalpha() else timed, unit) / items


def _names_a_time(text: str) -> bool:
    return any(word in WORD_SECONDS for word in re.findall(r"[^\W\d_]+", text.casefold()))
