"""The objective at every point of a grid over one or two parameters, as in the tables of the 1990 paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kwsp.errors import InfeasibleError, InputError
from kwsp.jit.tables import Floats
from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.simulate import simulate
from kwsp.sim.simulator import Simulator
from kwsp.tuning.parameters import ParameterSet, adapted
from kwsp.tuning.ranges import Axis, parse_axis
from kwsp.tuning.space import Range, Space
from kwsp.tuning.trials import Trials
from kwsp.tuning.workers import Runner, open_workers

MOST_CELLS = 1_000_000


@dataclass(frozen=True)
class Sweep:
    """A sweep's result. `costs[row, column]` is infinite without a schedule, and NaN if it was stopped first."""

    project: Project
    axes: Sequence[Axis]
    costs: Floats
    space: Space
    trouble: str | None = None

    @property
    def objective(self) -> Objective:
        return Objective.parse(self.project.objective)

    @property
    def best(self) -> tuple[int, int]:
        row, column = divmod(int(np.nanargmin(self.costs)), self.costs.shape[1])
        return row, column

    def value(self, row: int, column: int) -> float | None:
        cost = float(self.costs[row, column])
        return self.objective.value_of_cost(cost) if math.isfinite(cost) else None

    def setting(self, row: int, column: int) -> dict[str, float]:
        return {axis.path: axis.values[index] for axis, index in zip(self.axes, (row, column), strict=False)}

    def control_at(self, row: int, column: int) -> Control:
        return self.space.control_with(np.array(list(self.setting(row, column).values())))


def sweep(
    project: Project,
    start: Control,
    vary: Sequence[str],
    budget: Budget,
    monitor: Monitor | None = None,
    cluster: str | None = None,
) -> Sweep:
    """`vary` has one or two texts such as `lot_size.maximum=1:12`, `lot_timing.w21=0:100:20` or `campaigns.c3=0,5`."""
    if len(vary) not in (1, 2):
        raise InputError(f"A sweep takes one or two parameters, not {len(vary)}.")
    tunables = ParameterSet([project], start)
    axes = [parse_axis(text, tunables) for text in vary]
    if len(axes) == 2 and axes[0].path == axes[1].path:
        raise InputError(f"{axes[0].path} is given twice.")
    if (cells := math.prod(len(axis.values) for axis in axes)) > MOST_CELLS:
        raise InputError(f"The sweep has {cells:,} cells, and at most {MOST_CELLS:,} are allowed. Take larger steps.")
    ranges = [Range(axis.path, min(axis.values), max(axis.values)) for axis in axes]
    space = Space([project], adapted(project, start, [axis.path for axis in axes]), ranges)
    Simulator(project, space.control)  # names any fault in them before the workers start
    rows = np.stack(np.meshgrid(*(axis.values for axis in axes), indexing="ij"), axis=-1).reshape(cells, -1)
    costs = np.full(cells, np.nan)
    with open_workers(budget, monitor, cluster) as workers:
        meter = Meter(replace(budget, evaluations=cells), monitor)
        trials = Trials(Runner(workers, meter, project), Objective.parse(project.objective))
        trials.begin_stage("sweep")
        while not trials.finished:
            done = trials.overall.size
            found = trials.evaluate(space, rows[done : done + trials.batch_size(len(axes))].astype(float))
            costs[done : done + len(found)] = found
    if not math.isfinite(trials.best_cost):
        simulate(project, space.control_with(rows[0]))  # raises with the cause
        raise InfeasibleError("No cell of the sweep gave a schedule.")
    return Sweep(project, axes, costs.reshape(len(axes[0].values), -1), space, workers.trouble)
