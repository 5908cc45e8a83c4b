"""The plan: a schedule that the plant has adopted and is working to."""

from typing import Annotated

from kwsp.model.declaration import RefersTo
from kwsp.model.fields import Document, Instant, Name
from kwsp.model.schedule import Run, Schedule

# Where a workspace keeps its plan.
WORKSPACE_KEY = "adopted_plan"


class Pin(Document):
    """A planner's instruction to keep an order's runs, or those of one of its operations, where they are."""

    order: Annotated[Name, RefersTo("order")]
    operation: Name | None = None


class Plan(Schedule):
    """An adopted schedule. What starts before `now` has happened. Its file is a schedule file with two more fields."""

    now: Instant = 0
    pins: list[Pin] = []

    @classmethod
    def adopt(cls, schedule: Schedule, now: int = 0, pins: list[Pin] | None = None) -> "Plan":
        kept = {name: getattr(schedule, name) for name in ("objective", "measures", "transfer")}
        return cls.model_construct(runs=schedule.runs, now=now, pins=pins or [], **kept)

    def is_pinned(self, run: Run) -> bool:
        return any(pin.order == run.order and pin.operation in (None, run.operation) for pin in self.pins)

    def has_the_past_of(self, other: Schedule) -> bool:
        def past(runs: list[Run]) -> set[tuple[object, ...]]:
            return {
                (x.order, x.lot, x.part, x.operation, x.machine, x.start, x.end) for x in runs if x.start < self.now
            }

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
