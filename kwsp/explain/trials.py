"""Trying remedies: a search with each, against an equally long search with none."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from kwsp.errors import InfeasibleError
from kwsp.explain.causes import Delay, Delays
from kwsp.explain.remedies import Remedy, remedies_for
from kwsp.localopt.general.build.problem import search_kernel
from kwsp.model.measures import completions
from kwsp.model.objective import Objective, with_objective
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.replan.changes import changes_between
from kwsp.replan.forecast import forecast_again
from kwsp.replan.from_now import repaired
from kwsp.replan.searching import searched
from kwsp.replan.situation import Replanned
from kwsp.search.compiling import make_ready
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.search.relay import EqualStep
from kwsp.sim.kernels import kernel_for

_COUNT_LATENESS = {"tardiness", "max_tardiness", "late_orders", "earliness_tardiness", "losses"}


class Trial(NamedTuple):
    """A checked plan, with a remedy or with none. Savings are over the search with none."""

    remedy: Remedy | None
    result: Replanned
    value: float  # of the objective that was searched for
    saving: float
    late: int  # the delay of the orders that were asked about, in all
    delay_saved: int


@dataclass(frozen=True)
class Advice:
    """`trials` has the remedies, the one that saves most first. `objective` is what all searches aimed at."""

    delays: list[Delay]
    objective: str
    planned_value: float
    searched_only: Trial | None
    trials: list[Trial]
    untried: int = 0  # remedies for which no time was left


def advise(project: Project, plan: Plan, order: str | None, budget: Budget, monitor: Monitor | None = None) -> Advice:
    """For one order or for all that are late. The searches share the budget equally, and have the same seed.

    They aim at the project's objective if that counts lateness, and otherwise at tardiness.
    """
    plan, meter = repaired(project, plan), Meter(budget, monitor)
    delays = Delays(project, plan).of_late_orders() if order is None else [Delays(project, plan).of(order)]
    counts_lateness = not _COUNT_LATENESS.isdisjoint(Objective.parse(project.objective).weights)
    aim = project.objective if counts_lateness else "tardiness"
    objective, remedies = Objective.parse(aim), remedies_for(project, plan.runs, plan.now, delays)
    if not any(delay.late and delay.end > plan.now for delay in delays):
        return Advice(delays, aim, objective.value(plan.measures), None, [])
    make_ready([search_kernel(project, plan), kernel_for(project)], meter)
    share = meter.share(1 / (max(len(remedies), 1) + 1))

    def tried(remedy: Remedy | None, base: Trial | None) -> Trial:
        changed = remedy.project if remedy else project
        aimed, runs = with_objective(changed, aim), forecast_again(project, changed, plan.runs, plan.now)
        step = EqualStep(meter, remedy.title if remedy else "searching with no remedy")
        found = searched(aimed, repaired(aimed, plan.model_copy(update={"runs": runs})), share, step)
        meter.evaluations += found.evaluations or 0
        found = found.model_copy(update={"objective": project.objective})
        changes, ends = changes_between(changed, plan.runs, found.runs, plan.pins, plan.now), completions(found.runs)
        late = sum(max(ends[each.order.name] - each.order.due, 0) for each in delays if each.order.due is not None)
        saving = objective.cost(base.result.plan.measures) - objective.cost(found.measures) if base else 0
        result = Replanned(changed, found, changes, "by search")
        return Trial(remedy, result, objective.value(found.measures), saving, late, base.late - late if base else 0)

    base, trials, untried = tried(None, None), [], 0
    # What search alone has cured needs no remedy.
    left = Delays(project, base.result.plan)
    still_late = left.of_late_orders() if order is None else [left.of(order)]
    for remedy in remedies_for(project, plan.runs, plan.now, still_late)[: max(len(remedies), 1)]:
        with suppress(InfeasibleError):
            trial = None if meter.is_overdue else tried(remedy, base)
            # One that was cut short has not had an equal chance.
            if trial and not meter.is_overdue:
                trials.append(trial)
            else:
                untried += 1
    trials.sort(key=lambda trial: (-trial.delay_saved if order else 0, -trial.saving))
    return Advice(delays, aim, objective.value(plan.measures), base, trials, untried)
