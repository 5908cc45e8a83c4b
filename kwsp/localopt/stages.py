"""The course of one improvement: simplify the plant, run the accelerators that suit it, then the general search."""

import time
from functools import cached_property, partial
from typing import Any

from kwsp.bounds.lower import lower_bound
from kwsp.errors import InputError
from kwsp.jit import Kernel
from kwsp.localopt.approach import Approach, Search
from kwsp.localopt.fixed import has_fixed_runs
from kwsp.localopt.general import search as general
from kwsp.localopt.general.build.problem import ListProblem, search_kernel
from kwsp.localopt.general.build.solution import has_begun
from kwsp.localopt.general.construction.loading import load_runs
from kwsp.localopt.general.construction.starts import may_construct
from kwsp.localopt.method import applicable
from kwsp.localopt.simplifying import Simplified, simplified
from kwsp.model.bulk import collector_paused
from kwsp.model.features import features
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.search.compiling import make_ready
from kwsp.search.meter import Meter, reaches
from kwsp.search.progress import COMPILING, Progress
from kwsp.search.relay import Relay, SilentStep

# Shares of what is left: for an accelerator that another follows, that the general search follows, or that is last.
_BEFORE_ANOTHER, _BEFORE_GENERAL, _BEFORE_TIES = 0.8, 0.6, 0.98
_TIES_AT_THE_BOUND, _POLISHING_HEAT = 0.15, 0.3
_SECONDS_BETWEEN_LOOKS, _MOST_RUNS_INTERPRETED = 1.0, 3000
_EFFORT_OF_SUPPLIES = 50  # their profiles make every interpreted call slow
_SECONDS_OF_GRACE = 1.5  # so much of the wait for the compiler counts as start-up
_SECONDS_PER_RUN = 4e-5  # to read a schedule into the general search and out again


