"""What a search may change beside the order of runs and their machines, and what a change to a plan costs."""

from dataclasses import dataclass
from functools import cached_property

from kwsp.model.schedule import Run, Schedule
from kwsp.sim.partial_schedule import RunKey, run_key


@dataclass(frozen=True)
class Calm:
    """The prices, in units of the objective, of departing from a plan that the floor is working to."""

    plan: Schedule
    move_price: float = 0.0  # for each run that starts at another time
    machine_price: float = 0.0  # for each run on another machine
    tolerance: int = 0  # a start that differs by no more than this has not moved

    @cached_property
    def planned(self) -> dict[RunKey, Run]:
        return {run_key(run): run for run in self.plan.runs}

    def price_of(self, runs: list[Run]) -> float:
        pairs = [(run, old) for run in runs if (old := self.planned.get(run_key(run)))]
        moved = sum(abs(run.start - old.start) > self.tolerance for run, old in pairs)
        return self.move_price * moved + self.machine_price * sum(run.machine != old.machine for run, old in pairs)


@dataclass(frozen=True)
class Freedom:
    """The terms of one search."""

    may_resize: bool = False  # lots may be split and merged
    keeps_releases: bool = False  # no lot starts before the control algorithm released it
    frozen_until: int = 0  # in a plan, the runs that begin before this stay as they are, like pinned ones
    calm: Calm | None = None

    @property
    def is_restrained(self) -> bool:
        """Whether it has terms that only the general search knows."""
        return self.keeps_releases or self.frozen_until > 0 or self.calm is not None

    def price_of(self, schedule: Schedule) -> float:
        return 0.0 if self.calm is None else self.calm.price_of(schedule.runs)
