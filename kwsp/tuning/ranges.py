"""Reads what the planner chooses to vary: ranges for a search, and lists of values for a sweep."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from kwsp.errors import InputError
from kwsp.model.limits import MAX_NUMBER
from kwsp.tuning.parameters import ParameterSet, Tunable
from kwsp.tuning.space import Range

_STEPS = 10
_MOST_VALUES = 100_000
_FAMILIES = ("priority", "groups", "lot_size", "lot_timing", "campaigns", "loads")


class Axis(NamedTuple):
    path: str
    values: list[float]


def parse_ranges(texts: Sequence[str], tunables: ParameterSet) -> list[Range]:
    """Each text is `PATH=LOW:HIGH`, a path, or the beginning of several. A range given replaces a default one."""
    chosen: dict[str, Range] = {}
    given: dict[str, Range] = {}
    for text in texts:
        path, numbers = _split(text, tunables)
        if numbers is None and _is_family(path, tunables):
            if not (family := tunables.family(path)):
                raise InputError(f"Nothing under {path} can change this project's schedule.")
            chosen |= {each.path: each for each in family}
            continue
        parameter = tunables.named(path)
        if parameter.range.path in given:
            raise InputError(f"{parameter.range.path} is given twice.")
        low, high = _limits(parameter, numbers, "LOW:HIGH", most=2)[:2]
        given[parameter.range.path] = replace(parameter.range, low=low, high=high, whole=_whole(parameter, low, high))
    return list((chosen | given).values())


def parse_axis(text: str, tunables: ParameterSet) -> Axis:
    """`PATH=LOW:HIGH:STEP`, where the step or all three may be left out, or `PATH=A,B,C`."""
    path, numbers = _split(text, tunables)
    parameter = tunables.named(path)
    path = parameter.range.path
    if numbers and ":" not in numbers:
        return Axis(path, list(dict.fromkeys(_number(parameter, each) for each in numbers.split(","))))
    low, high, *rest = _limits(parameter, numbers, "LOW:HIGH, LOW:HIGH:STEP or A,B,C", most=3)
    step = rest[0] if rest else _usual_step(high - low, _whole(parameter, low, high))
    if step <= 0:
        raise InputError(f"{path}: the step must be above 0, not {step:g}.")
    if (high - low) / step >= _MOST_VALUES:
        raise InputError(f"{path}: a step of {step:g} gives more than {_MOST_VALUES:,} values.")
    # Decimal steps hit 0.3 exactly, where binary ones would give 0.30000000000000004.
    first, last, stride = (Decimal(repr(each)) for each in (low, high, step))
    return Axis(path, [float(first + index * stride) for index in range(int((last - first) / stride) + 1)])


def _split(text: str, tunables: ParameterSet) -> tuple[str, str | None]:
    """A group's name may itself hold a `=`."""
    if "=" not in text or text.strip() in tunables.parameters or _is_family(text.strip(), tunables):
        return text.strip(), None
    path, _, numbers = text.rpartition("=")
    return path.strip(), numbers.strip()


def _is_family(path: str, tunables: ParameterSet) -> bool:
    return path.split(".")[0] in _FAMILIES and any(each.startswith(f"{path}.") for each in tunables.parameters)


def _limits(parameter: Tunable, numbers: str | None, forms: str, most: int) -> list[float]:
    path, usual = parameter.range.path, parameter.range
    if numbers is None:
        if usual.low == usual.high:
            raise InputError(f"{path} has no usual range in this project, where it changes nothing. Give {forms}.")
        return [usual.low, usual.high]
    parts = numbers.split(":")
    if not numbers.strip(": "):
        raise InputError(f"{path}: the range is empty. Write {forms}, as in {usual}.")
    if not 2 <= len(parts) <= most:
        raise InputError(f'{path}: "{numbers}" is not a range. Write {forms}, as in {usual}.')
    low, high = _number(parameter, parts[0]), _number(parameter, parts[1])
    if low > high:
        raise InputError(f"{path}: the range {low:g}:{high:g} is reversed. Did you mean {high:g}:{low:g}?")
    if low == high:
        raise InputError(f"{path}: the range {low:g}:{high:g} is empty. A fixed value belongs in the algorithm itself.")
    return [low, high, *(_number(parameter, each, is_step=True) for each in parts[2:])]


def _number(parameter: Tunable, text: str, *, is_step: bool = False) -> float:
    path = parameter.range.path
    try:
        number = float(text.strip().replace("−", "-"))
    except ValueError:
        number = math.nan
    if math.isnan(number):
        raise InputError(f'{path}: "{text.strip()}" is not a number.')
    if not (-MAX_NUMBER if is_step else parameter.least) <= number <= MAX_NUMBER:
        raise InputError(f"{path} must be from {parameter.least:,.15g} to {MAX_NUMBER:,}, not {number:g}.")
    if _must_be_whole(parameter) and number != int(number):
        raise InputError(f"{path} takes whole numbers, not {number:g}.")
    return number


def _must_be_whole(parameter: Tunable) -> bool:
    """A count or a time must be. A weight is drawn whole at most for the sake of its readers."""
    return parameter.range.whole and parameter.least >= 0


def _whole(parameter: Tunable, low: float, high: float) -> bool:
    return parameter.range.whole and low == int(low) and high == int(high)


def _usual_step(width: float, whole: bool) -> float:
    if whole and width <= 2 * _STEPS:
        return 1
    power = math.floor(math.log10(width / _STEPS))
    return next(step for digit in (1, 2, 5, 10) if width / (step := float(f"{digit}e{power}")) <= 1.5 * _STEPS)
