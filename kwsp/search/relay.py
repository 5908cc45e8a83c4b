"""Monitors for the steps of a longer job, which make it look like one search to whoever watches it."""

import math
from dataclasses import replace

from kwsp.model.objective import Objective
from kwsp.search.meter import Meter, reaches
from kwsp.search.progress import Monitor, Progress


class SilentStep(Monitor):
    """A monitor that shows no costs, for a step whose figures are those of another problem."""

    def __init__(self, meter: Meter, stage: str = "") -> None:
        super().__init__()
        self._meter, self._stage = meter, stage

    def report(self, progress: Progress) -> None:
        meter = self._meter
        evaluations = meter.evaluations + progress.evaluations
        meter.monitor.report(Progress(self._stage, meter.elapsed, evaluations, fraction=meter.fraction))

    def note_held_back(self) -> None:
        self._meter.monitor.note_held_back()

    def stop(self) -> None:
        self._meter.monitor.stop()

    @property
    def stopped(self) -> bool:
        return self._meter.monitor.stopped


class EqualStep(SilentStep):
    """A monitor for one of several searches with equal shares of a budget. It stops once they have overrun that."""

    @property
    def stopped(self) -> bool:
        return self._meter.is_overdue


class Relay(SilentStep):
    """A monitor that shows a step on the job's own clock, with the best over all steps and the job's bound."""

    def __init__(self, meter: Meter, objective: Objective, bound: float | None = None) -> None:
        super().__init__(meter)
        self.best_cost = math.inf
        self.bound = bound
        self.stops_at_bound = False  # for a step that knows no bound of its own
        self._objective = objective

    def report(self, progress: Progress) -> None:
        meter, shown = self._meter, self._objective.value_of_cost
        if progress.best is not None:
            self.best_cost = min(self.best_cost, shown(progress.best))  # the conversion is its own inverse
        evaluations, most = meter.evaluations + progress.evaluations, meter.budget.evaluations
        meter.monitor.report(
            replace(
                progress,
                elapsed=meter.elapsed,
                evaluations=evaluations,
                best=shown(self.best_cost) if math.isfinite(self.best_cost) else None,
                bound=None if self.bound is None else shown(self.bound),
                fraction=meter.fraction if most is None else min(1.0, evaluations / most),
            )
        )

    @property
    def stopped(self) -> bool:
        """Reports follow the clock, so a repeatable run is not stopped at the bound."""
        at_bound = (
            self.stops_at_bound and self._meter.budget.evaluations is None and reaches(self.best_cost, self.bound)
        )
        return at_bound or super().stopped
