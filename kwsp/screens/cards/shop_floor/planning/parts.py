"""The plant as the session stores it, and the base of the editors of its lists."""

from collections.abc import Iterator
from typing import Any, ClassVar

from kwsp.db.formats.plant_file import plant_document, plant_from_document
from kwsp.db.workspace.records import PLANT_KEY
from kwsp.errors import InputError
from kwsp.load_planning.plant import Plant
from kwsp.load_planning.validation import faults
from kwsp.model.faults import Fault, Place
from kwsp.model.places import part_at, with_each, with_part
from kwsp.screens.editing.kind import InUse, ItemKind, ItemRow, Values
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.fields import FieldError

_NOUNS = {
    "nodes": "node",
    "streams": "stream",
    "units": "unit",
    "regimes": "regime",
    "blends": "blend",
    "supplies": "supply",
    "sales": "sale",
    "horizons": "horizon",
    "deviations": "deviation",
    "correlations": "correlations",
}


class StoredPlant:
    """The session's plant as a model. `plant` stays the same object until the plant changes."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._document: Any = None
        self._plant = Plant()

    @property
    def plant(self) -> Plant:
        document = self.session.document(PLANT_KEY)
        if document is not self._document:
            self._plant = Plant() if document is None else _editable(plant_from_document(document))
            self._document = document
        return self._plant

    def keep(self, plant: Plant, label: str, path: Place = ()) -> None:
        """Store an edit, or refuse it beside the field of the item at `path`."""
        refuse_faults(plant, path)
        self.session.set_document(PLANT_KEY, plant_document(plant), label)


class PlantItemKind(ItemKind):
    """A kind of item that the plant lists, edited through the same tables and forms as a project's items.

    HOME is the path to the list, where "*" stands for each owner. REFERENCES are the paths that hold an item's name.
    """

    HOME: ClassVar[Place]
    REFERENCES: ClassVar[tuple[str, ...]] = ()

    def __init__(self, stored: StoredPlant) -> None:
        super().__init__(stored.session)
        self.stored = stored

    @property
    def plant(self) -> Plant:
        return self.stored.plant

    def homes(self) -> Iterator[Place]:
        if "*" not in self.HOME:
            return iter([self.HOME])
        owners, _, field = self.HOME
        return ((owners, at, field) for at in range(len(part_at(self.plant, (owners,)))))

    def rows(self) -> list[ItemRow]:
        plant = self.plant
        return [
            ItemRow((*home, at), item, part_at(plant, home[:-1]))
            for home in self.homes()
            for at, item in enumerate(part_at(plant, home))
        ]

    def home(self, values: Values) -> Place:
        return values["home"] if "*" in self.HOME else self.HOME

    def values(self, row: ItemRow) -> Values:
        return {**dict(row.item), "home": row.path[:-1]}

    def blank(self, near: ItemRow | None) -> Values:
        home = near.path[:-1] if near else next(self.homes(), None)
        if home is None:
            raise InputError(f"Add a {_NOUNS[str(self.HOME[0])]} first.")
        return {**super().blank(near), "home": home}

    def owner_options(self) -> list[tuple[str, Place]]:
        return [(part_at(self.plant, home[:-1]).name, home) for home in self.homes()]

    def name_after(self, row: ItemRow) -> str:
        return super().name_after(row) if hasattr(row.item, "name") else ""

    def with_additions(self, plant: Plant, values: Values) -> Plant:
        """The plant with whatever else a new item brings, such as a node's stream."""
        return plant

    def without_leftovers(self, plant: Plant, row: ItemRow) -> Plant:
        """Clear away what meant something only beside a deleted item."""
        return plant

    def save(self, values: Values, row: ItemRow | None, after: ItemRow | None = None) -> Place:
        item, home, plant = self.build(values), self.home(values), self.plant
        if row is not None:
            plant = _without(plant, row.path)
        items = part_at(plant, home)
        neighbour = row or after
        at = int(neighbour.path[-1]) + (row is None) if neighbour and neighbour.path[:-1] == home else len(items)
        plant, path = with_part(plant, home, [*items[:at], item, *items[at:]]), (*home, at)
        name = self.name_of(ItemRow(path, item, part_at(plant, home[:-1])))
        if row is None:
            plant = self.with_additions(plant, values)
        elif name != self.name_of(row):
            for pattern in self.REFERENCES:
                plant = with_each(plant, pattern, lambda held: _renamed(held, self.name_of(row), name))
        self.stored.keep(plant, f"{'Edit' if row else 'Add'} {self.NOUN} {name}", path)
        return path

    def delete(self, row: ItemRow) -> None:
        plant = self.without_leftovers(_without(self.plant, row.path), row)
        if users := dict.fromkeys(f"  {place_in_words(plant, fault.path)}" for fault in faults(plant)):
            what = f'{self.NOUN.capitalize()} "{self.name_of(row)}"'
            raise InUse("\n".join([f"{what} cannot be deleted. It is needed by:", "", *users]))
        self.stored.keep(plant, f"Delete {self.NOUN} {self.name_of(row)}")

    def move(self, row: ItemRow, step: int) -> Place:
        home, at = row.path[:-1], int(row.path[-1])
        items = list(part_at(self.plant, home))
        if not 0 <= at + step < len(items):
            return row.path
        items.insert(at + step, items.pop(at))
        self.stored.keep(with_part(self.plant, home, items), f"Move {self.NOUN} {self.name_of(row)}")
        return (*home, at + step)


def refuse_faults(plant: Plant, path: Place) -> None:
    for fault in faults(plant)[:1]:
        inside = fault.path[: len(path)] == path and len(fault.path) > len(path)
        key = "name" if fault.path[-1] == "name" else str(fault.path[len(path)]) if inside else ""
        raise FieldError(key, fault.message[:1].upper() + fault.message[1:])


def place_in_words(plant: Plant, path: Place) -> str:
    """The items on a path: `unit "cracker", regime "spirit"`."""
    words = []
    for depth, step in enumerate(path):
        if isinstance(step, int) and path[depth - 1] in _NOUNS:
            item = part_at(plant, path[: depth + 1])
            name = getattr(item, "name", None) or getattr(item, "of", "")
            words.append(f'{_NOUNS[str(path[depth - 1])]} "{name}"'.removesuffix(' ""'))
    return ", ".join(words)


def fault_in_words(plant: Plant, fault: Fault) -> str:
    return ": ".join(filter(None, (place_in_words(plant, fault.path), fault.message)))


def _editable(plant: Plant) -> Plant:
    """The plant with its covariance matrix as standard deviations and correlations, which the forms can edit."""
    if plant.uncertainty.covariance is None:
        return plant
    from kwsp.load_planning.covariance import as_correlations

    return plant.model_copy(update={"uncertainty": as_correlations(plant.uncertainty)})


def _without(plant: Plant, path: Place) -> Plant:
    return with_part(plant, path[:-1], [item for at, item in enumerate(part_at(plant, path[:-1])) if at != path[-1]])


def _renamed(held: Any, old: str, new: str) -> Any:
    if isinstance(held, dict):
        return {new if name == old else name: value for name, value in held.items()}
    return new if held == old else held
