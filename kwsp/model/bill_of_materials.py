"""The balance of materials over all orders: what is short, and which materials wait for each other."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from kwsp.model.project import Order, Project, Technology

_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Shortage:
    """A material of which the orders need more than there will ever be."""

    material: str
    needed: float
    available: float  # the stock above the minimum, all deliveries, and all that the orders produce
    orders: list[tuple[Order, float]]  # the least urgent consumers, each with the amount that it lacks

    @property
    def amount(self) -> float:
        return self.needed - self.available

    def __str__(self) -> str:
        return f"{self.material} is {self.amount:,.10g} short from order {self.orders[0][0].name} on"


def per_item(technology: Technology) -> tuple[dict[str, float], dict[str, float]]:
    """What one item consumes and what it produces, over its whole route."""
    steps = technology.operations
    return _total(step.consumes for step in steps), _total(step.produces for step in steps)


def shortages(project: Project) -> list[Shortage]:
    """The shortages that no schedule can avoid. Orders are served by due date, then by release, then as listed."""
    if not project.materials:
        return []
    flows = {technology.name: per_item(technology) for technology in project.technologies}
    supply = {
        each.name: each.stock - each.minimum + sum(amount for _, amount in each.deliveries)
        for each in project.materials
    }
    demands: defaultdict[str, list[tuple[Order, float]]] = defaultdict(list)
    for order in sorted(project.orders, key=lambda order: (order.due is None, order.due or 0, order.release)):
        consumed, produced = flows.get(order.technology, ({}, {}))  # a project that is being edited may lack it
        for name, amount in produced.items():
            supply[name] = supply.get(name, 0) + amount * order.quantity
        for name, amount in consumed.items():
            demands[name].append((order, amount * order.quantity))
    found = []
    for name, available in supply.items():
        needed = 0.0
        unserved: list[tuple[Order, float]] = []
        for order, amount in demands.get(name, ()):
            needed += amount
            if needed - available > _TOLERANCE * max(1, amount) + 1e-13 * needed:
                unserved.append((order, min(amount, needed - available) if unserved else needed - available))
        if unserved:
            found.append(Shortage(name, needed, available, unserved))
    return found


def material_circle(project: Project) -> list[tuple[str, int, int]]:
    """Materials of which each is made only from the next, while there is none of any.

    Each comes with the indices of the technology and of the operation that consumes it. A circle with something in
    stock is no fault: regrind and returnable crates go round.
    """
    if not project.materials:
        return []
    ordered = {order.technology for order in project.orders}
    missing = {
        each.name
        for each in project.materials
        if each.stock + sum(amount for _, amount in each.deliveries) <= each.minimum
    }
    # For each material, the ways to make it, each as the missing materials that it needs and where.
    ways: defaultdict[str, list[dict[str, tuple[int, int]]]] = defaultdict(list)
    users: defaultdict[str, list[tuple[str, dict[str, tuple[int, int]]]]] = defaultdict(list)
    for at, technology in enumerate(project.technologies if missing else ()):
        for index, operation in enumerate(technology.operations if technology.name in ordered else ()):
            for name in (name for name, amount in operation.produces.items() if amount and name in missing):
                inputs = _inputs(technology, index)
                ways[name].append({each: (at, step) for each, step in inputs.items() if each in missing})
                for each in ways[name][-1]:
                    users[each].append((name, ways[name][-1]))
    # What nothing makes is a shortage and not a circle, so here it counts as made.
    made = [name for name in missing if name not in ways or not all(ways[name])]
    stuck = missing.difference(made)
    for name in made:
        for product, way in users[name]:
            del way[name]
            if not way and product in stuck:
                stuck.remove(product)
                made.append(product)
    walked: dict[str, tuple[str, int, int]] = {}
    name = min(stuck, default="")
    while stuck and name not in walked:
        needed, place = next(iter(ways[name][0].items()))
        walked[name], name = (needed, *place), needed
    return list(walked.values())[list(walked).index(name) :] if stuck else []


def _inputs(technology: Technology, index: int) -> dict[str, int]:
    """The materials that an operation and all before it consume, each with the index of a consumer."""
    before, places = technology.predecessors(), {each.name: at for at, each in enumerate(technology.operations)}
    reached, seen = [index], {index}
    found: dict[str, int] = {}
    for at in reached:
        operation = technology.operations[at]
        found |= {name: at for name, amount in operation.consumes.items() if amount}
        new = [places[name] for name in before[operation.name] if places[name] not in seen]
        seen.update(new)
        reached += new
    return found


def _total(amounts: Iterable[dict[str, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for each in amounts:
        for name, amount in each.items():
            if amount:
                total[name] = total.get(name, 0) + amount
    return total
