"""Orders."""

from kwsp.errors import InputError
from kwsp.model.project import Order
from kwsp.screens.editing.declared import DeclaredKind
from kwsp.screens.editing.kind import ItemRow, Values


class Orders(DeclaredKind):
    NOUN, MODEL = "order", Order
    EMPTY = "No orders yet. Press a to add one, paste rows from a spreadsheet, or press D to import a file."
    FIRST = ("name", "technology", "quantity", "due")

    def blank(self, near: ItemRow | None) -> Values:
        project = self.project
        if not project.technologies:
            raise InputError("An order needs a technology. Add one first, under Technologies (2).")
        name = self.name_after(ItemRow((), project.orders[-1])) if project.orders else "1"
        technology = near.item.technology if near else project.technologies[0].name
        return {**super().blank(near), "name": name, "technology": technology}
