"""The project: a plant, its technologies and its orders. Each field is declared here, once (see declaration.py)."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from kwsp.model.declaration import BASIC, About, Defines, FieldKind, RefersTo
from kwsp.model.fields import (
    Amount,
    Beginning,
    Count,
    Document,
    Duration,
    End,
    Long,
    Name,
    NotBoolean,
    Number,
    TimeSpan,
)
from kwsp.model.limits import MAX_NUMBER
from kwsp.model.objective import ObjectiveText
from kwsp.model.resources import Material, Needs, Resource
from kwsp.model.technology import CHANGEOVER_USES, USES, FamilyName, Operation, Technology
from kwsp.model.time.fields import SHIFTS, Holidays, Overtime, Shifts
from kwsp.model.time.shifts import Start, ZoneName

MachineName = Annotated[Name, RefersTo("machine")]
TableName = Annotated[Name, RefersTo("changeover table")]
FamilyKey = Annotated[str, RefersTo("family")]

_CHANGEOVER = About(
    "changeovers",
    "The name of the table that applies: one of those under Changeovers.",
    "Changeover table",
    "Changeover",
)
_LOAD_CAPACITY = About(
    "ovens",
    "For an oven: how much fits into one load, in the unit of the operations' sizes.",
    short="Load",
    empty="one lot at a time",
    since=2,
)
LoadCapacity = Annotated[float, Field(gt=0, le=MAX_NUMBER), NotBoolean, FieldKind.AMOUNT]


class Machine(Document):
    """A machine, which works on one lot at a time or, if it is an oven, on one load."""

    name: Annotated[Name, Defines("machine"), About(BASIC, "The machine's name.")]
    available_from: Annotated[Beginning, About(BASIC, "It does no work before this.", short="From")] = 0
    available_until: Annotated[End | None, About("closing_machines", "It does no work after this.", short="Until")] = (
        None
    )
    downtime: Annotated[list[TimeSpan], Long, About("calendars")] = []
    initial_family: Annotated[FamilyName | None, About("changeovers", "The family that it ran last.", "Ran last")] = (
        None
    )
    idle_cost: Annotated[Amount, About(BASIC, "The loss per unit of idle time.")] = 0
    changeover: Annotated[TableName | None, replace(_CHANGEOVER, empty="that of the group")] = None
    shifts: Annotated[Shifts, replace(SHIFTS, empty="those of the group")] = []
    holidays: Holidays = []
    overtime: Overtime = []
    load_capacity: Annotated[LoadCapacity | None, replace(_LOAD_CAPACITY, empty="that of the group")] = None


class Tank(Document):
    """A part of a group's store, with limited room."""

    capacity: Annotated[Amount, About("limited_stores", "Its room, in the unit of the operations' volumes.")]
    name: Annotated[Name | None, About(BASIC, "Its name, if it has one.", empty="the group's, with a number")] = None
    one_family: Annotated[bool, About("limited_stores", "yes if families must not mix in it.")] = False
    feeds: Annotated[
        MachineName | None,
        About("limited_stores", "The only machine that it supplies.", "Feeds only", "Feeds", "any machine"),
    ] = None


