"""Changeover tables and their cleaning rules."""

from collections.abc import Iterator
from typing import Any

from kwsp.db.workspace.records import WorkspaceState
from kwsp.model.faults import Place
from kwsp.model.project import ChangeoverTable, Cleaning, Project
from kwsp.screens.editing import renaming
from kwsp.screens.editing.common import column, name_field
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values, validated
from kwsp.screens.widgets.fields import DurationField, Field, FieldError, SwitchField
from kwsp.screens.widgets.table import Column

_RULES = {"other_grade": "Same colour, other grade", "darker": "To a darker colour", "lighter": "To a lighter colour"}


class Tables(ItemKind):
    """The tables are kept by name, so the last step of a row's path is that name."""

    NOUN, MODEL = "changeover table", ChangeoverTable
    EMPTY = "No tables. Press a to add one, then choose it for a group."

    def rows(self) -> list[ItemRow]:
        return [ItemRow(("changeovers", name), table) for name, table in self.project.changeovers.items()]

    def name_of(self, row: ItemRow) -> str:
        return str(row.path[-1])

    def columns(self) -> list[Column]:
        duration = self.clock.format_duration
        return [
            Column("Table", self.name_of),
            column("Default", "default", duration, right=True),
            Column("Used by", lambda row: ", ".join(name for _, name in self._users(row))),
            column("Cleaning", "cleaning", lambda rules: " / ".join(duration(time) for _, time in rules)),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        rules = [DurationField(key, label, clock=self.clock) for key, label in _RULES.items()]
        about_rules = "Three rules in place of a matrix, between technologies that have a colour (1 is the lightest)."
        return [
            name_field(),
            DurationField(
                "default", "Default", clock=self.clock, help="Between two families that have no time listed."
            ),
            SwitchField("has_rules", "Cleaning rules", help=about_rules),
            *(rules if values["has_rules"] else []),
        ]

    def home(self, values: Values) -> Place:
        return ("changeovers",)

    def values(self, row: ItemRow) -> Values:
        rules = row.item.cleaning
        return {**dict(row.item), **dict(rules or Cleaning()), "name": self.name_of(row), "has_rules": bool(rules)}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), **dict(Cleaning()), "has_rules": False}

    def build(self, values: Values) -> tuple[str, ChangeoverTable]:
        cleaning = validated(Cleaning, values) if values["has_rules"] else None
        return values["name"], validated(ChangeoverTable, {**values, "cleaning": cleaning})

    def placed(self, item: Any, home: Place, row: ItemRow | None, after: ItemRow | None) -> tuple[Project, Place]:
        (name, _), tables = item, list(self.project.changeovers.items())
        old = row and self.name_of(row)
        if name != old and name in self.project.changeovers:
            raise FieldError("name", f'Another table is called "{name}".')
        tables = [item if each[0] == old else each for each in tables] if row else [*tables, item]
        return self.project.model_copy(update={"changeovers": dict(tables)}), (*home, name)

    def without(self, project: Project, row: ItemRow) -> Project:
        return project.model_copy(update={"changeovers": renaming.without_key(self.name_of(row))(project.changeovers)})

    def move(self, row: ItemRow, step: int) -> Place:
        return row.path  # Their order means nothing.

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_table(state, self.name_of(old), self.name_of(new))

    def uses(self, row: ItemRow) -> Iterator[str]:
        return (f'{kind} "{name}"' for kind, name in self._users(row))

    def _users(self, row: ItemRow) -> Iterator[tuple[str, str]]:
        for group in self.project.groups:
            if group.changeover == self.name_of(row):
                yield "group", group.name
            yield from (("machine", each.name) for each in group.machines if each.changeover == self.name_of(row))
