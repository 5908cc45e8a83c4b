"""The plant as the session stores it, and the base of the editors of its lists."""

from collections.abc import Iterator
from typing import Any, ClassVar

from kwsp.db.formats.plant_file import plant_document, plant_from_document
from kwsp.db.workspace.records import PLANT_KEY
from kwsp.errors import InputError
from kwsp.load_planning.plant import Plant
from kwsp.load_planning.validation import faults
from kwsp.model.declaration import references
from kwsp.model.faults import Fault, Place
from kwsp.model.places import entries_at, part_at, with_each
from kwsp.screens.editing.declared import DeclaredKind
from kwsp.screens.editing.kind import InUse, ItemRow, Values, refuse_first
from kwsp.screens.state.session import Session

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
        refuse_first(faults(plant), path)
        self.session.set_document(PLANT_KEY, plant_document(plant), label)


class PlantItemKind(DeclaredKind):
    """A kind of item that the plant lists, edited through the same tables and forms as a project's items.

    HOMES are the patterns of its lists. References by any of the nouns in KNOWN_AS follow a renamed item.
    """

    HOMES: ClassVar[tuple[str, ...]]
    KNOWN_AS: ClassVar[tuple[str, ...]] = ()

    def __init__(self, stored: StoredPlant) -> None:
        super().__init__(stored.session)
        self.stored = stored

    @property
    def plant(self) -> Plant:
        return self.stored.plant

    document = plant

    def keep(self, document: Plant, label: str) -> None:
        self.stored.keep(document, label)

    def homes(self) -> Iterator[Place]:
        return (path for pattern in self.HOMES for path, _ in entries_at(self.plant, pattern))

    def rows(self) -> list[ItemRow]:
        found = (entry for pattern in self.HOMES for entry in entries_at(self.plant, f"{pattern}.*"))
        return [ItemRow(path, item, part_at(self.plant, path[:-2])) for path, item in found]

    def home(self, values: Values) -> Place:
        return values["home"]

    def values(self, row: ItemRow) -> Values:
        return {**dict(row.item), "home": row.path[:-1]}

    def blank(self, near: ItemRow | None) -> Values:
        home = near.path[:-1] if near else next(self.homes(), None)
        if home is None:
            raise InputError(f"Add a {_NOUNS[self.HOMES[0].partition('.')[0]]} first.")
        return {**super().blank(near), "home": home}

    def owner_options(self) -> list[tuple[str, Place]]:
        return [(part_at(self.plant, home[:-1]).name, home) for home in self.homes()]

    def with_additions(self, plant: Plant, values: Values) -> Plant:
        """The plant with whatever else a new item brings, such as a node's stream."""
        return plant

    def without_leftovers(self, plant: Plant, row: ItemRow) -> Plant:
        """Clear away what meant something only beside a deleted item."""
        return plant

    def save(self, values: Values, row: ItemRow | None, after: ItemRow | None = None) -> Place:
        item, home = self.build(values), self.home(values)
        plant, path = self.placed(item, home, row, after)
        name = self.name_of(ItemRow(path, item, part_at(plant, home[:-1])))
        if row is None:
            plant = self.with_additions(plant, values)
        elif name != self.name_of(row):
            for pattern in (each for noun in self.KNOWN_AS for each in references(Plant, noun)):
                plant = with_each(plant, pattern, lambda held: name if held == self.name_of(row) else held)
        self.stored.keep(plant, f"{'Edit' if row else 'Add'} {self.NOUN} {name}", path)
        return path

    def delete(self, row: ItemRow) -> None:
        plant = self.without_leftovers(self.without(self.plant, row), row)
        if users := dict.fromkeys(f"  {place_in_words(plant, fault.path)}" for fault in faults(plant)):
            what = f'{self.NOUN.capitalize()} "{self.name_of(row)}"'
            raise InUse("\n".join([f"{what} cannot be deleted. It is needed by:", "", *users]))
        self.stored.keep(plant, f"Delete {self.NOUN} {self.name_of(row)}")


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
