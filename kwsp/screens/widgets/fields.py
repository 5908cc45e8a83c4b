"""The kinds of field that a form can have: how each turns typed text into a value, and back."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from typing import Any

from kwsp.errors import InputError
from kwsp.model.fields import whole
from kwsp.model.limits import MAX_NUMBER, MAX_TIME
from kwsp.model.time.clock import Clock


class FieldError(InputError):
    """An error that belongs beside one field."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass
class Field:
    """A row of a form. An optional field that is left empty has the value None, and shows `placeholder`."""

    key: str
    label: str
    _: KW_ONLY
    optional: bool = False
    help: str = ""
    placeholder: str = ""

    def read(self, text: str) -> Any:
        """Raises InputError or ValueError with the words to show beside the field."""
        if text.strip():
            return self.from_text(text.strip())
        if self.optional:
            return None
        raise InputError("Required.")

    def write(self, value: Any) -> str:
        return "" if value is None else self.to_text(value)

    def from_text(self, text: str) -> Any:
        return text

    def to_text(self, value: Any) -> str:
        return str(value)

    def stepped(self, value: Any, direction: int) -> Any:
        """The next value up or down, for the kinds that have one."""
        return value


@dataclass
class TextField(Field):
    pass


@dataclass(kw_only=True)
class NumberField(Field):
    minimum: float | None = None
    maximum: float | None = None
    step: float = 1

    def from_text(self, text: str) -> Any:
        whole, comma, decimals = text.partition(",")
        if comma and len(decimals) == 3 and whole.strip("-+0"):
            raise InputError(f"Write {whole}{decimals} or {whole}.{decimals}.")
        try:
            value = float(text.replace(",", ".").replace(" ", "").replace("−", "-"))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError("Not a number.")
        return self.within_limits(value)

    def to_text(self, value: Any) -> str:
        return repr(float(value)).removesuffix(".0")

    def limits(self) -> tuple[float, float]:
        return (
            -MAX_NUMBER if self.minimum is None else self.minimum,
            MAX_NUMBER if self.maximum is None else self.maximum,
        )

    def within_limits(self, value: float) -> float:
        lowest, highest = self.limits()
        if value < lowest:
            raise InputError(f"At least {lowest:,.15g}.")
        if value > highest:
            raise InputError(f"At most {highest:,.15g}.")
        return value

    def stepped(self, value: Any, direction: int) -> Any:
        lowest, highest = self.limits()
        return min(max(round((value or 0) + direction * self.step, 10), lowest), highest)


@dataclass(kw_only=True)
class WholeField(NumberField):
    def from_text(self, text: str) -> int:
        value = super().from_text(text)
        if value != int(value):
            raise InputError("Not a whole number.")
        return int(value)

    def to_text(self, value: Any) -> str:
        return str(int(value))


@dataclass(kw_only=True)
class DurationField(WholeField):
    clock: Clock
    minimum: float | None = 0
    maximum: float | None = MAX_TIME

    def from_text(self, text: str) -> int:
        return int(self.within_limits(self.clock.parse_duration(text)))

    def to_text(self, value: Any) -> str:
        return self.clock.format_duration(int(value))


@dataclass(kw_only=True)
class WorkTimeField(DurationField):
    """A field for a time that may be a fraction, or be typed as a rate."""

    def from_text(self, text: str) -> Any:
        return self.clock.parse_work_time(text)

    def to_text(self, value: Any) -> str:
        return self.clock.format_work_time(value)

    def stepped(self, value: Any, direction: int) -> Any:
        return whole(super().stepped(value, direction))


@dataclass(kw_only=True)
class InstantField(DurationField):
    """A field for a date or a time from the start.

    With `end_of_day`, a date without a time means the end of that day, as a due date does.

    With `clamp`, a date before the project's start means the start.
    """

    end_of_day: bool = False
    clamp: bool = False

    def from_text(self, text: str) -> int:
        return int(self.within_limits(self.clock.parse_instant(text, end_of_day=self.end_of_day, clamp=self.clamp)))

    def to_text(self, value: Any) -> str:
        return self.clock.format_deadline(int(value)) if self.end_of_day else self.clock.format_instant(int(value))


@dataclass(kw_only=True)
class ParsedField(Field):
    """A field whose text is read and written by the given functions."""

    parse: Callable[[str], Any]
    format: Callable[[Any], str] = str

    def from_text(self, text: str) -> Any:
        return self.parse(text)

    def to_text(self, value: Any) -> str:
        return self.format(value)


@dataclass
class ChoiceField(Field):
    """A field with a list of options, each a label and a value."""

    options: Sequence[tuple[str, Any]] = ()


@dataclass
class SwitchField(Field):
    pass


@contextmanager
def beside(key: str) -> Iterator[None]:
    """Show an input error beside this field."""
    try:
        yield
    except InputError as error:
        raise FieldError(key, error.message) from None
