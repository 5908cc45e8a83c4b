"""What a run needs beside its machine: people and tools, which it gives back, and materials, which it uses up."""

from typing import Annotated, Any, Literal

from pydantic import ValidatorFunctionWrapHandler, WrapValidator, model_validator

from kwsp.model.declaration import BASIC, About, Defines, FieldKind, RefersTo
from kwsp.model.fields import Amount, Document, Instant, Long, Name, SpanEnd, TimeSpan
from kwsp.model.time.fields import Holidays, Overtime
from kwsp.model.time.shifts import OneEntryPerShift, ShiftText

# From, to, and how many are away if not all.
Absence = TimeSpan | tuple[Instant, SpanEnd, Amount]
# A skill is another name under which a resource can be asked for, so it counts as a resource's name.
Needs = Annotated[dict[Annotated[str, RefersTo("resource")], Amount], Long]
MaterialAmounts = Annotated[dict[Annotated[str, RefersTo("material")], Amount], Long]


def _each_shift_once(shifts: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    valid = validate(shifts)
    if isinstance(valid, dict) and len(valid) < len(shifts):
        raise ValueError("a shift is given twice, in two spellings.")
    return valid or []


class Resource(Document):
    """A person, a crew, a utility or a tool, of which runs use some amount."""

    name: Annotated[Name, Defines("resource"), About(BASIC, "A person, a crew, a utility such as steam, or a tool.")]
    kind: Annotated[
        Literal["labour", "tool"],
        FieldKind.RESOURCE_KIND,
        About("resources", "labour is in use only while work goes on. A tool stays with its lot, pauses included."),
    ] = "labour"
    capacity: Annotated[Amount, About("resources", "How many there are; 1 by default.")] = 1
    skills: Annotated[
        list[Annotated[Name, Defines("resource")]],
        About("resources", "Other names under which it can be asked for, as setting; welding."),
    ] = []
    downtime: Annotated[list[Absence], Long, About("resources")] = []
    shifts: Annotated[
        list[ShiftText] | dict[ShiftText, Amount],
        WrapValidator(_each_shift_once),
        OneEntryPerShift,
        FieldKind.HEAD_COUNTS,
        About(
            "resources",
            "Such as Mon-Fri 06:00-14:00, or with head counts: Mon-Fri 06:00-14:00 = 3; Mon-Fri 14:00-22:00 = 1. "
            "If empty, labour works the plant's shifts and a tool is always there.",
            empty="labour: those of the plant",
        ),
    ] = []
    holidays: Holidays = []
    overtime: Overtime = []

    @model_validator(mode="before")
    @classmethod
    def _capacity_from_head_counts(cls, given: Any) -> Any:
        """A crew with head counts and no capacity is as large as its largest shift."""
        if isinstance(given, dict) and "capacity" not in given and isinstance(given.get("shifts"), dict):
            counts = [count for count in given["shifts"].values() if type(count) in (int, float)]
            return {**given, "capacity": max([1, *counts])}
        return given

    def absences(self) -> list[tuple[int, int, float]]:
        """Its downtime, each span with the amount that is away."""
        return [(span[0], span[1], span[2] if len(span) > 2 else self.capacity) for span in self.downtime]


class Material(Document):
    """Something that runs consume or produce: a raw material, an intermediate or a product."""

    name: Annotated[Name, Defines("material"), About(BASIC, "A raw material, an intermediate or a product.")]
    stock: Annotated[Amount, About("materials", "How much there is at the start.")] = 0
    minimum: Annotated[Amount, About("materials", "No run takes the stock below this.")] = 0
    deliveries: Annotated[list[tuple[Instant, Amount]], Long, About("materials")] = []


def servers(resources: list[Resource]) -> dict[str, list[Resource]]:
    """For each name that can be asked for, the resources that can meet the need."""
    found = {resource.name: [resource] for resource in resources}
    for resource in resources:
        for skill in dict.fromkeys(resource.skills):
            found.setdefault(skill, []).append(resource)
    return found
