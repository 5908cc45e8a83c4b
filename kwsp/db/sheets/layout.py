"""The sheets of a project and their columns, with the headings that people give them in English and Polish."""

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property

LAYOUT_VERSION = 1
# A sheet and a column that are written for the reader's sake and never read.
GUIDE, MEANING = "Guide", "meaning"


class FieldKind(IntEnum):
    NAME = auto()
    NAMES = auto()
    COUNT = auto()
    AMOUNT = auto()
    NUMBER = auto()
    FLAG = auto()
    DURATION = auto()
    BEGINNING = auto()  # a date alone is that day's beginning
    END = auto()  # a date alone is that day's end
    END_OF_DOWNTIME = auto()  # the same, and it may lie before the start
    START = auto()
    UNIT = auto()
    TRANSFER = auto()
    STORE = auto()
    SHIFTS = auto()
    HOLIDAYS = auto()
    ANY = auto()


INSTANTS = {FieldKind.BEGINNING, FieldKind.END, FieldKind.END_OF_DOWNTIME}


def folded(heading: str) -> str:
    """Lower-case words without accents or punctuation, so that `Ilość:`, `ILOSC` and `ilość` are one heading."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading).casefold().replace("ł", "l").replace("#", " no")
    bare = "".join(sign for sign in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(sign))
    return " ".join(re.findall(r"[^\W_]+", bare))


def squeezed(heading: str) -> str:
    return folded(heading).replace(" ", "")


@dataclass(frozen=True)
class SheetColumn:
    """`field` is the model's name for it. `vague` headings count only where no clearer one is there."""

    field: str
    title: str
    kind: FieldKind
    meaning: str
    also: str = ""
    vague: str = ""
    required: bool = False

    @cached_property
    def spellings(self) -> dict[str, int]:
        """Each heading with its rank; the lowest wins."""
        ranked = ((2, self.vague), (1, self.also), (0, self.title))
        return {folded(each): rank for rank, headings in ranked for each in headings.split(",") if each}


@dataclass(frozen=True)
class SheetLayout:
    name: str
    also: str
    columns: tuple[SheetColumn, ...]

    @cached_property
    def names(self) -> set[str]:
        return {squeezed(name) for name in (self.name, *self.also.split(","))}

    @cached_property
    def headings(self) -> dict[str, tuple[SheetColumn, int]]:
        return {
            spelling.replace(" ", ""): (column, rank)
            for column in self.columns
            for spelling, rank in column.spellings.items()
        }

    def column(self, heading: str) -> SheetColumn | None:
        return self.headings[squeezed(heading)][0] if squeezed(heading) in self.headings else None


_ALSO = {
    "group": "machine group,work centre,work center,grupa,grupa maszyn,gniazdo",
    "machine": "maszyna,stanowisko",
    "technology": "routing,route,recipe,technologia,marszruta,receptura",
    "operation": "step,operacja",
    "table": "changeover table,tabela,tabela przezbrojeń",
}
_PRODUCT = "product,item,part,article,produkt,wyrób,indeks,artykuł,towar,detal"


def _own_name(title: str, meaning: str) -> SheetColumn:
    return SheetColumn("name", title, FieldKind.NAME, meaning, _ALSO[title], "name,nazwa", required=True)


def _owner(title: str, meaning: str) -> SheetColumn:
    return SheetColumn(title, title, FieldKind.NAME, meaning, _ALSO[title], required=True)


# ruff: noqa: E501
# fmt: off
_CHANGEOVER = SheetColumn("changeover", "changeover table", FieldKind.NAME, "The name of the changeover table that applies.",
                     "changeover,setup table,przezbrojenie,przezbrojenia,tabela przezbrojeń")
_SHIFTS = SheetColumn("shifts", "shifts", FieldKind.SHIFTS,
                 "Such as Mon-Fri 06:00-14:00; Sat 06:00-12:00. A machine's win over its group's and the plant's.",
                 "shift,zmiany,zmiana")
_HOLIDAYS = SheetColumn("holidays", "holidays", FieldKind.HOLIDAYS, "Days off, such as 2027-05-03; 2027-12-24..2027-12-31.",
                   "days off,święta,dni wolne")
_TIME_ALSO = "duration,processing time,time per item,czas,czas trwania,czas jednostkowy,tj"

