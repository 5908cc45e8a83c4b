"""Fields for what a plant has many of: lists of numbers, and lists of names that grow as they are filled in."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import Any

from kwsp.errors import InputError
from kwsp.load_planning.validation import MAX_PERIODS
from kwsp.screens.editing.kind import Values
from kwsp.screens.widgets.fields import ChoiceField, Field, FieldError, NumberField, ParsedField

_NUMBER = NumberField("", "")
_TIMES = re.compile(r"\s*[x×*]\s*", re.IGNORECASE)


def amount_field(key: str, label: str, **options: Any) -> Field:
    return NumberField(key, label, minimum=0, **options)


def choice_of(key: str, label: str, items: Iterable[Any], **options: Any) -> Field:
    return ChoiceField(key, label, options=[(item.name, item.name) for item in items], **options)


def numbers_field(key: str, label: str, *, repeats: bool = True, **options: Any) -> Field:
    return ParsedField(key, label, parse=parse_numbers, format=lambda each: spell_numbers(each, repeats), **options)


def parse_numbers(text: str) -> list[float]:
    """Numbers apart by spaces, where "3x10" is three tens."""
    numbers: list[float] = []
    for word in re.split(r"[\s;]+|,\s+", _TIMES.sub("x", text).strip(" ;,")):
        if "," in word:
            raise InputError(f'"{word}": put spaces between numbers, and a point before decimals.')
        count, times, number = word.rpartition("x")
        if times and not (count.isdecimal() and len(count) < 5 and 1 <= int(count) <= MAX_PERIODS):
            raise InputError(f'"{word}": the count before x is a whole number from 1 to {MAX_PERIODS}.')
        numbers += [_NUMBER.from_text(number)] * int(count or 1)
    return numbers


def spell_numbers(numbers: Sequence[float], repeats: bool = True) -> str:
    runs = [(_NUMBER.to_text(number), len(list(run))) for number, run in groupby(numbers)]
    return " ".join(f"{count}x{word}" if repeats and count > 2 else " ".join([word] * count) for word, count in runs)


def spell_pairs(pairs: dict[str, float]) -> str:
    return ", ".join(f"{name} {number:g}" for name, number in pairs.items())


class RepeatedFields:
    """A list in a form: a field for each name, one for its number, and an empty field for the next name."""

    def __init__(self, key: str, label: str, number: Callable[[str], Field] | None = None) -> None:
        self.key, self._label, self._number = key, label, number

    def values(self, held: Iterable[str]) -> Values:
        values: Values = {}
        for at, name in enumerate(held):
            values[f"{self.key}.{at}"] = name
            if isinstance(held, dict):
                values[f"{self.key}.{at}.number"] = held[name]
        return values

    def fields(self, values: Values, name_field: Callable[[str, str], Field]) -> list[Field]:
        keys = self._keys(values)
        if not keys or values[keys[-1]] is not None:
            keys.append(f"{self.key}.{len(keys)}")
        fields = []
        for number, key in enumerate(keys, 1):
            fields.append(name_field(key, f"{self._label} {number}"))
            if self._number is not None and values.get(key) is not None:
                fields.append(self._number(f"{key}.number"))
        return fields

    def read(self, values: Values) -> dict[str, Any]:
        held: dict[str, Any] = {}
        for key in self._keys(values):
            if values[key] in held:
                raise FieldError(key, "This is in the list already.")
            if values[key] is not None:
                held[values[key]] = values.get(f"{key}.number")
        return held

    def _keys(self, values: Values) -> list[str]:
        keys: list[str] = []
        while (key := f"{self.key}.{len(keys)}") in values:
            keys.append(key)
        return keys
