"""Changeover tables and their cleaning rules."""

from typing import Any

from kwsp.model.faults import Place
from kwsp.model.places import part_at
from kwsp.model.project import ChangeoverTable, Cleaning, Project
from kwsp.screens.editing import renaming
from kwsp.screens.editing.declared import DeclaredKind, column, form_fields, from_form, name_field
from kwsp.screens.editing.kind import ItemRow, Values
from kwsp.screens.widgets.fields import Field, FieldError, SwitchField
from kwsp.screens.widgets.table import Column


class Tables(DeclaredKind):
    """The changeover tables. They are kept by name, so the last step of a row's path is that name."""

    NOUN, MODEL = "changeover table", ChangeoverTable
    EMPTY = "No tables. Press a to add one, then choose it for a group."
    FIRST = ("name",)

    def name_of(self, row: ItemRow) -> str:
        return str(row.path[-1])

    def special_columns(self) -> dict[str, Column]:
        duration = self.clock.format_duration
        return {
            "name": Column("Table", self.name_of),
            "users": Column("Used by", self._users),
            "cleaning": column("Cleaning", "cleaning", lambda rules: " / ".join(duration(time) for _, time in rules)),
        }

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        about_rules = "Three rules in place of a matrix, between technologies that have a colour (1 is the lightest)."
        rules = form_fields(Cleaning, self.project, self.clock).values() if values["has_rules"] else ()
        return {
            "name": [name_field()],
            "cleaning": [SwitchField("has_rules", "Cleaning rules", help=about_rules), *rules],
        }

    def values(self, row: ItemRow) -> Values:
        rules = row.item.cleaning
        return {**dict(row.item), **dict(rules or Cleaning()), "name": self.name_of(row), "has_rules": bool(rules)}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), **dict(Cleaning()), "has_rules": False}

    def build(self, values: Values) -> tuple[str, ChangeoverTable]:
        cleaning = from_form(Cleaning, values) if values["has_rules"] else None
        return values["name"], from_form(ChangeoverTable, {**values, "cleaning": cleaning})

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

    def _users(self, row: ItemRow) -> str:
        places = renaming.places_naming(self.project, self.NOUN, {self.name_of(row)})
        return ", ".join(part_at(self.project, place[:-1]).name for place in places)
