"""The schedule, the one result that every method gives."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import ConfigDict

from kwsp.model.declaration import FieldKind, RefersTo
from kwsp.model.fields import Document, Instant, Long, Transfer

_Instant = Annotated[int, FieldKind.INSTANT]
_ResourceName = Annotated[str, RefersTo("resource")]

WAIT_REASONS = {
    "machine": "a free machine",
    "changeover": "the changeover",
    "downtime": "the machine's working time",
    "deadlock": "a start that could not deadlock the plant",
    "plan": "its place in the plan",
    "hold": "the end of its hold",
    "resource": "a person or a tool",
    "material": "a material",
    "wait": "the end of its shortest wait",
    "load": "the oven's load",
    "order": "an earlier order",
    "ahead": "a start from which it could pass its next operations in time",
}


@dataclass(slots=True)
class Run:
    """One part of a lot in one operation. A plain dataclass, because schedules hold up to millions."""

    order: Annotated[str, RefersTo("order")]
    lot: int
    part: int
    items: int
    operation: str
    machine: Annotated[str, RefersTo("machine")]
    changeover_start: _Instant
    start: _Instant
    end: _Instant
    leave: _Instant
    tanks: dict[Annotated[str, RefersTo("tank")], int] | None = None
    ready: _Instant | None = None  # when its lot was released and its inputs were there
    waited_for: str | None = None  # a key of WAIT_REASONS, where it did not start when ready
    pauses: list[tuple[_Instant, _Instant]] | None = None  # spans in which it stands for want of labour
    served_by: dict[_ResourceName, _ResourceName] | None = None  # for each skill that it needs, the resource
    actual: bool = False  # a report from the floor, whose times need not agree with the project's


class Schedule(Document):
    """The runs of all orders, with their measures.

    Runs that start at one instant on one machine are listed in the order in which they happen.
    """

    # Schedules may come from other programs, which add fields of their own.
    model_config = ConfigDict(extra="ignore")

    kwsp_schedule: Literal[1] = 1
    objective: str = "makespan"
    measures: dict[str, int | float] = {}
    transfer: Transfer | None = None
    lower_bound: int | float | None = None
    optimal: bool | None = None
    evaluations: int | None = None
    now: Instant | None = None  # in a plan: what starts before this has happened
    runs: Annotated[list[Run], Long]
