"""The editors of deviations and of their correlations."""

from kwsp.errors import InputError
from kwsp.load_planning.plant import Correlation, Deviation, Plant
from kwsp.model.places import with_each
from kwsp.screens.cards.shop_floor.planning.fields import amount_field, choice_of, numbers_field, spell_numbers
from kwsp.screens.cards.shop_floor.planning.parts import PlantItemKind
from kwsp.screens.editing.declared import column, number
from kwsp.screens.editing.kind import ItemRow, Values
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField
from kwsp.screens.widgets.table import Column

_LIMITS = [("min and max together", "both"), ("min alone", "min"), ("max alone", "max")]


class Deviations(PlantItemKind):
    NOUN, MODEL, HOMES = "deviation", Deviation, ("uncertainty.deviations",)
    EMPTY = "Nothing is uncertain. Press a to let a supply, a sale or a unit's availability deviate."
    KNOWN_AS = ("deviation of",)

    def name_of(self, row: ItemRow) -> str:
        return row.item.of

    def columns(self) -> list[Column]:
        return [
            column("Of", "of"),
            column("Standard deviation", "sd", number, right=True),
            column("Fuzzy number", "fuzzy", lambda points: spell_numbers(points, repeats=False)),
            column("Only its", "limit", usual="both"),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        plant = self.plant
        fuzzy = plant.uncertainty.kind == "fuzzy"
        unused = f"unused: the uncertainty is {plant.uncertainty.kind}"
        size = f"Of the rate per {plant.time_unit}, or of a unit's availability."
        points = "Deviations from the stated value: 3 points for a triangle, as in -1 0 0.5, or 4 for a trapezoid."
        return [
            choice_of("of", "Of", [*plant.supplies, *plant.sales, *plant.units]),
            amount_field("sd", "Standard deviation", optional=fuzzy, placeholder=unused * fuzzy, help=size, step=0.05),
            numbers_field(
                "fuzzy",
                "Fuzzy number",
                repeats=False,
                optional=not fuzzy,
                placeholder=unused * (not fuzzy),
                help=points,
            ),
            ChoiceField("limit", "Moves", options=_LIMITS),
        ]

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "of": self._next_certain()}

    def copied(self, row: ItemRow) -> Values:
        return {**self.values(row), "of": self._next_certain()}

    def without_leftovers(self, plant: Plant, row: ItemRow) -> Plant:
        def others(pairs: list[Correlation]) -> list[Correlation]:
            return [pair for pair in pairs if row.item.of not in (pair.first, pair.second)]

        return with_each(plant, "uncertainty.correlations", others)

    def _next_certain(self) -> str:
        plant = self.plant
        taken = {deviation.of for deviation in plant.uncertainty.deviations}
        names = [trade.name for trade in plant.supplies + plant.sales] + [unit.name for unit in plant.units]
        names = [name for name in names if name not in taken]
        if not names:
            raise InputError("There is no supply, sale or unit without a deviation. Add one first.")
        return names[0]


class Correlations(PlantItemKind):
    NOUN, MODEL, HOMES = "correlation", Correlation, ("uncertainty.correlations",)
    EMPTY = "The deviations are independent. Press a to correlate two; fuzzy uncertainty ignores this."

    def name_of(self, row: ItemRow) -> str:
        return f"{row.item.first} with {row.item.second}"

    def special_columns(self) -> dict[str, Column]:
        return {"value": column("Correlation", "value", number, right=True)}

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        return {"value": [NumberField("value", "Correlation", minimum=-1, maximum=1, step=0.1)]}

    def blank(self, near: ItemRow | None) -> Values:
        deviations = self.plant.uncertainty.deviations
        if len(deviations) < 2:
            raise InputError("Add two deviations first.")
        return {**super().blank(near), "first": deviations[0].of, "second": deviations[1].of}
