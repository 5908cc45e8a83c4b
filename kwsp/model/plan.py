"""The plan: a schedule that the plant has adopted and is working to."""

from kwsp.model.fields import Document, Name, Time
from kwsp.model.schedule import Run, Schedule


class Pin(Document):
    """Keeps an order's runs, or those of one of its operations, where they are."""

    order: Name
    operation: Name | None = None


class Plan(Schedule):
    """What starts before `now` has happened. Its file is a schedule file with two more fields."""

    now: Time = 0
    pins: list[Pin] = []

    @classmethod
    def adopt(cls, schedule: Schedule, now: int = 0, pins: list[Pin] | None = None) -> "Plan":
        runs: list[Run] = schedule.runs
        kept = {name: getattr(schedule, name) for name in ("objective", "measures", "transfer")}
        return cls.model_construct(runs=runs, now=now, pins=pins or [], **kept)
