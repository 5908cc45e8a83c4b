"""The project: a plant, its technologies and its orders."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from kwsp.model.fields import Amount, Count, Document, Long, Name, Number, Time, Transfer
from kwsp.model.objective import ObjectiveText
from kwsp.model.time.shifts import HolidayText, ShiftText, Start, ZoneName


class Machine(Document):
    name: Name
    available_from: Time = 0
    available_until: Time | None = None
    downtime: Annotated[list[tuple[Time, Time]], Long] = []
    initial_family: Name | None = None
    idle_cost: Amount = 0
    changeover: Name | None = None
    shifts: list[ShiftText] = []
    holidays: list[HolidayText] = []


class Tank(Document):
    capacity: Amount
    name: Name | None = None
    one_family: bool = False
    feeds: Name | None = None


def _machine_from_name(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def _tank_from_capacity(value: Any) -> Any:
    return {"capacity": value} if isinstance(value, int | float | str) else value


class Group(Document):
    """Machines that share one queue and one store for their output."""

    name: Name
    machines: list[Annotated[Machine, BeforeValidator(_machine_from_name)]]
    store: Literal["unlimited", "none"] | list[Annotated[Tank, BeforeValidator(_tank_from_capacity)]] = "unlimited"
    changeover: Name | None = None
    changeover_needs_lot: bool = False
    shifts: list[ShiftText] = []
    holidays: list[HolidayText] = []

    def machines_for(self, operation: "Operation") -> list[Machine]:
        """Those that can do one of the group's operations."""
        return [each for each in self.machines if isinstance(operation.time, int) or each.name in operation.time]

    def named_tanks(self) -> list[tuple[str, Tank]]:
        tanks = self.store if isinstance(self.store, list) else []
        return [(tank.name or f"{self.name}/{number}", tank) for number, tank in enumerate(tanks, 1)]


class Cleaning(Document):
    """Three rules that stand for a full table between technologies that have a colour."""

    other_grade: Time = 0
    darker: Time = 0
    lighter: Time = 0


class ChangeoverTable(Document):
    default: Time = 0
    times: Annotated[dict[str, dict[str, Time]], Long] = {}
    initial: dict[str, Time] = {}
    cleaning: Cleaning | None = None


class Operation(Document):
    name: Name
    group: Name
    time: Time | dict[str, Time]
    time_per_lot: Time = 0
    volume: Amount = 1
    pausable: bool = True
    after: list[Name] | None = None
    family: Name | None = None


class Technology(Document):
    name: Name
    operations: Annotated[list[Operation], Long]
    min_lot: Count = 1
    max_lot: Count | None = None
    transfer: Transfer = "lot"
    colour: Count | None = None
    grade: Count | None = None

    def predecessors(self) -> dict[str, list[str]]:
        """Each operation's predecessors; by default, the operation listed above it."""
        found: dict[str, list[str]] = {}
        above: list[str] = []
        for operation in self.operations:
            found[operation.name] = above if operation.after is None else operation.after
            above = [operation.name]
        return found

    def family_of(self, operation: Operation) -> str:
        return operation.family or self.name


class Order(Document):
    name: Name
    technology: Name
    quantity: Count = 1
    release: Time = 0
    due: Time | None = None
    weight: Amount = 1
    priority: Number = 0


class Project(Document):
    kwsp: Literal[1] = 1
    name: str = ""
    description: str = ""
    time_unit: Literal["s", "min", "h", "d"] = "min"
    objective: ObjectiveText = "makespan"
    horizon: Time | None = None
    start: Start | None = None
    time_zone: ZoneName | None = None
    shifts: list[ShiftText] = []
    holidays: list[HolidayText] = []
    groups: Annotated[list[Group], Long] = []
    changeovers: dict[str, ChangeoverTable] = {}
    technologies: Annotated[list[Technology], Long] = []
    orders: Annotated[list[Order], Long] = []
