"""EVOL: each stage corrects the priorities of single operations from what the last best simulation showed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise, product

import numpy as np

from kwsp.errors import InputError, suggestion
from kwsp.jit.tables import Floats
from kwsp.model.control import Control
from kwsp.model.limits import MAX_NUMBER
from kwsp.model.project import Project
from kwsp.sim.explain import rivals
from kwsp.sim.simulate import simulate
from kwsp.sim.simulator import Simulator
from kwsp.tuning.batches import Evaluator, Rows
from kwsp.tuning.evol_corrections import CORRECTIONS, Remedies, Target, Trace
from kwsp.tuning.load import Load
from kwsp.tuning.scales import PlantScales, groups_of
from kwsp.tuning.trials import Candidates, Trials

Pair = tuple[int, float]
_QUEUES_OBSERVED = 5
DEFAULT_PAIRS: tuple[Pair, ...] = tuple((a1, a2) for a2 in (1.0, 0.3, 3.0) for a1 in (1, 2, 4))


@dataclass(frozen=True)
class Evol:
    """EVOL's settings. In a pair, a1 is the load that counts as a surge, and a2 a rise in typical priority gaps.

    The first round over the pairs corrects all that it finds, as the paper does; later ones take random parts of it.
    """

    corrections: Sequence[str] = tuple(CORRECTIONS)
    pairs: Sequence[Pair] = DEFAULT_PAIRS
    rounds: int = 10
    target: float | None = None

    def __post_init__(self) -> None:
        for name in self.corrections:
            if name not in CORRECTIONS:
                hint = suggestion(name, CORRECTIONS) or f" There are: {', '.join(CORRECTIONS)}."
                raise InputError(f'EVOL has no correction "{name}".{hint}')
        if not self.corrections or not self.pairs:
            raise InputError("EVOL needs at least one correction and one pair a1:a2.")
        if self.rounds < 1:
            raise InputError(f"rounds must be at least 1, not {self.rounds}.")
        if self.target is not None and not math.isfinite(self.target):
            raise InputError(f"target must be a finite number, not {self.target}.")


def parse_pairs(text: str) -> tuple[Pair, ...]:
    """Read `1:0.5, 2:1`."""
    pairs = []
    for each in text.replace(",", " ").split():
        try:
            a1, a2 = each.split(":")
            pairs.append((int(a1), float(a2)))
        except ValueError:
            raise InputError(f'Pair "{each}": write a whole load and a rise of priority, as 2:0.5.') from None
        if pairs[-1][0] < 0 or not 0 < pairs[-1][1] <= 1e6:
            raise InputError(f'Pair "{each}": a1 must be at least 0, and a2 above 0 and at most 1,000,000.')
    return tuple(pairs)


@dataclass(frozen=True)
class Improvement:
    """A stage that found a better plan. The first is the plan that EVOL began with."""

    trials: int
    cost: float
    idle_time: float
    correction: str = ""
    pair: Pair | None = None
    raised: int = 0


@dataclass
class Story:
    """The history of an EVOL search: its improvements, the loads before and after, and why it ended."""

    steps: list[Improvement] = field(default_factory=list)
    loads_before: dict[str, Load] = field(default_factory=dict)
    loads_after: dict[str, Load] = field(default_factory=dict)
    ending: str = ""


@dataclass(frozen=True, eq=False)
class _Bonuses(Candidates):
    """EVOL's candidates: a row holds a bonus for each operation of each order."""

    project: Project
    control: Control
    targets: Sequence[Target]

    def prepare(self) -> Evaluator:
        simulator = Simulator(self.project, self.control)

        def costs(rows: Rows) -> Floats:
            found = np.empty(len(rows))
            for index, row in enumerate(rows):
                simulator.bonus[:] = row
                found[index] = simulator.run()
            return found

        return costs

    def control_with(self, values: Floats) -> Control:
        corrections: dict[str, dict[str, float]] = {}
        for (order, operation), bonus in zip(self.targets, values.tolist(), strict=True):
            if bonus:
                corrections.setdefault(order, {})[operation] = bonus
        return self.control.model_copy(update={"corrections": corrections})


@dataclass(frozen=True)
class _Correction:
    correction: str
    pair: Pair
    raised: tuple[int, ...]


def run_evol(project: Project, start: Control, trials: Trials, settings: Evol) -> Story:
    return _Search(project, start, trials, settings).run()


