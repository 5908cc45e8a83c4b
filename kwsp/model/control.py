"""The control algorithm: a priority function per group, a lot-size and a lot-timing procedure."""

from typing import Annotated, Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from kwsp.model.declaration import RefersTo
from kwsp.model.fields import Amount, Count, Document, Name, Number, Time, Transfer
from kwsp.model.technology import GroupName


class Priority(Document):
    """A priority function.

    `rule` is a preset, `H1`…`H6` with `weights`, `formula` with its text, or a plug-in's name.
    """

    rule: Name = "fifo"
    weights: dict[str, Number] = {}
    formula: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _formula_implies_its_rule(cls, fields: Any) -> Any:
        return {"rule": "formula", **fields} if isinstance(fields, dict) and fields.get("formula") else fields

    @model_serializer(mode="wrap")
    def _formula_never_goes_without_a_rule(self, write: SerializerFunctionWrapHandler) -> Any:
        return {"rule": self.rule, **write(self)} if self.formula else write(self)


class LotSize(Document):
    """A lot-size procedure and its parameters.

    `procedure` is `wielkosc-1`…`wielkosc-3` or a plug-in's name. No maximum means as large as allowed.
    """

    procedure: Name = "wielkosc-1"
    unit: Literal["items", "volume"] = "items"
    minimum: Amount | None = None
    desired: Amount | None = None
    maximum: Amount | None = None
    w11: Number = 0
    w12: Number = 0
    w13: Number = 0
    w14: Number = 0
    w15: Number = 0


class LotTiming(Document):
    """A lot-timing procedure and its parameters.

    `procedure` is `czas-1`…`czas-4` or a plug-in's name. The limits are MINCZ, POZCZ and MAXCZ.
    """

    procedure: Name = "czas-1"
    minimum: Time = 0
    desired: Time | None = None
    maximum: Time | None = None
    w21: Number = 0
    w22: Number = 0
    w23: Number = 0
    w24: Number = 0
    w25: Number = 0


class Campaigns(Document):
    """Campaign control. The machines of `group` pull campaigns: c1…c5 choose the order, c6…c8 the number of batches."""

    group: GroupName
    ahead: Count = 2
    c1: Number = 0
    c2: Number = 0
    c3: Number = 0
    c4: Number = 0
    c5: Number = 0
    c6: Number = 0
    c7: Number = 1
    c8: Number = 0


class LoadRule(Document):
    """When an oven starts part-full: once `minimum_fill` of it would be taken, or a lot has waited `longest_wait`.

    It never waits if no more of the family is to come.
    """

    minimum_fill: Annotated[Amount, Field(le=1)] = 0
    longest_wait: Time = 0


class Control(Document):
    """A control algorithm.

    `priority` serves the groups that `groups` does not list. `corrections` adds to it per order and operation.
    `holds` gives a group a formula: its machines leave a lot waiting while that is above 0 and any machine is at work.
    """

    kwsp_control: Literal[1] = 1
    name: str = ""
    priority: Priority = Priority()
    groups: dict[Annotated[str, RefersTo("group")], Priority] = {}
    lot_size: LotSize = LotSize()
    lot_timing: LotTiming = LotTiming()
    watched_group: GroupName | None = None
    transfer: Transfer | None = None
    campaigns: Campaigns | None = None
    loads: LoadRule | None = None
    corrections: dict[Annotated[str, RefersTo("order")], dict[str, Number]] = {}
    holds: dict[Annotated[str, RefersTo("group")], Name] = {}

    def with_priority(self, priority: Priority) -> "Control":
        """The same lots, with this function for every group in place of all priorities and holds."""
        return self.model_copy(update={"priority": priority, "groups": {}, "corrections": {}, "holds": {}})

    def priority_of(self, group: str) -> Priority:
        return self.groups.get(group, self.priority)