class Improvement:
    """The plan for improving one schedule, and its course. The choice of methods never depends on the clock."""

    def __init__(self, project: Project, start: Schedule, approach: Approach, meter: Meter) -> None:
        self._project, self._start, self._approach = project, start, approach
        used = features(project)
        if obstacle := general.SUPPORT.obstacle(used):
            raise InputError(f"The search does not apply: {obstacle}.")
        self._objective = Objective.parse(project.objective)
        is_free = not (has_fixed_runs(start) or approach.freedom.is_restrained)
        self._simple = Simplified(project, faithful=True, keeps_clock=True)
        self.methods = applicable(approach.accelerators, project, start, meter.budget) if is_free else []
        # An accelerator that takes the project as it is may still do better without a term of the objective.
        if is_free and start.runs and (not self.methods or len(self._objective.weights) > 1):
            simple = simplified(project, start)
            methods = applicable(approach.accelerators, simple.project, start, meter.budget)
            is_simpler = simple.faithful and (
                features(simple.project).keys() < used.keys() or simple.project.objective != project.objective
            )
            if len(methods) > len(self.methods) or (is_simpler and len(methods) == len(self.methods)):
                self._simple, self.methods = simple, methods

    @property
    def equivalent_project(self) -> Project:
        """The project without the constraints that cannot bind."""
        return self._simple.project if self._simple.faithful and self._simple.keeps_clock else self._project

    @cached_property
    def kernels(self) -> list[Kernel[Any, Any]]:
        """Those that it needs, the most urgent first."""
        own = [search_kernel(each, self._start) for each in (self._simple.project, self._project)]
        loading = [load_runs] if not self.methods and may_construct(own[0], len(self._start.runs)) else []
        return list(dict.fromkeys([*(kernel for method in self.methods for kernel in method.kernels), *own, *loading]))

    def run(self, meter: Meter, bound: float | None) -> Schedule:
        """A schedule that is no worse than the start. Its `lower_bound` is a cost, if a method has proved one."""
        if all(has_begun(run, self._start.now or 0) for run in self._start.runs):
            return self._start
        self._meter, self._relay = meter, Relay(meter, self._objective, bound)
        self._proved: float | None = None
        self._relay.report(Progress("preparing", best=self._objective.value(self._start.measures)))
        best = self._while_compiling(self._start)
        if self.methods or self._simple.project is not self._project:
            best = self._on_simpler_project(best)
        is_direct = not self.methods and self._simple.project is self._project
        if reaches(self._cost(best), self._relay.bound) or not (is_direct or self._needs_general_search):
            best = self._with_ties_settled(best)
        else:
            search = self._approach.search if is_direct else partial(general.anneal, heat=_POLISHING_HEAT)
            best = self._search(self._project, best, search, self._meter)
        return best.model_copy(update={"evaluations": meter.evaluations, "lower_bound": self._proved, "optimal": None})

    @property
    def _needs_general_search(self) -> bool:
        """Whether the accelerators leave something undone: they keep the lots, and may not know of some downtime."""
        return bool(self.methods) and (self._approach.freedom.may_resize or not self._simple.faithful)

    def _while_compiling(self, best: Schedule) -> Schedule:
        """Until the first method's kernels are ready, the general search is interpreted, a second at a time."""
        urgent = self.methods[0].kernels if self.methods else self.kernels[:1]
        if not (make_ready(self.kernels, self._meter) or make_ready(urgent, self._meter) or self._is_over(best)):
            self._meter.keep_back(-_SECONDS_OF_GRACE)
        while not (make_ready(urgent, self._meter) or self._is_over(best)):
            self._relay.report(Progress(COMPILING))
            with self._meter.step(min(_SECONDS_BETWEEN_LOOKS / self._meter.seconds_left, 1), self._relay) as step:
                before = step.seconds_left
                best = self._search(self._project, best, self._approach.search, step)
            time.sleep(min(max(step.seconds_left, 0), before / 5))
        return best

    def _on_simpler_project(self, best: Schedule) -> Schedule:
        simple, meter = self._simple, self._meter
        is_real = simple.project is self._project
        found = best if simple.keeps_clock else self._retimed(simple.project, best)
        if found is None or self._is_over(best):
            return best
        bound = self._relay.bound if simple.keeps_clock else lower_bound(simple.project, best.transfer)
        monitor = self._relay if simple.keeps_clock else SilentStep(meter, "local search")
        meter.keep_back(_SECONDS_PER_RUN * len(best.runs) * (not is_real))
        if not self.methods:
            with meter.step(1 if simple.keeps_clock else _BEFORE_TIES, monitor) as step:
                found = self._search(simple.project, found, self._approach.search, step)
        for place, method in enumerate(self.methods, 1):
            share = (
                _BEFORE_ANOTHER
                if place < len(self.methods)
                else _BEFORE_GENERAL
                if self._needs_general_search
                else _BEFORE_TIES
            )
            if meter.exhausted or reaches(self._cost(found), bound) or not make_ready(method.kernels, meter):
                break
            found = method.search(simple.project, found, meter.share(share), monitor, bound)
            meter.evaluations += found.evaluations or 0
            if simple.keeps_clock and found.lower_bound is not None:
                self._proved = self._cost(found) if found.optimal else found.lower_bound
                bound = self._relay.bound = max(self._proved, bound or 0)
        found = found if is_real else self._retimed(self._project, found)
        return best if found is None or self._cost(found) > self._cost(best) else found

    def _with_ties_settled(self, best: Schedule) -> Schedule:
        """A schedule at the bound should be handed over soon, so its ties get only a share of the time."""
        share = _TIES_AT_THE_BOUND if reaches(self._cost(best), self._relay.bound) else 1
        with self._meter.step(share, self._relay) as step:
            return self._search(
                self._project, best, lambda problem, meter, _: general.settle_ties(problem, meter), step
            )

    def _retimed(self, project: Project, schedule: Schedule) -> Schedule | None:
        make_ready(self.kernels, self._meter)
        return general.retimed(project, schedule)

    def _search(self, project: Project, start: Schedule, search: Search, meter: Meter) -> Schedule:
        """Run the general search, unless reading the schedule into it would take all the time that is left."""
        is_compiled = make_ready([search_kernel(project, start)], self._meter)
        if meter.exhausted or meter.seconds_left < _SECONDS_PER_RUN * len(start.runs):
            return start
        effort = len(start.runs) * (_EFFORT_OF_SUPPLIES if project.resources or project.materials else 1)
        if not is_compiled and effort > _MOST_RUNS_INTERPRETED:
            return start
        with meter.step(monitor=self._relay if meter is self._meter else None) as step:
            with collector_paused():
                problem = ListProblem(project, start, self._approach.freedom)
            return search(problem, step, self._relay.bound if project is self._project else None)

    def _is_over(self, best: Schedule) -> bool:
        return self._meter.exhausted or reaches(self._cost(best), self._relay.bound)

    def _cost(self, schedule: Schedule) -> float:
        return self._objective.cost(schedule.measures) + self._approach.freedom.price_of(schedule)
