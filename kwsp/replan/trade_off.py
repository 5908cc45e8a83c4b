"""Gain against moves: what a search gains when a move has one price or another."""

from dataclasses import replace
from typing import NamedTuple

from kwsp.localopt.general.build.problem import search_kernel
from kwsp.model.objective import Objective
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.replan.calm import ANYTHING_GOES, CalmTerms
from kwsp.replan.changes import changes_between
from kwsp.replan.replan import replan
from kwsp.replan.searching import searched
from kwsp.replan.situation import Replanned
from kwsp.search.compiling import make_ready
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.search.relay import EqualStep

# In multiples of what the free search gains by a move on average. The best moves gain far more than that.
_PRICES = 0.3, 1, 3, 10


class CalmOption(NamedTuple):
    """A plan that was found at one price of a move. The gain is over the plan as it stands, once repaired."""

    price: float | None  # None for that plan itself
    gain: float
    moves: int
    other_machines: int
    result: Replanned


def trade_off(
    project: Project, plan: Plan, budget: Budget, monitor: Monitor | None = None, terms: CalmTerms = ANYTHING_GOES
) -> list[CalmOption]:
    """Plans with ever more moves, each gaining more than those before it. The searches share the budget.

    The first search has the prices of `terms`, and the others have higher ones.
    """
    meter, cost = Meter(budget, monitor), Objective.parse(project.objective).cost
    standing = replan(project, plan, method="repair")
    make_ready([search_kernel(project, standing.plan)], meter)
    start, share = standing.plan, meter.share(1 / (len(_PRICES) + 1))

    def option(price: float | None, result: Replanned) -> CalmOption:
        moved = result.changes.moved
        elsewhere = sum(each.before.machine != each.after.machine for each in moved)
        shifted = sum(
            abs(x.before.start - x.after.start) > terms.tolerance or x.before.machine != x.after.machine for x in moved
        )
        return CalmOption(price, cost(start.measures) - cost(result.plan.measures), shifted, elsewhere, result)

    def search(price: float) -> CalmOption:
        step = EqualStep(meter, f"a move costs {price:.3g}")
        found = searched(project, start, share, step, replace(terms, move_price=price), plan, keeps_lots=True)
        meter.evaluations += found.evaluations or 0
        changes = changes_between(project, plan.runs, found.runs, plan.pins, plan.now)
        return option(price, Replanned(project, found, changes, "by search"))

    options = [option(None, standing), free := search(terms.move_price)]
    for factor in _PRICES if free.gain > 0 else ():
        if not meter.is_overdue:
            options.append(search(terms.move_price + float(f"{factor * free.gain / max(free.moves, 1):.2g}")))
    worthwhile: list[CalmOption] = []
    for each in sorted(options, key=lambda each: (each.moves, -each.gain)):
        if not worthwhile or each.gain > worthwhile[-1].gain:
            worthwhile.append(each)
    return worthwhile
