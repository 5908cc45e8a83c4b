"""The robustness test: algorithms and schedules simulated many times under the same random disturbances."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kwsp.errors import InputError
from kwsp.jit.tables import Floats
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor, Progress
from kwsp.sim.simulator import Simulator
from kwsp.tuning.batches import BatchEvaluation, Evaluator, Rows
from kwsp.tuning.disturbances import EVERYWHERE, Disturbances, breakdown_spans, time_factors
from kwsp.tuning.scales import groups_of
from kwsp.tuning.subjects import Continuation, Subject, continuation_of
from kwsp.tuning.workers import Runner, open_workers, prepare_simulator

DEFAULT_SCENARIOS = 1000
MOST_SCENARIOS = 10_000_000


@dataclass(frozen=True)
class RunningMean(Progress):
    """The first algorithm's mean objective so far."""

    mean: float | None = None


@dataclass(frozen=True)
class ScenarioResults:
    """How one algorithm fared. `values` has the objective in each scenario, and NaN where there was no schedule."""

    name: str
    undisturbed: float
    values: Floats
    on_time: dict[str, float]  # the share of scenarios, for each order that has a due date

    @property
    def failed(self) -> int:
        return int(np.isnan(self.values).sum())

    @property
    def _found(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @property
    def mean(self) -> float:
        return float(self._found.mean()) if len(self._found) else math.nan

    def percentile(self, percent: float) -> float:
        return float(np.percentile(self._found, percent, method="inverted_cdf")) if len(self._found) else math.nan

    def difference_from(self, other: "ScenarioResults") -> tuple[float, float]:
        """The mean difference scenario by scenario, and half the width of its 95% confidence interval."""
        gaps = (self.values - other.values)[~np.isnan(self.values + other.values)]
        if len(gaps) < 2:
            return math.nan, math.nan
        return float(gaps.mean()), float(1.96 * gaps.std(ddof=1) / math.sqrt(len(gaps)))


@dataclass(frozen=True)
class Robustness:
    project: Project
    disturbances: Disturbances
    outcomes: list[ScenarioResults]
    trouble: str | None = None

    @property
    def scenarios(self) -> int:
        return len(self.outcomes[0].values)


def assess(
    project: Project,
    subjects: Mapping[str, Subject],
    disturbances: Disturbances,
    budget: Budget,
    monitor: Monitor | None = None,
    cluster: str | None = None,
) -> Robustness:
    """`budget.evaluations` counts scenarios, each of which every subject meets."""
    if (budget.evaluations or 0) > MOST_SCENARIOS:
        raise InputError(f"At most {MOST_SCENARIOS:,} scenarios can be simulated, not {budget.evaluations:,}.")
    budget = replace(budget, evaluations=budget.evaluations or (None if budget.seconds else DEFAULT_SCENARIOS))
    objective = Objective.parse(project.objective)
    prepare_simulator(project, budget, monitor)
    continuations = [continuation_of(project, each) for each in subjects.values()]
    undisturbed = [objective.value_of_cost(_undisturbed(project, each)) for each in continuations]
    job = _Scenarios(project, continuations, disturbances, budget.seed)
    with open_workers(budget, monitor, cluster) as workers:
        costs, times_on_time = _simulate_all(job, Runner(workers, Meter(budget, monitor), project), objective)
    values = np.where(np.isfinite(costs), -costs if objective.maximised else costs, np.nan)
    outcomes = []
    for index, name in enumerate(subjects):
        shares = zip(project.orders, (times_on_time[index] / len(costs)).tolist(), strict=True)
        on_time = {order.name: share for order, share in shares if order.due is not None}
        outcomes.append(ScenarioResults(name, undisturbed[index], values[:, index], on_time))
    return Robustness(project, disturbances, outcomes, workers.trouble)


def _undisturbed(project: Project, subject: Continuation) -> float:
    simulator = Simulator(project, subject.control, subject.givens[0])
    if math.isinf(cost := simulator.run()):
        simulator.schedule()  # raises with the cause
    return cost


def _simulate_all(job: "_Scenarios", runner: Runner, objective: Objective) -> tuple[Floats, Floats]:
    meter = runner.meter
    costs: list[Floats] = []
    times_on_time = np.zeros((len(job.subjects), len(job.project.orders)))
    total, found = 0.0, 0
    while not costs or not (meter.exhausted or meter.evaluations >= MOST_SCENARIOS):
        count = min(runner.slice_size(times_on_time.size), meter.evaluations_left)
        results = runner.run(job, np.arange(meter.evaluations, meter.evaluations + count))
        costs.append(results[:, :, 0].copy())
        times_on_time += results[:, :, 1:].sum(axis=0)
        meter.evaluations += len(results)
        first = costs[-1][np.isfinite(costs[-1][:, 0]), 0]
        total, found = total + float(first.sum()), found + len(first)
        mean = objective.value_of_cost(total / found) if found else None
        meter.monitor.report(
            RunningMean("scenarios", meter.elapsed, meter.evaluations, None, None, meter.fraction, mean)
        )
    return np.concatenate(costs), times_on_time


@dataclass(frozen=True, eq=False)
class _Scenarios(BatchEvaluation):
    """The evaluation of scenarios by number. Each gives, per algorithm, the cost and a 1 for each order on time."""

    project: Project
    subjects: Sequence[Continuation]
    disturbances: Disturbances
    seed: int

    def prepare(self) -> Evaluator:
        plants = [_DisturbedPlant(self.project, each, self.disturbances, self.seed) for each in self.subjects]

        def results(rows: Rows) -> Floats:
            return np.array([[plant.result(scenario) for plant in plants] for scenario in rows.tolist()])

        return results


class _DisturbedPlant:
    def __init__(self, project: Project, subject: Continuation, disturbances: Disturbances, seed: int) -> None:
        self._simulators = [Simulator(project, subject.control, given) for given in subject.givens]
        self._seed, self._now, first = seed, subject.now, self._simulators[0]
        self._dues = np.array([math.inf if order.due is None else order.due for order in project.orders])
        spreads, breakdowns = disturbances.spreads, disturbances.breakdowns
        groups = groups_of(project, first.steps())
        self._spreads = np.array([spreads.get(group, spreads.get(EVERYWHERE, 0.0)) for group in groups])
        self._breakdowns = {
            machine.name: breakdowns.get(machine.name) or breakdowns.get(group.name) or breakdowns.get(EVERYWHERE)
            for group in project.groups
            for machine in group.machines
        }
        first.run()
        self._likely_end = 2 * int(first.order_ends().max(initial=1))

    def result(self, scenario: int) -> Floats:
        for simulator in self._simulators:
            simulator.time_factor[:] = time_factors(self._spreads, self._seed, scenario)
            if math.isfinite(cost := self._run(simulator, scenario)):
                break
        return np.concatenate([[cost], (simulator.order_ends() <= self._dues) & math.isfinite(cost)])

    def _run(self, simulator: Simulator, scenario: int) -> float:
        if not any(self._breakdowns.values()):
            return simulator.run()
        until, now = self._likely_end, self._now
        while True:
            spans = {
                name: breakdown_spans(mean, until - now, self._seed, scenario, machine)
                for machine, (name, mean) in enumerate(self._breakdowns.items())
                if mean
            }
            simulator.set_breakdowns({name: [(now + a, now + b) for a, b in own] for name, own in spans.items()})
            cost = simulator.run()
            # Machines must go on failing for as long as the schedule lasts.
            if math.isinf(cost) or (end := int(simulator.order_ends().max(initial=0))) <= until:
                return cost
            until = 2 * end
