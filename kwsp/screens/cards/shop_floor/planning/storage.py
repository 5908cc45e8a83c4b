"""The editors of nodes with their tanks, of the switches allowed between them, and of streams."""

from functools import partial
from typing import Any

from textual.binding import Binding

from kwsp.load_planning.plant import Node, Plant, Stream
from kwsp.model.places import with_each, with_part
from kwsp.screens.cards.shop_floor.planning.fields import (
    RepeatedFields,
    numbers_field,
    spell_numbers,
    spell_pairs,
)
from kwsp.screens.cards.shop_floor.planning.parts import PlantItemKind, StoredPlant
from kwsp.screens.editing.declared import column
from kwsp.screens.editing.kind import ItemRow, Values
from kwsp.screens.widgets.fields import Field, NumberField, SwitchField, TextField
from kwsp.screens.widgets.table import Column, FilterTable

_QUALITIES = RepeatedFields("qualities", "Quality", lambda key: NumberField(key, "  its value"))


class Nodes(PlantItemKind):
    NOUN, MODEL, HOMES = "node", Node, ("nodes",)
    EMPTY = (
        "No nodes yet. A node is a place of storage, with tanks. Press a to add one. Load planning has a plant "
        "of its own, apart from cards 1 to 4; the example refinery on the Start card (0) shows one."
    )
    FIRST, KNOWN_AS = ("name", "tanks"), ("node",)

    def columns(self) -> list[Column]:
        name, *figures, _lends_to = super().columns()
        return [name, column("Tanks", "tanks", spell_numbers), *figures]

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        tanks = numbers_field("tanks", "Tanks", optional=True, help="Their sizes: 40 20 5, or 3x10 for three of 10.")
        stream = SwitchField("stream", "With a stream", help="Of the same name, kept here.")
        return {"tanks": [tanks], "lends_to": [], "stream": [] if row else [stream]}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "stream": True}

    def with_additions(self, plant: Plant, values: Values) -> Plant:
        name = values["name"]
        if not values.get("stream") or any(stream.name == name for stream in plant.streams):
            return plant
        return with_part(plant, ("streams",), [*plant.streams, Stream(name=name, node=name)])

    def without_leftovers(self, plant: Plant, row: ItemRow) -> Plant:
        return with_each(plant, "nodes.*.lends_to", lambda names: [name for name in names if name != row.item.name])


class Streams(PlantItemKind):
    NOUN, MODEL, HOMES = "stream", Stream, ("streams",)
    EMPTY = "No streams yet. A stream is a material that is bought, made, used or sold. Press a to add one."
    KNOWN_AS = ("stream",)

    def columns(self) -> list[Column]:
        stored = Column("Node", lambda row: row.item.node or "(not stored)")
        return [column("Stream", "name"), stored, column("Qualities", "qualities", spell_pairs)]

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        quality = partial(TextField, optional=True, help="Such as octane or sulphur, for the limits of blends.")
        return {"qualities": _QUALITIES.fields(values, quality)}

    def values(self, row: ItemRow) -> Values:
        return super().values(row) | _QUALITIES.values(row.item.qualities)

    def build(self, values: Values) -> Any:
        return super().build({**values, "qualities": _QUALITIES.read(values)})


class SwitchMatrix(FilterTable):
    """A matrix that says whether the node of the row may lend a tank to the node of the column."""

    ENTER_ACTION = "flip"
    BINDINGS = [Binding("space,e", "flip", "Allow/forbid", tooltip="Allow or forbid this switch")]

    def __init__(self, stored: StoredPlant) -> None:
        super().__init__(empty="Tanks are switched between nodes. Add two nodes first.", by_cell=True)
        self._stored = stored

    def reload(self) -> None:
        nodes = self._stored.plant.nodes
        columns = [Column(node.name, partial(_allowed, receiver=node.name)) for node in nodes]
        self.set_columns([Column("from \\ to", lambda node: node.name), *columns], nodes if len(nodes) > 1 else [])

    def action_flip(self) -> None:
        plant, donor = self._stored.plant, self.current
        if donor is None or (receiver := plant.nodes[self.rows.column - 1].name) == donor.name:
            return
        at = [node.name for node in plant.nodes].index(donor.name)
        allowed = {*plant.nodes[at].lends_to} ^ {receiver}
        names = [node.name for node in plant.nodes if node.name in allowed]
        self._stored.keep(with_part(plant, ("nodes", at, "lends_to"), names), f"Switch {donor.name} to {receiver}")
        self.reload()


def _allowed(donor: Node, receiver: str) -> str:
    return "" if donor.name == receiver else "yes" if receiver in donor.lends_to else "-"
