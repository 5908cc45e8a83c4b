"""The sheets of a project and their columns. The columns of a model's fields derive from its declaration."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from kwsp.db.sheets.aliases import ALIASES, VAGUE_ALIASES
from kwsp.db.sheets.erp_aliases import ERP_ALIASES
from kwsp.model.declaration import FieldKind, declared_fields
from kwsp.model.fields import Document
from kwsp.model.project import ChangeoverTable, Cleaning, Group, Machine, Operation, Order, Project, Tank, Technology
from kwsp.model.resources import Material, Resource

# A sheet and a column that are written for the reader's sake and never read.
GUIDE, MEANING = "Guide", "meaning"
GUIDE_HEADINGS = ["sheet", "column", "required", MEANING]


def folded(heading: str) -> str:
    """Lower-case words without accents or punctuation, so that `Ilość:`, `ILOSC` and `ilość` are one heading."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading).casefold().replace("ł", "l").replace("#", " no")
    bare = "".join(sign for sign in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(sign))
    return " ".join(re.findall(r"[^\W_]+", bare))


def squeezed(heading: str) -> str:
    return folded(heading).replace(" ", "")


@dataclass(frozen=True)
class SheetColumn:
    """A column that a sheet may have. `field` is the model's name for it, and `title` the heading that we write."""

    field: str
    title: str
    kind: FieldKind
    meaning: str
    required: bool = False
    also: str = ""  # other headings, where those in ALIASES do not apply
    since: int = 1  # the version that brought it
    words: Callable[[str], Any] | None = None  # gives the value of a cell in words, or None

    @cached_property
    def spellings(self) -> dict[str, float]:
        """Each heading with its rank; the lowest wins."""
        vague = VAGUE_ALIASES.get(self.title, "") + (",name,nazwa" if self.field == "name" else "")
        exported = enumerate(ERP_ALIASES.get(self.title, "").split(","))
        ranked = [(3 + at / 1000, heading) for at, heading in exported]
        ranked += ((2, vague), (1, self.also or ALIASES.get(self.title, "")), (0, self.title))
        return {folded(each): rank for rank, headings in ranked for each in headings.split(",") if each}


@dataclass(frozen=True)
class SheetLayout:
    """A sheet's names and columns. With a `model`, it has a row for each of the project's records of that model."""

    name: str
    also: str
    columns: tuple[SheetColumn, ...]
    model: type[Document] | None = None
    since: int = 1  # the version that brought it
    lines: tuple[str, ...] = ()  # what an export calls the lines of a record, such as "Order Lines"

    @cached_property
    def names(self) -> set[str]:
        return {squeezed(name) for name in (self.name, *self.also.split(","))}

    @cached_property
    def headings(self) -> dict[str, list[tuple[SheetColumn, float]]]:
        """For each squeezed heading, the columns that it may stand for, with its rank for each."""
        found: dict[str, list[tuple[SheetColumn, float]]] = {}
        for column in self.columns:
            for spelling, rank in column.spellings.items():
                found.setdefault(spelling.replace(" ", ""), []).append((column, rank))
        return found

    def column(self, heading: str) -> SheetColumn | None:
        matches = self.headings.get(squeezed(heading))
        return min(matches, key=lambda match: match[1])[0] if matches else None


def _columns(model: type[Document], *first: str | SheetColumn) -> tuple[SheetColumn, ...]:
    """The columns in `first`, and then one for each other field that a cell can hold, in the model's order."""
    titles = {"changeover": "changeover table", "name": "name" if model is Project else model.__name__.lower()}
    derived = {
        name: SheetColumn(
            name,
            titles.get(name, name.replace("_", " ")),
            field.slot.kind,
            field.about.help,
            field.required,
            since=field.about.since,
        )
        for name, field in declared_fields(model).items()
        if field.slot and field.slot.kind
    }
    leading = {column.field: column for column in (derived[each] if isinstance(each, str) else each for each in first)}
    return (*leading.values(), *(column for name, column in derived.items() if name not in leading))


def _sheet(name: str, also: str, model: type[Document], *first: str | SheetColumn, since: int = 1) -> SheetLayout:
    return SheetLayout(name, also, _columns(model, *first), model, since)


def _owner(title: str, meaning: str) -> SheetColumn:
    """The column that names the record to which a row belongs."""
    return SheetColumn(title, title, FieldKind.NAME, meaning, required=True)


# fmt: off
PROJECT = SheetLayout("Project", "settings,projekt,ustawienia", (
    SheetColumn("setting", "setting", FieldKind.NAME, "What is set.", required=True),
    SheetColumn("value", "value", FieldKind.ANY, "Its value."),
))
SETTINGS = _sheet("Project", "", Project,
                  "kwsp", "name", "description", "time_unit", "start", "time_zone", "shifts", "holidays")
