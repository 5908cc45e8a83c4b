"""The plan: a schedule that the plant has adopted and is working to."""

from typing import Annotated

from kwsp.model.declaration import RefersTo
from kwsp.model.fields import Document, Instant, Long, Name
from kwsp.model.schedule import Run, Schedule

# Where a workspace keeps its plan.
WORKSPACE_KEY = "adopted_plan"


class Pin(Document):
    """A planner's instruction to keep an order's runs, or those of one of its operations, where they are."""

    order: Annotated[Name, RefersTo("order")]
    operation: Name | None = None


class Record(Document):
    """What the floor has reported of one run, beside what the plan had said until then."""

    order: Annotated[Name, RefersTo("order")]
    lot: int
    part: int
    operation: Name
    planned_machine: Annotated[Name, RefersTo("machine")] | None = None
    planned_start: Instant | None = None
    planned_end: Instant | None = None
    machine: Annotated[Name, RefersTo("machine")]
    started: Instant
    finished: Instant | None = None
    done: int = 0
    scrapped: int = 0
    as_of: Instant  # the plan's now when this was reported

    @property
    def key(self) -> tuple[str, int, int, str]:
        return self.order, self.lot, self.part, self.operation


def has_begun(run: Run, now: int) -> bool:
    return run.start < now or run.actual


class Plan(Schedule):
    """An adopted schedule. What starts before `now` has happened. Its file is a schedule file with more fields."""

    now: Instant = 0
    pins: list[Pin] = []
    records: Annotated[list[Record], Long] | None = None

    @classmethod
    def adopt(cls, schedule: Schedule, now: int = 0, pins: list[Pin] | None = None) -> "Plan":
        kept = {name: getattr(schedule, name) for name in ("objective", "measures", "transfer")}
        return cls.model_construct(runs=schedule.runs, now=now, pins=pins or [], **kept)

    def continued_by(self, schedule: Schedule) -> "Plan":
        """The schedule as a plan with the same now, pins and records."""
        kept = {"records": self.records, "evaluations": schedule.evaluations}
        return Plan.adopt(schedule, self.now, self.pins).model_copy(update=kept)

    def is_pinned(self, run: Run) -> bool:
        return any(pin.order == run.order and pin.operation in (None, run.operation) for pin in self.pins)

    def has_the_past_of(self, other: Schedule) -> bool:
        def past(runs: list[Run]) -> set[tuple[object, ...]]:
            begun = (run for run in runs if has_begun(run, self.now))
            return {(x.order, x.lot, x.part, x.operation, x.machine, x.start, x.end) for x in begun}

        return past(self.runs) == past(other.runs)

    def with_pin(self, pin: Pin) -> "Plan":
        return self.model_copy(update={"pins": [*(each for each in self.pins if each != pin), pin]})

    def without_pin(self, pin: Pin) -> "Plan":
        """Unpinning an order unpins its operations too; unpinning one operation of a pinned order leaves the others."""
        own = [each.operation for each in self.pins if each.order == pin.order]
        if None in own:
            own = [run.operation for run in self.runs if run.order == pin.order]
        left = [name for name in dict.fromkeys(own) if pin.operation not in (None, name)]
        pins = [each for each in self.pins if each.order != pin.order]
        return self.model_copy(update={"pins": pins + [Pin(order=pin.order, operation=name) for name in left]})