def _machine_from_name(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _tank_from_capacity(value: Any) -> Any:
    return {"capacity": value} if isinstance(value, int | float | str) else value


def _overridden(inherited: dict[str, float], own: dict[str, float]) -> dict[str, float]:
    return {need: amount for need, amount in (inherited | own).items() if amount} if inherited or own else {}


class Group(Document):
    """Machines that share one queue and one store for their output."""

    name: Annotated[Name, Defines("group"), About(BASIC, "Machines that do the same work and share one queue.")]
    machines: Annotated[list[Annotated[Machine, BeforeValidator(_machine_from_name)]], About(BASIC)]
    store: Annotated[
        Literal["unlimited", "none"] | list[Annotated[Tank, BeforeValidator(_tank_from_capacity)]],
        FieldKind.STORE,
        About("limited_stores", "Where output waits for its next operation: unlimited, none, or tanks (see Tanks)."),
    ] = "unlimited"
    changeover: Annotated[TableName | None, replace(_CHANGEOVER, empty="none")] = None
    changeover_needs_lot: Annotated[
        bool,
        About("attached_changeovers", "yes if a changeover cannot be done before the lot is ready.", "Waits for lot"),
    ] = False
    shifts: Annotated[Shifts, replace(SHIFTS, empty="those of the plant")] = []
    holidays: Holidays = []
    overtime: Overtime = []
    uses: Annotated[Needs, USES] = {}
    changeover_uses: Annotated[Needs, CHANGEOVER_USES] = {}
    load_capacity: Annotated[LoadCapacity | None, _LOAD_CAPACITY] = None

    def machines_for(self, operation: Operation) -> list[Machine]:
        """The machines that can do one of the group's operations."""
        return [each for each in self.machines if operation.time_on(each.name) is not None]

    def needs(self, operation: Operation) -> dict[str, float]:
        """The amounts, by resource or skill, that a run of one of the group's operations uses."""
        return _overridden(self.uses, operation.uses)

    def changeover_needs(self, operation: Operation) -> dict[str, float]:
        """The amounts, by resource or skill, that a changeover to one of the group's operations uses."""
        return _overridden(self.changeover_uses, operation.changeover_uses)

    def load_capacity_of(self, machine: Machine) -> float | None:
        """None unless the machine is an oven."""
        return machine.load_capacity or self.load_capacity

    def named_tanks(self) -> list[tuple[str, Tank]]:
        tanks = self.store if isinstance(self.store, list) else []
        return [(tank.name or f"{self.name}/{number}", tank) for number, tank in enumerate(tanks, 1)]


class Cleaning(Document):
    """Three rules that stand for a full table between technologies that have a colour."""

    other_grade: Annotated[
        Duration, About("changeovers", "Cleaning rule: the time to another grade.", "Same colour, other grade")
    ] = 0
    darker: Annotated[
        Duration, About("changeovers", "Cleaning rule: the time to a darker colour.", "To a darker colour")
    ] = 0
    lighter: Annotated[
        Duration, About("changeovers", "Cleaning rule: the time to a lighter colour.", "To a lighter colour")
    ] = 0


class ChangeoverTable(Document):
    """The changeover times between families. `initial` is for a machine that has run nothing yet."""

    default: Annotated[Duration, About("changeovers", "The time between two families that are not listed.")] = 0
    times: Annotated[dict[FamilyKey, dict[FamilyKey, Duration]], Long, About("changeovers")] = {}
    initial: Annotated[dict[FamilyKey, Duration], About("changeovers")] = {}
    cleaning: Annotated[Cleaning | None, About("changeovers")] = None


class Order(Document):
    """A quantity of one product that is to be made."""

    name: Annotated[Name, Defines("order"), About(BASIC, "The order's number or name.")]
    technology: Annotated[Name, RefersTo("technology"), About(BASIC, "What is made: a technology's name.")]
    quantity: Annotated[Count, About(BASIC, "How many items.")] = 1
    release: Annotated[Beginning, About(BASIC, "The earliest start. A date alone is that day's beginning.")] = 0
    due: Annotated[End | None, About(BASIC, "The due date. A date alone is that day's end.", empty="none")] = None
    weight: Annotated[Amount, About(BASIC, "The loss per unit of delay; 1 by default.")] = 1
    priority: Annotated[Number, About(BASIC, "A bonus in the priority rules; higher goes first.")] = 0
    after: Annotated[
        list[Annotated[Name, RefersTo("order")]],
        About(
            "linked_orders",
            "The orders that must be complete before this one starts, as Z-1; Z-2.",
            "After orders",
            "After",
            since=2,
        ),
    ] = Field(default_factory=list)
    customer: Annotated[str, FieldKind.TEXT, About(BASIC, "Who it is for.", since=2)] = ""
    note: Annotated[str, FieldKind.TEXT, About(BASIC, "Any text, which is shown, searched and exported.", since=2)] = ""


class Project(Document):
    """A scheduling problem: the plant, its technologies, its orders and the objective."""

    # The version belongs to a file, and writers work it out (see version.py). Here it is always 1, so that
    # projects are equal if their contents are.
    kwsp: Annotated[
        Literal[1, 2],
        AfterValidator(lambda _: 1),
        FieldKind.COUNT,
        About(BASIC, "The version of this layout. Leave it as it is."),
    ] = 1
    name: Annotated[str, About(BASIC, "The project's name.")] = ""
    description: Annotated[str, About(BASIC, "Any notes.")] = ""
    time_unit: Annotated[
        Literal["s", "min", "h", "d"],
        FieldKind.UNIT,
        About(BASIC, "s, min, h or d. Instants are whole numbers of it."),
    ] = "min"
    objective: Annotated[ObjectiveText, About(BASIC, "A measure such as makespan or tardiness, or a weighted sum.")] = (
        "makespan"
    )
    horizon: Annotated[End | None, About(BASIC, "Until when throughput is counted.")] = None
    start: Annotated[
        Start | None,
        FieldKind.START,
        About(
            BASIC,
            "When the schedule begins, such as 2027-03-01 06:00. Without it, times are plain numbers.",
            empty="no dates: times count from 0",
        ),
    ] = None
    time_zone: Annotated[ZoneName | None, About(BASIC, "Such as Europe/Warsaw, to follow daylight saving.")] = None
    shifts: Annotated[Shifts, replace(SHIFTS, empty="round the clock")] = []
    holidays: Holidays = []
    groups: Annotated[list[Group], Long, About(BASIC)] = []
    changeovers: Annotated[
        dict[Annotated[str, Defines("changeover table")], ChangeoverTable], About("changeovers")
    ] = {}
    technologies: Annotated[list[Technology], Long, About(BASIC)] = []
    orders: Annotated[list[Order], Long, About(BASIC)] = []
    overtime: Overtime = []
    resources: Annotated[list[Resource], Long, About("resources", since=2)] = []
    materials: Annotated[list[Material], Long, About("materials", since=2)] = []


def machine_names(project: Project) -> list[str]:
    return [machine.name for group in project.groups for machine in group.machines]
