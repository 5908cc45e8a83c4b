"""Spans of time that belong to something: a machine's downtime, a resource's absences, and overtime."""

from collections.abc import Callable
from typing import Any, ClassVar

from kwsp.errors import InputError
from kwsp.model.declaration import pattern_of
from kwsp.model.faults import Place
from kwsp.model.fields import Document
from kwsp.model.places import entries_at
from kwsp.model.project import Group, Machine, Project
from kwsp.model.resources import Resource
from kwsp.screens.editing.declared import number, pick_field
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values
from kwsp.screens.widgets.fields import Field, FieldError, InstantField, NumberField
from kwsp.screens.widgets.table import Column


class OwnedTuples(ItemKind):
    """A kind of item that is a tuple in a list of its owner's. PARTS names the tuple's values in a form."""

    OWNER: ClassVar[type[Document]]
    LIST: ClassVar[str]
    PARTS: ClassVar[tuple[str, ...]]
    NO_OWNER: ClassVar[str] = ""

    @property
    def owner_key(self) -> str:
        return self.OWNER.__name__.lower()

    def label_of(self, owner: Any) -> str:
        return owner.name

    def owners(self) -> list[tuple[Place, Any]]:
        return entries_at(self.project, pattern_of(self.OWNER, Project))

    def rows(self) -> list[ItemRow]:
        return [
            ItemRow((*path, self.LIST, at), item, owner)
            for path, owner in self.owners()
            for at, item in enumerate(getattr(owner, self.LIST))
        ]

    def name_of(self, row: ItemRow) -> str:
        return self.label_of(row.owner)

    def columns(self) -> list[Column]:
        return [Column(self.owner_key.capitalize(), self.name_of)]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        labels = (self.label_of(owner) for _, owner in self.owners())
        return [pick_field(self.owner_key, self.owner_key.capitalize(), labels)]

    def home(self, values: Values) -> Place:
        for path, owner in self.owners():
            if self.label_of(owner) == values[self.owner_key]:
                return (*path, self.LIST)
        raise FieldError(self.owner_key, f'There is no {self.OWNER.__name__.lower()} "{values[self.owner_key]}".')

    def values(self, row: ItemRow) -> Values:
        return {self.owner_key: self.name_of(row), **dict(zip(self.PARTS, row.item, strict=False))}

    def blank(self, near: ItemRow | None) -> Values:
        if not (owners := self.owners()):
            raise InputError(self.NO_OWNER)
        return {self.owner_key: self.name_of(near) if near else self.label_of(owners[0][1])}

    def copied(self, row: ItemRow) -> Values:
        return self.values(row)

    def build(self, values: Values) -> tuple[Any, ...]:
        return tuple(values[name] for name in self.PARTS if values.get(name) is not None)


def figure_column(title: str, value: Callable[[Any], Any], show: Callable[[Any], str]) -> Column:
    return Column(title, lambda row: show(value(row.item)), lambda row: value(row.item), right=True)


class _Spans(OwnedTuples):
    PARTS: ClassVar[tuple[str, ...]] = ("from", "to")

    def columns(self) -> list[Column]:
        return [
            *super().columns(),
            figure_column("From", lambda span: span[0], self.clock.format_instant),
            figure_column("To", lambda span: span[1], self.clock.format_instant),
            figure_column("Length", lambda span: span[1] - span[0], self.clock.format_duration),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        return [
            *super().fields(values, row),
            InstantField("from", "From", clock=self.clock, clamp=True),
            InstantField("to", "To", clock=self.clock, end_of_day=True),
        ]

    def build(self, values: Values) -> tuple[Any, ...]:
        if values["to"] <= values["from"]:
            raise FieldError("to", "It must end after it begins.")
        return super().build(values)


class Downtime(_Spans):
    NOUN, OWNER, LIST = "downtime", Machine, "downtime"
    EMPTY = "No downtime. Press a to add a span in which a machine does no work, such as a repair."
    NO_OWNER = "Add a group of machines first."


class Absences(_Spans):
    NOUN, OWNER, LIST, PARTS = "absence", Resource, "downtime", ("from", "to", "amount")
    EMPTY = "No absences. Press a to add a span in which a person, part of a crew or a tool is away."
    NO_OWNER = "Add a resource first."

    def columns(self) -> list[Column]:
        return [*super().columns(), Column("Away", lambda row: number(row.item[2]) if row.item[2:] else "all")]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        amount = NumberField("amount", "How many", minimum=0, optional=True, placeholder="all")
        return [*super().fields(values, row), amount]


class Overtime(_Spans):
    NOUN, OWNER, LIST = "overtime", Project, "overtime"
    EMPTY = "No overtime. Press a to add a span that is worked whatever the shifts and holidays say."

    @property
    def owner_key(self) -> str:
        return "for"

    def label_of(self, owner: Any) -> str:
        return "the whole plant" if isinstance(owner, Project) else f"{type(owner).__name__.lower()} {owner.name}"

    def owners(self) -> list[tuple[Place, Any]]:
        models = (Project, Group, Machine, Resource)
        return [entry for model in models for entry in entries_at(self.project, pattern_of(model, Project))]
