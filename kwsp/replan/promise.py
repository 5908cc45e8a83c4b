"""Order promising: when a new order could be ready, and which orders it would delay."""

from itertools import chain, count
from typing import NamedTuple

from kwsp.model.control import Control
from kwsp.model.measures import completions
from kwsp.model.objective import Objective
from kwsp.model.plan import Plan
from kwsp.model.project import Order, Project
from kwsp.replan.events import RushOrder
from kwsp.replan.replan import replan
from kwsp.replan.situation import Replanned, Situation
from kwsp.search.progress import Monitor


class DateOffer(NamedTuple):
    ready: int
    result: Replanned


def promise(
    project: Project, plan: Plan, order: Order, control: Control | None = None, monitor: Monitor | None = None
) -> list[DateOffer]:
    """The earliest date found; then, if that delays anybody, the earliest that delays nobody, where there is one.

    Nothing else is rearranged, so every delay is the new order's doing.
    """
    current = replan(project, plan, control=control, method="repair", monitor=monitor)
    situation = Situation(current.project, current.plan, control, monitor)
    situation.apply(RushOrder(order))
    objective, offers = Objective.parse(project.objective), []
    for option in situation.options("repair", plan.now):
        offers.append(DateOffer(completions(option.plan.runs)[order.name], option))
        if situation.monitor.stopped:
            break

    def rank(offer: DateOffer) -> tuple[float, ...]:
        changes = offer.result.changes
        harm = (bool(changes.delayed), objective.cost(offer.result.plan.measures), len(changes.moved))
        return len(changes.broken_pins), offer.ready, *harm

    offers.sort(key=rank)
    harmless = [each for each in offers if not (each.result.changes.delayed or each.result.changes.broken_pins)]
    return [offers[0], *(each for each in harmless[:1] if each is not offers[0])]


def free_name(project: Project, stem: str) -> str:
    """`stem`, with a number after it if an order has that name already."""
    taken = {order.name for order in project.orders}
    return next(name for name in chain([stem], (f"{stem} {number}" for number in count(2))) if name not in taken)
