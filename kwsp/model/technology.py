"""A technology and its operations: how a product is made. Each field is declared here, once (see declaration.py)."""

from typing import Annotated, Any

from pydantic import AfterValidator

from kwsp.model.declaration import BASIC, About, Defines, FieldKind, RefersTo
from kwsp.model.fields import (
    Amount,
    Count,
    Document,
    Duration,
    Long,
    Name,
    Transfer,
    WorkTime,
)
from kwsp.model.resources import MaterialAmounts, Needs

GroupName = Annotated[Name, RefersTo("group")]
FamilyName = Annotated[Name, RefersTo("family")]
TimeByMachine = dict[Annotated[str, RefersTo("machine")], WorkTime]

USES = About(
    "resources",
    "The people and tools that a run needs, by name or skill, as operators: 0.5; mould 7: 1. "
    "An operation's entries override its group's, and 0 removes one.",
    since=2,
)
CHANGEOVER_USES = About(
    "resources", "The people that a changeover needs, by name or skill, as setting: 1.", short="Setup uses", since=2
)


class _NoAmounts(dict[str, float]):
    """The empty map that all operations share. Pydantic copies a default for each record unless it has a hash."""

    def __hash__(self) -> int:  # type: ignore[override]
        return 0

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("An operation is frozen. Make a new one with model_copy.")

    __setitem__ = __ior__ = setdefault = update = _refuse


_NO_AMOUNTS = _NoAmounts()


class Operation(Document):
    """A step of a technology, which one machine of a group does."""

    name: Annotated[Name, About(BASIC, "The operation's name.")]
    group: Annotated[GroupName, About(BASIC, "The group of machines that does it.")]
    time: Annotated[WorkTime | TimeByMachine, About(BASIC, label="Time per item")]
    time_per_lot: Annotated[
        WorkTime | TimeByMachine,
        AfterValidator(lambda time: time or 0),
        About(BASIC, "A fixed time, added once for each lot.", short="Per lot"),
    ] = 0
    volume: Annotated[Amount, About("limited_stores", "Tank room per item of output; 1 by default.")] = 1
    pausable: Annotated[bool, About("calendars", "no if it cannot be interrupted by downtime.")] = True
    after: Annotated[
        list[Name] | None, About("routes", "Its predecessors, as a; b, or none. If empty, the operation above it.")
    ] = None
    family: Annotated[
        FamilyName | None,
        About(
            "changeovers",
            "Its key in changeover tables. If empty, the technology's name.",
            empty="the technology's name",
        ),
    ] = None
    uses: Annotated[Needs, USES] = _NO_AMOUNTS
    changeover_uses: Annotated[Needs, CHANGEOVER_USES] = _NO_AMOUNTS
    min_wait: Annotated[
        Duration,
        About(
            "min_waits",
            "The least time from its end to the next operation: cooling or transport.",
            "Shortest wait",
            "Min wait",
            since=2,
        ),
    ] = 0
    max_wait: Annotated[
        Duration | None,
        About(
            "max_waits",
            "The most time from its end to the next operation: shelf life. 0 means no wait at all.",
            "Longest wait",
            "Max wait",
            "no limit",
            since=2,
        ),
    ] = None
    size: Annotated[
        Amount,
        About(
            "ovens", "The room that an item takes in an oven's load; 1 by default.", "Size in a load", "Size", since=2
        ),
    ] = 1
    consumes: Annotated[
        MaterialAmounts, About("materials", "Materials per item, taken at a run's start, as granulate: 0.04.", since=2)
    ] = _NO_AMOUNTS
    produces: Annotated[
        MaterialAmounts, About("materials", "Materials per item, added at a run's end, as lids: 1.", since=2)
    ] = _NO_AMOUNTS

    def time_on(self, machine: str) -> float | None:
        """The time per item on a machine of its group, or None if that machine cannot do it."""
        return self.time.get(machine) if isinstance(self.time, dict) else self.time

    def time_per_lot_on(self, machine: str) -> float:
        return self.time_per_lot.get(machine, 0) if isinstance(self.time_per_lot, dict) else self.time_per_lot

    @property
    def has_whole_times(self) -> bool:
        """Whether its times are whole numbers, with one time per lot for all machines."""
        total = sum(self.time.values()) if isinstance(self.time, dict) else self.time
        return type(total) is int and type(self.time_per_lot) is int


class Technology(Document):
    """A product and the way it is made: its operations and its lot sizes."""

    name: Annotated[Name, Defines("technology"), About(BASIC, "A product and the way it is made.")]
    operations: Annotated[list[Operation], Long, About("routes")]
    min_lot: Annotated[
        Count, About(BASIC, "The smallest lot. One remainder of an order may be smaller.", "Smallest lot", "Min lot")
    ] = 1
    max_lot: Annotated[Count | None, About(BASIC, "The largest lot.", "Largest lot", "Max lot", "no limit")] = None
    transfer: Annotated[
        Transfer,
        FieldKind.TRANSFER,
        About("transfer_in_parts", "How many items move on together; if empty, the whole lot.", empty="whole lots"),
    ] = "lot"
    colour: Annotated[Count | None, About("changeovers", "For cleaning rules: 1 is the lightest.")] = None
    grade: Annotated[Count | None, About("changeovers", "For cleaning rules: the grade's number.")] = None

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
