"""The earliest instants at which materials can be had."""

from bisect import bisect_left
from collections import defaultdict
from itertools import accumulate

from kwsp.model.project import Project


class Arrivals:
    """When amounts of the materials can have been there, if all that the orders produce were there from the start."""

    def __init__(self, project: Project) -> None:
        made: defaultdict[str, float] = defaultdict(float)
        technologies = {technology.name: technology for technology in project.technologies}
        for order in project.orders if project.materials else ():
            for operation in technologies[order.technology].operations:
                for name, amount in operation.produces.items():
                    made[name] += amount * order.quantity
        self._steps = {}
        for each in project.materials:
            times, amounts = zip(
                (0, each.stock - each.minimum + made[each.name]), *sorted(each.deliveries), strict=True
            )
            self._steps[each.name] = times, list(accumulate(amounts))

    def of(self, material: str, amount: float) -> int:
        times, totals = self._steps[material]
        return int(times[min(bisect_left(totals, amount * (1 - 1e-8) - 1e-8), len(times) - 1)])
