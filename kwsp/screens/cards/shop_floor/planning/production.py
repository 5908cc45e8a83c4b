"""The editors of units with their regimes, and of blends with their quality limits."""

from functools import partial
from typing import Any

from kwsp.errors import InputError
from kwsp.load_planning.plant import UNCERTAIN, Blend, Plant, QualityLimit, Regime, Unit
from kwsp.screens.cards.shop_floor.planning.fields import RepeatedFields, amount_field, choice_of, spell_pairs
from kwsp.screens.cards.shop_floor.planning.parts import PlantItemKind
from kwsp.screens.editing.declared import column, number
from kwsp.screens.editing.kind import ItemRow, Values
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField
from kwsp.screens.widgets.table import Column


def _ratio(key: str) -> Field:
    return NumberField(key, "  its ratio", minimum=1e-6, maximum=1e6, step=0.05, help="Per unit of throughput.")


_FLOWS = (RepeatedFields("inputs", "Input", _ratio), RepeatedFields("outputs", "Output", _ratio))
_COMPONENTS = RepeatedFields("components", "Component")


def availability_field() -> Field:
    return amount_field("availability", "Availability", maximum=1, step=0.05, help="The share of time that it can run.")


def first_stream(plant: Plant) -> str:
    if not plant.streams:
        raise InputError("Add a stream first.")
    return plant.streams[0].name


class Units(PlantItemKind):
    NOUN, MODEL, HOMES = "unit", Unit, ("units",)
    EMPTY = "No units yet. Press a to add one, then give it regimes."
    KNOWN_AS = (UNCERTAIN, "deviation of")

    def columns(self) -> list[Column]:
        regimes = column("Regimes", "regimes", lambda regimes: ", ".join(regime.name for regime in regimes))
        return [column("Unit", "name"), column("Availability", "availability", number, right=True), regimes]

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        return {"availability": [availability_field()]}


class Regimes(PlantItemKind):
    NOUN, MODEL, HOMES = "regime", Regime, ("units.*.regimes",)
    EMPTY = "No regimes yet. A regime turns inputs into outputs at fixed ratios. Press a to add one."
    FIRST = ("name", "home", "rate")

    def columns(self) -> list[Column]:
        return [
            Column("Unit", lambda row: row.owner.name),
            column("Regime", "name"),
            *(column(field.title(), field, number, right=True) for field in ("rate", "cost")),
            *(column(field.title(), field, spell_pairs) for field in ("inputs", "outputs")),
        ]

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        stream = partial(choice_of, items=self.plant.streams, optional=True)
        return {
            "home": [ChoiceField("home", "Unit", options=self.owner_options())],
            "rate": [NumberField("rate", "Rate", minimum=1e-6, help="The most throughput per time unit.")],
            **{flow.key: flow.fields(values, stream) for flow in _FLOWS},
        }

    def values(self, row: ItemRow) -> Values:
        inputs, outputs = _FLOWS
        return super().values(row) | inputs.values(row.item.inputs) | outputs.values(row.item.outputs)

    def build(self, values: Values) -> Any:
        return super().build(values | {slots.key: slots.read(values) for slots in _FLOWS})


class Blends(PlantItemKind):
    NOUN, MODEL, HOMES = "blend", Blend, ("blends",)
    EMPTY = "No blends. A blend mixes components into a product, within quality limits. Press a to add one."
    FIRST = ("name", "product", "cost")

    def special_columns(self) -> dict[str, Column]:
        return {"components": column("From", "components", ", ".join)}

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        return {"components": _COMPONENTS.fields(values, partial(choice_of, items=self.plant.streams, optional=True))}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "product": first_stream(self.plant)}

    def values(self, row: ItemRow) -> Values:
        return super().values(row) | _COMPONENTS.values(row.item.components)

    def build(self, values: Values) -> Any:
        return super().build({**values, "components": list(_COMPONENTS.read(values))})


class QualityLimits(PlantItemKind):
    NOUN, MODEL, HOMES = "quality limit", QualityLimit, ("blends.*.limits",)
    EMPTY = "No quality limits. Press a to set one on a blend."

    def name_of(self, row: ItemRow) -> str:
        return row.item.quality

    def columns(self) -> list[Column]:
        limits = (column(field.title(), field, number, right=True) for field in ("min", "max"))
        return [Column("Blend", lambda row: row.owner.name), column("Quality", "quality"), *limits]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        return [
            ChoiceField("home", "Blend", options=self.owner_options()),
            ChoiceField("quality", "Quality", options=[(name, name) for name in self._qualities()]),
            *(NumberField(field, field.title(), optional=True, placeholder="none") for field in ("min", "max")),
        ]

    def blank(self, near: ItemRow | None) -> Values:
        values = super().blank(near)
        if not self._qualities():
            raise InputError("Give the blend's components a quality first, under Streams.")
        return values

    def _qualities(self) -> list[str]:
        return list(dict.fromkeys(name for stream in self.plant.streams for name in stream.qualities))
