"""Searching from now: a few rules for a start, then the general search."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from kwsp.bounds.lower import lower_bound
from kwsp.checker.check import verified
from kwsp.errors import KwspError
from kwsp.localopt.approach import Approach
from kwsp.localopt.fixed import fixed_runs, has_fixed_runs
from kwsp.localopt.stages import Improvement
from kwsp.model.control import Control, Priority
from kwsp.model.objective import Objective
from kwsp.model.plan import Pin, Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Schedule
from kwsp.replan.calm import ANYTHING_GOES, CalmTerms
from kwsp.replan.changes import changes_between
from kwsp.replan.events import Event, RushOrder
from kwsp.replan.replan import replan
from kwsp.replan.situation import Replanned, Situation
from kwsp.search.compiling import make_ready
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.sim.partial_schedule import run_key
from kwsp.solver.methods import METHODS
from kwsp.solver.starts import may_split, rules_for

_RULES_TRIED, _RULES_SHARE = 3, 0.05


def replan_by_search(
    project: Project,
    plan: Plan,
    events: Sequence[Event],
    control: Control | None,
    budget: Budget,
    monitor: Monitor | None = None,
    terms: CalmTerms = ANYTHING_GOES,
) -> Replanned:
    """Take in the events as `replan` does, and search on from there. Rush orders keep the places that it gave them."""
    first = replan(project, plan, events, control, "best" if terms == ANYTHING_GOES else "repair", monitor)
    held = [event.order.name for event in events if isinstance(event, RushOrder)]
    found = searched(first.project, first.plan, budget, monitor, terms, plan, held)
    changes = changes_between(first.project, plan.runs, found.runs, found.pins, plan.now)
    return Replanned(first.project, found, changes, "by search", first.notes)


def searched(
    project: Project,
    start: Plan,
    budget: Budget,
    monitor: Monitor | None = None,
    terms: CalmTerms = ANYTHING_GOES,
    known: Plan | None = None,
    held: Collection[str] = (),
    keeps_lots: bool = False,
) -> Plan:
    """A plan that costs no more than `start`, which must be feasible. The `held` orders stay where they are in it.

    Moves are priced against `known`, the plan that the floor has; by default that is the start.
    """
    meter, objective = Meter(budget, monitor), Objective.parse(project.objective)
    freedom = terms.freedom(known or start, may_split(project) and not keeps_lots)
    best = start.model_copy(update={"pins": [*start.pins, *(Pin(order=name) for name in held)]})
    if not freedom.is_restrained:
        best = min([best, *_by_rules(project, best, meter)], key=lambda plan: objective.cost(plan.measures))
    improvement = Improvement(project, best, Approach(METHODS, freedom=freedom), meter)
    make_ready(improvement.kernels, meter)
    # The bounds know nothing of a past, of pins or of prices.
    is_bounded = not (freedom.is_restrained or has_fixed_runs(best))
    found = improvement.run(meter, lower_bound(project, best.transfer) if is_bounded else None)
    if not _keeps(best, found, freedom.frozen_until):
        found = best
    return verified(project, start.continued_by(found))


def _by_rules(project: Project, plan: Plan, meter: Meter) -> Iterator[Plan]:
    """After much has happened, a rule may be a better start than the old order of work."""
    step = Meter(meter.share(_RULES_SHARE), meter.monitor)
    for rule in rules_for(project)[:_RULES_TRIED]:
        if step.monitor.stopped or step.seconds_left <= 0:
            return
        with suppress(KwspError):
            situation = Situation(project, plan, Control(priority=Priority(rule=rule)), None)
            option = next(situation.options("afresh", plan.now))
            if not option.changes.broken_pins:
                yield option.plan


def _keeps(start: Plan, found: Schedule, frozen_until: int) -> bool:
    places = {(run_key(run), run.machine, run.start) for run in found.runs}
    return all((run_key(run), run.machine, run.start) in places for run in fixed_runs(start, frozen_until))
