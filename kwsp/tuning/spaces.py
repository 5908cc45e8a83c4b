"""From a control algorithm to a space around it, and back to an algorithm that is easy to read."""

import math
from collections.abc import Sequence

import numpy as np

from kwsp.jit.tables import Floats
from kwsp.model.control import Control, Priority
from kwsp.model.limits import MAX_NUMBER
from kwsp.model.project import Project
from kwsp.priority.catalogue import rule_of, weights_of
from kwsp.tuning.parameters import ParameterSet, adapted
from kwsp.tuning.scales import PlantScales
from kwsp.tuning.space import Range, Space


def space_over(tunables: ParameterSet, ranges: Sequence[Range]) -> Space:
    return Space(tunables.books, adapted(tunables.books[0], tunables.control, [each.path for each in ranges]), ranges)


def present_values(space: Space) -> Floats:
    """The values that the space's own algorithm has. Limits that it leaves open are as wide as the range allows."""
    control, values = space.control, []
    for each in space.ranges:
        part, _, name = each.path.rpartition(".")
        if part == "priority.weights":
            value = control.priority.weights.get(name, 0)
        elif part.startswith("groups."):
            value = control.groups[part.removeprefix("groups.").removesuffix(".weights")].weights.get(name, 0)
        else:
            value = getattr(getattr(control, part), name)
        values.append((each.low if name == "minimum" else each.high) if value is None else value)
    return np.array(values, dtype=float)


def as_sums(control: Control, scales: PlantScales) -> Control:
    """The same rules as weighted sums, scaled by powers of ten so that priorities differ by about 100."""

    def as_sum(priority: Priority, group: str | None) -> Priority:
        if not rule_of(priority).is_sum:
            return priority
        power = round(math.log10(100 / (scales.spread_of(priority, group) or 100)))
        weights = {
            name: float(f"{weight * 10.0**power:.15g}") for name, weight in weights_of(priority).items() if weight
        }
        if not weights or max(map(abs, weights.values())) > MAX_NUMBER:
            weights = weights_of(priority)
        return Priority(rule="sum", weights=weights)

    groups = {name: as_sum(priority, name) for name, priority in control.groups.items()}
    return control.model_copy(update={"priority": as_sum(control.priority, None), "groups": groups, "corrections": {}})


def tidied(control: Control, project: Project) -> Control:
    """Without the weights of sums that are 0, and without a shared rule that no group uses."""

    def tidy(priority: Priority) -> Priority:
        if priority.rule != "sum" or not priority.weights:
            return priority
        weights = {name: weight for name, weight in priority.weights.items() if weight}
        if not weights and not control.corrections:
            return Priority()  # every lot ties, and ties go first in, first out
        # One must stay, since a sum with none would get its default weights.
        return Priority(rule="sum", weights=weights or {"time": 0})

    groups = {name: tidy(priority) for name, priority in control.groups.items()}
    shared = tidy(control.priority) if any(group.name not in groups for group in project.groups) else Priority()
    return control.model_copy(update={"priority": shared, "groups": groups})
