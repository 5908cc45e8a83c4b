"""The simple functions that can matter in a plant, and the formulas that a search starts from."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from statistics import fmean, median

from kwsp.model.project import Project
from kwsp.model.routes import shape_of
from kwsp.priority.expression import NAME, NUMBER, ONE, ZERO, Expression, UnsoundError, combine, named
from kwsp.priority.notation import expression_of
from kwsp.tuning.scales import PlantScales

# Published rules, and blends of their ideas whose numbers are yet to be fitted. `feeding` is the worth of sending work
# to a group that is about to starve, which does not depend on the order's weight.
_CHANGEOVERS = "5 * changeover + changeover_ahead"
_FEEDING = "feeding * (1 + 4 * next_time / time) / (time + changeover + next_queue + next_free_in)"
_SEEDS = (
    "time_in_queue",
    "remaining_work",
    "-time_to_due",
    "-time - changeover",
    "tardiness_cost",
    "weight / (time + changeover)",
    "weight / (time + max(operation_slack, 0) + 5 * changeover)",
    "weight / (max(time_to_due, remaining_work) + 15 * changeover)",
    "weight / (time + changeover + 0.03 * queues_ahead) / max(critical_ratio, 1)",
    f"remaining_work - time - 0.2 * next_queue - partner_wait - ({_CHANGEOVERS})",
    f"-time_to_due - time - 0.3 * slack - 0.2 * next_queue - 2 * partner_wait - 2 * ({_CHANGEOVERS})",
    f"weight / (time + 0.05 * remaining_work + 0.03 * queues_ahead + partner_wait + {_CHANGEOVERS}) + {_FEEDING}",
    f"weight ^ 0.8 / (time + 0.025 * queues_ahead + partner_wait + {_CHANGEOVERS}) "
    f"/ max(critical_ratio, 1.3) ^ 1.6 + {_FEEDING}",
    f"weight ^ 0.8 / (time + 0.025 * queues_ahead + partner_wait + {_CHANGEOVERS}) "
    f"/ (1 + 1.5 * (max(slack - 0.05 * queues_ahead, 0) / remaining_work) ^ 2.2) + {_FEEDING}",
    "weight * (1 + partner_ready) "
    f"/ (remaining_work + time + 2 * max(slack, 0) + 2 * partner_wait + 3 * ({_CHANGEOVERS}))",
)
_FEEDING_IN_WEIGHTS = 0.025
_TYPICAL_QUEUE = 4
# Where one of these tells no lots apart, it is taken as 1, and any other as 0.
_FACTORS = frozenset({"weight", "partner_ready", "critical_ratio", "remaining_operations", "items"})
_ALONG_THE_ROUTE = frozenset({"next_time", "next_queue", "next_free_in", "queues_ahead"})
_OF_ASSEMBLIES = frozenset({"partner_ready", "partner_wait"})
_OF_SOME_GROUPS = _ALONG_THE_ROUTE | _OF_ASSEMBLIES | {"changeover", "changeover_ahead", "free_room"}
_FEW_GROUPS, _MOST_BOTTLENECKS, _LOAD_OF_A_BOTTLENECK = 6, 3, 1.15


class Vocabulary:
    """The names that formulas for a plant may use, each with a rough typical size."""

    def __init__(self, books: Sequence[Project], scales: PlantScales) -> None:
        self._scales, self._time, self.groups = scales, scales.time(), scales.busiest_groups
        self._weight = fmean(order.weight for book in books for order in book.orders) or 1.0
        at_groups = _names_at_groups(books, scales)
        anywhere = set().union(*at_groups.values())
        sizes = self._typical_sizes()
        self._sizes = {name: size for name, size in sizes.items() if size and name not in _OF_SOME_GROUPS - anywhere}
        self._names = {"": list(self._sizes)} | {
            group: [name for name in self._sizes if name not in _OF_SOME_GROUPS - at_groups[group]]
            for group in self.groups
        }
        # Waiting can pay where a lot would block its machine or cost a changeover.
        self.holds_may_pay = scales.changeover() > 0 or any(
            each.store != "unlimited" for each in scales.groups.values()
        )

    def names(self, group: str = "") -> list[str]:
        """Those that can matter at a group, or at any."""
        return self._names.get(group, self._names[""])

    @property
    def distinct_groups(self) -> list[str]:
        """The groups that are likely to need a formula of their own: all of a few, or else the bottlenecks."""
        if len(self.groups) <= _FEW_GROUPS:
            return self.groups
        loads = self._scales.loads
        least = _LOAD_OF_A_BOTTLENECK * median(loads[group] for group in self.groups)
        return [group for group in self.groups[:_MOST_BOTTLENECKS] if loads[group] > least]

    def size_of(self, expression: Expression) -> float:
        """A typical magnitude, above 0."""
        if expression.operator == NAME:
            return self._sizes.get(expression.name) or self._time ** expression.dimension[0]
        if expression.operator == NUMBER:
            return abs(expression.value) or 1.0
        left, right = map(self.size_of, expression.operands)
        if expression.operator in ("*", "/"):
            return left * right if expression.operator == "*" else left / right
        return left**right if expression.operator == "^" else math.hypot(left, right)

    def seeds(self) -> list[Expression]:
        """The starting formulas, less the names that mean nothing in this plant."""
        feeding = _FEEDING_IN_WEIGHTS * (self._weight if "weight" in self._sizes else 1) * ("next_queue" in self._sizes)
        trees = (self.suited(tree) for text in _SEEDS if (tree := expression_of(text, {"feeding": feeding})))
        return list(dict.fromkeys(tree for tree in trees if tree.operator != NUMBER))

    def suited(self, formula: Expression, group: str = "") -> Expression:
        """The formula without the names that mean nothing at a group, or in the plant."""
        with suppress(UnsoundError):
            return _with_only(formula, self.names(group))
        return formula

    def _typical_sizes(self) -> dict[str, float]:
        """0 for a name that tells no lots apart."""
        scales, time = self._scales, self._time
        spreads = scales.features()
        route, steps = 3 * spreads["remaining_work"], 3 * spreads["remaining_operations"]
        dated, routed = spreads["due"] > 0, steps > 0
        return {
            "time": time,
            "changeover": scales.changeover(),
            "time_in_queue": _TYPICAL_QUEUE * time,
            "queue_work": _TYPICAL_QUEUE * time,
            "queue_length": _TYPICAL_QUEUE,
            "weight": self._weight * (spreads["weight"] > 0),
            "order_priority": spreads["order_priority"],
            "items": spreads["items"],
            "slack": route * dated,
            "time_to_due": 1.5 * route * dated,
            "critical_ratio": 2 * dated,
            "tardiness_cost": self._weight / time / 2 * dated,
            "operation_slack": 2 * time * dated,
            "remaining_work": (route + time) / 2,
            "remaining_operations": (steps + 1) / 2 * routed,
            "age": route * routed,
            "next_time": time,
            "next_free_in": time / 2,
            "next_queue": _TYPICAL_QUEUE * time,
            "queues_ahead": _TYPICAL_QUEUE * route / 2,
            "changeover_ahead": scales.changeover(),
            "volume": scales.volume() * (scales.room() > 0),
            "free_room": scales.room() / 2,
            "partner_ready": 0.5,
            "partner_wait": time,
        }


def _with_only(formula: Expression, names: Collection[str]) -> Expression:
    if formula.operands:
        return combine(formula.operator, *(_with_only(operand, names) for operand in formula.operands))
    if formula.operator == NUMBER or formula.name in names or formula == named("weight_per_time"):
        return formula
    return ONE if formula.name in _FACTORS else ZERO


def _names_at_groups(books: Sequence[Project], scales: PlantScales) -> dict[str, set[str]]:
    """Of the names that depend on the route and the group, those that can matter at each group."""
    changing_over = {group for group in scales.groups if scales.changeover(group) > 0}
    found = defaultdict(set, {group: {"changeover"} for group in changing_over})
    for group in filter(scales.room, scales.groups):
        found[group].add("free_room")
    for technology in (technology for book in books for technology in book.technologies):
        shape = shape_of(technology)
        groups = [technology.operations[at].group for at in shape.listed]
        ahead: list[set[str]] = [set() for _ in groups]
        for at in reversed(range(len(groups))):
            for successor in shape.successors[at]:
                ahead[at] |= ahead[successor] | _ALONG_THE_ROUTE
                ahead[at] |= _OF_ASSEMBLIES if len(shape.predecessors[successor]) > 1 else set()
                ahead[at] |= {"changeover_ahead"} if groups[successor] in changing_over else set()
            found[groups[at]] |= ahead[at]
    return found
