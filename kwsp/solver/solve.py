"""The best schedule that can be found within a budget, with nothing to choose."""

import math
from contextlib import suppress

from kwsp.bounds.lower import lower_bound
from kwsp.checker.check import check, verified
from kwsp.errors import InfeasibleError
from kwsp.exact.scope import obstacle
from kwsp.exact.solve import EXACT, solve_exactly
from kwsp.localopt.approach import Approach
from kwsp.localopt.freedom import Freedom
from kwsp.localopt.method import Method
from kwsp.localopt.stages import Improvement
from kwsp.model.bulk import collector_paused
from kwsp.model.control import Control, LotSize, Priority
from kwsp.model.fields import whole
from kwsp.model.objective import Objective
from kwsp.model.places import with_each
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.model.validation import validate
from kwsp.search.compiling import make_ready
from kwsp.search.meter import Meter, reaches
from kwsp.search.progress import Budget, Monitor, Progress
from kwsp.search.relay import Relay, SilentStep
from kwsp.sim.kernels import kernel_for
from kwsp.solver.methods import METHODS
from kwsp.solver.ranking import rank_orders
from kwsp.solver.starts import Trial, coarse_lot_size, may_split, rules_for, try_rules
from kwsp.tuning.auto import search_controls
from kwsp.tuning.parameters import campaign_groups

# Shares of what is left of the budget when the step begins.
_RULES_SHARE, _TUNING_SHARE, _CAMPAIGNS_SHARE, _RESCUE_SHARE, _HEAT_SHARE = 0.08, 0.2, 0.4, 0.5, 0.2
_RANKING_SHARE, _BOUND_SHARE, _RULES_SHARE_INTERPRETED = 0.45, 0.1, 0.4
# What a step costs before it searches, in multiples of the time that the first schedule took. On a very large
# project, a step is left out unless its share is larger.
_BOUND_EFFORT, _RULES_EFFORT, _TUNING_EFFORT, _SEARCH_EFFORT = 3, 0.4, 8, 2.5
_SLOWNESS_INTERPRETED = 10  # of the first schedule, which also has to be read out of the tables
_SECONDS_TO_CHECK_A_RUN = 1.5e-5
_MOST_LOT_SIZES = 5
_LOTS_THAT_A_SEARCH_REORDERS = 500
_SUMS_OVER_ORDERS = {"tardiness", "late_orders", "flow_time", "losses", "earliness_tardiness"}
_FEWEST_ORDERS_TO_RANK = 5


def solve(project: Project, budget: Budget, monitor: Monitor | None = None) -> Schedule:
    """Try rules and lot sizes, then improve the best with the method that suits the plant.

    Raises InputError for a project that cannot be used, and InfeasibleError if no schedule is found.
    """
    return _Solver(project, budget, monitor or Monitor()).run()


