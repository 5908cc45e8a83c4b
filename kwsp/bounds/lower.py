"""A lower bound on any objective, valid for every way of cutting the orders into lots."""

import math
from collections.abc import Callable
from functools import cached_property

from kwsp.bounds.last_end import calendar_bound, load_bound, preemptive_bound
from kwsp.bounds.machine_sets import MachineSet, busiest_sets
from kwsp.bounds.pools import Pool, busiest_pools
from kwsp.bounds.sums import changeover_bound, items_left_over, weighted_delay_bound
from kwsp.bounds.tasks import RelaxedProject
from kwsp.model.bulk import collector_paused
from kwsp.model.features import Support, features
from kwsp.model.fields import Transfer
from kwsp.model.objective import Objective
from kwsp.model.plain import plain_project
from kwsp.model.project import Project
from kwsp.model.time.calendar import has_calendar, likely_end, reach

# A feature is handled if the bound allows for it, or if leaving it out can only make schedules cheaper.
SUPPORT = Support(
    handles={
        "routes",
        "calendars",
        "closing_machines",
        "changeovers",
        "attached_changeovers",
        "limited_stores",
        "transfer_in_parts",
        "fractional_times",
        "resources",
        "min_waits",
        "max_waits",
        "ovens",
        "materials",
        "linked_orders",
    },
    refuses=set(),
)

_MOST_SPANS = 50_000
_SETS_FOR_SUMS = 4


def lower_bound(project: Project, transfer: Transfer | None = None) -> float | None:
    """A cost that no schedule of a valid project can beat, or None. `transfer` overrides the technologies' own."""
    if SUPPORT.obstacle(features(project)):
        return None
    objective = Objective.parse(project.objective)
    with collector_paused():
        limits = _Limits(project, transfer)
        return objective.cost({name: getattr(limits, name) for name in objective.weights})


class _Limits:
    """The best value that each measure could have, worked out when it is asked for."""

    def __init__(self, project: Project, transfer: Transfer | None) -> None:
        # Leaving out the shifts after some instant only relaxes the problem.
        until = min(likely_end(project), reach(project, _MOST_SPANS)) if has_calendar(project) else 0
        self._relaxation = RelaxedProject(plain_project(project, until), transfer)
        self._orders = list(zip(project.orders, self._relaxation.floors, strict=True))
        self._horizon = project.horizon

    @cached_property
    def _sets(self) -> list[MachineSet]:
        return busiest_sets(self._relaxation)

    @cached_property
    def _pools(self) -> list[Pool]:
        return busiest_pools(self._relaxation)

    def _largest(self, bound: Callable[[MachineSet], int]) -> int:
        return max(map(bound, self._sets), default=0)

    @cached_property
    def makespan(self) -> int:
        relaxation, tails = self._relaxation, self._relaxation.order_tails

        def on(machines: MachineSet) -> int:
            jobs = [(task.head, task.work, task.tail + tails[task.order]) for task in machines.tasks]
            return max(preemptive_bound(jobs, len(machines.members)), load_bound(machines), calendar_bound(machines))

        staffed = (max(pool.preemptive_bound(tails), pool.calendar_bound()) for pool in self._pools)
        # The last run to take a material starts only once there has been enough of it for all.
        supplied = (
            relaxation.arrivals.of(name, sum(amount for amount, _ in takers)) + min(span for _, span in takers)
            for name, takers in relaxation.takers.items()
        )
        return max([self._largest(on), *staffed, *supplied, *(floor.last_end for _, floor in self._orders)])

    @cached_property
    def max_tardiness(self) -> int:
        dues = [order.due for order, _ in self._orders]

        def on(machines: MachineSet) -> int:
            jobs = [(t.head, t.work, t.tail - due) for t in machines.tasks if (due := dues[t.order]) is not None]
            return preemptive_bound(jobs, len(machines.members))

        alone = (floor.last_end - order.due for order, floor in self._orders if order.due is not None)
        tails = [None if due is None else -due for due in dues]
        return max([0, self._largest(on), *alone, *(pool.preemptive_bound(tails) for pool in self._pools)])

    @cached_property
    def flow_time(self) -> float:
        return self._weighted_delay([order.release for order, _ in self._orders])

    @cached_property
    def tardiness(self) -> float:
        lightest = min((order.weight for order, _ in self._orders if order.due is not None), default=0)
        return max(self._weighted_delay([order.due for order, _ in self._orders]), lightest * self.max_tardiness)

    @property
    def earliness_tardiness(self) -> float:
        return self.tardiness

    @property
    def late_orders(self) -> float:
        dated = [(order.weight, floor.last_end > order.due) for order, floor in self._orders if order.due is not None]
        at_least_one = min(weight for weight, _ in dated) if self.max_tardiness else 0
        return max(sum(weight for weight, late in dated if late), at_least_one)

    @cached_property
    def changeover_time(self) -> int:
        """Sets that share no machine add up."""
        total = taken = 0
        for time, bits in sorted(((changeover_bound(each), each.bits) for each in self._sets), reverse=True):
            if not bits & taken:
                total, taken = total + time, taken | bits
        return total

    @property
    def idle_time(self) -> int:
        return self.changeover_time

    @property
    def losses(self) -> float:
        cheapest = min((machine.idle_cost for _, machine in self._relaxation.machines), default=0)
        return self.tardiness + (cheapest and cheapest * self.idle_time)

    @property
    def work_in_progress(self) -> int:
        return sum(order.quantity * floor.item_span for order, floor in self._orders)

    @property
    def throughput(self) -> int:
        items, horizon = sum(order.quantity for order, _ in self._orders), self._horizon
        if horizon is None:
            return items
        too_late = sum(order.quantity for order, floor in self._orders if floor.first_end > horizon)
        return items - max(too_late, self._largest(lambda machines: items_left_over(machines, horizon)))

    def _weighted_delay(self, targets: list[int | None]) -> float:
        certain = sum(
            order.weight * max(floor.last_end - target, 0)
            for (order, floor), target in zip(self._orders, targets, strict=True)
            if target is not None
        )
        queueing = max((weighted_delay_bound(each, targets) for each in self._sets[:_SETS_FOR_SUMS]), default=0)
        whole_weights = all(order.weight == int(order.weight) for order, _ in self._orders)
        return certain + (math.ceil(queueing) if whole_weights else queueing)