PROJECT = SheetLayout("Project", "settings,projekt,ustawienia", (
    SheetColumn("setting", "setting", FieldKind.NAME, "What is set.", "key,field,ustawienie,parametr", required=True),
    SheetColumn("value", "value", FieldKind.ANY, "Its value.", "wartość"),
))
SETTINGS = SheetLayout("Project", "", (
    SheetColumn("kwsp", "kwsp", FieldKind.COUNT, "The version of this layout. Leave it as it is."),
    SheetColumn("name", "name", FieldKind.NAME, "The project's name.", "nazwa"),
    SheetColumn("description", "description", FieldKind.NAME, "Any notes.", "opis"),
    SheetColumn("time_unit", "time unit", FieldKind.UNIT, "s, min, h or d. All times are whole numbers of it.",
           "unit,jednostka czasu,jednostka"),
    SheetColumn("start", "start", FieldKind.START, "When the schedule begins. Without it, times are plain numbers.",
           "start date,początek,data rozpoczęcia"),
    SheetColumn("time_zone", "time zone", FieldKind.NAME, "Such as Europe/Warsaw, to follow daylight saving.", "strefa czasowa"),
    _SHIFTS,
    _HOLIDAYS,
    SheetColumn("objective", "objective", FieldKind.NAME, "A measure such as makespan or tardiness, or a weighted sum.",
           "cel,kryterium"),
    SheetColumn("horizon", "horizon", FieldKind.END, "Until when throughput is counted.", "horyzont"),
))
ORDERS = SheetLayout("Orders", "order,jobs,zlecenia,zamówienia", (
    SheetColumn("name", "order", FieldKind.NAME, "The order's number or name.",
           "order no,order nr,order number,order id,order name,work order,job,job no,job id,job number,zlecenie,"
           "nr zlecenia,numer zlecenia,zlecenie nr,nr zlec,zamówienie,nr zamówienia,numer zamówienia",
           "name,id,no,number,nazwa,nr,numer", required=True),
    SheetColumn("technology", "technology", FieldKind.NAME, "What is made: a technology's name.", _ALSO["technology"], _PRODUCT,
           required=True),
    SheetColumn("quantity", "quantity", FieldKind.COUNT, "How many items.", "qty,ilość,liczba sztuk,ilość sztuk",
           "amount,count,items,pieces,pcs,liczba,sztuki,szt"),
    SheetColumn("release", "release", FieldKind.BEGINNING, "The earliest start. A date alone is that day's beginning.",
           "release date,release time,released,earliest start,available from,data zwolnienia,zwolnienie,dostępne od,"
           "najwcześniejszy start,termin dostępności", "start,start date,data rozpoczęcia,początek"),
    SheetColumn("due", "due", FieldKind.END, "The due date. A date alone is that day's end.",
           "due date,due time,deadline,termin,termin realizacji,termin wykonania,data realizacji",
           "delivery date,termin dostawy,data dostawy"),
    SheetColumn("weight", "weight", FieldKind.AMOUNT, "The loss per unit of delay; 1 if empty.", "waga", "penalty,kara"),
    SheetColumn("priority", "priority", FieldKind.NUMBER, "A bonus in the priority rules; higher goes first.", "prio,priorytet"),
))
GROUPS = SheetLayout("Groups", "machine groups,grupy,grupy maszyn,gniazda", (
    _own_name("group", "Machines that share one queue."),
    SheetColumn("store", "store", FieldKind.STORE, "Where output waits: unlimited, none, or tanks (see the sheet Tanks).",
           "buffer,magazyn,bufor"),
    _CHANGEOVER,
    SheetColumn("changeover_needs_lot", "changeover needs lot", FieldKind.FLAG,
           "yes if a changeover cannot be done before the lot is ready.", "przezbrojenie wymaga partii"),
    _SHIFTS,
    _HOLIDAYS,
))
MACHINES = SheetLayout("Machines", "maszyny,stanowiska", (
    _own_name("machine", "The machine's name."),
    _owner("group", "The group that it belongs to."),
    _SHIFTS,
    _HOLIDAYS,
    SheetColumn("available_from", "available from", FieldKind.BEGINNING, "It does no work before this.", "dostępna od"),
    SheetColumn("available_until", "available until", FieldKind.END, "It does no work after this.", "dostępna do"),
    SheetColumn("initial_family", "initial family", FieldKind.NAME, "The family that it ran last.", "rodzina początkowa"),
    SheetColumn("idle_cost", "idle cost", FieldKind.AMOUNT, "The loss per unit of idle time.", "koszt przestoju"),
    _CHANGEOVER,
))
DOWNTIME = SheetLayout("Downtime", "downtimes,przestoje,postoje", (
    _owner("machine", "The machine that stops."),
    SheetColumn("from", "from", FieldKind.BEGINNING, "When it stops.", "start,od,początek", required=True),
    SheetColumn("to", "to", FieldKind.END_OF_DOWNTIME, "When it works again. A date alone is that day's end.",
           "until,end,do,koniec", required=True),
))
TANKS = SheetLayout("Tanks", "zbiorniki", (
    _owner("group", "The group whose output it holds."),
    SheetColumn("name", "tank", FieldKind.NAME, "Its name, if it has one.", "zbiornik", "name,nazwa"),
    SheetColumn("capacity", "capacity", FieldKind.AMOUNT, "Its room.", "pojemność", required=True),
    SheetColumn("one_family", "one family", FieldKind.FLAG, "yes if families must not mix in it.", "jedna rodzina"),
    SheetColumn("feeds", "feeds", FieldKind.NAME, "The only machine that it supplies.", "zasila"),
))
TECHNOLOGIES = SheetLayout("Technologies", "products,technologie,wyroby", (
    SheetColumn("name", "technology", FieldKind.NAME, "A product and the way it is made.", _ALSO["technology"],
           f"name,nazwa,{_PRODUCT}", required=True),
    SheetColumn("min_lot", "min lot", FieldKind.COUNT, "The smallest lot.", "minimum lot,min partia,minimalna partia"),
    SheetColumn("max_lot", "max lot", FieldKind.COUNT, "The largest lot.", "maximum lot,maks partia,maksymalna partia"),
    SheetColumn("transfer", "transfer", FieldKind.TRANSFER, "lot, or how many items move on together.", "partia transportowa"),
    SheetColumn("colour", "colour", FieldKind.COUNT, "For cleaning rules: 1 is the lightest.", "color,kolor,barwa"),
    SheetColumn("grade", "grade", FieldKind.COUNT, "For cleaning rules: the grade's number.", "gatunek"),
))
OPERATIONS = SheetLayout("Operations", "routings,operacje,marszruty", (
    SheetColumn("technology", "technology", FieldKind.NAME, "The technology that it is a step of.", _ALSO["technology"], _PRODUCT,
           required=True),
    _own_name("operation", "The operation's name."),
    _owner("group", "The group of machines that does it."),
    SheetColumn("time", "time", FieldKind.DURATION, "Per item, as 90, 1h30 or 1:30. Empty if the sheet Machine times has it.",
           _TIME_ALSO),
    SheetColumn("time_per_lot", "time per lot", FieldKind.DURATION, "A fixed time, added once for each lot.",
           "czas na partię,tpz"),
    SheetColumn("after", "after", FieldKind.NAMES, "Its predecessors, as a; b, or none. If empty, the operation above it.",
           "predecessors,po,poprzedniki"),
    SheetColumn("family", "family", FieldKind.NAME, "Its key in changeover tables. If empty, the technology's name.", "rodzina"),
    SheetColumn("volume", "volume", FieldKind.AMOUNT, "Tank room per item of output; 1 if empty.", "objętość"),
    SheetColumn("pausable", "pausable", FieldKind.FLAG, "no if it cannot be interrupted by downtime.", "przerywalna"),
))
MACHINE_TIMES = SheetLayout("Machine times", "czasy maszyn,czasy na maszynach", (
    _owner("technology", "The technology."),
    _owner("operation", "An operation that only some machines can do, or that they do at different speeds."),
    _owner("machine", "A machine that can do it."),
    SheetColumn("time", "time", FieldKind.DURATION, "The time per item on that machine.", _TIME_ALSO, required=True),
))
CHANGEOVER_TABLES = SheetLayout("Changeover tables", "tabele przezbrojeń", (
    _own_name("table", "The table's name, by which groups and machines refer to it."),
    SheetColumn("default", "default", FieldKind.DURATION, "The time between two families that are not listed.", "domyślnie"),
    SheetColumn("other_grade", "other grade", FieldKind.DURATION, "Cleaning rule: the time to another grade.", "inny gatunek"),
    SheetColumn("darker", "darker", FieldKind.DURATION, "Cleaning rule: the time to a darker colour.", "ciemniejszy"),
    SheetColumn("lighter", "lighter", FieldKind.DURATION, "Cleaning rule: the time to a lighter colour.", "jaśniejszy"),
))
CHANGEOVERS = SheetLayout("Changeovers", "changeover times,setups,przezbrojenia", (
    _owner("table", "The changeover table."),
    SheetColumn("from", "from", FieldKind.NAME, "The old family. Empty for a machine that has run nothing yet.", "z,od"),
    SheetColumn("to", "to", FieldKind.NAME, "The new family.", "na,do", required=True),
    SheetColumn("time", "time", FieldKind.DURATION, "The changeover's time.", "duration,czas", required=True),
))
TABLES = (
    PROJECT, ORDERS, GROUPS, MACHINES, DOWNTIME, TANKS, TECHNOLOGIES, OPERATIONS, MACHINE_TIMES, CHANGEOVER_TABLES,
    CHANGEOVERS,
)
# fmt: on


def table_called(name: str) -> SheetLayout | None:
    return next((table for table in TABLES if squeezed(name) in table.names), None)
