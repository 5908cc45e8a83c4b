"""Form rows and table columns, and whole kinds of item that derive them from the declaration of a model's fields."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from operator import attrgetter
from typing import Any, ClassVar, TypeVar

from kwsp.db.sheets.head_counts import read_head_counts, spelled_head_counts
from kwsp.db.sheets.numbers import read_amounts, spelled_amounts
from kwsp.db.sheets.texts import read_list, spelled_list
from kwsp.db.workspace.records import WorkspaceState
from kwsp.model.declaration import (
    ENDS,
    INSTANTS,
    DeclaredField,
    FieldKind,
    FieldSlot,
    declared_fields,
    defined_names,
    pattern_of,
)
from kwsp.model.faults import Place
from kwsp.model.fields import Document
from kwsp.model.limits import MAX_QUANTITY
from kwsp.model.places import entries_at, part_at
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.time.dates import parse_date
from kwsp.model.time.durations import UNIT_NAMES
from kwsp.model.time.shifts import normal_shifts, parse_holiday
from kwsp.screens.editing import renaming
from kwsp.screens.editing.kind import D, ItemKind, ItemRow, Values, validated
from kwsp.screens.widgets.fields import (
    ChoiceField,
    DurationField,
    Field,
    InstantField,
    NumberField,
    ParsedField,
    SwitchField,
    TextField,
    WholeField,
    WorkTimeField,
)  # fmt: skip
from kwsp.screens.widgets.table import Column

# A longer list is slow to open and no help; the name is typed, and a near miss gets a hint.
_LONGEST_LIST = 300
T = TypeVar("T")


def _shifts(text: str) -> list[str]:
    return [each for shifts in normal_shifts([x for x in text.split(";") if x.strip()]) for each in shifts]


def _holidays(text: str) -> list[str]:
    spans = [parse_holiday(part.strip()) for part in re.split(r";|,(?=\s*\d+[-./])", text) if part.strip()]
    return [str(first) if first == last else f"{first}..{last}" for first, last in spans]


_STORES = [("unlimited", "unlimited"), ("none: output blocks the machine", "none"), ("tanks", "tanks")]
_FORM_FIELDS: dict[FieldKind | None, Callable[..., Field]] = {
    FieldKind.NAME: TextField,
    FieldKind.TEXT: TextField,
    FieldKind.NAMES: partial(ParsedField, parse=read_list, format=lambda names: spelled_list(names) if names else ""),
    FieldKind.COUNT: partial(WholeField, minimum=1, maximum=MAX_QUANTITY),
    FieldKind.TRANSFER: partial(WholeField, minimum=1, maximum=MAX_QUANTITY, optional=True),
    FieldKind.AMOUNT: partial(NumberField, minimum=0),
    FieldKind.AMOUNTS: partial(ParsedField, parse=read_amounts, format=spelled_amounts),
    FieldKind.NUMBER: NumberField,
    FieldKind.FLAG: SwitchField,
    FieldKind.START: partial(ParsedField, parse=parse_date, format=lambda start: str(start).removesuffix(":00")),
    FieldKind.UNIT: partial(ChoiceField, options=[(name, unit) for unit, name in UNIT_NAMES.items()]),
    FieldKind.STORE: partial(ChoiceField, options=_STORES),
    FieldKind.SHIFTS: partial(ParsedField, parse=_shifts, format="; ".join),
    FieldKind.HEAD_COUNTS: partial(
        ParsedField, parse=lambda text: read_head_counts(text, _shifts), format=spelled_head_counts
    ),
    FieldKind.RESOURCE_KIND: partial(
        ChoiceField, options=[("labour: a person, crew or utility", "labour"), ("tool", "tool")]
    ),
    FieldKind.HOLIDAYS: partial(ParsedField, parse=_holidays, format="; ".join),
}
_SHOWN_EVEN_IF_DEFAULT = {"quantity", "weight", "one_family", "default", "kind", "capacity"}  # of a project
_SHOWN_EVEN_IF_DEFAULT |= {"stock", "minimum", "closing", "cost", "price", "min", "period_name"}  # of a plant


def form_fields(model: type[Document], document: Document, clock: Clock) -> dict[str, Field]:
    """A form row for each field that one row can hold. Amounts of resources, say, appear once there are resources."""

    def has_use(slot: FieldSlot) -> bool:
        return slot.kind is not FieldKind.AMOUNTS or not slot.refers_to or defined_names(document, slot.refers_to) != []

    fields = declared_fields(model).items()
    return {name: _form_field(each, document, clock) for name, each in fields if each.slot and has_use(each.slot)}


def _form_field(field: DeclaredField, document: Document, clock: Clock) -> Field:
    assert field.slot is not None
    kind, help = field.slot.kind, field.about.help
    options: Values = {"key": field.name, "label": field.label, "placeholder": field.about.empty}
    if field.default in (None, "", [], {}):
        options["optional"] = True
    if kind is FieldKind.WORK_TIME:
        return WorkTimeField(clock=clock, help=f"{help} In {clock.unit}, or as 1h30 or 2800/h.".lstrip(), **options)
    if kind is FieldKind.DURATION:
        return DurationField(clock=clock, help=f"{help} In {clock.unit}, or as 1h30.".lstrip(), **options)
    if kind in INSTANTS:
        help += " A date, with or without a time of day." if clock.dated else f" In {clock.unit} from the start."
        return InstantField(clock=clock, end_of_day=kind in ENDS, clamp=kind is not FieldKind.END, help=help, **options)
    names = defined_names(document, field.slot.refers_to) if field.slot.refers_to else field.slot.options or None
    if kind is FieldKind.NAME and names is not None:
        return pick_field(names=names, help=help, **options)
    return _FORM_FIELDS[kind](help=help, **options)


def _table_column(field: DeclaredField, title: str, clock: Clock) -> Column:
    numeric: dict[FieldKind | None, Callable[[Any], str]] = {
        **dict.fromkeys((FieldKind.COUNT, FieldKind.AMOUNT, FieldKind.NUMBER), number),
        **dict.fromkeys(INSTANTS, clock.format_instant),
        FieldKind.END: clock.format_deadline,
        FieldKind.DURATION: clock.format_duration,
        FieldKind.WORK_TIME: clock.format_work_time,
    }
    worded: dict[FieldKind | None, Callable[[Any], str]] = {
        **dict.fromkeys((FieldKind.NAMES, FieldKind.SHIFTS, FieldKind.HOLIDAYS), "; ".join),
        FieldKind.AMOUNTS: spelled_amounts,
        FieldKind.HEAD_COUNTS: spelled_head_counts,
        FieldKind.FLAG: lambda flag: "yes" if flag else "no",
    }
    kind = field.slot.kind if field.slot else None
    usual = None if field.name in _SHOWN_EVEN_IF_DEFAULT else field.default
    return column(title, field.name, (numeric | worded).get(kind), kind in numeric, usual)


def in_order(entries: dict[str, T], first: tuple[str, ...]) -> list[T]:
    """The entries with the keys in `first`, and then the others as they come."""
    return [entries[key] for key in dict.fromkeys([*first, *entries]) if key in entries]


def from_form(model: type[D], values: Values) -> D:
    """A record from a form's values, in which an empty row stands for the field's default."""
    return validated(model, {name: value for name, value in values.items() if value is not None})


class DeclaredKind(ItemKind):
    """A kind of item whose table, form, renaming and uses derive from its MODEL. Subclasses add what is special."""

    FIRST: ClassVar[tuple[str, ...]] = ()  # the leading rows and columns; the others follow in the model's order

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        """Form rows that replace those of a field, or are added under a key of their own."""
        return {}

    def special_columns(self) -> dict[str, Column]:
        """Columns that replace that of a field, or are added under a key of their own."""
        return {}

    def derived_field(self, name: str) -> Field:
        return _form_field(declared_fields(self.MODEL)[name], self.document, self.clock)

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        derived = {name: [field] for name, field in form_fields(self.MODEL, self.document, self.clock).items()}
        return [field for rows in in_order(derived | self.special_fields(values, row), self.FIRST) for field in rows]

    def columns(self) -> list[Column]:
        derived = {
            name: _table_column(field, self._title(field), self.clock)
            for name, field in declared_fields(self.MODEL).items()
            if field.slot
        }
        return in_order(derived | self.special_columns(), self.FIRST)

    def _title(self, field: DeclaredField) -> str:
        return self.NOUN.capitalize() if field.name == "name" else field.about.short or field.label

    def rows(self) -> list[ItemRow]:
        project = self.project
        found = entries_at(project, pattern_of(self.MODEL, Project))
        return [ItemRow(path, item, part_at(project, path[:-2]) if len(path) > 2 else None) for path, item in found]

    def home(self, values: Values) -> Place:
        return (pattern_of(self.MODEL, Project).partition(".")[0],)

    def build(self, values: Values) -> Any:
        return from_form(self.MODEL, values)

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow(state, self.NOUN, self.name_of(old), self.name_of(new))

    def uses(self, row: ItemRow) -> Iterator[str]:
        return renaming.users(self.project, self.NOUN, {self.name_of(row)}, outside=row.path)

    def deleted(self, state: WorkspaceState, row: ItemRow) -> WorkspaceState:
        return renaming.forget(state, self.NOUN, self.name_of(row))


def column(
    title: str, attribute: str, show: Callable[[Any], str] | None = None, right: bool = False, usual: Any = None
) -> Column:
    """A field of the row's item, empty where it is absent or `usual`. One that stands right is sorted by value."""
    get = attrgetter(f"item.{attribute}")

    def text(row: Any) -> str:
        value = get(row)
        return "" if value is None or value == usual else (show or str)(value)

    return Column(title, text, sort=get if right else None, right=right)


def number(value: float) -> str:
    return f"{value:.12g}"


def name_field(**options: Any) -> Field:
    return TextField("name", "Name", **options)


def pick_field(key: str, label: str, names: Iterable[str], **options: Any) -> Field:
    choices = [(name, name) for name in names]
    return (
        ChoiceField(key, label, choices, **options)
        if len(choices) <= _LONGEST_LIST
        else TextField(key, label, **options)
    )
