"""The editor of the settings that hold for the whole plant."""

from textual.binding import Binding

from kwsp.load_planning.plant import Plant, Uncertainty
from kwsp.screens.cards.shop_floor.planning.fields import amount_field
from kwsp.screens.cards.shop_floor.planning.parts import StoredPlant
from kwsp.screens.editing.kind import Values, validated
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.fields import ChoiceField, NumberField, TextField
from kwsp.screens.widgets.table import Column, FilterTable

_TEXTS = ("name", "description", "quantity_unit", "currency")
_FIELDS = [
    TextField("name", "Name", optional=True),
    TextField("time_unit", "Time unit", help="A label. Rates are per this unit, and periods are measured in it."),
    TextField("quantity_unit", "Quantity unit", optional=True),
    TextField("currency", "Currency", optional=True),
    amount_field("start", "Start", help="The time at which the horizons begin. Rolling forward moves it."),
    ChoiceField("kind", "Uncertainty", options=[("normal", "normal"), ("fuzzy", "fuzzy")]),
    NumberField(
        "span",
        "Deviations last",
        minimum=1e-6,
        optional=True,
        placeholder="one period",
        help="After this much time, each deviation is drawn afresh.",
    ),
    TextField("description", "Description", optional=True),
]


class PlantSettings(FilterTable):
    ENTER_ACTION = "edit"
    BINDINGS = [Binding("e", "edit", "Edit", tooltip="Edit the plant's name, units and kind of uncertainty")]

    def __init__(self, stored: StoredPlant) -> None:
        super().__init__([Column("Setting", lambda row: row[0].label), Column("Value", lambda row: row[1])])
        self._stored = stored

    def reload(self) -> None:
        values = self._values()
        self.set_rows((field, field.write(values[field.key]) or field.placeholder) for field in _FIELDS)

    def action_edit(self) -> None:
        focus = self.current and self.current[0].key
        self.app.push_screen(FormDialog("Plant", _FIELDS, self._values(), self._save, focus=focus))

    def _values(self) -> Values:
        plant = self._stored.plant
        return dict(plant) | dict(plant.uncertainty)

    def _save(self, typed: Values) -> None:
        values = self._values() | typed | {key: typed[key] or "" for key in _TEXTS}
        plant = validated(Plant, {**values, "uncertainty": validated(Uncertainty, values)})
        self._stored.keep(plant, "Edit the plant's settings")
