"""Machines and their downtime."""

from collections.abc import Callable, Iterator

from kwsp.errors import InputError
from kwsp.model.faults import Place
from kwsp.model.project import Machine, machine_names
from kwsp.screens.editing import renaming
from kwsp.screens.editing.declared import pick_field
from kwsp.screens.editing.groups import GroupMembers
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values
from kwsp.screens.widgets.fields import Field, FieldError, InstantField
from kwsp.screens.widgets.table import Column


class Machines(GroupMembers):
    NOUN, MODEL = "machine", Machine
    EMPTY = "No machines yet. Add a group first; it asks for its machines."
    FIRST = ("name", "group")
    LIST = "machines"

    def blank(self, near: ItemRow | None) -> Values:
        return super().blank(near) | ({"name": self.name_after(near)} if near else {})

    def uses(self, row: ItemRow) -> Iterator[str]:
        """The last machine of a group is needed by whatever needs the group."""
        if len(row.owner.machines) == 1:
            yield from renaming.users(self.project, "group", {row.owner.name}, outside=row.path)
        yield from super().uses(row)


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
