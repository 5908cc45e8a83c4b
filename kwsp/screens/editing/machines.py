"""Machines and their downtime."""

from collections.abc import Callable, Iterator

from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.faults import Place
from kwsp.model.project import Machine
from kwsp.screens.editing import renaming
from kwsp.screens.editing.common import (
    amount_field,
    calendar_fields,
    column,
    name_field,
    number,
    pick_field,
    table_field,
)
from kwsp.screens.editing.groups import first_group, group_field, group_place, machine_names, tanks_feeding
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values
from kwsp.screens.widgets.fields import Field, FieldError, InstantField, TextField
from kwsp.screens.widgets.table import Column


class Machines(ItemKind):
    NOUN, MODEL = "machine", Machine
    EMPTY = "No machines yet. Add a group first; it asks for its machines."

    def rows(self) -> list[ItemRow]:
        return [
            ItemRow(("groups", at, "machines", index), machine, group)
            for at, group in enumerate(self.project.groups)
            for index, machine in enumerate(group.machines)
        ]

    def columns(self) -> list[Column]:
        instant = self.clock.format_instant
        return [
            column("Machine", "name"),
            Column("Group", lambda row: row.owner.name),
            column("From", "available_from", instant, right=True, usual=0),
            column("Until", "available_until", instant, right=True),
            column("Ran last", "initial_family"),
            column("Idle cost", "idle_cost", number, right=True, usual=0),
            column("Changeover", "changeover"),
            column("Shifts", "shifts", "; ".join),
            column("Holidays", "holidays", "; ".join),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        clock = self.clock
        return [
            name_field(),
            group_field(self.project),
            InstantField("available_from", "Available from", clock=clock, clamp=True),
            InstantField("available_until", "Available until", clock=clock, end_of_day=True, optional=True),
            TextField("initial_family", "Ran last", optional=True, help="The family that it is set up for at first."),
            amount_field("idle_cost", "Idle cost", help="The loss for each unit of idle time."),
            table_field(self.project, "that of the group"),
            *calendar_fields("those of the group"),
        ]

    def home(self, values: Values) -> Place:
        return (*group_place(self.project, values["group"]), "machines")

    def values(self, row: ItemRow) -> Values:
        return {**dict(row.item), "group": row.owner.name}

    def blank(self, near: ItemRow | None) -> Values:
        if near is None:
            return {**super().blank(near), "group": first_group(self.project)}
        return {**super().blank(near), "group": near.owner.name, "name": self.name_after(near)}

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_machine(state, old.item.name, new.item.name)

    def uses(self, row: ItemRow) -> Iterator[str]:
        name, group = row.item.name, row.owner
        for technology in self.project.technologies:
            for operation in technology.operations:
                has_its_time = isinstance(operation.time, dict) and name in operation.time
                if has_its_time or (operation.group == group.name and len(group.machines) == 1):
                    yield f'operation "{operation.name}" of technology "{technology.name}"'
        yield from tanks_feeding(self.project.groups, {name})


class Downtime(ItemKind):
    NOUN = "downtime"
    EMPTY = "No downtime. Press a to add a span in which a machine does no work, such as a repair."

    def rows(self) -> list[ItemRow]:
        return [
            ItemRow((*row.path, "downtime", at), span, row.item)
            for row in Machines(self.session).rows()
            for at, span in enumerate(row.item.downtime)
        ]

    def name_of(self, row: ItemRow) -> str:
        return row.owner.name

    def columns(self) -> list[Column]:
        def time(title: str, value: Callable[[tuple[int, int]], int], show: Callable[[int], str]) -> Column:
            return Column(title, lambda row: show(value(row.item)), lambda row: value(row.item), right=True)

        clock = self.clock
        return [
            Column("Machine", self.name_of),
            time("From", lambda span: span[0], clock.format_instant),
            time("To", lambda span: span[1], clock.format_instant),
            time("Length", lambda span: span[1] - span[0], clock.format_duration),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        return [
            pick_field("machine", "Machine", machine_names(self.project)),
            InstantField("from", "From", clock=self.clock, clamp=True),
            InstantField("to", "To", clock=self.clock, end_of_day=True),
        ]

    def home(self, values: Values) -> Place:
        for row in Machines(self.session).rows():
            if row.item.name == values["machine"]:
                return (*row.path, "downtime")
        raise FieldError("machine", f'There is no machine "{values["machine"]}".')

    def values(self, row: ItemRow) -> Values:
        return {"machine": row.owner.name, "from": row.item[0], "to": row.item[1]}

    def blank(self, near: ItemRow | None) -> Values:
        if not (machines := machine_names(self.project)):
            raise InputError("Add a group of machines first.")
        return {"machine": near.owner.name if near else machines[0]}

    def copied(self, row: ItemRow) -> Values:
        return self.values(row)

    def build(self, values: Values) -> tuple[int, int]:
        if values["to"] <= values["from"]:
            raise FieldError("to", "It must end after it begins.")
        return values["from"], values["to"]
