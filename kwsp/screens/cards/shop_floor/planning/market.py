"""The editors of supplies and sales, of their changes over time, and of the horizons."""

from typing import Any

from kwsp.errors import InputError
from kwsp.load_planning.plant import UNCERTAIN, AvailabilityChange, Horizon, Trade, TradeChange
from kwsp.screens.cards.shop_floor.planning.fields import amount_field, numbers_field, spell_numbers
from kwsp.screens.cards.shop_floor.planning.parts import PlantItemKind
from kwsp.screens.cards.shop_floor.planning.production import availability_field, first_stream
from kwsp.screens.editing.declared import column, number
from kwsp.screens.editing.kind import ItemRow, Values, validated
from kwsp.screens.widgets.fields import ChoiceField, Field, NumberField
from kwsp.screens.widgets.table import Column


class _Trades(PlantItemKind):
    MODEL = Trade
    KNOWN_AS = (UNCERTAIN, "deviation of")

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "stream": first_stream(self.plant)}


class Supplies(_Trades):
    NOUN, HOMES = "supply", ("supplies",)
    EMPTY = "No supplies yet. Press a to say what can be bought."


class Sales(_Trades):
    NOUN, HOMES = "sale", ("sales",)
    EMPTY = "No sales yet. Press a to say what can be sold."


class TimedChanges(PlantItemKind):
    NOUN, MODEL, HOMES = "change", TradeChange, ("units.*.changes", "supplies.*.changes", "sales.*.changes")
    EMPTY = "No changes. Press a for an overhaul, a season, or another price or limit for a time."

    def name_of(self, row: ItemRow) -> str:
        return f"{row.owner.name} from {number(row.item.start)}"

    def columns(self) -> list[Column]:
        def what(row: ItemRow) -> str:
            stated = [(key, value) for key, value in row.item if key not in ("start", "end") and value is not None]
            return ", ".join(f"{key} {number(value)}" for key, value in stated)

        times = (column(field.title(), field, number, right=True) for field in ("start", "end"))
        return [Column("Of", lambda row: row.owner.name), *times, Column("Change", what)]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        when = f"Counted in the time unit, {self.plant.time_unit}, from time 0. Of two changes, the lower row holds."
        fields = [
            ChoiceField("home", "Of", options=self.owner_options()),
            amount_field("start", "Start", help=when),
            amount_field("end", "End", optional=True, placeholder="for good", help=when),
        ]
        if values["home"][0] == "units":
            return [*fields, availability_field()]
        fields.append(NumberField("price", "Price", optional=True, placeholder="as usual"))
        return fields + [
            amount_field(key, key.title(), optional=True, placeholder="as usual") for key in ("min", "max")
        ]

    def blank(self, near: ItemRow | None) -> Values:
        if next(self.homes(), None) is None:
            raise InputError("Add a unit, a supply or a sale first.")
        return {**super().blank(near), "start": self.plant.start, "availability": 0}

    def build(self, values: Values) -> Any:
        return validated(AvailabilityChange, values) if values["home"][0] == "units" else super().build(values)


class Horizons(PlantItemKind):
    NOUN, MODEL, HOMES = "horizon", Horizon, ("horizons",)
    EMPTY = "No horizons yet. Press a to say how far to plan, and in what periods."
    FIRST = ("name", "length", "periods")

    def special_columns(self) -> dict[str, Column]:
        length = column("Length", "length", number, right=True)
        return {"length": length, "periods": column("Periods", "periods", spell_numbers)}

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        lengths = "Their lengths: 7 7 14, or 52x7 for 52 periods of 7."
        return {"periods": [numbers_field("periods", "Periods", help=lengths)]}
