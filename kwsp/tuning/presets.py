"""The baselines of every search: how the textbook rules, and the algorithm that it starts from, do on each book."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from kwsp.errors import InfeasibleError
from kwsp.jit.tables import Floats
from kwsp.model.control import Control, Priority
from kwsp.model.project import Project
from kwsp.priority.catalogue import BUILT_IN, PRESETS
from kwsp.sim.build.rule_tables import RuleTables
from kwsp.sim.simulator import Simulator
from kwsp.tuning.batches import BatchEvaluation, Evaluator, Rows
from kwsp.tuning.scales import PlantScales
from kwsp.tuning.space import mean_over_books
from kwsp.tuning.workers import Runner


def with_preset(start: Control, preset: str) -> Control:
    """The same lots under a textbook rule."""
    return start.with_priority(Priority(rule=preset)).model_copy(update={"name": preset})


def baseline_title(baseline: Control, start: Control) -> str:
    return "the algorithm that it started from" if baseline is start else f"the preset {baseline.name}"


def cost_of(book: Project, control: Control) -> float:
    """Infinite where the algorithm finds no schedule."""
    return Simulator(book, control).run()


def try_out(book: Project, control: Control) -> None:
    """Load the kernel before any clock starts, and name a fault of the algorithm, such as a division by zero.

    An algorithm that merely finds no schedule passes, since a search may cure that.
    """
    simulator = Simulator(book, control)
    if math.isinf(simulator.run()):
        with suppress(InfeasibleError):
            simulator.schedule()


@dataclass(frozen=True, eq=False)
class _Contest(BatchEvaluation):
    """The evaluation of the baselines: a row is a control algorithm's number, and gives its cost on each book."""

    books: Sequence[Project]
    controls: Sequence[Control]

    def prepare(self) -> Evaluator:
        # The presets share their lots, so one simulator serves them all.
        shared = cache(lambda book: Simulator(self.books[book], with_preset(self.controls[0], "fifo")))

        def cost(row: int, book: int) -> float:
            project, control = self.books[book], self.controls[row]
            rules = RuleTables([group.name for group in project.groups], [control])
            if row == 0 or rules.asks_plugin:
                return cost_of(project, control)
            return float(shared(book).evaluate_rules(rules)[0])

        def costs(rows: Rows) -> Floats:
            return np.array([[cost(row, book) for book in range(len(self.books))] for row in rows])

        return costs


@dataclass(frozen=True)
class Baselines:
    """The start and then the presets that are quick enough to try, with `costs[control, book]`."""

    controls: Sequence[Control]
    costs: Floats

    @property
    def complete(self) -> bool:
        return len(self.costs) == 1 + len(PRESETS)

    def best_preset(self, book: int) -> tuple[str, float]:
        if len(self.costs) == 1:
            return "", math.inf
        best = 1 + int(self.costs[1:, book].argmin())
        return self.controls[best].name, float(self.costs[best, book])

    def ranked(self, books: int) -> list[tuple[Control, float]]:
        """By their mean cost on the first books, best first."""
        means = mean_over_books([self.costs[:, book] for book in range(books)])
        return [(self.controls[index], float(means[index])) for index in np.argsort(means, kind="stable")]


def measure_presets(books: Sequence[Project], start: Control, runner: Runner) -> Baselines:
    slow = PlantScales(books[:1]).slow_features
    controls = [start, *(with_preset(start, name) for name in PRESETS if BUILT_IN[name].is_quick(slow))]
    runner.meter.report("presets", None, None)
    return Baselines(controls, runner.run(_Contest(books, controls), np.arange(len(controls))))
