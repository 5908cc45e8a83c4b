"""Makes the steps of a longer job look like one search to whoever watches it."""

import math

from kwsp.model.objective import Objective
from kwsp.search.driver import Meter, reaches
from kwsp.search.progress import Monitor, Progress


class Relay(Monitor):
    """Shows the job's own clock, its best over all steps, and its bound."""

    def __init__(self, meter: Meter, objective: Objective) -> None:
        super().__init__()
        self.best_cost = math.inf
        self.bound: float | None = None
        self._meter, self._objective = meter, objective

    def report(self, progress: Progress) -> None:
        meter, shown = self._meter, self._objective.value_of_cost
        if progress.best is not None:
            self.best_cost = min(self.best_cost, shown(progress.best))  # the conversion is its own inverse
        evaluations = meter.evaluations + progress.evaluations
        most = meter.budget.evaluations
        meter.monitor.report(
            Progress(
                progress.stage,
                meter.elapsed,
                evaluations,
                shown(self.best_cost) if math.isfinite(self.best_cost) else None,
                None if self.bound is None else shown(self.bound),
                meter.fraction if most is None else min(1.0, evaluations / most),
            )
        )

    def stop(self) -> None:
        self._meter.monitor.stop()

    @property
    def stopped(self) -> bool:
        """Also at the bound, for steps that know none. Reports follow the clock, so not in a repeatable run."""
        at_bound = self._meter.budget.evaluations is None and reaches(self.best_cost, self.bound)
        return at_bound or self._meter.monitor.stopped


class Silence(Monitor):
    """For a step whose figures are those of another problem: it can be stopped, and shows nothing."""

    def __init__(self, outer: Monitor) -> None:
        super().__init__()
        self._outer = outer

    def stop(self) -> None:
        self._outer.stop()

    @property
    def stopped(self) -> bool:
        return self._outer.stopped
