"""Machines."""

from collections.abc import Iterator

from kwsp.model.project import Machine
from kwsp.screens.editing import renaming
from kwsp.screens.editing.groups import GroupMembers
from kwsp.screens.editing.kind import ItemRow, Values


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
