"""The tuning method `auto`, which chooses the form of a control algorithm as well as its numbers.

Forms race each other, the worse half dropping out after each heat. The winner is refined, then gets weights of its
own for each group, and at last loses every weight that it can do without.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from kwsp.errors import InfeasibleError
from kwsp.model.control import Campaigns, Control, LotSize, LotTiming
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.priority.catalogue import rule_of
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.tuning.parameters import ParameterSet, campaign_groups
from kwsp.tuning.presets import Baselines, measure_presets, try_out
from kwsp.tuning.refine import Refiner
from kwsp.tuning.scales import PlantScales
from kwsp.tuning.space import Range, Space
from kwsp.tuning.spaces import as_sums, present_values, space_over, tidied
from kwsp.tuning.trials import Trials
from kwsp.tuning.workers import Runner, open_workers

# As fractions of the budget.
_RACE_ENDS, _SHARED_ENDS, _REFINING_ENDS = 0.3, 0.4, 0.97
_TRIALS_PER_ENTRANT = 1000
_FEWEST_ENTRANTS = 4
_MOST_OWN_RULES = 24
_PROCEDURES = [(1, 1), (2, 3), (1, 3), (2, 1), (3, 4), (1, 2)]
_WATCHED_GROUPS = 3


@dataclass(frozen=True)
class Found:
    """The best control algorithm of a search, with its cost."""

    control: Control
    cost: float
    evaluations: int


def search_controls(project: Project, budget: Budget, monitor: Monitor | None = None) -> Found:
    """The best algorithm that `auto` finds; never worse than a preset, if there was time to try them."""
    start = Control()
    try_out(project, start)
    with open_workers(budget, monitor) as workers:
        trials = Trials(Runner(workers, Meter(budget, monitor), project), Objective.parse(project.objective))
        baselines = measure_presets([project], start, trials.runner)
        if not trials.runner.interrupted:
            run_auto([project], baselines, trials)
    control, cost = baselines.ranked(1)[0]
    if trials.best_cost < cost and (tuned := trials.best_control) is not None:
        control, cost = tidied(tuned, project).model_copy(update={"name": "Tuned (auto)"}), trials.best_cost
    if not math.isfinite(cost):
        raise InfeasibleError("No control algorithm that was tried gave a schedule.")
    return Found(control, cost, trials.overall.size)


def run_auto(books: Sequence[Project], baselines: Baselines, trials: Trials) -> None:
    search = _Auto(books, trials)
    winner = search.race([control for control, _ in baselines.ranked(len(books))])
    winner = search.give_groups_own_rules(winner)
    search.simplify(winner)


def choose_lots(books: Sequence[Project], ranked: Sequence[Control], trials: Trials) -> Control:
    """The first part of `auto`, which settles the lot procedures and campaigns, starting from the best of `ranked`."""
    winner = _Auto(books, trials).race(ranked)
    winner.breed(trials, _SHARED_ENDS)
    return winner.space.control_with(winner.best_values)


def refine_chosen(space: Space, trials: Trials) -> None:
    """The search of `auto` over parameters that the planner chose."""
    trials.begin_stage("refining")
    first = present_values(space).clip([each.low for each in space.ranges], [each.high for each in space.ranges])
    Refiner(space, first, np.random.default_rng(trials.meter.budget.seed)).breed(trials, math.inf)


class _Auto:
    def __init__(self, books: Sequence[Project], trials: Trials) -> None:
        self._books, self._trials, self._scales = books, trials, PlantScales(books)
        self._rng = np.random.default_rng(trials.meter.budget.seed)

    def race(self, ranked: Sequence[Control]) -> Refiner:
        trials = self._trials
        seeds = [as_sums(each, self._scales) for each in [*filter(_is_weighted, ranked)] or [Control()]]
        forms = list(self._forms(seeds[0]))
        entrants = [self._population(forms[0], ["priority"])]
        trials.begin_stage("first form")
        entrants[0].breed(trials, 0.01)  # shows how many trials a time budget allows
        others = forms[1:] or [each.model_copy(update={"campaigns": forms[0].campaigns}) for each in seeds[1:]]
        count = min(trials.expected // _TRIALS_PER_ENTRANT, max(len(forms), _FEWEST_ENTRANTS))
        count = max(count, min(len(forms), 2))
        entrants += [self._population(form, ["priority"]) for form in islice(cycle(others), count - 1)]
        return self._run_heats(entrants)

    def _run_heats(self, entrants: list[Refiner]) -> Refiner:
        trials = self._trials
        heats, began = math.ceil(math.log2(len(entrants))), trials.meter.fraction
        for heat in range(heats):
            trials.begin_stage(f"heat of {len(entrants)}")
            for place, entrant in enumerate(entrants, 1):
                until = began + (_RACE_ENDS - began) * (heat + place / len(entrants)) / heats
                entrant.breed(trials, until)
            entrants = sorted(entrants, key=lambda each: each.best_cost)[: math.ceil(len(entrants) / 2)]
        return entrants[0]

    def give_groups_own_rules(self, winner: Refiner) -> Refiner:
        trials, groups = self._trials, self._scales.busiest_groups[:_MOST_OWN_RULES]
        trials.begin_stage("refining")
        winner.breed(trials, _SHARED_ENDS if len(groups) > 1 else _REFINING_ENDS)
        if len(groups) > 1 and not trials.finished:
            trials.begin_stage("a rule per group")
            control = winner.space.control_with(winner.best_values)
            winner = self._population(control, [f"groups.{name}.weights" for name in groups])
            winner.breed(trials, _REFINING_ENDS)
        return winner

    def simplify(self, winner: Refiner) -> None:
        """Set weights to 0, the slightest first, where that costs nothing. Then use up what is left of the budget."""
        trials, space, values = self._trials, winner.space, winner.best_values.copy()
        if not trials.finished and winner.best_cost == trials.best_cost:
            trials.begin_stage("simplifying")
            spare = [index for index, each in enumerate(space.ranges) if each.low < 0 < each.high and values[index]]
            cost = winner.best_cost
            for index in sorted(spare, key=lambda index: abs(values[index]) / space.ranges[index].high):
                if trials.finished:
                    return
                simpler = values.copy()
                simpler[index] = 0
                if (found := float(trials.evaluate(space, simpler[None])[0])) <= cost:
                    values, cost = simpler, found
                    trials.prefer(space, values)
        kept = [each for each, value in zip(space.ranges, values.tolist(), strict=True) if value or each.low >= 0]
        lean = Space(space.books, space.control_with(values), kept or space.ranges)
        trials.begin_stage("polishing")
        Refiner(lean, present_values(lean), self._rng).breed(trials, math.inf)

    def _forms(self, seed: Control) -> Iterator[Control]:
        """The likeliest first, since a small budget tries only the first few."""
        lines = campaign_groups(self._books[0]) if self._scales.smallest_lot == 1 else []
        pulled = [seed.campaigns] if seed.campaigns else [Campaigns(group=group) for group in lines]
        yield from (seed.model_copy(update={"campaigns": campaigns}) for campaigns in pulled)
        if pulled and self._scales.largest_lot == 1:
            return  # The plant makes single batches anyway, and pushing them all at once is slow to simulate.
        yield seed.model_copy(update={"campaigns": None})
        if not self._scales.splits_orders:
            return
        for group in self._scales.busiest_groups[:_WATCHED_GROUPS]:
            for size, timing in _PROCEDURES:
                if size == 1 or self._scales.largest_lot > self._scales.smallest_lot:
                    lots = LotSize(procedure=f"wielkosc-{size}", w11=0 if size == 1 else self._scales.largest_lot)
                    changes = {"lot_size": lots, "lot_timing": LotTiming(procedure=f"czas-{timing}")}
                    yield seed.model_copy(update=changes | {"watched_group": group, "campaigns": None})

    def _population(self, control: Control, rules: list[str]) -> Refiner:
        tunables = ParameterSet(self._books, control, self._scales)
        if rules == ["priority"]:
            rules = [*rules, *(f"groups.{name}.weights" for name in control.groups)]
        parts = [*rules, *(["campaigns"] if control.campaigns else ["lot_size", "lot_timing"]), "loads"]
        ranges: list[Range] = [each for part in parts for each in tunables.family(part)]
        space = space_over(tunables, ranges or [tunables.named("priority.weights.time").range])
        return Refiner(space, present_values(space), self._rng)


def _is_weighted(control: Control) -> bool:
    return all(rule_of(each).is_sum for each in (control.priority, *control.groups.values()))
