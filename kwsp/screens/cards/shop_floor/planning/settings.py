"""The dialogs that change the plant as a whole: its settings, and rolling its horizons forward."""

from typing import TYPE_CHECKING

from textual.binding import Binding

from kwsp.errors import InputError
from kwsp.load_planning.plant import Plant, Uncertainty
from kwsp.screens.cards.shop_floor.planning.fields import amount_field
from kwsp.screens.cards.shop_floor.planning.parts import StoredPlant
from kwsp.screens.editing.declared import form_fields, from_form
from kwsp.screens.editing.kind import Values
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import Field, NumberField
from kwsp.screens.widgets.table import Column, FilterTable

if TYPE_CHECKING:
    from kwsp.load_planning.horizons import LoadPlan

_INTRO = "Plan again from a later time. Enter the stocks that are actually there; one left empty is as planned."
_SPAN_HELP = "After this much time, each deviation is drawn afresh."
_SPAN = NumberField("span", "Deviations last", minimum=1e-6, optional=True, placeholder="one period", help=_SPAN_HELP)
_KEYS = ("name", "time_unit", "quantity_unit", "currency", "start", "kind", "span", "description")


class PlantSettings(FilterTable):
    ENTER_ACTION = "edit"
    BINDINGS = [Binding("e", "edit", "Edit", tooltip="Edit the plant's name, units and kind of uncertainty")]

    def __init__(self, stored: StoredPlant) -> None:
        super().__init__([Column("Setting", lambda row: row[0].label), Column("Value", lambda row: row[1])])
        self._stored = stored

    def reload(self) -> None:
        values = self._values()
        self.set_rows((field, field.write(values[field.key]) or field.placeholder) for field in self._fields())

    def action_edit(self) -> None:
        focus = self.current and self.current[0].key
        self.app.push_screen(FormDialog("Plant", self._fields(), self._values(), self._save, focus=focus))

    def _fields(self) -> list[Field]:
        plant, clock = self._stored.plant, self._stored.session.clock
        fields = form_fields(Plant, plant, clock) | form_fields(Uncertainty, plant, clock) | {"span": _SPAN}
        return [fields[key] for key in _KEYS]

    def _values(self) -> Values:
        plant = self._stored.plant
        return dict(plant) | dict(plant.uncertainty)

    def _save(self, typed: Values) -> None:
        values = self._values() | typed
        plant = from_form(Plant, {**values, "uncertainty": from_form(Uncertainty, values)})
        self._stored.keep(plant, "Edit the plant's settings")


def rolling_dialog(stored: StoredPlant, plan: "LoadPlan | None") -> FormDialog:
    """The form for the actual stocks. Without a plan, as when the plant is infeasible, all must be given."""
    plant = stored.plant
    if not plant.horizons:
        raise InputError("Add a horizon first.")
    fields = [amount_field("elapsed", f"Time gone ({plant.time_unit})")]
    fields += [
        amount_field(
            str(at), node.name, maximum=node.capacity, optional=bool(plan), placeholder="as planned" * bool(plan)
        )
        for at, node in enumerate(plant.nodes)
    ]

    def submit(values: Values) -> None:
        from kwsp.load_planning.rolling import planned_stocks, rolled

        stocks = {node.name: values[str(at)] for at, node in enumerate(plant.nodes) if values[str(at)] is not None}
        if plan is not None and len(stocks) < len(plant.nodes):
            stocks = planned_stocks(plan, values["elapsed"]) | stocks
        stored.keep(rolled(plant, values["elapsed"], stocks), "Roll the horizons forward")

    shortest = min(plant.horizons, key=lambda horizon: horizon.length)
    return FormDialog("Roll forward", fields, {"elapsed": shortest.periods[0]}, submit, ok="Roll", intro=_INTRO)
