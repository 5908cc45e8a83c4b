"""Whole orders moved by hand: earlier, on time, or as late as they can be without being late."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from kwsp.errors import InfeasibleError, InputError, known
from kwsp.model.measures import completions, measure
from kwsp.model.objective import Objective, with_objective
from kwsp.model.plan import Plan, has_begun
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.replan.backwards import deadlines, put_off
from kwsp.replan.changes import changes_between
from kwsp.replan.from_now import repaired
from kwsp.replan.situation import Replanned, Situation
from kwsp.search.progress import Budget, Monitor

Wish = Literal["earlier", "on time", "latest"]

WISHES: dict[Wish, str] = {
    "earlier": "earlier",
    "on time": "on time",
    "latest": "as late as it can be without being late",
}
_SEARCH_FOR_ALL = Budget(seconds=2.0)


class NothingToGainError(InputError):
    """A wish that is met already, or for which no way was found."""

    title = "Nothing was moved"


def wished(
    project: Project,
    plan: Plan,
    wish: Wish,
    order: str | None,
    monitor: Monitor | None = None,
    budget: Budget = _SEARCH_FOR_ALL,
) -> Replanned:
    """The plan with one order moved, or with None all, and the rest repaired. If nothing can be gained, it says why.

    Only "on time" for all orders is a search, and spends the budget.
    """
    plan, monitor = repaired(project, plan), monitor or Monitor()
    if order is not None:
        known("order", order, [each.name for each in project.orders])
        if all(has_begun(run, plan.now) or plan.is_pinned(run) for run in plan.runs if run.order == order):
            raise NothingToGainError(f"All of order {order} has begun or is pinned.")
    if wish == "latest":
        return _latest(project, plan, order, monitor)
    if order is not None:
        return _sooner(project, plan, wish, order, monitor)
    return _all_earlier(project, plan, monitor) if wish == "earlier" else _all_on_time(project, plan, budget, monitor)


def with_wishes(
    result: Replanned, old: Plan, wishes: Sequence[tuple[Wish, str | None]], monitor: Monitor | None = None
) -> Replanned:
    """The result of re-planning with the wishes granted in turn. One that cannot be granted becomes a note."""
    plan, notes = result.plan, list(result.notes)
    for wish, order in wishes:
        try:
            granted = wished(result.project, plan, wish, order, monitor)
            plan, notes = granted.plan, [*notes, *granted.notes]
        except NothingToGainError as refusal:
            notes.append(refusal.message)
    if plan is result.plan:
        return replace(result, notes=tuple(notes))
    changes = changes_between(result.project, old.runs, plan.runs, plan.pins, plan.now)
    return Replanned(result.project, plan, changes, "by hand", tuple(notes))


def _sooner(project: Project, plan: Plan, wish: Wish, name: str, monitor: Monitor) -> Replanned:
    """The order goes ahead like a rush order, and so do those that it waits for."""
    orders, when = {each.name: each for each in project.orders}, Clock(project).format_instant
    due, planned = orders[name].due, completions(plan.runs)[name]
    if wish == "on time" and (due is None or planned <= due):
        raise NothingToGainError(f"Order {name} {'has no due date' if due is None else 'is on time already'}.")
    situation = Situation(project, plan, None, monitor)
    situation.rush = [name]
    for each in situation.rush:
        situation.rush += [earlier for earlier in orders[each].after if earlier not in situation.rush]
    cost, enough = Objective.parse(project.objective).cost, due if wish == "on time" and due else 0

    def end_of(option: Replanned) -> int:
        return completions(option.plan.runs)[name]

    options = [each for each in situation.options("repair", plan.now) if not each.changes.broken_pins]
    best = min(
        options, key=lambda x: (max(end_of(x), enough), cost(x.plan.measures), len(x.changes.moved)), default=None
    )
    if best is None or end_of(best) >= planned:
        raise NothingToGainError(f"No way was found for order {name} to be ready before {when(planned)}.")
    notes = [f"Order {name} cannot be on time; {when(end_of(best))} is the earliest found."]
    return Replanned(
        project, best.plan, best.changes, "by hand", tuple(notes if enough and end_of(best) > enough else ())
    )


def _all_earlier(project: Project, plan: Plan, monitor: Monitor) -> Replanned:
    options = Situation(project, plan, None, monitor).options("best", plan.now)
    harmless = [
        each for each in options if each.changes.moved and not (each.changes.delayed or each.changes.broken_pins)
    ]
    if not harmless:
        raise NothingToGainError("No order can be earlier without delaying another.")
    return min(harmless, key=lambda option: (option.plan.measures["flow_time"], len(option.changes.moved)))


def _all_on_time(project: Project, plan: Plan, budget: Budget, monitor: Monitor) -> Replanned:
    from kwsp.replan.searching import searched

    if not plan.measures["max_tardiness"]:
        raise NothingToGainError("No order is late.")
    # One more order on time counts for as much as the longest delay.
    aimed = with_objective(project, f"tardiness + {min(plan.measures['max_tardiness'], 10**9)} * late_orders")
    found = searched(aimed, plan.model_copy(update={"objective": aimed.objective}), budget, monitor)
    cost = Objective.parse(aimed.objective).cost
    if cost(found.measures) >= cost(plan.measures):
        raise NothingToGainError("No plan with less lateness was found.")
    found = found.model_copy(update={"objective": project.objective, "measures": measure(project, found.runs)})
    changes = changes_between(project, plan.runs, found.runs, plan.pins, plan.now)
    ends = completions(found.runs)
    late = sum(each.due is not None and ends[each.name] > each.due for each in project.orders)
    return Replanned(project, found, changes, "by search", (f"Still late: {late:,}.",) if late else ())


def _latest(project: Project, plan: Plan, order: str | None, monitor: Monitor) -> Replanned:
    """If the orders cannot all be put off at once, as where tanks are short, they are tried one by one."""
    limits = deadlines(project, plan)
    names = [order] if order else sorted(limits, key=lambda name: -limits[name])
    found = _with_put_off(project, plan, names, limits)
    for name in names if found is None and len(names) > 1 else ():
        if not monitor.stopped:
            found = _with_put_off(project, found or plan, [name], limits) or found
    if found is None:
        raise NothingToGainError(f"No way was found for {f'order {order}' if order else 'any order'} to start later.")
    changes = changes_between(project, plan.runs, found.runs, plan.pins, plan.now)
    return Replanned(project, found, changes, "put off")


def _with_put_off(project: Project, plan: Plan, names: list[str], limits: dict[str, int]) -> Plan | None:
    situation = Situation(project, plan, None, None)
    situation.runs = put_off(project, plan, names)
    with suppress(InfeasibleError):
        option = next(situation.options("repair", plan.now))
        is_in_time = all(end <= limits[name] for name, end in completions(option.plan.runs).items())
        is_later = any(
            move.after.order in names and move.after.start > move.before.start for move in option.changes.moved
        )
        if is_in_time and is_later and not option.changes.broken_pins:
            return option.plan
    return None
