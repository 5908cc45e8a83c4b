"""What the exact method can solve, and when its proof holds for the project as a whole."""

from kwsp.localopt.parallel_machines.search import ADDITIVE_MEASURES, PARALLEL_MACHINES
from kwsp.model.features import features
from kwsp.model.objective import Objective
from kwsp.model.project import Order, Project, Technology

MOST_ORDERS = 250
MOST_MACHINES = 30


def obstacle(project: Project) -> str | None:
    """The first feature that puts the project outside the method's scope."""
    if found := PARALLEL_MACHINES.support.obstacle(features(project)):
        return found
    for measure in Objective.parse(project.objective).weights:
        if measure not in ADDITIVE_MEASURES:
            return f"the objective {measure} is not one of {', '.join(ADDITIVE_MEASURES)}"
    for order, technology in _orders(project):
        if technology.max_lot is not None and order.quantity > technology.max_lot:
            return f'order "{order.name}" needs several lots, as it exceeds max_lot'
    if len(project.orders) > MOST_ORDERS:
        return f"there are {len(project.orders):,} orders, and the method takes {MOST_ORDERS} at most"
    if (machines := sum(len(group.machines) for group in project.groups)) > MOST_MACHINES:
        return f"there are {machines:,} machines, and the method takes {MOST_MACHINES} at most"
    return None


def splittable_order(project: Project) -> str | None:
    """An order that might do better in several lots. The method keeps each in one, so its proof misses that."""
    for order, technology in _orders(project):
        if order.quantity > technology.min_lot and _splitting_may_pay(project, technology):
            return order.name
    return None


def _splitting_may_pay(project: Project, technology: Technology) -> bool:
    """On a lone machine that never waits or changes over, earlier lots can join the last one and delay nothing."""
    group = next(group for group in project.groups if group.name == technology.operations[0].group)
    machine = group.machines[0]
    if len(group.machines) > 1 or group.changeover or machine.changeover:
        return True
    return any(
        order.release > machine.available_from
        for order, other in _orders(project)
        if other.operations[0].group == group.name
    )


def _orders(project: Project) -> list[tuple[Order, Technology]]:
    technologies = {technology.name: technology for technology in project.technologies}
    # A project that is being edited may still name a technology that it lacks.
    return [(order, technologies[order.technology]) for order in project.orders if order.technology in technologies]
