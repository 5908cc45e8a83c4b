"""Tables 1 and 2 of Gądek-Madeja and Wala, 1984, run on our polystyrene plant, and then at 100,000 trials."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kwsp.model.control import Campaigns, Control
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.tuning.parameters import campaign_groups
from kwsp.tuning.presets import try_out
from kwsp.tuning.search import Evolution, evolve, monte_carlo
from kwsp.tuning.space import Range, Space
from kwsp.tuning.trials import Trials
from kwsp.tuning.workers import Runner, Workers, open_workers

PAPER_TRIALS, MANY_TRIALS = 150, 100_000
BEST_BY_HAND = 380  # which the paper's planner did not reach in 20 to 30 trials


class Figures(NamedTuple):
    """Batches finished: the best, the trial that found it, and the mean and size of each stage."""

    best: float
    best_trial: int
    stages: Sequence[tuple[float, int]]

    @property
    def mean(self) -> float:
        return sum(mean * size for mean, size in self.stages) / sum(size for _, size in self.stages)


class Setting(NamedTuple):
    """The edges of the first cube and of the later ones, and the size of stage 0. Monte Carlo has only the first."""

    g0: int
    g: int | None = None
    n0: int | None = None


# As printed, although Table 1 gives g0 = 20 twice and some columns of Table 2 do not add up to 150 trials.
PUBLISHED = [
    (Setting(50), Figures(483, 118, [(221, 150)])),
    (Setting(30), Figures(480, 71, [(214, 150)])),
    (Setting(20), Figures(477, 125, [(208, 150)])),
    (Setting(20), Figures(477, 63, [(188, 150)])),
    (Setting(5), Figures(477, 8, [(166, 150)])),
    (Setting(50, 10, 20), Figures(485, 97, [(224, 20), (234, 2), (405, 37), (368, 38), (422, 53)])),
    (Setting(50, 50, 5), Figures(498, 142, [(275, 5), (270, 45), (326, 80), (453, 7), (468, 13)])),
    (Setting(30, 10, 20), Figures(475, 21, [(224, 20), (369, 120)])),
    (Setting(30, 5, 20), Figures(475, 53, [(233, 20), (373, 25), (471, 9), (355, 95)])),
    (Setting(20, 10, 20), Figures(488, 127, [(225, 20), (350, 97), (384, 23)])),
    (Setting(20, 5, 20), Figures(475, 21, [(225, 20), (343, 120)])),
    (Setting(10, 5, 20), Figures(481, 51, [(156, 20), (375, 15), (391, 4), (448, 11), (407, 103)])),
    (Setting(10, 5, 10), Figures(486, 57, [(184, 10), (301, 30), (350, 17), (387, 93)])),
    (Setting(5, 10, 20), Figures(488, 101, [(118, 20), (165, 80), (330, 50)])),
    (Setting(5, 5, 20), Figures(477, 21, [(118, 20), (230, 120)])),
    (Setting(5, 5, 10), Figures(484, 11, [(146, 10), (178, 140)])),
]
# The first column of each table goes on, with the same seed.
_CONTINUED = (0, 5)


@dataclass(frozen=True)
class Row:
    setting: Setting
    seed: int
    trials: int
    ours: Figures
    published: Figures | None
    control: Control

    @property
    def method(self) -> str:
        return "monte-carlo" if self.setting.g is None else "evolution"


def replay_polystyrene(project: Project, monitor: Monitor | None = None, many: int = MANY_TRIALS) -> list[Row]:
    """A row for each published column, whose number is its seed; then the long searches, unless `many` is 0."""
    monitor = monitor or Monitor()
    start = Control(campaigns=Campaigns(group=campaign_groups(project)[0]))
    try_out(project, start)
    plan: list[tuple[int, int, Figures | None]] = [(n, PAPER_TRIALS, each) for n, (_, each) in enumerate(PUBLISHED)]
    plan += [(column, many, None) for column in _CONTINUED if many]
    rows: list[Row] = []
    with open_workers(Budget()) as workers:
        for column, trials, published in plan:
            if rows and monitor.stopped:
                break
            meter = Meter(Budget(evaluations=trials, seed=column + 1), monitor)
            rows.append(_row(project, start, PUBLISHED[column][0], published, workers, meter))
    return rows


def _row(
    project: Project, start: Control, setting: Setting, published: Figures | None, workers: Workers, meter: Meter
) -> Row:
    # The paper does not say where its cubes lie; ours are centred on 0.
    cube = [Range(f"campaigns.c{number}", -setting.g0 / 2, setting.g0 / 2) for number in range(1, 9)]
    space, objective = Space([project], start, cube, bounded=False), Objective.parse(project.objective)
    trials = Trials(Runner(workers, meter), objective)
    if setting.g is None or setting.n0 is None:
        monte_carlo(space, trials)
    else:
        evolve(space, trials, Evolution(first=setting.n0, keep=5, edge=setting.g / setting.g0))
    stages = [(objective.value_of_cost(stage.mean), stage.size) for stage in trials.stages]
    ours = Figures(objective.value_of_cost(trials.best_cost), trials.improvements[-1][0], stages)
    return Row(setting, meter.budget.seed, trials.overall.size, ours, published, trials.best_control or start)
