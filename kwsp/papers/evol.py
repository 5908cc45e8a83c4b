"""EVOL against idle time on several shops. The paper prints no instances, so these are drawn from fixed seeds."""

from dataclasses import dataclass

from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.papers.evol_shops import random_shop
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.tuning.evol import Evol, Story, run_evol
from kwsp.tuning.presets import try_out
from kwsp.tuning.trials import Trials
from kwsp.tuning.workers import Runner, open_workers

PUBLISHED_CUT, PUBLISHED_STAGES = (0.15, 0.35), 5
VARIANTS = {"paper": Evol(corrections=["load"], rounds=1), "all four": Evol()}
_MOST_TRIALS = 2000


@dataclass(frozen=True)
class Row:
    project: Project
    variant: str
    trials: int
    story: Story
    control: Control

    @property
    def operations(self) -> int:
        steps = {technology.name: len(technology.operations) for technology in self.project.technologies}
        return sum(steps[order.technology] for order in self.project.orders)

    @property
    def idle_times(self) -> list[float]:
        """At the start, and after each stage."""
        return [step.idle_time for step in self.story.steps]

    def cut(self, stages: int | None = None) -> float:
        """The share of idle time that so many stages removed, or all of them."""
        times = self.idle_times[: None if stages is None else stages + 1]
        return 1 - times[-1] / times[0] if times[0] else 0.0


def shops() -> list[Project]:
    return [
        random_shop(1, groups=4, products=6, pieces=2),
        random_shop(2, groups=6, products=8, pieces=3),
        random_shop(3, groups=10, products=12, pieces=4),
        random_shop(4, groups=5, products=6, pieces=3, assembly=True),
        random_shop(5, groups=8, products=10, pieces=3, assembly=True),
        random_shop(6, groups=12, products=16, pieces=4, assembly=True),
    ]


def replay_evol(monitor: Monitor | None = None, projects: list[Project] | None = None) -> list[Row]:
    """Each shop from `fifo`: with the paper's correction alone, and with everything that KWSP adds."""
    monitor, start = monitor or Monitor(), Control()
    rows: list[Row] = []
    with open_workers(Budget()) as workers:
        for project in projects or shops():
            try_out(project, start)
            for variant, settings in VARIANTS.items():
                if rows and monitor.stopped:
                    return rows
                meter = Meter(Budget(evaluations=_MOST_TRIALS), monitor)
                trials = Trials(Runner(workers, meter), Objective.parse(project.objective))
                story = run_evol(project, start, trials, settings)
                rows.append(Row(project, variant, trials.overall.size, story, trials.best_control or start))
    return rows
