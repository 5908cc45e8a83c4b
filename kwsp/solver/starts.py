"""Where `solve` starts from: the textbook rules, each with a ladder of lot sizes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from kwsp.errors import InputError
from kwsp.model.control import Control, LotSize, Priority
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.priority.catalogue import BUILT_IN, PRESETS
from kwsp.search.meter import Meter, reaches
from kwsp.sim.build.rule_tables import RuleTables
from kwsp.sim.simulator import Engine, Simulator
from kwsp.tuning.scales import PlantScales

_FEW_ORDERS, _MOST_RUNS = 300, 200_000
_NEARLY_AS_GOOD = 0.25
_DIVISORS = 2, 3, 4, 6, 8, 12, 16, 32, 64
# Where there is time for only a few rules, these come first.
_LIKELY_RULES = {"makespan": ("mwkr", "mopnr"), "flow_time": ("wspt",), "changeover_time": ("least-changeover",)}
_OTHERWISE = "atcs", "cr+spt", "edd", "wmod", "covert", "wspt"


@dataclass(frozen=True)
class Trial:
    """A control algorithm and its cost. Building its schedule is put off, since that is most of the work."""

    cost: float
    project: Project
    control: Control
    simulator: Simulator | None = None  # one that has just run it

    @classmethod
    def of(cls, project: Project, control: Control, engine: Engine = "compiled") -> "Trial":
        simulator = Simulator(project, control, engine=engine)
        return cls(simulator.run(), project, control, simulator)

    @cached_property
    def schedule(self) -> Schedule:
        return self.simulator.schedule() if self.simulator else Trial.of(self.project, self.control).schedule


def rules_for(project: Project) -> list[str]:
    """The likeliest first, and without those that would rank a huge queue afresh at every choice."""
    weights = Objective.parse(project.objective).weights
    likely = [rule for name in weights for rule in _LIKELY_RULES.get(name, _OTHERWISE)]
    slow = PlantScales([project]).slow_features if len(project.orders) > _FEW_ORDERS else frozenset()
    return [rule for rule in dict.fromkeys([*likely, *PRESETS]) if BUILT_IN[rule].is_quick(slow)]


def may_split(project: Project) -> bool:
    """Whether any order can be cut into lots in more than one way."""
    limits = {each.name: (each.min_lot, each.max_lot) for each in project.technologies}
    return any(order.quantity > limits[order.technology][0] != limits[order.technology][1] for order in project.orders)


def try_rules(project: Project, rules: list[str], first: Trial, meter: Meter, bound: float | None) -> list[Trial]:
    """The best rule for each lot size that there was time for, best first. `first` is the first rule on whole lots."""
    slowest = 0.0
    best: dict[int | None, Trial] = {None: first}
    simulators: dict[int | None, Simulator] = {None: first.simulator} if first.simulator else {}
    for size, control in _controls(project, rules):
        if meter.exhausted or meter.seconds_left < slowest or reaches(min(each.cost for each in best.values()), bound):
            break
        began = meter.elapsed
        meter.evaluations += 1
        try:
            simulator = simulators[size] = simulators.get(size) or Simulator(project, control)
        except InputError:  # lots so small that there are too many runs
            continue
        cost, slowest = _cost_of(control, simulator, meter), max(slowest, meter.elapsed - began)
        if size not in best or cost < best[size].cost:
            best[size] = Trial(cost, project, control)
    return sorted((trial for trial in best.values() if math.isfinite(trial.cost)), key=lambda trial: trial.cost)


def coarse_lot_size(trials: list[Trial]) -> LotSize:
    """The largest lots that did nearly as well as the first trial. Smaller ones make more runs, and a slower search."""
    near = [trial for trial in trials if trial.cost <= trials[0].cost + _NEARLY_AS_GOOD * abs(trials[0].cost)]
    return max((trial.control.lot_size for trial in near), key=lambda size: size.maximum or math.inf)


def _cost_of(control: Control, simulator: Simulator, meter: Meter) -> float:
    """Rules share the simulator of their lot size, which is dear to build. One that outlasts the meter is given up."""
    simulator.should_stop = lambda: meter.monitor.stopped or meter.seconds_left <= 0
    return float(simulator.evaluate_rules(RuleTables([group.name for group in simulator.project.groups], [control]))[0])


def _controls(project: Project, rules: list[str]) -> Iterator[tuple[int | None, Control]]:
    sizes = [None, *_lot_sizes(project)]
    pairs = [(size, rule) for rule in rules for size in sizes]
    for size, rule in pairs[1:]:
        yield size, Control(priority=Priority(rule=rule), lot_size=LotSize(maximum=size))


def _lot_sizes(project: Project) -> list[int]:
    """Whole fractions of the largest lot, as long as each gives other lots and the runs are not too many."""
    if not may_split(project):
        return []
    technologies = {technology.name: technology for technology in project.technologies}
    orders = [(order.quantity, technologies[order.technology]) for order in project.orders]
    largest = max(min(quantity, technology.max_lot or quantity) for quantity, technology in orders)
    smallest = min(technology.min_lot for _, technology in orders)
    sizes = {max(-(-largest // divisor), smallest) for divisor in _DIVISORS} - {largest}
    return [
        size
        for size in sorted(sizes, reverse=True)
        if sum(-(-quantity // max(size, each.min_lot)) * len(each.operations) for quantity, each in orders)
        <= _MOST_RUNS
    ]