class _Search:
    def __init__(self, project: Project, start: Control, trials: Trials, settings: Evol) -> None:
        self._project, self._trials, self._settings = project, trials, settings
        simulator = Simulator(project, start)
        targets, self._bonuses = simulator.steps(), simulator.bonus.copy()
        self._job = _Bonuses(project, start, targets)
        self._index = {target: index for index, target in enumerate(targets)}
        self._units = _units(project, start, targets)

    def run(self) -> Story:
        trials, story = self._trials, Story()
        trials.begin_stage("stage 0")
        trials.evaluate(self._job, self._bonuses[None])
        attempt: _Correction | None = None
        while True:
            schedule = simulate(self._project, self._job.control_with(self._bonuses))
            trace = Trace(self._project, schedule)
            how = (attempt.correction, attempt.pair, len(attempt.raised)) if attempt else ()
            story.steps.append(
                Improvement(trials.stages[-1].size, trials.best_cost, schedule.measures["idle_time"], *how)
            )
            story.loads_before, story.loads_after = story.loads_before or trace.loads, trace.loads
            if self._on_target() or (attempt := self._run_stage(trace, len(story.steps))) is None:
                break
        story.ending = self._ending()
        return story

    def _run_stage(self, trace: Trace, number: int) -> _Correction | None:
        """Try corrections in order until one helps. Workers evaluate ahead; what follows a success is dropped."""
        trials, to_beat, tried = self._trials, self._trials.best_cost, 0
        trials.begin_stage(f"stage {number}")
        attempts = self._attempts(trace, np.random.default_rng([trials.meter.budget.seed, number]))
        while not trials.finished:
            count = min(trials.batch_size(len(self._bonuses)), max(tried, 4 * trials.runner.workers.count))
            if not (batch := list(islice(attempts, count))):
                break
            rows = np.array([self._corrected(attempt) for attempt in batch])
            counted = len(trials.evaluate(self._job, rows, until_better=True))
            if trials.best_cost < to_beat:
                self._bonuses = rows[counted - 1]
                return batch[counted - 1]
            tried += counted
        return None

    def _attempts(self, trace: Trace, rng: np.random.Generator) -> Iterator[_Correction]:
        settings, seen = self._settings, set()
        found: dict[tuple[str, int], Remedies] = {}
        for round_number in range(min(settings.rounds, 10_000)):
            for (a1, a2), name in product(settings.pairs, settings.corrections):
                if (name, a1) not in found:
                    found[name, a1] = CORRECTIONS[name](trace, a1)
                targets = found[name, a1].draw(rng) if round_number else found[name, a1].first()
                raised = tuple(sorted({self._index[target] for target in targets}))
                if raised and (mark := hash((raised, a2))) not in seen:
                    seen.add(mark)
                    yield _Correction(name, (a1, a2), raised)

    def _corrected(self, attempt: _Correction) -> Floats:
        bonuses, raised = self._bonuses.copy(), list(attempt.raised)
        bonuses[raised] += attempt.pair[1] * self._units[raised]
        return bonuses.clip(max=MAX_NUMBER)

    def _on_target(self) -> bool:
        target, trials = self._settings.target, self._trials
        return target is not None and trials.best_cost <= trials.objective.value_of_cost(target)

    def _ending(self) -> str:
        if self._on_target():
            return "the target was reached"
        if self._trials.meter.monitor.stopped:
            return "it was stopped"
        return "the budget was spent" if self._trials.finished else "no pair helped"


def _units(project: Project, control: Control, targets: Sequence[Target]) -> Floats:
    """For each operation, a typical difference between two priorities in its group's queue."""
    scales = PlantScales([project])
    spreads = {name: scales.spread_of(control.priority_of(name), name) for name in scales.groups}
    observed = 1.0 if all(spreads.values()) else _observed_spread(project, control)
    return np.array([spreads[group] or observed for group in groups_of(project, targets)])


def _observed_spread(project: Project, control: Control) -> float:
    """A formula's scale cannot be foretold, so look at a few queues in which one lot was preferred to another."""
    runs = sorted(simulate(project, control).runs, key=lambda run: (run.machine, run.start))
    preferred = [
        run
        for run, later in pairwise(runs)
        if run.machine == later.machine and run.part == 1 and later.ready is not None and later.ready <= run.start
    ]
    spreads = []
    for run in preferred[:: len(preferred) // _QUEUES_OBSERVED + 1]:
        priorities = [each.priority for each in rivals(project, control, run) if each.priority is not None]
        spreads += [max(priorities) - min(priorities)] if priorities else []
    return float(np.median([each for each in spreads if each] or [1.0]))
