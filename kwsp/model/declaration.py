"""The declaration of a model's fields, from which files, sheets, forms and checks learn what each field is.

A field is annotated with `About`. The types within it carry a `FieldKind`, `RefersTo` or `Defines`, at any depth:
in `dict[MachineName, Duration]` the keys follow a renamed machine and the values follow a new time unit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from enum import IntEnum, auto
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from kwsp.model.places import EACH, KEYS, values_at


class FieldKind(IntEnum):
    """What a value means, which decides how it is typed, shown and converted."""

    NAME = auto()  # any text
    NAMES = auto()
    COUNT = auto()
    AMOUNT = auto()
    AMOUNTS = auto()  # an amount for each name
    NUMBER = auto()
    FLAG = auto()
    DURATION = auto()
    INSTANT = auto()  # a date alone is that day's beginning, and one before the project's start counts as the start
    BEGINNING = auto()  # the same, but 0 means "from the start" even after the start has been moved
    END = auto()  # a date alone is that day's end, and one before the project's start is refused
    SPAN_END = auto()  # the second of [from, to]: a date alone is that day's end, and it may lie before the start
    START = auto()
    UNIT = auto()
    TRANSFER = auto()
    STORE = auto()
    SHIFTS = auto()
    HOLIDAYS = auto()
    ANY = auto()
    WORK_TIME = auto()  # a duration that may be a fraction of the unit, or be typed as a rate
    HEAD_COUNTS = auto()  # shifts, as a list or with a head count for each
    RESOURCE_KIND = auto()
    TEXT = auto()  # free text, which nothing refers to, so that a cell is never refused


ENDS = {FieldKind.END, FieldKind.SPAN_END}
INSTANTS = {FieldKind.INSTANT, FieldKind.BEGINNING, *ENDS}
DURATIONS = {FieldKind.DURATION, FieldKind.WORK_TIME}
TIMES = {*DURATIONS, *INSTANTS}
# The feature of a field that every method must honour, or that only describes.
BASIC = "basic"


@dataclass(frozen=True)
class About:
    """A field's feature (see features.py) and the words with which sheets and forms present it."""

    feature: str
    help: str = ""
    label: str = ""  # in a form, if not the field's name
    short: str = ""  # above a table's column, if not the label
    empty: str = ""  # what an empty form row means
    since: int = 1  # the version of the file format that brought it


@dataclass(frozen=True)
class RefersTo:
    """Marks text as the name of something, such as a machine. It must exist if anything `Defines` that noun."""

    noun: str


@dataclass(frozen=True)
class Defines:
    """Marks text as the name by which others refer to something."""

    noun: str


class FieldSlot(NamedTuple):
    """The places in a document that hold values of one kind, or records of one model. See places.py for patterns."""

    pattern: str
    kind: FieldKind | None = None
    model: Any = None
    refers_to: str = ""
    defines: str = ""
    options: tuple[Any, ...] = ()


class DeclaredField(NamedTuple):
    """A field of a model. `slot` is None if a single cell or form row cannot hold it, as with a list of spans."""

    name: str
    about: About
    slot: FieldSlot | None
    default: Any
    required: bool

    @property
    def label(self) -> str:
        return self.about.label or self.name.replace("_", " ").capitalize()


@cache
def slots(model: type) -> tuple[FieldSlot, ...]:
    """Every slot within a model, in the order of its fields."""
    return tuple(dict.fromkeys(_slots(model, ())))


@cache
def declared_fields(model: type[BaseModel]) -> dict[str, DeclaredField]:
    # In a union, the first form decides.
    by_pattern = {slot.pattern: slot for slot in reversed(slots(model)) if slot.kind}
    return {
        name: DeclaredField(
            name,
            _mark(info.metadata, About, About("")),
            _cell(name, by_pattern),
            info.get_default(call_default_factory=True),
            info.is_required(),
        )
        for name, info in model.model_fields.items()
    }


def patterns(model: type, *kinds: FieldKind) -> list[str]:
    """Where values of these kinds stand in a model."""
    return [slot.pattern for slot in slots(model) if slot.kind in kinds]


def references(model: type, noun: str) -> list[str]:
    """The patterns at which a model refers to things of one sort."""
    return [slot.pattern for slot in slots(model) if slot.refers_to == noun]


def pattern_of(part: type, within: type) -> str:
    """Where one model's records stand in another, such as "groups.*.machines.*"."""
    return next(slot.pattern for slot in slots(within) if slot.model is part)


def defined_names(document: BaseModel, noun: str) -> list[str] | None:
    """The names that a reference may take. None for a noun such as "family", of which any name may be used."""
    defining = [slot.pattern for slot in slots(type(document)) if slot.defines == noun]
    return [name for pattern in defining for name in values_at(document, pattern)] if defining else None


def _slots(annotation: Any, steps: tuple[str, ...], marks: Sequence[Any] = ()) -> Iterator[FieldSlot]:
    if get_origin(annotation) is Annotated:
        annotation, *marks = get_args(annotation)
    origin, arguments, pattern = get_origin(annotation), get_args(annotation), ".".join(steps)
    is_text = annotation is str or origin is Literal
    if kind := _mark(marks, FieldKind, FieldKind.NAME if is_text else FieldKind.FLAG if annotation is bool else None):
        refers_to, defines = _mark(marks, RefersTo, RefersTo("")), _mark(marks, Defines, Defines(""))
        yield FieldSlot(pattern, kind, None, refers_to.noun, defines.noun, arguments if origin is Literal else ())
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield FieldSlot(pattern, model=annotation)
        for name, info in annotation.model_fields.items():
            yield from _slots(info.annotation, (*steps, name), info.metadata)
    elif is_dataclass(annotation):
        for field in fields(annotation):
            yield from _slots(field.type, (*steps, field.name))
    elif origin in (list, dict, tuple):
        inner = [EACH] if origin is list else [KEYS, EACH] if origin is dict else map(str, range(len(arguments)))
        for step, argument in zip(inner, arguments, strict=True):
            yield from _slots(argument, (*steps, step))
    elif origin is not Literal:
        for form in arguments:
            yield from _slots(form, steps)


def _mark(marks: Sequence[Any], sort: type, default: Any) -> Any:
    return next((mark for mark in reversed(marks) if isinstance(mark, sort)), default)


def _cell(name: str, by_pattern: dict[str, FieldSlot]) -> FieldSlot | None:
    """The slot of a field that one cell can hold: a single value, a list of names, or amounts by name."""
    each, keys = by_pattern.get(f"{name}.{EACH}"), by_pattern.get(f"{name}.{KEYS}")
    if name in by_pattern or each is None:
        return by_pattern.get(name)
    if keys:
        return FieldSlot(name, FieldKind.AMOUNTS, refers_to=keys.refers_to) if each.kind is FieldKind.AMOUNT else None
    return FieldSlot(name, FieldKind.NAMES) if each.kind is FieldKind.NAME else None
