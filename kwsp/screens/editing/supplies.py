"""Resources, materials and deliveries."""

from collections.abc import Iterator

from kwsp.model.resources import Material, Resource, servers
from kwsp.screens.editing import renaming
from kwsp.screens.editing.declared import DeclaredKind, number
from kwsp.screens.editing.kind import ItemRow, Values
from kwsp.screens.editing.spans import OwnedTuples, figure_column
from kwsp.screens.widgets.fields import Field, InstantField, NumberField
from kwsp.screens.widgets.table import Column


class Resources(DeclaredKind):
    NOUN, MODEL = "resource", Resource
    EMPTY = "No people or tools yet. Press a to add a person, a crew, a utility or a tool."

    def uses(self, row: ItemRow) -> Iterator[str]:
        """The only one with a skill is needed by whatever needs that skill."""
        able = servers(self.project.resources)
        names = {row.item.name, *(skill for skill in row.item.skills if len(able[skill]) == 1)}
        return renaming.users(self.project, self.NOUN, names, outside=row.path)


class Materials(DeclaredKind):
    NOUN, MODEL = "material", Material
    EMPTY = "No materials yet. Press a to add one; then say in the operations how much they consume or produce."

    def special_columns(self) -> dict[str, Column]:
        return {"deliveries": figure_column("To be delivered", lambda each: sum(x for _, x in each.deliveries), number)}


class Deliveries(OwnedTuples):
    NOUN, OWNER, LIST, PARTS = "delivery", Material, "deliveries", ("time", "amount")
    EMPTY = "No deliveries. Press a to add an amount of a material that will arrive."
    NO_OWNER = "Add a material first."

    def columns(self) -> list[Column]:
        return [
            *super().columns(),
            figure_column("Arrives", lambda delivery: delivery[0], self.clock.format_instant),
            figure_column("Amount", lambda delivery: delivery[1], number),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        return [
            *super().fields(values, row),
            InstantField("time", "Arrives", clock=self.clock, clamp=True),
            NumberField("amount", "Amount", minimum=0),
        ]