ORDERS = _sheet("Orders", "order,jobs,zlecenia,zamówienia,aufträge", Order)
GROUPS = _sheet("Groups", "machine groups,grupy,grupy maszyn,gniazda", Group)
MACHINES = _sheet("Machines", "maszyny,stanowiska,maschinen", Machine,
                  "name", _owner("group", "The group that it belongs to."), "shifts", "holidays")
DOWNTIME = SheetLayout("Downtime", "downtimes,przestoje,postoje", (
    _owner("machine", "The machine that stops."),
    SheetColumn("from", "from", FieldKind.INSTANT, "When it stops.", required=True, also="start,od,początek"),
    SheetColumn("to", "to", FieldKind.SPAN_END, "When it works again. A date alone is that day's end.",
                required=True, also="until,end,do,koniec"),
))
TANKS = _sheet("Tanks", "zbiorniki", Tank, _owner("group", "The group whose output it holds."), "name")
TECHNOLOGIES = _sheet("Technologies", "products,technologie,wyroby", Technology)
_TIME = SheetColumn("time", "time", FieldKind.WORK_TIME,
                    "Per item, as 90, 1.5, 1h30 or 2800/h. Empty if the sheet Machine times has it.")
OPERATIONS = _sheet("Operations", "routings,operacje,marszruty,arbeitspläne,arbeitsgänge", Operation,
                    _owner("technology", "The technology that it is a step of."),
                    "name", "group", _TIME, "time_per_lot", "after", "family")
MACHINE_TIMES = SheetLayout("Machine times", "czasy maszyn,czasy na maszynach", (
    _owner("technology", "The technology."),
    _owner("operation", "An operation that only some machines can do, or that they do at different speeds."),
    _owner("machine", "A machine that can do it."),
    replace(_TIME, meaning="The time per item on that machine."),
    SheetColumn("time_per_lot", "time per lot", FieldKind.WORK_TIME, "The fixed time per lot on that machine.",
                since=2),
))
CHANGEOVER_TABLES = SheetLayout("Changeover tables", "tabele przezbrojeń", (
    replace(_owner("table", "The table's name, by which groups and machines refer to it."), field="name"),
    *_columns(ChangeoverTable),
    *_columns(Cleaning),
))
CHANGEOVERS = SheetLayout("Changeovers", "changeover times,setups,przezbrojenia", (
    _owner("table", "The changeover table."),
    SheetColumn("from", "from", FieldKind.NAME, "The old family. Empty for a machine that has run nothing yet.",
                also="z,od"),
    SheetColumn("to", "to", FieldKind.NAME, "The new family.", required=True, also="na,do"),
    replace(_TIME, kind=FieldKind.DURATION, meaning="The changeover's time.", required=True, also="duration,czas"),
))
_FROM, _TO = DOWNTIME.columns[1:]
RESOURCES = _sheet("Resources", "people and tools,zasoby,ressourcen", Resource,
                   "name", "kind", "capacity", "skills", "shifts", "holidays", since=2)
ABSENCES = SheetLayout("Absences", "resource downtime,nieobecności", (
    _owner("resource", "The person, crew or tool that is away."),
    replace(_FROM, meaning="When the absence begins."),
    replace(_TO, meaning="When it ends. A date alone is that day's end."),
    SheetColumn("amount", "amount", FieldKind.AMOUNT, "How many are away. If empty, all."),
), since=2)
OVERTIME = SheetLayout("Overtime", "nadgodziny,überstunden", (
    SheetColumn("group", "group", FieldKind.NAME, "Name one group, machine or resource, or none for the whole plant."),
    SheetColumn("machine", "machine", FieldKind.NAME, "The machine that works."),
    SheetColumn("resource", "resource", FieldKind.NAME, "The person or crew that works."),
    replace(_FROM, meaning="When work begins, whatever the shifts and holidays say."),
    replace(_TO, meaning="When it ends. A date alone is that day's end."),
), since=2)
MATERIALS = _sheet("Materials", "materiały,surowce,materialien", Material, since=2)
DELIVERIES = SheetLayout("Deliveries", "dostawy,lieferungen", (
    _owner("material", "The material that arrives."),
    SheetColumn("time", "time", FieldKind.INSTANT, "When it can be used. A date alone is that day's beginning.",
                required=True, also="date,delivery date,when,data,data dostawy,termin"),
    SheetColumn("amount", "amount", FieldKind.AMOUNT, "How much arrives.", required=True),
), since=2)
TABLES = (
    PROJECT, ORDERS, GROUPS, MACHINES, DOWNTIME, TANKS, TECHNOLOGIES, OPERATIONS, MACHINE_TIMES, CHANGEOVER_TABLES,
    CHANGEOVERS, RESOURCES, ABSENCES, OVERTIME, MATERIALS, DELIVERIES,
)
# fmt: on
# The project's lists whose records take nothing from other sheets.
FLAT_LISTS = {"orders": ORDERS}


def table_called(name: str) -> SheetLayout | None:
    return next((table for table in TABLES if squeezed(name) in table.names), None)
