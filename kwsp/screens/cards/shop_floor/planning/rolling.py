"""The dialog that rolls the horizons forward."""

from typing import TYPE_CHECKING

from kwsp.errors import InputError
from kwsp.screens.cards.shop_floor.planning.fields import amount_field
from kwsp.screens.cards.shop_floor.planning.parts import StoredPlant
from kwsp.screens.editing.kind import Values
from kwsp.screens.widgets.dialogs import FormDialog

if TYPE_CHECKING:
    from kwsp.load_planning.horizons import LoadPlan

_INTRO = "Plan again from a later time. Enter the stocks that are actually there; one left empty is as planned."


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
