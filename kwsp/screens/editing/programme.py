"""Orders: the production programme."""

from functools import partial

from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.faults import Place
from kwsp.model.project import Order
from kwsp.report.deadline import deadline_text
from kwsp.screens.editing import renaming
from kwsp.screens.editing.common import amount_field, column, count_field, name_field, number, pick_field
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values
from kwsp.screens.widgets.fields import Field, InstantField, NumberField
from kwsp.screens.widgets.table import Column


class Orders(ItemKind):
    NOUN, MODEL = "order", Order
    EMPTY = "No orders yet. Press a to add one, or D to import them from a spreadsheet."

    def rows(self) -> list[ItemRow]:
        return [ItemRow(("orders", at), order) for at, order in enumerate(self.project.orders)]

    def columns(self) -> list[Column]:
        instant = self.clock.format_instant
        return [
            column("Order", "name"),
            column("Technology", "technology"),
            column("Quantity", "quantity", right=True),
            column("Due", "due", partial(deadline_text, self.clock), right=True),
            column("Release", "release", instant, right=True, usual=0),
            column("Weight", "weight", number, right=True),
            column("Priority", "priority", number, right=True, usual=0),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        clock = self.clock
        when = "A date, with or without a time of day." if clock.dated else f"In {clock.unit} from the start."
        return [
            name_field(),
            pick_field("technology", "Technology", (each.name for each in self.project.technologies)),
            count_field("quantity", "Quantity", help="How many items."),
            InstantField("due", "Due", clock=clock, end_of_day=True, optional=True, placeholder="none", help=when),
            InstantField("release", "Release", clock=clock, clamp=True, help=f"The earliest start. {when}"),
            amount_field("weight", "Weight", help="The loss for each unit of time that it is late."),
            NumberField("priority", "Priority", help="Your own bonus, for the priority functions that use it."),
        ]

    def home(self, values: Values) -> Place:
        return ("orders",)

    def blank(self, near: ItemRow | None) -> Values:
        project = self.project
        if not project.technologies:
            raise InputError("An order needs a technology. Add one first, under Technologies (2).")
        name = self.name_after(ItemRow((), project.orders[-1])) if project.orders else "1"
        technology = near.item.technology if near else project.technologies[0].name
        return {**super().blank(near), "name": name, "technology": technology}

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_order(state, old.item.name, new.item.name)

    def deleted(self, state: WorkspaceState, row: ItemRow) -> WorkspaceState:
        return renaming.in_algorithms(state, "corrections", renaming.without_key(row.item.name))