class _Solver:
    """One run of `solve`. A search changes lots only by degrees, so schedules with different lots race each other.

    They are the entrants.
    """

    def __init__(self, project: Project, budget: Budget, monitor: Monitor) -> None:
        self._project, self._objective = project, Objective.parse(project.objective)
        self._equivalent = project  # later without the constraints that cannot bind, lest they sway any choice
        self._meter = Meter(budget, monitor)
        self._relay = Relay(self._meter, self._objective)
        self._entrants: list[Schedule] = []
        self._first_seconds, self._lot_size = 0.0, LotSize()

    def run(self) -> Schedule:
        try:
            self._search()
        except KeyboardInterrupt:
            if not self._entrants:
                raise
        best, bound = min(self._entrants, key=self._cost), self._relay.bound
        claims: dict[str, float | None] = {"lower_bound": None, "optimal": reaches(self._cost(best), bound)}
        if bound is not None:
            value = self._objective.value_of_cost(self._cost(best) if claims["optimal"] else bound)
            claims["lower_bound"] = whole(value)
        return verified(self._project, best.model_copy(update={**claims, "evaluations": self._meter.evaluations}))

    def _search(self) -> None:
        with collector_paused():
            first, methods = self._begin()
        project = self._equivalent
        if not self._entrants:
            self._rescue(first)
        elif kernel_for(self._project).is_loaded:
            if _ranking_helps(project, first, methods):
                self._rank()
            elif share := _tuning_share(project, methods, self._entrants[0]):
                self._tune(share)
                if not may_split(project):
                    self._entrants = [min(self._entrants, key=self._cost)]
        self._race()

    def _begin(self) -> tuple[Trial, list[Method]]:
        """Find the bound and try the rules. Return the first trial, and the accelerators that suit its schedule."""
        project, meter = self._project, self._meter
        validate(project)
        rules, simulation = rules_for(project), kernel_for(project)
        # The first schedule tells which kernels the search needs, and those are to be compiled first.
        is_compiled = (simulation.is_cached or meter.budget.seconds is None) and make_ready([simulation], meter)
        first = Trial.of(
            project, Control(priority=Priority(rule=rules[0])), engine="compiled" if is_compiled else "interpreted"
        )
        meter.evaluations += 1
        self._entrants = [first.schedule] if math.isfinite(first.cost) else []
        meter.keep_back(_SECONDS_TO_CHECK_A_RUN * sum(len(each.runs) for each in self._entrants))
        self._first_seconds = meter.elapsed / (1 if is_compiled else _SLOWNESS_INTERPRETED)
        # A huge plant often reaches the bound of its makespan at once. Other bounds would only take time from it.
        share = 1 if self._objective.weights.keys() == {"makespan"} else _BOUND_SHARE
        if meter.seconds_left * share > _BOUND_EFFORT * self._first_seconds:
            self._relay.bound = lower_bound(project)
        methods: list[Method] = []
        if self._entrants and self._is_worth(_SEARCH_EFFORT, 1):
            improvement = self._improvement(first.schedule)
            methods, self._equivalent = improvement.methods, improvement.equivalent_project
            make_ready(improvement.kernels, meter)
        self._try_rules(rules, first, _RULES_SHARE if make_ready([simulation], meter) else _RULES_SHARE_INTERPRETED)
        return first, methods

    def _try_rules(self, rules: list[str], first: Trial, share: float) -> None:
        if self._entrants and not self._is_worth(_RULES_EFFORT, share):
            return
        with self._meter.step(share if self._entrants else 1) as step:
            trials = try_rules(self._project, rules, first, step, self._relay.bound)
        if trials:
            self._relay.report(Progress("rules", best=self._objective.value_of_cost(trials[0].cost)))
            # Whole lots always run: what a rule makes of them says little about what a search will.
            best, *others = trials
            others.sort(key=lambda trial: trial.control.lot_size.maximum is not None)
            self._entrants, self._lot_size = [best.schedule], coarse_lot_size(trials)
            for trial in others[: _MOST_LOT_SIZES - 1]:
                if self._is_worth(_SEARCH_EFFORT * (len(self._entrants) + 1), _HEAT_SHARE):
                    self._entrants.append(trial.schedule)

    def _tune(self, share: float) -> None:
        if not self._is_worth(_TUNING_EFFORT, share):
            return
        budget = self._meter.share(share)
        self._relay.stops_at_bound = True
        try:
            found = search_controls(self._equivalent, budget, self._relay)
        except InfeasibleError:
            self._meter.evaluations += budget.evaluations or 0
        else:
            self._meter.evaluations += found.evaluations
            self._entrants.append(Trial.of(self._project, found.control).schedule)
        self._relay.stops_at_bound = False

    def _rank(self) -> None:
        if not self._is_worth(_TUNING_EFFORT, _RANKING_SHARE):
            return
        best = self._entrants[0]
        with self._meter.step(_RANKING_SHARE, self._relay) as step:
            found = rank_orders(self._project, best, self._lot_size, step, self._relay.bound)
        self._entrants = [min(best, found or best, key=self._cost)]

    def _rescue(self, first: Trial) -> None:
        """No rule gave a schedule. Where machines close, that may be for want of a good one."""
        project = self._project
        if any(machine.available_until is not None for group in project.groups for machine in group.machines):
            with suppress(InfeasibleError):
                self._fit_into_windows()
            if not self._entrants:
                self._tune(_RESCUE_SHARE)
        if not self._entrants:
            _ = Trial.of(project, first.control, "auto").schedule  # raises the error that says why there is none

    def _fit_into_windows(self) -> None:
        """Ask the exact method, or see whether the shortest schedule of a plant that never closes will do."""
        project, meter = self._project, self._meter
        if meter.exhausted:
            return
        if obstacle(project) is None:
            found = solve_exactly(project, meter.share(_RESCUE_SHARE), self._relay).schedule
        else:
            found = solve(_never_closing(project), meter.share(_RESCUE_SHARE), SilentStep(meter))
        meter.evaluations += found.evaluations or 0
        if (verdict := check(project, found)).feasible:
            self._entrants = [found.model_copy(update={"objective": project.objective, "measures": verdict.measures})]

    def _race(self) -> None:
        """Improve each entrant a little and drop the worse half, until one is left to take the remaining time."""
        self._entrants.sort(key=self._cost)
        while len(self._entrants) > 1 and self._is_worth(_SEARCH_EFFORT * len(self._entrants), _HEAT_SHARE):
            budget = self._meter.share(_HEAT_SHARE / len(self._entrants))
            for place in range(len(self._entrants)):
                if not self._is_over:
                    self._improve(place, budget)
            self._entrants = sorted(self._entrants, key=self._cost)[: len(self._entrants) // 2]
        # Even at the bound there are ties to settle.
        if not self._meter.exhausted and self._meter.seconds_left > _SEARCH_EFFORT * self._first_seconds:
            self._improve(0, self._meter.share())

    def _improve(self, place: int, budget: Budget) -> None:
        step, relay = Meter(budget, self._relay), self._relay
        found = self._entrants[place] = self._improvement(self._entrants[place]).run(step, relay.bound)
        self._meter.evaluations += step.evaluations
        if found.lower_bound is not None:
            relay.bound = max(found.lower_bound, relay.bound or 0)

    def _improvement(self, start: Schedule) -> Improvement:
        approach = Approach(METHODS, freedom=Freedom(may_resize=may_split(self._project)))
        with collector_paused():
            return Improvement(self._project, start, approach, self._meter)

    def _is_worth(self, effort: float, share: float) -> bool:
        return not self._is_over and self._meter.seconds_left * share > effort * self._first_seconds

    @property
    def _is_over(self) -> bool:
        return self._meter.exhausted or any(reaches(self._cost(each), self._relay.bound) for each in self._entrants)

    def _cost(self, schedule: Schedule) -> float:
        return self._objective.cost(schedule.measures)


def _ranking_helps(project: Project, first: Trial, methods: list[Method]) -> bool:
    """Whether the cost turns on which orders wait, in a plant where the general search is slow to change that."""
    return (
        first.simulator is not None
        and first.simulator.keeps_claims
        and kernel_for(project) is kernel_for(first.project)  # which it is not if they were all ample
        and not (methods or campaign_groups(project))
        and len(project.orders) >= _FEWEST_ORDERS_TO_RANK
        and not _SUMS_OVER_ORDERS.isdisjoint(Objective.parse(project.objective).weights)
    )


def _tuning_share(project: Project, methods: list[Method], schedule: Schedule) -> float:
    """Nothing where the lots are settled and the method will soon outdo any rule."""
    if EXACT in methods:
        return 0
    if not methods and campaign_groups(project):
        return _CAMPAIGNS_SHARE  # campaigns are hard to reach one move at a time
    if may_split(project):
        return _TUNING_SHARE
    lots = len({(run.order, run.lot) for run in schedule.runs})
    return _TUNING_SHARE if not methods and lots > _LOTS_THAT_A_SEARCH_REORDERS else 0


def _never_closing(project: Project) -> Project:
    project = with_each(project, "groups.*.machines.*.available_until", lambda _: None)
    return project.model_copy(update={"objective": "makespan"})
